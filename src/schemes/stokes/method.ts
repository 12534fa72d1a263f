// What the schemes of Stokes flow share.
import { type BlockSystem, type Nodal, summed, tested } from "../../assemble/blocks.js";
import type { Scalar } from "../../expression/coefficient.js";
import { add, type Expression, multiply, subtract } from "../../expression/graph.js";
import type { VolumePoint } from "../../model/scheme.js";
import type { StokesModel } from "../../model/stokes.js";
import type { Space } from "../../space/space.js";
import type { CellView } from "../../space/view.js";

export interface StokesMethod {
  readonly velocity: Space;
  readonly pressure: Space;
  /** The values that the nodes of some facets take from a boundary, if not those at their places. */
  valuesOn?(facets: Int32Array, value: Scalar): Float64Array;
  addTerms(system: BlockSystem): void;
}

export type StokesScheme = (model: StokesModel) => StokesMethod;

/**
 * For a velocity that is linear on a triangle: what its momentum leaves over, and the integral of its divergence. The
 * fluxes through the faces of the control volumes add up to Galerkin's terms, so only `load` tells the two apart.
 */
export function momentumOn(
  view: CellView,
  { viscosity, force }: StokesModel,
  load: readonly VolumePoint[],
  velocity: Nodal[0],
  meanPressure: Expression,
): { momentum: Expression[][]; expansion: Expression } {
  const { frame, gradientOf } = view.sample(view.centre);
  const [area, gradients, tests] = [
    multiply(0.5, frame.determinant),
    velocity.map(gradientOf),
    [0, 1, 2].map((node) => gradientOf(view.unit(node))),
  ];
  const stresses = gradients.map((gradient, axis) =>
    gradient.map((slope, along) =>
      multiply(area, subtract(along === axis ? meanPressure : 0, multiply(viscosity, slope))),
    ),
  );
  const supplied = tested(3, 2, load, ({ point }) =>
    force.map((own) => multiply(frame.determinant, own.at(view.frameAt(point).position))),
  );
  return {
    momentum: summed(
      supplied,
      stresses.map(([x, y]) => tests.map(([a, b]) => add(multiply(x, a), multiply(y, b)))),
    ),
    expansion: multiply(area, add(gradients[0][0], gradients[1][1])),
  };
}
