import { Scheme } from "../../model/scheme.js";
import { buildSpace } from "../../space/build.js";
import { medianDual, overlappingDual, rectangleDual } from "../../space/dual.js";
import { nonconformingElement } from "../../space/elements/nonconforming.js";
import { requireNoCheckerboard } from "../checkerboard.js";
import { mass, quadrature, requireShapes } from "../checks.js";
import { choice, readOptions } from "../declare.js";
import type { MassOption, QuadratureOption } from "../options.js";
import { controlVolumeTable, galerkinTable, withMass } from "../tables.js";

/** What `nonconformingFv` takes. */
export interface NonconformingFvOptions extends QuadratureOption, MassOption {
  /** On each cell the span of 1, x and y (the default), or of xy as well. */
  readonly trial?: "linear" | "bilinear";
  /** The control volumes: the median dual (the default), rectangles, overlapping diamonds; or none, for Galerkin's method. */
  readonly test?: "median" | "rectangle" | "overlapping" | "galerkin";
}

const DUALS = { median: medianDual, rectangle: rectangleDual, overlapping: overlappingDual };

/** @internal */
export const NONCONFORMING_FV = {
  name: "nonconformingFv",
  summary: "Nonconforming finite volumes on quadrilaterals.",
  options: {
    trial: choice("the functions on a cell", ["linear", "bilinear"]),
    test: choice("the control volumes", ["median", "rectangle", "overlapping", "galerkin"]),
    mass,
    quadrature,
  },
  create: nonconformingFv,
};

/**
 * Finite volumes whose solution is linear on each quadrilateral, and continuous at the midpoints of its sides (Feng, Li,
 * He and Liu, "P1-nonconforming quadrilateral finite volume methods for the semilinear elliptic equations"). Order 2 in L2
 * and 1 in the broken H1 seminorm, on any convex cells. The bilinear trial space converges only with control volumes
 * that do not overlap, or on rectangles.
 *
 * The balance is that of `fve`, with the gradient taken cell by cell, and continuity is that of the mean over each side:
 *
 *     integral of [u] over the side = 0
 */
export function nonconformingFv(options: NonconformingFvOptions = {}): Scheme {
  const { trial = "linear", test = "median", ...given } = readOptions(NONCONFORMING_FV, options);
  return new Scheme("nonconformingFv", options, (model) => {
    const takesTriangles = test === "median" || test === "galerkin";
    requireShapes(
      `nonconformingFv with test "${test}"`,
      model.mesh,
      takesTriangles ? ["triangle", "quadrilateral"] : ["quadrilateral"],
      trial === "linear",
    );
    const space = buildSpace(model.mesh, 1, (shape) => nonconformingElement(shape, trial));
    if (trial === "linear" || test === "overlapping")
      requireNoCheckerboard("nonconformingFv", model, space, { transfer: false, reaction: false });
    if (trial === "bilinear" && !["median", "rectangle"].includes(test)) {
      const message = `The bilinear trial space with test "${test}" converges on rectangles only.`;
      if ((model.mesh.quality.largestAngle as number) > 90.001)
        model.warnings.push({ code: "inconsistent-scheme", message });
    }
    return {
      space,
      quadrature: given.quadrature ?? 2,
      tableOf(view, exactness) {
        const table =
          test === "galerkin"
            ? galerkinTable(view, exactness)
            : controlVolumeTable(view, DUALS[test](view.offsets), exactness);
        return withMass(view, table, given.mass ?? "consistent");
      },
    };
  });
}
