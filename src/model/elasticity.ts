// Linear, isotropic elasticity: in the plane, in a body of revolution, and in 3D.
import type { Partition } from "../assemble/items.js";
import { CovolumeError } from "../errors/error.js";
import { check, checkNames, invalid, isList, oneOf, record } from "../errors/validate.js";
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
import { readSolverOptions, type SolverOptions } from "../linalg/automatic.js";
import { Mesh } from "../mesh/mesh.js";
import type { Report } from "../solvers/snapshot.js";
import type { Field } from "../space/field.js";
import type { VectorField } from "../space/vector-field.js";
import { SHARED_FIELDS } from "./fields.js";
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
  /** A component that is null is left free. It may also hold the points of a marker. */
  | { readonly displacement: readonly (Coefficient | null)[] | Components }
  | { readonly traction: Components }
  /** The traction -pressure n. */
  | { readonly pressure: Coefficient }
  /** It may slide along itself, whatever its direction. */
  | { readonly roller: true };

/** Young's modulus, Poisson's ratio, the body force, the thermal strain and the density. */
export interface ElasticMaterial {
  readonly young?: Coefficient;
  readonly poisson?: Coefficient;
  /** For each unit of volume. */
  readonly force?: Components;
  /** The free thermal strain, such as `"alpha*(T - 20)"`. */
  readonly expansion?: Coefficient;
  /** The mass of each unit of volume, for `solveModes`; by default 1. It adds no weight. */
  readonly density?: Coefficient;
}

/** -div(stress) = force. */
export interface ElasticityProblem extends CommonProblem, ElasticMaterial {
  /** A thin sheet is in plane `"stress"`, the default, and a long body in plane `"strain"`. */
  readonly plane?: "stress" | "strain";
  /** Makes x the radius of a body of revolution. */
  readonly symmetry?: "axisymmetric";
  readonly solver?: Pick<SolverOptions, "method" | "preconditioner" | "tolerance" | "maxIterations">;
  readonly regions?: Readonly<Record<string, ElasticMaterial>>;
  /** What has no condition is free. */
  readonly boundary?: Readonly<Record<string, ElasticityCondition>>;
  /** `fve()`, `fem()` or `mixedFve()`. The default is `fve()` in the plane, and otherwise `fem({ degree: 2 })`. */
  readonly scheme?: Scheme;
}

/** A solid under its loads. */
export interface ElasticitySolution {
  readonly displacement: VectorField;
  /**
   * `[xx, yy, xy]` in the plane, `[xx, yy, xy, hoop]` in a body of revolution, and `[xx, yy, zz, yz, xz, xy]` in 3D. It is
   * continuous within each material, and is computed when first asked for.
   */
  readonly stress: VectorField;
  readonly vonMises: Field;
  readonly report: Report;
  /** The force that acts on the body through a named boundary or marker, from the discrete balance. */
  reaction(name: string): number[];
}

/** @internal */
export interface Solid {
  readonly young: Scalar;
  readonly poisson: Scalar;
  readonly force: readonly Scalar[];
  readonly expansion: Scalar;
  readonly density: Scalar;
}

/** @internal Plane stress, plane strain, a body of revolution, or 3D. */
export type Idealisation = "stress" | "strain" | "axisymmetric" | "solid";

/** @internal A displacement of the points that have a name. */
export interface MarkerCondition {
  readonly name: string;
  readonly points: Int32Array;
  readonly components: readonly (Scalar | undefined)[];
}

/** @internal */
export interface ElasticityModel extends Setting {
  readonly idealisation: Idealisation;
  readonly markers: readonly MarkerCondition[];
  readonly solver: SolverOptions;
  readonly materials: Partition<Solid>;
  readonly constraints: readonly VectorConstraint[];
  readonly loads: readonly SurfaceLoad[];
}

/** @internal */
export const DENSITY = about("The mass of each unit of volume, area or length.", COEFFICIENT);

const MATERIAL_FIELDS = {
  expansion: about("The free thermal strain.", COEFFICIENT),
  density: DENSITY,
  young: COEFFICIENT,
  poisson: COEFFICIENT,
  force: about("On each unit of a fluid or a solid.", listOf(COEFFICIENT)),
};

/** @internal */
export const ELASTICITY_FIELDS = {
  ...COMMON_FIELDS,
  ...MATERIAL_FIELDS,
  plane: among("stress", "strain"),
  symmetry: SHARED_FIELDS.symmetry,
  solver: SHARED_FIELDS.solver,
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
        `${field} is ${formatNumber(value)}${point ? ` at ${formatPoint(point)}` : ""}; it must be above -1, and ${mayBeIncompressible ? "at most 0.5" : "in plane strain below 0.5, as in 3D and in a body of revolution"}.`,
      ),
  };
  if (scalar.constant !== undefined) checked(scalar.constant, requirement, []);
  return { ...derivedScalar((point) => checked(scalar.at(point), requirement, point)), constant: scalar.constant };
}

const CONDITIONS = ["displacement", "traction", "pressure", "roller"] as const;

