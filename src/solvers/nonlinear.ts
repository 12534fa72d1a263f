// A steady nonlinear problem, as Newton's method sees it, and the states to start from.
import { type Doubles, withScope } from "../../bindings/blocks.js";
import { combine } from "../../bindings/generated/kernels.js";
import type { Assembler, Assembly } from "../assemble/assembler.js";
import type { FixedValues } from "../assemble/constraints.js";
import type { Discrete } from "../assemble/discrete.js";
import type { Component } from "../assemble/dof-map.js";
import { Poles } from "../assemble/poles.js";
import { evaluateAt } from "../expression/coefficient.js";
import type { Linearisation } from "../form/local-form.js";
import { addToDiagonal, diagonalOf, norm } from "../linalg/storage.js";
import { nodesOnFacets, samplePoints } from "../space/space.js";
import { ActiveSet } from "./active-set.js";
import type { LinearStep } from "./linear-step.js";
import { attempt, type NewtonOptions, type NonlinearSystem, solveByNewton } from "./newton.js";
import { PoleGuard } from "./pole-guard.js";
import type { FrozenEquations, SteadyProblem } from "./problem.js";
import { Weighing } from "./weighing.js";

/** A step in pseudo-time adds `masses` times the way from `anchor` to the residual. */
export interface Inertia {
  readonly masses: Float64Array;
  readonly anchor: Float64Array;
}

export class SteadyEquations implements FrozenEquations {
  readonly state: Doubles;
  /** The milliseconds spent on assembly. */
  assemblyTime = 0;
  inertia: Inertia | undefined;
  #fraction = 0;
  /** Whether the assembler holds the residual of the state that was placed last. */
  #hasResidual = false;
  readonly #weighing: Weighing;
  readonly #guard: PoleGuard;
  readonly #bounds: ActiveSet | undefined;

  constructor(
    readonly problem: SteadyProblem,
    readonly discrete: Discrete,
    private readonly assembler: Assembler,
    readonly step: LinearStep,
  ) {
    this.state = discrete.scope.doubles(discrete.dofs.size);
    this.#weighing = new Weighing(discrete.dofs);
    this.#guard = new PoleGuard(new Poles(discrete.dofs, discrete.terms("stiffness").flat()));
    this.#bounds = ActiveSet.of(discrete);
  }

  get values(): FixedValues {
    return this.discrete.constraints.valuesAt(this.discrete.clock.now);
  }

  readonly #report = (): void => this.problem.monitor.progress("solve", this.#fraction);

