import {
  type Bend,
  cellOfFacet,
  type Cells,
  countCells,
  countPoints,
  countVertices,
  facetEnd,
  hasCurves,
  shapeOf,
} from "./cells.js";
import { Geometry } from "./geometry.js";
import { halveSolids } from "./halve-solids.js";
import { imageOf } from "./map.js";
import { requireValid } from "./orient.js";
import { shapeWith } from "./shapes.js";

/** Where the cells and facets of a mesh go when every edge is halved. A polygon becomes a quadrilateral for each vertex. */
export class Refinement {
  readonly stride: number;
  /** The children of cell c are those from entry c up to entry c + 1. */
  readonly firstChild: Int32Array;

  constructor(private readonly geometry: Geometry) {
    this.stride = geometry.dimension === 3 ? geometry.stride : Math.min(4, geometry.stride);
    this.firstChild = new Int32Array(countCells(geometry) + 1);
    for (let cell = 0; cell + 1 < this.firstChild.length; cell++)
      this.firstChild[cell + 1] = this.firstChild[cell] + shapeOf(geometry, cell).children.length;
  }

  childrenOf(cells: Int32Array): Int32Array {
    const { firstChild } = this;
    const children = new Int32Array(cells.reduce((sum, cell) => sum + firstChild[cell + 1] - firstChild[cell], 0));
    let place = 0;
    for (const cell of cells)
      for (let child = firstChild[cell]; child < firstChild[cell + 1]; child++) children[place++] = child;
    return children;
  }

  /** Ascending. */
  halvesOf(facets: Int32Array): Int32Array {
    return Int32Array.from(Array.from(facets).flatMap((facet) => this.#halves(facet))).sort();
  }

  /** The old points keep their numbers. New points lie on curved facets, and follow any map. */
  apply(): Geometry {
    const { geometry } = this;
    const { preimage } = geometry;
    const outerFacets = this.halvesOf(geometry.outerFacets);
    const coarse = { ...geometry, ...preimage };
    const finer =
      geometry.dimension === 3
        ? halveSolids(coarse, this.firstChild[countCells(geometry)], geometry.splitSides)
        : this.#halveEdges(coarse);
    if (hasCurves(finer) && !preimage)
      requireValid(finer, (cell) => `The curves bend too much for refinement: cell ${cell}`);
    if (!preimage) return new Geometry(finer, outerFacets);
    const finerPreimage = {
      points: finer.points,
      bends: finer.bends,
      curvedEdges: finer.curvedEdges,
      move: preimage.move,
    };
    return new Geometry(imageOf(finer, finerPreimage, outerFacets), outerFacets, finerPreimage);
  }

  /** From the start of the facet to its end. */
  #halves(facet: number): number[] {
    const cell = cellOfFacet(this.geometry, facet);
    const side = facet % this.geometry.stride;
    const { name, sides, children, dimension } = shapeOf(this.geometry, cell);
    if (dimension === 3) {
      const isOnSide = (parents: readonly number[]): boolean => parents.every((parent) => sides[side].includes(parent));
      return children.flatMap((child, index) =>
        shapeWith(3, child.length).sides.flatMap((own, k) =>
          own.every((corner) => isOnSide(child[corner])) ? (this.firstChild[cell] + index) * this.stride + k : [],
        ),
      );
    }
    return sides[side].map(
      (child, end) => (this.firstChild[cell] + child) * this.stride + (name === "polygon" ? 3 * end : side),
    );
  }

  #halveEdges(cells: Cells): Cells {
    const { dimension, stride, vertices } = cells;
    const cellCount = countCells(cells);
    let pointCount = countPoints(cells);
    const points = new Float64Array(dimension * (pointCount + vertices.length + cellCount));
    points.set(cells.points);
    const addMean = (parents: ArrayLike<number>): number => {
      for (let axis = 0; axis < dimension; axis++) {
        let sum = 0;
        for (let index = 0; index < parents.length; index++) sum += points[parents[index] * dimension + axis];
        points[pointCount * dimension + axis] = sum / parents.length;
      }
      return pointCount++;
    };

    const opposite = dimension > 1 ? this.geometry.topology.opposite : undefined;
    const midpoints = new Int32Array(vertices.length);
    const children = new Int32Array(this.stride * this.firstChild[cellCount]).fill(-1);
    for (let cell = 0; cell < cellCount; cell++) {
      const first = cell * stride;
      const count = countVertices(cells, cell);
      if (!opposite) midpoints[first] = addMean([vertices[first], vertices[first + 1]]);
      for (let facet = first; opposite && facet < first + count; facet++) {
        const isKnown = opposite[facet] >= 0 && opposite[facet] < facet;
        midpoints[facet] = isKnown ? midpoints[opposite[facet]] : addMean([vertices[facet], facetEnd(cells, facet)]);
        const bend = cells.bends?.get(facet);
        if (bend && !isKnown) points.set(bend(0.5), 2 * midpoints[facet]);
      }
      const centre = count > 3 ? addMean(midpoints.subarray(first, first + count)) : -1;
      // A curved side moves the centre of a quadrilateral by half of its bulge, which is twice what that mean has.
      if (count === 4 && cells.bends?.size) {
        const straight = addMean(vertices.subarray(first, first + count));
        for (const axis of [0, 1])
          points[2 * centre + axis] = 2 * points[2 * centre + axis] - points[2 * straight + axis];
        pointCount--;
      }
      shapeOf(cells, cell).children.forEach((child, index) => {
        child.forEach((parents, corner) => {
          const entry = first + parents[0];
          children[(this.firstChild[cell] + index) * this.stride + corner] =
            parents.length === 1 ? vertices[entry] : parents.length === 2 ? midpoints[entry] : centre;
        });
      });
    }
    const bends = Array.from(cells.bends ?? [], ([facet, bend]) =>
      this.#halves(facet).map((half, index): [number, Bend] => [half, (share) => bend((index + share) / 2)]),
    );
    return {
      dimension,
      stride: this.stride,
      vertices: children,
      points: points.slice(0, dimension * pointCount),
      bends: new Map(bends.flat()),
      hasCollapsedSides: cells.hasCollapsedSides,
    };
  }
}
