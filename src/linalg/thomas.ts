// Feeds a tridiagonal system to the two-ended Thomas kernel in chunks that stay in the cache.
import { type Doubles, inRanges, withScope } from "../../bindings/blocks.js";
import { meetInMiddle, sweepInwards, sweepOutwards } from "../../bindings/generated/kernels.js";

export interface TridiagonalSource {
  readonly size: number;
  /** Writes the lower, main and upper diagonal and the right-hand side of rows [first, end), `apart` entries apart. */
  read(first: number, end: number, target: Doubles, apart: number): void;
  /** Takes the solution for the rows from `first`. */
  write(first: number, values: Float64Array): void;
}

const CHUNK = 4096;

/** Returns false, having written nothing or only a part, if the system needs pivoting or is not finite. */
export function solveByThomas({ size, read, write }: TridiagonalSource): boolean {
  const steps = size >> 1;
  const half = Math.min(CHUNK, steps + 1);
  return withScope((scope) => {
    const chunk = scope.rawDoubles(8 * half);
    const work = scope.rawDoubles(4 * steps + 8);
    const top = chunk.part(0);
    const bottom = chunk.part(4 * half);
    work.view.fill(0, 0, 4);
    let isSafe = true;
    // The bottom lane takes row 2 steps - k at step k. With an even size the first of those is a made-up one.
    const bottomOf = (first: number, end: number): [number, number] => [
      2 * steps + 1 - end,
      Math.min(size, 2 * steps + 1 - first),
    ];
    const inwards = (first: number, end: number): void => {
      read(first, end, top, half);
      [0, 1, 0, 0].forEach((value, part) => (bottom.view[part * half + end - first - 1] = value));
      read(...bottomOf(first, end), bottom, half);
      isSafe &&= sweepInwards(end - first, top, bottom, half, work.part(4 * first));
    };
    inRanges(steps, inwards, half);
    read(steps, steps + 1, top, half);
    if (!isSafe || !meetInMiddle(top, half, work.part(4 * steps))) return false;
    write(steps, top.view.subarray(0, 1));
    const outwards = (before: number, after: number): void => {
      const first = steps - after;
      const end = steps - before;
      isSafe &&= sweepOutwards(end - first, work.part(4 * first), top, bottom);
      const [from, to] = bottomOf(first, end);
      write(first, top.view.subarray(0, end - first));
      write(from, bottom.view.subarray(0, to - from));
    };
    inRanges(steps, outwards, half);
    return isSafe;
  });
}
