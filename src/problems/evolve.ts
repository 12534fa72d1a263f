// The drivers of problems in time.
import type { SystemSolution, TimeSolution } from "../model/time-solution.js";
import type { SystemProblem, TimeProblem, WaveProblem } from "../model/transient.js";
import { Marcher } from "./transient/evolution.js";
import { type Kind, readTransient } from "./transient/read.js";

function single(problem: unknown, kind: Kind): Marcher<TimeSolution> {
  return new Marcher(
    () => readTransient(problem, kind),
    ([solution]) => solution,
  );
}

/** @internal */
export function systemSolutionOf<Name extends string>(
  solutions: TimeSolution[],
  names: readonly string[],
): SystemSolution<Name> {
  const [{ time, step, report }] = solutions;
  const species = Object.fromEntries(names.map((name, index) => [name, solutions[index]])) as Record<
    Name,
    TimeSolution
  >;
  return { time, step, species, report: { ...report, warnings: solutions.flatMap((each) => each.report.warnings) } };
}

function coupled<Name extends string>(problem: unknown): Marcher<SystemSolution<Name>> {
  return new Marcher(() => readTransient(problem, "system"), systemSolutionOf<Name>);
}

/** Solves d(storage u)/dt + div(J) + advection . grad u + reaction u = source, and returns the state at `time.end`. */
export function evolve(problem: TimeProblem): TimeSolution {
  return single(problem, "scalar").finish();
}

/** The same as `evolve`, with the state after each step. Leaving the loop stops the work. */
export function march(problem: TimeProblem): Generator<TimeSolution, void> {
  return single(problem, "scalar").results("steps");
}

/** Solves storage u'' + damping u' + div(J) + advection . grad u + reaction u = source. By default it conserves energy. */
export function evolveWave(problem: WaveProblem): TimeSolution {
  return single(problem, "wave").finish();
}

/** The same as `evolveWave`, with the state after each step. */
export function marchWave(problem: WaveProblem): Generator<TimeSolution, void> {
  return single(problem, "wave").results("steps");
}

/** Solves the equation of `evolve` for several species at once, whose coefficients may depend on each other. */
export function evolveSystem<Name extends string>(problem: SystemProblem<Name>): SystemSolution<Name> {
  return coupled<Name>(problem).finish();
}

/** The same as `evolveSystem`, with the state after each step. */
export function marchSystem<Name extends string>(problem: SystemProblem<Name>): Generator<SystemSolution<Name>, void> {
  return coupled<Name>(problem).results("steps");
}
