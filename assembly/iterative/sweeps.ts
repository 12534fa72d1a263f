// Triangular sweeps with a matrix that is split as L + D + U, for Gauss-Seidel smoothing and incomplete LU.
import { addProduct, Doubles, Ints, laneSum } from "../arrays";
import { Csr, rowProduct } from "../sparse/csr";

/** The entries to one side of a diagonal. Row i has those from `starts[i]` up to `ends[i]`. */
@unmanaged
export class Triangle {
  size!: i32;
  starts!: Ints;
  ends!: Ints;
  columns!: Ints;
  values!: Doubles;
}

/** For rows [first, end), which must have one, the place of the diagonal and that after it. */
export function findDiagonal(first: i32, end: i32, matrix: Csr, places: Ints, after: Ints): void {
  for (let row = first; row < end; row++) {
    let entry = matrix.rowStart[row];
    while (matrix.columns[entry] < row) entry++;
    places[row] = entry;
    after[row] = entry + 1;
  }
}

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
export function solveLower(lower: Triangle, inverseDiagonal: Doubles, rhs: Doubles, solution: Doubles): void {
  const starts = lower.starts;
  const ends = lower.ends;
  const columns = lower.columns;
  const values = lower.values;
  for (let row = 0, size = lower.size; row < size; row++) {
    // The last entry mostly waits for the row before, so all else is done first.
    const last = ends[row] - 1;
    const inverse = inverseDiagonal[row];
    const early = (rhs[row] - rowProduct(starts[row], last, columns, values, solution)) * inverse;
    solution[row] = last < starts[row] ? early : early - values[last] * inverse * solution[columns[last]];
  }
}

/** `rowProduct` from the other end, so that a backward sweep reads its matrix as one stream. @inline */
function rowProductBack(start: i32, end: i32, columns: Ints, values: Doubles, vector: Doubles): f64 {
  let pairs = f64x2.splat(0);
  for (end -= 2; end >= start; end -= 2) {
    const two = columns.from(end);
    pairs = addProduct(pairs, values.pair(end), vector.two(two[0], two[1]));
  }
  return end + 1 == start ? laneSum(pairs) + values[start] * vector[columns[start]] : laneSum(pairs);
}

/** vector = (D + U)^-1 D vector. */
export function solveUpper(upper: Triangle, inverseDiagonal: Doubles, vector: Doubles): void {
  for (let row = upper.size - 1; row >= 0; row--)
    vector[row] -=
      rowProductBack(upper.starts[row], upper.ends[row], upper.columns, upper.values, vector) * inverseDiagonal[row];
}

/** A backward Gauss-Seidel sweep. */
export function sweepBack(
  lower: Triangle,
  upper: Triangle,
  inverseDiagonal: Doubles,
  rhs: Doubles,
  solution: Doubles,
): void {
  const columns = upper.columns;
  const values = upper.values;
  for (let row = lower.size - 1; row >= 0; row--) {
    const first = upper.starts[row];
    const end = upper.ends[row];
    const inverse = inverseDiagonal[row];
    const fresh = first < end ? rowProductBack(first + 1, end, columns, values, solution) : 0;
    const old = rowProductBack(lower.starts[row], lower.ends[row], lower.columns, lower.values, solution);
    const early = (rhs[row] - old - fresh) * inverse;
    solution[row] = first < end ? early - values[first] * inverse * solution[columns[first]] : early;
  }
}

/** coarse += P^T r, where r = -U solution is the residual that `solveLower` leaves. */
export function restrictResidual(upper: Triangle, solution: Doubles, interpolation: Csr, coarse: Doubles): void {
  const parentStart = interpolation.rowStart;
  const parents = interpolation.columns;
  const weights = interpolation.values;
  for (let row = 0, size = upper.size; row < size; row++) {
    const excess = rowProduct(upper.starts[row], upper.ends[row], upper.columns, upper.values, solution);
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
