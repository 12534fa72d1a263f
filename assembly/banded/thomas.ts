// The Thomas algorithm. Each row waits for the division of the one before, so the two lanes run two chains at once.
import { Doubles, high, laneSum, lessProduct, low } from "../arrays";

/** Systems of one size, one after another in each array. The off-diagonals have one entry less for each. */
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
function isFinitePair(pair: v128): v128 {
  return f64x2.eq(f64x2.sub(pair, pair), f64x2.splat(0));
}

// One system is swept from both ends to the middle and back. A chunk holds the lower, main and upper diagonal and the
// right-hand side of some rows, `apart` entries apart. `work` holds two pairs for each step: x[i] = value - ratio x[next].

/** Eliminates `count` rows down from the first of `top`, and up from the last of `bottom`. Returns whether it is safe. */
export function sweepInwards(count: i32, top: Doubles, bottom: Doubles, apart: i32, work: Doubles): bool {
  let safe = i32x4.splat(-1);
  let ratio = work.pair(0);
  let value = work.pair(2);
  let across = <i32>((changetype<usize>(bottom) - changetype<usize>(top)) >> 3) + count - 1;
  for (let step = 0; step < count; step++, across -= 2) {
    const row = top.from(step);
    const before = row.two(0, across + 2 * apart);
    const after = row.two(2 * apart, across);
    const own = row.from(apart).two(0, across);
    const subtracted = f64x2.mul(before, ratio);
    const pivot = f64x2.sub(own, subtracted);
    ratio = f64x2.div(after, pivot);
    value = f64x2.div(lessProduct(row.from(3 * apart).two(0, across), before, value), pivot);
    safe = v128.and(safe, isSafe(before, own, after, subtracted, pivot));
    work = work.from(4);
    work.setPair(0, ratio);
    work.setPair(2, value);
  }
  return i64x2.all_true(safe);
}

/** Solves the middle row, given the last step. The solution goes to `row[0]`, and after that step in `work`. */
export function meetInMiddle(row: Doubles, apart: i32, work: Doubles): bool {
  const sides = row.two(0, 2 * apart);
  const subtracted = f64x2.mul(sides, work.pair(0));
  const pivot = row[apart] - laneSum(subtracted);
  const safe = isSafe(row.twice(0), row.twice(apart), row.twice(2 * apart), subtracted, f64x2.splat(pivot));
  row[0] = work[6] = work[7] = (row[3 * apart] - laneSum(f64x2.mul(sides, work.pair(2)))) / pivot;
  return i64x2.all_true(v128.and(safe, isFinitePair(work.pair(6))));
}

/** Substitutes back through the `count` steps after `work`, into `top` and `bottom`. Returns whether all is finite. */
export function sweepOutwards(count: i32, work: Doubles, top: Doubles, bottom: Doubles): bool {
  let value = work.pair(4 * count + 6);
  for (let step = count - 1; step >= 0; step--) {
    const entry = work.from(4 * step + 4);
    value = lessProduct(entry.pair(2), entry.pair(0), value);
    top[step] = low(value);
    bottom[count - 1 - step] = high(value);
  }
  work.setPair(6, value);
  return i64x2.all_true(isFinitePair(value));
}

/**
 * Solves two of the systems, one in each lane. The solutions replace `rhs`, and `diagonal` is used up. Returns false if
 * one needs pivoting.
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
  return i64x2.all_true(v128.and(safe, isFinitePair(value)));
}
