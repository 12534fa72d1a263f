import { type Scope, withScope } from "../../bindings/blocks.js";
import { combine, type Csr, diagonalise, dot, multiply } from "../../bindings/generated/kernels.js";
import { CovolumeError } from "../errors/error.js";
import type { Method } from "./krylov.js";
import type { Preconditioner } from "./preconditioners.js";
import { norm, patternless } from "./storage.js";

/** Richardson's iteration: each step adds `factor` times the preconditioned residual. */
export function stationary(factor: number): Method {
  return ({ scope, matrix, precondition, residual, correction, shouldStop }) => {
    const change = scope.rawDoubles(matrix.size);
    const image = scope.rawDoubles(matrix.size);
    do {
      precondition(residual, change);
      multiply(matrix, change, image, change);
      combine(matrix.size, correction, 1, correction, factor, change);
      combine(matrix.size, residual, 1, residual, -factor, image);
    } while (!shouldStop(norm(residual)));
  };
}

const LANCZOS_STEPS = 150;

/** The least and the greatest eigenvalue of a preconditioned, positive definite matrix, by the Lanczos process. */
export function extremeEigenvalues(matrix: Csr, precondition: Preconditioner): [number, number] {
  const { size } = matrix;
  return withScope((scope: Scope) => {
    let previous = scope.doubles(size);
    let current = patternless(scope, size);
    let next = scope.rawDoubles(size);
    const image = scope.rawDoubles(size);
    const diagonal: number[] = [];
    const beside: number[] = [];
    for (let step = 0; step < Math.min(size, LANCZOS_STEPS); step++) {
      precondition(current, image);
      const length = Math.sqrt(dot(size, current, image));
      if (step > 0 && !(length > 1e-10 * diagonal[0])) break;
      if (step > 0) beside.push(length);
      for (const vector of [current, image]) combine(size, vector, 1 / length, vector, 0, vector);
      diagonal.push(multiply(matrix, image, next, image));
      combine(size, next, 1, next, -diagonal[step], current);
      combine(size, next, 1, next, -length, previous);
      [previous, current, next] = [current, next, previous];
    }
    const values = scope.doubles(diagonal);
    const hasConverged = diagonalise(values.length, values, scope.doubles([...beside, 0]), values, 0);
    const least = Math.min(...values.view);
    const greatest = Math.max(...values.view);
    if (hasConverged && least > 0) return [least, greatest];
    throw new CovolumeError(
      "not-positive-definite",
      "Richardson's iteration needs a positive definite matrix. Use gmres.",
    );
  });
}
