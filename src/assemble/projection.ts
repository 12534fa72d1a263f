import { withScope } from "../../bindings/blocks.js";
import { addTo, addToMatrix } from "../expression/effects.js";
import { dot, multiply } from "../expression/graph.js";
import { run } from "../expression/program.js";
import { linearSolver } from "../linalg/automatic.js";
import { diagonalOf } from "../linalg/storage.js";
import { column } from "../mesh/mapping.js";
import { type Batch, cellBatches, type ResidentSpace, upload } from "../space/batches.js";
import type { Space, Vector } from "../space/space.js";
import type { Sample } from "../space/view.js";
import { eliminate } from "./constraints.js";
import { cellPattern } from "./sparsity.js";

/** The points of a rule on some cells, and the `width` values that are wanted at each. */
export interface Targets {
  readonly samples: readonly Sample[];
  readonly weights: Vector;
  readonly values: readonly Vector[];
}

/** The L2 projection of `width` functions on a space, over the given cells or all. Nodes of no such cell get 0. */
export function project(
  space: Space,
  cells: Int32Array | undefined,
  width: number,
  prepare: (resident: ResidentSpace) => (batch: Batch) => Targets,
  dirichlet?: readonly ReadonlyMap<number, number>[],
): Float64Array[] {
  return withScope((scope) => {
    const resident = upload(scope, space);
    const matrix = cellPattern(resident);
    const loads = Array.from({ length: width }, () => scope.doubles(space.nodeCount));
    const targetsOf = prepare(resident);
    for (const batch of cellBatches(resident, cells)) {
      const { nodes, count } = batch;
      const { samples, weights, values } = targetsOf(batch);
      const basis = nodes.map((_, node) => samples.map((sample) => sample.values[node]));
      const effects = nodes.flatMap((node, row) => [
        addToMatrix(
          matrix,
          node,
          nodes,
          basis.map((other) =>
            dot(
              basis[row].map((value, k) => multiply(value, other[k])),
              weights,
            ),
          ),
        ),
        ...loads.map((load, own) =>
          addTo(
            load,
            node,
            dot(
              basis[row],
              column(values, own).map((value, k) => multiply(value, weights[k])),
            ),
          ),
        ),
      ]);
      run(effects, count);
    }
    const diagonal = diagonalOf(scope, matrix).copy();
    const entries = matrix.values.copy();
    const idle = Array.from(diagonal.keys())
      .filter((node) => diagonal[node] === 0)
      .map((node) => [node, 0] as const);
    return loads.map((load, own) =>
      withScope((scratch) => {
        const fixed = new Map([...idle, ...(dirichlet?.[own] ?? [])]);
        const copy = {
          ...matrix,
          rowStart: scratch.ints(matrix.rowStart.copy()),
          columns: scratch.ints(matrix.columns.copy()),
          values: scratch.doubles(entries),
        };
        eliminate(copy, fixed, load);
        linearSolver(
          scratch,
          copy,
          { method: "cg", preconditioner: "jacobi", tolerance: 1e-14 },
          { leastToIterate: 0, warn: () => {} },
        ).solve(load);
        const result = load.copy();
        for (const [node, value] of fixed) result[node] = value;
        return result;
      }),
    );
  });
}
