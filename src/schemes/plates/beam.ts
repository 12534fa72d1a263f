// Beams: Li, Chen and Wu, "Generalized Difference Methods for Differential Equations", section 2.7.
import type { Item } from "../../assemble/items.js";
import { divide, dot, type Expression, multiply, subtract } from "../../expression/graph.js";
import { addLaw } from "../../form/law.js";
import { weightsOf } from "../../form/table.js";
import type { Unknown } from "../../form/unknown.js";
import type { BendingModel, Section } from "../../model/bending.js";
import { type Scheme, schemeFor } from "../../model/scheme.js";
import { gaussRule } from "../../quadrature/gauss.js";
import { tensorDual } from "../../space/dual.js";
import { hermiteSpace } from "../../space/elements/hermite.js";
import type { Vector } from "../../space/space.js";
import type { CellView } from "../../space/view.js";
import { quadrature } from "../checks.js";
import { readOptions } from "../declare.js";
import type { QuadratureOption } from "../options.js";
import { controlVolumeTable, galerkinTable } from "../tables.js";
import { type BendingMethod, type BendingScheme, deflectionOn, verticesOn } from "./method.js";
import { differenceTable, laplacianPair } from "./mixed.js";
import { addWithMoments } from "./nonconforming.js";

type AddCell = (item: Item, unknown: Unknown, section: Section) => void;

/** The second derivative of a cubic at the middle of its cell, and its third. Differences come first, which keeps their digits. */
function bendingOf({ offsets: [, [width]] }: CellView, [left, right, start, end]: Vector): Vector {
  const chord = divide(subtract(right, left), width);
  return [
    divide(subtract(end, start), width),
    divide(dot([6, 6], [subtract(start, chord), subtract(end, chord)]), multiply(width, width)),
  ];
}

function hermiteBeam(model: BendingModel, addCell: AddCell): BendingMethod {
  const { mesh, clamped, simple } = model;
  const slopes = verticesOn(model, clamped).map((vertex) => mesh.pointCount + vertex);
  const unknown = deflectionOn(hermiteSpace(mesh, []), [[...verticesOn(model, [...clamped, ...simple]), ...slopes]]);
  return { unknown, addCell: (item, section) => addCell(item, unknown, section) };
}

/** @internal Balances the forces and the moments around each node. It has order 2. */
export function balancedBeam(model: BendingModel, exactness = 7): BendingMethod {
  return hermiteBeam(model, (item, unknown, { rigidity, load }) => {
    const { form, view } = item;
    const table = controlVolumeTable(view, tensorDual(view.shape, [0.5]), exactness);
    const { position: middle, determinant: width } = view.frameAt([0.5]);
    const [second, third] = bendingOf(view, form.nodalValues(unknown)[0]);
    const moment = multiply(rigidity.at(middle), second);
    const shear = dot([rigidity.gradientAt(middle, multiply(1e-4, width))[0], rigidity.at(middle)], [second, third]);
    const arm = (share: Expression, vertex: Vector): Expression =>
      multiply(width, subtract(share, Number(vertex !== view.corners[0])));
    for (const { weights } of table.flux)
      addWithMoments(item, unknown, weights, shear, (vertex) => subtract(multiply(shear, arm(0.5, vertex)), moment));
    for (const { point, weights } of table.load) {
      const force = multiply(width, load.at(view.frameAt(point).position));
      addWithMoments(item, unknown, weights, force, (vertex) => multiply(force, arm(point[0], vertex)));
    }
  });
}

/** @internal */
export const HERMITE_FEM = {
  name: "hermiteFem",
  summary: "Beams, by Galerkin's method. The default there is hermiteFve.",
  options: { quadrature },
  create: hermiteFem,
};

/**
 * For `solveBeam`: Galerkin's method with Hermite cubics, (rigidity w'', v'') = (load, v). It has order 4, and for a
 * constant rigidity is exact at the nodes.
 */
export function hermiteFem(options: QuadratureOption = {}): Scheme {
  const exactness = readOptions(HERMITE_FEM, options).quadrature ?? 7;
  const addCell: AddCell = (item, unknown, { rigidity, load }) => {
    const { form, view } = item;
    const [nodal] = form.nodalValues(unknown);
    const width = view.offsets[1][0];
    for (const { point, weight } of gaussRule(Math.max(2, exactness))) {
      const curvatureOf = (own: Vector): Expression => dot(bendingOf(view, own), [1, multiply(point[0] - 0.5, width)]);
      const moment = multiply(rigidity.at(view.frameAt(point).position), curvatureOf(nodal));
      const tests = weightsOf(nodal.map((_, test) => curvatureOf(view.unit(test))));
      form.add(unknown, tests, [multiply(multiply(weight, width), moment)]);
    }
    addLaw(item, unknown, { source: ({ position }) => [load.at(position)] }, galerkinTable(view, exactness));
  };
  return schemeFor("solveBeam", "hermiteFem", options, ((model) => ({
    ...hermiteBeam(model, addCell),
    tableOf: (view) => galerkinTable(view, exactness),
  })) satisfies BendingScheme);
}

/** @internal */
export const FIVE_POINT = {
  name: "fivePoint",
  summary: "Beams, by differences.",
  options: {},
  create: fivePoint,
};

/**
 * For `solveBeam`: five-point differences, on any grid. Order 2 at the nodes.
 *
 * With the second difference d2 along the beam:
 *
 *     d2(rigidity d2 w) = load
 */
export function fivePoint(options: Record<string, never> = {}): Scheme {
  readOptions(FIVE_POINT, options);
  return schemeFor("solveBeam", "fivePoint", options, ((model) =>
    laplacianPair(model, differenceTable)) satisfies BendingScheme);
}
