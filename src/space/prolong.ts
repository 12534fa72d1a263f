import { shapeOf } from "../mesh/cells.js";
import { childMaps } from "../mesh/shapes.js";
import type { NodalField } from "./field.js";
import type { Space } from "./space.js";

/** The values of a field at the nodes of a space on its refined mesh. */
export function prolong(coarse: NodalField, fine: Space): Float64Array {
  const values = new Float64Array(fine.nodeCount).fill(NaN);
  for (let cell = 0; cell < coarse.mesh.cellCount; cell++) {
    const shape = shapeOf(coarse.mesh.geometry, cell);
    const { points } = fine.elementOf(shape);
    childMaps(shape).forEach(({ origin, scale }, child, { length }) => {
      points.forEach((point, index) => {
        const node = fine.nodes[(cell * length + child) * fine.stride + index];
        if (Number.isNaN(values[node]))
          values[node] = coarse.valueIn({ cell, reference: point.map((value, axis) => origin[axis] + scale * value) });
      });
    });
  }
  return values;
}
