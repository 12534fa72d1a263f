// Expressions as graphs. The builders fold constants, so the same code serves numbers and blocks of cells alike.
import type { Doubles, Ints } from "../../bindings/blocks.js";
import { type OperationName, operations } from "./operations.js";

export type Expression = number | Node;

/** The closed range that a value must lie in, and the error for one that does not, seen at `point` if it varies. */
export interface Requirement {
  readonly least: number;
  readonly most: number;
  fail(value: number, point: number[] | undefined): Error;
}

/** A number that a program reads anew at each run: the time, a parameter, or a numeric coefficient. */
export interface Input {
  read(): number;
}

/** The time at which coefficients are taken. `reads` counts its uses, which tells what depends on it. */
export class Clock implements Input {
  reads = 0;

  constructor(public now: number) {}

  read(): number {
    this.reads++;
    return this.now;
  }
}

export type Node = { readonly operands: readonly Expression[] } &
  /** One with an input stays in a program. Any other must be substituted first. */
  (
    | { readonly kind: "variable"; readonly name: string; readonly input?: Input }
    /** Its operand, under an identity of its own. It costs no instruction. */
    | { readonly kind: "alias"; readonly usualSize?: Expression }
    | { readonly kind: "sum"; readonly bias: number; readonly weights: readonly number[] }
    | { readonly kind: "operation"; readonly name: OperationName }
    /** A JavaScript function of the operands. */
    | { readonly kind: "call"; readonly evaluate: (inputs: number[]) => number }
    /** The first operand, once it meets the requirement. The others are the point, for the message. */
    | { readonly kind: "checked"; readonly requirement: Requirement }
    /** Of ascending numbers, the place of the last that is not above the operand, or 0. */
    | { readonly kind: "search"; readonly numbers: Float64Array }
    /** The one of some numbers whose place is the operand. */
    | { readonly kind: "entry"; readonly numbers: Float64Array }
    /** The number of the item that a program is at. This and a lookup are integers, and serve only as indices. */
    | { readonly kind: "item" }
    | { readonly kind: "lookup"; readonly table: Ints; readonly stride: number }
    | { readonly kind: "gather"; readonly table: Doubles; readonly stride: number }
  );

export const item: Node = { kind: "item", operands: [] };

export function variable(name: string, input?: Input): Node {
  return { kind: "variable", name, input, operands: [] };
}

/** table[index * stride + offset] */
export function lookup(table: Ints, index: Node, stride = 1, offset = 0): Node {
  return { kind: "lookup", table: table.part(offset), stride, operands: [index] };
}

export function gather(table: Doubles, index: Node, stride = 1, offset = 0): Node {
  return { kind: "gather", table: table.part(offset), stride, operands: [index] };
}

export function search(numbers: Float64Array, value: Expression): Expression {
  if (typeof value !== "number") return numbers.length > 1 ? { kind: "search", numbers, operands: [value] } : 0;
  let low = 0;
  for (let high = numbers.length; high - low > 1;) {
    const middle = (low + high) >> 1;
    if (numbers[middle] <= value) low = middle;
    else high = middle;
  }
  return low;
}

export function entry(numbers: Float64Array, place: Expression): Expression {
  return typeof place === "number" ? numbers[place] : { kind: "entry", numbers, operands: [place] };
}

export function checked(value: Expression, requirement: Requirement, point: readonly Expression[]): Expression {
  if (typeof value !== "number") return { kind: "checked", requirement, operands: [value, ...point] };
  if (value >= requirement.least && value <= requirement.most) return value;
  throw requirement.fail(value, undefined);
}

/** Up to this many terms, a search for an equal one is faster than a map. */
const MOST_SEARCHED = 64;

