import {
  add,
  apply,
  divide,
  dot,
  type Expression,
  multiply,
  negate,
  type Node,
  select,
  subtract,
  inOrder,
  usualSizeOf,
  weighted,
} from "./graph.js";
import type { OperationName } from "./operations.js";

const square = (a: Expression): Expression => multiply(a, a);
const inverseRoot = (a: Expression): Expression => divide(1, apply("sqrt", a));
/** A root has no slope at 0. It counts as flat there: an infinite one would spoil |grad u|^2, and hold Newton's method fast. */
const offZero = (a: Expression, slope: Expression): Expression => select(a, slope, 0);
const bell = (a: Expression): Expression => multiply(2 / Math.sqrt(Math.PI), apply("exp", negate(square(a))));

/** The derivative of `node` by each of its operands a and b. Steps have none: their derivative is 0 where it exists. */
const partials: Partial<Record<OperationName, (a: Expression, b: Expression, node: Node) => Expression[]>> = {
  multiply: (a, b) => [b, a],
  divide: (_, b, node) => [divide(1, b), negate(divide(node, b))],
  power: (a, b, node) => [
    select(a, multiply(b, divide(node, a)), apply("equal", b, 1)),
    offZero(a, multiply(node, apply("log", a))),
  ],
  abs: (a) => [select(apply("less", a, 0), -1, 1)],
  sqrt: (a, _b, node) => [offZero(a, divide(0.5, node))],
  cbrt: (a, _b, node) => [offZero(a, divide(1 / 3, square(node)))],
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

/** The step of a central difference that loses the least, over the size of the variable. */
const STEP = 6e-6;

/** The derivative of a function by one operand, whose usual size is `scale`. */
function differenceQuotient(node: Node, index: number, scale: Expression): Expression {
  const middle = node.operands[index];
  const step = multiply(STEP, apply("max", apply("abs", middle), multiply(1e-3, usualSizeOf(middle) ?? scale)));
  const ahead = add(middle, step);
  const behind = subtract(middle, step);
  const [high, low] = [ahead, behind].map((place) => ({ ...node, operands: node.operands.with(index, place) }));
  return divide(subtract(high, low), subtract(ahead, behind));
}

/** How a node changes when its operands do. It can be used many times, and finds each partial derivative once. */
function chainRule(node: Node, scale: Expression): (changes: Expression[]) => Expression {
  if (node.kind === "checked" || node.kind === "alias") return ([change]) => change;
  if (node.kind === "sum") return (changes) => weighted(node.weights, changes);
  const [a, b] = node.operands;
  if (node.kind === "operation" && ["select", "min", "max"].includes(node.name)) {
    if (node.name === "select") return ([, ifTrue, ifFalse]) => select(a, ifTrue, ifFalse);
    const isSecond = node.name === "min" ? apply("less", b, a) : apply("less", a, b);
    return ([first, second]) => select(isSecond, second, first);
  }
  const known = (node.kind === "operation" && partials[node.name]?.(a, b, node)) || [];
  const partial = (index: number): Expression =>
    (known[index] ??= node.kind === "call" ? differenceQuotient(node, index, scale) : 0);
  // The partial derivative by a constant operand need not exist, as with the exponent of a negative base.
  return (changes) =>
    dot(
      changes.map((change, index) => (change === 0 ? 0 : partial(index))),
      changes,
    );
}

/** The derivatives of one expression that are not 0, by what they are taken by. */
export type Derivatives<Key> = ReadonlyMap<Key, Expression>;

export const NO_DERIVATIVES: Derivatives<never> = new Map<never, Expression>();

/**
 * Forward differentiation. `seedOf` gives the derivatives of the nodes at which it starts, and nothing for the others.
 * JavaScript functions are differenced, for arguments whose usual size is `scale`.
 */
export function derivativesOf<Key>(
  roots: readonly Expression[],
  seedOf: (node: Node) => Derivatives<Key> | undefined,
  scale: Expression,
): Derivatives<Key>[] {
  const found = new Map<Expression, Derivatives<Key>>();
  for (const node of inOrder(roots, (each) => seedOf(each) !== undefined)) {
    const seed = seedOf(node);
    if (seed?.size) found.set(node, seed);
    if (seed) continue;
    // By key, the change of each operand.
    let changes: Map<Key, Expression[]> | undefined;
    const { operands } = node;
    for (let index = 0; index < operands.length; index++) {
      found.get(operands[index])?.forEach((change, key) => {
        changes ??= new Map();
        const known = changes.get(key) ?? new Array<Expression>(operands.length).fill(0);
        known[index] = change;
        changes.set(key, known);
      });
    }
    if (!changes) continue;
    const rule = chainRule(node, scale);
    const slopes = new Map<Key, Expression>();
    changes.forEach((own, key) => {
      const slope = rule(own);
      if (slope !== 0) slopes.set(key, slope);
    });
    if (slopes.size > 0) found.set(node, slopes);
  }
  return roots.map((root) => found.get(root) ?? NO_DERIVATIVES);
}

/** The derivative of a parsed expression by one of its variables, piece by piece. */
export function differentiate(root: Expression, name: string): Expression {
  const seed = new Map([[name, 1]]);
  const seedOf = (node: Node): Derivatives<string> | undefined =>
    node.kind === "variable" && node.name === name ? seed : undefined;
  return derivativesOf([root], seedOf, 1)[0].get(name) ?? 0;
}

/** For each root, its derivative by each of some nodes under it. */
export function jacobian(roots: readonly Expression[], by: readonly Expression[], scale: Expression): Expression[][] {
  const seeds = new Map(by.map((node) => [node, new Map([[node, 1]])]));
  return derivativesOf(roots, (node) => seeds.get(node), scale).map((row) => by.map((node) => row.get(node) ?? 0));
}

/** Whether any root uses one of the given nodes. */
export function dependsOn(roots: readonly Expression[], nodes: readonly Expression[]): boolean {
  const wanted = new Set(nodes);
  return inOrder(roots).some((node) => wanted.has(node));
}

/** As a polynomial: 0 for a constant, 1 for an affine function, and more for anything else. */
function degreeOf(node: Node, operands: readonly number[]): number {
  const [first, second] = operands;
  const highest = operands.reduce((most, degree) => Math.max(most, degree), 0);
  if (highest === 0 || node.kind === "sum") return highest;
  if (node.kind === "alias" || node.kind === "checked") return first;
  if (node.kind !== "operation") return Infinity;
  if (node.name === "multiply") return first + second;
  const isScaled = (node.name === "divide" && second === 0) || (node.name === "select" && first === 0);
  return isScaled ? highest : Infinity;
}

/** The degree of each root in some variables, whose own degrees `givenDegree` has. */
export function degreesOf(roots: readonly Expression[], givenDegree: (node: Node) => number | undefined): number[] {
  const degrees = new Map<Expression, number>();
  const known = (operand: Expression): number => degrees.get(operand) ?? 0;
  for (const node of inOrder(roots, (each) => givenDegree(each) !== undefined)) {
    const degree = givenDegree(node) ?? degreeOf(node, node.operands.map(known));
    if (degree > 0) degrees.set(node, degree);
  }
  return roots.map(known);
}
