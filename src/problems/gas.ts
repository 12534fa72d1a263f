// Gas dynamics as three species, upwinded by the characteristic fields of Roe's mean state, with Harten's mending of the
// sonic point (Toro, "Riemann Solvers and Numerical Methods for Fluid Dynamics", chapter 11).
import * as v from "valibot";
import { CovolumeError } from "../errors/error.js";
import { check, checkFields, record } from "../errors/validate.js";
import {
  atLeast,
  type Context,
  derivedScalar,
  readParameters,
  readScalar,
  type Scalar,
} from "../expression/coefficient.js";
import {
  add,
  apply,
  checked,
  divide,
  dot,
  type Expression,
  multiply,
  negate,
  select,
  subtract,
} from "../expression/graph.js";
import { checkMesh } from "../mesh/mesh.js";
import type { GasProblem, GasSolution } from "../model/gas.js";
import { mapMaterials } from "../model/materials.js";
import type { Model } from "../model/model.js";
import { checkScheme } from "../model/scheme.js";
import type { TransientSolution } from "../model/time-solution.js";
import { dg } from "../schemes/discontinuous/dg.js";
import { NodalField } from "../space/field.js";
import type { Vector } from "../space/space.js";
import { readTime } from "../time/settings.js";
import { Marcher } from "./transient/evolution.js";
import { readTransient, SHARED_FIELDS, type TransientModel } from "./transient/read.js";

const anything = v.optional(v.unknown());
const ADVICE = "positive. If the data are, use the limiter, or a smaller step";
const [DENSE, PRESSED] = ["The density", "The pressure"].map((name) => atLeast(Number.MIN_VALUE, name, ADVICE));

/** @internal */
export const GAS_FIELDS = [
  ...SHARED_FIELDS.filter((field) => field !== "solver" && field !== "symmetry"),
  "gamma",
  "initial",
  "boundary",
];

function pressureOf(gamma: number, [density, momentum, energy]: Vector): Expression {
  return multiply(gamma - 1, subtract(energy, divide(multiply(momentum, momentum), multiply(2, density))));
}

function primitives(
  gamma: number,
  state: Vector,
  position: Vector,
): { density: Expression; speed: Expression; pressure: Expression } {
  const density = checked(state[0], DENSE, position);
  return { density, speed: divide(state[1], density), pressure: checked(pressureOf(gamma, state), PRESSED, position) };
}

function roe(gamma: number): Model["riemann"] {
  return (left, right, [normal], position) => {
    const sides = [left, right].map((state) => {
      const own = primitives(gamma, state, position);
      return {
        ...own,
        root: apply("sqrt", own.density),
        enthalpy: divide(add(state[2], own.pressure), own.density),
        sound: apply("sqrt", divide(multiply(gamma, own.pressure), own.density)),
      };
    });
    const roots = sides.map(({ root }) => root);
    const [u, enthalpy] = (["speed", "enthalpy"] as const).map((name) =>
      divide(
        dot(
          roots,
          sides.map((side) => side[name]),
        ),
        add(...roots),
      ),
    );
    const kinetic = multiply(0.5, multiply(u, u));
    const square = multiply(gamma - 1, subtract(enthalpy, kinetic));
    const sound = apply("sqrt", square);
    const [rise, kick, push] = (["density", "speed", "pressure"] as const).map((name) =>
      subtract(sides[1][name], sides[0][name]),
    );
    const waves = [-1, 0, 1].map((sign) => {
      const [speed, impulse] = [
        dot([1, sign], [u, sound]),
        multiply(multiply(roots[0], roots[1]), multiply(sound, kick)),
      ];
      const spread = apply("abs", dot([1, sign], [kick, subtract(sides[1].sound, sides[0].sound)]));
      const size = apply("abs", speed);
      const mended =
        sign === 0
          ? size
          : select(
              apply("less", size, spread),
              divide(dot([speed, spread], [speed, spread]), multiply(2, spread)),
              size,
            );
      const strength =
        sign === 0 ? subtract(rise, divide(push, square)) : divide(dot([0.5, 0.5 * sign], [push, impulse]), square);
      return {
        amount: multiply(mended, strength),
        vector: [1, speed, sign === 0 ? kinetic : dot([1, sign], [enthalpy, multiply(u, sound)])],
      };
    });
    const [area, speeds] = [apply("abs", normal), sides.map(({ speed, sound: own }) => add(apply("abs", speed), own))];
    const speed = multiply(area, apply("max", ...speeds));
    // Between strong rarefactions Roe's middle states have no density left. The flux of Lax and Friedrichs keeps it.
    const isApart = apply(
      "less",
      add(sides[0].sound, sides[1].sound),
      multiply(multiply(2, select(apply("less", normal, 0), -1, 1)), kick),
    );
    const dissipation = left.map((value, k) =>
      select(
        isApart,
        multiply(speed, subtract(right[k], value)),
        multiply(
          area,
          dot(
            waves.map(({ amount }) => amount),
            waves.map(({ vector }) => vector[k]),
          ),
        ),
      ),
    );
    return { dissipation, speed };
  };
}

