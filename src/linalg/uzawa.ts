// Uzawa's method for a saddle point, with conjugate gradients in place of a fixed step (Braess, "Finite Elements").
import { type Doubles, type Scope, withScope } from "../../bindings/blocks.js";
import * as kernels from "../../bindings/generated/kernels.js";
import type { Csr } from "../../bindings/generated/kernels.js";
import { CovolumeError } from "../errors/error.js";
import { type DirectOptions, directSolver } from "./direct.js";
import { type Accuracy, backwardError, type Inverse } from "./factor.js";
import { allocateMatrix, copyOf, countEntries, norm } from "./storage.js";

/** The rows and the columns in two ranges, each numbered from 0. */
function submatrix(scope: Scope, matrix: Csr, [top, bottom]: number[], [left, right]: number[]): Csr {
  const part = allocateMatrix(scope, bottom - top, matrix.rowStart.view[bottom] - matrix.rowStart.view[top]);
  const rowStart = matrix.rowStart.view;
  const columns = matrix.columns.view;
  const values = matrix.values.view;
  const starts = part.rowStart.view;
  const kept = part.columns.view;
  const entries = part.values.view;
  for (let row = top, length = 0; row < bottom; starts[++row - top] = length) {
    for (let entry = rowStart[row]; entry < rowStart[row + 1]; entry++) {
      if (columns[entry] < left || columns[entry] >= right || values[entry] === 0) continue;
      kept[length] = columns[entry] - left;
      entries[length++] = values[entry];
    }
  }
  return part;
}

/** The matrix of the even unknowns, if that of the odd ones is the same and nothing joins them. */
function twinOf(scope: Scope, matrix: Csr): Csr | undefined {
  const half = allocateMatrix(scope, matrix.size >> 1, countEntries(matrix));
  const rowStart = matrix.rowStart.view;
  const columns = matrix.columns.view;
  const values = matrix.values.view;
  const starts = half.rowStart.view;
  const kept = half.columns.view;
  const entries = half.values.view;
  for (let row = 0, length = 0; row < matrix.size; starts[(row += 2) >> 1] = length) {
    const count = rowStart[row + 1] - rowStart[row];
    if (rowStart[row + 2] - rowStart[row + 1] !== count) return undefined;
    for (let entry = rowStart[row]; entry < rowStart[row + 1]; entry++) {
      if (
        columns[entry] % 2 === 1 ||
        columns[entry + count] !== columns[entry] + 1 ||
        values[entry + count] !== values[entry]
      )
        return undefined;
      kept[length] = columns[entry] >> 1;
      entries[length++] = values[entry];
    }
  }
  return half;
}

/** The two components of a velocity mostly share one matrix, which halves the factor and the traffic of each solve. */
function inverseOf(scope: Scope, matrix: Csr, options: DirectOptions): Pick<Inverse, "apply"> {
  const twin = twinOf(scope, matrix);
  if (!twin) return directSolver(scope, matrix, options).inverse;
  const { coordinates } = options;
  const halved =
    coordinates && (() => coordinates().map((axis) => new Float64Array(twin.size).map((_, node) => axis[2 * node])));
  const { inverse } = directSolver(scope, twin, { coordinates: halved });
  const both = scope.rawDoubles(matrix.size);
  const shuffle = (paired: Float64Array, apart: Float64Array, isBack: boolean): void => {
    for (let entry = 0; entry < paired.length; entry++) {
      const place = (entry >> 1) + (entry & 1) * twin.size;
      if (isBack) paired[entry] = apart[place];
      else apart[place] = paired[entry];
    }
  };
  return {
    apply(vector) {
      shuffle(vector.view, both.view, false);
      inverse.apply(both);
      shuffle(vector.view, both.view, true);
    },
  };
}

export interface UzawaOptions extends DirectOptions {
  /** For each of the last unknowns, the multipliers, about the inverse of the Schur complement's diagonal. */
  readonly weights: Float64Array;
  readonly tolerance: number;
  readonly maxIterations: number;
}

/**
 * Solves a symmetric system whose first block is positive definite and whose last is negative semidefinite, in place. It
 * may be singular, if it has a solution. The right-hand side survives a failure.
 */
export function solveByUzawa(
  matrix: Csr,
  rhs: Doubles,
  { weights, tolerance, maxIterations, onFraction, ...options }: UzawaOptions,
): Accuracy {
  return withScope((scope) => {
    const count = weights.length;
    const size = matrix.size - weights.length;
    const ranges = [
      [0, size],
      [size, matrix.size],
    ];
    const [first, above, below, last] = ranges.flatMap((rows) =>
      ranges.map((columns) => submatrix(scope, matrix, rows, columns)),
    );
    const inverse = inverseOf(scope, first, options);
    const solution = copyOf(scope, rhs);
    const work = scope.rawDoubles(size);
    const scales = scope.doubles(weights);
    const primal = solution.part(0, size);
    const multipliers = solution.part(size);
    const [residual, direction, image] = [0, 1, 2].map(() => scope.doubles(count));
    inverse.apply(primal);
    kernels.combine(count, residual, -1, multipliers, 0, multipliers);
    kernels.addScaledProduct(below, 1, primal, residual);
    multipliers.view.fill(0);
    kernels.multiplyEntries(count, direction, residual, scales);
    // The load's own energy is the measure where the first guess is already right.
    const start = Math.max(kernels.dot(count, residual, direction), 1e-8 * kernels.dot(size, primal, rhs));
    let iterations = 0;
    for (let energy = kernels.dot(count, residual, direction); !(energy <= tolerance ** 2 * start); iterations++) {
      const reached = Math.sqrt(energy / start);
      if (iterations === maxIterations || !Number.isFinite(energy))
        throw new CovolumeError(
          "not-converged",
          `Uzawa's method did not reach ${tolerance.toExponential()}: after ${iterations} iterations the relative residual is ${reached.toExponential(1)}.`,
        );
      onFraction?.(Math.min(1, Math.max(0, Math.log(reached) / Math.log(tolerance))));
      kernels.multiply(above, direction, work, work);
      inverse.apply(work);
      kernels.multiply(below, work, image, image);
      kernels.addScaledProduct(last, -1, direction, image);
      const step = energy / kernels.dot(count, direction, image);
      const before = energy;
      kernels.combine(count, multipliers, 1, multipliers, step, direction);
      kernels.combine(size, primal, 1, primal, -step, work);
      kernels.combine(count, residual, 1, residual, -step, image);
      kernels.multiplyEntries(count, image, residual, scales);
      energy = kernels.dot(count, residual, image);
      kernels.combine(count, direction, 1, image, energy / before, direction);
    }
    const [left, excess, rowScale] = [0, 1, 2].map(() => scope.rawDoubles(matrix.size));
    kernels.scaleRows(matrix, rowScale);
    const { normwise } = backwardError(matrix, solution, rhs, rowScale, left, excess);
    if (!(normwise <= Math.max(1e-9, 100 * tolerance)))
      throw new CovolumeError("not-converged", `Uzawa's method left a backward error of ${normwise.toExponential(1)}.`);
    const relative = norm(left) / (norm(rhs) || 1);
    rhs.view.set(solution.view);
    return { residual: relative, iterations };
  });
}
