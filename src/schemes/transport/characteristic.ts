import { derivedScalar } from "../../expression/coefficient.js";
import { negate } from "../../expression/graph.js";
import { latticeOf } from "../../mesh/lattice.js";
import { isZero, mapMaterials } from "../../model/materials.js";
import { Scheme } from "../../model/scheme.js";
import { quadrature, refusal } from "../checks.js";
import { choice, readOptions } from "../declare.js";
import { fve } from "../fve/fve.js";
import type { QuadratureOption } from "../options.js";

/** What `characteristic` takes. */
export interface CharacteristicOptions extends QuadratureOption {
  /** At the foot of each characteristic. `"quadratic"` needs a grid. */
  readonly interpolation?: "linear" | "quadratic";
}

/** @internal */
export const CHARACTERISTIC = {
  name: "characteristic",
  summary: "Follows the flow back at each time step, however long.",
  options: { interpolation: choice("at the foot of each characteristic", ["linear", "quadratic"]), quadrature },
  create: characteristic,
};

/**
 * Each step follows the flow back from every node, and then diffuses implicitly (Li, Chen and Wu, "Generalized Difference
 * Methods for Differential Equations", section 7.1). There is no limit on the step. Order 1 in time, and 1 or 2 in space.
 * It does not conserve exactly.
 *
 * With X the point that the flow carries to the node x in one step:
 *
 *     storage (u(x) - u_old(X)) / step - div(diffusion grad u) + reaction u = source
 */
export function characteristic(options: CharacteristicOptions = {}): Scheme {
  const { interpolation = "linear", ...given } = readOptions(CHARACTERISTIC, options);
  const diffusing = fve({ mass: "lumped", load: "nodal", ...given });
  const fitTo: Scheme["fitTo"] = (model) => {
    const { mesh, materials, clock } = model;
    if (!clock) throw refusal("characteristic", "steady problems", "upwind(), or evolve");
    if (
      materials.parts.some(
        ({ material: { flux, velocity } }) => !isZero(flux) || velocity.some(({ dependsOnU }) => dependsOnU),
      )
    )
      throw refusal(
        "characteristic",
        "a flux that is not linear in u, whose fronts it would misplace",
        "upwind(), or advection",
      );
    const found = latticeOf(mesh.geometry);
    const box = found?.lines.reduce((product, lines) => product * (lines[lines.length - 1] - lines[0]), 1) ?? NaN;
    const lattice = mesh.measure > box * (1 - 1e-9) ? found : undefined;
    if (interpolation === "quadratic" && !lattice?.lines.every(({ length }) => length > 2))
      throw refusal(
        "characteristic",
        "quadratic interpolation except on a grid of at least two cells each way",
        '"linear"',
      );
    // What div(velocity u) has beyond velocity . grad u stays with the table.
    const rest = mapMaterials(materials, (material) => ({
      ...material,
      advection: material.velocity.map((speed) =>
        speed.isZero ? speed : derivedScalar((point) => negate(speed.at(point))),
      ),
    }));
    if (model.boundary.natural.some(({ law }) => law.upstream))
      throw refusal("characteristic", "boundary values for a changing flow without diffusion", "upwind()");
    return {
      ...diffusing.fitTo(model),
      isUpwinded: true,
      model: { ...model, materials: rest },
      tracing: { interpolation, lattice },
    };
  };
  return new Scheme("characteristic", options, fitTo, { stepper: () => "backward-euler" });
}
