import {
  type Bend,
  cellOfFacet,
  type Cells,
  countCells,
  countPoints,
  countVertices,
  facetEnd,
  shapeOf,
} from "./cells.js";
import { Geometry } from "./geometry.js";
import { imageOf } from "./map.js";
import { requireValid } from "./orient.js";

/** How many children each cell has. Those of cell c are numbered from c times this. */
function childCount({ dimension }: Cells): number {
  return 2 ** dimension;
}

function halveEdges(cells: Cells, opposite: Int32Array | undefined): Cells {
  const { dimension, stride, vertices } = cells;
  const cellCount = countCells(cells);
  const oldCount = countPoints(cells);
  const points = new Float64Array(dimension * (oldCount + vertices.length + cellCount));
  points.set(cells.points);
  let pointCount = oldCount;
  const addMidpoint = (first: number, second: number): number => {
    for (let axis = 0; axis < dimension; axis++) {
      points[pointCount * dimension + axis] =
        (points[first * dimension + axis] + points[second * dimension + axis]) / 2;
    }
    return pointCount++;
  };

  const midpoints = new Int32Array(vertices.length);
  const children = new Int32Array(vertices.length * childCount(cells)).fill(-1);
  for (let cell = 0; cell < cellCount; cell++) {
    const first = cell * stride;
    const count = countVertices(cells, cell);
    if (opposite) {
      for (let facet = first; facet < first + count; facet++) {
        const isKnown = opposite[facet] >= 0 && opposite[facet] < facet;
        midpoints[facet] = isKnown ? midpoints[opposite[facet]] : addMidpoint(vertices[facet], facetEnd(cells, facet));
        const bend = cells.bends?.get(facet);
        if (bend && !isKnown) points.set(bend(0.5), 2 * midpoints[facet]);
      }
    } else {
      midpoints[first] = addMidpoint(vertices[first], vertices[first + 1]);
    }
    const centre = count === 4 ? addMidpoint(midpoints[first], midpoints[first + 2]) : -1;
    let place = first * childCount(cells);
    for (const child of shapeOf(cells, cell).children) {
      for (let corner = 0; corner < count; corner++) {
        const parents = child[corner];
        const entry = first + parents[0];
        children[place + corner] =
          parents.length === 1 ? vertices[entry] : parents.length === 2 ? midpoints[entry] : centre;
      }
      place += stride;
    }
  }
  const bends = Array.from(cells.bends ?? [], ([facet, bend]) =>
    halvesOf(cells, facet).map((half, index): [number, Bend] => [half, (share) => bend((index + share) / 2)]),
  );
  return {
    dimension,
    stride,
    vertices: children,
    points: points.slice(0, dimension * pointCount),
    bends: new Map(bends.flat()),
  };
}

/** Halves every edge, keeping the numbers of the old points. New points lie on curved facets, and follow any map. */
export function refineGeometry(geometry: Geometry): Geometry {
  const { preimage } = geometry;
  const opposite = geometry.dimension > 1 ? geometry.topology.opposite : undefined;
  const outerFacets = refineFacets(geometry, geometry.outerFacets);
  const finer = halveEdges({ ...geometry, ...preimage }, opposite);
  if (finer.bends?.size && !preimage)
    requireValid(finer, (cell) => `The curves bend too much for refinement: cell ${cell}`);
  if (!preimage) return new Geometry(finer, outerFacets);
  const finerPreimage = { points: finer.points, bends: finer.bends, move: preimage.move };
  return new Geometry(imageOf(finer, finerPreimage), outerFacets, finerPreimage);
}

export function refineRegion(cells: Cells, region: Int32Array): Int32Array {
  const count = childCount(cells);
  return new Int32Array(region.length * count).map(
    (_, index) => region[Math.floor(index / count)] * count + (index % count),
  );
}

/** The halves of a facet, from its start to its end. */
function halvesOf(cells: Cells, facet: number): number[] {
  const cell = cellOfFacet(cells, facet);
  const side = facet % cells.stride;
  return shapeOf(cells, cell).sides[side].map((child) => (cell * childCount(cells) + child) * cells.stride + side);
}

/** The halves of the given facets, ascending. */
export function refineFacets(cells: Cells, facets: Int32Array): Int32Array {
  return Int32Array.from(Array.from(facets).flatMap((facet) => halvesOf(cells, facet))).sort();
}
