// A steady nonlinear problem, as Newton's method sees it, and the states to start from.
import { type Doubles, withScope } from "../../bindings/blocks.js";
import { combine } from "../../bindings/generated/kernels.js";
import type { Assembler, Assembly } from "../assemble/assembler.js";
import type { FixedValues } from "../assemble/constraints.js";
import type { Discrete } from "../assemble/discrete.js";
import type { Component } from "../assemble/dof-map.js";
import { CovolumeError } from "../errors/error.js";
import { evaluateAt } from "../expression/coefficient.js";
import type { Linearisation } from "../form/local-form.js";
import { norm } from "../linalg/storage.js";
import { nodesOnFacets, samplePoints } from "../space/space.js";
import type { LinearStep } from "./linear-step.js";
import {
  attempt,
  DEFAULT_NONLINEAR_STEPS,
  DEFAULT_NONLINEAR_TOLERANCE,
  type NonlinearSystem,
  solveByNewton,
} from "./newton.js";
import type { FrozenEquations, SteadyProblem } from "./problem.js";
import type { Report } from "./snapshot.js";

const ADVICE = "The problem may have no solution; if it has one, start nearer to it with initial";

export class SteadyEquations implements NonlinearSystem, FrozenEquations {
  readonly state: Doubles;
  /** The milliseconds spent on assembly. */
  assemblyTime = 0;
  #fraction = 0;
  /** Whether the assembler holds the residual of the state that was placed last. */
  #hasResidual = false;

  constructor(
    private readonly problem: SteadyProblem,
    private readonly discrete: Discrete,
    private readonly assembler: Assembler,
    private readonly step: LinearStep,
    private readonly values: FixedValues,
  ) {
    this.state = discrete.scope.doubles(discrete.dofs.size);
  }

  readonly #report = (): void => this.problem.monitor.progress("solve", this.#fraction);

  #fill(assembly: Assembly): void {
    const started = performance.now();
    this.#hasResidual = false;
    this.discrete.dofs.place(this.state);
    this.assembler.fill(assembly, this.#report);
    this.assemblyTime += performance.now() - started;
  }

