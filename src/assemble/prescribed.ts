import { type Doubles, inRanges, withScope } from "../../bindings/blocks.js";
import { eliminateKnown } from "../../bindings/generated/kernels.js";
import { evaluateAt } from "../expression/coefficient.js";
import { facetNodes, nodePoint } from "../space/space.js";
import type { Discretisation } from "./discretisation.js";
import type { System } from "./system.js";

/**
 * Puts the boundary values into a system, which becomes the system for the solution less those values. Returns them,
 * with 0 for the other unknowns.
 */
export function prescribeValues({ model, resident, numbering }: Discretisation, system: System): Doubles {
  const { scope, space } = resident;
  const known = scope.doubles(numbering.count);
  withScope((scratch) => {
    const isFixed = scratch.ints(numbering.count);
    for (const { facets, value } of model.boundary.values) {
      const nodes = [...new Set(Array.from(facets).flatMap((facet) => facetNodes(space, facet)))];
      const points = Float64Array.from(nodes.flatMap((node) => nodePoint(space, node)));
      const values = evaluateAt(value, points, model.mesh.dimension);
      const [knownView, fixedView, anchorView] = [known.view, isFixed.view, system.anchors.view];
      nodes.forEach((node, index) => {
        const unknown = numbering.unknownOf[node];
        knownView[unknown] = values[index];
        fixedView[unknown] = anchorView[unknown] = 1;
      });
    }
    inRanges(numbering.count, (first, end) => eliminateKnown(first, end, system.matrix, isFixed, known, system.load));
  });
  return known;
}
