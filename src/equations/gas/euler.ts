// The Euler equations of an ideal gas on a line, for the state U = (density, momentum, energy), with Roe's solver and
// Harten's entropy fix (Toro, "Riemann Solvers and Numerical Methods for Fluid Dynamics", chapter 11).
import { atLeast } from "../../expression/coefficient.js";
import { formula } from "../../expression/formula.js";
import { apply, checked, dot, type Expression, select, subtract } from "../../expression/graph.js";
import type { ConservationLaw, RiemannSolution } from "../../model/conservation.js";
import type { Vector } from "../../space/space.js";

const ADVICE = "positive. If the data are, use the limiter, or a smaller step";
const POSITIVE_DENSITY = atLeast(Number.MIN_VALUE, "The density", ADVICE);
const POSITIVE_PRESSURE = atLeast(Number.MIN_VALUE, "The pressure", ADVICE);

type Primitives = Readonly<Record<"density" | "velocity" | "pressure" | "enthalpy" | "sound", Expression>>;

function pressureOf(gamma: number, [density, momentum, energy]: Vector): Expression {
  return formula`${gamma - 1}*(${energy} - ${momentum}^2 / (2*${density}))`;
}

function primitivesOf(gamma: number, state: Vector, position: Vector): Primitives {
  const density = checked(state[0], POSITIVE_DENSITY, position);
  const pressure = checked(pressureOf(gamma, state), POSITIVE_PRESSURE, position);
  return {
    density,
    velocity: formula`${state[1]} / ${density}`,
    pressure,
    enthalpy: formula`(${state[2]} + ${pressure}) / ${density}`,
    sound: formula`sqrt(${gamma}*${pressure} / ${density})`,
  };
}

/** |speed|, rounded off where a rarefaction of the given spread holds the sonic point. */
function entropyFix(speed: Expression, spread: Expression): Expression {
  return formula`abs(${speed}) < abs(${spread}) ? (${speed}^2 + ${spread}^2) / (2*abs(${spread})) : abs(${speed})`;
}

/** |A| (right - left) = sum_k |speed_k| strength_k eigenvector_k, at the Roe average. */
function roeDissipation(gamma: number, left: Primitives, right: Primitives): Vector {
  const roots = [left, right].map(({ density }) => apply("sqrt", density));
  const average = (name: keyof Primitives): Expression =>
    formula`${dot(roots, [left[name], right[name]])} / (${roots[0]} + ${roots[1]})`;
  const rho = formula`${roots[0]}*${roots[1]}`;
  const u = average("velocity");
  const h = average("enthalpy");
  const c = formula`sqrt(${gamma - 1}*(${h} - 0.5*${u}^2))`;

  const dRho = subtract(right.density, left.density);
  const dU = subtract(right.velocity, left.velocity);
  const dP = subtract(right.pressure, left.pressure);
  const dC = subtract(right.sound, left.sound);
  const contact = {
    amount: formula`abs(${u})*(${dRho} - ${dP} / ${c}^2)`,
    eigenvector: [1, u, formula`0.5*${u}^2`],
  };
  const acoustic = [-1, 1].map((sign) => {
    const speed = formula`${u} + ${sign}*${c}`;
    const strength = formula`(${dP} + ${sign}*${rho}*${c}*${dU}) / (2*${c}^2)`;
    return {
      amount: formula`${entropyFix(speed, formula`${dU} + ${sign}*${dC}`)}*${strength}`,
      eigenvector: [1, speed, formula`${h} + ${sign}*${u}*${c}`],
    };
  });
  const waves = [contact, ...acoustic];
  const amounts = waves.map(({ amount }) => amount);
  return [0, 1, 2].map((k) =>
    dot(
      amounts,
      waves.map(({ eigenvector }) => eigenvector[k]),
    ),
  );
}

function solveRiemann(gamma: number, states: Vector[], normal: Expression, position: Vector): RiemannSolution {
  const [left, right] = states.map((state) => primitivesOf(gamma, state, position));
  const [leftSpeed, rightSpeed] = [left, right].map(({ velocity, sound }) => formula`abs(${velocity}) + ${sound}`);
  const speed = formula`abs(${normal})*max(${leftSpeed}, ${rightSpeed})`;
  // Between strong rarefactions Roe's middle states have no density left. The flux of Lax and Friedrichs keeps it.
  const separation = formula`sign(${normal})*(${right.velocity} - ${left.velocity})`;
  const isApart = formula`2*${separation} > ${left.sound} + ${right.sound}`;
  const dissipation = roeDissipation(gamma, left, right).map((roe, k) =>
    select(isApart, formula`${speed}*(${states[1][k]} - ${states[0][k]})`, formula`abs(${normal})*${roe}`),
  );
  return { dissipation, speed };
}

/** flux = (density u, momentum u + p, (energy + p) u) */
export function eulerLaw(gamma: number): ConservationLaw {
  return {
    names: ["density", "momentum", "energy"],
    flux(state, position) {
      const { velocity: u, pressure: p } = primitivesOf(gamma, state, position);
      const [density, momentum, energy] = state;
      return [[formula`${density}*${u}`], [formula`${momentum}*${u} + ${p}`], [formula`(${energy} + ${p})*${u}`]];
    },
    riemann: (left, right, [normal], position) => solveRiemann(gamma, [left, right], normal, position),
    isAdmissible: (state) => formula`(${state[0]} > 0)*(${pressureOf(gamma, state)} > 0)`,
  };
}
