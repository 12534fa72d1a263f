import { gridOf } from "../../mesh/grid.js";
import type { Model } from "../../model/model.js";
import { type Method, Scheme } from "../../model/scheme.js";
import { gaussPoints, lobattoPoints, radauPoints } from "../../quadrature/gauss.js";
import { interpolate } from "../../space/interpolate.js";
import { degreeFrom, quadrature, refusal, refuseConflicts, requireDegree, requireShapes } from "../checks.js";
import { choice, readOptions, real } from "../declare.js";
import type { QuadratureOption } from "../options.js";
import { galerkinTable } from "../tables.js";
import { directionsOf, towards } from "./directions.js";
import { dualGalerkin } from "./dual-cells.js";
import { discontinuousMethod, type Recipe } from "./method.js";
import type { ConvectionOptions, LimiterOption, TraceOption } from "./options.js";
import type { Penalty } from "./penalty.js";
import { CONVECTION_FIELDS, hasDiffusion, limiter, speedConflict, TRACES, TRAITS } from "./settings.js";
import * as v from "valibot";

/** What `dg` takes. */
export interface DgOptions extends QuadratureOption, ConvectionOptions, LimiterOption, TraceOption {
  /** By default 1. */
  readonly degree?: number;
  /** The trace of diffusion; by default `"ip"`. `"upwind"` takes no diffusion. Convection is upwinded with all. */
  readonly flux?: "upwind" | "ldg" | "md-ldg" | "ip" | "ddg" | "ddgic" | "symmetric-ddg" | "nonsymmetric-ddg";
  /** For `"ip"` and the LDG fluxes, times diffusion / h. The default is stable. */
  readonly penalty?: number;
  /** For the DDG fluxes: the net factor of diffusion [u] / h, and that of diffusion h [u'']. */
  readonly beta0?: number;
  readonly beta1?: number;
  /** The mesh's own cells (the default), or those of its barycentre dual, which take no diffusion. */
  readonly cells?: "primal" | "dual";
}

/** How much of the mean flux and of the jump in curvature each one's tests take. */
const CORRECTIONS = { ip: [1, 0], ddg: [0, 0], ddgic: [1, 0], "symmetric-ddg": [1, 1], "nonsymmetric-ddg": [-1, -1] };

const notNegative = v.custom<number>(
  (value) => Number.isFinite(value) && (value as number) >= 0,
  "must be a number, at least 0",
);

function penaltyOf(
  { degree = 1, flux = "ip", penalty, beta0, beta1, trace: side = "minus" }: DgOptions,
  isGrid: boolean,
  dimension: number,
): Penalty {
  if (flux === "ldg" || flux === "md-ldg") {
    const factor = penalty ?? Math.max(1, degree);
    // The least penalty is that on a boundary where the gradient alone does not see the value.
    const outer = (isMinus: boolean): number =>
      flux === "ldg" || side === "mean" || !isGrid || isMinus === (side === "minus") ? factor : 0;
    return { inner: flux === "ldg" ? factor : 0, outer, mean: 0, curvature: 0, correction: 0, testCurvature: 0 };
  }
  const [correction, bending] = CORRECTIONS[flux === "upwind" ? "ip" : flux];
  const factor = penalty ?? beta0 ?? (degree === 0 ? 1 : (isGrid ? 1 : Math.max(3, dimension + 1)) * (degree + 1) ** 2);
  const curvature = flux.includes("ddg") && degree > 1 ? (beta1 ?? 1 / (2 * degree * (degree + 1))) : 0;
  return {
    inner: factor,
    outer: () => (beta0 === undefined ? factor : Math.max(factor, (degree + 1) ** 2)),
    mean: 1,
    curvature,
    correction,
    testCurvature: bending * curvature,
  };
}

