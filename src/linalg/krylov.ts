// Krylov methods, as in Barrett et al., "Templates for the Solution of Linear Systems". Each only reduces a residual:
// iterate.ts judges the outcome on the true one, and starts them again after a breakdown.
import type { Doubles, Scope } from "../../bindings/blocks.js";
import { combine, type Csr, dot, multiply } from "../../bindings/generated/kernels.js";
import type { Preconditioner } from "./preconditioners.js";
import { copyOf, norm } from "./storage.js";

export interface Pass {
  readonly scope: Scope;
  readonly matrix: Csr;
  readonly precondition: Preconditioner;
  /** Of norm 1 at first. The method may use it up. */
  readonly residual: Doubles;
  /** Zero at first. It becomes the approximation of A^-1 residual. */
  readonly correction: Doubles;
  /** Counts one application of the preconditioner, and tells whether to stop at this residual norm. */
  shouldStop(residualNorm: number): boolean;
}

export type Method = (pass: Pass) => void;

function vectors(scope: Scope, size: number, count: number): Doubles[] {
  return Array.from({ length: count }, () => scope.rawDoubles(size));
}

/** Hestenes and Stiefel, "Methods of conjugate gradients for solving linear systems". */
export const conjugateGradients: Method = ({ scope, matrix, precondition, residual, correction, shouldStop }) => {
  const { size } = matrix;
  const [direction, work] = vectors(scope, size, 2);
  precondition(residual, direction);
  for (let energy = dot(size, residual, direction); ;) {
    const step = energy / multiply(matrix, direction, work, direction);
    if (!Number.isFinite(step)) return;
    combine(size, correction, 1, correction, step, direction);
    combine(size, residual, 1, residual, -step, work);
    if (shouldStop(norm(residual))) return;
    precondition(residual, work);
    const previous = energy;
    energy = dot(size, residual, work);
    combine(size, direction, 1, work, energy / previous, direction);
  }
};

/** Van der Vorst, "Bi-CGSTAB". Each of its half steps counts as an iteration. */
export const stabilisedBiconjugateGradients: Method = ({
  scope,
  matrix,
  precondition,
  residual,
  correction,
  shouldStop,
}) => {
  const { size } = matrix;
  const shadow = copyOf(scope, residual);
  const direction = copyOf(scope, residual);
  const [image, work, other] = vectors(scope, size, 3);
  const advance = (step: number, change: Doubles): boolean => {
    if (!Number.isFinite(step) || step === 0) return false;
    combine(size, correction, 1, correction, step, work);
    combine(size, residual, 1, residual, -step, change);
    return !shouldStop(norm(residual));
  };
  for (let overlap = dot(size, shadow, residual); ;) {
    precondition(direction, work);
    const alpha = overlap / multiply(matrix, work, image, shadow);
    if (!advance(alpha, image)) return;
    precondition(residual, work);
    const omega = multiply(matrix, work, other, residual) / dot(size, other, other);
    if (!advance(omega, other)) return;
    const previous = overlap;
    overlap = dot(size, shadow, residual);
    combine(size, direction, 1, direction, -omega, image);
    combine(size, direction, 1, residual, (overlap / previous) * (alpha / omega), direction);
  }
};

/** Saad and Schultz, "GMRES": one cycle of at most `length` steps, preconditioned on the right. */
export function minimalResidual(length: number): Method {
  return ({ scope, matrix, precondition, residual, correction, shouldStop }) => {
    const { size } = matrix;
    const work = scope.rawDoubles(size);
    const basis = [residual];
    // The columns of the Hessenberg matrix, and the right-hand side, as the rotations leave them.
    const columns: number[][] = [];
    const rotations: [cosine: number, sine: number][] = [];
    const target = [1];
    for (let step = 0; step < length; step++) {
      const next = scope.rawDoubles(size);
      precondition(basis[step], work);
      multiply(matrix, work, next, work);
      const column = basis.map((earlier) => {
        const share = dot(size, next, earlier);
        combine(size, next, 1, next, -share, earlier);
        return share;
      });
      const rest = norm(next);
      rotations.forEach(([cosine, sine], row) => {
        [column[row], column[row + 1]] = [
          cosine * column[row] + sine * column[row + 1],
          cosine * column[row + 1] - sine * column[row],
        ];
      });
      const radius = Math.hypot(column[step], rest);
      if (!(radius > 0 && radius < Infinity)) break;
      const [cosine, sine] = (rotations[step] = [column[step] / radius, rest / radius]);
      columns.push(column.with(step, radius));
      [target[step], target[step + 1]] = [cosine * target[step], -sine * target[step]];
      if (shouldStop(Math.abs(target[step + 1])) || rest === 0) break;
      combine(size, next, 1 / rest, next, 0, next);
      basis.push(next);
    }
    work.view.fill(0);
    for (let step = columns.length - 1; step >= 0; step--) {
      const weight = target[step] / columns[step][step];
      for (let row = 0; row < step; row++) target[row] -= weight * columns[step][row];
      combine(size, work, 1, work, weight, basis[step]);
    }
    precondition(work, correction);
  };
}
