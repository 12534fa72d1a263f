// The iterative solvers as callers see them.
import * as v from "valibot";
import { type Scope, withScope } from "../../bindings/blocks.js";
import type { Csr } from "../../bindings/generated/kernels.js";
import { CovolumeError } from "../errors/error.js";
import { checkFields, checkIndices, checkNumbers, invalid, list, oneOf, wholeNumber } from "../errors/validate.js";
import { DEFAULT_MAX_ITERATIONS, DEFAULT_RESTART, PRECONDITIONERS, tolerance } from "./automatic.js";
import { hierarchicalBasis, type Hierarchy } from "./hierarchy.js";
import { DEFAULT_TOLERANCE, iterate, type Iteration } from "./iterate.js";
import { conjugateGradients, type Method, minimalResidual, stabilisedBiconjugateGradients } from "./krylov.js";
import { checkSquare, type SparseMatrix, uploadMatrix } from "./matrix.js";
import { extremeEigenvalues, stationary } from "./stationary.js";
import { uploadVector, type Vector } from "./transfer.js";

interface StoppingOptions {
  /** The relative residual to reach; by default 1e-10. Below rounding, the iteration stops at rounding. */
  readonly tolerance?: number;
  /** Applications of the preconditioner; by default 10,000. Running out is an error. */
  readonly maxIterations?: number;
  /** The first guess; by default 0. */
  readonly initial?: Vector;
}

/** What `cg`, `bicgstab` and `gmres` take. */
export interface IterativeOptions extends StoppingOptions {
  /** By default `"amg"`, algebraic multigrid. `"ilu"` is incomplete LU without fill. */
  readonly preconditioner?: "none" | "jacobi" | "ilu" | "amg";
}

/** What `solveHierarchical` takes. */
export interface HierarchicalOptions extends StoppingOptions, Hierarchy {
  /** By default `"cg"`. The last two take each level as a block. */
  readonly method?: "cg" | "richardson" | "gauss-seidel" | "sor";
  /** Between 0 and 2, for `"sor"`; by default 1.25. */
  readonly relaxation?: number;
}

/** A solution that has converged. */
export interface IterativeResult {
  readonly solution: Float64Array;
  readonly iterations: number;
  /** |rhs - A solution| / |rhs|, in the Euclidean norm. */
  readonly residual: number;
}

const STOPPING = {
  tolerance: v.optional(tolerance),
  maxIterations: v.optional(wholeNumber(1)),
  initial: v.optional(list),
};
const KRYLOV = { ...STOPPING, preconditioner: v.optional(oneOf(["none", "jacobi", "ilu", "amg"])) };

type Stopping = Omit<StoppingOptions, "initial"> & { initial?: unknown };

function run(
  given: unknown,
  rhs: unknown,
  { tolerance = DEFAULT_TOLERANCE, maxIterations = DEFAULT_MAX_ITERATIONS, initial }: Stopping,
  prepare: (scope: Scope, matrix: Csr) => Pick<Iteration, "method" | "precondition">,
): IterativeResult {
  return withScope((scope) => {
    const matrix = uploadMatrix(scope, checkSquare(given, "The matrix"));
    const vector = uploadVector(scope, rhs, "rhs", matrix.size);
    const solution = initial ? uploadVector(scope, initial, "initial", matrix.size) : scope.doubles(matrix.size);
    const { iterations, residual } = iterate(matrix, vector, solution, {
      ...prepare(scope, matrix),
      tolerance,
      maxIterations,
    });
    return { solution: solution.copy(), iterations, residual };
  });
}

function runKrylov(
  method: Method,
  given: unknown,
  rhs: unknown,
  options: Stopping & Pick<IterativeOptions, "preconditioner">,
): IterativeResult {
  return run(given, rhs, options, (scope, matrix) => ({
    method,
    precondition: PRECONDITIONERS[options.preconditioner ?? "amg"](scope, matrix),
  }));
}

/** Conjugate gradients, for a symmetric positive definite matrix. */
export function cg(matrix: SparseMatrix, rhs: Vector, options: IterativeOptions = {}): IterativeResult {
  return runKrylov(conjugateGradients, matrix, rhs, checkFields(KRYLOV, options, "cg"));
}

/** BiCGStab, for any regular matrix. Each half step counts as an iteration. */
export function bicgstab(matrix: SparseMatrix, rhs: Vector, options: IterativeOptions = {}): IterativeResult {
  return runKrylov(stabilisedBiconjugateGradients, matrix, rhs, checkFields(KRYLOV, options, "bicgstab"));
}

/** GMRES, for any regular matrix. It starts again after `restart` steps, by default 50, and keeps a vector for each. */
export function gmres(
  matrix: SparseMatrix,
  rhs: Vector,
  options: IterativeOptions & { readonly restart?: number } = {},
): IterativeResult {
  const { restart = DEFAULT_RESTART, ...rest } = checkFields(
    { ...KRYLOV, restart: v.optional(wholeNumber(1)) },
    options,
    "gmres",
  );
  return runKrylov(minimalResidual(restart), matrix, rhs, rest);
}

function checkHierarchy(given: Record<keyof Hierarchy, unknown>, size: number): Hierarchy {
  const levels = checkIndices(checkNumbers(given.levels, "levels", size), "levels", 64);
  const parents = checkNumbers(given.parents, "parents", 2 * size);
  for (let end = 0; end < parents.length; end++) {
    if (parents[end] === -1 || levels[parents[end]] < levels[end >> 1]) continue;
    throw invalid(`parents[${end}]`, `must be -1, or an unknown of a level below ${levels[end >> 1]}`, parents[end]);
  }
  return { levels, parents };
}

/** Solves a symmetric positive definite system of nested linear elements by an iteration in the hierarchical basis. */
export function solveHierarchical(matrix: SparseMatrix, rhs: Vector, options: HierarchicalOptions): IterativeResult {
  const relaxation = v.custom<number>(
    (value) => typeof value === "number" && value > 0 && value < 2,
    "must be between 0 and 2",
  );
  const { method = "cg", ...given } = checkFields(
    {
      ...STOPPING,
      levels: list,
      parents: list,
      method: v.optional(oneOf(["cg", "richardson", "gauss-seidel", "sor"])),
      relaxation: v.optional(relaxation),
    },
    options,
    "solveHierarchical",
  );
  if (given.relaxation && method !== "sor")
    throw new CovolumeError("conflict", 'solveHierarchical: relaxation needs the method "sor".');
  return run(matrix, rhs, given, (scope, uploaded) => {
    const factor = method === "sor" ? (given.relaxation ?? 1.25) : method === "gauss-seidel" ? 1 : undefined;
    const precondition = hierarchicalBasis(scope, uploaded, checkHierarchy(given, uploaded.size), factor);
    if (method !== "richardson") return { precondition, method: method === "cg" ? conjugateGradients : stationary(1) };
    const [least, greatest] = extremeEigenvalues(uploaded, precondition);
    return { precondition, method: stationary(2 / (least + greatest)) };
  });
}
