// The stress of a displacement, recovered from its values at the Gauss points.
import { withScope } from "../../../bindings/blocks.js";
import { store } from "../../expression/effects.js";
import { dot, gather } from "../../expression/graph.js";
import { run } from "../../expression/program.js";
import { shapeOf } from "../../mesh/cells.js";
import type { Shape } from "../../mesh/shapes.js";
import type { ElasticityModel } from "../../model/elasticity.js";
import { cellBatches, upload } from "../../space/batches.js";
import { brokenSpace } from "../../space/elements/broken.js";
import { PatchRecovery } from "../../space/patch-recovery.js";
import { nodePoint, type Space } from "../../space/space.js";
import { CellView } from "../../space/view.js";
import { stressOf } from "./hooke.js";

/** The stresses, as `stressOf` lists them, at the nodes of a space. */
export interface Stresses {
  readonly space: Space;
  readonly components: Float64Array[];
}

/** A sample has its two coordinates and its four stresses. */
const WIDTH = 6;

/** Between materials the stress jumps. */
export function stressSpaceOf({ materials, mesh }: ElasticityModel, space: Space): Space {
  const { degree, isCurved, radialWeight } = space;
  return materials.parts.length === 1 ? space : { ...brokenSpace(mesh, degree), isCurved, radialWeight };
}

export function nodePointsOf(space: Space, shape: Shape): number[][] {
  return new CellView(shape, space.elementOf(shape), shape.vertices, () => []).nodePoints as number[][];
}

/** In 2D, by fits on patches. */
export function recoveredStresses(
  model: ElasticityModel,
  space: Space,
  displacement: readonly Float64Array[],
): Stresses {
  const { materials, idealisation } = model;
  const { geometry, cellCount } = model.mesh;
  const rules = new Map(geometry.shapes.map((shape) => [shape, shape.rule(2 * space.degree - 2)]));
  const ruleOf = (shape: Shape): ReturnType<Shape["rule"]> => rules.get(shape) ?? [];
  const stride = WIDTH * Math.max(...geometry.shapes.map((shape) => ruleOf(shape).length));
  const samples = withScope((scope) => {
    const resident = upload(scope, space);
    const tables = displacement.map((values) => scope.doubles(values));
    const all = scope.rawDoubles(stride * cellCount);
    for (const { material, cells } of materials.parts) {
      for (const { view, nodes, cell, count } of cellBatches(resident, cells)) {
        const entries = ruleOf(view.shape).flatMap(({ point }) => {
          const { frame, values, gradientOf } = view.sample(point);
          const { position } = frame;
          const nodal = tables.map((table) => nodes.map((node) => gather(table, node)));
          return [
            ...position,
            ...stressOf(material, idealisation, {
              position,
              gradient: nodal.map(gradientOf),
              radial: () => dot(values, nodal[0]),
            }),
          ];
        });
        run(
          entries.map((entry, index) => store(all, cell, entry, stride, index)),
          count,
        );
      }
    }
    return all.copy();
  });
  const patches = new PatchRecovery({
    space,
    materialOf: materials.of,
    samplesOf: (cell) =>
      ruleOf(shapeOf(geometry, cell)).map((_, index) => {
        const start = stride * cell + WIDTH * index;
        return { point: [samples[start], samples[start + 1]], values: samples.subarray(start + 2, start + WIDTH) };
      }),
  });
  const target = stressSpaceOf(model, space);
  const references = new Map(geometry.shapes.map((shape) => [shape, nodePointsOf(target, shape)]));
  const components = [0, 1, 2, 3].map(() => new Float64Array(target.nodeCount));
  const isDone = new Uint8Array(target.nodeCount);
  for (let cell = 0; cell < cellCount; cell++) {
    references.get(shapeOf(geometry, cell))?.forEach((reference, own) => {
      const node = target.nodes[cell * target.stride + own];
      if (isDone[node]++ > 0) return;
      patches
        .at({ cell, reference }, nodePoint(target, node))
        .forEach((value, component) => (components[component][node] = value));
    });
  }
  return { space: target, components };
}
