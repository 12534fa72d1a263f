// What all direct solvers share: the test for a singular matrix, and iterative refinement.
import { type Doubles, withScope } from "../../bindings/blocks.js";
import * as kernels from "../../bindings/generated/kernels.js";
import type { Csr } from "../../bindings/generated/kernels.js";
import { CovolumeError } from "../errors/error.js";
import { copyOf, norm } from "./storage.js";

/** A factorisation in WASM memory, alive as long as the scope that it was made in. */
export interface Inverse {
  readonly size: number;
  /** Brings each row of the matrix to about unit size. */
  readonly rowScale: Doubles;
  /** Replaces the right-hand sides, stored one after another, by the solutions. */
  apply(vectors: Doubles): void;
}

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
    const vector = scope.rawDoubles(inverse.size);
    const [view, rows, columns] = [vector.view, inverse.rowScale.view, columnScale.view];
    // Any start without a pattern will do.
    for (let index = 0; index < view.length; index++) view[index] = 1 + Math.sin(index * index + 1);
    const [rowScale, solutionScale] = [rows.slice(), columns.slice()];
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
const GOOD_ERROR = 8 * Number.EPSILON;
const MOST_ERROR = 1e-11;
const MOST_STEPS = 10;

export interface Accuracy {
  /** |rhs - A solution| / |rhs|, in the Euclidean norm. */
  readonly residual: number;
  readonly iterations: number;
}

/**
 * Improves `solution` until its backward error is at the level of rounding, and refuses it if that fails (Arioli,
 * Demmel and Duff, "Solving sparse linear systems with sparse backward error").
 */
export function refine(matrix: Csr, inverse: Inverse, rhs: Doubles, solution: Doubles): Accuracy {
  return withScope((scope) => {
    const residual = scope.rawDoubles(matrix.size);
    for (let iterations = 0, previous = Infinity; ; iterations++) {
      const error = kernels.computeResidual(matrix, solution, rhs, inverse.rowScale, residual);
      if (!Number.isFinite(error)) throw overflow();
      if (error <= GOOD_ERROR || error > previous / 2 || iterations === MOST_STEPS) {
        if (error <= MOST_ERROR) return { residual: error === 0 ? 0 : norm(residual) / norm(rhs), iterations };
        throw singular(`the backward error stays at ${error.toExponential(1)}, so no solution can be trusted`);
      }
      previous = error;
      inverse.apply(residual);
      kernels.combine(matrix.size, solution, 1, solution, 1, residual);
    }
  });
}

/** Solves for right-hand sides that are stored one after another, in place, and checks each solution. */
export function solveRefined(matrix: Csr, inverse: Inverse, vectors: Doubles): Accuracy {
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
