// Vectors and derivatives in users' expressions. A result that is a string says what is wrong.
import { dot, type Expression, length } from "./graph.js";

export type Value = Expression | readonly Expression[];

/** The total derivative in space. */
export interface Derivative {
  readonly dimension: number;
  along(axis: number, value: Expression): Expression | string;
  /** Whether a name is that of an unknown, or of a field among the data. */
  isField(name: string): boolean;
}

export const isVector = (value: Value): value is readonly Expression[] => Array.isArray(value);

export function componentwise(value: Value, change: (component: Expression) => Expression): Value {
  return isVector(value) ? value.map((component) => change(component)) : change(value);
}

const sizeOf = (value: Value): string => (isVector(value) ? `a vector of ${value.length}` : "a number");

/** Vectors add and subtract, are chosen between by "?", and are multiplied and divided by numbers. */
export function combined(
  symbol: string,
  left: Value,
  right: Value,
  build: (a: Expression, b: Expression) => Expression,
): Value | string {
  if (!isVector(left) && !isVector(right)) return build(left, right);
  if (symbol === "*" || symbol === "/") {
    if (!isVector(right)) return componentwise(left, (component) => build(component, right));
    if (symbol === "/") return "nothing can be divided by a vector.";
    return isVector(left) ? "two vectors are multiplied by dot(a, b)." : right.map((own) => build(left, own));
  }
  if (!isVector(left) || !isVector(right) || left.length !== right.length)
    return `"${symbol}" has ${sizeOf(left)} on one side, and ${sizeOf(right)} on the other.`;
  return left.map((component, axis) => build(component, right[axis]));
}

/** The number of arguments of each. */
export const VECTOR_FUNCTIONS: ReadonlyMap<string, number> = new Map(
  Object.entries({ dot: 2, norm: 1, grad: 1, dx: 1, dy: 1, dz: 1 }),
);

function allOf(components: (Expression | string)[]): Value | string {
  return components.find((component) => typeof component === "string") ?? (components as Expression[]);
}

export function vectorFunction(name: string, [a, b]: Value[], derivative: Derivative | undefined): Value | string {
  if (name === "norm") return length(isVector(a) ? a : [a]);
  if (name === "dot") {
    const isFit = isVector(a) && isVector(b) && a.length === b.length;
    return isFit ? dot(a, b) : `dot takes two vectors of one length, not ${sizeOf(a)} and ${sizeOf(b)}.`;
  }
  if (!derivative) return "a derivative cannot be used here.";
  const { dimension, along } = derivative;
  if (name === "grad") {
    if (isVector(a)) return "grad takes a number. For a vector, take dx(...) and dy(...).";
    return allOf(Array.from({ length: dimension }, (_, axis) => along(axis, a)));
  }
  const axis = "xyz".indexOf(name[1]);
  if (axis >= dimension) return `a ${dimension}D mesh has no coordinate ${name[1]}.`;
  return isVector(a) ? allOf(a.map((component) => along(axis, component))) : along(axis, a);
}
