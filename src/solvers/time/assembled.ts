// An operator whose parts can give their matrices. It keeps a factorisation for as long as that serves.
import { type Doubles, type Scope, withScope } from "../../../bindings/blocks.js";
import type { Csr } from "../../../bindings/generated/kernels.js";
import type { Discrete, PartName } from "../../assemble/discrete.js";
import { Poles } from "../../assemble/poles.js";
import { CovolumeError } from "../../errors/error.js";
import type { Linearisation } from "../../form/local-form.js";
import { ritzValues } from "../../linalg/arnoldi.js";
import { type LinearSolver, linearSolver } from "../../linalg/automatic.js";
import { type Complex, modulus, scaled } from "../../linalg/hessenberg.js";
import { copyOf, diagonalOf, norm, oneNorm } from "../../linalg/storage.js";
import { AnalysisCache } from "../../linalg/symbolic.js";
import { ActiveSet } from "../active-set.js";
import { warnOnce } from "../monitor.js";
import {
  attempt,
  DEFAULT_NONLINEAR_STEPS,
  DEFAULT_NONLINEAR_TOLERANCE,
  type NewtonOptions,
  type NonlinearSystem,
  solveByNewton,
} from "../newton.js";
import { PoleGuard } from "../pole-guard.js";
import type { TransientProblem } from "../problem.js";
import { Weighing } from "../weighing.js";
import type { Operator, Weights } from "./operator.js";
import { type Part, partsOf } from "./parts.js";
import { continueStage } from "./stage-continuation.js";
import { DEFAULT_TIME_TOLERANCE } from "./settings.js";
import * as kernels from "../../../bindings/generated/kernels.js";

/** By dimension: up to this many degrees of freedom, a factorisation that serves many steps beats multigrid. */
const MOST_FOR_FACTORS = [0, Infinity, 1_200_000, 40_000];

/** The most damped steps for a law with kinks or jumps, which a shorter time step would meet just the same. */
const ROUGH_STEPS = 15;

/** The width of the ramp that stands for a jump, as a share of the unknown's size. */
const SOFTNESS = 1e-5;

/** From this ratio of the stiffness to the mass on, a solve loses the total of a body that nothing holds. */
const DELICATE_RATIO = 1e6;
const MOST_REFINEMENTS = 8;

interface Factored {
  readonly scope: Scope;
  solver?: LinearSolver;
  /** The weights that it is for; undefined if it must not be used. */
  key?: string;
  /** The sum of the versions of the linear parts that it was made of. */
  version?: number;
  /** Whether the rounding of the stiffness is felt beside the mass. */
  isDelicate?: boolean;
}

