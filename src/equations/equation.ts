// What an equation is: a way to read a problem, and to formulate it for the solvers.
import { discoveringNonlinearity } from "../expression/callback.js";
import type { SteadyProblem } from "../solvers/problem.js";
import type { Snapshot } from "../solvers/snapshot.js";
import { solveSteady } from "../solvers/steady.js";
import type { TransientSetup } from "../solvers/time/marcher.js";

/** A problem with its scheme. A worker makes the snapshot, and the caller's thread the result. */
export interface SteadySetup<Result> extends SteadyProblem {
  /** In place of `solveSteady`, for a scheme that has a faster or a further way. */
  solve?(started: number): Snapshot;
  resultOf(snapshot: Snapshot): Result;
}

export interface SteadyEquation<Model, Result> {
  /** Refuses all that can be refused without a scheme. */
  read(problem: unknown): Model;
  formulate(model: Model): SteadySetup<Result>;
}

export interface TransientEquation<Model, Result> {
  read(problem: unknown): Model;
  formulate(model: Model): TransientSetup<Result>;
}

export function snapshotOf(setup: SteadySetup<unknown>, started: number): Snapshot {
  return setup.solve?.(started) ?? solveSteady(setup, started);
}

/** The driver of every steady problem. `finish` takes the place of the equation's own result. */
export function solveEquation<Model, Result, Finished = Result>(
  equation: SteadyEquation<Model, Result>,
  problem: unknown,
  finish?: (snapshot: Snapshot) => Finished,
): Finished {
  const started = performance.now();
  return discoveringNonlinearity(() => {
    const setup = equation.formulate(equation.read(problem));
    return (finish ?? setup.resultOf)(snapshotOf(setup, started)) as Finished;
  });
}
