import * as v from "valibot";
import { checkFields } from "../../errors/validate.js";
import { gaussPoints, type Rule } from "../../quadrature/gauss.js";
import { degreeFrom, mass, openInterval, quadrature, refuseConflicts, triangleDual } from "../checks.js";
import { choice, option, real } from "../declare.js";
import type { MassOption, QuadraticDualOptions, QuadratureOption } from "../options.js";
import { type DualPointsName, readDualPoints } from "./dual-points.js";

/** What `fve` takes. */
export interface FveOptions extends QuadratureOption, MassOption, QuadraticDualOptions {
  /** By default 1, or the number of `dualPoints`. */
  readonly degree?: number;
  /** For degree 1 on triangles: the point that the midpoints of the sides are joined to. */
  readonly dual?: "barycentre" | "circumcentre";
  /** For degree 1: the rule on each face, from the midpoint of a side to the centre. */
  readonly flux?: "integrated" | "edge-midpoint" | "centre" | "trapezoid" | "midpoint" | "simpson";
  /** Where the source is taken: throughout each control volume, at its node, or at its centroid. */
  readonly load?: "integrated" | "nodal" | "centroid";
  /** Where intervals and quadrilaterals are cut, in (-1, 1) and symmetric; by default at the Gauss points. */
  readonly dualPoints?: ArrayLike<number> | DualPointsName;
}

const shares = (...entries: [share: number, weight: number][]): Rule =>
  entries.map(([share, weight]) => ({ point: [share], weight }));

export const FLUX_RULES = {
  integrated: undefined,
  "edge-midpoint": shares([0, 1]),
  centre: shares([1, 1]),
  trapezoid: shares([0, 1 / 2], [1, 1 / 2]),
  midpoint: shares([1 / 2, 1]),
  simpson: shares([0, 1 / 6], [1 / 2, 2 / 3], [1, 1 / 6]),
};

/** @internal */
export const QUADRATIC_DUAL_FIELDS = {
  alpha: real("the share of each side that belongs to a vertex", openInterval(0, 0.5)),
  beta: real("how far a vertex's volume reaches towards the centre", openInterval(0, 1)),
};

/** @internal */
export const FVE_OPTIONS = {
  degree: degreeFrom(1, 24),
  dual: triangleDual,
  flux: choice("the rule for fluxes", Object.keys(FLUX_RULES) as (keyof typeof FLUX_RULES)[]),
  load: choice("the rule for the source", ["integrated", "nodal", "centroid"]),
  mass,
  dualPoints: option("the cuts in (-1, 1), or one of the names 3-1, 4-1, 5-1 and 6-1", { type: "array" }, v.unknown()),
  ...QUADRATIC_DUAL_FIELDS,
  quadrature,
};

export type FveSettings = Omit<FveOptions, "dualPoints"> &
  Required<Pick<FveOptions, "degree" | "dual" | "flux" | "load" | "mass">> & {
    /** The dual points as shares of an interval, and whether they were given. */
    readonly cuts: number[];
    readonly hasDualPoints: boolean;
  };

export function readFveOptions(options: unknown): FveSettings {
  const {
    dual = "barycentre",
    flux = "integrated",
    load = "integrated",
    mass = "consistent",
    ...given
  } = checkFields(FVE_OPTIONS, options, "fve");
  const points = given.dualPoints === undefined ? undefined : readDualPoints(given.dualPoints, "fve: dualPoints");
  const isQuadratic = given.alpha !== undefined || given.beta !== undefined;
  const degree = given.degree ?? points?.length ?? (isQuadratic ? 2 : 1);
  refuseConflicts("fve", [
    [points !== undefined && points.length !== degree, `degree ${degree} needs ${degree} dualPoints, with both signs`],
    [isQuadratic && degree !== 2, "alpha and beta need degree 2"],
    [degree > 1 && dual !== "barycentre", `dual "${dual}" needs degree 1`],
    [degree > 1 && flux !== "integrated", `flux "${flux}" needs degree 1`],
    [degree > 1 && mass === "centre", 'mass "centre" needs degree 1'],
    [
      degree > 2 && (mass.startsWith("lumped") || load !== "integrated"),
      "a lumped mass or load would cost the order of a degree above 2",
    ],
  ]);
  return {
    ...given,
    degree,
    dual,
    flux,
    load,
    mass,
    hasDualPoints: points !== undefined,
    cuts: points?.map((point) => (1 + point) / 2) ?? gaussPoints(degree),
  };
}