function readDisplacement(given: unknown, context: Context, field: string): (Scalar | undefined)[] {
  if (!isList(given)) return readVector(given, context, field);
  if (given.length !== context.dimension)
    throw invalid(field, `must list ${context.dimension} coefficients, or null for one that is free`, given);
  return Array.from(given, (entry, axis) =>
    entry === null ? undefined : readScalar(entry, context, `${field}[${axis}]`),
  );
}

function readIdealisation(plane: unknown, { mesh, radialWeight }: Setting): Idealisation {
  if (mesh.dimension === 2 && !radialWeight) return check(oneOf(["stress", "strain"]), plane ?? "stress", "plane");
  if (plane === undefined) return radialWeight ? "axisymmetric" : "solid";
  const body = radialWeight ? "a body of revolution" : "a 3D mesh";
  throw new CovolumeError("conflict", `plane has no meaning for ${body}. Leave it out.`);
}

function readSolver(given: unknown): SolverOptions {
  const solver = readSolverOptions(given);
  if ((solver.nonlinearTolerance ?? solver.maxNonlinearSteps) === undefined) return solver;
  throw new CovolumeError("conflict", "solver: a solid is linear. Leave out nonlinearTolerance and maxNonlinearSteps.");
}

/** Parts the entries of `boundary` that name points from the problem. A boundary of the same name comes first. */
function withoutMarkers(given: unknown): { onFacets: Record<string, unknown>; atPoints: [string, unknown][] } {
  const problem = check(record, given, "problem");
  const sets = problem.mesh instanceof Mesh ? problem.mesh.sets : undefined;
  const entries = Object.entries(check(record, problem.boundary ?? {}, "boundary"));
  const isMarker = ([name, condition]: [string, unknown]): boolean =>
    condition !== undefined && sets !== undefined && sets.marker.has(name) && !sets.boundary.has(name);
  return {
    onFacets: { ...problem, boundary: Object.fromEntries(entries.filter((entry) => !isMarker(entry))) },
    atPoints: entries.filter(isMarker),
  };
}

function readMarker(name: string, condition: unknown, { mesh, context }: Setting): MarkerCondition {
  const field = `boundary.${name}`;
  const [kind, value] = readKind(condition, CONDITIONS, field);
  if (kind !== "displacement")
    throw new CovolumeError(
      "unsupported",
      `${field} is a set of points, which takes a displacement only. A ${kind} needs a part of the outer boundary.`,
    );
  const points = mesh.sets.marker.get(name) as Int32Array;
  return { name, points, components: readDisplacement(value, context, `${field}.displacement`) };
}

function readSolids(problem: Record<string, unknown>, { mesh, context }: Setting, isSheet: boolean): Partition<Solid> {
  const read = (
    { young, poisson, force, expansion, density }: Record<string, unknown>,
    prefix: string,
  ): Partial<Solid> => ({
    ...(young !== undefined && { young: readScalar(young, context, `${prefix}young`, "positive") }),
    ...(poisson !== undefined && { poisson: readPoisson(poisson, context, `${prefix}poisson`, isSheet) }),
    ...(force !== undefined && { force: readVector(force, context, `${prefix}force`) }),
    ...(expansion !== undefined && { expansion: readScalar(expansion, context, `${prefix}expansion`) }),
    ...(density !== undefined && { density: readScalar(density, context, `${prefix}density`, "positive") }),
  });
  const usual = {
    force: new Array<Scalar>(mesh.dimension).fill(ZERO),
    expansion: ZERO,
    density: readScalar(1, context, "density"),
  };
  const materials = overlay(
    mesh,
    { ...usual, ...read(problem, "") } as Solid,
    regionsOf(problem.regions, mesh),
    (own, field) => read(checkNames(MATERIAL_FIELDS, own, field), `${field}.`),
  );
  for (const { material } of materials.parts)
    for (const field of ["young", "poisson"] as const) required(material[field], field);
  return materials;
}

/** @internal */
export function readElasticity(given: unknown): ElasticityModel {
  const { onFacets, atPoints } = withoutMarkers(given);
  const { setting, problem } = readSetting(
    onFacets,
    "solveElasticity",
    ELASTICITY_FIELDS,
    (scheme) => scheme?.name === "mixedFve",
  );
  const idealisation = readIdealisation(problem.plane, setting);
  const materials = readSolids(problem, setting, idealisation === "stress");
  const noTraction = new Array<Scalar>(setting.mesh.dimension).fill(ZERO);
  const constraints: VectorConstraint[] = [];
  const loads: SurfaceLoad[] = [];
  for (const { field, facets, context, given: condition } of setting.entries.slice(0, -1)) {
    const [kind, value] = readKind(condition, CONDITIONS, field);
    const own = `${field}.${kind}`;
    if (kind === "traction") loads.push({ facets, traction: readVector(value, context, own), pressure: ZERO });
    if (kind === "pressure") loads.push({ facets, traction: noTraction, pressure: readScalar(value, context, own) });
    if (kind === "roller" && check(onlyTrue, value, own)) constraints.push({ facets });
    if (kind === "displacement") constraints.push({ facets, components: readDisplacement(value, context, own) });
  }
  const markers = atPoints.map(([name, condition]) => readMarker(name, condition, setting));
  return { ...setting, idealisation, materials, constraints, markers, loads, solver: readSolver(problem.solver) };
}
