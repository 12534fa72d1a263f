import { readScalar } from "../expression/coefficient.js";
import { cellCentre, roundingDistance } from "../mesh/cells.js";
import { locateInCell } from "../mesh/inversion.js";
import { Refinement } from "../mesh/refine.js";
import { lagrangeSpace } from "../space/elements/lagrange.js";
import { errorNorms, type ErrorNorms } from "../space/error-norms.js";
import type { NodalField } from "../space/field.js";
import { locateAll } from "../space/probe.js";
import { nodePoint } from "../space/space.js";
import { viewOf } from "../space/view.js";

function parentsOf(coarse: NodalField, { mesh }: NodalField): Int32Array {
  const parents = new Int32Array(mesh.cellCount);
  // Interfaces cut the cells of a line after it was refined.
  if (mesh.dimension === 1)
    return parents.map((_, cell) => locateAll(coarse.space, cellCentre(mesh.geometry, cell))[0].cell);
  new Refinement(coarse.mesh.geometry).firstChild.forEach((first, parent, all) =>
    parents.fill(parent, first, all[parent + 1]),
  );
  return parents;
}

/** The norms of the difference between a field and one on its refined mesh, as interpolated on the finer. */
export function differenceOf(coarse: NodalField, fine: NodalField): ErrorNorms {
  const { geometry, dimension } = coarse.mesh;
  const space = fine.space.isBroken ? fine.space : lagrangeSpace(fine.mesh, Math.max(1, fine.space.degree));
  const parentOf = parentsOf(coarse, fine);
  const tolerance = roundingDistance(geometry);
  const values = new Float64Array(space.nodeCount).fill(NaN);
  for (let cell = 0; cell < fine.mesh.cellCount; cell++) {
    viewOf(space, cell).nodePoints.forEach((point, index) => {
      const node = space.nodes[cell * space.stride + index];
      if (!Number.isNaN(values[node])) return;
      const position = nodePoint(space, node);
      // Where refinement follows a curve or a map, a child reaches a little outside its parent.
      const inParent = locateInCell(geometry, parentOf[cell], position, coarse.space.isCurved);
      const location = inParent.distance > tolerance ? (locateAll(coarse.space, position)[0] ?? inParent) : inParent;
      values[node] = coarse.valueIn(location) - fine.valueIn({ cell, reference: point as number[] });
    });
  }
  return errorNorms(space, values, readScalar(0, { dimension, parameters: new Map() }, "zero"));
}
