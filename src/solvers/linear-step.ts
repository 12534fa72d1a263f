// Solves the assembled systems of one steady problem, and keeps what can serve the next.
import { type Doubles, type Scope, withScope } from "../../bindings/blocks.js";
import type { Assembler } from "../assemble/assembler.js";
import type { Discrete } from "../assemble/discrete.js";
import { CovolumeError } from "../errors/error.js";
import { formatPoint } from "../errors/wording.js";
import { type LinearSolver, linearSolver } from "../linalg/automatic.js";
import { AnalysisCache } from "../linalg/symbolic.js";
import { nodePoint } from "../space/space.js";
import { warnOnce } from "./monitor.js";
import { type NullSpace, nullSpaceOf } from "./null-space.js";
import type { SteadyProblem } from "./problem.js";
import type { Report } from "./snapshot.js";

/** By dimension: from this many degrees of freedom on, multigrid beats a factorisation. */
const LEAST_TO_ITERATE = [0, Infinity, 50_000, 5000];

/** Replaces a right-hand side by its solution, which is 0 where something is constrained. */
export type Solve = (vector: Doubles) => void;

export class LinearStep {
  outcome: Pick<Report, "solver" | "iterations" | "residual"> = { solver: "none", iterations: 0, residual: 0 };
  /** Whether one solve settles the problem. */
  readonly isOnce: boolean;
  /** A state whose means the parts that nothing else fixes are given. By default they have the mean 0. */
  level: Float64Array | undefined;
  #nullSpace: { readonly found: NullSpace | undefined } | undefined;
  readonly #analyses: AnalysisCache | undefined;
  #needsDirectSolver: boolean;

  constructor(
    private readonly problem: SteadyProblem,
    private readonly discrete: Discrete,
    private readonly assembler: Assembler,
  ) {
    this.isOnce = assembler.isLinear && !discrete.dofs.unknowns.some(({ bounds }) => bounds);
    this.#analyses = this.isOnce ? undefined : new AnalysisCache(discrete.scope);
    this.#needsDirectSolver = problem.needsDirectSolver ?? false;
  }

  /** Known from the first solve on. */
  get nullSpace(): NullSpace | undefined {
    return this.#nullSpace?.found;
  }

  #regularSolver(scope: Scope, onFraction: (fraction: number) => void): LinearSolver {
    const { problem, discrete } = this;
    const { matrix } = this.assembler;
    const { dimension } = discrete.dofs.unknowns[0].space.mesh;
    this.nullSpace?.addSprings(matrix);
    if (problem.outside) return problem.outside(matrix);
    return linearSolver(scope, matrix, problem.solver ?? {}, {
      leastToIterate: this.#needsDirectSolver ? Infinity : LEAST_TO_ITERATE[dimension],
      hasMixedUnits: problem.hasMixedUnits,
      preconditioner: problem.preconditioner?.(discrete),
      blocks: discrete.dofs.fieldBlocks,
      coordinates: () => discrete.dofs.coordinates(),
      analyses: this.#analyses,
      onFraction,
      warn: (warning) => {
        this.#needsDirectSolver = true;
        warnOnce(problem.monitor, warning);
      },
    });
  }

  #solver(scope: Scope, onFraction: (fraction: number) => void): LinearSolver {
    let iteration = this.problem.iteration?.(this.discrete, this.assembler.matrix, onFraction);
    let regular: LinearSolver | undefined;
    return {
      solve: (vector) => {
        try {
          if (iteration) return iteration.solve(vector);
        } catch (error) {
          if (!(error instanceof CovolumeError) || error.code !== "not-converged") throw error;
          const message = `The direct solver took over. ${error.message}`;
          warnOnce(this.problem.monitor, { code: "solver-fallback", message });
          iteration = undefined;
        }
        return (regular ??= this.#regularSolver(scope, onFraction)).solve(vector);
      },
    };
  }

  /**
   * Replaces the assembler's right-hand side by its solution. The matrix must be condensed. `then` may solve more with
   * it, but gets no means to where there is a null space.
   */
  solve(onFraction: (fraction: number) => void, then?: (solve: Solve | undefined) => void): void {
    const { discrete, assembler } = this;
    this.#nullSpace ??= { found: nullSpaceOf(discrete, assembler) };
    if (this.nullSpace?.parts.some(({ component }) => component.unknown.bounds))
      throw new CovolumeError(
        "unsupported",
        "bounds need something else to fix the level of u: a value, a transfer or a reaction.",
      );
    try {
      withScope((scope) => {
        const solver = this.#solver(scope, onFraction);
        const solve: Solve = (vector) => {
          const outcome = discrete.constraints.solve(solver, vector);
          this.outcome = { ...outcome, iterations: this.outcome.iterations + outcome.iterations };
        };
        if (this.nullSpace) this.nullSpace.solve(assembler.rhs, solve, this.level);
        else solve(assembler.rhs);
        const { outcome } = this;
        then?.(this.nullSpace ? undefined : solve);
        this.outcome = outcome;
      });
    } catch (error) {
      throw error instanceof CovolumeError && error.code === "singular" ? this.#explain(error) : error;
    }
  }

  /** Says what a singular matrix means for the problem, and where, if some equation is empty. */
  #explain(cause: CovolumeError): CovolumeError {
    const { matrix, isLinear } = this.assembler;
    if (!isLinear) return new CovolumeError("singular", "the linearised equations are singular.", { cause });
    const rowStart = matrix.rowStart.view;
    const values = matrix.values.view;
    const empty = rowStart
      .subarray(0, matrix.size)
      .findIndex((start, row) => values.subarray(start, rowStart[row + 1]).every((value) => value === 0));
    let reason = `its matrix is singular. ${this.problem.whySingular ?? "Check that the conditions hold every unknown."}`;
    if (empty >= 0) {
      const { component, node } = this.discrete.dofs.find(empty);
      const { name, space } = component.unknown;
      reason = `no term acts on ${name} at ${formatPoint(nodePoint(space, node))}. Give diffusion or reaction there.`;
    }
    return new CovolumeError("singular", `The problem has no unique solution: ${reason}`, { cause });
  }
}
