import * as v from "valibot";
import { CovolumeError } from "../../errors/error.js";
import { check, checkFields, isList, list, record } from "../../errors/validate.js";
import { formatPoint } from "../../errors/wording.js";
import {
  type Coefficient,
  evaluateAt,
  type Parameters,
  readParameters,
  readScalar,
} from "../../expression/coefficient.js";
import { type Bend, indicesWhere } from "../cells.js";
import { Geometry, requireCellCount } from "../geometry.js";
import { Mesh } from "../mesh.js";
import { arrange, type Arrangement } from "./arrangement.js";
import { divide, separateChords, type Sizing } from "./boundary.js";
import { type Place, placeOn } from "./curves.js";
import { type Outline, type Path, readPath, readPlace } from "./drawing.js";
import { initialTriangles, tooClose } from "./initial.js";
import { Refiner } from "./refiner.js";
import type { Triangles } from "./triangles.js";
import { findTips, type Tips } from "./wedges.js";

/** What `triangulate` takes. */
export interface TriangulateOptions {
  /** Its unnamed edges are the boundary `outline`. */
  readonly outline: Outline;
  /** Their unnamed edges are the boundary `holes`. */
  readonly holes?: readonly Outline[];
  /** Open or closed paths that edges of the mesh follow. */
  readonly curves?: readonly Outline[];
  /** Each is what lies inside an outline, which the mesh then follows, or the part of the drawing around a point. */
  readonly regions?: Readonly<Record<string, Outline | { readonly at: ArrayLike<number> }>>;
  /** The length of the edges; by default a twentieth of the outline's width or height, whichever is larger. */
  readonly size?: Coefficient;
  /** Constants for `size`. */
  readonly parameters?: Parameters;
}

const MOST_RESTARTS = 200;

/** About so many parts of the domain tell how many cells it will have. */
const TRIAL_PARTS = 4096;

/** Refuses at once a size that is far too small. Each part counts with its largest size, so a fine spot does not. */
function checkCount({ points, starts }: Triangles, sizing: Sizing): void {
  const triangles = starts.length / 3;
  const steps = Math.ceil(Math.sqrt(TRIAL_PARTS / triangles));
  const corners: number[] = [];
  const areas: number[] = [];
  for (let triangle = 0; triangle < triangles; triangle++) {
    const [[x0, x1, x2], [y0, y1, y2]] = [0, 1].map((axis) =>
      [0, 1, 2].map((k) => points[2 * starts[3 * triangle + k] + axis]),
    );
    const add = (i: number, j: number): number =>
      corners.push(x0 + (i * (x1 - x0) + j * (x2 - x0)) / steps, y0 + (i * (y1 - y0) + j * (y2 - y0)) / steps);
    // The parts that point the same way as the triangle stand for those between them too.
    for (let i = 0; i < steps; i++) {
      for (let j = 0; i + j < steps; j++) {
        add(i, j);
        add(i + 1, j);
        add(i, j + 1);
        areas.push(((x1 - x0) * (y2 - y0) - (x2 - x0) * (y1 - y0)) / (steps * (steps + 1)));
      }
    }
  }
  let sizes: Float64Array;
  try {
    sizes = sizing(Float64Array.from(corners));
  } catch (error) {
    // Coarse chords leave the domain, where the size need not be valid. Inside it, meshing meets the same error.
    if (error instanceof CovolumeError && error.code === "invalid-coefficient") return;
    throw error;
  }
  const count = areas.reduce(
    (sum, area, part) => sum + (2 * area) / Math.max(...sizes.subarray(3 * part, 3 * part + 3)) ** 2,
    0,
  );
  requireCellCount(Math.round(count), "With this size the mesh");
}

function refine(arrangement: Arrangement, sizing: Sizing): ReturnType<typeof initialTriangles> {
  const { pieces, extent } = arrangement;
  // Coarse edges are enough to know the area, and dividing the boundary finely could itself take long.
  const coarse = separateChords(
    pieces,
    divide(pieces, (points) => new Float64Array(points.length / 2).fill(extent)),
  );
  checkCount(initialTriangles(arrangement, coarse).mesh, sizing);
  let division = divide(pieces, sizing);
  let tips: Tips | undefined;
  for (let restart = 0; ; restart++) {
    const start = initialTriangles(arrangement, separateChords(pieces, division));
    const refiner = new Refiner(start.mesh, arrangement, sizing, (tips ??= findTips(start.mesh, arrangement)));
    refiner.run();
    if (!refiner.blocked) return start;
    const { segment, share } = refiner.blocked;
    if (restart === MOST_RESTARTS) throw tooClose(placeOn(pieces[segment.piece], share));
    // The boundary keeps all the points that it has gained, and the inside starts again.
    division = pieces.map(() => [1]);
    for (const { piece, shares } of start.mesh.segments) division[piece].push(shares[0]);
    for (const shares of division) shares.sort((a, b) => a - b);
  }
}

