// Slow, incompressible flow in the plane.
import * as v from "valibot";
import { CovolumeError } from "../errors/error.js";
import { check, checkFields, oneOf, wholeNumber } from "../errors/validate.js";
import { type Coefficient, readScalar, readVector, type Scalar, ZERO } from "../expression/coefficient.js";
import { tolerance } from "../linalg/automatic.js";
import type { Report } from "../solvers/snapshot.js";
import type { Field } from "../space/field.js";
import type { VectorField } from "../space/vector-field.js";
import type { Components } from "./problem.js";
import { about, among, COEFFICIENT, COMMON_FIELDS, conditions, fields, listOf, NUMBER, TRUE } from "./schema.js";
import type { Scheme } from "./scheme.js";
import {
  type CommonProblem,
  onlyTrue,
  readConstant,
  readKind,
  readSetting,
  type Setting,
  type SurfaceLoad,
  type VectorConstraint,
} from "./setting.js";

/** What holds on a boundary of a flow. */
export type StokesCondition =
  | { readonly velocity: Components }
  /** viscosity du/dn - p n = -pressure n, which a developed flow passes undisturbed. */
  | { readonly pressure: Coefficient }
  /** The same, with the pressure 0. */
  | { readonly open: true }
  /** Nothing crosses it, and it takes no shear. */
  | { readonly slip: true };

/** -viscosity Lap u + grad p = force, and div u = 0. */
export interface StokesProblem extends CommonProblem {
  /** A number, or an expression of the parameters. */
  readonly viscosity: number | string;
  readonly force?: Components;
  /** What has no condition is a wall at rest. */
  readonly boundary?: Readonly<Record<string, StokesCondition>>;
  /** By default `stabilizedFve()`. */
  readonly scheme?: Scheme;
  /** `"uzawa"` iterates on the pressure, and is the automatic choice for large problems. */
  readonly solver?: {
    readonly method?: "auto" | "direct" | "uzawa";
    readonly tolerance?: number;
    readonly maxIterations?: number;
  };
}

/** A slow flow. */
export interface StokesSolution {
  /** On the problem's mesh, with any quadrilaterals cut in two. */
  readonly velocity: VectorField;
  /** Where no boundary is open, its mean is 0. */
  readonly pressure: Field;
  /** Its contours are the streamlines. The velocity is (d/dy, -d/dx) of it. It is computed when first asked for. */
  readonly streamFunction: Field;
  readonly report: Report;
  /** The integral of u.n over a named boundary, or with `"*"` over what the conditions do not name. */
  outflow(name: string): number;
  /** The force of the fluid on such a boundary, from the discrete balance. */
  force(name: string): number[];
}

/** @internal */
export interface StokesModel extends Setting {
  /** The same everywhere. */
  readonly viscosity: Scalar;
  readonly force: readonly Scalar[];
  readonly constraints: readonly VectorConstraint[];
  readonly loads: readonly SurfaceLoad[];
  readonly solver: NonNullable<StokesProblem["solver"]>;
}

/** @internal */
export const STOKES_FIELDS = {
  ...COMMON_FIELDS,
  viscosity: COEFFICIENT,
  force: about("On each unit of a fluid or a solid.", listOf(COEFFICIENT)),
  boundary: conditions({ velocity: listOf(COEFFICIENT) }, { pressure: COEFFICIENT }, { open: TRUE }, { slip: TRUE }),
  solver: fields({ method: among("auto", "direct", "uzawa"), tolerance: NUMBER, maxIterations: NUMBER }),
};

/** @internal */
export function readStokes(given: unknown): StokesModel {
  const { setting, problem } = readSetting(given, "solveStokes", STOKES_FIELDS, () => true);
  const { context } = setting;
  const constraints: VectorConstraint[] = [];
  const loads: SurfaceLoad[] = [];
  for (const { field, facets, context, given: condition = { velocity: [0, 0] } } of setting.entries) {
    const [kind, value] = readKind(condition, ["velocity", "pressure", "open", "slip"], field);
    const own = `${field}.${kind}`;
    if (kind === "open" || kind === "slip") check(onlyTrue, value, own);
    if (kind === "velocity" || kind === "slip")
      constraints.push({ facets, components: kind === "slip" ? undefined : readVector(value, context, own) });
    else
      loads.push({
        facets,
        traction: [ZERO, ZERO],
        pressure: kind === "open" ? ZERO : readScalar(value, context, own),
      });
  }
  const solver = checkFields(
    {
      method: v.optional(oneOf(["auto", "direct", "uzawa"])),
      tolerance: v.optional(tolerance),
      maxIterations: v.optional(wholeNumber(1)),
    },
    problem.solver ?? {},
    "solver",
  );
  if (solver.method === "direct" && solver.maxIterations !== undefined)
    throw new CovolumeError(
      "conflict",
      'solver.maxIterations has no meaning for the method "direct". Leave one of them out.',
    );
  return {
    ...setting,
    viscosity: readConstant(problem.viscosity, context, "viscosity"),
    force: readVector(problem.force ?? [0, 0], context, "force"),
    constraints,
    loads,
    solver,
  };
}
