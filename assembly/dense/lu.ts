// Blocked LU of a front with threshold pivoting. Inside a panel it looks left, four columns at a time, so the front
// itself is not changed and a column that finds no pivot can be put back for later.
import { Doubles, high, larger, lessProduct, low } from "../arrays";
import { Front, updateFront } from "./front";
import {
  divideByTriangle,
  packColumns,
  packedIndex,
  packRows,
  Panel,
  subtractProduct,
  trapezoid,
  unpackPanel,
} from "./tiles";

/** Swaps two rows of a factor: in the `done` columns that are stored, and in `depth` columns of its panel. */
function swapInFactor(
  size: i32,
  factor: Doubles,
  done: i32,
  panel: Doubles,
  step: i32,
  depth: i32,
  first: i32,
  second: i32,
): void {
  for (let column = 0; column < done; column++) factor.from(trapezoid(size, column) - column).swap(first, second);
  for (let column = 0; column < depth; column++) {
    panel.swap(packedIndex(first - done, column, step), packedIndex(second - done, column, step));
  }
}

function swapRows(front: Front, done: i32, step: i32, depth: i32, first: i32, second: i32): void {
  swapInFactor(front.size, front.lower, done, front.lowerPanel, step, depth, first, second);
  for (let column = done; column < front.size; column++) front.matrix.from(column * front.leading).swap(first, second);
  front.rows.swap(first, second);
}

function swapColumns(front: Front, done: i32, step: i32, depth: i32, first: i32, second: i32): void {
  swapInFactor(front.size, front.upper, done, front.upperPanel, step, depth, first, second);
  for (let row = done; row < front.size; row++)
    front.matrix.from(row).swap(first * front.leading, second * front.leading);
  front.columns.swap(first, second);
}

/** The row of the panel to pivot on in `column`: the diagonal if it will do, else the best candidate, else -1. */
function choosePivot(panel: Doubles, step: i32, strips: i32, column: i32, candidates: i32, threshold: f64): i32 {
  let entries = panel.from((column >> 2) * step + 4 * column);
  const diagonal = abs(entries[column & 3]);
  let largest = diagonal;
  for (let row = (column & 3) + 1; row < 4; row++) largest = larger(largest, abs(entries[row]));
  let pair = f64x2.splat(largest);
  for (let strip = (column >> 2) + 1; strip < strips; strip++) {
    entries = entries.from(step);
    pair = f64x2.pmax(pair, f64x2.pmax(f64x2.abs(entries.pair(0)), f64x2.abs(entries.pair(2))));
  }
  const needed = larger(threshold * larger(low(pair), high(pair)), f64.MIN_NORMAL_VALUE);
  if (diagonal >= needed) return column;
  let best = -1;
  let bestSize = needed;
  for (let row = column + 1; row < candidates; row++) {
    const size = abs(panel[packedIndex(row, column, step)]);
    if (size < bestSize) continue;
    best = row;
    bestSize = size;
  }
  return best;
}

/** Eliminates column `pivot` of a run of tiles, of which the first is on the diagonal. */
function eliminateColumn(strips: i32, tile: Doubles, step: i32, pivot: i32): void {
  const reciprocal = 1 / tile[5 * pivot];
  for (let row = pivot + 1; row < 4; row++) {
    const multiplier = tile[4 * pivot + row] * reciprocal;
    tile[4 * pivot + row] = multiplier;
    for (let later = pivot + 1; later < 4; later++) tile[4 * later + row] -= multiplier * tile[4 * later + pivot];
  }
  const both = f64x2.splat(reciprocal);
  const pivotRow = tile.from(5 * pivot);
  for (let strip = 1; strip < strips; strip++) {
    const entries = tile.from(strip * step + 4 * pivot);
    const top = f64x2.mul(entries.pair(0), both);
    const bottom = f64x2.mul(entries.pair(2), both);
    entries.setPair(0, top);
    entries.setPair(2, bottom);
    for (let offset = 4; offset < 16 - 4 * pivot; offset += 4) {
      const factor = pivotRow.twice(offset);
      const later = entries.from(offset);
      later.setPair(0, lessProduct(later.pair(0), top, factor));
      later.setPair(2, lessProduct(later.pair(2), bottom, factor));
    }
  }
}

/**
 * Factors `count` columns from `column` of the panel that starts at pivot `done`, and the rows that go with them.
 * Returns -1, or the first of these columns that has no acceptable pivot, in which case none of them is done.
 */
function factorBlock(front: Front, done: i32, step: i32, column: i32, count: i32, threshold: f64): i32 {
  const leading = front.leading;
  const strips = (front.size - done + 3) >> 2;
  const remaining = strips - (column >> 2);
  const corner = front.matrix.from((done + column) * (leading + 1));
  const lowerStrip = front.lowerPanel.from((column >> 2) * step);
  const upperStrip = front.upperPanel.from((column >> 2) * step);
  const lowerTile = lowerStrip.from(4 * column);
  const upperTile = upperStrip.from(4 * column);
  packColumns(remaining, lowerTile, step, corner, leading);
  subtractProduct(remaining, column, lowerStrip, step, upperStrip, lowerTile, step, 4);
  for (let pivot = column; pivot < column + count; pivot++) {
    const row = choosePivot(front.lowerPanel, step, strips, pivot, front.candidates - done, threshold);
    if (row < 0) return pivot;
    if (row != pivot) swapRows(front, done, step, column + 4, done + pivot, done + row);
    eliminateColumn(remaining, lowerTile, step, pivot - column);
  }
  packRows(1, upperTile, step, lowerTile, 4);
  for (let pivot = 0; pivot < count; pivot++) {
    upperTile[5 * pivot] = 1 / lowerTile[5 * pivot];
    lowerTile[5 * pivot] = 1;
  }
  packRows(remaining - 1, upperTile.from(step), step, corner.from(4 * leading), leading);
  subtractProduct(remaining - 1, column, upperStrip.from(step), step, lowerStrip, upperTile.from(step), step, 4);
  divideByTriangle(remaining - 1, upperTile.from(step), step, lowerTile);
  return -1;
}

/**
 * Eliminates every candidate that has a pivot of at least `threshold` times the largest entry of its column, and
 * returns their number. The others follow them in `matrix`, as part of the Schur complement.
 */
export function eliminateLu(front: Front, threshold: f64): i32 {
  let done = 0;
  // Columns from `untried` on have failed in this round. They get another if it found any pivot.
  let untried = front.candidates;
  let doneBeforeRound = 0;
  while (done < untried) {
    const capacity = min(Panel.Width, (untried - done + 3) & ~3);
    const step = 4 * capacity;
    let width = 0;
    while (width < capacity && done + width < untried) {
      const count = min(4, untried - done - width);
      const failed = factorBlock(front, done, step, width, count, threshold);
      if (failed < 0) {
        width += count;
      } else {
        untried--;
        swapColumns(front, done, step, width, done + failed, untried);
        swapRows(front, done, step, width, done + failed, untried);
      }
    }
    const rows = front.size - done;
    const stored = trapezoid(front.size, done);
    const corner = front.matrix.from(done * (front.leading + 1));
    unpackPanel(rows, width, front.lowerPanel, step, front.lower.from(stored));
    unpackPanel(rows, width, front.upperPanel, step, front.upper.from(stored));
    updateFront(front, width, (rows + 3) >> 2, front.upperPanel, step, corner);
    done += width;
    if (done == untried && done > doneBeforeRound) {
      untried = front.candidates;
      doneBeforeRound = done;
    }
  }
  return done;
}
