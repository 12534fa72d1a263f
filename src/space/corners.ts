// What each cell of a field has at its own corners, and on average.
import { withScope } from "../../bindings/blocks.js";
import { store } from "../expression/effects.js";
import { add, divide, dot, type Expression, gather } from "../expression/graph.js";
import { run } from "../expression/program.js";
import { cellBatches, upload } from "./batches.js";
import { samplesOn } from "./integrals.js";
import type { Space, Vector } from "./space.js";
import type { CellView } from "./view.js";

/** `width` numbers for each cell. Those that a cell lacks are 0. */
export function perCell(
  space: Space,
  values: Float64Array,
  width: number,
  compute: (view: CellView, nodal: Vector) => Expression[],
): Float64Array {
  return withScope((scope) => {
    const given = scope.doubles(values);
    const results = scope.doubles(width * space.mesh.cellCount);
    for (const { view, nodes, cell, count } of cellBatches(upload(scope, space)))
      run(
        compute(
          view,
          nodes.map((node) => gather(given, node)),
        ).map((entry, index) => store(results, cell, entry, width, index)),
        count,
      );
    return results.copy();
  });
}

/** In the layout of the mesh's vertices. */
export function cornerValues(space: Space, values: Float64Array): Float64Array {
  return perCell(space, values, space.mesh.geometry.stride, (view, nodal) =>
    view.shape.vertices.map((corner) => dot(view.sample(corner).values, nodal)),
  );
}

/** The mean over a cell of something that is known at each sample of a rule. */
export function meanOver(
  view: CellView,
  degree: number,
  at: (values: Vector, position: Vector) => Expression,
): Expression {
  const { samples, weights } = samplesOn(view, degree);
  return divide(
    dot(
      weights,
      samples.map(({ values, frame }) => at(values, frame.position)),
    ),
    add(...weights),
  );
}