/** Where errors control the step, a stage need not be more accurate than they are, and a failure just shortens the step. */
function newtonOptions(
  { solver = {}, time }: TransientProblem,
  isControlled: boolean,
  isRough: boolean,
): NewtonOptions {
  const usual = isControlled
    ? Math.max(1e-13, 1e-3 * (time.tolerance ?? DEFAULT_TIME_TOLERANCE))
    : DEFAULT_NONLINEAR_TOLERANCE;
  return {
    tolerance: solver.nonlinearTolerance ?? usual,
    maxSteps: isControlled ? (isRough ? ROUGH_STEPS : 0) : (solver.maxNonlinearSteps ?? DEFAULT_NONLINEAR_STEPS),
    skipsPicard: isControlled,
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
  readonly #weighing: Weighing;
  readonly #guard: PoleGuard;
  readonly #bounds: ActiveSet | undefined;
  /** The unknowns that have no Dirichlet values. */
  readonly #floating: number[];
  #scales: readonly number[] = [];
  #isStoring: boolean | undefined;
  readonly #change: Doubles;
  #masses: Doubles | undefined;

  constructor(
    readonly discrete: Discrete,
    private readonly problem: TransientProblem,
    private readonly isControlled: boolean,
  ) {
    const { scope } = discrete;
    this.size = discrete.dofs.size;
    this.parts = new Map(discrete.partNames.map((name) => [name, partsOf(discrete, name)]));
    this.#factored = [0, 1].map(() => ({ scope: scope.child() }));
    this.#analyses = new AnalysisCache(scope);
    this.#weighing = new Weighing(discrete.dofs);
    this.#guard = new PoleGuard(
      new Poles(
        discrete.dofs,
        discrete.partNames.flatMap((name) => discrete.terms(name).flat()),
        // A controlled step that crossed a pole would show it in its error.
        !isControlled,
      ),
    );
    this.#bounds = ActiveSet.of(discrete);
    const held = new Set(Array.from(discrete.constraints.fixed, (dof) => discrete.dofs.unknownOf[dof]));
    this.#floating = [...discrete.dofs.unknowns.keys()].filter((unknown) => !held.has(unknown));
    // A stored amount may jump or have an infinite slope, and the steps of the state would not show that they fail on it.
    if (!this.#hasLinearMass) this.soften();
    this.#change = scope.rawDoubles(this.size);
  }

  get isConstant(): boolean {
    return [...this.parts.values()].every((parts) => parts.every(({ isConstant }) => isConstant));
  }

  get #hasLinearMass(): boolean {
    return this.parts.get("mass")?.every(({ isLinear }) => isLinear) ?? true;
  }

  get isRough(): boolean {
    return !this.#hasLinearMass || this.#bounds !== undefined || Boolean(this.problem.softness?.width);
  }

  get floors(): readonly number[] {
    return this.#weighing.floors;
  }

  soften(): boolean {
    const { softness } = this.problem;
    if (!softness?.hasEffect || softness.width > 0) return false;
    softness.width = SOFTNESS;
    return true;
  }

  measureBy(scales: readonly number[]): void {
    this.#scales = scales;
  }

  startStep(time: number, state: Doubles): boolean {
    return this.discrete.dofs.startStep(time, state);
  }

  extremes(state: Doubles): number[][] {
    return this.discrete.dofs.extremes(state);
  }

  #active(weights: Weights): { part: Part; weight: number }[] {
    return Object.entries({ mass: 1, ...weights }).flatMap(([name, weight]) =>
      weight === 0 ? [] : (this.parts.get(name as PartName) ?? []).map((part) => ({ part, weight })),
    );
  }

  evaluate(name: PartName, time: number, state: Doubles, target: Doubles): void {
    target.view.fill(0);
    const isByFluxes = name === "stiffness" && this.#factored[1].isDelicate;
    for (const part of this.parts.get(name) ?? []) part.addTo(target, 1, time, state, isByFluxes);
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
    // Steps between evenly spaced points differ by rounding.
    const key = `${stiffness.toPrecision(12)} ${damping.toPrecision(12)} ${this.#bounds?.version}`;
    return [this.#factored[stiffness === 0 && damping === 0 ? 0 : 1], key];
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
    if (!isMass) this.#weighing.update(matrix, this.magnitudes(state));
    slot.isDelicate = !isMass && this.#floating.length > 0 && this.#outweighsMass(matrix, time, state);
    this.discrete.constraints.condense(matrix);
    Object.assign(slot, {
      solver: this.#solverFor(slot.scope, matrix, isMass),
      key,
      version: this.#versionOf(weights, time),
    });
    this.factorizations++;
  }

  #versionOf(weights: Weights, time: number): number {
    return this.#active(weights).reduce((sum, { part }) => sum + (part.versionAt?.(time) ?? 0), 0);
  }

  #outweighsMass(matrix: Csr, time: number, state: Doubles): boolean {
    if (!this.#hasLinearMass) return false;
    return withScope(
      (scope) =>
        oneNorm(diagonalOf(scope, matrix).view) >
        DELICATE_RATIO * oneNorm((this.#masses ?? this.#massesAt(time, state)).view),
    );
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

  filter(time: number, weights: Weights, state: Doubles, vector: Doubles, isFresh = false): void {
    const [slot, key] = this.#slotOf(weights);
    if (isFresh || slot.key !== key) this.#factor(time, weights, state);
    this.#apply(weights, vector);
  }

  /** rhs - mass - weights . parts, in all rows. */
  #force(time: number, weights: Weights, rhs: Doubles, state: Doubles): Doubles {
    const { isDelicate } = this.#slotOf(weights)[0];
    this.#change.view.set(rhs.view);
    for (const { part, weight } of this.#active(weights)) part.addTo(this.#change, -weight, time, state, isDelicate);
    return this.#change;
  }

  #residual(time: number, weights: Weights, rhs: Doubles, state: Doubles): Doubles {
    this.discrete.constraints.clear(this.#force(time, weights, rhs, state));
    return this.#change;
  }

  /** A weight of the stiffness that only settles the unknowns which store nothing. */
  get #instant(): Weights {
    return { stiffness: 1e-14 * (this.problem.time.end - this.problem.time.start) };
  }

  solve(time: number, given: Weights, rhs: Doubles, state: Doubles): void {
    const isAlgebraic = this.#isStoring === false && !given.stiffness && !given.damping;
    const weights = isAlgebraic ? this.#instant : given;
    const options = newtonOptions(this.problem, this.isControlled, this.isRough);
    const mayContinue = !this.isControlled && this.problem.solver?.maxNonlinearSteps === undefined;
    if (!mayContinue || this.#isLinear(weights)) return this.#solveWithin(time, weights, rhs, state, options);
    const old = state.copy();
    const failure = attempt(() => this.#solveWithin(time, weights, rhs, state, options));
    if (!failure) return;
    state.view.set(old);
    if (!this.#continue(time, weights, rhs, state, { ...options, maxSteps: ROUGH_STEPS, skipsPicard: true }))
      throw failure;
  }

  #isLinear(weights: Weights): boolean {
    return this.#active(weights).every(({ part }) => part.isLinear);
  }

  #solveWithin(time: number, weights: Weights, rhs: Doubles, state: Doubles, options: NewtonOptions): void {
    const bounds = this.#bounds;
    const solve = (): void => {
      if (this.#isLinear(weights)) return this.#solveLinear(time, weights, rhs, state);
      const stage = this.#stage(time, weights, rhs, state);
      solveByNewton(bounds?.guarded(stage, time) ?? stage, options);
    };
    this.impose(time, state);
    if (!bounds) return solve();
    const pattern = (): Csr => this.#active(weights)[0].part.linearise(time, state, "newton");
    bounds.settle(time, state, solve, () => this.#force(time, weights, rhs, state).copy(), pattern);
  }

  #continue(
    time: number,
    { stiffness = 0, damping = 0 }: Weights,
    rhs: Doubles,
    state: Doubles,
    options: NewtonOptions,
  ): boolean {
    return withScope((scope) => {
      const [mass, partial] = [0, 1].map(() => scope.rawDoubles(this.size));
      this.evaluate("mass", time, state, mass);
      const solveAt = (share: number): void => {
        kernels.combine(this.size, partial, 1 - share, mass, share, rhs);
        this.#solveWithin(time, { stiffness: share * stiffness, damping: share * damping }, partial, state, options);
      };
      return continueStage(state, solveAt, this.problem.softness, SOFTNESS);
    });
  }

  #solveLinear(time: number, weights: Weights, rhs: Doubles, state: Doubles): void {
    const [slot, key] = this.#slotOf(weights);
    if (slot.key !== key || slot.version !== this.#versionOf(weights, time)) this.#factor(time, weights, state);
    for (let round = 0; round < MOST_REFINEMENTS; round++) {
      const change = this.#residual(time, weights, rhs, state);
      this.#apply(weights, change);
      kernels.combine(this.size, state, 1, state, 1, change);
      if (!slot.isDelicate) return;
      const reaches = this.magnitudes(change);
      for (const unknown of this.#floating) this.#restoreTotal(unknown, time, weights, rhs, state);
      if (this.magnitudes(state).every((size, own) => reaches[own] <= 1e-10 * size)) return;
    }
  }

  /** Adds the constant that makes the equations of one unknown add up. Their sum has no rounding of the stiffness in it. */
  #restoreTotal(unknown: number, time: number, weights: Weights, rhs: Doubles, state: Doubles): void {
    const { unknownOf } = this.discrete.dofs;
    const ones = this.discrete.dofs.constantOf(unknown);
    const total = (): number =>
      this.#residual(time, weights, rhs, state).view.reduce(
        (sum, entry, dof) => (unknownOf[dof] === unknown ? sum + ones[dof] * entry : sum),
        0,
      );
    const values = state.copy();
    const shiftBy = (amount: number): void => state.view.set(values.map((value, dof) => value + amount * ones[dof]));
    const size = this.magnitudes(state)[unknown];
    const before = total();
    shiftBy(size);
    const shift = (size * before) / (before - total());
    shiftBy(Number.isFinite(shift) ? shift : 0);
  }

  /** mass + weights . parts = rhs, for Newton's method. */
  #stage(time: number, weights: Weights, rhs: Doubles, state: Doubles): NonlinearSystem {
    const [slot, key] = this.#slotOf(weights);
    const residual = (): Doubles => this.#residual(time, weights, rhs, state);
    const residualNorm = (): number => this.#weighing.normOf(residual());
    const correction = (kind?: Linearisation): Doubles => {
      const change = residual();
      if (kind || slot.key !== key) this.#factor(time, weights, state, kind);
      this.#apply(weights, change);
      return change;
    };
    const isBalanced = (): boolean => oneNorm(residual().view) <= 1e-10 * oneNorm(rhs.view);
    return {
      state,
      residualNorm,
      correction,
      magnitudes: (vector) => this.magnitudes(vector),
      sizes: () =>
        this.magnitudes(state).map((size, own) =>
          Math.max(Math.min(size, this.#scales[own] ?? size), this.floors[own]),
        ),
      crosses: (from, to) => this.#guard.crosses(from, to, state, () => this.discrete.show(time, state), residualNorm),
      kept: {
        isPresent: slot.key === key,
        discard: () => (slot.key = undefined),
        correction,
        isBalanced: this.#hasLinearMass ? undefined : isBalanced,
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
    this.#bounds?.confine(time, state);
    const isKnown = this.#isStoring !== undefined && this.parts.get("mass")?.every(({ isConstant }) => isConstant);
    if (!isKnown) this.#isStoring = this.#storesEverywhere(time, state);
    // The first evaluation of the stiffness must know whether the longest step will need its digits.
    const { step, maxStep } = this.problem.time;
    if (this.factorizations === 0 && this.#floating.length > 0)
      this.#factored[1].isDelicate = withScope((scope) =>
        this.#outweighsMass(this.#sum(scope, time, { stiffness: step ?? maxStep }, state, "newton"), time, state),
      );
    if (this.#isStoring) return;
    withScope((scope) => {
      const mass = scope.rawDoubles(this.size);
      this.evaluate("mass", time, state, mass);
      this.solve(time, this.#instant, mass, state);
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

  longestFirstStep(time: number, state: Doubles): number {
    if (!this.#factored[1].isDelicate) return Infinity;
    const [mass, stiffness] = (["mass", "stiffness"] as const).map((name) => {
      this.evaluate(name, time, state, this.#change);
      return norm(this.#change);
    });
    return (DELICATE_RATIO * mass) / stiffness || Infinity;
  }

  nodalRate(time: number, state: Doubles): number {
    if (!this.#isStoring) return Infinity;
    return withScope((scope) => {
      const masses = this.#massesAt(time, state);
      const diagonal = diagonalOf(
        scope,
        this.#sum(scope, time, { mass: 0, stiffness: 1 } as Weights, state, "newton"),
      ).view;
      return masses.view.reduce(
        (most, mass, dof) => (mass > 0 ? Math.max(most, Math.abs(diagonal[dof]) / mass) : most),
        0,
      );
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
