import type { DofMap } from "../../assemble/dof-map.js";
import { add, dot } from "../../expression/graph.js";
import type { ElasticityModel } from "../../model/elasticity.js";
import { warnOnce } from "../../solvers/monitor.js";
import { MOST_PARASITIC, parasiticShare, percent, whereDefined } from "../inspection.js";
import { stressOf } from "./hooke.js";

/** Elements of degree 1 cannot bend without shear, which takes most of the energy if they are long beside the body's depth. */
export function warnOfStiffness(dofs: DofMap, model: ElasticityModel): void {
  whereDefined(() => {
    const share = parasiticShare(dofs, model.materials.parts, ({ material, view }, gradient) => {
      const [[ux, uy], [vx, vy]] = gradient;
      const { position } = view.frameAt(view.centre);
      return dot(stressOf(material, model.plane, position, gradient), [ux, vy, add(uy, vx)]);
    });
    if (!(share > MOST_PARASITIC)) return;
    const message =
      `${percent(share)} of the strain energy alternates from cell to cell, so the body is too stiff, as a slender one is ` +
      "in bending. Use fem({ degree: 2 }), or shorter cells.";
    warnOnce(model, { code: "locking", message });
  });
}
