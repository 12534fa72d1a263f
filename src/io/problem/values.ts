// The parts of a problem file that are not coefficients. Any number in them may be an expression of the parameters.
import { check, record } from "../../errors/validate.js";
import { findNamed } from "../../errors/wording.js";
import { readNumber } from "../../expression/coefficient.js";
import type { Scheme } from "../../model/scheme.js";
import { numberIn } from "../text.js";
import { SCHEMES } from "./catalogue.js";
import { orderedRecord } from "./document.js";

export type Constants = ReadonlyMap<string, number>;

/** The fields that hold numbers, alone or in lists. Everything else is left as it is, for its own reader. */
const NUMERIC = new Set(
  `x y z cells nodes grading points dimension to centre through radius at outline holes curves path seed smoothing degree
  quadrature alpha beta weight tolerance maxIterations nonlinearTolerance maxNonlinearSteps start end step theta maxStep
  maxUnknowns clustering penalty beta0 beta1 speed startCorrections inflowCorrections`.split(/\s+/),
);

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export function mapRecord(value: unknown, change: (entry: unknown, key: string) => unknown): unknown {
  return isRecord(value)
    ? orderedRecord(Object.entries(value).map(([key, entry]) => [key, change(entry, key)]))
    : value;
}

/** A truth value that was put in quotes. */
export function withTruth(value: unknown): unknown {
  return typeof value === "string" && /^(true|false)$/i.test(value) ? value.toLowerCase() === "true" : value;
}

/** Works out the numbers in a value. */
export function withNumbers(value: unknown, constants: Constants, field: string, isNumeric = false): unknown {
  if (typeof value === "string") return isNumeric ? (numberIn(value) ?? readNumber(value, constants, field)) : value;
  if (Array.isArray(value))
    return value.map((entry, index) => withNumbers(entry, constants, `${field}[${index}]`, true));
  if (!isRecord(value)) return value;
  const read = (key: string, entry: unknown): unknown => {
    if (key === "name" && typeof entry === "number") return String(entry);
    return ["clockwise", "collapsedSides", "limiter", "edgeTerm"].includes(key)
      ? withTruth(entry)
      : withNumbers(entry, constants, `${field}.${key}`, NUMERIC.has(key));
  };
  return orderedRecord(Object.entries(value).map(([key, entry]) => [key, read(key, entry)]));
}

/** A scheme from its name, or from its name and options. */
export function readScheme(given: unknown, constants: Constants, field: string): Scheme {
  const { name = "fve", ...options } =
    typeof given === "string" ? { name: given } : check(record, withNumbers(given, constants, field), field);
  return findNamed(SCHEMES, name as string, "scheme", field).create(options as never);
}
