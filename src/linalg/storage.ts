// Sparse matrices in WASM memory.
import type { Doubles, Ints, Scope } from "../../bindings/blocks.js";
import * as kernels from "../../bindings/generated/kernels.js";
import type { Csr } from "../../bindings/generated/kernels.js";

/** A matrix with room for the given number of entries, and no content yet. */
export function allocateMatrix(scope: Scope, size: number, entries: number): Csr {
  return { size, rowStart: scope.ints(size + 1), columns: scope.rawInts(entries), values: scope.rawDoubles(entries) };
}

export function countEntries(matrix: Csr): number {
  return matrix.rowStart.view[matrix.size];
}

export function trimMatrix(matrix: Csr): Csr {
  matrix.columns.shrink(countEntries(matrix));
  matrix.values.shrink(countEntries(matrix));
  return matrix;
}

export function releaseMatrix({ rowStart, columns, values }: Csr): void {
  for (const block of [rowStart, columns, values]) block.release();
}

export function transposed(scope: Scope, matrix: Csr, columnCount = matrix.size): Csr {
  const result = allocateMatrix(scope, columnCount, countEntries(matrix));
  kernels.transpose(matrix, result);
  return result;
}

/** The same matrix with ascending columns and duplicates summed. The given one is released. */
export function canonical(scope: Scope, matrix: Csr, columnCount = matrix.size): Csr {
  const flipped = transposed(scope, matrix, columnCount);
  kernels.sumDuplicates(flipped);
  kernels.transpose(flipped, matrix);
  releaseMatrix(flipped);
  return trimMatrix(matrix);
}

export function diagonalOf(scope: Scope, matrix: Csr): Doubles {
  const diagonal = scope.rawDoubles(matrix.size);
  kernels.extractDiagonal(matrix, diagonal);
  return diagonal;
}

export function filled(scope: Scope, size: number, value: number): Doubles {
  const block = scope.rawDoubles(size);
  block.view.fill(value);
  return block;
}

/** Fills a block with -1. */
export function unset(block: Ints): Ints {
  block.view.fill(-1);
  return block;
}

/** A fixed vector without any pattern, so that it has a share of every eigenvector. */
export function patternless(scope: Scope, size: number): Doubles {
  const vector = scope.rawDoubles(size);
  for (let index = 0, state = 2463534242, view = vector.view; index < size; index++) {
    // Marsaglia's xorshift generator.
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    view[index] = 1 + state / 2 ** 31;
  }
  return vector;
}

export function copyOf(scope: Scope, vector: Doubles): Doubles {
  const copy = scope.rawDoubles(vector.length);
  copy.view.set(vector.view);
  return copy;
}

/** The sum of the magnitudes. */
export function oneNorm(values: Float64Array): number {
  return values.reduce((sum, value) => sum + Math.abs(value), 0);
}

/** The Euclidean norm, free of overflow and underflow. */
export function norm(vector: Doubles): number {
  const squared = kernels.dot(vector.length, vector, vector);
  if (squared > 1e-280 && squared < 1e280) return Math.sqrt(squared);
  const largest = kernels.largestMagnitude(vector.length, vector);
  if (largest === 0) return 0;
  return largest * Math.sqrt(vector.view.reduce((sum, value) => sum + (value / largest) ** 2, 0));
}

/** An asymmetry up to this, relative to the diagonal, is the rounding of an assembly. */
export const ROUNDING_ASYMMETRY = 1e-13;

export interface SymmetricPattern {
  readonly matrix: Csr & { readonly isHalf?: boolean };
  /** How unsymmetric its values are, relative to the diagonal. */
  readonly asymmetry: number;
}

/** The given matrix, or a copy with zeros added to make its pattern symmetric. */
export function withSymmetricPattern(scope: Scope, matrix: Csr): SymmetricPattern {
  const scratch = scope.child();
  const asymmetry = kernels.measureAsymmetry(matrix, diagonalOf(scratch, matrix), scratch.rawInts(matrix.size));
  scratch.release();
  if (asymmetry >= 0) return { matrix, asymmetry };
  const widened = allocateMatrix(scope, matrix.size, 2 * countEntries(matrix));
  kernels.widenPattern(matrix, transposed(scratch, matrix), widened);
  scratch.release();
  return withSymmetricPattern(scope, trimMatrix(widened));
}

/** The pattern must have the diagonal. */
export function addToDiagonal(matrix: Csr, amounts: Float64Array): void {
  const [rowStart, columns, values] = [matrix.rowStart, matrix.columns, matrix.values].map(({ view }) => view);
  amounts.forEach((amount, row) => (values[columns.indexOf(row, rowStart[row])] += amount));
}
