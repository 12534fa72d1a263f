// Laws that jump with an unknown, or have an infinite slope in it, leave Newton's method nothing to hold on to, and may have
// no solution but one that sits on the jump. A solver can soften them: each jump becomes a steep ramp, and each root is
// linear near 0. With a width of 0 they are what they were.
import {
  add,
  apply,
  divide,
  type Expression,
  inOrder,
  type Input,
  multiply,
  type Node,
  select,
  subtract,
  variable,
  withOperands,
} from "./graph.js";

/** The width, as a share of the unknowns' size. One serves all coefficients of a problem. */
export class Softness implements Input {
  width = 0;
  /** Whether any coefficient has something to soften. */
  hasEffect = false;

  read(): number {
    return this.width;
  }
}

/** From 0 to 1 as `excess` goes from 0 to `width`. It is 0 at 0, even for a width of 0. */
function ramp(excess: Expression, width: Expression): Expression {
  const inside = divide(excess, apply("max", width, 1e-300));
  return select(apply("less", 0, excess), select(apply("less", excess, width), inside, 1), 0);
}

function blend(share: Expression, ifTrue: Expression, ifFalse: Expression): Expression {
  const between = add(ifFalse, multiply(share, subtract(ifTrue, ifFalse)));
  return select(apply("less", share, 1), select(share, between, ifFalse), ifTrue);
}

/** Below `width`, the chord from the origin. That goes on a little below 0, where rounding may put the base. */
function linearNearZero(base: Expression, width: Expression, root: (base: Expression) => Expression): Expression {
  const isNear = apply("min", apply("less", base, width), apply("less", multiply(-100, width), base));
  return multiply(select(isNear, divide(base, width), 1), root(select(isNear, width, base)));
}

const LINEAR_PIECES = new Set(["min", "max", "abs", "multiply", "divide"]);

/** Whether a base goes through 0 as the unknown does. One that is itself a power or the like only comes near it. */
function isPlain(base: Expression): boolean {
  return inOrder([base]).every((node) => node.kind !== "operation" || LINEAR_PIECES.has(node.name));
}

/**
 * `reachOf` tells how much a part changes when the unknowns change by their size; it is 0 for one that does not use them.
 * A base of a power that is negative by less than `undershoot` times that counts as 0.
 */
export function softened(
  root: Expression,
  softness: Softness,
  reachOf: (part: Expression) => Expression,
  undershoot = 0,
): Expression {
  const share = variable("softness", softness);
  const results = new Map<Expression, Expression>();
  /** The truth values that have become shares. */
  const soft = new Set<Expression>();
  const softenedNode = (node: Node, operands: Expression[]): Expression | undefined => {
    if (node.kind !== "operation") return undefined;
    const { name } = node;
    const [a, b, c] = operands;
    const truth = (value: Expression): Expression => (soft.add(value), value);
    if (name === "select" && soft.has(a)) return blend(a, b, c);
    if (soft.has(a) && b === 0 && name === "notEqual") return a;
    if (soft.has(a) && b === 0 && name === "equal") return truth(subtract(1, a));
    const isTruth = (value: Expression): boolean =>
      soft.has(value) || (typeof value !== "number" && value.kind === "operation" && value.name === "notEqual");
    if ((name === "min" || name === "max") && (soft.has(a) || soft.has(b)) && operands.every(isTruth))
      return truth(apply(name, a, b));
    const isComparison = name === "less" || name === "lessOrEqual";
    const exponent =
      name === "sqrt" ? 1 / 2 : name === "cbrt" ? 1 / 3 : name === "power" && typeof b === "number" ? b : 0;
    const isPower = exponent > 0 && !Number.isInteger(exponent) && isPlain(node.operands[0]);
    if (!isComparison && !isPower) return undefined;
    const reach = reachOf(isPower ? node.operands[0] : subtract(node.operands[0], node.operands[1]));
    if (reach === 0) return undefined;
    softness.hasEffect = true;
    const width = multiply(share, reach);
    if (isPower) {
      const isExcused = undershoot > 0 && name !== "cbrt" ? apply("less", multiply(-undershoot, reach), a) : 0;
      const base = select(isExcused, apply("max", a, 0), a);
      return linearNearZero(base, width, (own) => withOperands(node, operands.with(0, own)));
    }
    return truth(name === "less" ? ramp(subtract(b, a), width) : subtract(1, ramp(subtract(a, b), width)));
  };
  for (const node of inOrder([root])) {
    const operands = node.operands.map((operand) => results.get(operand) ?? operand);
    results.set(node, softenedNode(node, operands) ?? withOperands(node, operands));
  }
  return results.get(root) ?? root;
}

/** The same for a function, which cannot be looked into: it is interpolated between the multiples of a power of 2 near `width`. */
export function onLattice(valueAt: (u: number) => number, u: number, width: number): number {
  const spacing = 2 ** Math.ceil(Math.log2(width) + 1);
  const below = spacing * Math.floor(u / spacing);
  const low = valueAt(below);
  return low + ((u - below) / spacing) * (valueAt(below + spacing) - low);
}
