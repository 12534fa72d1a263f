// Bodies that overlap, or that touch without sharing their points. Either shows at the outer facets.
import * as v from "valibot";
import { CovolumeError, type Warning } from "../errors/error.js";
import { oneOf } from "../errors/validate.js";
import { formatPoint } from "../errors/wording.js";
import {
  boundsOf,
  cellCentre,
  cellMeasure,
  cellOfFacet,
  type Cells,
  countCells,
  countPoints,
  facetCentre,
  facetNormal,
  facetVertices,
  indicesWhere,
  pointOf,
  verticesOf,
} from "./cells.js";
import type { Geometry } from "./geometry.js";
import { locateInCell } from "./inversion.js";
import { Locator } from "./locate.js";
import { StraightMap } from "./straight-map.js";

/** What to do where cells touch without sharing points. If it is not said, they stay apart, with a warning. */
export type Touching = "join" | "apart";

/** @internal */
export const touching = v.optional(oneOf<Touching>(["join", "apart"]));

/** A gap below this share of the edges beside it is taken for none. It covers coordinates of seven digits. */
const GAP = 1e-4;

const distance = (one: readonly number[], other: readonly number[]): number =>
  Math.hypot(...one.map((value, axis) => value - other[axis]));

function shortestEdge(cells: Cells, facet: number): number {
  if (cells.dimension === 1) return cellMeasure(cells, cellOfFacet(cells, facet));
  const corners = facetVertices(cells, facet).map((vertex) => pointOf(cells, vertex));
  return Math.min(...corners.map((corner, k) => distance(corner, corners[(k + 1) % corners.length])));
}

/** The cells with the points of their outer facets made one wherever they coincide, and the new number of each old point. */
export function joined(geometry: Geometry): { cells: Cells; numberOf: Int32Array } {
  const { dimension, points, stride, vertices, hasCollapsedSides } = geometry;
  const reach = new Float64Array(countPoints(geometry)).fill(Infinity);
  for (const facet of geometry.outerFacets) {
    const gap = GAP * shortestEdge(geometry, facet);
    for (const point of facetVertices(geometry, facet)) reach[point] = Math.min(reach[point], gap);
  }
  // Along a unit vector that no grid is aligned with, few points are near each other but those that coincide.
  const heights = reach.map((_, point) =>
    pointOf(geometry, point).reduce((sum, value, axis) => sum + value * Math.sqrt([2, 3, 5][axis] / 10), 0),
  );
  const outer = indicesWhere(reach.length, (point) => reach[point] < Infinity).sort((a, b) => heights[a] - heights[b]);
  const numberOf = new Int32Array(reach.length).map((_, point) => point);
  outer.forEach((point, index) => {
    for (let next = index + 1; next < outer.length && heights[outer[next]] - heights[point] < reach[point]; next++) {
      const other = outer[next];
      if (distance(pointOf(geometry, point), pointOf(geometry, other)) < Math.min(reach[point], reach[other]))
        numberOf[other] = numberOf[point];
    }
  });
  const kept = indicesWhere(numberOf.length, (point) => numberOf[point] === point);
  const places = new Int32Array(numberOf.length);
  kept.forEach((point, place) => (places[point] = place));
  numberOf.forEach((keeper, point) => (numberOf[point] = places[keeper]));
  return {
    numberOf,
    cells: {
      dimension,
      stride,
      hasCollapsedSides,
      points: new Float64Array(dimension * kept.length).map(
        (_, entry) => points[dimension * kept[Math.floor(entry / dimension)] + (entry % dimension)],
      ),
      vertices: vertices.map((vertex) => (vertex < 0 ? vertex : numberOf[vertex])),
    },
  };
}

/** A point that no cell should hold but its owner, nor with `vertex` any cell but those around that. */
interface Trial {
  readonly point: number[];
  readonly owner: number;
  readonly vertex?: number;
  /** The place on the boundary that it stands for; none for the centre of its owner. */
  readonly place?: number[];
}

/** For each outer facet: the centre of its cell; and unless `isDeepOnly`, points just outside its middle and just inside its corners. */
function* trialsOf(geometry: Geometry, isDeepOnly: boolean): Generator<Trial> {
  const isSeen = new Uint8Array(countPoints(geometry));
  for (const facet of geometry.outerFacets) {
    const owner = cellOfFacet(geometry, facet);
    const centre = cellCentre(geometry, owner);
    yield { point: centre, owner };
    if (isDeepOnly) continue;
    const middle = facetCentre(geometry, facet);
    const normal = facetNormal(geometry, facet);
    const step = (GAP * shortestEdge(geometry, facet)) / Math.hypot(...normal);
    if (step > 0) yield { point: middle.map((value, axis) => value + step * normal[axis]), owner, place: middle };
    for (const vertex of facetVertices(geometry, facet)) {
      if (isSeen[vertex]) continue;
      isSeen[vertex] = 1;
      const place = pointOf(geometry, vertex);
      yield { point: place.map((value, axis) => value + 0.01 * (centre[axis] - value)), owner, vertex, place };
    }
  }
}

