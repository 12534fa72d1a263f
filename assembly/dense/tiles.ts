// Kernels on 4 x 4 tiles. A packed panel is a run of strips of four rows; in a strip, column k is entries 4k to 4k + 3.
import { addProduct, Doubles, lessProduct } from "../arrays";

export const enum Panel {
  /** The most columns in a packed panel. A strip of them, 2 kB, stays in the first-level cache. */
  Width = 64,
}

/** Strips that are swept together in a trailing update, so that they stay in the second-level cache. */
const STRIPS_IN_CACHE: i32 = 96;

/** @inline */
function subtractColumn(target: Doubles, top: v128, bottom: v128): void {
  target.setPair(0, f64x2.sub(target.pair(0), top));
  target.setPair(2, f64x2.sub(target.pair(2), bottom));
}

/**
 * target -= left right^T, for `strips` strips of `left` and one of `right`, each `depth` columns deep. From one strip
 * to the next `left` moves by `leftStep` and `target` by `targetStep`; the target's columns are `leading` apart.
 */
export function subtractProduct(
  strips: i32,
  depth: i32,
  left: Doubles,
  leftStep: i32,
  right: Doubles,
  target: Doubles,
  targetStep: i32,
  leading: i32,
): void {
  if (depth == 0) return;
  const last = right.from(4 * depth - 4);
  const end = last.from(4);
  for (; strips > 0; strips--) {
    let top0 = f64x2.splat(0);
    let top1 = top0;
    let top2 = top0;
    let top3 = top0;
    let bottom0 = top0;
    let bottom1 = top0;
    let bottom2 = top0;
    let bottom3 = top0;
    let a = left;
    let b = right;
    // Two columns a turn, with the offsets inside the loads: each turn also pays for the engine's check of the stack.
    do {
      let top = a.pair(0);
      let bottom = a.pair(2);
      let factor = v128.load64_splat(changetype<usize>(b), 0);
      top0 = addProduct(top0, top, factor);
      bottom0 = addProduct(bottom0, bottom, factor);
      factor = v128.load64_splat(changetype<usize>(b), 8);
      top1 = addProduct(top1, top, factor);
      bottom1 = addProduct(bottom1, bottom, factor);
      factor = v128.load64_splat(changetype<usize>(b), 16);
      top2 = addProduct(top2, top, factor);
      bottom2 = addProduct(bottom2, bottom, factor);
      factor = v128.load64_splat(changetype<usize>(b), 24);
      top3 = addProduct(top3, top, factor);
      bottom3 = addProduct(bottom3, bottom, factor);
      if (b == last) break;
      top = a.pair(4);
      bottom = a.pair(6);
      factor = v128.load64_splat(changetype<usize>(b), 32);
      top0 = addProduct(top0, top, factor);
      bottom0 = addProduct(bottom0, bottom, factor);
      factor = v128.load64_splat(changetype<usize>(b), 40);
      top1 = addProduct(top1, top, factor);
      bottom1 = addProduct(bottom1, bottom, factor);
      factor = v128.load64_splat(changetype<usize>(b), 48);
      top2 = addProduct(top2, top, factor);
      bottom2 = addProduct(bottom2, bottom, factor);
      factor = v128.load64_splat(changetype<usize>(b), 56);
      top3 = addProduct(top3, top, factor);
      bottom3 = addProduct(bottom3, bottom, factor);
      a = a.from(8);
      b = b.from(8);
    } while (b != end);
    subtractColumn(target, top0, bottom0);
    subtractColumn(target.from(leading), top1, bottom1);
    subtractColumn(target.from(2 * leading), top2, bottom2);
    subtractColumn(target.from(3 * leading), top3, bottom3);
    left = left.from(leftStep);
    target = target.from(targetStep);
  }
}

/**
 * matrix -= left right^T on the rows and columns of strips [first, end). If both panels are the same, only the tiles
 * on and below the diagonal are updated. Of every `shares` strips of columns, it does the one at `share`.
 */
