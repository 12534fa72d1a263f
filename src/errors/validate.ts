import * as v from "valibot";
import { CovolumeError } from "./error.js";
import { quote, suggest } from "./wording.js";

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value) && !ArrayBuffer.isView(value);
}

/** Any object that is not a list. Maps are refused: they have no fields, so their content would be ignored. */
export const record = v.custom<Record<string, unknown>>(
  (value) => isRecord(value) && !(value instanceof Map),
  "must be an object",
);

export const finiteNumber = v.custom<number>(Number.isFinite, "must be a finite number");

export const positiveNumber = v.custom<number>(
  (value) => Number.isFinite(value) && (value as number) > 0,
  "must be a positive number",
);

export function wholeNumber(least: number, most = Infinity): v.GenericSchema<number> {
  return v.custom<number>(
    (value) => Number.isInteger(value) && (value as number) >= least && (value as number) <= most,
    most === Infinity
      ? `must be a whole number of at least ${least}`
      : `must be a whole number from ${least} to ${most}`,
  );
}

export function oneOf<const Name extends string>(names: readonly Name[]): v.GenericSchema<Name> {
  return v.picklist(names, `must be ${names.map(quote).join(" or ")}`);
}

export function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && "length" in value);
}

/** An array or typed array. Its entries are checked where they are copied. */
export const list = v.custom<ArrayLike<unknown>>(isList, "must be an array");

export function describe(value: unknown): string {
  if (typeof value === "string") return quote(value);
  if (typeof value === "function") return "a function";
  if (isList(value)) return `a list of ${value.length}`;
  if (value instanceof Map) return "a Map";
  return isRecord(value) ? "an object" : String(value);
}

export function invalid(field: string, requirement: string, value: unknown): CovolumeError {
  return new CovolumeError("invalid-input", `${field} ${requirement}, but it is ${describe(value)}.`);
}

/** `value` if it fits the schema; otherwise an error that names `field`. */
export function check<Output>(schema: v.GenericSchema<unknown, Output>, value: unknown, field: string): Output {
  const result = v.safeParse(schema, value, { abortEarly: true });
  if (result.success) return result.output;
  const [issue] = result.issues;
  const path = issue.path?.map(({ key }) => (typeof key === "number" ? `[${key}]` : `.${String(key)}`)) ?? [];
  if (issue.input === undefined) throw new CovolumeError("invalid-input", `${field}${path.join("")} is missing.`);
  throw invalid(field + path.join(""), issue.message, issue.input);
}

/** An object that has no fields but the listed ones, or those of another object. Any other is an error, never ignored. */
export function checkNames(known: readonly string[] | object, value: unknown, field: string): Record<string, unknown> {
  const names: readonly string[] = Array.isArray(known) ? known : Object.keys(known);
  const given = check(record, value, field);
  const stranger = Object.keys(given).find((key) => !names.includes(key));
  if (stranger === undefined) return given;
  throw new CovolumeError("unknown-name", `${field} has no field ${quote(stranger)}. ${suggest(stranger, names)}`);
}

/** Checks an object of options, by name and by value. */
export function checkFields<Entries extends v.ObjectEntries>(
  entries: Entries,
  value: unknown,
  field: string,
): v.InferOutput<v.ObjectSchema<Entries, undefined>> {
  return check(v.object(entries), checkNames(entries, value, field), field);
}

/** Checks that `values` is an array of finite numbers, of the given length if there is one. Does not copy. */
export function checkNumbers(values: unknown, field: string, length?: number): ArrayLike<number> {
  const entries = check(list, values, field);
  if (length !== undefined && entries.length !== length) throw invalid(field, `must have ${length} entries`, entries);
  for (let index = 0; index < entries.length; index++) {
    if (!Number.isFinite(entries[index]))
      throw invalid(`${field}[${index}]`, "must be a finite number", entries[index]);
  }
  return entries as ArrayLike<number>;
}

/** Checks that `values` is an array of whole numbers in [0, end). Does not copy. */
export function checkIndices(values: unknown, field: string, end: number): ArrayLike<number> {
  const entries = check(list, values, field);
  for (let index = 0; index < entries.length; index++) {
    const entry = entries[index] as number;
    if (!Number.isInteger(entry) || entry < 0 || entry >= end) {
      throw invalid(`${field}[${index}]`, `must be a whole number from 0 to ${end - 1}`, entry);
    }
  }
  return entries as ArrayLike<number>;
}

export function callable<Given>(message = "must be a function"): v.GenericSchema<Given> {
  return v.custom<Given>((value) => typeof value === "function", message);
}
