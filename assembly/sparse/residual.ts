import { Doubles, Ints, larger } from "../arrays";
import { Csr } from "./csr";

/** What `computeResidual` measures. The terms of a row are |A| |solution| + |rhs|. */
export const enum Residual {
  /** The largest residual, and the largest terms, with each row weighted. Their ratio is the backward error. */
  Largest,
  LargestTerms,
  /** The largest ratio of a row's residual to its own terms. */
  Componentwise,
  Count,
}

/** Keeps, of each two mirrored entries, the one in the row that is eliminated first. That is all that Cholesky reads. */
export function keepHalf(matrix: Csr, position: Ints): void {
  const columns = matrix.columns;
  const values = matrix.values;
  let kept = 0;
  for (let row = 0, entry = 0; row < matrix.size; row++) {
    for (const end = matrix.rowStart[row + 1], step = position[row]; entry < end; entry++) {
      const column = (columns[kept] = columns[entry]);
      values[kept] = values[entry];
      kept += i32(position[column] >= step);
    }
    matrix.rowStart[row + 1] = kept;
  }
}

/** The product with the half that `keepHalf` dropped, and the sums of the magnitudes of its terms. */
function multiplyMirrored(matrix: Csr, vector: Doubles, products: Doubles, terms: Doubles): void {
  products.clear(matrix.size);
  terms.clear(matrix.size);
  for (let row = 0; row < matrix.size; row++) {
    for (let entry = matrix.rowStart[row], end = matrix.rowStart[row + 1]; entry < end; entry++) {
      const column = matrix.columns[entry];
      if (column == row) continue;
      const term = matrix.values[entry] * vector[row];
      products[column] += term;
      terms[column] += abs(term);
    }
  }
}

/** Rounding alone may leave this share of its terms in the residual of a row. */
const ROUNDING: f64 = 4 * f64.EPSILON;

/**
 * residual = rhs - A solution. `excess` gets the magnitudes of that beyond rounding. If `isHalf`, the matrix is what
 * `keepHalf` left. Returns whether all is finite.
 */
export function computeResidual(
  matrix: Csr,
  isHalf: bool,
  solution: Doubles,
  rhs: Doubles,
  weights: Doubles,
  residual: Doubles,
  excess: Doubles,
  measures: Doubles,
): bool {
  if (isHalf) multiplyMirrored(matrix, solution, residual, excess);
  const columns = matrix.columns;
  const values = matrix.values;
  let largest: f64 = 0;
  let largestTerms: f64 = 0;
  let componentwise: f64 = 0;
  for (let row = 0; row < matrix.size; row++) {
    let product = isHalf ? residual[row] : 0;
    let terms = abs(rhs[row]) + (isHalf ? excess[row] : 0);
    for (let entry = matrix.rowStart[row], end = matrix.rowStart[row + 1]; entry < end; entry++) {
      const term = values[entry] * solution[columns[entry]];
      product += term;
      terms += abs(term);
    }
    const size = abs(rhs[row] - product);
    excess[row] = larger(0, size - ROUNDING * terms);
    residual[row] = rhs[row] - product;
    if (!isFinite(terms)) return false;
    largest = larger(largest, weights[row] * size);
    largestTerms = larger(largestTerms, weights[row] * terms);
    if (size > componentwise * terms) componentwise = size / terms;
  }
  measures[Residual.Largest] = largest;
  measures[Residual.LargestTerms] = largestTerms;
  measures[Residual.Componentwise] = componentwise;
  return true;
}
