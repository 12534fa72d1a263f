// Turns what users write as a coefficient into expressions of a point.
import { withScope } from "../../bindings/blocks.js";
import { CovolumeError } from "../errors/error.js";
import { check, invalid, isList, record } from "../errors/validate.js";
import { formatNumber, formatPoint, quote } from "../errors/wording.js";
import { fromFunction, type LocalVariables, type Variables } from "./callback.js";
import { type Context, type GivenFunction, ownSpecies, type Point, type Source, type Unknown } from "./context.js";
import { jacobian } from "./differentiate.js";
import { store } from "./effects.js";
import { functions } from "./functions.js";
import {
  apply,
  checked,
  dot,
  type Expression,
  gather,
  inOrder,
  item,
  multiply,
  negate,
  type Node,
  type Requirement,
  select,
  substitute,
  usualSizeOf,
} from "./graph.js";
import { numericInput, parameterInputs, specialised } from "./inputs.js";
import { enclosure } from "./interval.js";
import { type Names, parse, parseValue, requireNumber } from "./parse.js";
import { run } from "./program.js";
import { softened } from "./soften.js";
import { NAME } from "./tokens.js";
import { isVector, type Value } from "./vectors.js";
import { AXES, Vocabulary } from "./vocabulary.js";

/** A scalar field, such as a solution, where it serves as a coefficient. */
export interface FieldCoefficient {
  readonly values: Float64Array;
  integral(): number;
}

/** A number, an expression such as `"1 + x*y"`, a field, or a function. Expressions are the fastest and can be stored. */
export type Coefficient = number | string | FieldCoefficient | ((variables: LocalVariables) => number);

/** A test of a point, written like a coefficient: it holds where it is true or not 0. */
export type Condition = boolean | number | string | ((variables: Variables) => boolean | number);

/** Named constants for expressions. Each may be an expression of those before it. */
export type Parameters = Readonly<Record<string, number | string>>;

export interface Scalar extends Source {
  /** Whether it is known to be 0 everywhere. */
  readonly isZero: boolean;
  /** Its value, if that is known to be the same everywhere. */
  readonly constant?: number;
}

export { AXES, type Context, type Point };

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

/** A parsed text, or a number or a field, with the names that it is made of. */
export interface Form<Parsed = Expression> {
  readonly value: Parsed;
  readonly vocabulary: Vocabulary;
}

function usesUnknown({ value, vocabulary }: Form): boolean {
  const kinds = vocabulary.kindsIn(value);
  return kinds.has("value") || kinds.has("other") || kinds.has("gradient");
}

/** What cannot come near 0 needs no softening, as the root in sqrt(1 + u^2) does not. */
function reachOf({ vocabulary }: Form, part: Expression): Expression {
  const { least, most } = enclosure([part], [])([])(part);
  return least > 0 || most < 0 ? 0 : vocabulary.reachOf(part);
}

/** `folded` has the numbers in it, and serves single points. `live` reads them at run time, and serves programs. */
function fromExpression(folded: Form, given: Form, context: Context, sign: Sign): Source {
  const dependsOnU = usesUnknown(folded);
  // Terms in u may cancel for the present values alone.
  const live = given === folded || usesUnknown(given) === dependsOnU ? given : folded;
  const { softness } = context;
  const soft =
    dependsOnU && softness
      ? {
          ...live,
          value: softened(
            live.value,
            softness,
            (part) => reachOf(live, part),
            sign === "non-negative" ? UNDERSHOOT : 0,
          ),
        }
      : live;
  const formFor = (point: Point, u?: Unknown): Form => {
    if (point.every((value) => typeof value === "number")) return folded;
    return Array.isArray(u) && u.some((own) => usualSizeOf(own) !== undefined) ? soft : live;
  };
  const kinds = live.vocabulary.kindsIn(live.value);
  if (kinds.has("other") || kinds.has("gradient") || kinds.has("data")) context.onNeed?.("cell");
  if (inOrder([folded.value]).some((node) => node.kind === "variable" && node.name === "t"))
    context.onTimed?.(folded.value);
  return {
    dependsOnU,
    vanishesWithU: dependsOnU && substitute(folded.value, { [ownSpecies(context)]: 0 }) === 0,
    isNeverNegative: dependsOnU && enclosure([live.value], [])([])(live.value).least >= 0,
    usesGradient: kinds.has("gradient"),
    usesOwnValue: dependsOnU && inOrder([live.value]).includes(live.vocabulary.names.get(ownSpecies(context)) as Node),
    at(point, u) {
      const { value, vocabulary } = formFor(point, u);
      return vocabulary.place(value, point, u);
    },
    gradientAt(point) {
      const { value, vocabulary } = formFor(point);
      return vocabulary.gradientOf(value).map((slope) => vocabulary.place(slope, point));
    },
  };
}

