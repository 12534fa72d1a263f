import { inRanges, withScope } from "../../bindings/blocks.js";
import { eliminateKnown } from "../../bindings/generated/kernels.js";
import { evaluateAt, type Scalar } from "../expression/coefficient.js";
import { dot, gather, item } from "../expression/graph.js";
import { facetMeasure } from "../mesh/cells.js";
import { facetNodes, nodePoint } from "../space/space.js";
import type { Discretisation } from "./discretisation.js";
import type { System } from "./system.js";

/** The unknowns that boundary values determine. */
export type Prescribed = ReadonlyMap<number, number>;

/** The derivative of a value along a step from each point, by the differences that suit a function. */
function slopesAlong(value: Scalar, points: Float64Array, steps: number[]): Float64Array {
  return withScope((scope) => {
    const table = scope.doubles(steps);
    const [dx, dy, reach] = [0, 1, 2].map((entry) => gather(table, item, 3, entry));
    return evaluateAt({ at: (point) => dot(value.gradientAt(point, reach), [dx, dy]) }, points, 2);
  });
}

export function prescribedValues({ model, method: { space }, numbering }: Discretisation): Prescribed {
  const known = new Map<number, number>();
  const pointsOf = (nodes: number[]): Float64Array =>
    Float64Array.from(nodes.flatMap((node) => nodePoint(space, node)));
  const prescribe = (nodes: number[], values: Float64Array): void =>
    nodes.forEach((node, index) => known.set(numbering.unknownOf[node], values[index]));
  for (const { facets, value } of model.boundary.values) {
    const nodes = [...new Set(Array.from(facets).flatMap((facet) => facetNodes(space, facet)))];
    prescribe(nodes, evaluateAt(value, pointsOf(nodes), model.mesh.dimension));
    const own = new Set(space.boundSlopes && facets);
    const slopes = space.boundSlopes?.filter(({ facet }) => own.has(facet)) ?? [];
    if (slopes.length === 0) continue;
    const steps = slopes.flatMap(({ direction, facet }) => [
      ...direction,
      1e-4 * facetMeasure(model.mesh.geometry, facet),
    ]);
    const slopeNodes = slopes.map(({ node }) => node);
    prescribe(slopeNodes, slopesAlong(value, pointsOf(slopeNodes), steps));
  }
  return known;
}

/** Turns a system into that for the solution less `factor` times the prescribed values, where it is 0. */
export function eliminate({ matrix, load, anchors }: System, prescribed: Prescribed, factor: 0 | 1): void {
  withScope((scope) => {
    const [known, isFixed] = [scope.doubles(matrix.size), scope.ints(matrix.size)];
    const [knownView, fixedView, anchorView] = [known.view, isFixed.view, anchors.view];
    for (const [unknown, value] of prescribed) {
      knownView[unknown] = factor * value;
      fixedView[unknown] = anchorView[unknown] = 1;
    }
    inRanges(matrix.size, (first, end) => eliminateKnown(first, end, matrix, isFixed, known, load));
  });
}
