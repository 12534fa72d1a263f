// Newton's method, for steady problems and for the stages of implicit steps (Dennis and Schnabel, "Numerical Methods for
// Unconstrained Optimization and Nonlinear Equations"; Hairer and Wanner, "Solving Ordinary Differential Equations II").
//
// A system that keeps its Jacobian first gets simplified steps with it. Then come full steps with a backtracking line
// search; where those make no progress, Picard steps take over for a while.
import type { Doubles } from "../../bindings/blocks.js";
import { combine } from "../../bindings/generated/kernels.js";
import { CovolumeError } from "../errors/error.js";
import type { Linearisation } from "../form/local-form.js";

/** A factorised Jacobian that may serve many steps, and many solves. */
export interface KeptJacobian {
  readonly isPresent: boolean;
  discard(): void;
  /** -J^-1 R at the present state. J is made anew only if there is none. */
  readonly correction: () => Doubles;
  /** Where a small change of the state can be a large one of what it stores: whether the totals balance. */
  isBalanced?(): boolean;
}

/** R(state) = 0. Its methods throw where the equations are not defined. */
export interface NonlinearSystem {
  readonly state: Doubles;
  readonly residualNorm: () => number;
  /** -J^-1 R, with J taken at the present state. */
  correction(kind: Linearisation): Doubles;
  /** The largest magnitude of each unknown. */
  magnitudes(vector: Doubles): number[];
  /** The size of each unknown at the present state, which its changes are measured against. */
  sizes(): number[];
  /** Whether the straight way between two states passes a pole. It leaves the state at the second. */
  crosses(from: Float64Array, to: Float64Array): boolean;
  readonly kept?: KeptJacobian;
}

export interface NewtonOptions {
  /** The error that may be left, relative to the solution. */
  readonly tolerance: number;
  /** The most damped steps. With 0, the caller has a better remedy, such as a shorter time step. */
  readonly maxSteps: number;
  /** Whether the caller has a better remedy for a poor Newton step than Picard's method, and for a pole than a shorter step. */
  readonly skipsPicard?: boolean;
  readonly stopsAtPoles?: boolean;
  /** The least share of a step that the line search tries. */
  readonly shortestLength?: number;
  /** Takes every step whole. Near the root of a law that is linear piece by piece, that finds the right pieces soonest. */
  readonly isUndamped?: boolean;
  /** Hears the norm of each residual of the damped steps, from the first. */
  onResidual?(norm: number): void;
  /** What the user can do about a failure. */
  readonly advice: string;
}

export const DEFAULT_NONLINEAR_TOLERANCE = 1e-10;
export const DEFAULT_NONLINEAR_STEPS = 50;

const MOST_SIMPLIFIED_STEPS = 12;
const MOST_RENEWALS = 2;
/** From this rate of contraction on, a kept Jacobian is renewed. */
const SLOW_RATE = 0.25;

const MOST_HALVINGS = 45;
const MOST_EXTENSION = 256;
/** After so many steps without a new least residual, they go in circles. */
const MOST_IDLE_STEPS = 20;
const PICARD_RUN = 3;
/** A Newton step that has to be cut further is a poor guide. */
const LEAST_LENGTH = 0.5;
/** From this relative change down, rounding may hide what a step does to the residual. */
const SMALL_CHANGE = 1e-5;

const FAILURES = new Set(["invalid-coefficient", "singular", "not-positive-definite", "not-converged"]);

/** The result, or the failure that a poor state can cause. */
export function attempt<Result>(action: () => Result): Result | CovolumeError {
  try {
    return action();
  } catch (error) {
    if (error instanceof CovolumeError && FAILURES.has(error.code)) return error;
    throw error;
  }
}

/** Whether some changes are in the last digits of the state, where nothing more can be gained. */
function isRounding(system: NonlinearSystem, reaches: readonly number[]): boolean {
  return system.magnitudes(system.state).every((size, own) => reaches[own] <= 4 * Number.EPSILON * size);
}

/** Returns whether it converged. With the rate of contraction r, what is left after a step is its size times r / (1 - r). */
function simplifiedSteps(system: NonlinearSystem, jacobian: KeptJacobian, tolerance: number): boolean {
  const { state } = system;
  let previous = NaN;
  let renewals = 0;
  for (let step = 0; step < MOST_SIMPLIFIED_STEPS; step++) {
    const change = jacobian.correction();
    combine(state.length, state, 1, state, 1, change);
    const sizes = system.sizes();
    const reaches = system.magnitudes(change);
    const size = Math.max(...reaches.map((reach, own) => reach / Math.max(sizes[own], Number.MIN_VALUE)));
    const rate = size / previous;
    const left = rate < 1 ? (size * rate) / (1 - rate) : Infinity;
    const isClose = size <= 1e-14 || left <= tolerance || (rate >= SLOW_RATE && size <= tolerance);
    if (isClose && (isRounding(system, reaches) || (jacobian.isBalanced?.() ?? true))) {
      if (step > 4) jacobian.discard();
      return true;
    }
    // In a chain of species that start from nothing, each step may give birth to one more.
    const isBirth = size > 0.5 && size <= 2 && step < sizes.length - 1;
    if (Number.isNaN(size) || (rate >= 1 && !isBirth)) return false;
    previous = isBirth ? NaN : size;
    if (isBirth && step > 0) jacobian.discard();
    if (isBirth) continue;
    if (!(rate >= SLOW_RATE)) continue;
    if (++renewals > MOST_RENEWALS) return false;
    jacobian.discard();
    previous = NaN;
  }
  return false;
}

