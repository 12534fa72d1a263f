// Each call in two halves: the worker yields plain data, and the caller's thread makes results of it.
import { ADAPTIVE_FIELDS, type AdaptiveOptions, type AdaptiveResult, adaptiveSteps } from "../analysis/adaptive.js";
import { BEAM, PLATE } from "../equations/bending/bending.js";
import { ELASTICITY } from "../equations/elasticity/elasticity.js";
import { solveEquation, type SteadyEquation } from "../equations/equation.js";
import { STOKES } from "../equations/stokes/stokes.js";
import { CovolumeError } from "../errors/error.js";
import { checkFields } from "../errors/validate.js";
import { type Model, readModel } from "../model/model.js";
import type { Problem } from "../model/problem.js";
import type { Method } from "../model/scheme.js";
import { type Result, type Solution, SteadySolution } from "../model/solution.js";
import { type TimeSolution, TransientSolution } from "../model/time-solution.js";
import { systemSolutionOf } from "../problems/evolve.js";
import { gasSolutionOf, readGas } from "../problems/gas.js";
import { schemeOf, solve } from "../problems/solve.js";
import { Marcher } from "../problems/transient/evolution.js";
import { readTransient, type TransientModel } from "../problems/transient/read.js";
import { fem } from "../schemes/fem.js";
import type { TimeReport } from "../solvers/snapshot.js";
import { type MeshParcel, packMesh, unpackMesh } from "./parcels.js";

export interface Call {
  /** With `isEveryStep` all results, and otherwise the last. The `solution` of an error is such data too. */
  run(problem: never, isEveryStep: boolean): Iterable<unknown>;
  /** Refuses a bad problem at once. */
  receiver(problem: never): (data: never) => unknown;
}

type Plain = Omit<Result, "model" | "method">;

function plainOf(solution: Solution): Plain {
  const { values, species, time, outflows, report, isFloating, unknowns } = (solution as SteadySolution).result;
  return { values, species, time, outflows, report, isFloating, unknowns };
}

function steadyReceiver(problem: unknown): (parts: Plain[]) => Solution {
  const model = readModel(problem);
  const scheme = schemeOf(model);
  const method = scheme.fitTo(model);
  return (parts) => {
    const [real, imaginary] = parts.map((part) => ({ ...part, model, method }));
    return scheme.traits.solutionOf?.(real, imaginary) ?? new SteadySolution(real);
  };
}

const steady: Call = {
  run: (problem: Problem) => [solve(problem)].map((u) => [u, ...(u.imaginary ? [u.imaginary] : [])].map(plainOf)),
  receiver: steadyReceiver,
};

interface TimeData {
  readonly result: Plain & { readonly report: TimeReport };
  readonly time: number;
  readonly step: number;
  readonly rates: Float64Array;
}

function inTime(
  read: (problem: unknown) => TransientModel,
  wrap: (solutions: TimeSolution[], names: readonly string[], problem: unknown) => unknown,
): Call {
  const dataOf = (u: TimeSolution): TimeData => ({
    result: { ...plainOf(u), report: u.report },
    time: u.time,
    step: u.step,
    rates: u.rate.values,
  });
  return {
    run: (problem, isEveryStep) =>
      new Marcher(
        () => read(problem),
        (solutions) => solutions.map(dataOf),
      ).results(isEveryStep ? "steps" : "end"),
    receiver(problem) {
      const { species, names } = read(problem);
      const fitted = species.map(({ model }): { model: Model; method: Method } => ({
        model,
        method: schemeOf(model).fitTo(model),
      }));
      return (data: TimeData[]) =>
        wrap(
          data.map(
            ({ result, time, step, rates }, own) =>
              new TransientSolution({ ...result, ...fitted[own] }, time, step, rates),
          ),
          names,
          problem,
        );
    },
  };
}

function staged<Model>(equation: SteadyEquation<Model, unknown>): Call {
  return {
    run: (problem) => [solveEquation(equation, problem, (snapshot) => ({ ...snapshot }))],
    receiver: (problem) => equation.formulate(equation.read(problem)).resultOf,
  };
}

type AdaptiveProblem = Problem & { readonly adaptive: AdaptiveOptions };
type AdaptiveData = Partial<Omit<AdaptiveResult, "solution">> & { readonly mesh: MeshParcel; readonly solution: Plain };

const adaptive: Call = {
  *run({ adaptive: options, ...problem }: AdaptiveProblem, isEveryStep) {
    // The loop keeps its best solution, so that must not be given away.
    const dataOf = (u: Solution): AdaptiveData => ({
      mesh: packMesh(u.mesh),
      solution: { ...plainOf(u), values: u.values.slice() },
    });
    try {
      for (const step of adaptiveSteps(problem, options))
        if (isEveryStep || step.bound <= options.tolerance) yield { ...step, ...dataOf(step.solution) };
    } catch (error) {
      throw error instanceof CovolumeError && error.solution
        ? Object.assign(error, { solution: dataOf(error.solution as Solution) })
        : error;
    }
  },
  receiver({ adaptive: options, ...problem }: AdaptiveProblem) {
    checkFields(ADAPTIVE_FIELDS, options, "solveAdaptive: options");
    const { scheme = fem({ degree: 2 }) } = readModel(problem);
    return ({ mesh, solution: plain, ...rest }: AdaptiveData) => {
      const solution = steadyReceiver({ ...problem, scheme, mesh: unpackMesh(mesh) })([plain]);
      return rest.history ? { ...rest, solution } : solution;
    };
  },
};

export const CALLS = {
  steady,
  adaptive,
  scalar: inTime(
    (problem) => readTransient(problem, "scalar"),
    ([only]) => only,
  ),
  wave: inTime(
    (problem) => readTransient(problem, "wave"),
    ([only]) => only,
  ),
  system: inTime((problem) => readTransient(problem, "system"), systemSolutionOf),
  gas: inTime(readGas, (solutions, _, problem) => gasSolutionOf(problem, solutions)),
  stokes: staged(STOKES),
  elasticity: staged(ELASTICITY),
  plate: staged(PLATE),
  beam: staged(BEAM),
} satisfies Record<string, Call>;
