// The equations that a problem file can state, and how each is solved.
import { CovolumeError } from "../../errors/error.js";
import { PROBLEM_FIELDS, readModel } from "../../model/model.js";
import type { Problem } from "../../model/problem.js";
import type { TimeSolution } from "../../model/time-solution.js";
import { GAS_FIELDS, gasMarcher, readGas } from "../../problems/gas.js";
import { solve } from "../../problems/solve.js";
import { Marcher } from "../../problems/transient/evolution.js";
import { type Kind, readTransient, SHARED_FIELDS, TRANSIENT_FIELDS } from "../../problems/transient/read.js";
import type { Field } from "../../space/field.js";
import type { TimeOptions } from "../../time/options.js";
import { type Constants, isRecord, mapRecord, withNumbers, withTruth } from "./values.js";

export type Equation = "scalar" | "wave" | "system" | "gas";

/** The solution of a problem file, at one time if it has any. */
export interface Outcome {
  readonly time?: number;
  /** The first is a solution, with outflows and a report. */
  readonly fields: Readonly<Record<string, Field>>;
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
  solveFor: (problem: never) => Outcome["fields"],
): Driver {
  return {
    fields,
    check,
    *solve(problem, stops) {
      if (stops.length > 0) throw new CovolumeError("conflict", "The problem is steady: it has no time to stop at.");
      yield { fields: solveFor(problem as never) };
    },
  };
}

const SCALAR = [
  steady(PROBLEM_FIELDS, readModel, (problem: Problem) => ({ u: solve(problem) })),
  transient("scalar", [...PROBLEM_FIELDS, ...TRANSIENT_FIELDS.scalar]),
];

/** @internal */
export const EQUATIONS: Record<Equation, Driver> = {
  scalar: {
    fields: SCALAR[1].fields,
    check: (problem) => SCALAR[Number("time" in problem)].check(problem),
    solve: (problem, stops) => SCALAR[Number("time" in problem)].solve(problem, stops),
  },
  wave: transient("wave", [...PROBLEM_FIELDS, "damping", ...TRANSIENT_FIELDS.wave]),
  system: transient("system", [...SHARED_FIELDS, "species"]),
  gas: inTime(GAS_FIELDS, readGas, gasOutcomes),
};

const NAMES = ["at", "from", "name"];

/** @internal Works out the numbers and the truth values among a problem's fields. Coefficients stay as they are. */
export function statedFields(fields: unknown, constants: Constants, dimension: number, prefix = ""): Stated {
  return mapRecord(fields, (value, key) => {
    const field = prefix + key;
    if (key === "solver" || key === "time") return withNumbers(value, constants, field);
    if (key === "gamma") return withNumbers(value, constants, field, true);
    if (key === "explicit") return withTruth(value);
    if (key === "species")
      return mapRecord(value, (species, name) => statedFields(species, constants, dimension, `${field}.${name}.`));
    if (key === "boundary")
      return mapRecord(value, (condition) =>
        mapRecord(condition, (entry, name) => (name === "open" ? withTruth(entry) : entry)),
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
    return key === "pointSources" && Array.isArray(value)
      ? value.map((entry, index) => (isRecord(entry) ? withNumbers(entry, constants, `${field}[${index}]`) : entry))
      : value;
  }) as Stated;
}
