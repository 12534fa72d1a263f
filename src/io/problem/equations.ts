// The equations that a problem file can state, and how each is solved.
import { ADAPTIVE_FIELDS, type AdaptiveOptions, type AdaptiveResult, adaptiveSteps } from "../../analysis/adaptive.js";
import { requireBoundable } from "../../analysis/bound/bound.js";
import { solveBeam, solvePlate } from "../../equations/bending/bending.js";
import { solveElasticity } from "../../equations/elasticity/elasticity.js";
import { solveStokes } from "../../equations/stokes/stokes.js";
import { CovolumeError } from "../../errors/error.js";
import { checkFields } from "../../errors/validate.js";
import { BENDING_FIELDS, type BendingSolution, readBending } from "../../model/bending.js";
import { ELASTICITY_FIELDS, type ElasticitySolution, readElasticity } from "../../model/elasticity.js";
import { PROBLEM_FIELDS, readModel } from "../../model/model.js";
import type { Problem } from "../../model/problem.js";
import { readStokes, STOKES_FIELDS, type StokesSolution } from "../../model/stokes.js";
import type { TimeSolution } from "../../model/time-solution.js";
import { GAS_FIELDS, gasMarcher, readGas } from "../../problems/gas.js";
import { solve } from "../../problems/solve.js";
import { Marcher } from "../../problems/transient/evolution.js";
import { type Kind, readTransient, SHARED_FIELDS, TRANSIENT_FIELDS } from "../../problems/transient/read.js";
import type { Field } from "../../space/field.js";
import type { VectorField } from "../../space/vector-field.js";
import type { TimeOptions } from "../../time/options.js";
import { type Constants, isRecord, mapRecord, withNumbers, withTruth } from "./values.js";

/** The kinds of problem that a file can state. */
export type Equation = "scalar" | "wave" | "system" | "gas" | "stokes" | "elasticity" | "plate" | "beam";

/** The solution of a problem file, at one time or on one mesh if it has several. */
export interface Outcome {
  readonly time?: number;
  readonly fields: Readonly<Record<string, Field | VectorField>>;
  /** For a flow, a solid, a plate or a beam, what its function returned. Otherwise the first field is a solution. */
  readonly result?: StokesSolution | ElasticitySolution | BendingSolution;
  readonly adaptive?: Omit<AdaptiveResult, "solution">;
}

type Stated = Readonly<Record<string, unknown>>;

interface Driver {
  readonly fields: readonly string[];
  /** Refuses all that can be refused without solving. */
  check(problem: Stated): void;
  /** `stops` are times that are wanted, besides the problem's own stops and its end. */
  solve(problem: Stated, stops: ArrayLike<number>): Generator<Outcome, void>;
}

function inTime(fields: string[], check: Driver["check"], results: (problem: Stated) => Iterable<Outcome>): Driver {
  return {
    fields,
    check,
    *solve(problem, wanted) {
      const time = problem.time as TimeOptions;
      yield* results({
        ...problem,
        time: { ...time, stops: [...Array.from(time.stops ?? []), ...Array.from(wanted)] },
      });
    },
  };
}

function transient(kind: Kind, fields: string[]): Driver {
  const wrap = (solutions: TimeSolution[], names: readonly string[]): Outcome => ({
    time: solutions[0].time,
    fields: Object.fromEntries(names.map((name, index) => [name, solutions[index]])),
  });
  return inTime(
    fields,
    (problem) => void readTransient(problem, kind),
    (problem) => new Marcher(() => readTransient(problem, kind), wrap).results("stops"),
  );
}

function* gasOutcomes(problem: Stated): Generator<Outcome> {
  for (const { time, density, velocity, pressure, momentum, energy } of gasMarcher(problem).results("stops"))
    yield { time, fields: { density, velocity, pressure, momentum, energy } };
}

function steady(
  fields: readonly string[],
  check: Driver["check"],
  results: (problem: never) => Iterable<Outcome>,
): Driver {
  return {
    fields,
    check,
    *solve(problem, stops) {
      if (stops.length > 0) throw new CovolumeError("conflict", "The problem is steady: it has no time to stop at.");
      yield* results(problem as never);
    },
  };
}

