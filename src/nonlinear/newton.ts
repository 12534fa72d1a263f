// Newton's method with a backtracking line search (Dennis and Schnabel, "Numerical Methods for Unconstrained
// Optimization and Nonlinear Equations"). Where it makes no progress, Picard steps take over for a while.
import { CovolumeError } from "../errors/error.js";

export interface NonlinearSystem {
  /** The norm of the residual. It throws where the equations are not defined. */
  residualAt(state: Float64Array): number;
  /** The change that solves the equations as linearised by Newton, or with their coefficients frozen. */
  changeAt(state: Float64Array, kind: "newton" | "picard"): Float64Array;
}

export interface NewtonOptions {
  /** The last change, relative to the solution. */
  readonly tolerance: number;
  readonly maxNonlinearSteps: number;
  /** Hears the norm of each residual, from the first. */
  onResidual?(norm: number): void;
  /** What the user can do about a failure. */
  readonly advice: string;
}

const MOST_HALVINGS = 45;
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

function largest(values: Float64Array): number {
  let most = 0;
  for (const value of values) most = Math.max(most, Math.abs(value));
  return most;
}

interface Iterate {
  readonly state: Float64Array;
  readonly residual: number;
}

/** The first of the step, its half, its quarter and so on that `isGood`; or why there is none. */
function search(
  system: NonlinearSystem,
  from: Iterate,
  change: Float64Array,
  isGood: (residual: number, length: number) => boolean,
): (Iterate & { length: number }) | string {
  let reason = "no step along Newton's direction lowers the residual";
  const shortest = 1e-3 * Math.min(1, (largest(from.state) || largest(change) * 1e-9) / largest(change));
  for (let halvings = 0, length = 1; halvings < MOST_HALVINGS && length >= shortest; halvings++, length /= 2) {
    const state = from.state.map((value, index) => value + length * change[index]);
    const residual = attempt(() => system.residualAt(state));
    if (typeof residual !== "number") reason = residual.message.replace(/\.$/, "");
    else if (isGood(residual, length)) return { state, residual, length };
  }
  return reason;
}

function failure(reason: string, history: number[], advice: string): CovolumeError {
  const shown = history.map((norm) => (norm / history[0]).toExponential(1));
  const error = new CovolumeError(
    "not-converged",
    `The nonlinear iteration did not converge: ${reason}. ${advice}. ` +
      `The relative residuals were ${(shown.length > 16 ? [...shown.slice(0, 8), "...", ...shown.slice(-8)] : shown).join(", ")}.`,
  );
  return Object.assign(error, { history: history.map((norm) => norm / history[0]) });
}

export function solveNonlinear(
  system: NonlinearSystem,
  start: Float64Array,
  { tolerance, maxNonlinearSteps, onResidual, advice }: NewtonOptions,
): Float64Array {
  let current: Iterate = { state: start, residual: system.residualAt(start) };
  const history = [current.residual];
  onResidual?.(current.residual);
  let [picardSteps, previousChange, scale] = [0, Infinity, 0];
  let trouble: string | undefined;
  // The short Newton step that Picard steps have replaced, to go back to if they fail.
  let [damped, picardHelps] = [undefined as Iterate | undefined, true];
  while (current.residual > 0) {
    if (history.length > maxNonlinearSteps)
      throw failure(`${maxNonlinearSteps} steps were not enough${trouble ? `, and ${trouble}` : ""}`, history, advice);
    const kind = picardSteps > 0 ? "picard" : "newton";
    const change = attempt(() => system.changeAt(current.state, kind));
    const reach = change instanceof CovolumeError ? NaN : largest(change);
    // A solution of 0 has no size of its own.
    scale = Math.max(largest(current.state), 1e-3 * scale);
    const size = reach / Math.max(scale, reach, Number.MIN_VALUE);
    const before = current.residual;
    const isGood = (residual: number, length: number): boolean =>
      residual <= (1 - 1e-4 * length) * before ||
      size <= SMALL_CHANGE ||
      (kind === "picard" && residual < 1e3 * history[0]);
    const next =
      change instanceof CovolumeError ? change.message.replace(/\.$/, "") : search(system, current, change, isGood);
    if (kind === "picard" && typeof next === "string") {
      if (!damped) throw failure(trouble ?? next, history, advice);
      [current, damped, picardSteps, picardHelps] = [damped, undefined, 0, false];
      continue;
    }
    if (typeof next === "string" || (kind === "newton" && next.length < LEAST_LENGTH && picardHelps)) {
      [trouble, damped] = typeof next === "string" ? [next, undefined] : [trouble, next];
      picardSteps = PICARD_RUN;
      continue;
    }
    current = next;
    history.push(next.residual);
    onResidual?.(next.residual);
    picardSteps = Math.max(0, picardSteps - 1);
    // What is left after a full step is at most its size times the rate at which the steps shrink.
    const rate = reach / previousChange;
    const isClose =
      size <= tolerance ||
      (rate > 0 && size * rate <= tolerance) ||
      (size <= 100 * tolerance && rate > 0.5 && next.residual > before / 2);
    // A huge Jacobian makes small steps too, so the residual must have fallen, unless the start was the solution.
    if (isClose && next.length === 1 && (next.residual <= 1e-4 * Math.max(...history) || history.length <= 3)) break;
    previousChange = next.length === 1 ? reach : Infinity;
  }
  return current.state;
}
