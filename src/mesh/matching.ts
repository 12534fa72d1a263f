// Which cells two meshes have in common: a mesh and a part of it, the same mesh cut open, or a copy that was saved.
import { type Cells, countCells } from "./cells.js";

/** For each cell of one mesh, the cell of the other that has the same corners in the same order, or -1. */
export type Matching = Int32Array | "identical";

function haveSameCorners(one: Cells, cell: number, other: Cells, partner: number): boolean {
  const { dimension } = one;
  for (let corner = 0; corner < Math.max(one.stride, other.stride); corner++) {
    const own = corner < one.stride ? one.vertices[cell * one.stride + corner] : -1;
    const theirs = corner < other.stride ? other.vertices[partner * other.stride + corner] : -1;
    if (own < 0 || theirs < 0) return own < 0 && theirs < 0;
    for (let axis = 0; axis < dimension; axis++)
      if (one.points[dimension * own + axis] !== other.points[dimension * theirs + axis]) return false;
  }
  return true;
}

/** Equal for cells that have the same corners, and hardly ever otherwise. */
function fingerprint({ dimension, stride, points, vertices }: Cells, cell: number): number {
  let sum = 0;
  for (let entry = cell * stride; entry < (cell + 1) * stride && vertices[entry] >= 0; entry++)
    for (let axis = 0; axis < dimension; axis++)
      sum = 0.7390851332151607 * sum + points[dimension * vertices[entry] + axis];
  return sum;
}

function match(own: Cells, other: Cells): Matching {
  const count = countCells(own);
  let alike = 0;
  if (count === countCells(other)) while (alike < count && haveSameCorners(own, alike, other, alike)) alike++;
  if (alike === count) return "identical";
  const known = new Map<number, number[]>();
  for (let cell = countCells(other) - 1; cell >= 0; cell--) {
    const key = fingerprint(other, cell);
    known.set(key, [cell, ...(known.get(key) ?? [])]);
  }
  return new Int32Array(count).map(
    (_, cell) => known.get(fingerprint(own, cell))?.find((partner) => haveSameCorners(own, cell, other, partner)) ?? -1,
  );
}

const matchings = new WeakMap<Cells, WeakMap<Cells, Matching>>();

export function matchingOf(own: Cells, other: Cells): Matching {
  if (own === other) return "identical";
  const known = matchings.get(own) ?? new WeakMap<Cells, Matching>();
  const matching = known.get(other) ?? match(own, other);
  matchings.set(own, known.set(other, matching));
  return matching;
}

export function matchedCell(matching: Matching, cell: number): number {
  return matching === "identical" ? cell : matching[cell];
}

/** The first of some cells, or of all, that the other mesh lacks. */
export function firstUnmatched(matching: Matching, cells: Int32Array | undefined): number | undefined {
  if (matching === "identical") return undefined;
  const index = cells ? cells.findIndex((cell) => matching[cell] < 0) : matching.indexOf(-1);
  return index < 0 ? undefined : (cells?.[index] ?? index);
}
