// An operator whose parts can give their matrices. It keeps a factorisation for as long as that serves.
import { type Doubles, type Ints, type Scope, withScope } from "../../bindings/blocks.js";
import * as kernels from "../../bindings/generated/kernels.js";
import type { Csr } from "../../bindings/generated/kernels.js";
import { CovolumeError } from "../errors/error.js";
import { ritzValues } from "../linalg/arnoldi.js";
import type { LinearSolver } from "../linalg/automatic.js";
import { type Complex, modulus, scaled } from "../linalg/hessenberg.js";
import { copyOf, diagonalOf, norm } from "../linalg/storage.js";
import { attempt, solveNonlinear } from "../nonlinear/newton.js";
import type { Operator, PartName, Weights } from "./operator.js";

/** A function of the time and the state. */
export interface Part {
  readonly isLinear: boolean;
  /** Whether it is linear, and its matrix is known not to change. */
  readonly isConstant: boolean;
  /** target += weight part */
  addTo(target: Doubles, weight: number, time: number, state: Doubles): void;
  /** Its derivative, or its matrix with the coefficients frozen. All parts have one pattern. */
  linearise(time: number, state: Doubles, kind: "newton" | "picard"): Csr;
}

export interface Equations {
  readonly size: number;
  /** The parts of each name add up. */
  readonly parts: Readonly<Partial<Record<PartName, readonly Part[]>>>;
  /** The species of each unknown, or -1 for one that is not a value. */
  readonly groups?: { readonly count: number; readonly of: Ints };
  /** The same unknowns at all times. */
  prescribed(time: number): ReadonlyMap<number, number>;
  /** Takes over a matrix, which has the whole pattern unless it `isMass`. */
  solverFor(scope: Scope, matrix: Csr, isMass: boolean): LinearSolver;
  /** The error that Newton's method may leave, relative to the solution. */
  readonly tolerance: number;
  /** How many damped steps may follow when the quick iteration fails. With 0, a shorter time step is left to do it. */
  readonly maxNonlinearSteps: number;
  /** The length of the run. */
  readonly span: number;
}

interface Factored {
  readonly scope: Scope;
  solver?: LinearSolver;
  key?: string;
  time?: number;
}

const MOST_ITERATIONS = 12;
const SLOW_RATE = 0.25;

export class AssembledOperator implements Operator {
  readonly size: number;
  factorizations = 0;
  iterations = 0;
  outcome = { solver: "none", residual: 0 };
  /** For the content alone, and for the last sum of parts. */
  readonly #factored: Factored[];
  readonly #change: Doubles;
  #fixed: Int32Array | undefined;
  #masses: Doubles | undefined;

  constructor(
    private readonly scope: Scope,
    private readonly equations: Equations,
  ) {
    this.size = equations.size;
    this.#factored = [0, 1].map(() => ({ scope: scope.child() }));
    this.#change = scope.rawDoubles(this.size);
  }

  get isConstant(): boolean {
    return Object.values(this.equations.parts).every((parts) => parts.every(({ isConstant }) => isConstant));
  }