  /** -R, which is 0 where something is constrained. */
  #residual(): Doubles {
    const { rhs } = this.assembler;
    this.#fill({ rhs: "residual" });
    this.step.nullSpace?.addBalancingLoad(rhs);
    this.discrete.constraints.clear(rhs);
    return rhs;
  }

  residualNorm(): number {
    const residual = norm(this.#residual());
    this.#hasResidual = true;
    return residual;
  }

  correction(kind: Linearisation): Doubles {
    const placed = this.discrete.dofs.state.view;
    // The line search has mostly just been here.
    if (!this.#hasResidual || this.state.view.some((value, dof) => value !== placed[dof])) this.#residual();
    this.#fill({ matrix: kind, exclusions: "live" });
    this.discrete.constraints.condense(this.assembler.matrix);
    this.step.solve(this.#report);
    return this.assembler.rhs;
  }

  respond(dof: number): ReturnType<FrozenEquations["respond"]> {
    const { state, discrete } = this;
    let found: ReturnType<FrozenEquations["respond"]>;
    state.view.fill(0);
    discrete.constraints.impose(this.values, state);
    attempt(() => {
      const rhs = this.#residual();
      this.#fill({ matrix: "picard", exclusions: "live" });
      rhs.view[dof] = 0;
      const residual = norm(rhs);
      discrete.constraints.condense(this.assembler.matrix);
      this.step.solve(this.#report, (solve) =>
        withScope((scope) => {
          const response = scope.doubles(state.length);
          response.view[dof] = 1;
          solve?.(response);
          combine(state.length, state, 1, state, 1, rhs);
          found = solve && { solution: state.copy(), response: response.copy(), residual };
        }),
      );
    });
    return found;
  }

  /** The mean of a component's Dirichlet values, and of whatever else tells its level. */
  #typicalLevel(component: Component, index: number): number {
    const { space, dirichlet = [] } = component.unknown;
    const nodes = dirichlet.flatMap(({ facets }) => nodesOnFacets(space, facets).nodes);
    const given = [...new Set(nodes.map((node) => component.dofOf(node)))].flatMap((dof) => this.values.get(dof) ?? []);
    const levels = [...given, ...(this.problem.levels?.(index) ?? [])];
    return levels.reduce((sum, level) => sum + level / levels.length, 0);
  }

  /** The states to start from, in turn. At u = 0 many problems are singular or undefined, so 1 is tried as well. */
  *#starts(): Generator<Float64Array> {
    const { dofs } = this.discrete;
    const { guesses = [], adjustStart } = this.problem;
    const levels = dofs.components.map((own, index) => (guesses[index] ? NaN : this.#typicalLevel(own, index)));
    for (const inPlaceOfZero of levels.includes(0) ? [0, 1] : [0]) {
      const values = dofs.components.map(({ unknown: { space } }, index) =>
        evaluateAt(
          guesses[index] ?? { at: () => levels[index] || inPlaceOfZero },
          samplePoints(space),
          space.mesh.dimension,
        ),
      );
      const state = dofs.vectorOf(values);
      adjustStart?.(this.discrete, state);
      yield state;
    }
  }

  /** Dirichlet values set on the boundary alone would leave a layer one cell wide, which misleads Newton's method. */
  #startAt(guess: Float64Array): void {
    const { state, assembler, values } = this;
    const { constraints } = this.discrete;
    state.view.set(guess);
    const gaps = constraints.gaps(values, state);
    const extend = (): void => {
      const { rhs } = assembler;
      this.#fill({ matrix: "newton", exclusions: "live" });
      rhs.view.fill(0);
      constraints.condense(assembler.matrix, { rhs, values: gaps });
      this.step.solve(this.#report);
      combine(state.length, state, 1, state, 1, rhs);
      constraints.impose(values, state);
      this.residualNorm();
    };
    const isGiven = this.discrete.dofs.components.every((_, index) => this.problem.guesses?.[index]);
    const isNeeded = !isGiven && [...gaps].some(([dof, gap]) => Math.abs(gap) > 1e-9 * Math.abs(guess[dof]));
    if (isNeeded && !attempt(extend)) return;
    state.view.set(guess);
    constraints.impose(values, state);
  }

  /** The norms of the residuals go to `residuals`, also if it fails. */
  #iterateFrom(guess: Float64Array, residuals: number[]): void {
    const { nonlinearTolerance: tolerance = DEFAULT_NONLINEAR_TOLERANCE, maxNonlinearSteps } =
      this.problem.solver ?? {};
    const onResidual = (residual: number): void => {
      residuals.push(residual);
      const reached = Math.log(residual / residuals[0]) / Math.log(tolerance) || 0;
      this.#fraction = Math.min(0.99, Math.max(this.#fraction, reached));
      this.#report();
    };
    this.#startAt(guess);
    solveByNewton(this, {
      tolerance,
      maxSteps: maxNonlinearSteps ?? DEFAULT_NONLINEAR_STEPS,
      onResidual,
      advice: ADVICE,
    });
    this.discrete.dofs.place(this.state);
  }

  /** Leaves the solution as the present state. */
  solve(): Required<Pick<Report, "history" | "residual">> & Pick<Report, "jumps"> {
    const predicted = this.problem.predict?.(this.discrete, this);
    let firstFailure: CovolumeError | undefined;
    for (const guess of predicted ? [predicted.state] : this.#starts()) {
      const residuals: number[] = [];
      const failure = attempt(() => this.#iterateFrom(guess, residuals));
      if (!failure) {
        const first = predicted?.residual || residuals[0] || 1;
        const history = [...(predicted ? [1] : []), ...residuals.map((residual) => residual / first)];
        return { residual: history[history.length - 1], history, ...(predicted && { jumps: predicted.jumps }) };
      }
      if (residuals.length > 1) throw failure;
      if (failure.code === "invalid-coefficient")
        failure.message += " If the first guess of u is to blame, give another as initial.";
      firstFailure ??= failure;
    }
    throw firstFailure as CovolumeError;
  }
}
