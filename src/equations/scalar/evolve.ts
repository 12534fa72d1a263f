// Scalar problems, waves and systems in time.
import type { Formulation } from "../../assemble/discrete.js";
import type { Model } from "../../model/model.js";
import type { FittedSpecies, Method, Selection } from "../../model/scheme.js";
import { type SystemSolution, type TimeSolution, TransientSolution } from "../../model/time-solution.js";
import type { SystemProblem, TimeProblem, WaveProblem } from "../../model/transient.js";
import { refusal } from "../../schemes/checks.js";
import { hasShocks } from "../../schemes/discontinuous/settings.js";
import { tracer } from "../../schemes/transport/tracing.js";
import type { TransientSetup } from "../../solvers/time/marcher.js";
import type { TransientEquation } from "../equation.js";
import { marcherOf } from "../march.js";
import { readTransient, type TransientModel } from "./read.js";
import { fitSpecies, methodsOf, problemOf, schemeOf } from "./species.js";
import { firstState } from "./start.js";
import { bySpecies, solutionsOf } from "./system.js";
import { spatialTerms } from "./terms.js";

function requireSuited(
  { species, time }: TransientModel,
  model: Model,
  { tracing, isFitted, extension }: Method,
): void {
  const { name, label, options } = schemeOf(model);
  const isGuarded = tracing ?? (extension && (options.limiter ?? hasShocks(model)));
  if (isGuarded && model.system().length < species.length)
    throw refusal(
      name,
      "a limiter or characteristics beside species with other nodes",
      "one scheme for all, or upwind()",
    );
  if (tracing && (model.isWave || time.stepper !== "backward-euler" || time.tolerance !== undefined))
    throw refusal(name, "waves, a tolerance, or any stepper but backward Euler", "upwind()");
  if (isFitted && time.stepper === "semi-implicit")
    throw refusal(label, 'the stepper "semi-implicit", which parts convection from diffusion', "another stepper");
}

/** A semi-implicit stepper takes convection from the old state; or if some species are explicit, all terms of those. */
function semiImplicitParts({ species: stated }: TransientModel, species: FittedSpecies[]): Formulation["parts"] {
  const isBySpecies = stated.some(({ isExplicit }) => isExplicit);
  const selectionOf = (own: number, isOld: boolean): Selection => {
    const isWhole = Boolean(stated[own].isExplicit) === isOld;
    return isBySpecies ? { convection: isWhole, rest: isWhole } : { convection: isOld, rest: !isOld };
  };
  return {
    stiffness: (items) => species.flatMap((each, own) => spatialTerms(items, each, selectionOf(own, false))),
    explicit: (items) => species.flatMap((each, own) => spatialTerms(items, each, selectionOf(own, true))),
  };
}

/** @internal `wrap` makes a result of the solutions of the species. */
export function speciesInTime<Result>(
  stated: TransientModel,
  wrap: (solutions: TransientSolution[]) => Result,
): TransientSetup<Result> {
  const { time } = stated;
  const models = stated.species.map(({ model }) => model);
  const methods = methodsOf(models);
  methods.forEach((method, own) => requireSuited(stated, models[own], method));
  const species = fitSpecies(models, methods);
  const { formulation, ...problem } = problemOf(species);
  // What takes the whole state into its own hands needs one set of nodes.
  const { extension, tracing } = species[0].exchange ? ({} as Partial<Method>) : methods[0];
  const split = time.stepper === "semi-implicit" ? semiImplicitParts(stated, species) : {};
  const startOf = (order: number): Float64Array[] =>
    stated.species.map(({ model, initial, projection }, own) =>
      firstState(model, methods[own], initial[order], order > 0 && projection === "elliptic" ? "mass" : projection),
    );
  return {
    ...problem,
    formulation: { ...formulation, parts: { ...formulation.parts, ...split } },
    time,
    initial: () => ({ values: startOf(0), rates: models[0].isWave ? startOf(1) : undefined }),
    explicitOperator: extension?.explicit,
    guards: (discrete) => (tracing ? tracer(discrete, models, tracing) : extension?.guards?.(discrete, time)),
    resultOf: (snapshot) => wrap(solutionsOf(models, methods, snapshot, TransientSolution)),
  };
}

/** @internal */
export const SCALAR_IN_TIME: TransientEquation<TransientModel, TimeSolution> = {
  read: (problem) => readTransient(problem, "scalar"),
  formulate: (model) => speciesInTime(model, ([only]) => only),
};

/** @internal */
export const WAVE: typeof SCALAR_IN_TIME = {
  read: (problem) => readTransient(problem, "wave"),
  formulate: (model) => SCALAR_IN_TIME.formulate(model),
};

/** @internal */
export const SYSTEM_IN_TIME: TransientEquation<TransientModel, SystemSolution> = {
  read: (problem) => readTransient(problem, "system"),
  formulate: (model) =>
    speciesInTime(model, (solutions) => {
      const [{ time, step }] = solutions;
      return { time, step, ...bySpecies<TimeSolution>(model.names, solutions) };
    }),
};

/** Solves d(storage u)/dt + div(J) + advection . grad u + reaction u = source, and returns the state at `time.end`. */
export function evolve(problem: TimeProblem): TimeSolution {
  return marcherOf(SCALAR_IN_TIME, problem).finish();
}

/** The same as `evolve`, with the state after each step. Leaving the loop stops the work. */
export function march(problem: TimeProblem): Generator<TimeSolution, void> {
  return marcherOf(SCALAR_IN_TIME, problem).results("steps");
}

/** Solves storage u'' + damping u' + div(J) + advection . grad u + reaction u = source. By default it conserves energy. */
export function evolveWave(problem: WaveProblem): TimeSolution {
  return marcherOf(WAVE, problem).finish();
}

/** The same as `evolveWave`, with the state after each step. */
export function marchWave(problem: WaveProblem): Generator<TimeSolution, void> {
  return marcherOf(WAVE, problem).results("steps");
}

/** Solves the equation of `evolve` for several species at once, whose coefficients may depend on each other. */
export function evolveSystem<Name extends string>(problem: SystemProblem<Name>): SystemSolution<Name> {
  return marcherOf(SYSTEM_IN_TIME, problem).finish();
}

/** The same as `evolveSystem`, with the state after each step. */
export function marchSystem<Name extends string>(problem: SystemProblem<Name>): Generator<SystemSolution<Name>, void> {
  return marcherOf(SYSTEM_IN_TIME, problem).results("steps");
}
