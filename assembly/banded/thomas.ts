// The Thomas algorithm. Each row waits for the division of the one before, so the two lanes run two chains at once.
import { Doubles, high, lessProduct, low } from "../arrays";

/** Row i is lower[i] x[i - 1] + diagonal[i] x[i] + upper[i] x[i + 1] = rhs[i], with 0 where x has no entry. */
@unmanaged
export class Tridiagonal {
  size!: i32;
  lower!: Doubles;
  diagonal!: Doubles;
  upper!: Doubles;
  rhs!: Doubles;
}

/** Elimination without pivoting is backward stable while what it subtracts stays below this multiple of the row. */
const MOST_GROWTH: f64 = 16;
/** A smaller pivot, relative to its row, may mean a singular matrix, which the pivoting solver can tell. */
const LEAST_PIVOT: f64 = 1e-8;

/** All ones in each lane where the step is safe. A NaN anywhere makes it unsafe. @inline */
function isSafe(before: v128, diagonal: v128, after: v128, subtracted: v128, pivot: v128): v128 {
  const row = f64x2.add(f64x2.add(f64x2.abs(before), f64x2.abs(after)), f64x2.abs(diagonal));
  return v128.and(
    f64x2.le(f64x2.abs(subtracted), f64x2.mul(row, f64x2.splat(MOST_GROWTH))),
    f64x2.gt(f64x2.abs(pivot), f64x2.mul(row, f64x2.splat(LEAST_PIVOT))),
  );
}

/** @inline */
function storeLanes(target: Doubles, first: i32, second: i32, pair: v128): void {
  target[first] = low(pair);
  target[second] = high(pair);
}

/** @inline */
function join(first: f64, second: f64): v128 {
  return f64x2.replace_lane(f64x2.splat(first), 1, second);
}

/**
 * Solves one system, sweeping from both ends to the middle and back. The solution replaces `rhs`, and `diagonal` is used
 * up. Returns false if the system needs pivoting.
 */
export function thomas(system: Tridiagonal): bool {
  const lower = system.lower;
  const diagonal = system.diagonal;
  const upper = system.upper;
  const rhs = system.rhs;
  const last = system.size - 1;
  const middle = system.size >> 1;
  let safe = i32x4.splat(-1);
  let ratio = f64x2.splat(0);
  let value = ratio;
  // With an even size the bottom lane has one row less, so it starts on a made-up row past the end.
  const bottomStart = 2 * middle;
  if (bottomStart > last) {
    lower[bottomStart] = upper[bottomStart] = rhs[bottomStart] = 0;
    diagonal[bottomStart] = 1;
  }
  for (let top = 0; top < middle; top++) {
    const bottom = bottomStart - top;
    const before = join(lower[top], upper[bottom]);
    const after = join(upper[top], lower[bottom]);
    const own = diagonal.two(top, bottom);
    const subtracted = f64x2.mul(before, ratio);
    const pivot = f64x2.sub(own, subtracted);
    ratio = f64x2.div(after, pivot);
    value = f64x2.div(lessProduct(rhs.two(top, bottom), before, value), pivot);
    safe = v128.and(safe, isSafe(before, own, after, subtracted, pivot));
    storeLanes(diagonal, top, bottom, ratio);
    storeLanes(rhs, top, bottom, value);
  }
  const sides = join(lower[middle], upper[middle]);
  const subtracted = f64x2.mul(sides, ratio);
  const pivot = diagonal[middle] - low(subtracted) - high(subtracted);
  const known = f64x2.mul(sides, value);
  rhs[middle] = (rhs[middle] - low(known) - high(known)) / pivot;
  safe = v128.and(
    safe,
    isSafe(lower.twice(middle), diagonal.twice(middle), upper.twice(middle), subtracted, f64x2.splat(pivot)),
  );
  value = rhs.twice(middle);
  for (let top = middle - 1; top >= 0; top--) {
    const bottom = bottomStart - top;
    value = lessProduct(rhs.two(top, bottom), diagonal.two(top, bottom), value);
    storeLanes(rhs, top, bottom, value);
  }
  // Whatever is not finite anywhere has spread to an end.
  return i64x2.all_true(v128.and(safe, f64x2.eq(f64x2.sub(value, value), f64x2.splat(0))));
}

/**
 * Solves two systems, one in each lane: those that start at `first` and `second` in `diagonal` and `rhs`. Here the
 * off-diagonals have one entry less for each system. Otherwise as `thomas`.
 */
export function thomasPair(systems: Tridiagonal, first: i32, second: i32): bool {
  const size = systems.size;
  const diagonal = systems.diagonal.from(first * size);
  const rhs = systems.rhs.from(first * size);
  const lower = systems.lower.from(first * (size - 1));
  const upper = systems.upper.from(first * (size - 1));
  const apart = (second - first) * size;
  const offApart = (second - first) * (size - 1);
  const zero = f64x2.splat(0);
  let safe = i32x4.splat(-1);
  let ratio = zero;
  let value = zero;
  for (let row = 0; row < size; row++) {
    const before = row > 0 ? lower.two(row - 1, row - 1 + offApart) : zero;
    const after = row < size - 1 ? upper.two(row, row + offApart) : zero;
    const own = diagonal.two(row, row + apart);
    const subtracted = f64x2.mul(before, ratio);
    const pivot = f64x2.sub(own, subtracted);
    ratio = f64x2.div(after, pivot);
    value = f64x2.div(lessProduct(rhs.two(row, row + apart), before, value), pivot);
    safe = v128.and(safe, isSafe(before, own, after, subtracted, pivot));
    storeLanes(diagonal, row, row + apart, ratio);
    storeLanes(rhs, row, row + apart, value);
  }
  for (let row = size - 2; row >= 0; row--) {
    value = lessProduct(rhs.two(row, row + apart), diagonal.two(row, row + apart), value);
    storeLanes(rhs, row, row + apart, value);
  }
  return i64x2.all_true(v128.and(safe, f64x2.eq(f64x2.sub(value, value), zero)));
}