/** The cells that may hold any of some points, by a grid with about a box for each cell. A tree of all cells would take longer than reading them. */
function cellsNear(geometry: Geometry, trials: Iterable<Trial>): Int32Array {
  const { dimension, points, vertices, stride } = geometry;
  const size = Math.ceil(countCells(geometry) ** (1 / dimension));
  const bounds = boundsOf(geometry);
  const boxAlong = (value: number, axis: number): number =>
    Math.max(
      0,
      Math.min(size - 1, Math.floor((size * (value - bounds[axis][0])) / (bounds[axis][1] - bounds[axis][0]))),
    );
  const isWanted = new Uint8Array(size ** dimension);
  for (const { point } of trials)
    isWanted[point.reduceRight((box, value, axis) => box * size + boxAlong(value, axis), 0)] = 1;
  const boxes = new Int32Array(points.length).map((_, entry) => boxAlong(points[entry], entry % dimension));
  const low = new Int32Array(3);
  const high = new Int32Array(3);
  return indicesWhere(countCells(geometry), (cell) => {
    for (let axis = 0; axis < dimension; axis++) {
      low[axis] = size;
      high[axis] = 0;
      for (let entry = cell * stride; entry < (cell + 1) * stride && vertices[entry] >= 0; entry++) {
        low[axis] = Math.min(low[axis], boxes[dimension * vertices[entry] + axis]);
        high[axis] = Math.max(high[axis], boxes[dimension * vertices[entry] + axis]);
      }
    }
    // A long cell is kept without a look at all its boxes.
    for (let k = low[2], seen = 0; k <= high[2]; k++)
      for (let j = low[1]; j <= high[1]; j++)
        for (let i = low[0]; i <= high[0]; i++) if (isWanted[i + size * (j + size * k)] || ++seen > 200) return true;
    return false;
  });
}

/**
 * Refuses bodies that overlap as far as the centre of a cell. Less than that is what two meshes of one curved seam do, so it
 * counts as touching. `nameOf` names a cell in messages.
 */
export function checkContact(
  geometry: Geometry,
  wanted: Touching | undefined,
  nameOf: (cell: number) => string,
): Warning[] {
  const map = new StraightMap(geometry, geometry.shapes);
  const holds = (cell: number, point: number[]): boolean => {
    const depth = map.depthOf(cell, point);
    if (!Number.isNaN(depth)) return depth > -1e-12;
    return (
      locateInCell(geometry, cell, point, false).distance <=
      1e-12 * cellMeasure(geometry, cell) ** (1 / geometry.dimension)
    );
  };
  const near = cellsNear(geometry, trialsOf(geometry, wanted === "apart"));
  const { dimension, points, stride } = geometry;
  const vertices = new Int32Array(stride * near.length).map(
    (_, entry) => geometry.vertices[stride * near[Math.floor(entry / stride)] + (entry % stride)],
  );
  const locator = new Locator({ dimension, points, stride, vertices });
  let place: number[] | undefined;
  for (const trial of trialsOf(geometry, wanted === "apart")) {
    if (place && trial.place) continue;
    const { point, owner, vertex } = trial;
    const isRival = (cell: number): boolean =>
      cell !== owner && (vertex === undefined || !verticesOf(geometry, cell).includes(vertex)) && holds(cell, point);
    const found = locator.search(point, (index) => isRival(near[index]));
    if (found < 0) continue;
    if (!trial.place)
      throw new CovolumeError(
        "invalid-mesh",
        `${nameOf(owner)} and ${nameOf(near[found]).replace(/^./, (first) => first.toLowerCase())} overlap at ${formatPoint(point)}: ` +
          "one body lies over another. Cut it out of the other; in Gmsh, use BooleanFragments.",
      );
    place = trial.place;
  }
  if (!place) return [];
  const remedy =
    wanted === "join"
      ? "Their points do not match there, so they cannot be joined. Mesh them together; in Gmsh, use BooleanFragments."
      : 'To join points that coincide, give touching: "join", or in Gmsh use BooleanFragments or Coherence. If a crack is meant, give touching: "apart".';
  const message = `Cells touch or slightly overlap at ${formatPoint(place)} without sharing their points, so nothing crosses between them. ${remedy}`;
  return [{ code: "unjoined-cells", message }];
}