export function updateTrailing(
  share: i32,
  shares: i32,
  first: i32,
  end: i32,
  depth: i32,
  left: Doubles,
  right: Doubles,
  step: i32,
  matrix: Doubles,
  leading: i32,
): void {
  for (let top = first; top < end; top += STRIPS_IN_CACHE) {
    const bottom = min(end, top + STRIPS_IN_CACHE);
    for (let column = first + share; column < (left == right ? bottom : end); column += shares) {
      const row = left == right ? max(top, column) : top;
      const target = matrix.from(4 * (column * leading + row));
      subtractProduct(bottom - row, depth, left.from(row * step), step, right.from(column * step), target, 4, leading);
    }
  }
}

/** Copies four columns of a matrix into one tile of each strip. */
export function packColumns(strips: i32, tile: Doubles, step: i32, source: Doubles, leading: i32): void {
  for (let column = 0; column < 4; column++) {
    let to = tile.from(4 * column);
    let from = source.from(column * leading);
    for (let strip = 0; strip < strips; strip++) {
      to.setPair(0, from.pair(0));
      to.setPair(2, from.pair(2));
      to = to.from(step);
      from = from.from(4);
    }
  }
}

/** Copies four rows of a matrix, transposed, into one tile of each strip. */
export function packRows(strips: i32, tile: Doubles, step: i32, source: Doubles, leading: i32): void {
  for (let strip = 0; strip < strips; strip++) {
    for (let column = 0; column < 4; column++) {
      const to = tile.from(column);
      to[0] = source[0];
      to[4] = source[1];
      to[8] = source[2];
      to[12] = source[3];
      source = source.from(leading);
    }
    tile = tile.from(step);
  }
}

/** tile = tile T^-T in each strip. `triangle` is the lower triangular tile T, with reciprocals on its diagonal. */
export function divideByTriangle(strips: i32, tile: Doubles, step: i32, triangle: Doubles): void {
  for (let strip = 0; strip < strips; strip++) {
    for (let row = 0; row < 4; row += 2) {
      const half = tile.from(row);
      const first = f64x2.mul(half.pair(0), triangle.twice(0));
      const second = f64x2.mul(lessProduct(half.pair(4), first, triangle.twice(1)), triangle.twice(5));
      let third = lessProduct(half.pair(8), first, triangle.twice(2));
      third = f64x2.mul(lessProduct(third, second, triangle.twice(6)), triangle.twice(10));
      let fourth = lessProduct(lessProduct(half.pair(12), first, triangle.twice(3)), second, triangle.twice(7));
      fourth = f64x2.mul(lessProduct(fourth, third, triangle.twice(11)), triangle.twice(15));
      half.setPair(0, first);
      half.setPair(4, second);
      half.setPair(8, third);
      half.setPair(12, fourth);
    }
    tile = tile.from(step);
  }
}

/** Where entry (row, column) of a packed panel lies. @inline */
export function packedIndex(row: i32, column: i32, step: i32): i32 {
  return (row >> 2) * step + 4 * column + (row & 3);
}

/**
 * The entries in the first `columns` columns of a trapezoid, whose column j holds rows j to `rows - 1`.
 * @inline
 */
export function trapezoid(rows: i32, columns: i32): i32 {
  return columns * rows - ((columns * (columns - 1)) >>> 1);
}

/** Copies a packed panel, from its diagonal down, into a trapezoid. May write three entries past its end. */
export function unpackPanel(rows: i32, columns: i32, panel: Doubles, step: i32, target: Doubles): void {
  for (let column = 0; column < columns; column++) {
    let from = panel.from((column >> 2) * step + 4 * column);
    let to = target;
    for (let row = column & 3; row < 4; row++) {
      to[0] = from[row];
      to = to.from(1);
    }
    for (let row = (column | 3) + 1; row < rows; row += 4) {
      from = from.from(step);
      to.setPair(0, from.pair(0));
      to.setPair(2, from.pair(2));
      to = to.from(4);
    }
    target = target.from(rows - column);
  }
}
