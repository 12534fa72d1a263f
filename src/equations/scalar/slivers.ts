// The pieces of a line that interfaces have cut so thin, or that conduct so well, that their ends must be solved for as a
// value and a difference.
import { allBelow, cellMeasure } from "../../mesh/cells.js";
import type { Model } from "../../model/model.js";
import type { Pair } from "../../space/relations.js";
import { cellNodes, type Space } from "../../space/space.js";

/** A piece below this share of its cell is a sliver, and so is one below this share of the whole resistance. */
const SLIVER = 1e-4;
const LEAST_RESISTANCE = 1e-10;

/** The resistance of a cell, where its diffusion is a known number. */
function resistanceOf({ materials, mesh }: Model, cell: number): number {
  const diffusion = materials.of(cell).diffusion.constant;
  return diffusion ? cellMeasure(mesh.geometry, cell) / diffusion : NaN;
}

export function sliverPairs(space: Space, model: Model): Pair[] {
  const { pieces } = model;
  const { geometry, cellCount } = model.mesh;
  const { points, vertices } = geometry;
  let total = 0;
  for (const { material, cells = allBelow(cellCount) } of pieces.length > 0 ? model.materials.parts : []) {
    const diffusion = material.diffusion.constant;
    for (let index = 0; diffusion && index < cells.length; index++)
      total += (points[vertices[2 * cells[index] + 1]] - points[vertices[2 * cells[index]]]) / diffusion;
  }
  return pieces.flatMap((cells) => {
    const whole = cells.reduce((sum, cell) => sum + cellMeasure(geometry, cell), 0);
    return cells
      .filter(
        (cell) => cellMeasure(geometry, cell) < SLIVER * whole || resistanceOf(model, cell) < LEAST_RESISTANCE * total,
      )
      .flatMap((cell) => {
        const [first, ...others] = cellNodes(space, cell).filter((node) => !space.slaves?.has(node));
        return others.map((node): Pair => ({ nodes: [first, node] }));
      });
  });
}
