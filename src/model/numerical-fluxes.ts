// Monotone fluxes between two states, for any scalar function of u (LeVeque, "Finite Volume Methods for Hyperbolic
// Problems", chapter 12).
import { jacobian } from "../expression/differentiate.js";
import {
  add,
  apply,
  divide,
  dot,
  type Expression,
  multiply,
  select,
  separate,
  subtract,
  weighted,
} from "../expression/graph.js";
import type { Vector } from "../space/space.js";
import { carriedBy } from "./flux.js";
import type { Material } from "./materials.js";
import type { ScalarForm } from "./scheme.js";

/** The flux through a face at some u, and its derivative. */
export type NormalFlux = (u: Expression) => { value: Expression; slope: Expression };

/** (velocity u + flux) . normal, with any other species held at `all`. */
export function carriedFlux(
  material: Material,
  position: Vector,
  normal: Vector,
  all: Vector,
  { own, scale }: Pick<ScalarForm, "own" | "scale">,
): NormalFlux {
  return (given) => {
    const u = separate(given);
    const value = dot(normal, carriedBy(material, position, u, all.with(own, u)));
    return { value, slope: jacobian([value], [u], scale)[0][0] };
  };
}

/** Each piece of the way between two states may hold one extremum. A quadratic's is found exactly. */
const PIECES = 2;
const SECANT_STEPS = 2;

/** The flux at states from `left` to `right`, between which it is monotone. */
function turningPoints(flux: NormalFlux, left: Expression, right: Expression): ReturnType<NormalFlux>[] {
  const sample = (u: Expression): ReturnType<NormalFlux> & { u: Expression } => ({ u, ...flux(u) });
  const ends = Array.from({ length: PIECES + 1 }, (_, k) =>
    sample(weighted([1 - k / PIECES, k / PIECES], [left, right])),
  );
  const inner = ends.slice(1).flatMap((end, piece) => {
    let low = ends[piece];
    let high = end;
    let turn = end;
    for (let step = 0; step < SECANT_STEPS; step++) {
      const isBracket = apply("less", multiply(low.slope, high.slope), 0);
      const share = select(isBracket, divide(low.slope, subtract(low.slope, high.slope)), 0);
      turn = sample(add(low.u, multiply(share, subtract(high.u, low.u))));
      const isBefore = apply("less", multiply(low.slope, turn.slope), 0);
      const pick = (a: typeof turn, b: typeof turn): typeof turn => ({
        u: select(isBefore, a.u, b.u),
        slope: select(isBefore, a.slope, b.slope),
        value: 0,
      });
      [low, high] = [pick(low, turn), pick(turn, high)];
    }
    return [turn, end];
  });
  return [ends[0], ...inner];
}

/** What rises with u is taken from the left, and what falls from the right. It has a continuous derivative. */
export function engquistOsher(flux: NormalFlux, left: Expression, right: Expression): Expression {
  const points = turningPoints(flux, left, right);
  // The slopes decide, and not the change, so that the derivatives are right between equal states too.
  const falls = points
    .slice(1)
    .map(({ value, slope }, k) =>
      select(apply("less", add(slope, points[k].slope), 0), subtract(value, points[k].value), 0),
    );
  return add(points[0].value, ...falls);
}

/** The flux of the exact solution of the Riemann problem. */
export function godunov(flux: NormalFlux, left: Expression, right: Expression): Expression {
  const values = turningPoints(flux, left, right).map(({ value }) => value);
  const [least, most] = (["min", "max"] as const).map((name) => values.reduce((a, b) => apply(name, a, b)));
  return select(apply("less", left, right), least, most);
}
