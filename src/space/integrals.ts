import { type Doubles, withScope } from "../../bindings/blocks.js";
import type { Scalar } from "../expression/coefficient.js";
import { addTo, total } from "../expression/effects.js";
import { dot, multiply } from "../expression/graph.js";
import { run } from "../expression/program.js";
import { column } from "../mesh/mapping.js";
import { cellBatches, type ResidentSpace, upload } from "./batches.js";
import type { Space } from "./space.js";

/** The integral of each node's basis function, over the given cells or all. */
export function basisIntegrals(resident: ResidentSpace, cells?: Int32Array): Doubles {
  const integrals = resident.scope.doubles(resident.space.nodeCount);
  for (const { shape, element, nodes, count, frameAt } of cellBatches(resident, cells)) {
    const rule = shape.rule(resident.space.degree + shape.dimension - 1);
    const sizes = rule.map(({ point, weight }) => multiply(weight, frameAt(point).determinant));
    const values = rule.map(({ point }) => element.values(point));
    run(
      nodes.map((node, index) => addTo(integrals, node, dot(column(values, index), sizes))),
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
export function integrateScalar(space: Space, scalar: Scalar): number {
  return withScope((scope) => {
    const sum = scope.doubles(1);
    for (const { shape, count, frameAt } of cellBatches(upload(scope, space))) {
      const rule = shape.rule(2 * space.degree + 3);
      const terms = rule
        .map(({ point }) => frameAt(point))
        .map(({ position, determinant }) => multiply(scalar.at(position), determinant));
      run(
        [
          total(
            sum,
            0,
            dot(
              rule.map(({ weight }) => weight),
              terms,
            ),
          ),
        ],
        count,
      );
    }
    return sum.view[0];
  });
}
