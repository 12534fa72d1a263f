// Banded LU with partial pivoting, by rows.
import { Doubles, high, Ints, larger, lessProduct, low } from "../arrays";
import { addMultiple, shortDot } from "../dense/vectors";
import { exponentOf, powerOfTwo } from "../sparse/scaling";

/**
 * Row i takes 2 lower + upper + 1 entries of `rows`, for columns i - lower to i + lower + upper: pivoting widens the
 * band. Once eliminated, it holds the multipliers of step i, the reciprocal of the pivot, and the rest of row i of U.
 */
@unmanaged
export class Band {
  size!: i32;
  lower!: i32;
  upper!: i32;
  rows!: Doubles;
  /** The power of two that each row was multiplied by. */
  scale!: Doubles;
  /** For each step: how far below it the pivot row was, and how many entries its row of U has past the diagonal. */
  steps!: Ints;
}

/**
 * Scales and stores rows [first, end), given as lower + upper + 1 entries each. Returns the first row that is not
 * finite, or -1.
 */
export function loadBand(first: i32, end: i32, band: Band, source: Doubles): i32 {
  const width = band.lower + band.upper + 1;
  const stride = width + band.lower;
  let target = band.rows.from(first * stride);
  for (let row = first; row < end; row++) {
    let pairs = f64x2.abs(source.twice(width - 1));
    let poison = f64x2.sub(pairs, pairs);
    for (let index = 0; index + 1 < width; index += 2) {
      const pair = source.pair(index);
      pairs = f64x2.pmax(pairs, f64x2.abs(pair));
      poison = v128.or(poison, f64x2.sub(pair, pair));
    }
    if (v128.any_true(poison)) return row;
    band.scale[row] = powerOfTwo(-exponentOf(larger(low(pairs), high(pairs))));
    const scale = band.scale.twice(row);
    for (let index = 0; index < width; index += 2) target.setPair(index, f64x2.mul(source.pair(index), scale));
    for (let index = width; index < stride; index += 2) target.setPair(index, f64x2.splat(0));
    source = source.from(width);
    target = target.from(stride);
  }
  return -1;
}

/** Subtracts multiples of `pivotRow` from `count` rows, `down` apart, two rows at a time. @inline */
function eliminateBelow(count: i32, length: i32, pivotRow: Doubles, down: i32, multipliers: Doubles): void {
  const reciprocal = pivotRow[0];
  let row = pivotRow.from(down);
  let index = 0;
  for (; index + 1 < count; index += 2) {
    const next = row.from(down);
    const first = row[0] * reciprocal;
    const second = next[0] * reciprocal;
    multipliers[index] = first;
    multipliers[index + 1] = second;
    const firstTwice = f64x2.splat(first);
    const secondTwice = f64x2.splat(second);
    let column = 1;
    for (; column < length; column += 2) {
      const pair = pivotRow.pair(column);
      row.setPair(column, lessProduct(row.pair(column), firstTwice, pair));
      next.setPair(column, lessProduct(next.pair(column), secondTwice, pair));
    }
    if (column == length) {
      row[column] -= first * pivotRow[column];
      next[column] -= second * pivotRow[column];
    }
    row = next.from(down);
  }
  if (index == count) return;
  multipliers[index] = row[0] * reciprocal;
  addMultiple(length, row.from(1), -multipliers[index], pivotRow.from(1));
}

/**
 * Takes steps [first, end); the rows up to end + lower must be loaded. Returns the smallest pivot, and stops at 0.
 */
export function factorBand(first: i32, end: i32, band: Band): f64 {
  const lower = band.lower;
  const last = band.size - 1;
  const stride = 2 * lower + band.upper + 1;
  const down = stride - 1;
  let length = first == 0 ? 0 : band.steps[2 * first - 1];
  let smallest: f64 = Infinity;
  for (let step = first; step < end; step++) {
    const multipliers = band.rows.from(step * stride);
    const pivotRow = multipliers.from(lower);
    const count = min(lower, last - step);
    let chosen = 0;
    let largest = abs(pivotRow[0]);
    for (let below = 1; below <= count; below++) {
      const size = abs(pivotRow[below * down]);
      if (size <= largest) continue;
      largest = size;
      chosen = below;
    }
    if (!(largest >= f64.MIN_NORMAL_VALUE)) return 0;
    if (largest < smallest) smallest = largest;
    length = min(last - step, max(length - 1, chosen + band.upper));
    band.steps[2 * step] = chosen;
    band.steps[2 * step + 1] = length;
    if (chosen > 0) for (let column = 0; column <= length; column++) pivotRow.swap(column, chosen * down + column);
    pivotRow[0] = 1 / pivotRow[0];
    eliminateBelow(count, length, pivotRow, down, multipliers);
  }
  return smallest;
}

/** Applies steps [first, end) to a right-hand side that is already scaled like the rows. */
export function forwardBand(first: i32, end: i32, band: Band, vector: Doubles): void {
  const lower = band.lower;
  const stride = 2 * lower + band.upper + 1;
  for (let step = first; step < end; step++) {
    const tail = vector.from(step);
    const multipliers = band.rows.from(step * stride);
    tail.swap(0, band.steps[2 * step]);
    const value = tail[0];
    // One entry at a time: a pair would straddle two stores of the step before, and wait for both.
    for (let below = 0, count = min(lower, band.size - 1 - step); below < count; below++) {
      tail[below + 1] -= value * multipliers[below];
    }
  }
}

/** Solves with rows [first, end) of U, from the last; the later rows must be done. */
export function backwardBand(first: i32, end: i32, band: Band, vector: Doubles): void {
  const stride = 2 * band.lower + band.upper + 1;
  for (let step = end - 1; step >= first; step--) {
    const row = band.rows.from(step * stride + band.lower);
    const tail = vector.from(step);
    const length = band.steps[2 * step + 1];
    // The newest entries come last and singly, so that the rest need not wait for them.
    const near = min(length, 4);
    let sum = tail[0] - shortDot(length - near, row.from(near + 1), tail.from(near + 1));
    for (let column = near; column > 0; column--) sum -= row[column] * tail[column];
    tail[0] = sum * row[0];
  }
}
