// A linear operator on a grid of cells that acts along each axis alone. A cell holds `size` x `size` values, x fastest.
import { addProduct, Doubles, Ints } from "../arrays";

/**
 * The columns of a line's matrix that are not 0, for the cell at each place of the line. Those of place p are listed from
 * `starts[p]`, each as the place and the node that it takes, and `padded` coefficients: the size, up to a multiple of 4.
 * There is at least one. If the cells are numbered row by row, `offsets` has how far each one's values lie from the cell's.
 */
@unmanaged
export class Line {
  count!: i32;
  starts!: Ints;
  sources!: Ints;
  offsets!: Ints;
  coefficients!: Doubles;
}

/** `cells` has the cell at each crossing, x fastest. `tile` is scratch of 16. */
@unmanaged
export class Grid {
  size!: i32;
  padded!: i32;
  cells!: Ints;
  tile!: Doubles;
}

/** target = base + A source, for an operator A. With a `baseStep` of 0, and not 1, one cell is the base of all. */
@unmanaged
export class Update {
  target!: Doubles;
  base!: Doubles;
  baseStep!: i32;
  source!: Doubles;
}

/** The update with the operator of a single line. */
export function applyLine(grid: Grid, line: Line, update: Update): void {
  const source = update.source;
  const size = grid.size;
  for (let place = 0; place < line.count; place++) {
    const own = update.target.from(grid.cells[place] * size);
    const base = update.base.from(grid.cells[place] * size * update.baseStep);
    for (let node = 0; node < size; node += 2) {
      let sum = base.pair(node);
      for (let entry = line.starts[place]; entry < line.starts[place + 1]; entry++) {
        const value = source.twice(grid.cells[line.sources[2 * entry]] * size + line.sources[2 * entry + 1]);
        sum = addProduct(sum, value, line.coefficients.pair(entry * grid.padded + node));
      }
      own[node] = f64x2.extract_lane(sum, 0);
      if (node + 1 < size) own[node + 1] = f64x2.extract_lane(sum, 1);
    }
  }
}

/** One tile of four by four values of a cell, held in registers. Lanes past the cell's edge are computed, and dropped. @inline */
function applyToTile(
  grid: Grid,
  across: Line,
  upwards: Line,
  i: i32,
  j: i32,
  left: i32,
  bottom: i32,
  update: Update,
): void {
  const source = update.source;
  const size = grid.size;
  const area = size * size;
  const padded = grid.padded;
  const row = grid.cells.from(j * across.count);
  // A row that the cell lacks repeats its last.
  const second = min(1, size - bottom - 1) * size;
  const third = min(2, size - bottom - 1) * size;
  const fourth = min(3, size - bottom - 1) * size;
  const start = row[i] * area + bottom * size + left;
  const base = update.base.from(start * update.baseStep);
  let low0 = base.pair(0);
  let high0 = base.pair(2);
  let low1 = base.pair(second);
  let high1 = base.pair(second + 2);
  let low2 = base.pair(third);
  let high2 = base.pair(third + 2);
  let low3 = base.pair(fourth);
  let high3 = base.pair(fourth + 2);
  for (let entry = across.starts[i], end = across.starts[i + 1]; entry < end; entry++) {
    const taken = across.sources.from(2 * entry);
    const values = source.from(row[taken[0]] * area + bottom * size + taken[1]);
    const factors = across.coefficients.from(entry * padded + left);
    const low = factors.pair(0);
    const high = factors.pair(2);
    let value = values.twice(0);
    low0 = addProduct(low0, value, low);
    high0 = addProduct(high0, value, high);
    value = values.twice(second);
    low1 = addProduct(low1, value, low);
    high1 = addProduct(high1, value, high);
    value = values.twice(third);
    low2 = addProduct(low2, value, low);
    high2 = addProduct(high2, value, high);
    value = values.twice(fourth);
    low3 = addProduct(low3, value, low);
    high3 = addProduct(high3, value, high);
  }
  const column = grid.cells.from(i);
  for (let entry = upwards.starts[j], end = upwards.starts[j + 1]; entry < end; entry++) {
    const taken = upwards.sources.from(2 * entry);
    const values = source.from(column[taken[0] * across.count] * area + taken[1] * size + left);
    const factors = upwards.coefficients.from(entry * padded + bottom);
    const low = values.pair(0);
    const high = values.pair(2);
    let factor = factors.twice(0);
    low0 = addProduct(low0, factor, low);
    high0 = addProduct(high0, factor, high);
    factor = factors.twice(1);
    low1 = addProduct(low1, factor, low);
    high1 = addProduct(high1, factor, high);
    factor = factors.twice(2);
    low2 = addProduct(low2, factor, low);
    high2 = addProduct(high2, factor, high);
    factor = factors.twice(3);
    low3 = addProduct(low3, factor, low);
    high3 = addProduct(high3, factor, high);
  }
  const own = update.target.from(start);
  const isWhole = left + 4 <= size && bottom + 4 <= size;
  const to = isWhole ? own : grid.tile;
  const stride = isWhole ? size : 4;
  to.setPair(0, low0);
  to.setPair(2, high0);
  to.from(stride).setPair(0, low1);
  to.from(stride).setPair(2, high1);
  to.from(2 * stride).setPair(0, low2);
  to.from(2 * stride).setPair(2, high2);
  to.from(3 * stride).setPair(0, low3);
  to.from(3 * stride).setPair(2, high3);
  if (isWhole) return;
  for (let y = 0; y < min(4, size - bottom); y++)
    for (let x = 0; x < min(4, size - left); x++) own[y * size + x] = to[4 * y + x];
}

/** The update with the operator of `across` along x plus that of `upwards` along y, for rows [first, end) of cells. */
export function applyLines(first: i32, end: i32, grid: Grid, across: Line, upwards: Line, update: Update): void {
  for (let j = first; j < end; j++) {
    for (let i = 0; i < across.count; i++) {
      for (let bottom = 0; bottom < grid.size; bottom += 4) {
        for (let left = 0; left < grid.size; left += 4) applyToTile(grid, across, upwards, i, j, left, bottom, update);
      }
    }
  }
}
