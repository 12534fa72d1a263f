// What all direct solvers share: the test for a singular matrix, and iterative refinement.
import { type Doubles, withScope } from "../../bindings/blocks.js";
import * as kernels from "../../bindings/generated/kernels.js";
import { type Csr, Residual } from "../../bindings/generated/kernels.js";
import { CovolumeError } from "../errors/error.js";
import { copyOf, norm, patternless } from "./storage.js";

/** A factorisation in WASM memory, alive as long as the scope that it was made in. */
export interface Inverse {
  readonly size: number;
  /** Brings each row of the matrix to about unit size. */
  readonly rowScale: Doubles;
  /** Replaces the right-hand sides, stored one after another, by the solutions. */
  apply(vectors: Doubles): void;
}

/** A matrix, or the half of a symmetric one that `keepHalf` leaves. */
export type Stored = Csr & { readonly isHalf?: boolean };

export function singular(detail: string): CovolumeError {
  return new CovolumeError("singular", `The matrix is singular: ${detail}.`);
}

/** Rounding leaves a singular matrix with a pivot below this, once it is scaled. So do some regular ones. */
export const SUSPECT_PIVOT = 1e-7;

/** With a larger condition number a solution has no digit that can be trusted. */
const MOST_CONDITION = 2e14;

/** Refuses a matrix that is singular to working precision, as two steps of inverse iteration on its scaled form show. */
export function requireRegular(inverse: Inverse, columnScale: Doubles): void {
  withScope((scope) => {
    const vector = patternless(scope, inverse.size);
    const rowScale = inverse.rowScale.copy();
    const solutionScale = columnScale.copy();
    for (let step = 0; step < 2; step++) {
      const before = norm(vector);
      vector.view.forEach((value, index, entries) => (entries[index] = value / before / rowScale[index]));
      inverse.apply(vector);
      vector.view.forEach((value, index, entries) => (entries[index] = value / solutionScale[index]));
      const growth = norm(vector);
      if (growth < MOST_CONDITION) continue;
      throw singular(`its condition number is above ${MOST_CONDITION.toExponential()}, even after scaling`);
    }
  });
}

export function overflow(): CovolumeError {
  return singular("the solution is too large to represent. Check the equations and their units");
}

/** A backward error of a few roundings, which refinement cannot improve. */
const GOOD_ERROR = 16 * Number.EPSILON;
const MOST_ERROR = 1e-11;
const MOST_STEPS = 10;

export interface Accuracy {
  /** |rhs - A solution| / |rhs|, in the Euclidean norm. */
  readonly residual: number;
  readonly iterations: number;
}

/**
 * Writes rhs - A solution to `residual`, and measures it against the terms |A| |solution| + |rhs|: row by row, and as a
 * whole with the rows weighted. `terms` is the largest of those. All are Infinity if the solution is not finite.
 * `excess` gets the part of the residual that rounding does not explain.
 */
export function backwardError(
  matrix: Stored,
  solution: Doubles,
  rhs: Doubles,
  weights: Doubles,
  residual: Doubles,
  excess: Doubles,
): { componentwise: number; normwise: number; terms: number } {
  return withScope((scope) => {
    const measures = scope.doubles(Residual.Count);
    const isFinite = kernels.computeResidual(
      matrix,
      matrix.isHalf ?? false,
      solution,
      rhs,
      weights,
      residual,
      excess,
      measures,
    );
    if (!isFinite) return { componentwise: Infinity, normwise: Infinity, terms: Infinity };
    const { view } = measures;
    const terms = view[Residual.LargestTerms];
    return { componentwise: view[Residual.Componentwise], normwise: view[Residual.Largest] / (terms || 1), terms };
  });
}

/**
 * Improves `solution` until its backward error is at the level of rounding, and refuses it if that fails (Arioli,
 * Demmel and Duff, "Solving sparse linear systems with sparse backward error").
 */
export function refine(matrix: Stored, inverse: Inverse, rhs: Doubles, solution: Doubles): Accuracy {
  return withScope((scope) => {
    const residual = scope.rawDoubles(matrix.size);
    const excess = scope.rawDoubles(matrix.size);
    for (let iterations = 0, previous = Infinity; ; iterations++) {
      const { normwise, componentwise: error } = backwardError(
        matrix,
        solution,
        rhs,
        inverse.rowScale,
        residual,
        excess,
      );
      if (!Number.isFinite(error)) throw overflow();
      if (error <= GOOD_ERROR || error > previous / 2 || iterations === MOST_STEPS) {
        if (normwise <= MOST_ERROR) return { residual: error === 0 ? 0 : norm(residual) / norm(rhs), iterations };
        throw singular(`the backward error stays at ${normwise.toExponential(1)}, so no solution can be trusted`);
      }
      previous = error;
      inverse.apply(residual);
      kernels.combine(matrix.size, solution, 1, solution, 1, residual);
    }
  });
}

/** Solves for right-hand sides that are stored one after another, in place, and checks each solution. */
export function solveRefined(matrix: Stored, inverse: Inverse, vectors: Doubles): Accuracy {
  return withScope((scope) => {
    const rhs = copyOf(scope, vectors);
    inverse.apply(vectors);
    let accuracy = { residual: 0, iterations: 0 };
    for (let start = 0; start < vectors.length; start += matrix.size) {
      accuracy = refine(matrix, inverse, rhs.part(start, matrix.size), vectors.part(start, matrix.size));
    }
    return accuracy;
  });
}

/** The backward error and the relative residual of one solve without refinement, for a solution that has no pattern. */
export function tryOut(matrix: Csr, inverse: Inverse): { error: number; residual: number } {
  return withScope((scope) => {
    const solution = patternless(scope, matrix.size);
    const [rhs, residual, excess] = [0, 1, 2].map(() => scope.rawDoubles(matrix.size));
    kernels.multiply(matrix, solution, rhs, solution);
    solution.view.set(rhs.view);
    inverse.apply(solution);
    const { componentwise } = backwardError(matrix, solution, rhs, inverse.rowScale, residual, excess);
    return { error: componentwise, residual: norm(residual) / norm(rhs) };
  });
}
