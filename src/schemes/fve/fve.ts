import * as v from "valibot";
import { checkFields, oneOf } from "../../errors/validate.js";
import { Scheme } from "../../model/scheme.js";
import { barycentreDual } from "../../space/dual.js";
import { linearSpace } from "../../space/space.js";
import { ELEMENT_FIELDS, type ElementOptions, requireOnly } from "../options.js";
import { controlVolumeTable } from "./table.js";

export interface FveOptions extends ElementOptions {
  readonly dual?: "barycentre";
  readonly flux?: "integrated";
  readonly load?: "integrated";
}

const FIELDS = {
  ...ELEMENT_FIELDS,
  dual: v.optional(oneOf(["barycentre", "circumcentre"])),
  flux: v.optional(oneOf(["integrated", "edge-midpoint", "centre"])),
  load: v.optional(oneOf(["integrated", "nodal"])),
};

/**
 * The finite volume element method (Li, Chen and Wu, "Generalized Difference Methods for Differential Equations",
 * chapters 2 and 3): a linear or bilinear solution whose fluxes balance over the control volume of every node. It takes
 * intervals, triangles and convex quadrilaterals, and has order 2 in L2 and 1 in H1.
 */
export function fve(options: FveOptions = {}): Scheme {
  const { degree, dual, flux, load, quadrature = 2 } = checkFields(FIELDS, options, "fve");
  requireOnly("fve", "degree", degree, 1);
  requireOnly("fve", "dual", dual, "barycentre");
  requireOnly("fve", "flux", flux, "integrated");
  requireOnly("fve", "load", load, "integrated");
  return new Scheme("fve", options, {
    quadrature,
    spaceOn: linearSpace,
    tableOf: (shape, exactness) => controlVolumeTable(shape, barycentreDual(shape), shape.vertices.length, exactness),
  });
}
