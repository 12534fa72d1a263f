// The equations that a problem file can state, and how each is solved.
import { CovolumeError } from "../../errors/error.js";
import { PROBLEM_FIELDS, readModel } from "../../model/model.js";
import type { Problem } from "../../model/problem.js";
import type { Solution } from "../../model/solution.js";
import { solve } from "../../problems/solve.js";
import { Marcher } from "../../problems/transient/evolution.js";
import { type Kind, readTransient, SHARED_FIELDS, TRANSIENT_FIELDS } from "../../problems/transient/read.js";
import type { TimeOptions } from "../../time/options.js";
import { type Constants, isRecord, mapRecord, withNumbers, withTruth } from "./values.js";

export type Equation = "scalar" | "wave" | "system";

/** The solution of a problem file, at one time if it has any. */
export interface Outcome {
  readonly time?: number;
  readonly fields: Readonly<Record<string, Solution>>;
}

type Stated = Readonly<Record<string, unknown>>;

interface Driver {
  readonly fields: readonly string[];
  /** Refuses all that can be refused without solving. */
  check(problem: Stated): void;
  /** `stops` are times that are wanted, besides the problem's own stops and its end. */
  solve(problem: Stated, stops: ArrayLike<number>): Generator<Outcome, void>;
}

function inTime(kind: Kind, fields: string[]): Driver {
  return {
    fields,
    check: (problem) => void readTransient(problem, kind),
    *solve(problem, wanted) {
      const time = problem.time as TimeOptions;
      const stated = { ...problem, time: { ...time, stops: [...Array.from(time.stops ?? []), ...Array.from(wanted)] } };
      const marcher = new Marcher(
        () => readTransient(stated, kind),
        (solutions, names): Outcome => ({
          time: solutions[0].time,
          fields: Object.fromEntries(names.map((name, index) => [name, solutions[index]])),
        }),
      );
      yield* marcher.results("stops");
    },
  };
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
  inTime("scalar", [...PROBLEM_FIELDS, ...TRANSIENT_FIELDS.scalar]),
];

/** @internal */
export const EQUATIONS: Record<Equation, Driver> = {
  scalar: {
    fields: SCALAR[1].fields,
    check: (problem) => SCALAR[Number("time" in problem)].check(problem),
    solve: (problem, stops) => SCALAR[Number("time" in problem)].solve(problem, stops),
  },
  wave: inTime("wave", [...PROBLEM_FIELDS, "damping", ...TRANSIENT_FIELDS.wave]),
  system: inTime("system", [...SHARED_FIELDS, "species"]),
};

const NAMES = ["at", "from", "name"];

/** @internal Works out the numbers and the truth values among a problem's fields. Coefficients stay as they are. */
export function statedFields(fields: unknown, constants: Constants, dimension: number, prefix = ""): Stated {
  return mapRecord(fields, (value, key) => {
    const field = prefix + key;
    if (key === "solver" || key === "time") return withNumbers(value, constants, field);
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
