import { CovolumeError } from "../errors/error.js";
import { formatCount } from "../errors/wording.js";
import { type Cells, countCells, countVertices, curvedCells, indicesWhere, MOST_CELLS } from "./cells.js";
import { Locator } from "./locate.js";
import type { Preimage } from "./map.js";
import { type Shape, shapeWith } from "./shapes.js";
import { connect, OUTER, type Topology } from "./topology.js";

/** Valid cells, with what follows from them. Each part is computed when first needed; renamed meshes share them. */
export class Geometry implements Cells {
  readonly dimension: number;
  readonly points: Float64Array;
  readonly stride: number;
  readonly vertices: Int32Array;
  readonly bends: Cells["bends"];
  readonly curvedEdges: Cells["curvedEdges"];
  readonly interfaces: Cells["interfaces"];
  readonly hasCollapsedSides: boolean;
  readonly preimage: Preimage | undefined;
  #outerFacets?: Int32Array;
  #topology?: Topology;
  #locator?: Locator;
  #curvedLocator?: Locator;
  #shapes?: Shape[];
  #curvedCells?: number[];

  /** A generator that knows its outer facets passes them, ascending, and saves the search. */
  constructor(cells: Cells, outerFacets?: Int32Array, preimage?: Preimage) {
    this.bends = cells.bends;
    this.curvedEdges = cells.curvedEdges;
    this.interfaces = cells.interfaces;
    this.hasCollapsedSides = cells.hasCollapsedSides ?? false;
    this.preimage = preimage;
    this.dimension = cells.dimension;
    this.points = cells.points;
    this.stride = cells.stride;
    this.vertices = cells.vertices;
    this.#outerFacets = outerFacets;
  }

  get topology(): Topology {
    return (this.#topology ??= connect(this));
  }

  get outerFacets(): Int32Array {
    if (this.#outerFacets) return this.#outerFacets;
    const { opposite } = this.topology;
    return (this.#outerFacets = indicesWhere(opposite.length, (facet) => opposite[facet] === OUTER));
  }

  /** As in the topology, which is not built for cells whose sides are all alike. */
  get splitSides(): Topology["splitSides"] {
    const sides = this.shapes.flatMap((shape) => shape.sides);
    return sides.every(({ length }) => length === sides[0].length) ? undefined : this.topology.splitSides;
  }

  /** Those that occur. */
  get shapes(): Shape[] {
    if (this.#shapes) return this.#shapes;
    const isPresent = new Uint8Array(this.stride + 1);
    if (this.stride <= this.dimension + 1) isPresent[this.stride] = 1;
    else for (let cell = countCells(this) - 1; cell >= 0; cell--) isPresent[countVertices(this, cell)] = 1;
    return (this.#shapes = Array.from(isPresent).flatMap((present, count) =>
      present ? shapeWith(this.dimension, count) : [],
    ));
  }

  get curvedCells(): readonly number[] {
    return (this.#curvedCells ??= curvedCells(this));
  }

  get curvedLocator(): Locator {
    return (this.#curvedLocator ??= new Locator(this, true));
  }

  get locator(): Locator {
    return (this.#locator ??= new Locator(this));
  }
}

/** Refuses a mesh before it is built. */
export function requireCellCount(count: number, field: string): void {
  if (count <= MOST_CELLS) return;
  throw new CovolumeError(
    "out-of-memory",
    `${field} would have ${formatCount(count)} cells or more, too many for the 4 GiB of WebAssembly memory. ` +
      `A mesh may have ${MOST_CELLS.toLocaleString("en")}; about 5,000,000 points can be solved for in 2D.`,
  );
}
