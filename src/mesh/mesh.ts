import { CovolumeError, type Warning } from "../errors/error.js";
import { check, invalid, record, wholeNumber } from "../errors/validate.js";
import { formatPoint, quote } from "../errors/wording.js";
import { type Condition, evaluateAt, type Parameters, readParameters, readScalar } from "../expression/coefficient.js";
import {
  allBelow,
  cellCentre,
  cellMeasure,
  countCells,
  countPoints,
  facetCentre,
  facetMeasure,
  indicesWhere,
  pointOf,
  verticesOf,
} from "./cells.js";
import { extrude, type ExtrusionOptions } from "./extrude.js";
import { Geometry, requireCellCount } from "./geometry.js";
import { imageOf, mirror, type Mover, type PointMap, readMap } from "./map.js";
import { type MeshQuality, qualityOf } from "./quality.js";
import { Refinement } from "./refine.js";
import { submesh } from "./subset.js";

/** A region is made of cells, a boundary of outer facets, a curve of inner facets, and a marker of points. */
export type GroupKind = "region" | "boundary" | "curve" | "marker";

/** A named part of a mesh. */
export interface Group {
  readonly name: string;
  readonly kind: GroupKind;
  /** Its cells, facets or points. */
  readonly count: number;
  /** Its volume, area or length. A point counts as 1. */
  readonly measure: number;
}

/** @internal The members of each group, ascending. */
export type NamedSets = Readonly<Record<GroupKind, ReadonlyMap<string, Int32Array>>>;

const NO_SETS: NamedSets = { region: new Map(), boundary: new Map(), curve: new Map(), marker: new Map() };

/** Where a test is taken for each kind of member. */
const TESTED = {
  region: { placeOf: cellCentre, where: "the centre of no cell" },
  boundary: { placeOf: facetCentre, where: "the centre of no outer facet" },
  curve: { placeOf: facetCentre, where: "the centre of no inner facet" },
  marker: { placeOf: pointOf, where: "no point" },
};

/** @internal The same names, on a mesh whose cells and facets have other numbers. */
export function renumberedSets(
  sets: NamedSets,
  ...[ofCells, ofFacets]: ((members: Int32Array) => Int32Array)[]
): NamedSets {
  const each = (kind: GroupKind, change: typeof ofCells): Map<string, Int32Array> =>
    new Map(Array.from(sets[kind], ([name, members]) => [name, change(members)]));
  return {
    ...sets,
    region: each("region", ofCells),
    boundary: each("boundary", ofFacets),
    curve: each("curve", ofFacets),
  };
}

/** Adds the warning of quadrilaterals that face two triangles, unless it is there. */
function withSplitSides(warnings: readonly Warning[], geometry: Geometry): Warning[] {
  const code = "split-faces";
  const facets = geometry.dimension < 3 ? [] : [...(geometry.splitSides?.keys() ?? [])];
  if (facets.length === 0 || warnings.some((warning) => warning.code === code)) return [...warnings];
  const message =
    `A quadrilateral faces two triangles at ${formatPoint(facetCentre(geometry, facets[0]))}` +
    `${facets.length > 1 ? `, and so do ${facets.length - 1} more` : ""}. The cells are joined at their nodes only, ` +
    "so solutions are less accurate there. Put pyramids between the two kinds of cells.";
  return [...warnings, { code, message }];
}

/** An immutable mesh of intervals; of triangles, quadrilaterals and convex polygons; or of tetrahedra, pyramids, prisms and hexahedra. */
export class Mesh {
  readonly dimension: number;
  readonly pointCount: number;
  readonly cellCount: number;
  /** What the caller should know about how the mesh was read. */
  readonly warnings: readonly Warning[];
  /** @internal */
  readonly geometry: Geometry;
  /** @internal */
  readonly sets: NamedSets;

  /** @internal */
  constructor(geometry: Geometry, sets: Partial<NamedSets> = {}, warnings: readonly Warning[] = []) {
    this.dimension = geometry.dimension;
    this.pointCount = countPoints(geometry);
    this.cellCount = countCells(geometry);
    this.warnings = Object.freeze(withSplitSides(warnings, geometry));
    this.geometry = geometry;
    this.sets = { ...NO_SETS, ...sets };
    // Hidden from logs and from JSON, where they would bury the rest.
    Object.defineProperties(this, { geometry: { enumerable: false }, sets: { enumerable: false } });
    Object.freeze(this);
  }

  /** The length, area or volume of the whole mesh. */
  get measure(): number {
    let sum = 0;
    for (let cell = 0; cell < this.cellCount; cell++) sum += cellMeasure(this.geometry, cell);
    return sum;
  }

  /** The extremes of its edges and angles. */
  get quality(): MeshQuality {
    return qualityOf(this.geometry);
  }

  /** The named parts. */
  get groups(): Group[] {
    return (Object.keys(this.sets) as GroupKind[]).flatMap((kind) => {
      const measureOf = kind === "region" ? cellMeasure : kind === "marker" ? () => 1 : facetMeasure;
      return Array.from(this.sets[kind], ([name, members]) => {
        const measure = members.reduce((sum, member) => sum + measureOf(this.geometry, member), 0);
        return { name, kind, count: members.length, measure };
      });
    });
  }

  /** The coordinates of a point. */
  point(index: number): number[] {
    return pointOf(this.geometry, check(wholeNumber(0, this.pointCount - 1), index, "point: index"));
  }

