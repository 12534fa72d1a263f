// Recognises a mesh whose points are all the crossings of some lines along the axes.
import { type Cells, countPoints, roundingDistance } from "./cells.js";

export interface Lattice {
  /** For each axis, ascending. */
  readonly lines: readonly Float64Array[];
  /** The point at each crossing, with x running fastest. */
  readonly points: Int32Array;
}

/** The interval of some ascending lines that holds a coordinate; the first or the last if none does. */
export function intervalOf(lines: Float64Array, coordinate: number): number {
  let low = 0;
  let high = lines.length - 2;
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (lines[middle] <= coordinate) low = middle;
    else high = middle - 1;
  }
  return low;
}

export function latticeOf(cells: Cells): Lattice | undefined {
  const { dimension } = cells;
  const count = countPoints(cells);
  const tolerance = dimension === 1 ? 0 : roundingDistance(cells);
  const lines = Array.from({ length: dimension }, (_, axis) => {
    const distinct = new Set<number>();
    for (let index = axis; index < cells.points.length && dimension > 1; index += dimension)
      distinct.add(cells.points[index]);
    return Float64Array.from(dimension > 1 ? distinct : cells.points)
      .sort()
      .filter((value, index, all) => index === 0 || value - all[index - 1] > tolerance);
  });
  if (lines.reduce((product, { length }) => product * length, 1) !== count) return undefined;
  const points = new Int32Array(count).fill(-1);
  for (let point = 0; point < count; point++) {
    const place = lines.reduceRight((sum, own, axis) => {
      const coordinate = cells.points[dimension * point + axis];
      const before = intervalOf(own, coordinate);
      return sum * own.length + before + Number(coordinate >= own[before + 1]);
    }, 0);
    points[place] = point;
  }
  return points.includes(-1) ? undefined : { lines, points };
}
