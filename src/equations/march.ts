import { Marcher } from "../solvers/time/marcher.js";
import type { TransientEquation } from "./equation.js";

/** The driver of every problem in time. */
export function marcherOf<Model, Result>(
  equation: TransientEquation<Model, Result>,
  problem: unknown,
): Marcher<Result> {
  return new Marcher(() => equation.formulate(equation.read(problem)));
}

/** The state after each step. The caller's functions are taken anew for each. */
export function marchEquation<Model, Result>(
  equation: TransientEquation<Model, Result>,
  problem: unknown,
): Generator<Result, void> {
  return new Marcher(() => equation.formulate(equation.read(problem)), true).results("steps");
}
