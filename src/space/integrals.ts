import { type Doubles, withScope } from "../../bindings/blocks.js";
import type { Scalar } from "../expression/coefficient.js";
import { addTo, total } from "../expression/effects.js";
import { dot, type Expression, multiply } from "../expression/graph.js";
import { run } from "../expression/program.js";
import { column } from "../mesh/mapping.js";
import { cellBatches, type ResidentSpace, upload } from "./batches.js";
import type { Space } from "./space.js";
import type { CellView, Sample } from "./view.js";

/** The points of a rule on a cell, each with its share of the cell's measure. */
export function samplesOn(
  view: CellView,
  degree: number,
  radialWeight?: Space["radialWeight"],
): { samples: Sample[]; weights: Expression[] } {
  const points = view.pieces.flatMap((piece) =>
    piece.shape
      .rule(degree + (radialWeight ? 2 : 0))
      .map(({ point, weight }) => ({ sample: piece.sample(point), weight })),
  );
  return {
    samples: points.map(({ sample }) => sample),
    weights: points.map(({ sample, weight }) =>
      multiply(multiply(weight, sample.frame.determinant), radialWeight?.(sample.frame.position) ?? 1),
    ),
  };
}

/** The integral of each node's basis function, over the given cells or all. */
export function basisIntegrals(resident: ResidentSpace, cells?: Int32Array): Doubles {
  const { degree, nodeCount } = resident.space;
  const integrals = resident.scope.doubles(nodeCount);
  for (const { view, nodes, count } of cellBatches(resident, cells)) {
    const { samples, weights } = samplesOn(
      view,
      degree + (view.bulges || view.element.isPhysical || view.element.parts ? 3 : view.shape.sides.length > 4 ? 2 : 1),
      resident.space.radialWeight,
    );
    const values = samples.map((sample) => sample.values);
    run(
      nodes.map((node, index) => addTo(integrals, node, dot(column(values, index), weights))),
      count,
    );
  }
  return integrals;
}

export function integrate(space: Space, values: Float64Array, cells?: Int32Array): number {
  return withScope((scope) => {
    return basisIntegrals(upload(scope, space), cells).view.reduce(
      (sum, weight, node) => sum + weight * values[node],
      0,
    );
  });
}

/** The integral of a smooth coefficient, with more accuracy than the space has. */
export function integrateScalar(space: Space, scalar: Pick<Scalar, "at">): number {
  return withScope((scope) => {
    const sum = scope.doubles(1);
    for (const { view, count } of cellBatches(upload(scope, space))) {
      const { samples, weights } = samplesOn(view, 2 * space.degree + 3, space.radialWeight);
      run(
        [
          total(
            sum,
            0,
            dot(
              weights,
              samples.map(({ frame }) => scalar.at(frame.position)),
            ),
          ),
        ],
        count,
      );
    }
    return sum.view[0];
  });
}

/** What must be added to a field for it to have the mean of a coefficient. */
export function meanShortfall(space: Space, values: Float64Array, scalar: Pick<Scalar, "at">): number {
  return (integrateScalar(space, scalar) - integrate(space, values)) / integrateScalar(space, { at: () => 1 });
}
