// An operator whose parts can give their matrices. It keeps a factorisation for as long as that serves.
import { type Doubles, type Scope, withScope } from "../../../bindings/blocks.js";
import * as kernels from "../../../bindings/generated/kernels.js";
import type { Csr } from "../../../bindings/generated/kernels.js";
import type { Discrete, PartName } from "../../assemble/discrete.js";
import { CovolumeError } from "../../errors/error.js";
import type { Linearisation } from "../../form/local-form.js";
import { ritzValues } from "../../linalg/arnoldi.js";
import { type LinearSolver, linearSolver } from "../../linalg/automatic.js";
import { type Complex, modulus, scaled } from "../../linalg/hessenberg.js";
import { copyOf, diagonalOf, norm } from "../../linalg/storage.js";
import { AnalysisCache } from "../../linalg/symbolic.js";
import { warnOnce } from "../monitor.js";
import {
  DEFAULT_NONLINEAR_STEPS,
  DEFAULT_NONLINEAR_TOLERANCE,
  type NewtonOptions,
  type NonlinearSystem,
  solveByNewton,
} from "../newton.js";
import type { TransientProblem } from "../problem.js";
import type { Operator, Weights } from "./operator.js";
import { type Part, partsOf } from "./parts.js";
import { DEFAULT_TIME_TOLERANCE } from "./settings.js";

/** By dimension: up to this many degrees of freedom, a factorisation that serves many steps beats multigrid. */
const MOST_FOR_FACTORS = [0, Infinity, 1_200_000, 40_000];

interface Factored {
  readonly scope: Scope;
  solver?: LinearSolver;
  /** The weights that it is for; undefined if it must not be used. */
  key?: string;
  time?: number;
}

/** Where errors control the step, a stage need not be more accurate than they are, and a failure just shortens the step. */
function newtonOptions({ solver = {}, time }: TransientProblem, isControlled: boolean): NewtonOptions {
  const usual = isControlled
    ? Math.max(1e-13, 1e-3 * (time.tolerance ?? DEFAULT_TIME_TOLERANCE))
    : DEFAULT_NONLINEAR_TOLERANCE;
  return {
    tolerance: solver.nonlinearTolerance ?? usual,
    maxSteps: isControlled ? 0 : (solver.maxNonlinearSteps ?? DEFAULT_NONLINEAR_STEPS),
    advice: "Take a smaller step, or leave the step out",
  };
}

export class AssembledOperator implements Operator {
  readonly size: number;
  factorizations = 0;
  iterations = 0;
  outcome = { solver: "none", residual: 0 };
  readonly parts: ReadonlyMap<PartName, readonly Part[]>;
  /** For the mass alone, and for the last sum of parts. */
  readonly #factored: Factored[];
  readonly #analyses: AnalysisCache;
  readonly #newton: NewtonOptions;
  readonly #change: Doubles;
  #masses: Doubles | undefined;

  constructor(
    readonly discrete: Discrete,
    private readonly problem: TransientProblem,
    isControlled: boolean,
  ) {
    const { scope } = discrete;
    this.size = discrete.dofs.size;
    this.parts = new Map(discrete.partNames.map((name) => [name, partsOf(discrete, name)]));
    this.#factored = [0, 1].map(() => ({ scope: scope.child() }));
    this.#analyses = new AnalysisCache(scope);
    this.#newton = newtonOptions(problem, isControlled);
    this.#change = scope.rawDoubles(this.size);
  }

  get isConstant(): boolean {
    return [...this.parts.values()].every((parts) => parts.every(({ isConstant }) => isConstant));
  }

