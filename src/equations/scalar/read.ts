// Checks the problems in time: a scalar, a wave, or a system.
import * as v from "valibot";
import { CovolumeError } from "../../errors/error.js";
import { check, oneOf, record } from "../../errors/validate.js";
import { readScalar, type Scalar } from "../../expression/coefficient.js";
import { Clock } from "../../expression/graph.js";
import { type Model, readModel } from "../../model/model.js";
import { SCALAR_TIME_FIELDS, SPECIES_TIME_FIELDS, SYSTEM_FIELDS, WAVE_FIELDS } from "../../model/time-fields.js";
import type { Start } from "../../model/transient.js";
import { readTime, type TimeSettings } from "../../solvers/time/settings.js";
import { NodalField } from "../../space/field.js";
import { readSystem, type SystemModel } from "./system.js";

export type Kind = "scalar" | "wave" | "system";

export interface SpeciesStart {
  /** The first state, and for a wave its rate as well. */
  readonly initial: readonly (Scalar | NodalField)[];
  readonly projection?: Start["projection"];
  readonly isExplicit?: boolean;
}

export interface TransientModel extends SystemModel<SpeciesStart> {
  readonly time: TimeSettings;
}

function readStart(given: Record<string, unknown>, model: Model, time: TimeSettings): SpeciesStart {
  const context = { ...model.context, mayUseU: false, time: time.start };
  const initial = ["initial", ...(model.isWave ? ["initialRate"] : [])].map((field) => {
    const value = given[field] === undefined ? 0 : given[field];
    return value instanceof NodalField ? value : readScalar(value, context, field);
  });
  const projection = check(v.optional(oneOf(["interpolation", "mass", "elliptic"])), given.projection, "projection");
  if (projection && projection !== "interpolation" && initial.some((start) => start instanceof NodalField))
    throw new CovolumeError(
      "conflict",
      `projection "${projection}" needs a coefficient to start from; a field is interpolated.`,
    );
  const isExplicit = check(v.optional(v.boolean("must be true or false")), given.explicit, "explicit");
  if (isExplicit && time.stepper !== "semi-implicit")
    throw new CovolumeError("conflict", 'explicit needs the stepper "semi-implicit".');
  return { initial, projection, isExplicit };
}

function readSpecies(problem: Record<string, unknown>, kind: Kind, time: TimeSettings): SystemModel<SpeciesStart> {
  const clock = new Clock(time.start);
  const read = (given: Record<string, unknown>, model: Model): SpeciesStart => readStart(given, model, time);
  if (kind === "system")
    return readSystem(problem, { clock, fields: SYSTEM_FIELDS, speciesFields: SPECIES_TIME_FIELDS, read });
  const isWave = kind === "wave";
  const model = readModel(problem, { clock, isWave, fields: isWave ? WAVE_FIELDS : SCALAR_TIME_FIELDS });
  return { names: ["u"], species: [{ model, ...read(problem, model) }] };
}

export function readTransient(given: unknown, kind: Kind): TransientModel {
  const problem = check(record, given, "problem");
  const time = readTime(problem.time, kind === "wave" ? "crank-nicolson" : undefined);
  if (kind === "wave" && time.stepper === "semi-implicit")
    throw new CovolumeError("unsupported", 'A wave does not take the stepper "semi-implicit". Use "crank-nicolson".');
  const system = readSpecies(problem, kind, time);
  // The scheme's own default depends on the coefficients, which need the start to be read.
  const { model } = system.species[0];
  const usual =
    kind === "wave" || model.system().length < system.species.length
      ? undefined
      : model.scheme?.traits.stepper?.(model);
  return { ...system, time: usual ? readTime(problem.time, usual) : time };
}
