// The flow of an ideal gas on a line: how it is stated, and what it gives.
import { CovolumeError } from "../../errors/error.js";
import { check, checkFields, checkNames, record } from "../../errors/validate.js";
import { type Context, derivedScalar, readScalar, type Scalar } from "../../expression/coefficient.js";
import { formula } from "../../expression/formula.js";
import { Clock, multiply } from "../../expression/graph.js";
import { checkMesh } from "../../mesh/mesh.js";
import { claimBoundary } from "../../model/boundary.js";
import { onFacets } from "../../model/data.js";
import { SHARED_FIELDS } from "../../model/fields.js";
import type { GasProblem, GasSolution } from "../../model/gas.js";
import { readModel } from "../../model/model.js";
import { about, COEFFICIENT, COMMON_FIELDS, conditions, fields, NUMBER, TRUE } from "../../model/schema.js";
import { checkScheme } from "../../model/scheme.js";
import { onlyTrue } from "../../model/setting.js";
import { TIME } from "../../model/time-fields.js";
import type { TransientSolution } from "../../model/time-solution.js";
import { dg } from "../../schemes/discontinuous/dg.js";
import { readTime } from "../../solvers/time/settings.js";
import { NodalField } from "../../space/field.js";
import type { Vector } from "../../space/space.js";
import type { TransientEquation } from "../equation.js";
import { marcherOf } from "../march.js";
import { speciesInTime } from "../scalar/evolve.js";
import type { TransientModel } from "../scalar/read.js";
import { balancesOf } from "./balances.js";
import { eulerLaw } from "./euler.js";
import * as v from "valibot";

const anything = v.optional(v.unknown());
const aboveOne = v.custom<number>(
  (value) => Number.isFinite(value) && (value as number) > 1,
  "must be a number above 1",
);

const STATE = { density: COEFFICIENT, velocity: COEFFICIENT, pressure: COEFFICIENT };

/** @internal */
export const GAS_FIELDS = {
  ...COMMON_FIELDS,
  periodic: SHARED_FIELDS.periodic,
  time: TIME,
  gamma: about("For a gas, the ratio of the specific heats.", NUMBER),
  initial: fields(STATE, "density", "pressure"),
  boundary: conditions(STATE, { open: TRUE }),
};

interface GasModel extends TransientModel {
  readonly gamma: number;
}

/** The conserved quantities of a state that is given by its primitive ones. */
function readState(given: unknown, gamma: number, context: Context, field: string): Scalar[] {
  const stated = checkFields({ density: v.unknown(), velocity: anything, pressure: v.unknown() }, given, field);
  const rho = readScalar(stated.density, context, `${field}.density`, "positive");
  const p = readScalar(stated.pressure, context, `${field}.pressure`, "positive");
  const u = readScalar(stated.velocity ?? 0, context, `${field}.velocity`);
  const momentum = derivedScalar((x) => multiply(rho.at(x), u.at(x)));
  const energy = derivedScalar((x) => formula`${1 / (gamma - 1)}*${p.at(x)} + 0.5*${momentum.at(x)}*${u.at(x)}`);
  return [rho, momentum, energy];
}

/** The state inside, with its momentum times a sign: kept beyond an open end, and reflected beyond a wall. */
function mirrored(sign: number): Scalar[] {
  return [1, sign, 1].map((factor, k) => derivedScalar((_, state) => multiply(factor, (state as Vector)[k]), true));
}

function readExterior(given: unknown, gamma: number, context: Context, field: string): Scalar[] {
  if (!("open" in check(record, given, field))) return readState(given, gamma, context, field);
  checkFields({ open: onlyTrue }, given, field);
  return mirrored(1);
}

function readGas(problem: unknown): GasModel {
  const { time, gamma: ratio, initial, boundary, ...common } = checkNames(GAS_FIELDS, problem, "problem");
  const gamma = check(v.optional(aboveOne), ratio, "gamma") ?? 1.4;
  const scheme = checkScheme(common.scheme ?? dg());
  if (checkMesh(common.mesh, "mesh").dimension > 1 || !scheme.traits.hasWeakDirichlet)
    throw new CovolumeError(
      "unsupported",
      "A gas needs a 1D mesh, and one of dg(), spectralVolume() and monotoneFv().",
    );
  const { start } = readTime(time);
  const domain = readModel({ ...common, scheme }, { clock: new Clock(start) });
  const context = { ...domain.context, mayUseU: false };

  const { entries, rest, closed } = claimBoundary({ ...common, boundary }, domain.mesh, () => {});
  const exteriors = [
    ...entries.map(({ given, ...place }) => ({
      ...place,
      state: readExterior(given, gamma, onFacets(context, domain.mesh, place.facets), `boundary.${place.name}`),
    })),
    { name: "*", facets: closed, state: mirrored(-1) },
  ];
  const law = eulerLaw(gamma);
  const models = balancesOf(
    law,
    { ...domain, boundary: { ...domain.boundary, rest, closed: new Int32Array(0) } },
    exteriors,
  );
  const first = readState(initial, gamma, { ...context, time: start }, "initial");
  return {
    gamma,
    names: law.names,
    species: models.map((model, own) => ({ model, initial: [first[own]] })),
    time: readTime(time, scheme.traits.stepper?.(models[0])),
  };
}

function gasOf(gamma: number, [density, momentum, energy]: TransientSolution[]): GasSolution {
  const { time, step, report, space, parameters } = density;
  const derived = (valueOf: (state: number[]) => number): NodalField => {
    const values = density.values.map((value, node) =>
      node < space.valueCount ? valueOf([value, momentum.values[node], energy.values[node]]) : 0,
    );
    return new NodalField(space, values, parameters, time);
  };
  const velocity = derived((state) => state[1] / state[0]);
  const pressure = derived(([mass, moving, total]) => (gamma - 1) * (total - (moving * moving) / (2 * mass)));
  return { time, step, density, momentum, energy, velocity, pressure, report };
}

/** @internal */
export const GAS: TransientEquation<GasModel, GasSolution> = {
  read: readGas,
  formulate: (model) => speciesInTime(model, (solutions) => gasOf(model.gamma, solutions)),
};

/** Solves the Euler equations of an ideal gas on a line, and returns the state at `time.end`. */
export function evolveGas(problem: GasProblem): GasSolution {
  return marcherOf(GAS, problem).finish();
}

/** The same as `evolveGas`, with the state after each step. */
export function marchGas(problem: GasProblem): Generator<GasSolution, void> {
  return marcherOf(GAS, problem).results("steps");
}
