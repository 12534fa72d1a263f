// Small dense matrices, given as lists of rows.
import { withScope } from "../../bindings/blocks.js";
import { diagonalise, tridiagonalise } from "../../bindings/generated/kernels.js";
import { CovolumeError } from "../errors/error.js";
import { check, checkNumbers, invalid, list } from "../errors/validate.js";
import { type Factorization, factorize } from "./factorize.js";
import { SparseMatrix } from "./matrix.js";
import type { Vector } from "./transfer.js";

function flatten(given: unknown, field: string): { size: number; values: Float64Array } {
  const rows = check(list, given, field);
  if (rows.length === 0) throw invalid(field, "must have at least one row", rows);
  const checked = Array.from(rows, (row, index) => checkNumbers(row, `${field}[${index}]`, rows.length));
  const values = new Float64Array(rows.length ** 2);
  checked.forEach((row, index) => values.set(row, index * rows.length));
  return { size: rows.length, values };
}

/** LU with scaling, pivoting and refinement. A dense matrix is a sparse one with a single front. */
export function factorizeDense(rows: readonly Vector[]): Factorization {
  const { size, values } = flatten(rows, "rows");
  const rowStart = new Int32Array(size + 1).map((_, row) => row * size);
  const columns = new Int32Array(values.length).map((_, entry) => entry % size);
  return factorize(new SparseMatrix(size, rowStart, columns, values), { kind: "lu" });
}

/** Solves by LU with partial pivoting, for one right-hand side or a list of them. */
export function solveDense(rows: readonly Vector[], rhs: Vector): Float64Array;
export function solveDense(rows: readonly Vector[], rhs: readonly Vector[]): Float64Array[];
export function solveDense(rows: readonly Vector[], rhs: Vector | readonly Vector[]): Float64Array | Float64Array[] {
  const factors = factorizeDense(rows);
  try {
    return factors.solve(rhs as Vector);
  } finally {
    factors.dispose();
  }
}

/** The eigenvalues and eigenvectors of a symmetric matrix. */
export interface Eigensystem {
  /** Ascending. */
  readonly values: Float64Array;
  /** Orthonormal; `vectors[k]` belongs to `values[k]`. */
  readonly vectors: Float64Array[];
}

/** All eigenvalues and eigenvectors of a symmetric matrix. */
export function symmetricEigen(rows: readonly Vector[]): Eigensystem {
  const { size, values } = flatten(rows, "rows");
  const scale = values.reduce((most, value) => Math.max(most, Math.abs(value)), 0) || 1;
  const scaled = values.map((value, entry) => {
    const row = Math.floor(entry / size);
    const column = entry % size;
    const mirrored = values[column * size + row];
    if (Math.abs(value - mirrored) <= 1e-12 * scale) return (value / scale + mirrored / scale) / 2;
    throw invalid(
      `rows[${row}][${column}]`,
      `must equal rows[${column}][${row}], ${mirrored}, in a symmetric matrix`,
      value,
    );
  });
  return withScope((scope) => {
    const matrix = scope.doubles(scaled);
    const vectors = scope.doubles(size * size);
    const [diagonal, beside, work] = [0, 1, 2].map(() => scope.doubles(size));
    for (let row = 0, view = vectors.view; row < size; row++) view[row * (size + 1)] = 1;
    tridiagonalise(size, matrix, vectors, diagonal, beside, work);
    if (!diagonalise(size, diagonal, beside, vectors, size))
      throw new CovolumeError("not-converged", "The eigenvalues did not converge.");
    const found = diagonal.copy();
    const order = [...found.keys()].sort((a, b) => found[a] - found[b]);
    return {
      values: Float64Array.from(order, (k) => scale * found[k]),
      vectors: order.map((k) => vectors.part(k * size, size).copy()),
    };
  });
}
