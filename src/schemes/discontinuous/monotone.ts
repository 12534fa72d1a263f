import { cellOfFacet } from "../../mesh/cells.js";
import { materialOf } from "../../model/materials.js";
import { type Method, Scheme } from "../../model/scheme.js";
import { quadrature, refuseConflicts, triangleDual } from "../checks.js";
import { readOptions } from "../declare.js";
import { dualOf, fve } from "../fve/fve.js";
import { readFveOptions } from "../fve/options.js";
import type { QuadratureOption } from "../options.js";
import { withNodalSides } from "../tables.js";
import { courantStepOf } from "./courant.js";
import { dualTerms } from "./dual-cells.js";
import type { ConvectionOptions } from "./options.js";
import { CONVECTION_FIELDS, speedConflict, TRAITS } from "./settings.js";

/** What `monotoneFv` takes. */
export interface MonotoneFvOptions extends QuadratureOption, ConvectionOptions {
  /** On triangles. The circumcentre dual refuses obtuse angles. */
  readonly dual?: "barycentre" | "circumcentre";
}

/** @internal */
export const MONOTONE_FV = {
  name: "monotoneFv",
  summary: "One value on each dual cell, and a monotone flux: shocks without overshoot.",
  options: { ...CONVECTION_FIELDS, dual: triangleDual, quadrature },
  create: monotoneFv,
};

/**
 * One value on each dual cell, with a monotone flux between them (Li, Chen and Wu, "Generalized Difference Methods for
 * Differential Equations", section 6.4). Order 1. It converges to the entropy solution, and makes no new extrema.
 *
 * The numerical flux F(a, b, n) rises with a, falls with b, and is flux(a) . n where the two agree:
 *
 *     |V_i| storage du_i/dt + sum over the faces of |face| F(u_i, u_j, n) = |V_i| source
 */
export function monotoneFv(options: MonotoneFvOptions = {}): Scheme {
  const { convection, speed, ...given } = readOptions(MONOTONE_FV, options);
  refuseConflicts("monotoneFv", [speedConflict(options)]);
  const central = { ...given, mass: "lumped" } as const;
  const settings = readFveOptions(central);
  const base = fve(central);
  const fitTo: Scheme["fitTo"] = (model): Method => {
    const { mesh, materials, boundary } = model;
    const method = base.fitTo(model);
    // With diffusion a value holds as it is; without, it is the state outside.
    const isWeak = (facet: number): boolean => materials.of(cellOfFacet(mesh.geometry, facet)).diffusion.isZero;
    const dirichlet = boundary.dirichlet.map((condition) => ({
      ...condition,
      facets: condition.facets.filter((facet) => !isWeak(facet)),
    }));
    const layout = { convection, speed, model, isWeak, quadrature: given.quadrature ?? 1 };
    return {
      ...method,
      quadrature: layout.quadrature,
      stressPoints: undefined,
      isUpwinded: true,
      model: { ...model, boundary: { ...boundary, dirichlet } },
      tableOf: (...table) => ({
        ...withNodalSides(method.tableOf(...table)),
        special: (_, { diffusion, reaction, source }) => materialOf(mesh.dimension, { diffusion, reaction, source }),
      }),
      extension: {
        terms: dualTerms({
          ...layout,
          dualOf: (view) => dualOf(view, settings),
          functionsOf: (view, vertex) => view.unit(vertex),
        }),
        guards: (discrete, { tableau }) => ({
          courantStep: tableau.isAlwaysStable || tableau.explicitRows ? undefined : courantStepOf(discrete, 1, false),
        }),
      },
    };
  };
  return new Scheme("monotoneFv", options, fitTo, {
    ...TRAITS,
    stepper: (model) => (TRAITS.stepper?.(model) === "tr-bdf2" ? "tr-bdf2" : "forward-euler"),
  });
}
