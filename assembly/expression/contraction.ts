// The instructions that add element matrices and vectors to the global ones.
import { addProduct, Doubles, Ints } from "../arrays";
import { Contraction, doubles, ints } from "./code";

/** Where `column` first appears in `columns`, which must hold it. @inline */
function findColumn(columns: Ints, column: i32): i32 {
  const wanted = i32x4.splat(column);
  let offset = 0;
  let found: i32;
  while (true) {
    const eight = columns.from(offset);
    found = i16x8.bitmask(i16x8.narrow_i32x4_s(i32x4.eq(eight.four(0), wanted), i32x4.eq(eight.four(4), wanted)));
    if (found) break;
    offset += 8;
  }
  return offset + ctz(found);
}

/** One row of a small element matrix, whose entries the program has computed. */
export function addToMatrix(words: Ints, length: i32, lanes: i32): void {
  const rowStart = ints(words, 0);
  const columns = ints(words, 1);
  const values = doubles(words, 2);
  const rows = ints(words, 3);
  for (let lane = 0; lane < lanes; lane++) {
    const start = rowStart[rows[lane]];
    const rowColumns = columns.from(start);
    const rowValues = values.from(start);
    for (let pair = 4; pair < length; pair += 2) {
      const entry = rowValues.from(findColumn(rowColumns, ints(words, pair)[lane]));
      entry[0] += doubles(words, pair + 1)[lane];
    }
  }
}

/** target = the sum of weights[k] times row places[k] of `table`, whose rows have `width` entries. */
function combineRows(target: Doubles, width: i32, table: Doubles, count: i32, places: Ints, weights: Doubles): void {
  for (let column = 0; column < width; column += Contraction.Width) {
    let sum0 = f64x2.splat(0);
    let sum1 = sum0;
    let sum2 = sum0;
    let sum3 = sum0;
    for (let index = 0; index < count; index++) {
      const row = table.from(places[index] * width + column);
      const weight = weights.twice(index);
      sum0 = addProduct(sum0, weight, row.pair(0));
      sum1 = addProduct(sum1, weight, row.pair(2));
      sum2 = addProduct(sum2, weight, row.pair(4));
      sum3 = addProduct(sum3, weight, row.pair(6));
    }
    const to = target.from(column);
    to.setPair(0, sum0);
    to.setPair(2, sum1);
    to.setPair(4, sum2);
    to.setPair(6, sum3);
  }
}

/**
 * A large element matrix, K = sum_p test_p (x) g_p with g_p = sum_f coefficient_pf trial_pf, one cell at a time and with
 * the columns across the SIMD lanes.
 *
 *     layout   the numbers of rows, columns, products and trials; for each product, how many factors it has, and their
 *              trials; then for each row, how many products test it, and which
 *     numbers  the values of each trial, padded; then the test weights, in the order of the layout
 *     scratch  g_p for each product, and one row of K
 */
export function addProducts(words: Ints, lanes: i32): void {
  const rowStart = ints(words, 0);
  const layout = ints(words, 3);
  const rowCount = layout[0];
  const columnCount = layout[1];
  const productCount = layout[2];
  const width = (columnCount + Contraction.Width - 1) & -Contraction.Width;
  const trials = doubles(words, 4);
  const combined = doubles(words, 5);
  const entries = combined.from(productCount * width);
  const rows = words.from(6);
  const columns = rows.from(rowCount);
  const coefficients = columns.from(columnCount);

  for (let lane = 0; lane < lanes; lane++) {
    combined.clear(productCount * width);
    let factors = layout.from(4);
    let next = 0;
    for (let product = 0; product < productCount; product++) {
      const sum = combined.from(product * width);
      for (let factor = 1; factor <= factors[0]; factor++) {
        const coefficient = doubles(coefficients, next++).twice(lane);
        const trial = trials.from(factors[factor] * width);
        for (let column = 0; column < width; column += 2)
          sum.setPair(column, addProduct(sum.pair(column), coefficient, trial.pair(column)));
      }
      factors = factors.from(factors[0] + 1);
    }

    let tests = factors;
    let weights = trials.from(layout[3] * width);
    for (let row = 0; row < rowCount; row++) {
      const count = tests[0];
      combineRows(entries, width, combined, count, tests.from(1), weights);
      tests = tests.from(count + 1);
      weights = weights.from(count);
      const start = rowStart[ints(rows, row)[lane]];
      const pattern = ints(words, 1).from(start);
      const values = doubles(words, 2).from(start);
      for (let column = 0; column < columnCount; column++) {
        const entry = values.from(findColumn(pattern, ints(columns, column)[lane]));
        entry[0] += entries[column];
      }
    }
  }
}

/** A large element vector, r_i = sum_q test_qi quantity_q, with cells across the SIMD lanes. Its rows are laid out likewise. */
export function addSums(words: Ints, lanes: i32): void {
  const table = doubles(words, 0);
  const rowCount = words[1];
  const quantities = words.from(4 + rowCount);
  let tests = ints(words, 2);
  let weights = doubles(words, 3);
  for (let row = 0; row < rowCount; row++) {
    const count = tests[0];
    const places = ints(words, 4 + row);
    for (let lane = 0; lane < lanes; lane += 4) {
      let low = f64x2.splat(0);
      let high = low;
      for (let index = 0; index < count; index++) {
        const quantity = doubles(quantities, tests[index + 1]).from(lane);
        low = addProduct(low, weights.twice(index), quantity.pair(0));
        high = addProduct(high, weights.twice(index), quantity.pair(2));
      }
      table[places[lane]] += f64x2.extract_lane(low, 0);
      if (lane + 1 < lanes) table[places[lane + 1]] += f64x2.extract_lane(low, 1);
      if (lane + 2 < lanes) table[places[lane + 2]] += f64x2.extract_lane(high, 0);
      if (lane + 3 < lanes) table[places[lane + 3]] += f64x2.extract_lane(high, 1);
    }
    tests = tests.from(count + 1);
    weights = weights.from(count);
  }
}