function readState(given: unknown, gamma: number, context: Context, field: string): Scalar[] {
  const stated = checkFields({ density: v.unknown(), velocity: anything, pressure: v.unknown() }, given, field);
  const [density, pressure] = (["density", "pressure"] as const).map((name) =>
    readScalar(stated[name], context, `${field}.${name}`, "positive"),
  );
  const velocity = readScalar(stated.velocity ?? 0, context, `${field}.velocity`);
  const momentum = derivedScalar((point) => multiply(density.at(point), velocity.at(point)));
  return [
    density,
    momentum,
    derivedScalar((point) =>
      dot([1 / (gamma - 1), 0.5], [pressure.at(point), multiply(momentum.at(point), velocity.at(point))]),
    ),
  ];
}

const gammaOf = (problem: unknown): number =>
  check(
    v.optional(
      v.custom<number>((value) => Number.isFinite(value) && (value as number) > 1, "must be a number above 1"),
    ),
    (problem as GasProblem).gamma,
    "gamma",
  ) ?? 1.4;

/** @internal */
export function readGas(problem: unknown): TransientModel {
  const fields = checkFields(Object.fromEntries(GAS_FIELDS.map((field) => [field, anything])), problem, "problem");
  const [gamma, scheme] = [gammaOf(fields), checkScheme(fields.scheme ?? dg())];
  if (checkMesh(fields.mesh, "mesh").dimension > 1 || !scheme.traits.hasWeakValues)
    throw new CovolumeError(
      "unsupported",
      "A gas needs a 1D mesh, and one of dg(), spectralVolume() and monotoneFv().",
    );
  const conditions = Object.entries({ ...check(record, fields.boundary ?? {}, "boundary") });
  const boundary = Object.fromEntries([...conditions.map(([name]) => name), "*"].map((name) => [name, { value: 0 }]));
  const shared = Object.fromEntries(SHARED_FIELDS.map((field) => [field, fields[field]]));
  const stated = readTransient(
    { ...shared, scheme, species: { ρ: { boundary }, ρu: { boundary }, ρE: { boundary } } },
    "system",
  );
  const context = { dimension: 1, parameters: readParameters(fields.parameters), time: stated.clock };
  const traces = (sign: number): Scalar[] =>
    [1, sign, 1].map((factor, k) => derivedScalar((_, u) => multiply(factor, (u as Vector)[k]), true));
  const outside = new Map(
    conditions.map(([name, given]) => {
      const field = `boundary.${name}`;
      if (!("open" in check(record, given, field))) return [name, readState(given, gamma, context, field)];
      checkFields({ open: v.literal(true, "must be true") }, given, field);
      return [name, traces(1)];
    }),
  );
  const initial = readState(fields.initial, gamma, { ...context, time: stated.time.start }, "initial");
  const fluxAt = (own: number, point: Vector, state: Vector): Expression => {
    const { speed, pressure } = primitives(gamma, state, point);
    return add(multiply(speed, state[own]), [0, pressure, multiply(pressure, speed)][own]);
  };
  const models: Model[] = stated.species.map(({ model }, own) => ({
    ...model,
    materials: mapMaterials(model.materials, (material) => ({
      ...material,
      flux: [derivedScalar((point, u) => fluxAt(own, point, u as Vector), true)],
    })),
    boundary: {
      ...model.boundary,
      values: model.boundary.values.map((condition) => ({
        ...condition,
        value: (outside.get(condition.name) ?? traces(-1))[own],
      })),
    },
    system: () => models,
    riemann: roe(gamma),
    isAdmissible: (state) => multiply(apply("less", 0, state[0]), apply("less", negate(pressureOf(gamma, state)), 0)),
  }));
  const species = stated.species.map((each, own) => ({ ...each, model: models[own], initial: [initial[own]] }));
  return {
    ...stated,
    names: ["density", "momentum", "energy"],
    species,
    time: readTime(fields.time, scheme.traits.stepper?.(models[0])),
  };
}

/** @internal */
export function gasSolutionOf(problem: unknown, solutions: readonly unknown[]): GasSolution {
  const [density, momentum, energy] = solutions as TransientSolution[];
  const { time, step, report, space, parameters } = density;
  const derived = (valueOf: (state: number[]) => Expression): NodalField =>
    new NodalField(
      space,
      density.values.map((value, node) =>
        node < space.valueCount ? (valueOf([value, momentum.values[node], energy.values[node]]) as number) : 0,
      ),
      parameters,
      time,
    );
  const gamma = gammaOf(problem);
  return {
    time,
    step,
    density,
    momentum,
    energy,
    velocity: derived(([mass, moving]) => moving / mass),
    pressure: derived((state) => pressureOf(gamma, state)),
    report,
  };
}

/** @internal */
export function gasMarcher(problem: unknown): Marcher<GasSolution> {
  return new Marcher(
    () => readGas(problem),
    (solutions) => gasSolutionOf(problem, solutions),
  );
}

/** Solves the Euler equations of an ideal gas on a line, and returns the state at `time.end`. */
export function evolveGas(problem: GasProblem): GasSolution {
  return gasMarcher(problem).finish();
}

/** The same as `evolveGas`, with the state after each step. */
export function marchGas(problem: GasProblem): Generator<GasSolution, void> {
  return gasMarcher(problem).results("steps");
}
