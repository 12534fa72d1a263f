import * as v from "valibot";
import { type Scope, withScope } from "../../bindings/blocks.js";
import { type Csr, widenPattern } from "../../bindings/generated/kernels.js";
import { CovolumeError } from "../errors/error.js";
import { checkFields, finiteNumber, wholeNumber } from "../errors/validate.js";
import { allBelow } from "../mesh/cells.js";
import type { Eigensystem } from "./dense.js";
import { checkSquare, type SparseMatrix, uploadMatrix } from "./matrix.js";
import { factorSparse } from "./multifrontal.js";
import { eigenpairs, isSymmetric } from "./pencil.js";
import { addToDiagonal, allocateMatrix, countEntries, filled, oneNorm, withSymmetricPattern } from "./storage.js";
import { analyzePattern } from "./symbolic.js";

/** What `sparseEigen` takes. */
export interface SparseEigenOptions {
  /** Symmetric and positive semidefinite; by default the identity. */
  readonly mass?: SparseMatrix;
  readonly count: number;
  /** The eigenvalues nearest to this are found, in place of the lowest. */
  readonly near?: number;
}

function uploadSymmetric(scope: Scope, given: SparseMatrix, field: string): Csr {
  const { matrix } = withSymmetricPattern(scope, uploadMatrix(scope, given));
  if (isSymmetric(matrix)) return matrix;
  throw new CovolumeError(
    "unsupported",
    `${field} is not symmetric, so its eigenvalues need not be real. A symmetric one is given whole.`,
  );
}

/** With a little more on its diagonal, a semidefinite matrix has Cholesky factors. Empty rows are left out. */
function requireSemidefinite(mass: Csr): void {
  withScope((scope) => {
    const size = mass.size;
    const identity = identityOf(scope, size);
    const starts = mass.rowStart.view;
    const columns = mass.columns.view;
    const values = mass.values.view;
    const pieces = Array.from(identity.columns.view, (row) => {
      const entries = values.subarray(starts[row], starts[row + 1]);
      const own = columns.subarray(starts[row], starts[row + 1]).indexOf(row);
      return { own: entries[own] ?? 0, sum: oneNorm(entries) };
    });
    if (pieces.every(({ own, sum }) => 2 * own >= (1 - 1e-12) * sum)) return;
    const wide = allocateMatrix(scope, size, countEntries(mass) + size);
    widenPattern(mass, identity, wide);
    addToDiagonal(
      wide,
      Float64Array.from(pieces, ({ own, sum }) => (sum === 0 ? 1 : 1e-8 * own)),
    );
    try {
      factorSparse(scope, wide, analyzePattern(scope, wide), "cholesky");
    } catch (cause) {
      if (!(cause instanceof CovolumeError && cause.code === "not-positive-definite")) throw cause;
      throw new CovolumeError(
        cause.code,
        "sparseEigen: mass must be positive semidefinite, but it has a negative eigenvalue.",
        { cause },
      );
    }
  });
}

function identityOf(scope: Scope, size: number): Csr {
  return {
    size,
    rowStart: scope.ints(allBelow(size + 1)),
    columns: scope.ints(allBelow(size)),
    values: filled(scope, size, 1),
  };
}

/** The lowest eigenvalues of matrix x = value mass x, or those nearest to `near`. The vectors are orthonormal in the mass. */
export function sparseEigen(matrix: SparseMatrix, options: SparseEigenOptions): Eigensystem {
  const { rowCount } = checkSquare(matrix, "sparseEigen: the matrix");
  const { mass, count, near } = checkFields(
    { mass: v.optional(v.unknown()), count: wholeNumber(1), near: v.optional(finiteNumber) },
    options,
    "sparseEigen",
  );
  const weights = mass === undefined ? undefined : checkSquare(mass, "sparseEigen: mass");
  if (weights && weights.rowCount !== rowCount)
    throw new CovolumeError(
      "conflict",
      `sparseEigen: mass has ${weights.rowCount} rows, but the matrix has ${rowCount}.`,
    );
  return withScope((scope) => {
    const stiffness = uploadSymmetric(scope, matrix, "sparseEigen: the matrix");
    const inertia = weights ? uploadSymmetric(scope, weights, "sparseEigen: mass") : identityOf(scope, rowCount);
    if (weights) requireSemidefinite(inertia);
    const { pairs } = eigenpairs(stiffness, inertia, { count, near });
    return { values: Float64Array.from(pairs, ({ value }) => value), vectors: pairs.map(({ vector }) => vector) };
  });
}
