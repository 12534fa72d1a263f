// The linear solver behind `solve`: it picks a method by structure and size, and falls back when that fails.
import * as v from "valibot";
import { type Doubles, type Scope, withScope } from "../../bindings/blocks.js";
import * as kernels from "../../bindings/generated/kernels.js";
import type { Csr } from "../../bindings/generated/kernels.js";
import { CovolumeError, type Warning } from "../errors/error.js";
import { checkFields, oneOf, wholeNumber } from "../errors/validate.js";
import { byFields, evenedOut, type FieldBlocks } from "./blocks.js";
import { type DirectOptions, directSolver } from "./direct.js";
import { type Accuracy, solveRefined, tryOut } from "./factor.js";
import { DEFAULT_TOLERANCE, iterate } from "./iterate.js";
import { conjugateGradients, minimalResidual, stabilisedBiconjugateGradients } from "./krylov.js";
import { multigrid } from "./multigrid.js";
import { identity, incompleteLu, jacobi, type Preconditioner } from "./preconditioners.js";
import { diagonalOf, filled, trimMatrix } from "./storage.js";

export const DEFAULT_RESTART = 50;

const METHODS = {
  cg: conjugateGradients,
  bicgstab: stabilisedBiconjugateGradients,
  gmres: minimalResidual(DEFAULT_RESTART),
};
/** @internal */
export const PRECONDITIONERS = { none: identity, jacobi, ilu: incompleteLu, amg: multigrid };

export type PreconditionerName = "none" | "jacobi" | "ilu" | "amg";

/** How the linear systems of a problem are solved, and when its nonlinear iteration stops. */
export interface SolverOptions {
  /** `"direct"` picks among Thomas, banded LU, Cholesky and LU; `"auto"`, the default, may iterate instead. */
  readonly method?: "auto" | "direct" | "cholesky" | "lu" | "cg" | "bicgstab" | "gmres";
  /** For an iteration; by default `"amg"`. */
  readonly preconditioner?: PreconditionerName;
  /** The relative residual at which an iteration stops; by default 1e-10. A direct solver goes to rounding. */
  readonly tolerance?: number;
  readonly maxIterations?: number;
  /** For a nonlinear problem: the error that may be left, relative to the solution; by default 1e-10. */
  readonly nonlinearTolerance?: number;
  /** The most Newton and Picard steps; by default 50. */
  readonly maxNonlinearSteps?: number;
}

/** @internal */
export const tolerance = v.custom<number>(
  (value) => typeof value === "number" && value > 0 && value < 1,
  "must be a number between 0 and 1",
);

export function readSolverOptions(given: unknown): SolverOptions {
  const options = checkFields(
    {
      method: v.optional(oneOf(["auto", "direct", "cholesky", "lu", "cg", "bicgstab", "gmres"])),
      preconditioner: v.optional(oneOf(["none", "jacobi", "ilu", "amg"])),
      tolerance: v.optional(tolerance),
      maxIterations: v.optional(wholeNumber(1)),
      nonlinearTolerance: v.optional(tolerance),
      maxNonlinearSteps: v.optional(wholeNumber(1)),
    },
    given ?? {},
    "solver",
  );
  const { method = "auto" } = options;
  const unused = (["preconditioner", "maxIterations"] as const).find((field) => options[field] !== undefined);
  if (unused && method !== "auto" && !Object.hasOwn(METHODS, method)) {
    throw new CovolumeError(
      "conflict",
      `solver.${unused} has no meaning for the method "${method}". Leave one of them out.`,
    );
  }
  return options;
}

export interface LinearSolver {
  /** Replaces a right-hand side by the solution. */
  solve(vector: Doubles): Accuracy & { readonly solver: string };
}

export interface Circumstances extends Omit<DirectOptions, "kind"> {
  /** From how many unknowns on an iteration is the automatic choice. */
  readonly leastToIterate: number;
  /** One that suits this matrix better than multigrid does. */
  readonly preconditioner?: { readonly name: string; create(scope: Scope, matrix: Csr): Preconditioner };
  /** If the unknowns are several scalar fields. */
  blocks?(): FieldBlocks;
  warn(warning: Warning): void;
}

/** Multigrid gains a digit in one or two cycles where it works at all. */
const MULTIGRID_PATIENCE = 16;

/** Fields that exchange much faster than they diffuse leave the work to the second stage of their preconditioner. */
const MOST_BLOCK_ITERATIONS = 400;

const MILD_ASYMMETRY = 0.1;

export const DEFAULT_MAX_ITERATIONS = 10_000;

/** A factorisation that leaves no more than this backward error needs no refinement. */
const TRUSTED_ERROR = 1e-13;

function directly(scope: Scope, matrix: Csr, options: DirectOptions): LinearSolver {
  const { name, inverse } = directSolver(scope, matrix, options);
  const trial = options.isRepeated ? tryOut(matrix, inverse) : undefined;
  return {
    solve(vector) {
      if (!trial || !(trial.error <= TRUSTED_ERROR))
        return { ...solveRefined(matrix, inverse, vector), iterations: 0, solver: name };
      inverse.apply(vector);
      return { residual: trial.residual, iterations: 0, solver: name };
    },
  };
}

