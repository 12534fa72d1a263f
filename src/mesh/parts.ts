// The connected parts of a mesh, and the course of its boundary.
import { type Cells, countCells, facetNormal } from "./cells.js";
import type { Geometry } from "./geometry.js";

/** The part of each cell, numbered from 0. Cells are joined across their facets. */
export function connectedParts(geometry: Geometry): { partOf: Int32Array; count: number } {
  const { stride, topology } = geometry;
  const partOf = new Int32Array(countCells(geometry)).fill(-1);
  const waiting: number[] = [];
  let count = 0;
  for (let first = 0; first < partOf.length; first++) {
    if (partOf[first] >= 0) continue;
    partOf[first] = count;
    for (let cell: number | undefined = first; cell !== undefined; cell = waiting.pop()) {
      for (let facet = cell * stride; facet < (cell + 1) * stride; facet++) {
        const neighbour = Math.floor(topology.opposite[facet] / stride);
        if (neighbour < 0 || partOf[neighbour] >= 0) continue;
        partOf[neighbour] = count;
        waiting.push(neighbour);
      }
    }
    count++;
  }
  return { partOf, count };
}

/** The outward unit normal of a plane facet, on its true curve, at a share of the way along it. */
export function unitNormal(cells: Cells, facet: number, share: number): number[] {
  const [from, to] = [-1e-5, 1e-5].map((step) => cells.bends?.get(facet)?.(share + step));
  const normal = from && to ? [to[1] - from[1], from[0] - to[0]] : facetNormal(cells, facet);
  return normal.map((component) => component / Math.hypot(...normal));
}

/** Where a boundary turns by less than the angle with this cosine, it stands for a smooth curve. */
export const SMOOTH_TURN = Math.cos((25 * Math.PI) / 180);
