// Preconditioners made of a matrix's own diagonal and triangles.
import { type Doubles, inRanges, type Scope, withScope } from "../../bindings/blocks.js";
import * as kernels from "../../bindings/generated/kernels.js";
import type { Csr, Triangle } from "../../bindings/generated/kernels.js";
import { CovolumeError } from "../errors/error.js";
import { allocateMatrix, copyOf, countEntries, diagonalOf, trimMatrix, unset } from "./storage.js";

/** Writes an approximation of A^-1 residual to `result`, and leaves `residual` as it is. */
export type Preconditioner = (residual: Doubles, result: Doubles) => void;

export interface Splitting {
  readonly lower: Triangle;
  readonly upper: Triangle;
  readonly inverseDiagonal: Doubles;
}

/** Inverts the pivots in place. */
export function inverted(pivots: Doubles): Doubles {
  const row = kernels.invertEntries(pivots.length, pivots);
  if (row < 0) return pivots;
  throw new CovolumeError(
    "not-converged",
    `The preconditioner has no usable pivot in row ${row}. Use a direct solver, which pivots, or no preconditioner.`,
  );
}

/** Takes over `diagonal`. */
export function split(scope: Scope, matrix: Csr, diagonal: Doubles): Splitting {
  const [lower, upper] = [0, 1].map(() => allocateMatrix(scope, matrix.size, countEntries(matrix)));
  inRanges(matrix.size, (first, end) => kernels.splitRows(first, end, matrix, lower, upper));
  const triangleOf = (part: Csr): Triangle => ({
    ...trimMatrix(part),
    starts: part.rowStart,
    ends: part.rowStart.part(1),
  });
  return { lower: triangleOf(lower), upper: triangleOf(upper), inverseDiagonal: inverted(diagonal) };
}

/** The same without a copy, for a matrix whose columns ascend, and which stays as it is. */
export function splitInPlace(scope: Scope, matrix: Csr, diagonal: Doubles): Splitting {
  const inverseDiagonal = inverted(diagonal);
  const ends = scope.rawInts(matrix.size);
  const starts = scope.rawInts(matrix.size);
  inRanges(matrix.size, (first, end) => kernels.findDiagonal(first, end, matrix, ends, starts));
  return {
    lower: { ...matrix, starts: matrix.rowStart, ends },
    upper: { ...matrix, starts, ends: matrix.rowStart.part(1) },
    inverseDiagonal,
  };
}

export function identity(): Preconditioner {
  return (residual, result) => result.view.set(residual.view);
}

export function jacobi(scope: Scope, matrix: Csr): Preconditioner {
  const inverseDiagonal = inverted(diagonalOf(scope, matrix));
  return (residual, result) => kernels.multiplyEntries(matrix.size, result, residual, inverseDiagonal);
}

export function incompleteLu(scope: Scope, matrix: Csr): Preconditioner {
  const { lower, upper, inverseDiagonal } = withScope((scratch) => {
    const factors = { ...matrix, values: copyOf(scratch, matrix.values) };
    const pivots = scope.rawDoubles(matrix.size);
    const place = unset(scratch.rawInts(matrix.size));
    inRanges(matrix.size, (first, end) => kernels.factorIncomplete(first, end, factors, pivots, place));
    return split(scope, factors, pivots);
  });
  return (residual, result) => {
    kernels.solveLower(lower, inverseDiagonal, residual, result);
    kernels.solveUpper(upper, inverseDiagonal, result);
  };
}