  readonly #place = (): void => {
    this.#hasResidual = false;
    this.discrete.dofs.place(this.state);
  };

  #fill(assembly: Assembly): void {
    const started = performance.now();
    this.#place();
    this.assembler.fill(assembly, this.#report);
    this.assemblyTime += performance.now() - started;
  }

  /** -R, in all rows. */
  #force(): Doubles {
    const { rhs } = this.assembler;
    this.#fill({ rhs: "residual" });
    this.step.nullSpace?.addBalancingLoad(rhs);
    const [view, state] = [rhs, this.state].map((vector) => vector.view);
    this.inertia?.masses.forEach(
      (mass, dof) => (view[dof] -= mass * (state[dof] - (this.inertia as Inertia).anchor[dof])),
    );
    return rhs;
  }

  /** The same, with 0 where something is constrained. */
  #residual(): Doubles {
    const rhs = this.#force();
    this.discrete.constraints.clear(rhs);
    return rhs;
  }

  readonly residualNorm = (): number => {
    const residual = this.#weighing.normOf(this.#residual());
    this.#hasResidual = true;
    return residual;
  };

  #correction(kind: Linearisation): Doubles {
    const { dofs, constraints } = this.discrete;
    const { rhs } = this.assembler;
    const placed = dofs.state.view;
    // The line search has mostly just been here.
    if (!this.#hasResidual || this.state.view.some((value, dof) => value !== placed[dof])) this.#residual();
    this.#fill({ matrix: kind, exclusions: "live" });
    const { matrix } = this.assembler;
    if (this.inertia) addToDiagonal(matrix, this.inertia.masses);
    this.#weighing.update(matrix, dofs.magnitudes(this.state), rhs);
    constraints.condense(matrix);
    this.step.solve(this.#report);
    return rhs;
  }

  /** The size of each unknown at the present state. */
  sizes(): number[] {
    return this.discrete.dofs.magnitudes(this.state).map((size, own) => Math.max(size, this.#weighing.floors[own]));
  }

  /** For each degree of freedom, the size of its diagonal in the Jacobian, and that of its residual. */
  scales(): { diagonal: Float64Array; residual: Float64Array } {
    const residual = this.#residual().copy().map(Math.abs);
    this.#fill({ matrix: "newton", exclusions: "live" });
    return { residual, diagonal: withScope((scope) => diagonalOf(scope, this.assembler.matrix).copy().map(Math.abs)) };
  }

  /** Newton's method from the present state, which keeps its Dirichlet values, and stays within any bounds. */
  iterate(options: NewtonOptions): void {
    const { state, residualNorm, discrete } = this;
    const system: NonlinearSystem = {
      state,
      residualNorm,
      correction: (kind) => this.#correction(kind),
      magnitudes: (vector) => discrete.dofs.magnitudes(vector),
      sizes: () => this.sizes(),
      crosses: (from, to) => this.#guard.crosses(from, to, state, this.#place, residualNorm),
    };
    const bounds = this.#bounds;
    const solve = (): void => solveByNewton(bounds?.guarded(system, 0) ?? system, options);
    if (bounds)
      bounds.settle(
        0,
        state,
        solve,
        () => this.#force().copy(),
        () => this.assembler.matrix,
      );
    else solve();
    this.#place();
  }

  /** Reports how far the residuals have come towards the tolerance. */
  noteProgress(share: number): void {
    this.#fraction = Math.min(0.99, Math.max(this.#fraction, share || 0));
    this.#report();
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

  /**
   * The states to start from, in turn. At u = 0 many problems are singular or undefined, so 1 is tried as well. With
   * `isFromRest`, 0 comes first, as in a run in time.
   */
  *starts(isFromRest = false): Generator<Float64Array> {
    const { dofs } = this.discrete;
    const { guesses = [], adjustStart } = this.problem;
    const levels = dofs.components.map((own, index) => (guesses[index] ? NaN : this.#typicalLevel(own, index)));
    const choices = [levels, ...(levels.includes(0) ? [levels.map((level) => level || 1)] : [])];
    if (isFromRest && levels.some(Boolean)) choices.unshift(levels.map(() => 0));
    for (const chosen of choices) {
      const values = dofs.components.map(({ unknown: { space } }, index) =>
        evaluateAt(guesses[index] ?? { at: () => chosen[index] }, samplePoints(space), space.mesh.dimension),
      );
      const state = dofs.vectorOf(values);
      adjustStart?.(this.discrete, state);
      yield state;
    }
  }

  /** Dirichlet values set on the boundary alone would leave a layer one cell wide, which misleads Newton's method. */
  startAt(guess: Float64Array): void {
    const { state, assembler, values } = this;
    const { constraints } = this.discrete;
    state.view.set(guess);
    const { unknownOf, unknowns } = this.discrete.dofs;
    // A species that cannot leave, as an ion between two electrodes, keeps the amount that it starts with.
    if (unknowns.length > 1)
      this.step.level = guess.map((value, dof) => (this.problem.guesses?.[unknownOf[dof]] ? value : 0));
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
    const isExtended =
      isNeeded && !attempt(extend) && !this.#guard.crosses(guess, state.copy(), state, this.#place, this.residualNorm);
    if (isExtended) return;
    state.view.set(guess);
    constraints.impose(values, state);
  }
}