  #active(weights: Weights): { part: Part; weight: number }[] {
    return Object.entries({ content: 1, ...weights }).flatMap(([name, weight]) =>
      weight === 0 ? [] : (this.equations.parts[name as PartName] ?? []).map((part) => ({ part, weight })),
    );
  }

  evaluate(name: PartName, time: number, state: Doubles, target: Doubles): void {
    target.view.fill(0);
    for (const part of this.equations.parts[name] ?? []) part.addTo(target, 1, time, state);
  }

  magnitudes(vector: Doubles): number[] {
    const { groups } = this.equations;
    if (!groups) return [kernels.largestMagnitude(this.size, vector)];
    return withScope((scope) => {
      const largest = scope.doubles(groups.count);
      kernels.largestInGroups(this.size, vector, groups.of, largest);
      return Array.from(largest.view);
    });
  }

  /** The unknowns with boundary values. */
  fixed(time: number): Int32Array {
    return (this.#fixed ??= Int32Array.from(this.equations.prescribed(time).keys()));
  }

  impose(time: number, state: Doubles): void {
    const values = this.equations.prescribed(time);
    const { view } = state;
    for (const [unknown, value] of values) view[unknown] = value;
  }

  #clearFixed(time: number, vector: Doubles): void {
    const fixed = this.fixed(time);
    const { view } = vector;
    for (let index = 0; index < fixed.length; index++) view[fixed[index]] = 0;
  }

  #sum(scope: Scope, time: number, weights: Weights, state: Doubles, kind: "newton" | "picard"): Csr {
    let sum: Csr | undefined;
    for (const { part, weight } of this.#active(weights)) {
      const matrix = part.linearise(time, state, kind);
      sum ??= { ...matrix, values: scope.doubles(matrix.values.length) };
      kernels.combine(sum.values.length, sum.values, 1, sum.values, weight, matrix.values);
    }
    return sum as Csr;
  }

  #slotOf({ loss = 0, damping = 0 }: Weights): [Factored, string] {
    return [this.#factored[loss === 0 && damping === 0 ? 0 : 1], `${loss} ${damping}`];
  }

  #factor(time: number, weights: Weights, state: Doubles, kind: "newton" | "picard" = "newton"): void {
    const [slot, key] = this.#slotOf(weights);
    const isMass = slot === this.#factored[0];
    slot.key = undefined;
    slot.scope.release();
    const sum = this.#sum(slot.scope, time, weights, state, kind);
    const matrix = isMass
      ? { ...sum, rowStart: slot.scope.ints(sum.rowStart.copy()), columns: slot.scope.ints(sum.columns.copy()) }
      : sum;
    withScope((scope) => {
      const [isFixed, zeros, fixed] = [scope.ints(this.size), scope.doubles(this.size), this.fixed(time)];
      const flags = isFixed.view;
      for (const unknown of fixed) flags[unknown] = 1;
      kernels.eliminateKnown(0, this.size, matrix, isFixed, zeros, zeros);
    });
    Object.assign(slot, { solver: this.equations.solverFor(slot.scope, matrix, isMass), key, time });
    this.factorizations++;
  }

  #apply(time: number, weights: Weights, vector: Doubles): void {
    this.#clearFixed(time, vector);
    const { iterations, ...outcome } = (this.#slotOf(weights)[0].solver as LinearSolver).solve(vector);
    this.iterations += iterations;
    this.outcome = outcome;
  }

  filter(time: number, weights: Weights, state: Doubles, vector: Doubles): void {
    const [slot, key] = this.#slotOf(weights);
    if (slot.key !== key) this.#factor(time, weights, state);
    this.#apply(time, weights, vector);
  }

  #residual(time: number, weights: Weights, rhs: Doubles, state: Doubles): Doubles {
    this.#change.view.set(rhs.view);
    for (const { part, weight } of this.#active(weights)) part.addTo(this.#change, -weight, time, state);
    this.#clearFixed(time, this.#change);
    return this.#change;
  }

  solve(time: number, weights: Weights, rhs: Doubles, state: Doubles): void {
    const active = this.#active(weights);
    this.impose(time, state);
    if (active.some(({ part }) => !part.isLinear)) return this.#solveNonlinear(time, weights, rhs, state);
    const [slot] = this.#slotOf(weights);
    const change = this.#residual(time, weights, rhs, state);
    if (slot.time !== time && active.some(({ part }) => !part.isConstant)) slot.key = undefined;
    this.filter(time, weights, state, change);
    kernels.combine(this.size, state, 1, state, 1, change);
  }

  /** Newton's method with a Jacobian that is renewed only when it converges slowly. Returns whether it got there. */
  #iterate(time: number, weights: Weights, rhs: Doubles, state: Doubles): boolean {
    const { tolerance } = this.equations;
    const [slot] = this.#slotOf(weights);
    for (let iteration = 0, previous = NaN, renewals = 0; iteration < MOST_ITERATIONS; iteration++) {
      const change = this.#residual(time, weights, rhs, state);
      this.filter(time, weights, state, change);
      kernels.combine(this.size, state, 1, state, 1, change);
      const sizes = this.magnitudes(state);
      const least = Math.max(1e-6 * Math.max(...sizes), Number.MIN_VALUE);
      const size = Math.max(
        ...this.magnitudes(change).map((reach, species) => reach / Math.max(sizes[species], least)),
      );
      const rate = size / previous;
      if (
        size <= 1e-14 ||
        (rate < 1 && (size * rate) / (1 - rate) <= tolerance) ||
        (rate >= SLOW_RATE && size <= tolerance)
      ) {
        if (iteration > 4) slot.key = undefined;
        return true;
      }
      if (Number.isNaN(size) || rate >= 1) return false;
      previous = size;
      if (rate < SLOW_RATE || iteration === 0 || Number.isNaN(rate)) continue;
      if (++renewals > 2) return false;
      [slot.key, previous] = [undefined, NaN];
    }
    return false;
  }

  #solveNonlinear(time: number, weights: Weights, rhs: Doubles, state: Doubles): void {
    const { tolerance, maxNonlinearSteps } = this.equations;
    const [[slot, key], guess] = [this.#slotOf(weights), state.copy()];
    let outcome: boolean | CovolumeError = false;
    for (let tries = slot.key === key ? 2 : 1; tries > 0; tries--) {
      outcome = attempt(() => this.#iterate(time, weights, rhs, state));
      if (outcome === true) return;
      slot.key = undefined;
      state.view.set(guess);
    }
    if (maxNonlinearSteps === 0)
      throw outcome || new CovolumeError("not-converged", "Newton's method does not converge, however short the step.");
    const at = (values: Float64Array): Doubles => {
      state.view.set(values);
      return this.#residual(time, weights, rhs, state);
    };
    const changeAt = (values: Float64Array, kind: "newton" | "picard"): Float64Array => {
      const change = at(values);
      this.#factor(time, weights, state, kind);
      this.#apply(time, weights, change);
      return change.copy();
    };
    const advice = "Take a smaller step, or leave the step out";
    const solution = solveNonlinear({ residualAt: (values) => norm(at(values)), changeAt }, guess, {
      tolerance,
      maxNonlinearSteps,
      advice,
    });
    state.view.set(solution);
    slot.key = undefined;
  }

  /** The diagonal of the content's matrix, with 0 for the unknowns that are prescribed. */
  #massesAt(time: number, state: Doubles): Doubles {
    const masses = (this.#masses ??= this.scope.rawDoubles(this.size));
    withScope((scope) => {
      const diagonal = diagonalOf(scope, this.#sum(scope, time, {}, state, "newton")).view;
      masses.view.set(diagonal.map(Math.abs));
    });
    this.#clearFixed(time, masses);
    return masses;
  }

  #storesEverywhere(time: number, state: Doubles): boolean {
    const fixed = this.fixed(time).length;
    return this.#massesAt(time, state).view.reduce((count, mass) => count + Number(mass === 0), 0) === fixed;
  }

  restart(time: number, state: Doubles): void {
    this.impose(time, state);
    if (this.#storesEverywhere(time, state)) return;
    withScope((scope) => {
      const content = scope.rawDoubles(this.size);
      this.evaluate("content", time, state, content);
      this.solve(time, { loss: 1e-14 * this.equations.span }, content, state);
    });
  }

  /** The eigenvalues of (content + weights . parts)^-1 (the sum of `factors` times the parts). */
  #eigenvalues(time: number, state: Doubles, weights: Weights, factors: Partial<Record<PartName, number>>): Complex[] {
    if (!this.#storesEverywhere(time, state))
      throw new CovolumeError("unsupported", 'An explicit stepper needs storage above 0 everywhere. Use "tr-bdf2".');
    this.#factor(time, weights, state);
    return withScope((scope) => {
      const matrix = this.#sum(scope, time, { content: 0, ...factors } as Weights, state, "newton");
      return ritzValues(copyOf(scope, this.#masses as Doubles), (vector, image) => {
        kernels.multiply(matrix, vector, image, vector);
        this.#apply(time, weights, image);
      });
    });
  }

  spectrum(time: number, state: Doubles, part: PartName = "loss"): Complex[] {
    return this.#eigenvalues(time, state, {}, { [part]: 1 }).map((value) => scaled(value, -1));
  }

  amplification(time: number, state: Doubles, size: number, theta: number): number {
    const [both, alone] = [-size, 0].map((explicit) => {
      const factors = { content: 1, loss: (theta - 1) * size, explicit };
      return Math.max(...this.#eigenvalues(time, state, { loss: theta * size }, factors).map(modulus));
    });
    return both / Math.max(1, alone);
  }
}
