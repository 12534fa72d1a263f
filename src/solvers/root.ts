// The way to a root of a steady nonlinear problem: Newton's method, and where that fails, continuation in pseudo-time.
import { CovolumeError } from "../errors/error.js";
import { attempt, DEFAULT_NONLINEAR_STEPS, DEFAULT_NONLINEAR_TOLERANCE } from "./newton.js";
import type { SteadyEquations } from "./nonlinear.js";
import { PseudoTime } from "./pseudo-time.js";
import type { Report } from "./snapshot.js";

const ADVICE = "The problem may have no solution; if it has one, start nearer to it with initial";

/** The most Newton steps of a continuation, unless the caller sets a limit for all steps. */
const MOST_CONTINUED_STEPS = 1200;

type Found = Required<Pick<Report, "history" | "residual">> & Pick<Report, "jumps" | "continuation">;

function foundBy(residuals: readonly number[], first = residuals[0] || 1): Found {
  const history = residuals.map((residual) => residual / first);
  return { residual: history[history.length - 1], history };
}

/** Returns the failure, if there is one. The norms of the residuals go to `residuals` either way. */
function plainSteps(equations: SteadyEquations, guess: Float64Array, residuals: number[]): CovolumeError | undefined {
  const { solver = {}, guesses = [] } = equations.problem;
  const { nonlinearTolerance: tolerance = DEFAULT_NONLINEAR_TOLERANCE, maxNonlinearSteps = DEFAULT_NONLINEAR_STEPS } =
    solver;
  const onResidual = (residual: number): void => {
    residuals.push(residual);
    equations.noteProgress(Math.log(residual / residuals[0]) / Math.log(tolerance));
  };
  // Without a first guess, the root that counts is the one that the problem settles to, and not just any on this side.
  const stopsAtPoles = !guesses.some(Boolean);
  const failure = attempt(() => {
    equations.startAt(guess);
    equations.iterate({ tolerance, maxSteps: maxNonlinearSteps, onResidual, stopsAtPoles, advice: ADVICE });
  });
  return failure ?? undefined;
}

/** Leaves the solution as the present state. */
export function findRoot(equations: SteadyEquations): Found {
  const { problem, discrete } = equations;
  const predicted = problem.predict?.(discrete, equations);
  let failure: CovolumeError | undefined;
  let taken = 0;
  for (const guess of predicted ? [predicted.state] : equations.starts()) {
    const residuals: number[] = [];
    const own = plainSteps(equations, guess, residuals);
    if (!own && predicted) {
      const { history, residual } = foundBy(residuals, predicted.residual || undefined);
      return { residual, history: [1, ...history], jumps: predicted.jumps };
    }
    if (!own) return foundBy(residuals);
    taken = residuals.length - 1;
    if (taken <= 0 && own.code === "invalid-coefficient")
      own.message += " If the first guess of u is to blame, give another as initial.";
    failure = taken > 0 ? own : (failure ?? own);
    if (taken > 0) break;
  }

  const { maxNonlinearSteps, nonlinearTolerance = DEFAULT_NONLINEAR_TOLERANCE } = problem.solver ?? {};
  const budget = maxNonlinearSteps === undefined ? MOST_CONTINUED_STEPS : maxNonlinearSteps - taken;
  // A level that only its mean fixes would drift in time.
  if (budget <= 0 || equations.step.nullSpace) throw failure as CovolumeError;
  const continuation = new PseudoTime(equations, nonlinearTolerance, budget);
  const reason = continuation.run();
  if (reason === undefined)
    return {
      ...foundBy(continuation.residuals),
      continuation: { method: "pseudo-transient", steps: continuation.steps },
    };
  if (continuation.steps > 0) (failure as CovolumeError).message += ` Followed in pseudo-time, ${reason}.`;
  throw failure as CovolumeError;
}
