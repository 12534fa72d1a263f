// What the problems of flows, solids, plates and beams have in common.
import * as v from "valibot";
import { CovolumeError } from "../errors/error.js";
import { checkNames, invalid } from "../errors/validate.js";
import { type Context, readScalar, type Scalar } from "../expression/coefficient.js";
import { checkMesh, type Mesh } from "../mesh/mesh.js";
import { inTriangles } from "../mesh/subdivide.js";
import { type Monitor, progressOf } from "../solvers/monitor.js";
import { Claims } from "./boundary.js";
import { onFacets, readContext } from "./data.js";
import type { Problem } from "./problem.js";
import type { Fields } from "./schema.js";
import { checkScheme, type Scheme } from "./scheme.js";
import { type RadialWeight, readSymmetry } from "./symmetry.js";

/** The fields that every kind of problem has. */
export type CommonProblem = Pick<Problem, "mesh" | "parameters" | "data" | "definitions" | "onProgress" | "signal">;

/** @internal */
export interface Setting extends Monitor {
  readonly mesh: Mesh;
  readonly context: Context;
  readonly scheme: Scheme | undefined;
  /** Of a body of revolution. */
  readonly radialWeight: RadialWeight | undefined;
  /** The conditions as they were given. The last has the facets that have none, and no `given`. */
  readonly entries: readonly {
    readonly field: string;
    readonly facets: Int32Array;
    readonly given: unknown;
    readonly context: Context;
  }[];
  /** The facets that `"*"` stands for. */
  readonly rest: Int32Array;
  /** Whether some coefficient is a function of the caller's. It is known once all have been read. */
  hasFunctions(): boolean;
}

/** @internal Facets on which the components are given, or without those, along which a vector may only slide. */
export interface VectorConstraint {
  readonly facets: Int32Array;
  readonly components?: readonly (Scalar | undefined)[];
}

/** @internal Facets that bear the traction, less the pressure times their normal. */
export interface SurfaceLoad {
  readonly facets: Int32Array;
  readonly traction: readonly Scalar[];
  readonly pressure: Scalar;
}

/** @internal */
export const onlyTrue = v.literal(true, "must be true");

/** @internal Quadrilaterals are cut in two if the scheme `needsTriangles`. An equation with the field `symmetry` takes 3D meshes too. */
export function readSetting(
  given: unknown,
  driver: string,
  fields: Fields,
  needsTriangles: (scheme: Scheme | undefined) => boolean,
): { setting: Setting; problem: Record<string, unknown> } {
  const problem = checkNames(fields, given, "problem");
  const dimension = driver === "solveBeam" ? 1 : 2;
  const stated = checkMesh(problem.mesh, "mesh");
  const takesSolids = "symmetry" in fields;
  const isSolid = takesSolids && stated.dimension === 3;
  const shapes =
    dimension === 1 ? "intervals" : `triangles or quadrilaterals${takesSolids ? ", or of solid cells," : ""}`;
  if (!isSolid && (stated.dimension !== dimension || stated.geometry.stride > 4 || stated.geometry.hasCollapsedSides))
    throw new CovolumeError("unsupported", `mesh must consist of ${shapes} for ${driver}.`);
  const scheme = problem.scheme === undefined ? undefined : checkScheme(problem.scheme);
  const mesh = !isSolid && stated.geometry.stride === 4 && needsTriangles(scheme) ? inTriangles(stated).mesh : stated;
  const context = readContext(problem, mesh);
  const { warnings } = context;
  const {
    entries: named,
    rest,
    closed,
  } = new Claims(mesh).settle(problem.boundary, (warning) => void warnings.push(warning));
  const setting = {
    mesh,
    context,
    scheme,
    radialWeight: readSymmetry(problem.symmetry, mesh),
    entries: [
      ...named.map(({ name, ...entry }) => ({ ...entry, field: `boundary.${name}` })),
      { field: "boundary", facets: closed, given: undefined },
    ].map((entry) => ({ ...entry, context: onFacets(context, mesh, entry.facets) })),
    rest,
    warnings,
    hasFunctions: () => context.needs.has("function"),
    progress: progressOf(problem),
  };
  return { setting, problem };
}

/** @internal The one field that a condition has, and its value. */
export function readKind<Kind extends string>(given: unknown, kinds: readonly Kind[], field: string): [Kind, unknown] {
  const fields = checkNames(kinds, given, field);
  const [kind, other] = kinds.filter((name) => fields[name] !== undefined);
  if (other) throw new CovolumeError("conflict", `${field} has both ${kind} and ${other}. Give one.`);
  if (!kind)
    throw new CovolumeError("invalid-input", `${field} needs ${kinds.length > 1 ? "one of " : ""}${kinds.join(", ")}.`);
  return [kind, fields[kind]];
}

/** @internal */
export function required(value: unknown, field: string): unknown {
  if (value === undefined) throw new CovolumeError("invalid-input", `${field} is missing.`);
  return value;
}

/** @internal A positive number, or an expression of the parameters. */
export function readConstant(given: unknown, context: Context, field: string): Scalar {
  const scalar = readScalar(required(given, field), context, field, "positive");
  if (scalar.constant === undefined) throw invalid(field, "must be the same everywhere", given);
  return scalar;
}
