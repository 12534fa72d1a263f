import type { ElasticityModel } from "../../model/elasticity.js";
import { type Elements, type Scheme, schemeFor } from "../../model/scheme.js";
import { medianDual } from "../../space/dual.js";
import { lagrangeSpace } from "../../space/elements/lagrange.js";
import { quadrature, refusal } from "../checks.js";
import { readOptions } from "../declare.js";
import type { QuadratureOption } from "../options.js";
import { controlVolumeTable } from "../tables.js";

/** @internal With `isMixed`, the stress is an unknown too, on the same space. */
export type ElasticMethod = Elements & { readonly isMixed?: boolean };

/** @internal */
export type ElasticScheme = (model: ElasticityModel) => ElasticMethod;

/** @internal */
export const MIXED_FVE = {
  name: "mixedFve",
  summary: "Elasticity, with unknowns for the stress.",
  options: { quadrature },
  create: mixedFve,
};

/**
 * For `solveElasticity`: a linear displacement and a linear stress on triangles, with the forces and Hooke's law both
 * balanced around each vertex (Li, Chen and Wu, "Generalized Difference Methods for Differential Equations", section 8.1).
 * Both have about order 2 in L2. The stress is continuous, so the material must not jump.
 *
 * On the control volume V of each vertex, with the elastic moduli C:
 *
 *     -integral of stress n over the boundary of V = integral of force over V
 *     integral of (stress - C : sym grad u) over V = 0
 */
export function mixedFve(options: QuadratureOption = {}): Scheme {
  const given = readOptions(MIXED_FVE, options);
  const scheme: ElasticScheme = ({ mesh, materials }) => {
    const [{ material: first }] = materials.parts;
    if (
      materials.parts.some(({ material }) =>
        (["young", "poisson", "expansion"] as const).some((name) => material[name] !== first[name]),
      )
    )
      throw refusal(
        "mixedFve",
        "regions with their own moduli or expansion, where the stress jumps",
        "fve({ degree: 2 })",
      );
    return {
      space: lagrangeSpace(mesh, 1),
      isMixed: true,
      quadrature: given.quadrature ?? 2,
      tableOf: (view, exactness) => controlVolumeTable(view, medianDual(view.shape.vertices), exactness),
    };
  };
  return schemeFor("solveElasticity", "mixedFve", options, scheme);
}
