// What the factories of discontinuous schemes share.
import { positiveNumber } from "../../errors/validate.js";
import { AXES } from "../../expression/coefficient.js";
import { dependsOn, jacobian } from "../../expression/differentiate.js";
import { variable } from "../../expression/graph.js";
import { carriedBy } from "../../model/flux.js";
import type { Model } from "../../model/model.js";
import type { Traits } from "../../model/scheme.js";
import { choice, flag, real } from "../declare.js";
import type { ConvectionOptions } from "./options.js";

export const TRACES = { minus: 0, plus: 1, mean: 0.5 };

export const CONVECTION_FIELDS = {
  convection: choice("the flux between two states", ["godunov", "engquist-osher", "upwind", "lax-friedrichs"]),
  speed: real("a fixed speed for the flux of Lax and Friedrichs", positiveNumber),
};
export const limiter = flag("whether slopes are limited");

export function speedConflict({ speed, convection }: ConvectionOptions): [isConflict: boolean, reason: string] {
  return [speed !== undefined && convection !== "lax-friedrichs", 'speed needs convection "lax-friedrichs"'];
}

export function hasDiffusion(model: Model): boolean {
  return model.system().some(({ materials }) => materials.parts.some(({ material }) => !material.diffusion.isZero));
}

/** Whether the speed of any wave depends on the solution. */
export function hasShocks(model: Model): boolean {
  const species = model.system();
  const [point, u] = [AXES.slice(0, model.mesh.dimension), species.map((_, index) => `u${index}`)].map((names) =>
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
  hasWeakDirichlet: true,
  stepper: (model) => (hasDiffusion(model) ? "tr-bdf2" : hasShocks(model) ? "ssp-rk3" : "rk4"),
};
