// Picks a direct solver by the structure of a matrix.
import { type Doubles, type Scope, withScope } from "../../bindings/blocks.js";
import * as kernels from "../../bindings/generated/kernels.js";
import type { Csr } from "../../bindings/generated/kernels.js";
import { CovolumeError } from "../errors/error.js";
import { factorBand } from "./band.js";
import { type Inverse, overflow } from "./factor.js";
import { factorSparse, type FactorKind, type OnFraction } from "./multifrontal.js";
import type { Coordinates } from "./ordering.js";
import { ROUNDING_ASYMMETRY, type SymmetricPattern, withSymmetricPattern } from "./storage.js";
import { type AnalysisCache, analyzePattern, type Symbolic } from "./symbolic.js";
import { solveByThomas } from "./thomas.js";

export interface DirectSolver {
  readonly name: "thomas" | "banded-lu" | "cholesky" | "lu";
  readonly inverse: Inverse;
}

export interface DirectOptions {
  /** Asks for one of the sparse factorisations, whatever the structure. */
  readonly kind?: FactorKind;
  readonly coordinates?: () => Coordinates;
  /** For a series of matrices with one pattern. */
  readonly analyses?: AnalysisCache;
  /** Whether its unknowns are of several kinds, whose sizes must be evened out for the pivots to be found in place. */
  readonly hasMixedUnits?: boolean;
  /** Whether many solves will follow. */
  readonly isRepeated?: boolean;
  readonly onFraction?: OnFraction;
}

/** Up to this half-width a band costs less than an ordering and an analysis do. */
const MOST_HALF_WIDTH = 24;

/** Undefined if the matrix needs pivoting. */
function tridiagonalInverse(scope: Scope, matrix: Csr): Inverse | undefined {
  const { size } = matrix;
  const sweep = (vector: Doubles): boolean =>
    solveByThomas({
      size,
      read(first, end, target, apart) {
        const { view } = target;
        for (const part of [0, 1, 2]) view.fill(0, part * apart, part * apart + end - first);
        kernels.copyToBand(first, end, matrix, 1, target, 1, apart);
        view.set(vector.view.subarray(first, end), 3 * apart);
      },
      write: (first, values) => vector.view.set(values, first),
    });
  if (!withScope((scratch) => sweep(scratch.doubles(size)))) return undefined;
  const rowScale = scope.rawDoubles(size);
  kernels.scaleRows(matrix, rowScale);
  return {
    size,
    rowScale,
    apply(vectors) {
      for (let start = 0; start < vectors.length; start += size)
        if (!sweep(vectors.part(start, size))) throw overflow();
    },
  };
}

function bandInverse(scope: Scope, matrix: Csr, width: number): Inverse {
  const read = (first: number, end: number, target: Doubles): void => {
    target.view.fill(0);
    kernels.copyToBand(first, end, matrix, width, target, 2 * width + 1, 1);
  };
  return factorBand(scope, { size: matrix.size, lower: width, upper: width, read });
}

/** The factorisation that was asked for; by default Cholesky where it works, and LU otherwise. */
export function factorAnalysed(
  scope: Scope,
  { matrix, asymmetry }: SymmetricPattern,
  symbolic: Symbolic,
  { kind, onFraction, hasMixedUnits }: DirectOptions,
): DirectSolver & { readonly name: FactorKind } {
  const isSymmetric = asymmetry <= ROUNDING_ASYMMETRY;
  if (kind === "cholesky" && !isSymmetric) {
    const message =
      "Cholesky needs a symmetric matrix, with both triangles given, and this one is not symmetric. Use LU.";
    throw new CovolumeError("not-positive-definite", message);
  }
  if (isSymmetric && kind !== "lu") {
    try {
      return { name: "cholesky", inverse: factorSparse(scope, matrix, symbolic, "cholesky", onFraction) };
    } catch (error) {
      if (kind || !(error instanceof CovolumeError) || error.code !== "not-positive-definite") throw error;
    }
  }
  return { name: "lu", inverse: factorSparse(scope, matrix, symbolic, "lu", onFraction, hasMixedUnits) };
}

export function directSolver(scope: Scope, matrix: Csr, options: DirectOptions): DirectSolver {
  const width = kernels.halfBandwidth(matrix);
  if (options.kind || width > MOST_HALF_WIDTH) {
    const widened = withSymmetricPattern(scope, matrix);
    const analyze = (owner: Scope): Symbolic => analyzePattern(owner, widened.matrix, options.coordinates?.());
    return factorAnalysed(scope, widened, options.analyses?.get(analyze) ?? analyze(scope), options);
  }
  const inverse = width <= 1 && !options.isRepeated ? tridiagonalInverse(scope, matrix) : undefined;
  return inverse ? { name: "thomas", inverse } : { name: "banded-lu", inverse: bandInverse(scope, matrix, width) };
}
