// What the factories of discontinuous schemes share.
import * as v from "valibot";
import { CovolumeError } from "../../errors/error.js";
import { oneOf, positiveNumber } from "../../errors/validate.js";
import { dependsOn, jacobian } from "../../expression/differentiate.js";
import { variable } from "../../expression/graph.js";
import { carriedBy } from "../../model/flux.js";
import type { Model } from "../../model/model.js";
import type { Traits } from "../../model/scheme.js";
import type { ConvectionOptions } from "./options.js";

export const CONVECTIONS = ["godunov", "engquist-osher", "upwind", "lax-friedrichs"] as const;
export const TRACES = { minus: 0, plus: 1, mean: 0.5 };

export const CONVECTION_FIELDS = { convection: v.optional(oneOf(CONVECTIONS)), speed: v.optional(positiveNumber) };
export const limiter = v.optional(v.boolean("must be true or false"));
export const trace = v.optional(oneOf(["minus", "plus", "mean"]));

export function refuseConflicts(
  scheme: string,
  options: ConvectionOptions,
  others: [isConflict: boolean, reason: string][] = [],
): void {
  const conflicts: typeof others = [
    [options.speed !== undefined && options.convection !== "lax-friedrichs", 'speed needs convection "lax-friedrichs"'],
    ...others,
  ];
  for (const [isConflict, reason] of conflicts)
    if (isConflict) throw new CovolumeError("conflict", `${scheme}: ${reason}.`);
}

export function hasDiffusion(model: Model): boolean {
  return model.system().some(({ materials }) => materials.parts.some(({ material }) => !material.diffusion.isZero));
}

/** Whether the speed of any wave depends on the solution. */
export function hasShocks(model: Model): boolean {
  const species = model.system();
  const [point, u] = [["x", "y"].slice(0, model.mesh.dimension), species.map((_, index) => `u${index}`)].map((names) =>
    names.map((name) => variable(name)),
  );
  return species.some(({ materials }, own) =>
    materials.parts.some(
      ({ material }) =>
        material.advection.some(({ dependsOnU }) => dependsOnU) ||
        dependsOn(jacobian(carriedBy(material, point, u[own], u), u, 1).flat(), u),
    ),
  );
}

/** Diffusion is stiff, and is stepped implicitly. */
export const TRAITS: Traits = {
  hasWeakValues: true,
  stepper: (model) => (hasDiffusion(model) ? "tr-bdf2" : hasShocks(model) ? "ssp-rk3" : "rk4"),
};