function checkSteady({ adaptive, ...problem }: Stated): void {
  const model = readModel(problem);
  if (adaptive === undefined) return;
  checkFields(ADAPTIVE_FIELDS, adaptive, "adaptive");
  requireBoundable(model, "adaptive");
}

function* steadyOutcomes({ adaptive, ...problem }: Problem & { adaptive?: AdaptiveOptions }): Generator<Outcome> {
  if (!adaptive) return yield { fields: { u: solve(problem) } };
  for (const { solution, ...rest } of adaptiveSteps(problem, adaptive))
    yield { fields: { u: solution }, adaptive: rest };
}

const SCALAR = [
  steady(PROBLEM_FIELDS, checkSteady, steadyOutcomes),
  transient("scalar", [...PROBLEM_FIELDS, ...TRANSIENT_FIELDS.scalar]),
];

function scalarDriver(problem: Stated): Driver {
  if ("time" in problem && "adaptive" in problem)
    throw new CovolumeError("conflict", "adaptive needs a steady problem, but this one has time.");
  return SCALAR[Number("time" in problem)];
}

function bending(driver: keyof typeof BENDING_FIELDS, solveFor: (problem: never) => BendingSolution): Driver {
  return steady(
    BENDING_FIELDS[driver],
    (problem) => void readBending(problem, driver),
    (problem) => [solveFor(problem)].map((result) => ({ result, fields: { deflection: result.deflection } })),
  );
}

/** @internal */
export const EQUATIONS: Record<Equation, Driver> = {
  scalar: {
    fields: [...SCALAR[1].fields, "adaptive"],
    check: (problem) => scalarDriver(problem).check(problem),
    solve: (problem, stops) => scalarDriver(problem).solve(problem, stops),
  },
  wave: transient("wave", [...PROBLEM_FIELDS, "damping", ...TRANSIENT_FIELDS.wave]),
  system: transient("system", [...SHARED_FIELDS, "species"]),
  gas: inTime(GAS_FIELDS, readGas, gasOutcomes),
  stokes: steady(STOKES_FIELDS, readStokes, (problem) =>
    [solveStokes(problem)].map((result) => ({
      result,
      fields: { velocity: result.velocity, pressure: result.pressure },
    })),
  ),
  elasticity: steady(ELASTICITY_FIELDS, readElasticity, (problem) =>
    [solveElasticity(problem)].map((result) => ({
      result,
      fields: { displacement: result.displacement, stress: result.stress, vonMises: result.vonMises },
    })),
  ),
  plate: bending("solvePlate", solvePlate),
  beam: bending("solveBeam", solveBeam),
};

const NAMES = ["at", "from", "name"];

/** @internal Works out the numbers and the truth values among a problem's fields. Coefficients stay as they are. */
export function statedFields(fields: unknown, constants: Constants, dimension: number, prefix = ""): Stated {
  return mapRecord(fields, (value, key) => {
    const field = prefix + key;
    if (key === "solver" || key === "time" || key === "adaptive") return withNumbers(value, constants, field);
    if (key === "gamma") return withNumbers(value, constants, field, true);
    if (key === "explicit") return withTruth(value);
    if (key === "species")
      return mapRecord(value, (species, name) => statedFields(species, constants, dimension, `${field}.${name}.`));
    if (key === "boundary")
      return mapRecord(value, (condition) =>
        mapRecord(condition, (entry, name) => (["open", "slip", "roller"].includes(name) ? withTruth(entry) : entry)),
      );
    if (key === "interfaces" && Array.isArray(value)) {
      const read = (entry: unknown, name: string, index: number): unknown => {
        const isNumber = name === "initialJump" || (name === "at" && dimension === 1);
        return isNumber
          ? withNumbers(entry, constants, `${field}[${index}].${name}`, true)
          : typeof entry === "number" && NAMES.includes(name)
            ? String(entry)
            : entry;
      };
      return value.map((entry, index) => mapRecord(entry, (each, name) => read(each, name, index)));
    }
    return (key === "pointSources" || key === "pointLoads") && Array.isArray(value)
      ? value.map((entry, index) => (isRecord(entry) ? withNumbers(entry, constants, `${field}[${index}]`) : entry))
      : value;
  }) as Stated;
}
