// A scheme declares its options once. Its factory checks them by that, and problem files, their schema and the command
// line read the same declaration.
import * as v from "valibot";
import { checkFields, finiteNumber, oneOf, wholeNumber } from "../errors/validate.js";
import type { Schema } from "../model/schema.js";
import type { Scheme } from "../model/scheme.js";

/** The check of an option that may be left out, and its JSON Schema. */
export type Option<Value> = v.GenericSchema<Value | undefined> & {
  readonly json: Schema & { readonly description: string };
};

export interface Declaration {
  readonly name: string;
  readonly summary: string;
  readonly options: Readonly<Record<string, Option<unknown>>>;
  create(options: never): Scheme;
}

export function option<Value>(description: string, json: Schema, schema: v.GenericSchema<Value>): Option<Value> {
  return Object.assign(v.optional(schema), { json: { description, ...json } });
}

export function choice<const Name extends string>(description: string, names: readonly Name[]): Option<Name> {
  return option(description, { enum: names }, oneOf(names));
}

export function whole(description: string, least: number, most?: number): Option<number> {
  return option(description, { type: "integer", minimum: least, maximum: most }, wholeNumber(least, most));
}

export function real(description: string, schema: v.GenericSchema<number> = finiteNumber): Option<number> {
  return option(description, { type: "number" }, schema);
}

export function flag(description: string): Option<boolean> {
  return option(description, { type: "boolean" }, v.boolean("must be true or false"));
}

export function readOptions<Options extends Declaration["options"]>(
  { name, options }: { readonly name: string; readonly options: Options },
  given: unknown,
): { [Name in keyof Options]?: v.InferOutput<Options[Name]> } {
  return checkFields(options, given, name);
}