interface Iterate {
  readonly state: Float64Array;
  readonly residual: number;
  /** The share of the correction that led to it. */
  readonly length: number;
}

const reasonOf = ({ message }: CovolumeError): string => message.replace(/\.$/, "");

/** The first of the step, its half, its quarter and so on that `isGood`; or why there is none. */
function lineSearch(
  system: NonlinearSystem,
  from: Float64Array,
  change: Float64Array,
  shortest: number,
  isGood: (residual: number, length: number) => boolean,
  onPole: () => void,
): Iterate | string {
  let reason = "no step along Newton's direction lowers the residual";
  for (let halvings = 0; halvings < MOST_HALVINGS && 2 ** -halvings >= shortest; halvings++) {
    const length = 2 ** -halvings;
    const state = from.map((value, index) => value + length * change[index]);
    system.state.view.set(state);
    const residual = attempt(() => system.residualNorm());
    if (typeof residual !== "number") reason = reasonOf(residual);
    else if (!isGood(residual, length)) continue;
    else if (system.crosses(from, state)) onPole();
    else return { state, residual, length };
  }
  return reason;
}

/** Down an exponential, each step gains only a factor of e. So it is doubled for as long as the residual falls steeply. */
function extended(system: NonlinearSystem, from: Float64Array, change: Float64Array, whole: Iterate): Iterate {
  let best = whole;
  for (let length = 2; length <= MOST_EXTENSION; length *= 2) {
    const state = from.map((value, index) => value + length * change[index]);
    system.state.view.set(state);
    const residual = attempt(() => system.residualNorm());
    if (typeof residual !== "number" || !(residual < best.residual / 2) || system.crosses(from, state)) break;
    best = { state, residual, length };
  }
  return best;
}

class DampedSteps {
  #current: Iterate;
  readonly #history: number[] = [];
  /** The size of each unknown. One of 0 has none of its own, and keeps some of the last. */
  #scales: number[] = [];
  #lastReach = Infinity;
  #isRounding = false;
  #picardStepsLeft = 0;
  #picardHelps: boolean;
  /** The short Newton step that Picard steps have replaced, to go back to if they fail. */
  #replaced: Iterate | undefined;
  #trouble: string | undefined;

  constructor(
    private readonly system: NonlinearSystem,
    private readonly options: NewtonOptions,
  ) {
    this.#picardHelps = !options.skipsPicard;
    this.#current = { state: system.state.copy(), residual: system.residualNorm(), length: 1 };
    this.#record();
  }

  #record(): void {
    this.#history.push(this.#current.residual);
    this.options.onResidual?.(this.#current.residual);
  }