/** @internal */
export function dgRecipe(model: Model, options: DgOptions): Recipe {
  const { degree = 1, flux = "ip", trace: side = "minus" } = options;
  const grid = gridOf(model.mesh.geometry);
  const isLifted = flux.includes("ldg");
  const diffuses = hasDiffusion(model);
  if (flux.includes("ddg") && !grid) throw refusal(`dg with flux "${flux}"`, "meshes other than grids", 'flux "ip"');
  const exactness = options.quadrature ?? 2 * degree + (model.mesh.dimension === 1 ? 3 : 1);
  const superconvergence: Method["superconvergence"] = (material) => {
    if (diffuses && flux !== "md-ldg") return { values: [lobattoPoints(degree)], slopes: [gaussPoints(degree)] };
    const signs = diffuses ? [side === "plus" ? -1 : 1] : directionsOf(model).signsOf(material);
    const radau = radauPoints(degree);
    return {
      values: signs.map((sign) => towards(sign, [...radau, 1])),
      slopes: signs.map((sign) => towards(-sign, radau)),
    };
  };
  return {
    ...options,
    name: "dg",
    degree,
    grid,
    isLifted,
    quadrature: exactness,
    penalty: penaltyOf(options, grid !== undefined, model.mesh.dimension),
    plusShares: [isLifted ? TRACES[side] : 0.5],
    tableOf: galerkinTable,
    gradientTable: (view) => galerkinTable(view, Math.max(exactness, 2 * degree)),
    superconvergence: grid && degree > 0 && model.mesh.dimension < 3 ? superconvergence : undefined,
    start: (space, initial, projection) =>
      projection || (diffuses && !isLifted) ? interpolate(space, initial) : undefined,
  };
}

/** @internal */
export const DG = {
  name: "dg",
  summary: "Discontinuous Galerkin elements.",
  options: {
    degree: degreeFrom(0, 24),
    flux: choice("the trace of diffusion", [
      "upwind",
      "ldg",
      "md-ldg",
      "ip",
      "ddg",
      "ddgic",
      "symmetric-ddg",
      "nonsymmetric-ddg",
    ]),
    penalty: real("the factor of diffusion [u] / h", notNegative),
    beta0: real("the same, for the DDG fluxes"),
    beta1: real("the factor of diffusion h [u'']"),
    trace: choice("the side that gives u in the LDG fluxes", ["minus", "plus", "mean"]),
    cells: choice("the mesh's own, or those of its dual", ["primal", "dual"]),
    limiter,
    ...CONVECTION_FIELDS,
    quadrature,
  },
  create: dg,
};

/**
 * Discontinuous Galerkin elements on simplices, quadrilaterals and hexahedra, of order degree + 1. The traces are those of
 * Zhang, Xie and Zhang, "Superconvergence of Discontinuous Galerkin Methods for Convection-Diffusion Problems", and of Miao,
 * Yan and Zhong, "Superconvergence Study of the Direct Discontinuous Galerkin Method and Its Variations for Diffusion
 * Equations".
 *
 * On each cell K and for each polynomial v, with the numerical flux J* that `flux` chooses:
 *
 *     (storage u_t + reaction u, v)_K - (J, grad v)_K + <J* . n, v> + symmetry terms = (source, v)_K
 *
 * For the interior penalty, J* . n is the upwind flux - mean(diffusion grad u) . n + penalty diffusion (u - u_outside) / h.
 */
export function dg(options: DgOptions = {}): Scheme {
  const given = readOptions(DG, options);
  const { degree = 1, cells } = given;
  const flux =
    given.flux ?? (cells === "dual" ? "upwind" : (given.beta0 ?? given.beta1) === undefined ? "ip" : "ddgic");
  refuseConflicts("dg", [
    speedConflict(given),
    [(given.beta0 ?? given.beta1) !== undefined && !flux.includes("ddg"), "beta0 and beta1 need one of the DDG fluxes"],
    [given.penalty !== undefined && (flux.includes("ddg") || flux === "upwind"), `flux "${flux}" has no penalty`],
    [given.trace !== undefined && !flux.includes("ldg"), "trace needs one of the LDG fluxes"],
    [
      cells === "dual" && (flux !== "upwind" || given.limiter === true),
      'cells "dual" take only flux "upwind", and no limiter',
    ],
  ]);
  const fitTo: Scheme["fitTo"] = (model) => {
    requireShapes("dg", model.mesh, ["interval", "triangle", "quadrilateral", "tetrahedron", "hexahedron"]);
    if (cells === "dual" && (model.mesh.dimension === 3 || model.interfaces.length > 0))
      throw refusal('dg with cells "dual"', "3D meshes or interfaces", "the mesh's own cells");
    requireDegree("dg", model.mesh, degree);
    if (flux === "upwind" && hasDiffusion(model))
      throw refusal('dg with flux "upwind"', "diffusion", 'flux "ip" on the mesh\'s own cells');
    return cells === "dual"
      ? dualGalerkin(model, degree, given.quadrature ?? 2 * degree + 1, given)
      : discontinuousMethod(model, dgRecipe(model, { ...given, flux }));
  };
  return new Scheme("dg", options, fitTo, { ...TRAITS, takesInterfaces: true, takesSolids: true });
}
