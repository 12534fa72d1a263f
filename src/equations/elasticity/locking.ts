import type { DofMap } from "../../assemble/dof-map.js";
import { ZERO } from "../../expression/coefficient.js";
import { dot } from "../../expression/graph.js";
import type { ElasticityModel } from "../../model/elasticity.js";
import { warnOnce } from "../../solvers/monitor.js";
import { MOST_PARASITIC, parasiticShare, percent, whereDefined } from "../inspection.js";
import { rowsOf, stressOf } from "./hooke.js";

/** Elements of degree 1 cannot bend without shear, which takes most of the energy if they are long beside the body's depth. */
export function warnOfStiffness(dofs: DofMap, model: ElasticityModel): void {
  whereDefined(() => {
    const share = parasiticShare(dofs, model.materials.parts, ({ material, view }, gradient) => {
      const { position } = view.frameAt(view.centre);
      const stress = stressOf({ ...material, expansion: ZERO }, model.idealisation, {
        position,
        gradient,
        radial: () => 0,
      });
      return dot(rowsOf(stress).flat(), gradient.flat());
    });
    if (!(share > MOST_PARASITIC)) return;
    const message =
      `${percent(share)} of the strain energy alternates from cell to cell, so the body is too stiff, as a slender one is ` +
      "in bending. Use fem({ degree: 2 }), or shorter cells.";
    warnOnce(model, { code: "locking", message });
  });
}