  #failure(reason: string): CovolumeError {
    const history = this.#history.map((norm) => norm / this.#history[0]);
    const all = history.map((norm) => norm.toExponential(1));
    const shown = all.length > 16 ? [...all.slice(0, 8), "...", ...all.slice(-8)] : all;
    const message = `The nonlinear iteration did not converge: ${reason}. ${this.options.advice}. The relative residuals were ${shown.join(", ")}.`;
    return Object.assign(new CovolumeError("not-converged", message), { history });
  }

  /** The next iterate, or why there is none; with the size of the full correction, as it is and relative to the solution. */
  #propose(kind: Linearisation): { next: Iterate | string; reach: number; size: number } {
    const { state, residual: before } = this.#current;
    this.system.state.view.set(state);
    const found = attempt(() => this.system.correction(kind));
    if (found instanceof CovolumeError) return { next: reasonOf(found), reach: NaN, size: NaN };
    const reaches = this.system.magnitudes(found);
    const change = found.copy();
    this.#isRounding = isRounding(this.system, reaches);
    const sizes = this.system.sizes();
    this.#scales = sizes.map((own, unknown) => Math.max(own, 1e-3 * (this.#scales[unknown] ?? 0)));
    const shares = reaches.map((own, unknown) => own / Math.max(this.#scales[unknown], own, Number.MIN_VALUE));
    const size = Math.max(...shares);
    // One unknown's own reach tells the rate of convergence best. Of several, only shares compare.
    const reach = reaches.length === 1 ? reaches[0] : size;
    const overshoot = Math.max(
      ...reaches.map((own, unknown) => (sizes[unknown] > 0 ? own / sizes[unknown] : own > 0 ? 1e9 : 0)),
    );
    // Armijo's condition. A Picard step need not lower the residual, but must not blow it up.
    const isGood = (residual: number, length: number): boolean =>
      residual <= (1 - 1e-4 * length) * before ||
      size <= SMALL_CHANGE ||
      this.options.isUndamped === true ||
      (kind === "picard" && residual < 1e3 * this.#history[0]);
    const onPole = (): void => {
      if (this.options.stopsAtPoles) throw this.#failure("a step would cross a pole of some coefficient");
    };
    const shortest = this.options.shortestLength ?? 1e-3 * Math.min(1, 1 / overshoot);
    const next = lineSearch(this.system, state, change, shortest, isGood, onPole);
    const isCrawling = kind === "newton" && Math.abs(reach / this.#lastReach - 1) < 0.05 && size > SMALL_CHANGE;
    const isWhole = typeof next !== "string" && next.length === 1;
    return { next: isWhole && isCrawling ? extended(this.system, state, change, next) : next, reach, size };
  }

  /** Takes a step, and returns whether that was the last one needed. */
  #accept(next: Iterate, reach: number, size: number): boolean {
    const { tolerance } = this.options;
    const isStalled = next.residual > this.#current.residual / 2;
    const rate = reach / this.#lastReach;
    this.#current = next;
    this.#record();
    this.#picardStepsLeft = Math.max(0, this.#picardStepsLeft - 1);
    this.#lastReach = next.length === 1 ? reach : Infinity;
    // What is left after a full step is at most its size times the rate at which the steps shrink.
    const isClose =
      size <= tolerance ||
      (rate > 0 && size * rate <= tolerance) ||
      (size <= 100 * tolerance && rate > 0.5 && isStalled);
    // A huge Jacobian makes small steps too, so the residual must have fallen, unless the start was the solution.
    const hasFallen = next.residual <= 1e-4 * Math.max(...this.#history) || this.#history.length <= 3;
    return (
      isClose && hasFallen && next.length === 1 && (this.#isRounding || (this.system.kept?.isBalanced?.() ?? true))
    );
  }

  #turnToPicard(next: Iterate | string): void {
    if (typeof next === "string") this.#trouble = next;
    this.#replaced = typeof next === "string" ? undefined : next;
    this.#picardStepsLeft = PICARD_RUN;
  }

  #abandonPicard(reason: string): void {
    if (!this.#replaced) throw this.#failure(this.#trouble ?? reason);
    this.#current = this.#replaced;
    this.#replaced = undefined;
    this.#picardStepsLeft = 0;
    this.#picardHelps = false;
  }

  run(): void {
    const { maxSteps } = this.options;
    while (this.#current.residual > 0) {
      if (this.#history.length > maxSteps)
        throw this.#failure(`${maxSteps} steps were not enough${this.#trouble ? `, and ${this.#trouble}` : ""}`);
      const earlier = Math.min(...this.#history.slice(0, -MOST_IDLE_STEPS));
      const recent = Math.min(...this.#history.slice(-MOST_IDLE_STEPS));
      if (recent > 0.9 * earlier && this.#history.length > 1.5 * MOST_IDLE_STEPS)
        throw this.#failure(this.#trouble ?? "the steps make no progress");
      const isPicard = this.#picardStepsLeft > 0;
      const { next, reach, size } = this.#propose(isPicard ? "picard" : "newton");
      if (typeof next === "string" && this.options.skipsPicard) throw this.#failure(next);
      if (typeof next === "string" && isPicard) this.#abandonPicard(next);
      else if (typeof next === "string" || (!isPicard && next.length < LEAST_LENGTH && this.#picardHelps))
        this.#turnToPicard(next);
      else if (this.#accept(next, reach, size)) break;
    }
    this.system.state.view.set(this.#current.state);
  }
}

/** Turns the system's state, a guess, into a root. */
export function solveByNewton(system: NonlinearSystem, options: NewtonOptions): void {
  const { state, kept } = system;
  if (kept) {
    const guess = state.copy();
    let outcome: boolean | CovolumeError = false;
    // An old Jacobian that fails is given a second try, as a new one.
    for (let tries = kept.isPresent ? 2 : 1; tries > 0; tries--) {
      outcome = attempt(() => simplifiedSteps(system, kept, options.tolerance) && !system.crosses(guess, state.copy()));
      if (outcome === true) return;
      kept.discard();
      state.view.set(guess);
    }
    if (options.maxSteps === 0)
      throw outcome || new CovolumeError("not-converged", "Newton's method does not converge, however short the step.");
  }
  new DampedSteps(system, options).run();
  kept?.discard();
}
