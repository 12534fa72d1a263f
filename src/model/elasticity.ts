// Linear, isotropic elasticity in the plane.
import type { Partition } from "../assemble/items.js";
import { CovolumeError } from "../errors/error.js";
import { check, checkNames, invalid, isList, oneOf } from "../errors/validate.js";
import { formatNumber, formatPoint } from "../errors/wording.js";
import {
  type Coefficient,
  type Context,
  derivedScalar,
  readScalar,
  readVector,
  type Scalar,
  ZERO,
} from "../expression/coefficient.js";
import { checked } from "../expression/graph.js";
import type { Report } from "../solvers/snapshot.js";
import type { Field } from "../space/field.js";
import type { VectorField } from "../space/vector-field.js";
import type { Components } from "./problem.js";
import { overlay, regionsOf } from "./regions.js";
import { about, among, COEFFICIENT, COMMON_FIELDS, conditions, either, listOf, regions, TRUE } from "./schema.js";
import type { Scheme } from "./scheme.js";
import {
  type CommonProblem,
  onlyTrue,
  readKind,
  readSetting,
  required,
  type Setting,
  type SurfaceLoad,
  type VectorConstraint,
} from "./setting.js";

/** What holds or loads a boundary of a solid. */
export type ElasticityCondition =
  /** A component that is null is left free. */
  | { readonly displacement: readonly (Coefficient | null)[] | Components }
  | { readonly traction: Components }
  /** The traction -pressure n. */
  | { readonly pressure: Coefficient }
  /** It may slide along itself, whatever its direction. */
  | { readonly roller: true };

/** Young's modulus, Poisson's ratio and the body force. */
export interface ElasticMaterial {
  readonly young?: Coefficient;
  readonly poisson?: Coefficient;
  /** For each unit of volume. */
  readonly force?: Components;
}

/** -div(stress) = force. */
export interface ElasticityProblem extends CommonProblem, ElasticMaterial {
  /** A thin sheet is in plane `"stress"`, the default, and a long body in plane `"strain"`. */
  readonly plane?: "stress" | "strain";
  readonly regions?: Readonly<Record<string, ElasticMaterial>>;
  /** What has no condition is free. */
  readonly boundary?: Readonly<Record<string, ElasticityCondition>>;
  /** `fve()`, the default, or `fem()`, of any degree; or `mixedFve()`. */
  readonly scheme?: Scheme;
}

/** A solid under its loads. */
export interface ElasticitySolution {
  readonly displacement: VectorField;
  /** `[xx, yy, xy]`, continuous within each material. It is computed when first asked for. */
  readonly stress: VectorField;
  readonly vonMises: Field;
  readonly report: Report;
  /** The force that acts on the body through a named boundary, from the discrete balance. */
  reaction(name: string): number[];
}

/** @internal */
export interface Solid {
  readonly young: Scalar;
  readonly poisson: Scalar;
  readonly force: readonly Scalar[];
}

/** @internal */
export interface ElasticityModel extends Setting {
  readonly plane: "stress" | "strain";
  readonly materials: Partition<Solid>;
  readonly constraints: readonly VectorConstraint[];
  readonly loads: readonly SurfaceLoad[];
}

const MATERIAL_FIELDS = {
  young: COEFFICIENT,
  poisson: COEFFICIENT,
  force: about("On each unit of a fluid or a solid.", listOf(COEFFICIENT)),
};

/** @internal */
export const ELASTICITY_FIELDS = {
  ...COMMON_FIELDS,
  ...MATERIAL_FIELDS,
  plane: among("stress", "strain"),
  regions: regions(MATERIAL_FIELDS),
  boundary: conditions(
    { displacement: about("null leaves a component free.", listOf(either(COEFFICIENT, { type: "null" }))) },
    { traction: listOf(COEFFICIENT) },
    { pressure: COEFFICIENT },
    { roller: TRUE },
  ),
};

/** @internal With `mayBeIncompressible`, 1/2 itself is allowed. */
export function readPoisson(given: unknown, context: Context, field: string, mayBeIncompressible: boolean): Scalar {
  const scalar = readScalar(given, context, field);
  const requirement = {
    least: -1 + 1e-9,
    most: mayBeIncompressible ? 0.5 : 0.5 - 1e-9,
    fail: (value: number, point: number[] | undefined) =>
      new CovolumeError(
        "invalid-coefficient",
        `${field} is ${formatNumber(value)}${point ? ` at ${formatPoint(point)}` : ""}; it must be above -1, and ${mayBeIncompressible ? "at most" : "in plane strain below"} 0.5.`,
      ),
  };
  if (scalar.constant !== undefined) checked(scalar.constant, requirement, []);
  return { ...derivedScalar((point) => checked(scalar.at(point), requirement, point)), constant: scalar.constant };
}

/** @internal */
export function readElasticity(given: unknown): ElasticityModel {
  const { setting, problem } = readSetting(
    given,
    "solveElasticity",
    ELASTICITY_FIELDS,
    (scheme) => scheme?.name === "mixedFve",
  );
  const { context, mesh } = setting;
  const constraints: VectorConstraint[] = [];
  const loads: SurfaceLoad[] = [];
  const plane = check(oneOf(["stress", "strain"]), problem.plane ?? "stress", "plane");
  const readSolid = ({ young, poisson, force }: Record<string, unknown>, prefix: string): Partial<Solid> => ({
    ...(young !== undefined && { young: readScalar(young, context, `${prefix}young`, "positive") }),
    ...(poisson !== undefined && { poisson: readPoisson(poisson, context, `${prefix}poisson`, plane === "stress") }),
    ...(force !== undefined && { force: readVector(force, context, `${prefix}force`) }),
  });
  const materials = overlay(
    mesh,
    { force: [ZERO, ZERO], ...readSolid(problem, "") } as Solid,
    regionsOf(problem.regions, mesh),
    (own, field) => readSolid(checkNames(MATERIAL_FIELDS, own, field), `${field}.`),
  );
  for (const { material } of materials.parts)
    for (const field of ["young", "poisson"] as const) required(material[field], field);
  for (const { field, facets, context, given: condition } of setting.entries.slice(0, -1)) {
    const [kind, value] = readKind(condition, ["displacement", "traction", "pressure", "roller"], field);
    const own = `${field}.${kind}`;
    if (kind === "traction") loads.push({ facets, traction: readVector(value, context, own), pressure: ZERO });
    if (kind === "pressure") loads.push({ facets, traction: [ZERO, ZERO], pressure: readScalar(value, context, own) });
    if (kind === "roller" && check(onlyTrue, value, own)) constraints.push({ facets });
    if (kind !== "displacement") continue;
    if (!isList(value)) {
      constraints.push({ facets, components: readVector(value, context, own) });
      continue;
    }
    if (value.length !== 2) throw invalid(own, "must list 2 coefficients, or null for one that is free", value);
    constraints.push({
      facets,
      components: Array.from(value, (entry, axis) =>
        entry === null ? undefined : readScalar(entry, context, `${own}[${axis}]`),
      ),
    });
  }
  return { ...setting, plane, materials, constraints, loads };
}
