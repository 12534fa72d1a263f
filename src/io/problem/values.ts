// The parts of a problem file that are not coefficients. Any number in them may be an expression of the parameters.
import { check, record } from "../../errors/validate.js";
import { findNamed } from "../../errors/wording.js";
import { readNumber } from "../../expression/coefficient.js";
import { COEFFICIENT, fields, NAME, NUMBER, PLACE, type Schema } from "../../model/schema.js";
import type { Scheme } from "../../model/scheme.js";
import { optionSchemas, SCHEMES } from "../../schemes/catalogue.js";
import { numberIn } from "../text.js";
import { orderedRecord } from "./document.js";

export type Constants = ReadonlyMap<string, number>;

/** The fields of a mesh that hold numbers, alone or in lists. Everything else is left as it is, for its own reader. */
const NUMERIC = new Set(
  "x y z cells nodes grading points dimension to centre through radius at outline holes curves path seed smoothing clustering".split(
    " ",
  ),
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
function withTruth(value: unknown): unknown {
  return typeof value === "string" && /^(true|false)$/i.test(value) ? value.toLowerCase() === "true" : value;
}

/** Works out the numbers in a part of a mesh. */
export function withNumbers(value: unknown, constants: Constants, field: string, isNumeric = false): unknown {
  if (typeof value === "string") return isNumeric ? (numberIn(value) ?? readNumber(value, constants, field)) : value;
  if (Array.isArray(value))
    return value.map((entry, index) => withNumbers(entry, constants, `${field}[${index}]`, true));
  if (!isRecord(value)) return value;
  const read = (key: string, entry: unknown): unknown => {
    if (key === "name" && typeof entry === "number") return String(entry);
    return ["clockwise", "collapsedSides"].includes(key)
      ? withTruth(entry)
      : withNumbers(entry, constants, `${field}.${key}`, NUMERIC.has(key));
  };
  return orderedRecord(Object.entries(value).map(([key, entry]) => [key, read(key, entry)]));
}

function alternativesOf(schema: Schema): Schema[] {
  return ((schema.anyOf ?? schema.allOf) as Schema[] | undefined)?.flatMap(alternativesOf) ?? [schema];
}

/** Works out the numbers, names and truth values that a declaration has. Coefficients, and mistakes, stay as they are. */
export function converted(
  value: unknown,
  declared: Schema,
  field: string,
  constants: Constants,
  dimension = 0,
): unknown {
  const kinds = alternativesOf(declared);
  const convert = (entry: unknown, schemas: unknown[], place: string): unknown =>
    converted(entry, { anyOf: schemas.filter(isRecord) }, place, constants, dimension);
  if (Array.isArray(value)) {
    const items = kinds.map((kind) => kind.type === "array" && (kind.items ?? NUMBER));
    return value.map((entry, index) => convert(entry, items, `${field}[${index}]`));
  }
  if (isRecord(value)) {
    const schemasOf = (key: string): unknown[] =>
      kinds.map(({ properties: own, additionalProperties }) =>
        isRecord(own) && Object.hasOwn(own, key) ? own[key] : additionalProperties,
      );
    return mapRecord(value, (entry, key) => convert(entry, schemasOf(key), field ? `${field}.${key}` : key));
  }
  const is = ({ $ref }: Schema): boolean => kinds.some((kind) => kind.$ref === $ref);
  const isNumber = is(NUMBER) || kinds.some(({ type }) => type === "number" || type === "integer");
  if (is(COEFFICIENT)) return value;
  if (isNumber || (is(PLACE) && dimension === 1)) return withNumbers(value, constants, field, true);
  if (is(NAME) || is(PLACE)) return typeof value === "number" ? String(value) : value;
  return kinds.some((kind) => kind.type === "boolean" || kind.const === true) ? withTruth(value) : value;
}

/** A scheme from its name, or from its name and options. */
export function readScheme(given: unknown, constants: Constants, field: string): Scheme {
  const { name = "fve", ...options } = typeof given === "string" ? { name: given } : check(record, given, field);
  const scheme = findNamed(SCHEMES, name as string, "scheme", field);
  return scheme.create(converted(options, fields(optionSchemas(scheme)), field, constants) as never);
}
