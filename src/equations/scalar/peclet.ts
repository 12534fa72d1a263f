import { withScope } from "../../../bindings/blocks.js";
import type { DofMap } from "../../assemble/dof-map.js";
import { formatNumber, formatPoint } from "../../errors/wording.js";
import { store } from "../../expression/effects.js";
import {
  add,
  apply,
  divide,
  dot,
  type Expression,
  gather,
  multiply,
  select,
  subtract,
} from "../../expression/graph.js";
import { run } from "../../expression/program.js";
import { cellCentre } from "../../mesh/cells.js";
import { applyTensor } from "../../model/flux.js";
import { isZero, type Material } from "../../model/materials.js";
import { carriedFlux } from "../../model/numerical-fluxes.js";
import type { FittedSpecies } from "../../model/scheme.js";
import { cellBatches } from "../../space/batches.js";
import { readUnknownsFrom } from "../../space/given.js";
import { presentFields } from "../inspection.js";

const hasFlow = ({ velocity, flux, advection }: Material): boolean => !isZero([...velocity, ...flux, ...advection]);

/** Warns if a central scheme meets a cell Peclet number above 2, at the present state and time. */
export function warnOfOscillation(dofs: DofMap, { model, method, unknowns, own }: FittedSpecies): void {
  const parts = model.materials.parts.filter(
    ({ material }) => hasFlow(material) && material.gradientStorage.isZero && !material.diffusiveFlux,
  );
  if (parts.length === 0 || model.warnings.some(({ code }) => code === "high-peclet")) return;
  withScope((scope) => {
    const numbers = scope.doubles(model.mesh.cellCount);
    const all = dofs.nodalValues();
    const fields = unknowns.map((unknown) => scope.doubles(all[dofs.unknowns.indexOf(unknown)]));
    const [bottom, top] = dofs.extremes(dofs.state)[dofs.unknowns.indexOf(unknowns[own])];
    const [{ resident }] = dofs.componentsOf(unknowns[own]);
    for (const { material, cells } of parts) {
      for (const { view, nodes, cell, count } of cellBatches({ ...resident, scope }, cells)) {
        readUnknownsFrom(presentFields(dofs), view);
        const { frame, values } = view.sample(view.centre);
        const u = fields.map((field) =>
          dot(
            values,
            nodes.map((node) => gather(field, node)),
          ),
        );
        const speed = material.advection.map((drift, axis) => {
          const direction = frame.position.map((_, along) => Number(along === axis));
          return add(
            drift.at(frame.position, u),
            carriedFlux(material, frame.position, direction, u, { own, scale: dofs.scale })(u[own]).slope,
          );
        });
        const reaches = view.offsets.map((offset) => dot(offset, speed));
        const [most, least] = (["max", "min"] as const).map((name) =>
          reaches.reduce((a: Expression, b) => apply(name, a, b)),
        );
        // |speed| h / diffusion, with h and the diffusion along the flow.
        const carried = multiply(subtract(most, least), dot(speed, speed));
        const spread = multiply(
          method.space.degree,
          dot(speed, applyTensor(material.diffusion.at(frame.position, u), speed)),
        );
        // A flux may have a huge slope at one value, as Richards' has at saturation. That harms only where u changes.
        const nodal: Expression[] = nodes.slice(0, view.element.valueCount).map((node) => gather(fields[own], node));
        const [high, low] = (["max", "min"] as const).map((name) =>
          nodal.reduce((a: Expression, b) => apply(name, a, b)),
        );
        const isFelt =
          material.flux.some(({ dependsOnU }) => dependsOnU) && material.diffusion.dependsOnU
            ? apply("less", 0.02 * (top - bottom), subtract(high, low))
            : 1;
        run([store(numbers, cell, select(multiply(isFelt, carried), divide(carried, spread), 0))], count);
      }
    }
    const worst = numbers.view.reduce((found, value, cell, all) => (value > all[found] ? cell : found), 0);
    const peclet = numbers.view[worst];
    if (!(peclet > 2 + 1e-9)) return;
    const message =
      `The cell Peclet number, speed times cell size over diffusion, is ${formatNumber(Number(peclet.toPrecision(3)))} around ` +
      `${formatPoint(cellCentre(model.mesh.geometry, worst))}. Above 2 this scheme oscillates at steep fronts. ` +
      'Use upwind({ flux: "limited" }), which stays within bounds; dg(), which is sharper; or smaller cells.';
    model.warnings.push({ code: "high-peclet", message });
  });
}
