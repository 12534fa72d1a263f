import {
  add,
  apply,
  divide,
  dot,
  type Expression,
  multiply,
  negate,
  type Node,
  power,
  select,
  subtract,
  transform,
  weighted,
} from "./graph.js";
import type { OperationName } from "./operations.js";

const square = (a: Expression): Expression => multiply(a, a);
const inverseRoot = (a: Expression): Expression => divide(1, apply("sqrt", a));
const bell = (a: Expression): Expression => multiply(2 / Math.sqrt(Math.PI), apply("exp", negate(square(a))));

/** The derivative of `node` by each of its operands a and b. Steps have none: their derivative is 0 where it exists. */
const partials: Partial<Record<OperationName, (a: Expression, b: Expression, node: Node) => Expression[]>> = {
  multiply: (a, b) => [b, a],
  divide: (_, b, node) => [divide(1, b), negate(divide(node, b))],
  power: (a, b, node) => [multiply(b, power(a, subtract(b, 1))), multiply(node, apply("log", a))],
  abs: (a) => [select(apply("less", a, 0), -1, 1)],
  sqrt: (_a, _b, node) => [divide(0.5, node)],
  cbrt: (_a, _b, node) => [divide(1 / 3, square(node))],
  exp: (_a, _b, node) => [node],
  log: (a) => [divide(1, a)],
  sin: (a) => [apply("cos", a)],
  cos: (a) => [negate(apply("sin", a))],
  tan: (_a, _b, node) => [add(1, square(node))],
  asin: (a) => [inverseRoot(subtract(1, square(a)))],
  acos: (a) => [negate(inverseRoot(subtract(1, square(a))))],
  atan2: (a, b) => [b, negate(a)].map((numerator) => divide(numerator, add(square(a), square(b)))),
  sinh: (a) => [apply("cosh", a)],
  cosh: (a) => [apply("sinh", a)],
  tanh: (a) => [divide(1, square(apply("cosh", a)))],
  asinh: (a) => [inverseRoot(add(square(a), 1))],
  acosh: (a) => [inverseRoot(subtract(square(a), 1))],
  atanh: (a) => [divide(1, subtract(1, square(a)))],
  erf: (a) => [bell(a)],
  erfc: (a) => [negate(bell(a))],
};

/** The derivative of a parsed expression by one of its variables, piece by piece. */
export function differentiate(root: Expression, name: string): Expression {
  return transform(
    root,
    () => 0,
    (node, changes) => {
      if (node.kind === "variable") return Number(node.name === name);
      if (changes.every((change) => change === 0)) return 0;
      if (node.kind === "checked") return changes[0];
      if (node.kind === "sum") return weighted(node.weights, changes);
      if (node.kind !== "operation") throw new Error(`A ${node.kind} node has no derivative.`);
      const [a, b] = node.operands;
      if (node.name === "select") return select(a, changes[1], changes[2]);
      if (node.name === "min") return select(apply("less", b, a), changes[1], changes[0]);
      if (node.name === "max") return select(apply("less", a, b), changes[1], changes[0]);
      // The partial derivative by a constant operand need not exist, as with the exponent of a negative base.
      const factors = partials[node.name]?.(a, b, node).map((factor, index) => (changes[index] === 0 ? 0 : factor));
      return factors ? dot(factors, changes) : 0;
    },
  );
}
