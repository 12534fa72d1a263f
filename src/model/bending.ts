// Thin plates and beams.
import * as v from "valibot";
import type { Partition } from "../assemble/items.js";
import { CovolumeError } from "../errors/error.js";
import { check, checkFields, checkNames, finiteNumber, invalid, list, oneOf } from "../errors/validate.js";
import { type Coefficient, readScalar, type Scalar, ZERO } from "../expression/coefficient.js";
import type { Location } from "../mesh/inversion.js";
import type { Report } from "../solvers/snapshot.js";
import type { Field } from "../space/field.js";
import { locate } from "../space/probe.js";
import { DENSITY as density, readPoisson } from "./elasticity.js";
import { overlay, regionsOf } from "./regions.js";
import { about, among, COEFFICIENT, COMMON_FIELDS, conditions, fields, listOf, NUMBER, regions } from "./schema.js";
import type { Scheme } from "./scheme.js";
import { type CommonProblem, readConstant, readKind, readSetting, required, type Setting } from "./setting.js";

/** rigidity Lap^2 w = load. */
export interface PlateProblem extends CommonProblem {
  /** E t^3 / (12 (1 - poisson^2)): a number, or an expression of the parameters. */
  readonly rigidity: number | string;
  /** It acts only where a curved edge is simply supported. By default 0.3. */
  readonly poisson?: number | string;
  readonly load?: Coefficient;
  /** The mass of each unit of area, for `solveModes`; by default 1. */
  readonly density?: Coefficient;
  readonly regions?: Readonly<Record<string, { readonly load?: Coefficient; readonly density?: Coefficient }>>;
  /** What has no condition is clamped. */
  readonly boundary?: Readonly<Record<string, { readonly support: "clamped" | "simple" }>>;
  /** By default `ciarletRaviart()`. */
  readonly scheme?: Scheme;
}

/** (rigidity w'')'' = load. */
export interface BeamProblem extends CommonProblem {
  /** E I. */
  readonly rigidity?: Coefficient;
  readonly load?: Coefficient;
  /** The mass of each unit of length, for `solveModes`; by default 1. */
  readonly density?: Coefficient;
  readonly regions?: Readonly<
    Record<string, { readonly rigidity?: Coefficient; readonly load?: Coefficient; readonly density?: Coefficient }>
  >;
  readonly pointLoads?: readonly { readonly at: number; readonly force: number | string }[];
  /** An end that has no condition is clamped. */
  readonly boundary?: Readonly<Record<string, { readonly support: "clamped" | "simple" | "free" }>>;
  /** `hermiteFve()`, the default, `hermiteFem()` or `fivePoint()`. */
  readonly scheme?: Scheme;
}

/** A plate or a beam under its load. */
export interface BendingSolution {
  /** In the direction of the load. */
  readonly deflection: Field;
  readonly report: Report;
}

/** @internal The coefficients of a plate or a beam. */
export type Section = Readonly<Record<"rigidity" | "load" | "density", Scalar>>;

/** @internal */
export interface BendingModel extends Setting {
  readonly materials: Partition<Section>;
  readonly poisson: number;
  /** The facets of each kind. */
  readonly clamped: readonly number[];
  readonly simple: readonly number[];
  readonly pointLoads: readonly (Location & { readonly force: Scalar })[];
}

const rigidity = about("The bending stiffness of a plate or a beam.", COEFFICIENT);
const load = about("On each unit of a plate or a beam.", COEFFICIENT);
const boundary = conditions({ support: among("clamped", "simple", "free") });

/** @internal */
export const BENDING_FIELDS = {
  solvePlate: {
    ...COMMON_FIELDS,
    rigidity,
    poisson: COEFFICIENT,
    load,
    density,
    regions: regions({ load, density }),
    boundary,
  },
  solveBeam: {
    ...COMMON_FIELDS,
    rigidity,
    load,
    density,
    regions: regions({ rigidity, load, density }),
    boundary,
    pointLoads: listOf(fields({ at: NUMBER, force: COEFFICIENT }, "at", "force")),
  },
};

/** @internal */
export function readBending(given: unknown, driver: keyof typeof BENDING_FIELDS): BendingModel {
  const { setting, problem } = readSetting(
    given,
    driver,
    BENDING_FIELDS[driver],
    (scheme) => scheme?.name !== "adini" && scheme?.name !== "thirteenPoint",
  );
  const { context, mesh } = setting;
  const isBeam = driver === "solveBeam";
  if (!isBeam) readConstant(problem.rigidity, context, "rigidity");
  const read = ({ rigidity, load, density }: Record<string, unknown>, prefix: string): Partial<Section> => ({
    ...(rigidity !== undefined && { rigidity: readScalar(rigidity, context, `${prefix}rigidity`, "positive") }),
    ...(density !== undefined && { density: readScalar(density, context, `${prefix}density`, "positive") }),
    ...(load !== undefined && { load: readScalar(load, context, `${prefix}load`) }),
  });
  const materials = overlay(
    mesh,
    { load: ZERO, density: readScalar(1, context, "density"), ...read(problem, "") } as Section,
    regionsOf(problem.regions, mesh),
    (own, field) =>
      read(checkNames(isBeam ? ["load", "rigidity", "density"] : ["load", "density"], own, field), `${field}.`),
  );
  for (const { material } of materials.parts) required(material.rigidity, "rigidity");
  const { constant: poisson } = readPoisson(problem.poisson ?? 0.3, context, "poisson", true);
  if (poisson === undefined) throw invalid("poisson", "must be the same everywhere", problem.poisson);
  const supported = { clamped: [] as number[], simple: [] as number[], free: [] as number[] };
  for (const { field, facets, given: condition = { support: "clamped" } } of setting.entries) {
    const support = check(
      oneOf(["clamped", "simple", "free"]),
      readKind(condition, ["support"], field)[1],
      `${field}.support`,
    );
    if (support === "free" && !isBeam)
      throw new CovolumeError("unsupported", `${field}.support: a plate's edges must be "clamped" or "simple".`);
    for (const facet of facets) supported[support].push(facet);
  }
  const pointLoads = Array.from(check(list, problem.pointLoads ?? [], "pointLoads"), (entry, index) => {
    const field = `pointLoads[${index}]`;
    const { at, force } = checkFields({ at: finiteNumber, force: v.unknown() }, entry, field);
    return {
      ...locate({ mesh, isCurved: false }, at, undefined, `${field}.at`),
      force: readScalar(force, context, `${field}.force`),
    };
  });
  return { ...setting, ...supported, materials, poisson, pointLoads };
}