/**
 * Whether conjugate gradients will do. They bear the asymmetry of finite volume elements, which is an order of the cell
 * size smaller than that of any flow that matters.
 */
function isNearlySymmetric(scope: Scope, matrix: Csr): boolean {
  const scratch = scope.child();
  const asymmetry = kernels.measureAsymmetry(matrix, diagonalOf(scratch, matrix), scratch.rawInts(matrix.size));
  scratch.release();
  return asymmetry >= 0 && asymmetry * Math.sqrt(matrix.size) <= MILD_ASYMMETRY;
}

function iteratively(scope: Scope, matrix: Csr, options: SolverOptions, circumstances: Circumstances): LinearSolver {
  const own = options.preconditioner ? undefined : circumstances.preconditioner;
  const { onFraction } = circumstances;
  const { preconditioner = "amg", tolerance = DEFAULT_TOLERANCE, maxIterations = DEFAULT_MAX_ITERATIONS } = options;
  const isAutomatic = (options.method ?? "auto") === "auto";
  const name = isAutomatic
    ? isNearlySymmetric(scope, matrix)
      ? "cg"
      : "bicgstab"
    : (options.method as keyof typeof METHODS);
  const precondition = (own?.create ?? PRECONDITIONERS[preconditioner])(scope, matrix);
  const isHurried = preconditioner === "amg" && (isAutomatic || options.maxIterations === undefined);
  const patience = isHurried ? (isAutomatic ? (own ? 4 : 1) : 8) * MULTIGRID_PATIENCE : undefined;
  const iteration = { method: METHODS[name], precondition, tolerance, maxIterations, patience, onFraction };
  return {
    solve: (vector) =>
      withScope((scratch) => {
        // The right-hand side must survive a failure, for the fallback.
        const solution = filled(scratch, matrix.size, 0);
        const accuracy = iterate(matrix, vector, solution, iteration);
        vector.view.set(solution.view);
        return { ...accuracy, solver: `${name}+${own?.name ?? preconditioner}` };
      }),
  };
}

/** The sizes of the fields may have to be told from the first right-hand side. */
function iterativelyByFields(
  scope: Scope,
  matrix: Csr,
  options: SolverOptions,
  circumstances: Circumstances,
  blocks: FieldBlocks,
  first: Doubles,
): LinearSolver {
  const { matrix: scaled, rowScale, columnScale } = evenedOut(scope, matrix, first, blocks);
  const preconditioner = { name: "block-amg", create: () => byFields(scope, scaled, blocks) };
  const method = (options.method ?? "auto") === "auto" ? "gmres" : options.method;
  const solver = iteratively(
    scope,
    scaled,
    { maxIterations: MOST_BLOCK_ITERATIONS, ...options, method },
    { ...circumstances, preconditioner },
  );
  return {
    solve: (vector) =>
      withScope((scratch) => {
        const own = scratch.rawDoubles(matrix.size);
        kernels.multiplyEntries(matrix.size, own, vector, rowScale);
        const outcome = solver.solve(own);
        kernels.multiplyEntries(matrix.size, vector, own, columnScale);
        return outcome;
      }),
  };
}

/** A solver for `matrix`, whose stored zeros it drops unless the pattern is to be used again. It lives as long as `scope`. */
export function linearSolver(
  scope: Scope,
  matrix: Csr,
  options: SolverOptions,
  circumstances: Circumstances,
): LinearSolver {
  const { method = "auto" } = options;
  if (!circumstances.analyses) {
    kernels.dropZeros(matrix);
    trimMatrix(matrix);
  }
  if (method === "cholesky" || method === "lu") return directly(scope, matrix, { ...circumstances, kind: method });
  const isLarge = matrix.size >= circumstances.leastToIterate;
  if (method === "direct" || (method === "auto" && !isLarge && !options.preconditioner)) {
    return directly(scope, matrix, circumstances);
  }

  const attempt = scope.child();
  let solver: LinearSolver | undefined;
  let hasFallenBack = false;
  return {
    solve(vector) {
      try {
        const blocks = solver ? undefined : circumstances.blocks?.();
        solver ??= blocks
          ? iterativelyByFields(attempt, matrix, options, circumstances, blocks, vector)
          : iteratively(attempt, matrix, options, circumstances);
        return solver.solve(vector);
      } catch (error) {
        const isFailure =
          error instanceof CovolumeError && (error.code === "not-converged" || error.code === "singular");
        if (hasFallenBack || !isFailure) throw error;
        hasFallenBack = true;
        attempt.release();
        const message = `The direct solver took over. ${error.message.split(". ")[0]}.`;
        circumstances.warn({ code: "solver-fallback", message });
        return (solver = directly(scope, matrix, circumstances)).solve(vector);
      }
    },
  };
}
