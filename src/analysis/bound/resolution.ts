// Whether samples can miss something in a coefficient, judged by its ranges on a piece of the domain. A formula is resolved
// there if it is continuous, and each function in it either sees a short stretch of its argument, or changes by a fraction
// of what it does over the domain. That holds for each function apart, so a feature is found however low it is.
import type { Point } from "../../expression/coefficient.js";
import { degreesOf, jacobian } from "../../expression/differentiate.js";
import {
  apply,
  type Expression,
  inOrder,
  type Node,
  subtract,
  variable,
  withOperands,
} from "../../expression/graph.js";
import { holdsZero, magnitude } from "../../expression/interval-rules.js";
import { enclosure, type Interval, type Ranges, Regularity } from "../../expression/interval.js";
import type { OperationName } from "../../expression/operations.js";

/** The corners of a convex piece of the plane. */
export type Piece = readonly (readonly number[])[];

export interface Datum {
  readonly name: string;
  /** Its entries. */
  at(point: Point): Expression[];
  /** What the bound divides by, which may come close to 0 where the entries show nothing. */
  divisors?(entries: readonly Expression[]): Expression[];
  /** For boundary values, whose slope counts too: the change that is only rounding. */
  readonly rounding?: number;
}

export type Fault = "jump" | "rough";

const POINT = [variable("x"), variable("y")];
const COMPARISONS: readonly OperationName[] = ["less", "lessOrEqual", "equal", "notEqual"];

/** A product of more factors than this can have a narrow peak of its own. */
const MOST_FACTORS = 16;

/** How many times its least value a divisor may reach on one piece. */
const MOST_RATIO = 3;

const widthOf = ({ least, most }: Interval): number => most - least;
const isOperation = (node: Expression, ...names: OperationName[]): boolean =>
  typeof node !== "number" && node.kind === "operation" && names.includes(node.name);

export const middleOf = (piece: Piece): number[] =>
  [0, 1].map((axis) => piece.reduce((sum, corner) => sum + corner[axis], 0) / piece.length);

/** With a - b < 0 for a < b, since the range of an affine difference is known exactly. */
function withDifferences(roots: readonly Expression[]): Expression[] {
  const results = new Map<Expression, Expression>();
  const resultOf = (operand: Expression): Expression => results.get(operand) ?? operand;
  for (const node of inOrder(roots)) {
    const operands = node.operands.map(resultOf);
    const isComparison = node.kind === "operation" && COMPARISONS.includes(node.name);
    results.set(
      node,
      isComparison ? apply(node.name, subtract(operands[0], operands[1]), 0) : withOperands(node, operands),
    );
  }
  return roots.map(resultOf);
}

/** An affine function has its extremes at the corners, so one that is 0 along a side of a triangle keeps its sign in it. */
function enclosureOnPieces(roots: readonly Expression[]): (piece: Piece) => Ranges {
  const nodes = inOrder(roots);
  const degrees = degreesOf(nodes, (node) => (POINT.includes(node) ? 1 : undefined));
  const affine = nodes.filter((_, index) => degrees[index] === 1);
  const terms = jacobian(affine, POINT, 1).map((slopes, index) => [affine[index], ...slopes]);
  const atOrigin = enclosure(terms.flat(), POINT)(POINT.map(() => ({ least: 0, most: 0 })));
  const planes = terms.map((own) => own.map((term) => atOrigin(term).least));
  const rangesOn = enclosure(roots, affine);
  return (piece) =>
    rangesOn(
      planes.map(([level, a, b]) => {
        const values = piece.map(([x, y]) => level + a * x + b * y);
        return { least: Math.min(...values), most: Math.max(...values) };
      }),
    );
}

/** The operands that decide the value on a piece. */
function activeOperands(node: Node, ranges: Ranges): readonly Expression[] {
  const { operands } = node;
  if (node.kind === "checked") return [operands[0]];
  if (isOperation(node, "select")) return [operands[holdsZero(ranges(operands[0])) ? 2 : 1]];
  if (!isOperation(node, "min", "max")) return operands;
  const lower = [0, 1].find((own) => ranges(operands[own]).most <= ranges(operands[1 - own]).least);
  return lower === undefined ? operands : [operands[isOperation(node, "min") ? lower : 1 - lower]];
}

/** Whether the arguments move by less than the length on which the function itself changes. */
function isShortStretch(name: OperationName, [a, b]: readonly Interval[], own: Interval): boolean {
  switch (name) {
    case "divide":
      return widthOf(b) <= magnitude(b).least;
    case "power":
      return widthOf(a) <= magnitude(a).least && widthOf(own) <= magnitude(own).least;
    case "log":
    case "sqrt":
    case "cbrt":
      return widthOf(a) <= magnitude(a).least;
    case "atan2":
      return Math.max(widthOf(a), widthOf(b)) <= Math.hypot(magnitude(a).least, magnitude(b).least);
    case "tan":
      return widthOf(a) * (1 + magnitude(own).most) <= 1;
    case "asin":
    case "acos":
    case "atanh":
      return widthOf(a) <= 1 - magnitude(a).most;
    case "acosh":
      return widthOf(a) <= a.least - 1;
    default:
      return widthOf(a) <= 1;
  }
}

function isSumOfSquares(term: Expression): boolean {
  if (typeof term === "number") return term >= 0;
  if (term.kind === "sum") return Math.min(term.bias, ...term.weights) >= 0 && term.operands.every(isSumOfSquares);
  return isOperation(term, "multiply") && term.operands[0] === term.operands[1];
}

