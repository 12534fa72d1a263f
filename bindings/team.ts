// Work that threads can share. Without a pool, this thread does it all.
import { inRanges } from "./blocks.js";

export const MOST_THREADS = 16;

export interface Team {
  /** With this thread. */
  readonly size: number;
  /** Each task goes to a thread of its own. */
  run(tasks: readonly (() => void)[]): void;
}

export const pool: { team?: Team } = {};

/** [0, count) in even ranges, by default one for each thread. */
export function sharesOf(count: number, parts = pool.team?.size ?? 1): [first: number, end: number][] {
  return Array.from({ length: parts }, (_, part) => [
    Math.floor((part * count) / parts),
    Math.floor(((part + 1) * count) / parts),
  ]);
}

/** Does some parts at once. `work` may only call kernels, cannot see their results, and writes to nothing that another part uses. */
export function together<Part>(parts: readonly Part[], work: (part: Part, thread: number) => void): void {
  if (pool.team && parts.length > 1) pool.team.run(parts.map((part, thread) => () => work(part, thread)));
  else parts.forEach(work);
}

/** `inRanges`, for a kernel whose ranges are independent. */
export function inShares(count: number, kernel: (first: number, end: number) => void): void {
  together(sharesOf(count, count < 50_000 ? 1 : undefined), ([low, high]) =>
    inRanges(high - low, (first, end) => kernel(low + first, low + end)),
  );
}