/** A coefficient that is no function, in its two forms. */
export function formsOf(given: unknown, context: Context, field: string): Record<"folded" | "live", Form<Value>> {
  const vocabulary = new Vocabulary(context, context.parameters, field);
  if (typeof given === "number")
    return { folded: { value: given, vocabulary }, live: { value: numericInput(field, given), vocabulary } };
  if (typeof given !== "string") {
    const found = context.fieldOf?.(given, field);
    if (!found) throw invalid(field, "must be a number, an expression or a function", given);
    const variableOf = (component: GivenFunction): Expression => vocabulary.given(field, component);
    const form = { value: "gradientAt" in found ? variableOf(found) : found.map(variableOf), vocabulary };
    return { folded: form, live: form };
  }
  const folded = { value: parseValue(given, vocabulary, field), vocabulary };
  if (context.parameters.size === 0) return { folded, live: folded };
  const withInputs = new Vocabulary(context, parameterInputs(context.parameters), field);
  const value = parseValue(given, withInputs, field);
  return {
    folded,
    live: { value: isVector(value) ? value.map(specialised) : specialised(value), vocabulary: withInputs },
  };
}

const SIGNS = {
  any: { least: -Number.MAX_VALUE, wanted: "finite" },
  "non-negative": { least: 0, wanted: "finite and not negative" },
  positive: { least: Number.MIN_VALUE, wanted: "finite and positive" },
};

type Sign = keyof typeof SIGNS;

/** The share of its size by which a scheme may put an unknown past the value where a coefficient vanishes. */
const UNDERSHOOT = 0.05;

/** A value that is negative by no more than such an undershoot explains counts as 0, as for the diffusion u at a front. */
function notNegative(value: Expression, u: readonly Expression[], requirement: Requirement, point: Point): Expression {
  const sized = u.filter((own) => usualSizeOf(own) !== undefined);
  if (sized.length === 0) return checked(value, requirement, point);
  const slopes = jacobian([value], sized, 1)[0].map((slope) => apply("abs", slope));
  const slack = multiply(UNDERSHOOT, dot(slopes, sized.map(usualSizeOf) as Expression[]));
  const isExcused = apply("min", apply("less", value, 0), apply("less", negate(slack), value));
  return checked(select(isExcused, 0, value), requirement, point);
}

/** Its values are checked wherever they are computed: finite, and of the given sign. */
function checkedScalar(source: Source, folded: Expression | undefined, field: string, sign: Sign): Scalar {
  const requirement = atLeast(SIGNS[sign].least, field, SIGNS[sign].wanted);
  const slope = atLeast(-Number.MAX_VALUE, `the derivative of ${field}`, "finite");
  const constant = typeof folded === "number" ? (checked(folded, requirement, []) as number) : undefined;
  return {
    isZero: constant === 0,
    constant,
    dependsOnU: source.dependsOnU,
    vanishesWithU: source.vanishesWithU,
    isNeverNegative: source.isNeverNegative,
    usesGradient: source.usesGradient,
    usesOwnValue: source.usesOwnValue,
    at(point, u) {
      if (constant !== undefined) return source.at(point);
      const value = source.at(point, u);
      const mayUndershoot = sign === "non-negative" && source.dependsOnU && !source.isNeverNegative && Array.isArray(u);
      return mayUndershoot ? notNegative(value, u, requirement, point) : checked(value, requirement, point);
    },
    gradientAt: (point, reach) => source.gradientAt(point, reach).map((component) => checked(component, slope, point)),
  };
}

function scalarFrom(
  { folded, live }: ReturnType<typeof formsOf>,
  pick: (value: Value) => Expression,
  context: Context,
  field: string,
  sign: Sign = "any",
): Scalar {
  const plain = { ...folded, value: pick(folded.value) };
  const source = fromExpression(plain, live === folded ? plain : { ...live, value: pick(live.value) }, context, sign);
  return checkedScalar(source, plain.value, field, sign);
}

export function readScalar(given: unknown, context: Context, field: string, sign: Sign = "any"): Scalar {
  if (typeof given === "function")
    return checkedScalar(
      fromFunction(given as (variables: Variables) => unknown, field, context),
      undefined,
      field,
      sign,
    );
  return scalarFrom(formsOf(given, context, field), (value) => requireNumber(value, field), context, field, sign);
}

/** A coefficient for each axis: a list of them, or one expression or field that is a vector. In 1D a scalar will do. */
export function readVector(given: unknown, context: Context, field: string): Scalar[] {
  const { dimension } = context;
  const misfit = (): Error => invalid(field, `must list ${dimension} coefficients, one for each axis`, given);
  if (isList(given)) {
    if (given.length !== dimension) throw misfit();
    return Array.from(given, (entry, axis) => readScalar(entry, context, `${field}[${axis}]`));
  }
  const mayBeVector = typeof given === "string" || context.fieldOf?.(given, field);
  const forms = mayBeVector ? formsOf(given, context, field) : undefined;
  if (forms && isVector(forms.folded.value) && forms.folded.value.length === dimension)
    return forms.folded.value.map((_, axis) =>
      scalarFrom(forms, (value) => (value as Expression[])[axis], context, `${field}[${axis}]`),
    );
  if (dimension > 1 || (forms && isVector(forms.folded.value))) throw misfit();
  return [readScalar(given, context, field)];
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
