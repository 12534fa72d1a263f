// The stress in 3D. Each cell extrapolates it from its Gauss points to its nodes (Hinton and Campbell, "Local and global
// smoothing of discontinuous finite element functions using a least squares method"), and each material takes the means.
import { withScope } from "../../../bindings/blocks.js";
import { addTo } from "../../expression/effects.js";
import { dot, gather } from "../../expression/graph.js";
import { run } from "../../expression/program.js";
import { solveDense } from "../../linalg/dense.js";
import { allBelow, shapeOf } from "../../mesh/cells.js";
import { column } from "../../mesh/mapping.js";
import type { Shape } from "../../mesh/shapes.js";
import type { ElasticityModel } from "../../model/elasticity.js";
import { cellBatches, upload } from "../../space/batches.js";
import { lagrangeElement } from "../../space/elements/lagrange.js";
import type { Space, Vector } from "../../space/space.js";
import type { CellView } from "../../space/view.js";
import { stressOf } from "./hooke.js";
import { nodePointsOf, stressSpaceOf, type Stresses } from "./stresses.js";

/** The points of a rule, and for each node the weights that give the least squares fit of some degree there. */
function extrapolationOf(view: CellView, degree: number): { points: Vector[]; weights: number[][] } {
  const rule = view.shape.rule(2 * degree);
  const basis = lagrangeElement(view.shape, degree).basisOn(view);
  const valuesAt = (point: Vector): number[] => basis(point).map(({ value }) => value as number);
  const values = rule.map(({ point }) => valuesAt(point));
  const weighted = values.map((row, index) => row.map((value) => rule[index].weight * value));
  const gram = values[0].map((_, i) =>
    values[0].map((_value, j) => dot(column(weighted, i), column(values, j)) as number),
  );
  const fits = solveDense(gram, weighted).map((fit) => Array.from(fit));
  return {
    points: rule.map(({ point }) => point),
    weights: view.nodePoints.map(valuesAt).map((atNode) => fits.map((fit) => dot(fit, atNode) as number)),
  };
}

/** For each node of the target's element, the node of the space's element at the same place. */
function sameNodes(space: Space, target: Space, shape: Shape): number[] {
  const own = nodePointsOf(space, shape);
  return nodePointsOf(target, shape).map((point) =>
    own.findIndex((other) => other.every((share, axis) => Math.abs(share - point[axis]) < 1e-9)),
  );
}

export function averagedStresses(
  model: ElasticityModel,
  space: Space,
  displacement: readonly Float64Array[],
): Stresses {
  const { geometry, cellCount } = model.mesh;
  const target = stressSpaceOf(model, space);
  const sources = new Map(geometry.shapes.map((shape) => [shape, sameNodes(space, target, shape)]));
  const components = Array.from({ length: 6 }, () => new Float64Array(target.nodeCount));
  for (const { material, cells } of model.materials.parts) {
    withScope((scope) => {
      const tables = displacement.map((values) => scope.doubles(values));
      const sums = components.map(() => scope.doubles(space.nodeCount));
      const counts = scope.doubles(space.nodeCount);
      for (const { view, nodes, count } of cellBatches(upload(scope, space), cells)) {
        const { points, weights } = extrapolationOf(view, Math.max(1, space.degree - 1));
        const nodal = tables.map((table) => nodes.map((node) => gather(table, node)));
        const samples = points.map((point) => {
          const { frame, gradientOf } = view.sample(point);
          return stressOf(material, "solid", {
            position: frame.position,
            gradient: nodal.map(gradientOf),
            radial: () => 0,
          });
        });
        const effects = nodes.flatMap((node, own) => [
          addTo(counts, node, 1),
          ...sums.map((sum, k) => addTo(sum, node, dot(weights[own], column(samples, k)))),
        ]);
        run(effects, count);
      }
      const totals = sums.map(({ view }) => view);
      const shares = counts.view;
      for (const cell of cells ?? allBelow(cellCount)) {
        sources.get(shapeOf(geometry, cell))?.forEach((source, own) => {
          const from = space.nodes[cell * space.stride + source];
          const to = target.nodes[cell * target.stride + own];
          for (let k = 0; k < 6; k++) components[k][to] = totals[k][from] / shares[from];
        });
      }
    });
  }
  return { space: target, components };
}