/** Whether a function has a finite value and an infinite slope somewhere, as a root has at 0. */
function hasCusp(node: Node, ranges: Ranges): boolean {
  if (!isOperation(node, "sqrt", "power")) return isOperation(node, "cbrt", "asin", "acos", "acosh", "atan2");
  const exponent = isOperation(node, "sqrt") ? 0.5 : ranges(node.operands[1]).least;
  return exponent < (isSumOfSquares(node.operands[0]) ? 0.5 : 1);
}

export class Resolution {
  /** Whether it calls JavaScript, of which nothing can be shown. */
  readonly isOpaque: boolean;
  readonly isConstant: boolean;
  readonly #entries: Expression[];
  /** Each with its two derivatives. */
  readonly #divisors: Expression[][];
  readonly #rangesOn: (piece: Piece) => Ranges;
  readonly #longProducts: Set<Node>;
  /** The values that each function was seen to take. */
  readonly #seen = new Map<Node, Interval>();

  constructor(private readonly datum: Datum) {
    this.#entries = withDifferences(datum.at(POINT));
    const nodes = inOrder(this.#entries);
    this.isOpaque = nodes.some(({ kind }) => kind === "call");
    this.isConstant = !nodes.some((node) => POINT.includes(node));
    const divisors = datum.divisors?.(this.#entries) ?? [];
    this.#divisors = jacobian(divisors, POINT, 1).map((slopes, index) => [divisors[index], ...slopes]);
    this.#rangesOn = enclosureOnPieces([...this.#entries, ...this.#divisors.flat()]);
    const factors = degreesOf(nodes, (node) => (node.kind === "sum" || isOperation(node, "multiply") ? undefined : 1));
    this.#longProducts = new Set(nodes.filter((_, index) => factors[index] > MOST_FACTORS));
  }

  /** The nodes under the roots that decide their values, but for those under one that `isLeaf`. */
  #active(roots: readonly Expression[], ranges: Ranges, isLeaf: (node: Node) => boolean): Node[] {
    const found = new Set(roots);
    for (const node of found)
      if (typeof node !== "number" && !isLeaf(node)) activeOperands(node, ranges).forEach((each) => found.add(each));
    return [...found].filter((node): node is Node => typeof node !== "number" && !isLeaf(node));
  }

  /** Notes the values at a point, and returns those of the entries. */
  sample(point: readonly number[]): number[] {
    const ranges = this.#rangesOn([point]);
    for (const node of this.#active(this.#entries, ranges, () => false)) {
      const { least: value } = ranges(node);
      const { least, most } = this.#seen.get(node) ?? { least: value, most: value };
      if (Number.isFinite(value)) this.#seen.set(node, { least: Math.min(least, value), most: Math.max(most, value) });
    }
    return this.#entries.map((entry) => ranges(entry).least);
  }

  #isResolved(node: Node, ranges: Ranges): boolean {
    if (node.kind !== "operation" || node.name === "select") return true;
    const seen = this.#seen.get(node);
    const spread = seen ? widthOf(seen) : 0;
    const operands = node.operands.map(ranges);
    if (isOperation(node, "abs", "min", "max")) {
      const isSmooth =
        node.name === "abs" ? operands[0].least * operands[0].most >= 0 : activeOperands(node, ranges).length === 1;
      return isSmooth || operands.every((operand) => widthOf(operand) <= spread);
    }
    const isGradual = widthOf(ranges(node)) <= spread / 2;
    if (node.name === "multiply") return isGradual || !this.#longProducts.has(node);
    if (isShortStretch(node.name, operands, ranges(node))) return true;
    return isGradual && !(this.datum.rounding !== undefined && hasCusp(node, ranges));
  }

  /** The mean value form is sharp to second order, which the determinant of a strongly anisotropic tensor needs. */
  #isLevel([divisor, ...slopes]: Expression[], ranges: Ranges, piece: Piece): boolean {
    const { least, most } = ranges(divisor);
    if (most <= MOST_RATIO * least) return true;
    const middle = middleOf(piece);
    const value = this.#rangesOn([middle])(divisor).least;
    const steepest = slopes.map((slope) => magnitude(ranges(slope)).most);
    const changes = piece.map(
      ([x, y]) => steepest[0] * Math.abs(x - middle[0]) + steepest[1] * Math.abs(y - middle[1]),
    );
    return value + Math.max(...changes) <= MOST_RATIO * (value - Math.max(...changes));
  }

  /** What cannot be ruled out on a piece. */
  faultOn(piece: Piece): Fault | undefined {
    const ranges = this.#rangesOn(piece);
    const varying = this.#entries.filter((entry) => !(widthOf(ranges(entry)) <= (this.datum.rounding ?? 0)));
    const regularity = Math.min(...varying.map((entry) => ranges(entry).regularity));
    if (regularity < Regularity.continuous) return regularity === Regularity.defined ? "jump" : "rough";
    const nodes = this.#active(varying, ranges, (node) => widthOf(ranges(node)) === 0);
    const areResolved = (): boolean => nodes.every((node) => this.#isResolved(node, ranges));
    if (!areResolved()) this.sample(middleOf(piece));
    return areResolved() && this.#divisors.every((each) => this.#isLevel(each, ranges, piece)) ? undefined : "rough";
  }
}
