// Triangular sweeps with a matrix that is split as L + D + U, for Gauss-Seidel smoothing and incomplete LU.
import { Doubles, Ints } from "../arrays";
import { Csr, rowProduct } from "../sparse/csr";

/** Copies the entries left and right of the diagonal, in rows [first, end), to `lower` and `upper`. */
export function splitRows(first: i32, end: i32, matrix: Csr, lower: Csr, upper: Csr): void {
  const columns = matrix.columns;
  let below = lower.rowStart[first];
  let above = upper.rowStart[first];
  for (let row = first; row < end; row++) {
    for (let entry = matrix.rowStart[row], last = matrix.rowStart[row + 1]; entry < last; entry++) {
      // Both copies are written and one is kept, because the columns may come in any order.
      const column = columns[entry];
      const value = matrix.values[entry];
      lower.columns[below] = upper.columns[above] = column;
      lower.values[below] = upper.values[above] = value;
      below += i32(column < row) & i32(value != 0);
      above += i32(column > row) & i32(value != 0);
    }
    lower.rowStart[row + 1] = below;
    upper.rowStart[row + 1] = above;
  }
}

/** Replaces each entry by its reciprocal. Returns the first for which that is not finite, or -1. */
export function invertEntries(size: i32, values: Doubles): i32 {
  for (let index = 0; index < size; index++) {
    const reciprocal = 1 / values[index];
    if (!isFinite(reciprocal) || reciprocal == 0) return index;
    values[index] = reciprocal;
  }
  return -1;
}

/** solution = (D + L)^-1 rhs: a forward Gauss-Seidel sweep from zero. */
export function solveLower(lower: Csr, inverseDiagonal: Doubles, rhs: Doubles, solution: Doubles): void {
  const rowStart = lower.rowStart;
  const columns = lower.columns;
  const values = lower.values;
  for (let row = 0, size = lower.size; row < size; row++) {
    solution[row] =
      (rhs[row] - rowProduct(rowStart[row], rowStart[row + 1], columns, values, solution)) * inverseDiagonal[row];
  }
}

/** vector = (D + U)^-1 D vector. */
export function solveUpper(upper: Csr, inverseDiagonal: Doubles, vector: Doubles): void {
  const rowStart = upper.rowStart;
  for (let row = upper.size - 1; row >= 0; row--) {
    vector[row] -=
      rowProduct(rowStart[row], rowStart[row + 1], upper.columns, upper.values, vector) * inverseDiagonal[row];
  }
}

/** A backward Gauss-Seidel sweep. */
export function sweepBack(lower: Csr, upper: Csr, inverseDiagonal: Doubles, rhs: Doubles, solution: Doubles): void {
  const lowerStart = lower.rowStart;
  const upperStart = upper.rowStart;
  for (let row = lower.size - 1; row >= 0; row--) {
    const old = rhs[row] - rowProduct(lowerStart[row], lowerStart[row + 1], lower.columns, lower.values, solution);
    const fresh = rowProduct(upperStart[row], upperStart[row + 1], upper.columns, upper.values, solution);
    solution[row] = (old - fresh) * inverseDiagonal[row];
  }
}

/** coarse += P^T r, where r = -U solution is the residual that `solveLower` leaves. */
export function restrictResidual(upper: Csr, solution: Doubles, interpolation: Csr, coarse: Doubles): void {
  const rowStart = upper.rowStart;
  const parentStart = interpolation.rowStart;
  const parents = interpolation.columns;
  const weights = interpolation.values;
  for (let row = 0, size = upper.size; row < size; row++) {
    const excess = rowProduct(rowStart[row], rowStart[row + 1], upper.columns, upper.values, solution);
    for (let entry = parentStart[row], end = parentStart[row + 1]; entry < end; entry++) {
      const parent = coarse.from(parents[entry]);
      parent[0] -= weights[entry] * excess;
    }
  }
}

/** target += A vector. */
export function addProductTo(matrix: Csr, vector: Doubles, target: Doubles): void {
  const rowStart = matrix.rowStart;
  const columns = matrix.columns;
  const values = matrix.values;
  for (let row = 0, size = matrix.size; row < size; row++) {
    target[row] += rowProduct(rowStart[row], rowStart[row + 1], columns, values, vector);
  }
}

/**
 * Incomplete LU without fill, in place, on rows [first, end): the matrix becomes L + D + U with A close to
 * (D + L) D^-1 (D + U) (Saad, "Iterative Methods for Sparse Linear Systems"). `place` is scratch, -1 at first.
 */
export function factorIncomplete(first: i32, end: i32, matrix: Csr, diagonal: Doubles, place: Ints): void {
  const columns = matrix.columns;
  const values = matrix.values;
  for (let row = first; row < end; row++) {
    const start = matrix.rowStart[row];
    const last = matrix.rowStart[row + 1];
    for (let entry = start; entry < last; entry++) place[columns[entry]] = entry;
    for (let entry = start; entry < last && columns[entry] < row; entry++) {
      const pivot = columns[entry];
      const multiplier = values[entry] / diagonal[pivot];
      const pivotStart = matrix.rowStart[pivot];
      for (let other = matrix.rowStart[pivot + 1] - 1; other >= pivotStart && columns[other] > pivot; other--) {
        const target = place[columns[other]];
        if (target >= start) values[target] -= multiplier * values[other];
      }
    }
    diagonal[row] = place[row] >= start ? values[place[row]] : 0;
  }
}