  /** The points of a cell, anticlockwise or from left to right; those of a solid in the order of Gmsh and VTK. */
  cell(index: number): number[] {
    return verticesOf(this.geometry, check(wholeNumber(0, this.cellCount - 1), index, "cell: index"));
  }

  /** Names the cells whose centres pass each test. A name that exists is given the new meaning. */
  withRegions(tests: Readonly<Record<string, Condition>>, parameters?: Parameters): Mesh {
    return this.#named("region", allBelow(this.cellCount), tests, parameters, "withRegions");
  }

  /** Names the outer facets whose centres pass each test. */
  withBoundaries(tests: Readonly<Record<string, Condition>>, parameters?: Parameters): Mesh {
    return this.#named("boundary", this.geometry.outerFacets, tests, parameters, "withBoundaries");
  }

  /** Names the inner facets whose centres pass each test. */
  withCurves(tests: Readonly<Record<string, Condition>>, parameters?: Parameters): Mesh {
    const { opposite } = this.geometry.topology;
    const inner = indicesWhere(opposite.length, (facet) => opposite[facet] > facet);
    return this.#named("curve", inner, tests, parameters, "withCurves");
  }

  /** Names the points that pass each test. */
  withMarkers(tests: Readonly<Record<string, Condition>>, parameters?: Parameters): Mesh {
    return this.#named("marker", allBelow(this.pointCount), tests, parameters, "withMarkers");
  }

  /** The cells whose centres pass a test, with their names and curved sides. The new outer facets are named `cut`. */
  subset(test: Condition, parameters?: Parameters): Mesh {
    return submesh(this, this.#passing("region", allBelow(this.cellCount), test, parameters, "subset: the test"));
  }

  /** A 2D mesh swept along z into prisms and hexahedra, with its names and curved sides. The ends are `back` and `front`. */
  extruded(options: ExtrusionOptions): Mesh {
    return this.rebuilt(...extrude(this.geometry, this.sets, options));
  }

  /** The mesh with every edge halved, `times` over. The names stay, and the old points keep their numbers. */
  refined(times = 1): Mesh {
    check(wholeNumber(0), times, "refined: times");
    requireCellCount(this.cellCount * 2 ** (this.dimension * times), "The refined mesh");
    if (times === 0) return this;
    const refinement = new Refinement(this.geometry);
    const names = renumberedSets(
      this.sets,
      (cells) => refinement.childrenOf(cells),
      (facets) => refinement.halvesOf(facets),
    );
    return new Mesh(refinement.apply(), names, this.warnings).refined(times - 1);
  }

  /** The mesh with its points moved and its names kept. Refining it gives the image of the refined mesh. */
  mapped(map: PointMap, parameters?: Parameters): Mesh {
    const { geometry, dimension } = this;
    const last = readMap(map, { dimension, parameters: readParameters(parameters) });
    const earlier = geometry.preimage?.move;
    const move: Mover = earlier ? (points) => last(earlier(points)) : last;
    const source = { ...geometry, ...geometry.preimage };
    const isMirrored = cellMeasure({ ...source, points: move(source.points) }, 0) < 0;
    const { cells, facetOf } = isMirrored ? mirror(source) : { cells: source, facetOf: (facet: number) => facet };
    const renumber = (facets: Int32Array): Int32Array => facets.map(facetOf).sort();
    const preimage = { points: cells.points, bends: cells.bends, curvedEdges: cells.curvedEdges, move };
    const outerFacets = renumber(geometry.outerFacets);
    const image = new Geometry(imageOf(cells, preimage, outerFacets), outerFacets, preimage);
    return new Mesh(
      image,
      renumberedSets(this.sets, (same) => same, renumber),
      this.warnings,
    );
  }

  /** @internal Other cells and names, with the same warnings. */
  rebuilt(geometry: Geometry, sets: NamedSets): Mesh {
    return new Mesh(geometry, sets, this.warnings);
  }

  /** The cells, facets or points that pass a test, which must be some. */
  #passing(kind: GroupKind, candidates: Int32Array, test: unknown, parameters: unknown, field: string): Int32Array {
    const { dimension, geometry } = this;
    const { placeOf, where } = TESTED[kind];
    const places = new Float64Array(candidates.length * dimension);
    candidates.forEach((candidate, index) => places.set(placeOf(geometry, candidate), index * dimension));
    const scalar = readScalar(
      typeof test === "boolean" ? Number(test) : test,
      { dimension, parameters: readParameters(parameters) },
      field,
    );
    const passed = evaluateAt(scalar, places, dimension);
    const members = candidates.filter((_, index) => passed[index] !== 0);
    if (members.length > 0) return members;
    throw new CovolumeError(
      "invalid-input",
      `${field} holds at ${where}. To allow for rounding, write "abs(x - 0.3) < 1e-9" in place of "x == 0.3".`,
    );
  }

  #named(kind: GroupKind, candidates: Int32Array, tests: unknown, parameters: unknown, method: string): Mesh {
    const named = new Map(this.sets[kind]);
    for (const [name, test] of Object.entries(check(record, tests, method))) {
      const field = `${method}: ${quote(name)}`;
      if (name === "*")
        throw new CovolumeError("invalid-input", `${field} is reserved for the rest. Choose another name.`);
      named.set(name, this.#passing(kind, candidates, test, parameters, field));
    }
    return this.rebuilt(this.geometry, { ...this.sets, [kind]: named });
  }
}

/** @internal */
export function checkMesh(value: unknown, field: string): Mesh {
  if (value instanceof Mesh) return value;
  throw invalid(field, "must be a mesh, as made by interval, rectangle, box, createMesh or readGmsh", value);
}