  #active(weights: Weights): { part: Part; weight: number }[] {
    return Object.entries({ mass: 1, ...weights }).flatMap(([name, weight]) =>
      weight === 0 ? [] : (this.parts.get(name as PartName) ?? []).map((part) => ({ part, weight })),
    );
  }

  evaluate(name: PartName, time: number, state: Doubles, target: Doubles): void {
    target.view.fill(0);
    for (const part of this.parts.get(name) ?? []) part.addTo(target, 1, time, state);
  }

  magnitudes(vector: Doubles): number[] {
    return this.discrete.dofs.magnitudes(vector);
  }

  impose(time: number, state: Doubles): void {
    const { constraints } = this.discrete;
    constraints.impose(constraints.valuesAt(time), state);
  }

  #sum(scope: Scope, time: number, weights: Weights, state: Doubles, kind: Linearisation): Csr {
    let sum: Csr | undefined;
    for (const { part, weight } of this.#active(weights)) {
      const matrix = part.linearise(time, state, kind);
      sum ??= { ...matrix, values: scope.doubles(matrix.values.length) };
      kernels.combine(sum.values.length, sum.values, 1, sum.values, weight, matrix.values);
    }
    return sum as Csr;
  }

  #slotOf({ stiffness = 0, damping = 0 }: Weights): [Factored, string] {
    return [this.#factored[stiffness === 0 && damping === 0 ? 0 : 1], `${stiffness} ${damping}`];
  }

  #factor(time: number, weights: Weights, state: Doubles, kind: Linearisation = "newton"): void {
    const [slot, key] = this.#slotOf(weights);
    const isMass = slot === this.#factored[0];
    slot.key = undefined;
    slot.scope.release();
    const sum = this.#sum(slot.scope, time, weights, state, kind);
    const matrix = isMass
      ? { ...sum, rowStart: slot.scope.ints(sum.rowStart.copy()), columns: slot.scope.ints(sum.columns.copy()) }
      : sum;
    this.discrete.constraints.condense(matrix);
    Object.assign(slot, { solver: this.#solverFor(slot.scope, matrix, isMass), key, time });
    this.factorizations++;
  }

  /** The solver of the mass drops the zeros of its own copy of the pattern; the others share one analysis. */
  #solverFor(scope: Scope, matrix: Csr, isMass: boolean): LinearSolver {
    const { solver = {}, needsDirectSolver, hasMixedUnits, monitor } = this.problem;
    const { dofs } = this.discrete;
    const isDirect = isMass || needsDirectSolver;
    return linearSolver(scope, matrix, solver, {
      leastToIterate: isDirect ? Infinity : MOST_FOR_FACTORS[dofs.unknowns[0].space.mesh.dimension],
      hasMixedUnits,
      blocks: dofs.fieldBlocks,
      coordinates: () => dofs.coordinates(),
      analyses: isMass ? undefined : this.#analyses,
      isRepeated: true,
      warn: (warning) => warnOnce(monitor, warning),
    });
  }

  #apply(weights: Weights, vector: Doubles): void {
    const [{ solver }] = this.#slotOf(weights);
    const { iterations, ...outcome } = this.discrete.constraints.solve(solver as LinearSolver, vector);
    this.iterations += iterations;
    this.outcome = outcome;
  }

  filter(time: number, weights: Weights, state: Doubles, vector: Doubles): void {
    const [slot, key] = this.#slotOf(weights);
    if (slot.key !== key) this.#factor(time, weights, state);
    this.#apply(weights, vector);
  }

  #residual(time: number, weights: Weights, rhs: Doubles, state: Doubles): Doubles {
    this.#change.view.set(rhs.view);
    for (const { part, weight } of this.#active(weights)) part.addTo(this.#change, -weight, time, state);
    this.discrete.constraints.clear(this.#change);
    return this.#change;
  }

  solve(time: number, weights: Weights, rhs: Doubles, state: Doubles): void {
    const active = this.#active(weights);
    this.impose(time, state);
    if (active.some(({ part }) => !part.isLinear))
      return solveByNewton(this.#stage(time, weights, rhs, state), this.#newton);
    const [slot] = this.#slotOf(weights);
    const change = this.#residual(time, weights, rhs, state);
    if (slot.time !== time && active.some(({ part }) => !part.isConstant)) slot.key = undefined;
    this.filter(time, weights, state, change);
    kernels.combine(this.size, state, 1, state, 1, change);
  }

  /** mass + weights . parts = rhs, for Newton's method. */
  #stage(time: number, weights: Weights, rhs: Doubles, state: Doubles): NonlinearSystem {
    const [slot, key] = this.#slotOf(weights);
    const correction = (kind?: Linearisation): Doubles => {
      const change = this.#residual(time, weights, rhs, state);
      if (kind || slot.key !== key) this.#factor(time, weights, state, kind);
      this.#apply(weights, change);
      return change;
    };
    return {
      state,
      residualNorm: () => norm(this.#residual(time, weights, rhs, state)),
      correction,
      kept: {
        isPresent: slot.key === key,
        discard: () => (slot.key = undefined),
        correction,
        magnitudes: (vector) => this.magnitudes(vector),
      },
    };
  }

  /** The diagonal of the mass matrix, with 0 where something is constrained. */
  #massesAt(time: number, state: Doubles): Doubles {
    const masses = (this.#masses ??= this.discrete.scope.rawDoubles(this.size));
    withScope((scope) => {
      const diagonal = diagonalOf(scope, this.#sum(scope, time, {}, state, "newton")).view;
      masses.view.set(diagonal.map(Math.abs));
    });
    for (const dof of this.discrete.constraints.fixed) masses.view[dof] = 0;
    return masses;
  }

  #storesEverywhere(time: number, state: Doubles): boolean {
    const fixed = this.discrete.constraints.fixed.length;
    return this.#massesAt(time, state).view.reduce((count, mass) => count + Number(mass === 0), 0) === fixed;
  }

  restart(time: number, state: Doubles): void {
    this.impose(time, state);
    if (this.#storesEverywhere(time, state)) return;
    withScope((scope) => {
      const mass = scope.rawDoubles(this.size);
      this.evaluate("mass", time, state, mass);
      const { start, end } = this.problem.time;
      this.solve(time, { stiffness: 1e-14 * (end - start) }, mass, state);
    });
  }

  /** The eigenvalues of (mass + weights . parts)^-1 (the sum of `factors` times the parts). */
  #eigenvalues(time: number, state: Doubles, weights: Weights, factors: Partial<Record<PartName, number>>): Complex[] {
    if (!this.#storesEverywhere(time, state))
      throw new CovolumeError("unsupported", 'An explicit stepper needs storage above 0 everywhere. Use "tr-bdf2".');
    this.#factor(time, weights, state);
    return withScope((scope) => {
      const matrix = this.#sum(scope, time, { mass: 0, ...factors } as Weights, state, "newton");
      return ritzValues(copyOf(scope, this.#masses as Doubles), (vector, image) => {
        kernels.multiply(matrix, vector, image, vector);
        this.#apply(weights, image);
      });
    });
  }

  spectrum(time: number, state: Doubles, part: PartName = "stiffness"): Complex[] {
    return this.#eigenvalues(time, state, {}, { [part]: 1 }).map((value) => scaled(value, -1));
  }

  amplification(time: number, state: Doubles, size: number, theta: number): number {
    const [both, alone] = [-size, 0].map((explicit) => {
      const factors = { mass: 1, stiffness: (theta - 1) * size, explicit };
      return Math.max(...this.#eigenvalues(time, state, { stiffness: theta * size }, factors).map(modulus));
    });
    return both / Math.max(1, alone);
  }
}
