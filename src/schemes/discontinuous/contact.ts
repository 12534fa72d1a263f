// The flux through an interface, whose law is [u] = jump - resistance J and [J] = fluxJump. It is imposed as Juntunen and
// Stenberg impose a Robin condition ("Nitsche's method for general boundary conditions"), which suits any resistance from
// 0 up. With the mean M of the two sides' fluxes, less half the fluxJump, and the penalty s:
//
//     misfit = ([u] - jump + resistance M) / (1 + resistance s),        J = M - s misfit
//
// The misfit takes the place of [u] in the symmetry terms. Half the speed of the flow counts as penalty, so that without
// a law this is the upwind flux.
import { formula } from "../../expression/formula.js";
import { add, apply, dot, type Expression, length, multiply } from "../../expression/graph.js";
import type { LocalForm } from "../../form/local-form.js";
import type { InterfaceCondition } from "../../model/interfaces.js";
import { carriedFlux } from "../../model/numerical-fluxes.js";
import type { Vector } from "../../space/space.js";
import { between } from "../../space/view.js";
import type { Crossing, Side } from "./convection.js";
import { penalisedFlux, type Penalty, type Trace } from "./penalty.js";

/** What passes a face at one point. `gain` is what the second side receives beyond the flux. */
export interface Passage extends Crossing {
  readonly symmetry: readonly Vector[];
  readonly gain?: Expression;
}

/** The first trace is that of the minus side. `normal` leaves it, and is as long as the face. */
export function acrossInterface(
  form: LocalForm,
  { resistance, jump, fluxJump }: InterfaceCondition,
  stated: Penalty,
  traces: readonly (Trace & Side)[],
  normal: Vector,
): Passage {
  const size = length(normal);
  const [minus, plus] = traces.map(({ u }) => u[0]);
  const lagged = [minus, plus].map((value) => form.lagged(value));
  const [R, given, source] = [resistance, jump, fluxJump].map((law) => law.at(traces[0].position, lagged));
  const gain = multiply(size, source);

  const sides = traces.map(({ view, point, materials: [material], u }) => {
    // Just inside, in case the flow jumps at the interface.
    const { position } = view.frameAt(between(point, view.centre, 1e-12));
    const drift = dot(
      normal,
      material.advection.map((speed) => speed.at(position, u)),
    );
    return { ...carriedFlux(material, position, normal, u, { own: 0, scale: form.scale })(u[0]), drift };
  });
  const speed = apply("max", ...sides.map(({ slope }) => apply("abs", slope)));

  const penalty = { ...stated, curvature: 0, testCurvature: 0 };
  const factor = stated.outer(true);
  const diffuses = traces.some(({ diffusion }) => !diffusion.isZero);
  const diffusive = diffuses ? penalisedFlux(penalty, factor, traces, normal, 0) : { flux: 0, conductance: 0 };
  const mean = formula`${diffusive.flux} + (${sides[0].value} + ${sides[1].value} - ${gain}) / 2`;
  const s = formula`${factor}*${diffusive.conductance} + ${speed}/2`;
  const misfit = formula`(${plus} - ${minus} - ${given} + ${R}/${size}*${mean}) / (1 + ${R}/${size}*${s})`;
  const entering = sides.map(({ drift }, side) => apply("max", multiply(2 * side - 1, drift), 0));
  return {
    flux: formula`${mean} - ${s}*${misfit}`,
    gain,
    symmetry: diffuses ? penalisedFlux(penalty, factor, traces, normal, misfit).symmetry : [[], []],
    drifts: entering.map((own, side) => formula`${2 * side - 1}*${own}*${misfit}`),
    rates: entering.map((own) => add(own, speed)),
  };
}