function geometryOf(mesh: Triangles, { pieces }: Arrangement): Geometry {
  // Curves and regions may reach outside the domain, and leave points there.
  const pointOf = new Int32Array(mesh.points.length / 2).fill(-1);
  for (const start of mesh.starts) pointOf[start] = 0;
  const used = indicesWhere(pointOf.length, (point) => pointOf[point] === 0);
  used.forEach((point, index) => (pointOf[point] = index));
  const points = new Float64Array(2 * used.length).map((_, index) => mesh.points[2 * used[index >> 1] + (index & 1)]);
  const vertices = new Int32Array(mesh.starts.length).map((_, edge) => pointOf[mesh.starts[edge]]);
  const bends = new Map<number, Bend>();
  mesh.segmentOf.forEach((index, facet) => {
    if (index < 0 || !pieces[mesh.segments[index].piece].arc) return;
    const { piece, ends, shares } = mesh.segments[index];
    const [from, to] = ends[0] === mesh.starts[facet] ? shares : shares.toReversed();
    bends.set(facet, (share) => placeOn(pieces[piece], from + share * (to - from)));
  });
  const outer = indicesWhere(vertices.length, (facet) => mesh.twins[facet] < 0);
  return new Geometry({ dimension: 2, stride: 3, points, vertices, bends }, outer);
}

function nameFacets(
  mesh: Triangles,
  { pieces }: Arrangement,
  paths: readonly Path[],
): Pick<Mesh["sets"], "boundary" | "curve"> {
  const outer = new Map<string, number[]>();
  const inner = new Map<string, number[]>();
  const unused = new Set(paths.filter(({ role }) => role === "curve"));
  mesh.segmentOf.forEach((index, facet) => {
    if (index < 0 || (mesh.twins[facet] >= 0 && mesh.twins[facet] < facet)) return;
    const piece = pieces[mesh.segments[index].piece];
    const named = mesh.twins[facet] < 0 ? outer : inner;
    for (const name of piece.names) (named.get(name) ?? named.set(name, []).get(name))?.push(facet);
    for (const path of piece.paths) unused.delete(path);
  });
  for (const path of unused) throw outside(path.field, path.edges[0].from);
  const names = [...new Set(pieces.flatMap((piece) => [...piece.names]))];
  const [boundary, curve] = [outer, inner].map((named) => {
    return new Map(
      names.filter((name) => named.has(name)).map((name) => [name, Int32Array.from(named.get(name) as number[])]),
    );
  });
  return { boundary, curve };
}

function outside(field: string, place: Place): CovolumeError {
  return new CovolumeError("invalid-mesh", `${field} lies outside the domain, at ${formatPoint(place)}.`);
}

/**
 * A mesh of triangles for a drawing. No angle is under 25 degrees, except in the tip of a corner of the drawing that is sharper.
 * `refined()` keeps the points of arcs on their circles and ellipses.
 */
export function triangulate(options: TriangulateOptions): Mesh {
  const anything = v.optional(v.unknown());
  const given = checkFields(
    {
      outline: v.unknown(),
      holes: v.optional(list),
      curves: v.optional(list),
      regions: v.optional(record),
      size: anything,
      parameters: anything,
    },
    options,
    "triangulate",
  );
  const regions = Object.entries(given.regions ?? {}).map(([name, region]) => {
    const field = `triangulate: regions.${name}`;
    if (isList(region) || check(record, region, field).at === undefined)
      return { name, field, path: readPath(region, field, "region") };
    return { name, field, seed: readPlace(checkFields({ at: list }, region, field).at, `${field}.at`) };
  });
  const paths = [
    readPath(given.outline, "triangulate: outline", "outline", "outline"),
    ...Array.from(given.holes ?? [], (hole, index) => readPath(hole, `triangulate: holes[${index}]`, "hole", "holes")),
    ...Array.from(given.curves ?? [], (curve, index) => readPath(curve, `triangulate: curves[${index}]`, "curve")),
    ...regions.flatMap(({ path }) => path ?? []),
  ];
  const arrangement = arrange(paths);
  const context = { dimension: 2, parameters: readParameters(given.parameters) };
  const size = readScalar(
    given.size === undefined ? arrangement.extent / 20 : given.size,
    context,
    "triangulate: size",
    "positive",
  );
  const { constant } = size;
  const sizing: Sizing = (points) =>
    constant ? new Float64Array(points.length / 2).fill(constant) : evaluateAt(size, points, 2);
  const { mesh, surroundings } = refine(arrangement, sizing);

  const geometry = geometryOf(mesh, arrangement);
  const region = regions.map(({ name, field, path, seed }) => {
    const face = seed && mesh.faces[geometry.locator.find(seed)[0]?.cell];
    const isMember = surroundings.map((around, index) => (path ? around.includes(path) : index === face));
    const cells = indicesWhere(mesh.faces.length, (cell) => isMember[mesh.faces[cell]]);
    if (cells.length === 0) throw outside(field, seed ?? path.edges[0].from);
    return [name, cells] as const;
  });
  return new Mesh(geometry, { region: new Map(region), ...nameFacets(mesh, arrangement, paths) });
}