/** The sum of weights[k] terms[k]. Sums inside it are not flattened, which would change how they round. */
export function weighted(weights: readonly number[], terms: readonly Expression[]): Expression {
  // Minus zero is the neutral element of floating-point addition.
  let bias = -0;
  let operands: Node[] = [];
  let merged: number[] = [];
  const places = terms.length > MOST_SEARCHED ? new Map<Node, number>() : undefined;
  for (let index = 0; index < terms.length; index++) {
    let term = terms[index];
    let weight = weights[index];
    if (typeof term === "number") {
      bias += weight * term;
      continue;
    }
    if (term.kind === "sum" && term.operands.length === 1 && term.bias === 0) {
      weight *= term.weights[0];
      term = term.operands[0] as Node;
    }
    const place = places ? (places.get(term) ?? -1) : operands.indexOf(term);
    if (place >= 0) {
      merged[place] += weight;
      continue;
    }
    places?.set(term, operands.length);
    operands.push(term);
    merged.push(weight);
  }
  if (operands.length === 0) return bias;
  if (merged.includes(0)) {
    operands = operands.filter((_, index) => merged[index] !== 0);
    merged = merged.filter((weight) => weight !== 0);
  }
  if (operands.length === 0) return bias + 0;
  if (operands.length === 1 && merged[0] === 1 && bias === 0) return operands[0];
  return { kind: "sum", bias, weights: merged, operands };
}

export function add(...terms: Expression[]): Expression {
  if (terms.length === 2 && typeof terms[0] === "number" && typeof terms[1] === "number") return terms[0] + terms[1];
  return weighted(new Array<number>(terms.length).fill(1), terms);
}

export function subtract(a: Expression, b: Expression): Expression {
  return typeof a === "number" && typeof b === "number" ? a - b : weighted([1, -1], [a, b]);
}

export function negate(a: Expression): Expression {
  return typeof a === "number" ? -a : weighted([-1], [a]);
}

export function multiply(a: Expression, b: Expression): Expression {
  if (typeof a === "number") return typeof b === "number" ? a * b : weighted([a], [b]);
  return typeof b === "number" ? weighted([b], [a]) : { kind: "operation", name: "multiply", operands: [a, b] };
}

export function divide(a: Expression, b: Expression): Expression {
  if (typeof a === "number" && typeof b === "number") return a / b;
  return b === 1 || (a === 0 && typeof b !== "number") ? a : apply("divide", a, b);
}

/** The sum of first[k] second[k]. Where one factor is a number, it becomes a weight of a single sum. */
export function dot(first: readonly Expression[], second: readonly Expression[]): Expression {
  for (let index = 0, sum = -0; ; index++) {
    if (index === first.length) return sum;
    const a = first[index];
    const b = second[index];
    if (typeof a !== "number" || typeof b !== "number") break;
    sum += a * b;
  }
  const weights: number[] = [];
  const terms: Expression[] = [];
  for (let index = 0; index < first.length; index++) {
    const a = first[index];
    const b = second[index];
    weights.push(typeof a === "number" ? a : typeof b === "number" ? b : 1);
    terms.push(typeof a === "number" ? b : typeof b === "number" ? a : multiply(a, b));
  }
  return weighted(weights, terms);
}

/** A node as weight (first second), if it is a product. */
function asProduct(term: Expression, weight = 1): { weight: number; factors: readonly Expression[] } | undefined {
  if (typeof term === "number") return undefined;
  if (term.kind === "operation" && term.name === "multiply") return { weight, factors: term.operands };
  const isScaled = term.kind === "sum" && term.operands.length === 1 && term.bias === 0;
  return isScaled ? asProduct(term.operands[0], weight * term.weights[0]) : undefined;
}

/** The same as `dot`, but for a vector k v it is k (first . v). With a scalar diffusion k, the rest is geometry alone. */
export function factoredDot(first: readonly Expression[], second: readonly Expression[]): Expression {
  const products = second.flatMap((term) => asProduct(term) ?? []);
  const common = products.at(0)?.factors[0] ?? 0;
  if (products.length < second.length || products.some(({ factors }) => factors[0] !== common))
    return dot(first, second);
  const rest = products.map(({ weight, factors }) => multiply(weight, factors[1]));
  return multiply(common, dot(first, rest));
}

