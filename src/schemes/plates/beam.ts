// Beams: Li, Chen and Wu, "Generalized Difference Methods for Differential Equations", section 2.7.
import { tested } from "../../assemble/blocks.js";
import { checkFields } from "../../errors/validate.js";
import type { Scalar } from "../../expression/coefficient.js";
import { divide, dot, type Expression, multiply, negate, subtract } from "../../expression/graph.js";
import type { BendingModel } from "../../model/bending.js";
import { type Scheme, schemeFor } from "../../model/scheme.js";
import { gaussRule } from "../../quadrature/gauss.js";
import { tensorDual } from "../../space/dual.js";
import { hermiteSpace } from "../../space/elements/hermite.js";
import type { Vector } from "../../space/space.js";
import type { CellView } from "../../space/view.js";
import { quadrature } from "../checks.js";
import type { QuadratureOption } from "../options.js";
import { controlVolumeTable, galerkinTable } from "../tables.js";
import type { BendingMethod, BendingScheme } from "./method.js";
import { differenceTable, laplacianPair } from "./mixed.js";
import { withMoments } from "./nonconforming.js";

type Surpluses = (view: CellView, nodal: Vector, material: Record<"rigidity" | "load", Scalar>) => Expression[][];

/** The second derivative of a cubic at the middle of its cell, and its third. Differences come first, which keeps their digits. */
function bendingOf({ offsets: [, [width]] }: CellView, [left, right, start, end]: Vector): Vector {
  const chord = divide(subtract(right, left), width);
  return [
    divide(subtract(end, start), width),
    divide(dot([6, 6], [subtract(start, chord), subtract(end, chord)]), multiply(width, width)),
  ];
}

function hermiteBeam({ mesh, materials, clamped, simple }: BendingModel, surplusesOn: Surpluses): BendingMethod {
  const { vertices } = mesh.geometry;
  return {
    space: hermiteSpace(mesh, []),
    width: 1,
    fixed: [
      ...[...clamped, ...simple].map((facet) => vertices[facet]),
      ...clamped.map((facet) => mesh.pointCount + vertices[facet]),
    ],
    addTerms(system) {
      for (const { material, cells } of materials.parts)
        system.onCells(cells, ({ view }, [[nodal]]) => [surplusesOn(view, nodal, material)]);
    },
  };
}

/** @internal Balances the forces and the moments around each node. It has order 2. */
export function balancedBeam(model: BendingModel, exactness = 7): BendingMethod {
  return hermiteBeam(model, (view, nodal, { rigidity, load }) => {
    const [table, { position: middle, determinant: width }] = [
      controlVolumeTable(view, tensorDual(view.shape, [0.5]), exactness),
      view.frameAt([0.5]),
    ];
    const [second, third] = bendingOf(view, nodal);
    const moment = multiply(rigidity.at(middle), second);
    const shear = dot([rigidity.gradientAt(middle, multiply(1e-4, width))[0], rigidity.at(middle)], [second, third]);
    const arm = (share: Expression, vertex: Vector): Expression =>
      multiply(width, subtract(share, Number(vertex !== view.corners[0])));
    const faces = table.flux.map(({ weights }) => ({
      weights: withMoments(view, weights, shear, (vertex) => subtract(multiply(shear, arm(0.5, vertex)), moment)),
    }));
    const volumes = table.load.map(({ point, weights }) => {
      const supply = multiply(width, load.at(view.frameAt(point).position));
      return { weights: withMoments(view, weights, supply, (vertex) => multiply(supply, arm(point[0], vertex))) };
    });
    return tested(4, 1, [...faces, ...volumes], () => [1]);
  });
}

/** For `solveBeam`: Galerkin's method with Hermite cubics. It has order 4, and for a constant rigidity is exact at the nodes. */
export function hermiteFem(options: QuadratureOption = {}): Scheme {
  const exactness = checkFields({ quadrature }, options, "hermiteFem").quadrature ?? 7;
  const surplusesOn: Surpluses = (view, nodal, { rigidity, load }) => {
    const width = view.offsets[1][0];
    const curvatureAt = (own: Vector, share: number): Expression =>
      dot(bendingOf(view, own), [1, multiply(share - 0.5, width)]);
    const stiffness = gaussRule(Math.max(2, exactness)).map(({ point, weight }) => {
      const moment = multiply(
        multiply(weight, width),
        multiply(rigidity.at(view.frameAt(point).position), curvatureAt(nodal, point[0])),
      );
      return {
        weights: nodal.map((_, test) => [test, curvatureAt(view.unit(test), point[0])] as const),
        value: negate(moment),
      };
    });
    const loads = galerkinTable(view, exactness).load.map(({ point, weights }) => ({
      weights,
      value: multiply(width, load.at(view.frameAt(point).position)),
    }));
    return tested(4, 1, [...stiffness, ...loads], ({ value }) => [value]);
  };
  return schemeFor("solveBeam", "hermiteFem", options, ((model) =>
    hermiteBeam(model, surplusesOn)) satisfies BendingScheme);
}

/** For `solveBeam`: five-point differences, on any grid. Order 2 at the nodes. */
export function fivePoint(options: Record<string, never> = {}): Scheme {
  checkFields({}, options, "fivePoint");
  return schemeFor("solveBeam", "fivePoint", options, ((model) =>
    laplacianPair(model, differenceTable)) satisfies BendingScheme);
}
