// Drives a Krylov method until the true residual is small, and refuses to return anything else.
import { type Doubles, withScope } from "../../bindings/blocks.js";
import * as kernels from "../../bindings/generated/kernels.js";
import type { Csr } from "../../bindings/generated/kernels.js";
import { CovolumeError } from "../errors/error.js";
import { type Accuracy, backwardError } from "./factor.js";
import type { Method } from "./krylov.js";
import type { OnFraction } from "./multifrontal.js";
import type { Preconditioner } from "./preconditioners.js";
import { norm } from "./storage.js";

export const DEFAULT_TOLERANCE = 1e-10;

export interface Iteration {
  readonly method: Method;
  readonly precondition: Preconditioner;
  readonly tolerance: number;
  readonly maxIterations: number;
  /** Give up after this many iterations in a row that do not gain a digit. */
  readonly patience?: number;
  readonly onFraction?: OnFraction;
  /** In place of the usual error. */
  readonly fail?: typeof stalled;
}

/**
 * The residual is also judged with each row scaled to unit size, or the rows of a poor conductor beside a good one would
 * go unnoticed. That measure may be this many times the tolerance.
 */
const SCALED_ALLOWANCE = 100;

function stalled(residual: number, iterations: number, tolerance: number): CovolumeError {
  const state = Number.isFinite(residual) ? `the relative residual is ${residual.toExponential(1)}` : "it has diverged";
  return new CovolumeError(
    "not-converged",
    `The iteration did not reach ${tolerance.toExponential()}: after ${iterations} iterations ${state}. ` +
      "Allow more with maxIterations, choose another method or preconditioner, or use a direct solver.",
  );
}

/** Improves `solution` until it solves the system to the tolerance, or as well as rounding allows. */
export function iterate(matrix: Csr, rhs: Doubles, solution: Doubles, iteration: Iteration): Accuracy {
  const { size } = matrix;
  const { tolerance, maxIterations, patience = Infinity, fail = stalled } = iteration;
  const rhsNorm = norm(rhs);
  if (rhsNorm === 0) {
    solution.view.fill(0);
    return { residual: 0, iterations: 0 };
  }
  return withScope((scope) => {
    const [rowScale, residual, correction] = [0, 1, 2].map(() => scope.rawDoubles(size));
    kernels.scaleRows(matrix, rowScale);
    const scaledNorm = (vector: Doubles): number => {
      kernels.multiplyEntries(size, correction, vector, rowScale);
      return norm(correction);
    };
    const scaledRhsNorm = scaledNorm(rhs);
    /** How many times too large a residual is. It may be `correction`, which this uses up. */
    const shortfall = (vector: Doubles): number =>
      Math.max(norm(vector) / rhsNorm, scaledNorm(vector) / scaledRhsNorm / SCALED_ALLOWANCE) / tolerance;
    let iterations = 0;
    let milestone = { relative: Infinity, iterations };
    const isSpent = (): boolean => iterations >= maxIterations || iterations - milestone.iterations >= patience;

    for (let before = -1; ;) {
      const isZero = before < 0 && kernels.largestMagnitude(size, solution) === 0;
      if (isZero) for (const vector of [residual, correction]) vector.view.set(rhs.view);
      const terms = isZero ? 0 : backwardError(matrix, solution, rhs, rowScale, residual, correction).terms;
      // On a singular system the solution can grow until its rounding hides the right-hand side.
      if (!(Number.EPSILON * terms < 1e-2 * scaledRhsNorm)) throw fail(Infinity, iterations, tolerance);
      const residualNorm = norm(residual);
      const relative = residualNorm / rhsNorm;
      // No iteration can remove the part of the residual that is rounding, so that part is not held against it.
      if (shortfall(correction) <= 1) return { residual: relative, iterations };
      if (isSpent() || iterations === before) throw fail(relative, iterations, tolerance);
      const wanted = Math.max(Number.EPSILON, 0.9 / shortfall(residual));
      before = iterations;

      const shouldStop = (reduction: number): boolean => {
        const reached = reduction * relative;
        iterations++;
        if (reached < milestone.relative / 10) milestone = { relative: reached, iterations };
        iteration.onFraction?.(Math.min(1, Math.max(0, Math.log(milestone.relative) / Math.log(tolerance))));
        return !(reduction > wanted) || isSpent();
      };
      kernels.combine(size, residual, 1 / residualNorm, residual, 0, residual);
      correction.view.fill(0);
      withScope((pass) => iteration.method({ ...iteration, scope: pass, matrix, residual, correction, shouldStop }));
      kernels.combine(size, solution, 1, solution, residualNorm, correction);
    }
  });
}