export function length(vector: readonly Expression[]): Expression {
  return vector.length === 1 ? apply("abs", vector[0]) : apply("sqrt", dot(vector, vector));
}

export function power(base: Expression, exponent: Expression): Expression {
  if (typeof base === "number" || typeof exponent !== "number") return apply("power", base, exponent);
  if (exponent === 0.5) return apply("sqrt", base);
  if (!Number.isInteger(exponent) || Math.abs(exponent) > 16) return apply("power", base, exponent);
  if (exponent < 0) return divide(1, power(base, -exponent));
  if (exponent === 0) return 1;
  const half = power(base, exponent >> 1);
  return multiply(multiply(half, half), exponent & 1 ? base : 1);
}

export function select(condition: Expression, ifTrue: Expression, ifFalse: Expression): Expression {
  if (typeof condition === "number") return condition !== 0 ? ifTrue : ifFalse;
  return ifTrue === ifFalse ? ifTrue : { kind: "operation", name: "select", operands: [condition, ifTrue, ifFalse] };
}

export function apply(name: OperationName, ...operands: Expression[]): Expression {
  if (name === "multiply") return multiply(operands[0], operands[1]);
  if (name === "select") return select(operands[0], operands[1], operands[2]);
  const { fold } = operations[name];
  if (fold && operands.every((operand) => typeof operand === "number")) return fold(operands[0], operands[1]);
  return { kind: "operation", name, operands };
}

/** Every node under `roots`, once, operands first, but none under a leaf. It does not recurse, so depth is no limit. */
export function inOrder(roots: readonly Expression[], isLeaf?: (node: Node) => boolean): Node[] {
  const ordered: Node[] = [];
  const seen = new Set<Node>();
  const path = [{ node: undefined as Node | undefined, operands: roots, next: 0 }];
  while (path.length > 0) {
    const top = path[path.length - 1];
    if (top.next === top.operands.length) {
      if (top.node) ordered.push(top.node);
      path.pop();
      continue;
    }
    const operand = top.operands[top.next++];
    if (typeof operand === "number" || seen.has(operand)) continue;
    seen.add(operand);
    if (isLeaf?.(operand)) ordered.push(operand);
    else path.push({ node: operand, operands: operand.operands, next: 0 });
  }
  return ordered;
}

/** The same operation on other operands, folded where they allow it. */
export function withOperands(node: Node, operands: readonly Expression[]): Expression {
  if (operands.every((operand, index) => operand === node.operands[index])) return node;
  if (node.kind === "sum") return weighted([1, ...node.weights], [node.bias, ...operands]);
  if (node.kind === "alias") return operands[0];
  if (node.kind === "search") return search(node.numbers, operands[0]);
  if (node.kind === "entry") return entry(node.numbers, operands[0]);
  return node.kind === "operation" ? apply(node.name, ...operands) : { ...node, operands };
}

/** The roots, with each node for which `replacementOf` gives something replaced by that. */
export function replaced(
  roots: readonly Expression[],
  replacementOf: (node: Node) => Expression | undefined,
): Expression[] {
  const results = new Map<Expression, Expression>();
  const resultOf = (operand: Expression): Expression => results.get(operand) ?? operand;
  for (const node of inOrder(roots, (each) => replacementOf(each) !== undefined)) {
    const result = replacementOf(node) ?? withOperands(node, node.operands.map(resultOf));
    if (result !== node) results.set(node, result);
  }
  return roots.map(resultOf);
}

/** A parsed expression with its variables replaced. */
export function substitute(root: Expression, values: Readonly<Record<string, Expression>>): Expression {
  return replaced([root], (node) => (node.kind === "variable" ? values[node.name] : undefined))[0];
}

/** The same value as a node of its own, which no sum absorbs, to differentiate by. Differences take their step from `usualSize`. */
export function separate(value: Expression, usualSize = usualSizeOf(value)): Node {
  return { kind: "alias", operands: [value], usualSize };
}

export function usualSizeOf(value: Expression): Expression | undefined {
  return typeof value !== "number" && value.kind === "alias" ? value.usualSize : undefined;
}
