// Checks the three kinds of problems in time, and brings them into one form.
import * as v from "valibot";
import { CovolumeError } from "../../errors/error.js";
import { check, checkFields, oneOf, record } from "../../errors/validate.js";
import { quote } from "../../errors/wording.js";
import { checkName, readParameters, readScalar, type Scalar } from "../../expression/coefficient.js";
import { Clock } from "../../expression/graph.js";
import { type Model, PROBLEM_FIELDS, readModel } from "../../model/model.js";
import type { Start } from "../../model/transient.js";
import { NodalField } from "../../space/field.js";
import { readTime, type TimeSettings } from "../../time/settings.js";

export type Kind = "scalar" | "wave" | "system";

export interface SpeciesModel {
  readonly model: Model;
  /** The first state, and for a wave its rate as well. */
  readonly initial: readonly (Scalar | NodalField)[];
  readonly projection: Start["projection"];
  readonly isExplicit: boolean;
}

export interface TransientModel {
  readonly kind: Kind;
  readonly names: readonly string[];
  readonly species: readonly SpeciesModel[];
  readonly clock: Clock;
  readonly time: TimeSettings;
}

export const SHARED_FIELDS = [
  "mesh",
  "scheme",
  "periodic",
  "symmetry",
  "parameters",
  "solver",
  "onProgress",
  "signal",
  "time",
];

/** What each kind has besides the fields of a steady problem. */
export const TRANSIENT_FIELDS = {
  scalar: ["time", "projection"],
  wave: ["time", "projection", "initialRate"],
  system: ["time", "projection", "explicit"],
};

const optional = (names: string[]): Record<string, v.GenericSchema> =>
  Object.fromEntries(names.map((name) => [name, v.optional(v.unknown())]));

function readSpecies(
  given: Record<string, unknown>,
  kind: Kind,
  clock: Clock,
  time: TimeSettings,
  species?: { names: string[]; own: number },
  system?: Model["system"],
): SpeciesModel {
  const model = readModel(given, { clock, species, system, isWave: kind === "wave", fields: TRANSIENT_FIELDS[kind] });
  const context = { dimension: model.mesh.dimension, parameters: model.parameters, time: time.start };
  const initial = ["initial", ...(kind === "wave" ? ["initialRate"] : [])].map((field) => {
    const value = given[field] === undefined ? 0 : given[field];
    return value instanceof NodalField ? value : readScalar(value, context, field);
  });
  const projection = check(v.optional(oneOf(["interpolation", "mass", "elliptic"])), given.projection, "projection");
  if (projection && projection !== "interpolation" && initial.some((start) => start instanceof NodalField))
    throw new CovolumeError(
      "conflict",
      `projection "${projection}" needs a coefficient to start from; a field is interpolated.`,
    );
  const isExplicit = check(v.optional(v.boolean("must be true or false")), given.explicit, "explicit") ?? false;
  if (isExplicit && time.stepper !== "semi-implicit")
    throw new CovolumeError("conflict", 'explicit needs the stepper "semi-implicit".');
  return { model, initial, projection, isExplicit };
}

/** Runs work for one species, and names it in any error. */
function forSpecies<Result>(name: string, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    if (error instanceof CovolumeError) error.message = `species.${name}: ${error.message}`;
    throw error;
  }
}

export function readTransient(given: unknown, kind: Kind): TransientModel {
  const stated = readWithStepper(given, kind);
  const { model } = stated.species[0];
  const usual = kind === "wave" ? undefined : model.scheme?.traits.stepper?.(model);
  return usual ? { ...stated, time: readTime((given as { time: unknown }).time, usual) } : stated;
}

function readWithStepper(given: unknown, kind: Kind): TransientModel {
  const problem = check(record, given, "problem");
  const time = readTime(problem.time, kind === "wave" ? "crank-nicolson" : undefined);
  const clock = new Clock(time.start);
  if (kind === "wave" && time.stepper === "semi-implicit")
    throw new CovolumeError("unsupported", 'A wave does not take the stepper "semi-implicit". Use "crank-nicolson".');
  if (kind !== "system") return { kind, names: ["u"], species: [readSpecies(problem, kind, clock, time)], clock, time };

  const { species, ...shared } = checkFields(optional([...SHARED_FIELDS, "species"]), problem, "problem");
  readModel(shared, { clock, fields: ["time"] });
  const entries = Object.entries(check(record, species, "species"));
  if (entries.length === 0) throw new CovolumeError("invalid-input", "species must hold at least one species.");
  const [names, parameters] = [entries.map(([name]) => name.normalize()), readParameters(shared.parameters)];
  for (const name of names) {
    if (name !== "u") checkName(name, "species");
    if (parameters.has(name))
      throw new CovolumeError("conflict", `species: ${quote(name)} is also a parameter. Rename one.`);
  }
  const fields = optional(
    [...PROBLEM_FIELDS, ...TRANSIENT_FIELDS.system].filter((field) => !SHARED_FIELDS.includes(field)),
  );
  const system = (): Model[] => models.map(({ model }) => model);
  const models: SpeciesModel[] = entries.map(([name, entry], own) => {
    const stated = checkFields(fields, entry, `species.${name}`);
    if (stated.interfaces !== undefined || stated.layers !== undefined)
      throw new CovolumeError(
        "unsupported",
        `species.${name}: a system takes no interfaces or layers. Use regions, or evolve.`,
      );
    return forSpecies(name, () => readSpecies({ ...shared, ...stated }, kind, clock, time, { names, own }, system));
  });
  return { kind, names: entries.map(([name]) => name), species: models, clock, time };
}
