// Turns what users write as a coefficient into expressions of a point.
import { withScope } from "../../bindings/blocks.js";
import { CovolumeError } from "../errors/error.js";
import { check, invalid, record } from "../errors/validate.js";
import { formatNumber, formatPoint, quote } from "../errors/wording.js";
import {
  type Context,
  fromFunction,
  NO_UNKNOWN,
  type Source,
  type Unknown,
  valuesOf,
  type Variables,
} from "./callback.js";
import { differentiate, jacobian } from "./differentiate.js";
import { store } from "./effects.js";
import { functions } from "./functions.js";
import { checked, type Expression, gather, inOrder, item, type Requirement, substitute, variable } from "./graph.js";
import { numericInput, parameterInputs, specialised } from "./inputs.js";
import { type Names, parse } from "./parse.js";
import { run } from "./program.js";
import { NAME } from "./tokens.js";

/** A number, an expression such as `"1 + x*y"`, or a function. Expressions are the fastest and can be stored. */
export type Coefficient = number | string | ((variables: Variables) => number);

/** A test of a point, written like a coefficient: it holds where it is true or not 0. */
export type Condition = boolean | number | string | ((variables: Variables) => boolean | number);

/** Named constants for expressions. Each may be an expression of those before it. */
export type Parameters = Readonly<Record<string, number | string>>;

export type Point = readonly Expression[];

export interface Scalar extends Source {
  /** Whether it is known to be 0 everywhere. */
  readonly isZero: boolean;
  /** Its value, if that is known to be the same everywhere. */
  readonly constant?: number;
}

export type { Context };

export const AXES = ["x", "y", "z"] as const;

const unknownName = (index: number): string => `u ${index}`;

function namesFor(
  { dimension, mayUseU, time = 0, species }: Context,
  parameters: Iterable<[string, Expression]>,
): Names {
  const axes = AXES.map((axis, index) => {
    return [axis, index < dimension ? variable(axis) : `a ${dimension}D mesh has no coordinate ${axis}.`] as const;
  });
  const unknown = (name: string, index: number): [string, Expression | string] => [
    name,
    mayUseU ? variable(unknownName(index)) : NO_UNKNOWN.replace("u", name),
  ];
  return new Map<string, Expression | string>([
    ...axes,
    ["t", typeof time === "number" ? time : variable("t", time)],
    unknown("u", species?.own ?? 0),
    ...(species?.names.map(unknown) ?? []),
    ...parameters,
  ]);
}

/** The requirement that the coefficient `field` is finite and at least `least`. */
export function atLeast(least: number, field: string, wanted: string): Requirement {
  return {
    least,
    most: Number.MAX_VALUE,
    fail(value, point) {
      const place = point ? ` at ${formatPoint(point)}` : " everywhere";
      return new CovolumeError(
        "invalid-coefficient",
        `${field} is ${formatNumber(value)}${place}; it must be ${wanted}.`,
      );
    },
  };
}

function usesUnknown(parsed: Expression): boolean {
  return inOrder([parsed]).some((node) => node.kind === "variable" && node.name.startsWith("u "));
}

/** `folded` has the numbers in it, and serves single points. `live` reads them at run time, and serves programs. */
function fromExpression(folded: Expression, live: Expression, context: Context): Source {
  const formFor = (point: Point): Expression => (point.every((value) => typeof value === "number") ? folded : live);
  const place = (expression: Expression, [x, y, z]: Point, u: Unknown = NaN): Expression => {
    const values: Record<string, Expression> = { x, y, z };
    valuesOf(u, context).forEach((value, index) => (values[unknownName(index)] = value));
    return substitute(expression, values);
  };
  return {
    dependsOnU: usesUnknown(folded),
    at: (point, u) => place(formFor(point), point, u),
    gradientAt: (point) => point.map((_, axis) => place(differentiate(formFor(point), AXES[axis]), point)),
  };
}

