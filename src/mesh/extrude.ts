// Sweeps a plane mesh along z, into prisms and hexahedra.
import * as v from "valibot";
import { CovolumeError } from "../errors/error.js";
import { checkFields, list, positiveNumber, wholeNumber } from "../errors/validate.js";
import { type Cells, countVertices, facetCentre, facetEnd, facetMeasure, verticesOf } from "./cells.js";
import { straightenFolds } from "./curved.js";
import { edgeKey } from "./edges.js";
import { Geometry, requireCellCount } from "./geometry.js";
import { gridLines } from "./grid-lines.js";
import type { Mover, Placement } from "./map.js";
import type { NamedSets } from "./mesh.js";

/** What `extruded` takes. */
export interface ExtrusionOptions {
  /** With `cells`, the two ends (by default 0 and 1); without, every level, ascending. */
  readonly z?: ArrayLike<number>;
  /** The number of layers. */
  readonly cells?: number;
  /** With `cells`, the thickness of the last layer over that of the first. */
  readonly grading?: number;
}

const ENDS = ["back", "front"];

function requireExtrudable({ dimension, shapes, hasCollapsedSides }: Geometry, { boundary }: NamedSets): void {
  if (dimension !== 2)
    throw new CovolumeError("unsupported", `extruded needs a 2D mesh, not a ${dimension}D one. Use rectangle or box.`);
  if (hasCollapsedSides || shapes.some(({ name }) => name === "polygon"))
    throw new CovolumeError(
      "unsupported",
      "extruded takes no polygons or collapsed sides. Use triangles and quadrilaterals; refined() makes those of polygons.",
    );
  const taken = ENDS.find((name) => boundary.has(name));
  if (taken)
    throw new CovolumeError(
      "conflict",
      `extruded names its ends "back" and "front", but the mesh has a boundary "${taken}". Give that another name.`,
    );
}

/** The points and the curved sides of a plane mesh, at each level. */
function stacked(plane: Cells, levels: Float64Array): Placement & { curvedEdges: Map<number, number[]> } {
  const count = plane.points.length / 2;
  const points = new Float64Array(3 * count * levels.length).map((_, entry) => {
    const point = Math.floor(entry / 3);
    return entry % 3 === 2 ? levels[Math.floor(point / count)] : plane.points[2 * (point % count) + (entry % 3)];
  });
  const curvedEdges = new Map<number, number[]>();
  for (const [facet, bend] of plane.bends ?? []) {
    const bulge = [...facetCentre(plane, facet).map((value, axis) => bend(0.5)[axis] - value), 0];
    if (Math.hypot(...bulge) <= 1e-12 * facetMeasure(plane, facet)) continue;
    for (let first = 0; first < count * levels.length; first += count)
      curvedEdges.set(edgeKey(first + plane.vertices[facet], first + facetEnd(plane, facet)), bulge);
  }
  return { points, curvedEdges };
}

/** The same map of x and y at every z. */
function lifted(move: Mover): Mover {
  return (points) => {
    const moved = move(points.filter((_, entry) => entry % 3 < 2));
    return points.map((value, entry) => (entry % 3 === 2 ? value : moved[entry - Math.floor(entry / 3)]));
  };
}

/** @internal Cells and points are numbered layer by layer. Side k of a cell sweeps side k of its solids. */
export function extrude(plane: Geometry, sets: NamedSets, options: ExtrusionOptions): [Geometry, NamedSets] {
  const { z, cells, grading } = checkFields(
    { z: v.optional(list), cells: v.optional(wholeNumber(1)), grading: v.optional(positiveNumber) },
    options,
    "extruded",
  );
  requireExtrudable(plane, sets);
  const cellCount = plane.vertices.length / plane.stride;
  const pointCount = plane.points.length / 2;
  requireCellCount(cellCount * (cells ?? z?.length ?? 1), "The extruded mesh");
  const levels = gridLines(z, cells, grading, "extruded: z");
  const layers = levels.length - 1;
  const stride = 2 * Math.max(...plane.shapes.map(({ vertexCount }) => vertexCount));
  const vertices = new Int32Array(stride * cellCount * layers).fill(-1);
  for (let cell = 0; cell < cellCount; cell++) {
    const base = verticesOf(plane, cell);
    for (let layer = 0, first = cell * stride; layer < layers; layer++, first += cellCount * stride)
      for (let corner = 0; corner < 2 * base.length; corner++)
        vertices[first + corner] = base[corner % base.length] + pointCount * (layer + Number(corner >= base.length));
  }

  const repeated = (members: Int32Array, step: number, times = layers): Int32Array =>
    new Int32Array(members.length * times).map(
      (_, index) => members[index % members.length] + step * Math.floor(index / members.length),
    );
  const swept = (facets: Int32Array): Int32Array =>
    repeated(
      facets.map((facet) => Math.floor(facet / plane.stride) * stride + (facet % plane.stride)),
      cellCount * stride,
    );
  const each = (kind: keyof NamedSets, change: typeof swept): Map<string, Int32Array> =>
    new Map(Array.from(sets[kind], ([name, members]) => [name, change(members)]));
  const boundary = each("boundary", swept);
  const ends = ENDS.map((name, end) => {
    const facets = new Int32Array(cellCount).map(
      (_, cell) => (cell + end * (layers - 1) * cellCount) * stride + countVertices(plane, cell) + end,
    );
    boundary.set(name, facets);
    return facets;
  });
  const { preimage } = plane;
  const solids = { dimension: 3, stride, vertices, ...stacked(plane, levels) };
  straightenFolds(solids, solids.curvedEdges);
  return [
    new Geometry(
      solids,
      Int32Array.from([...swept(plane.outerFacets), ...ends[0], ...ends[1]]).sort(),
      preimage && { ...stacked({ ...plane, ...preimage }, levels), move: lifted(preimage.move) },
    ),
    {
      region: each("region", (members) => repeated(members, cellCount)),
      boundary,
      curve: each("curve", swept),
      marker: each("marker", (members) => repeated(members, pointCount, layers + 1)),
    },
  ];
}
