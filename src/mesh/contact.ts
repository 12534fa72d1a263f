// Bodies that overlap, or that touch without sharing their points. Either shows at the outer facets.
import * as v from "valibot";
import { CovolumeError, type Warning } from "../errors/error.js";
import { oneOf } from "../errors/validate.js";
import { formatPoint } from "../errors/wording.js";
import {
  cellCentre,
  cellMeasure,
  cellOfFacet,
  type Cells,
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
import { StraightMap } from "./straight-map.js";

/** What to do where cells touch without sharing points. If it is not said, they stay apart, with a warning. */
export type Touching = "join" | "apart";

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
  const cellAt = (point: number[], counts: (cell: number) => boolean): number =>
    geometry.locator.search(point, (cell) => counts(cell) && holds(cell, point));
  const isSeen = new Uint8Array(countPoints(geometry));
  let place: number[] | undefined;
  for (const facet of geometry.outerFacets) {
    const own = cellOfFacet(geometry, facet);
    const centre = cellCentre(geometry, own);
    const rival = cellAt(centre, (cell) => cell !== own);
    if (rival >= 0)
      throw new CovolumeError(
        "invalid-mesh",
        `${nameOf(own)} and ${nameOf(rival).replace(/^./, (first) => first.toLowerCase())} overlap at ${formatPoint(centre)}: one body lies over another. ` +
          "Cut it out of the other; in Gmsh, use BooleanFragments.",
      );
    if (place || wanted === "apart") continue;
    const middle = facetCentre(geometry, facet);
    const normal = facetNormal(geometry, facet);
    const step = (GAP * shortestEdge(geometry, facet)) / Math.hypot(...normal);
    const beyond = middle.map((value, axis) => value + step * normal[axis]);
    if (step > 0 && cellAt(beyond, (cell) => cell !== own) >= 0) place = middle;
    for (const vertex of facetVertices(geometry, facet)) {
      if (isSeen[vertex]) continue;
      isSeen[vertex] = 1;
      const corner = pointOf(geometry, vertex);
      const within = corner.map((value, axis) => value + 0.01 * (centre[axis] - value));
      if (cellAt(within, (cell) => cell !== own && !verticesOf(geometry, cell).includes(vertex)) >= 0) place ??= corner;
    }
  }
  if (!place) return [];
  const remedy =
    wanted === "join"
      ? "Their points do not match there, so they cannot be joined. Mesh them together; in Gmsh, use BooleanFragments."
      : 'To join points that coincide, give touching: "join", or in Gmsh use BooleanFragments or Coherence. If a crack is meant, give touching: "apart".';
  const message = `Cells touch or slightly overlap at ${formatPoint(place)} without sharing their points, so nothing crosses between them. ${remedy}`;
  return [{ code: "unjoined-cells", message }];
}
