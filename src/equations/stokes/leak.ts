// A stabilised scheme conserves the velocity less tau (grad p - force), so that flux must be small beside the velocity.
import type { DofMap } from "../../assemble/dof-map.js";
import { everywhere } from "../../assemble/items.js";
import { dot, length, multiply } from "../../expression/graph.js";
import type { StokesModel } from "../../model/stokes.js";
import type { StokesMethod } from "../../schemes/stokes/method.js";
import { warnOnce } from "../../solvers/monitor.js";
import { percent, sumOverCells } from "../inspection.js";

const MOST_LEAK = 0.1;

export function warnOfLeak(dofs: DofMap, model: StokesModel, { leakOn }: StokesMethod): void {
  if (!leakOn) return;
  const [leak, flow, scale] = sumOverCells(dofs, dofs.components[0], everywhere(0).parts, ({ view, nodal }) => {
    const { frame, values, gradientOf } = view.sample(view.centre);
    const [u, v, p] = nodal;
    const vectors = [leakOn(view, gradientOf(p)), [dot(values, u), dot(values, v)], leakOn(view, [0, 0])];
    const level = multiply(length(p), multiply(length(view.offsets[1]), 1 / (model.viscosity.constant as number)));
    return [length(vectors[0]), length(vectors[1]), dot([1, 1], [length(vectors[2]), level])].map((size) =>
      multiply(frame.determinant, size),
    );
  });
  // In a fluid at rest both are what rounding, or the iteration, leaves of the force and the pressure.
  if (!(leak > MOST_LEAK * flow + 1e-7 * scale)) return;
  const message =
    `The stabilisation of the pressure carries ${percent(leak / flow)} as much as the velocity does, so flow rates may be ` +
    "that far off. Use more cells across the narrowest passage, or crouzeixRaviart().";
  warnOnce(model, { code: "unresolved-flow", message });
}
