// Each call in two halves: the worker yields plain data, and the caller's thread makes results of it.
import { ADAPTIVE_FIELDS, type AdaptiveOptions, type AdaptiveResult, adaptiveSteps } from "../analysis/adaptive.js";
import { solveEquation, type SteadyEquation, type TransientEquation } from "../equations/equation.js";
import { EQUATIONS } from "../equations/registry.js";
import { MODES } from "../equations/modes/modes.js";
import { SCALAR } from "../equations/scalar/solve.js";
import { CovolumeError } from "../errors/error.js";
import { checkFields } from "../errors/validate.js";
import { readModel } from "../model/model.js";
import type { Problem } from "../model/problem.js";
import type { Solution, SteadySolution } from "../model/solution.js";
import { fem } from "../schemes/fem.js";
import type { Snapshot } from "../solvers/snapshot.js";
import { Marcher } from "../solvers/time/marcher.js";
import { type MeshParcel, packMesh, unpackMesh } from "./parcels.js";

export interface Call {
  /** With `isEveryStep` all results, and otherwise the last. The `solution` of an error is such data too. */
  run(problem: never, isEveryStep: boolean): Iterable<unknown>;
  /** Refuses a bad problem at once. */
  receiver(problem: never): (data: never) => unknown;
}

/** With the outflows summed, which would otherwise wait to be read. */
function plainOf(snapshot: Snapshot): Snapshot {
  return { ...snapshot, imaginary: snapshot.imaginary && plainOf(snapshot.imaginary) };
}

function steady(equation: SteadyEquation<unknown, unknown>): Call {
  return {
    run: (problem) => [solveEquation(equation, problem, plainOf)],
    receiver: (problem) => equation.formulate(equation.read(problem)).resultOf,
  };
}

function inTime(equation: TransientEquation<unknown, unknown>): Call {
  const setUp = (problem: unknown): ReturnType<typeof equation.formulate> => equation.formulate(equation.read(problem));
  return {
    run: (problem, isEveryStep) =>
      new Marcher(() => ({ ...setUp(problem), resultOf: plainOf })).results(isEveryStep ? "steps" : "end"),
    receiver: (problem) => setUp(problem).resultOf,
  };
}

type AdaptiveProblem = Problem & { readonly adaptive: AdaptiveOptions };
type AdaptiveData = Partial<Omit<AdaptiveResult, "solution">> & {
  readonly mesh: MeshParcel;
  readonly solution: Snapshot;
};

const adaptive: Call = {
  *run({ adaptive: options, ...problem }: AdaptiveProblem, isEveryStep) {
    // The loop keeps its best solution, so that must not be given away.
    const dataOf = (u: Solution): AdaptiveData => ({
      mesh: packMesh(u.mesh),
      solution: { ...plainOf((u as SteadySolution).result.snapshot), values: [u.values.slice()] },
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
      const solution = SCALAR.formulate(readModel({ ...problem, scheme, mesh: unpackMesh(mesh) })).resultOf(plain);
      return rest.history ? { ...rest, solution } : solution;
    };
  },
};

/** By the name of the function that gives the last result. */
export const CALLS: Record<string, Call> = { solveModes: steady(MODES), solveAdaptive: adaptive };
for (const entry of Object.values(EQUATIONS)) {
  if (entry.steady) CALLS[entry.steady.solve] = steady(entry.steady.equation);
  if (entry.inTime) CALLS[entry.inTime.evolve] = inTime(entry.inTime.equation);
}
