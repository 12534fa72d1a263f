import { add, apply, divide, type Expression, length, multiply, power, select, subtract } from "./graph.js";
import type { OperationName } from "./operations.js";

export interface NamedFunction {
  /** The number of arguments; "many" is two or more. */
  readonly arity: number | "many";
  build(...operands: Expression[]): Expression;
}

const direct: OperationName[] = [
  ...(["abs", "sqrt", "cbrt", "floor", "ceil", "exp", "log", "sin", "cos", "tan", "asin", "acos"] as const),
  ...(["sinh", "cosh", "tanh", "asinh", "acosh", "atanh", "erf", "erfc"] as const),
];

function unary(build: (a: Expression) => Expression): NamedFunction {
  return { arity: 1, build };
}

function reduction(name: OperationName): NamedFunction {
  return { arity: "many", build: (...operands) => operands.reduce((a, b) => apply(name, a, b)) };
}

/** The functions that an expression may call. */
export const functions: ReadonlyMap<string, NamedFunction> = new Map([
  ...direct.map((name) => [name, unary((a) => apply(name, a))] as const),
  ["ln", unary((a) => apply("log", a))],
  ["log10", unary((a) => divide(apply("log", a), Math.LN10))],
  ["log2", unary((a) => divide(apply("log", a), Math.LN2))],
  ["atan", unary((a) => apply("atan2", a, 1))],
  ["sech", unary((a) => divide(1, apply("cosh", a)))],
  ["round", unary((a) => apply("floor", add(a, 0.5)))],
  // The last branch is the argument itself, so that a NaN gets through to be reported.
  ["sign", unary((a) => select(apply("less", 0, a), 1, select(apply("less", a, 0), -1, a)))],
  ["atan2", { arity: 2, build: (y, x) => apply("atan2", y, x) }],
  ["pow", { arity: 2, build: power }],
  ["mod", { arity: 2, build: (a, b) => subtract(a, multiply(b, apply("floor", divide(a, b)))) }],
  ["hypot", { arity: "many", build: (...operands) => length(operands) }],
  ["min", reduction("min")],
  ["max", reduction("max")],
]);
