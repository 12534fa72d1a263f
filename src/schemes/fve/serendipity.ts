import { Scheme } from "../../model/scheme.js";
import { buildSpace } from "../../space/build.js";
import { DEFAULT_ALPHA, DEFAULT_BETA, quadraticDual } from "../../space/dual.js";
import { serendipityElement } from "../../space/elements/serendipity.js";
import { quadrature, requireShapes } from "../checks.js";
import { readOptions } from "../declare.js";
import type { QuadraticDualOptions, QuadratureOption } from "../options.js";
import { controlVolumeTable } from "../tables.js";
import { QUADRATIC_DUAL_FIELDS } from "./options.js";

/** What `serendipityFve` takes. */
export type SerendipityFveOptions = QuadratureOption & QuadraticDualOptions;

/** @internal */
export const SERENDIPITY_FVE = {
  name: "serendipityFve",
  summary: "Quadratic finite volume elements on convex polygons.",
  options: { ...QUADRATIC_DUAL_FIELDS, quadrature },
  create: serendipityFve,
};

/**
 * Quadratic finite volume elements on strictly convex polygons, with unknowns at the vertices and the midpoints (Zhang,
 * "A Quadratic Serendipity Finite Volume Element Method on Arbitrary Convex Polygonal Meshes"). Order 2 in H1. In L2 it
 * is 3 on triangles with the default volumes; otherwise it starts near 3 and tends to 2. Cells have straight sides.
 *
 * The balance is that of `fve`. The 2n basis functions of an n-gon combine the products of its Wachspress coordinates
 * so that they span the quadratics:
 *
 *     psi = sum over a <= b of c_ab lambda_a lambda_b
 */
export function serendipityFve(options: SerendipityFveOptions = {}): Scheme {
  const { alpha = DEFAULT_ALPHA, beta = DEFAULT_BETA, ...given } = readOptions(SERENDIPITY_FVE, options);
  return new Scheme("serendipityFve", options, ({ mesh }) => {
    requireShapes("serendipityFve", mesh, ["triangle", "quadrilateral", "polygon"]);
    return {
      space: buildSpace(mesh, 2, serendipityElement),
      quadrature: given.quadrature ?? 2,
      tableOf: (view, exactness) => controlVolumeTable(view, quadraticDual(view.offsets, alpha, beta), exactness),
    };
  });
}