function liveForm(given: number | string, folded: Expression, context: Context, field: string): Expression {
  if (typeof given === "number") return numericInput(field, given);
  if (context.parameters.size === 0) return folded;
  const live = specialised(parse(given, namesFor(context, parameterInputs(context.parameters)), field));
  // Terms in u may cancel for the present values alone.
  return usesUnknown(live) === usesUnknown(folded) ? live : folded;
}

const SIGNS = {
  any: { least: -Number.MAX_VALUE, wanted: "finite" },
  "non-negative": { least: 0, wanted: "finite and not negative" },
  positive: { least: Number.MIN_VALUE, wanted: "finite and positive" },
};

/** Reads a coefficient. Its values are checked wherever they are computed: finite, and of the given sign. */
export function readScalar(given: unknown, context: Context, field: string, sign: keyof typeof SIGNS = "any"): Scalar {
  if (typeof given !== "number" && typeof given !== "string" && typeof given !== "function") {
    throw invalid(field, "must be a number, an expression or a function", given);
  }
  const parsed = typeof given === "string" ? parse(given, namesFor(context, context.parameters), field) : given;
  const source =
    typeof parsed === "function"
      ? fromFunction(parsed as (variables: Variables) => unknown, field, context)
      : fromExpression(parsed, liveForm(given as number | string, parsed, context, field), context);
  const requirement = atLeast(SIGNS[sign].least, field, SIGNS[sign].wanted);
  const slope = atLeast(-Number.MAX_VALUE, `the derivative of ${field}`, "finite");
  const constant = typeof parsed === "number" ? (checked(parsed, requirement, []) as number) : undefined;
  return {
    isZero: constant === 0,
    constant,
    dependsOnU: source.dependsOnU,
    at: (point, u) => (constant === undefined ? checked(source.at(point, u), requirement, point) : source.at(point)),
    gradientAt: (point, reach) => source.gradientAt(point, reach).map((component) => checked(component, slope, point)),
  };
}

/** A coefficient that is made of others. */
export function derivedScalar(at: Scalar["at"], dependsOnU = false): Scalar {
  return { isZero: false, dependsOnU, at, gradientAt: (point) => jacobian([at(point)], point, 1)[0] };
}

export const ZERO: Scalar = { ...derivedScalar(() => 0), isZero: true, constant: 0 };

/** The values of an expression at `points`, which has `dimension` coordinates for each. */
export function evaluateAt(scalar: Pick<Scalar, "at">, points: Float64Array, dimension: number): Float64Array {
  return withScope((scope) => {
    const table = scope.doubles(points);
    const values = scope.rawDoubles(points.length / dimension);
    const point = AXES.slice(0, dimension).map((_, axis) => gather(table, item, dimension, axis));
    run([store(values, item, scalar.at(point))], values.length);
    return values.copy();
  });
}

/** A finite number, or an expression of the parameters. */
export function readNumber(given: unknown, parameters: Names, field: string): number {
  const parsed = typeof given === "string" ? parse(given, parameters, field) : given;
  const isComputed = typeof given === "string" && typeof parsed !== "number";
  const number = isComputed ? evaluateAt({ at: () => parsed as Expression }, new Float64Array(1), 1)[0] : parsed;
  if (typeof number === "number" && Number.isFinite(number)) return number;
  throw invalid(field, "must be a finite number", number);
}

const RESERVED = new Set([...AXES, "t", "u", "pi", "π"]);

/** Refuses a name that expressions could not use. */
export function checkName(name: string, field: string): void {
  if (NAME.test(name) && !RESERVED.has(name) && !functions.has(name)) return;
  const reason = NAME.test(name) ? "already has a meaning" : "is not made of letters, digits and underscores";
  throw new CovolumeError("invalid-input", `${field}: the name ${quote(name)} ${reason}. Choose another.`);
}

/** Reads named constants. Each is a number, or an expression of those before it. */
export function readParameters(given: unknown): Map<string, number> {
  const parameters = new Map<string, number>();
  for (const [written, value] of Object.entries(check(record, given ?? {}, "parameters"))) {
    const name = written.normalize();
    checkName(name, "parameters");
    parameters.set(name, readNumber(value, parameters, `parameters.${name}`));
  }
  return parameters;
}
