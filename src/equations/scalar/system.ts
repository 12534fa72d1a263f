// Several species on one mesh, whose coefficients may use each other.
import { CovolumeError } from "../../errors/error.js";
import { check, checkNames, record } from "../../errors/validate.js";
import { quote } from "../../errors/wording.js";
import { checkName } from "../../expression/coefficient.js";
import { SPECIES_FIELDS, STEADY_SYSTEM_FIELDS } from "../../model/fields.js";
import { type Circumstances, type Model, readModel } from "../../model/model.js";
import type { Fields } from "../../model/schema.js";
import { type Solution, SteadySolution, type SteadySystemSolution } from "../../model/solution.js";
import type { SteadySystemProblem } from "../../model/transient.js";
import { refusal } from "../../schemes/checks.js";
import type { Snapshot } from "../../solvers/snapshot.js";
import { solveEquation, type SteadyEquation } from "../equation.js";
import { steadyProblemOf } from "./solve.js";
import { methodsOf, schemeOf } from "./species.js";

/** Runs work for one species, and names it in any error. */
function forSpecies<Result>(name: string, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    if (error instanceof CovolumeError) error.message = `species.${name}: ${error.message}`;
    throw error;
  }
}

/** @internal The names are as they were given. */
export interface SystemModel<Extra = unknown> {
  readonly names: readonly string[];
  readonly species: readonly ({ readonly model: Model } & Extra)[];
}

/** @internal `inTime` has what a problem in time adds: its clock, its fields and those of a species, and how to read the start. */
export function readSystem<Extra>(
  problem: Record<string, unknown>,
  inTime?: Pick<Circumstances, "clock"> & {
    readonly fields: Fields;
    readonly speciesFields: Fields;
    read(given: Record<string, unknown>, model: Model): Extra;
  },
): SystemModel<Extra> {
  const { clock, fields = STEADY_SYSTEM_FIELDS, speciesFields = SPECIES_FIELDS } = inTime ?? {};
  const { species: given, ...shared } = checkNames(fields, problem, "problem");
  const { parameters } = readModel(shared, { clock, fields });
  const entries = Object.entries(check(record, given, "species"));
  if (entries.length === 0) throw new CovolumeError("invalid-input", "species must hold at least one species.");
  const names = entries.map(([name]) => name.normalize());
  for (const name of names) {
    if (name !== "u") checkName(name, "species");
    if (parameters.has(name))
      throw new CovolumeError("conflict", `species: ${quote(name)} is also a parameter. Rename one.`);
  }
  const system = (): Model[] => species.map(({ model }) => model);
  const species: SystemModel<Extra>["species"] = entries.map(([name, entry], own) => {
    const { interfaces, layers, ...rest } = check(record, entry, `species.${name}`);
    const stated = checkNames(speciesFields, rest, `species.${name}`);
    if (interfaces !== undefined || layers !== undefined)
      throw new CovolumeError(
        "unsupported",
        `species.${name}: a system takes no interfaces or layers. Use regions, or ${inTime ? "evolve" : "solve"}.`,
      );
    return forSpecies(name, () => {
      const model = readModel(
        { ...shared, ...stated },
        { clock, fields: { ...fields, ...speciesFields }, species: { names, own }, system },
      );
      return { model, ...(inTime?.read(stated, model) as Extra) };
    });
  });
  return { names: entries.map(([name]) => name), species };
}

/** @internal The solution of each species by its name, and a report with the warnings of all. */
export function bySpecies<Own extends Solution>(
  names: readonly string[],
  solutions: readonly Own[],
): { species: Record<string, Own>; report: Own["report"] } {
  return {
    species: Object.fromEntries(names.map((name, own) => [name, solutions[own]])),
    report: { ...solutions[0].report, warnings: solutions.flatMap(({ report }) => report.warnings) },
  };
}

/** @internal */
export const SYSTEM: SteadyEquation<SystemModel, SteadySystemSolution> = {
  read(given) {
    const problem = check(record, given, "problem");
    if ("time" in problem)
      throw new CovolumeError(
        "unknown-name",
        'problem has no field "time": solveSystem finds steady states. Use evolveSystem.',
      );
    return readSystem(problem);
  },
  formulate({ names, species }) {
    const models = species.map(({ model }) => model);
    const methods = methodsOf(models);
    if (methods[0].solve) throw refusal(schemeOf(models[0]).name, "several species", "fve() or fem()");
    const solutionsOf = (snapshot: Snapshot): Solution[] =>
      models.map((model, own) => new SteadySolution({ model, method: methods[own], snapshot, own }));
    return { ...steadyProblemOf(models, methods), resultOf: (snapshot) => bySpecies(names, solutionsOf(snapshot)) };
  },
};

/** Solves the equation of `solve` for several species at once, whose coefficients may depend on each other. */
export function solveSystem<Name extends string>(problem: SteadySystemProblem<Name>): SteadySystemSolution<Name> {
  return solveEquation(SYSTEM, problem);
}
