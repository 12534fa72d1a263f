import { withScope } from "../../bindings/blocks.js";
import { type Parameters, readParameters } from "../expression/coefficient.js";
import { store } from "../expression/effects.js";
import { add, divide, dot, type Expression, multiply, negate, subtract, weighted } from "../expression/graph.js";
import { run } from "../expression/program.js";
import { column } from "../mesh/mapping.js";
import { checkMesh, type Mesh } from "../mesh/mesh.js";
import { readTensor } from "../model/materials.js";
import type { TensorCoefficient } from "../model/problem.js";
import { requireShapes } from "../schemes/checks.js";
import { cellBatches, upload } from "../space/batches.js";
import { lagrangeSpace } from "../space/elements/lagrange.js";
import { cross } from "../space/elements/serendipity.js";
import type { Vector } from "../space/space.js";
import type { CellView } from "../space/view.js";

/** Positive where the edge-midpoint rule is coercive. */
export interface StabilityIndicator {
  /** The least over all cells, and the cell that has it. */
  readonly minimum: number;
  readonly worstCell: number;
  readonly cells: Float64Array;
}

function indicatorOf({ offsets }: CellView, diffusion: Expression | Expression[][]): Expression {
  const [first, second, twist] = [
    [-1, 1, 1, -1],
    [-1, -1, 1, 1],
    [1, -1, 1, -1],
  ].map((signs) =>
    [0, 1].map((axis) =>
      weighted(
        signs.map((sign) => sign / 2),
        column(offsets, axis),
      ),
    ),
  );
  const area = cross(first, second);
  const tensor = Array.isArray(diffusion)
    ? diffusion
    : [
        [diffusion, 0],
        [0, diffusion],
      ];
  const turned = ([x, y]: Vector): Vector => [y, negate(x)];
  const form = (a: Vector, b: Vector): Expression =>
    divide(
      dot(
        turned(a),
        tensor.map((row) => dot(row, turned(b))),
      ),
      multiply(4, area),
    );
  const [beta, gamma] = [cross(first, twist), cross(twist, second)].map((part) =>
    multiply(divide(part, area), divide(part, area)),
  );
  const m11 = form(first, first);
  const m22 = form(second, second);
  const m12 = multiply(0.5, add(form(first, second), form(second, first)));
  const zeta = (own: Expression, other: Expression, across: Expression, along: Expression): Expression =>
    subtract(own, divide(multiply(other, across), multiply(4, subtract(1, along))));
  return subtract(multiply(zeta(m22, m11, gamma, beta), zeta(m11, m22, beta, gamma)), multiply(m12, m12));
}

/**
 * For each quadrilateral, a number that is positive exactly if the matrix of `fve({ flux: "edge-midpoint" })` is coercive
 * on it (Zhou, "Stability and superconvergence of a special Q1-finite volume element scheme over quadrilateral meshes").
 * On a parallelogram it is det(diffusion) / 16. A negative one does not mean that the scheme fails.
 */
export function stabilityIndicator(
  mesh: Mesh,
  diffusion: TensorCoefficient = 1,
  parameters?: Parameters,
): StabilityIndicator {
  requireShapes("stabilityIndicator", checkMesh(mesh, "stabilityIndicator: the mesh"), ["quadrilateral"]);
  const tensor = readTensor(diffusion, { dimension: 2, parameters: readParameters(parameters) }, "diffusion");
  const cells = withScope((scope) => {
    const values = scope.rawDoubles(mesh.cellCount);
    const [{ view, cell, count }] = cellBatches(upload(scope, lagrangeSpace(mesh, 1)));
    run([store(values, cell, indicatorOf(view, tensor.at(view.frameAt(view.centre).position)))], count);
    return values.copy();
  });
  const worstCell = cells.reduce((worst, value, cell) => (value < cells[worst] ? cell : worst), 0);
  return { minimum: cells[worstCell], worstCell, cells };
}
