// Test matrices, and plain reference code to check the solvers against.
import { fromTriplets, type SparseMatrix } from "covolume/linalg";

export type Entry = [row: number, column: number, value: number];

export function fromEntries(entries: Entry[], rowCount?: number) {
  const [rows, columns, values] = [0, 1, 2].map((part) => entries.map((entry) => entry[part]));
  return fromTriplets({ rows, columns, values, rowCount });
}

export function entriesOf({ rowCount, rowStart, columns, values }: SparseMatrix) {
  const entries: Entry[] = [];
  for (let row = 0; row < rowCount; row++) {
    for (let k = rowStart[row]; k < rowStart[row + 1]; k++) entries.push([row, columns[k], values[k]]);
  }
  return entries;
}

export function toDense(matrix: SparseMatrix) {
  const rows = Array.from({ length: matrix.rowCount }, () => new Array<number>(matrix.columnCount).fill(0));
  for (const [row, column, value] of entriesOf(matrix)) rows[row][column] += value;
  return rows;
}

export const fromDense = (rows: number[][]) =>
  fromEntries(
    rows.flatMap((row, i) => row.flatMap((value, j): Entry[] => (value === 0 ? [] : [[i, j, value]]))),
    rows.length,
  );

/** The Laplacian on a grid with zero values around it. `conductance` is that of the link between two positions. */
export function laplacian(sizes: number[], conductance: (middle: number[], axis: number) => number = () => 1) {
  const count = sizes.reduce((product, size) => product * size);
  const strides = sizes.map((_, axis) => sizes.slice(0, axis).reduce((product, size) => product * size, 1));
  const coordinates = sizes.map((size, axis) =>
    new Float64Array(count).map((_, k) => Math.floor(k / strides[axis]) % size),
  );
  const entries: Entry[] = [];
  for (let row = 0; row < count; row++) {
    const position = coordinates.map((axis) => axis[row]);
    sizes.forEach((size, axis) => {
      for (const step of [-1, 1]) {
        const link = conductance(position.with(axis, position[axis] + step / 2), axis);
        entries.push([row, row, link]);
        if (position[axis] + step >= 0 && position[axis] + step < size)
          entries.push([row, row + step * strides[axis], -link]);
      }
    });
  }
  return { matrix: fromEntries(entries), coordinates };
}

/** Gaussian elimination with partial pivoting. */
export function referenceSolve(rows: number[][], rhs: ArrayLike<number>) {
  const table = rows.map((row, index) => [...row, rhs[index]]);
  const size = rows.length;
  for (let step = 0; step < size; step++) {
    const best = table.reduce(
      (chosen, row, index) => (index > step && Math.abs(row[step]) > Math.abs(table[chosen][step]) ? index : chosen),
      step,
    );
    [table[step], table[best]] = [table[best], table[step]];
    for (const row of table.slice(step + 1)) {
      const factor = row[step] / table[step][step];
      for (let column = step; column <= size; column++) row[column] -= factor * table[step][column];
    }
  }
  const solution = new Array<number>(size).fill(0);
  for (let row = size - 1; row >= 0; row--) {
    solution[row] =
      (table[row][size] - solution.reduce((sum, value, column) => sum + value * table[row][column], 0)) /
      table[row][row];
  }
  return solution;
}

/** The largest residual over the largest |A| |x| + |b|, with each row scaled to unit size. */
export function backwardError(
  { rowCount, rowStart, columns, values }: SparseMatrix,
  solution: ArrayLike<number>,
  rhs: ArrayLike<number>,
) {
  let residual = 0;
  let terms = 0;
  for (let row = 0; row < rowCount; row++) {
    let sum = rhs[row];
    let size = Math.abs(rhs[row]);
    let largest = 0;
    for (let k = rowStart[row]; k < rowStart[row + 1]; k++) {
      sum -= values[k] * solution[columns[k]];
      size += Math.abs(values[k] * solution[columns[k]]);
      largest = Math.max(largest, Math.abs(values[k]));
    }
    residual = Math.max(residual, Math.abs(sum) / largest);
    terms = Math.max(terms, size / largest);
  }
  return residual / terms;
}

export const randomVector = (size: number, random: () => number) => new Float64Array(size).map(() => 2 * random() - 1);

/** The largest difference over the largest entry of `expected`. */
export function relativeDistance(actual: ArrayLike<number>, expected: ArrayLike<number>) {
  const largest = (values: number[]) => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  return largest(Array.from(expected, (value, index) => value - actual[index])) / largest(Array.from(expected));
}
