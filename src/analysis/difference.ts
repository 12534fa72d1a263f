import { readScalar } from "../expression/coefficient.js";
import { roundingDistance } from "../mesh/cells.js";
import { locateInCell } from "../mesh/inversion.js";
import { Refinement } from "../mesh/refine.js";
import { lagrangeSpace } from "../space/elements/lagrange.js";
import { errorNorms, type ErrorNorms } from "../space/error-norms.js";
import type { NodalField } from "../space/field.js";
import { locateAll } from "../space/probe.js";
import { nodePoint } from "../space/space.js";
import { viewOf } from "../space/view.js";

/** The norms of the difference between a field and one on its refined mesh, as interpolated on the finer. */
export function differenceOf(coarse: NodalField, fine: NodalField): ErrorNorms {
  const { geometry, dimension } = coarse.mesh;
  const space = lagrangeSpace(fine.mesh, fine.space.degree);
  const { firstChild } = new Refinement(geometry);
  const tolerance = roundingDistance(geometry);
  const values = new Float64Array(space.nodeCount).fill(NaN);
  for (let parent = 0; parent < coarse.mesh.cellCount; parent++) {
    for (let cell = firstChild[parent]; cell < firstChild[parent + 1]; cell++) {
      viewOf(space, cell).nodePoints.forEach((point, index) => {
        const node = space.nodes[cell * space.stride + index];
        if (!Number.isNaN(values[node])) return;
        const position = nodePoint(space, node);
        // Where refinement follows a curve or a map, a child reaches a little outside its parent.
        const inParent = locateInCell(geometry, parent, position, coarse.space.isCurved);
        const location = inParent.distance > tolerance ? (locateAll(coarse.space, position)[0] ?? inParent) : inParent;
        values[node] = coarse.valueIn(location) - fine.valueIn({ cell, reference: point as number[] });
      });
    }
  }
  return errorNorms(space, values, readScalar(0, { dimension, parameters: new Map() }, "zero"));
}
