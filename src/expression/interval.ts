// Evaluates expressions on intervals. Ends are rounded to nearest, so a range holds up to rounding. A variable that occurs
// twice varies twice, so a range may be too wide, by an amount that shrinks with the box.
import { type Expression, inOrder, type Node, search } from "./graph.js";
import { ANYTHING, holdsZero, type Interval, range, type Range, Regularity, RULES } from "./interval-rules.js";

export { type Interval, type Range, Regularity };

/** The range of a root, or of any node under the roots but for those under a given one. */
export type Ranges = (expression: Expression) => Range;

/** The range of a node, from those of its operands. */
type Rule = (operands: readonly Range[]) => Range;

function exactly(value: number): Range {
  return Number.isNaN(value) ? ANYTHING : range(value, value);
}

/** A branch that is never taken does not count. */
function selected([condition, ifTrue, ifFalse]: readonly Range[]): Range {
  const isFalse = condition.least === 0 && condition.most === 0;
  const taken = isFalse ? [ifFalse] : holdsZero(condition) ? [ifTrue, ifFalse] : [ifTrue];
  const isSettled = taken.length === 1 && condition.regularity >= Regularity.defined;
  const own = isSettled ? Regularity.smooth : Math.min(Regularity.defined, condition.regularity);
  return range(
    Math.min(...taken.map(({ least }) => least)),
    Math.max(...taken.map(({ most }) => most)),
    Math.min(own, ...taken.map(({ regularity }) => regularity)),
  );
}

function sumOf(bias: number, weights: readonly number[], terms: readonly Range[]): Range {
  let least = bias;
  let most = bias;
  for (let index = 0; index < terms.length; index++) {
    const weight = weights[index];
    least += weight * (weight > 0 ? terms[index].least : terms[index].most);
    most += weight * (weight > 0 ? terms[index].most : terms[index].least);
  }
  return range(least, most);
}

/** A result is no more regular than its operands, unless they are defined and it is one number, which is smooth. */
function inheriting(rule: Rule): Rule {
  return (operands) => {
    const own = rule(operands);
    let { regularity } = own;
    for (const operand of operands) regularity = Math.min(regularity, operand.regularity);
    if (own.least === own.most && Number.isFinite(own.least) && regularity >= Regularity.defined)
      regularity = Regularity.smooth;
    return regularity === own.regularity ? own : range(own.least, own.most, regularity);
  };
}

function entriesOf(numbers: Float64Array, place: Interval): Range {
  let least = Infinity;
  let most = -Infinity;
  for (let index = Math.max(0, place.least); index <= Math.min(numbers.length - 1, place.most); index++) {
    least = Math.min(least, numbers[index]);
    most = Math.max(most, numbers[index]);
  }
  return range(least, most);
}

function ruleOf(node: Node): Rule {
  switch (node.kind) {
    case "variable":
      return () => exactly(node.input?.read() ?? NaN);
    case "alias":
    case "checked":
      return ([value]) => value;
    case "sum":
      return inheriting((terms) => sumOf(node.bias, node.weights, terms));
    case "operation": {
      if (node.name === "select") return selected;
      const rule = RULES[node.name];
      return inheriting((operands) => rule(operands[0], operands[1]));
    }
    case "search":
      return inheriting(([{ least, most }]) => {
        const [first, last] = [least, most].map((end) => search(node.numbers, end) as number);
        return range(first, last, Regularity.defined);
      });
    case "entry":
      return inheriting(([place]) => entriesOf(node.numbers, place));
    default:
      return () => ANYTHING;
  }
}

/** Equal for nodes that compute the same from the same operands. */
function signatureOf(node: Node): string | undefined {
  if (node.kind === "sum") return `${node.bias} ${node.weights.join()}`;
  return node.kind === "operation" ? node.name : undefined;
}

/**
 * Prepares the roots for many evaluations. The result takes a box, which has an interval for each of the `given` nodes.
 * These may be of any kind, and count as smooth. Another variable has the present value of its input, if it has one.
 */
export function enclosure(roots: readonly Expression[], given: readonly Node[]): (box: readonly Interval[]) => Ranges {
  const slots = new Map<Expression, number>(given.map((node, index) => [node, index]));
  const bySignature = new Map<string, number>();
  const steps: { rule: Rule; operands: number[] }[] = [];
  const slotOf = (operand: Expression): number => {
    const known = slots.get(operand);
    if (known !== undefined) return known;
    const constant = exactly(operand as number);
    slots.set(operand, given.length + steps.length);
    return given.length + steps.push({ rule: () => constant, operands: [] }) - 1;
  };
  for (const node of inOrder(roots, (each) => given.includes(each))) {
    if (slots.has(node)) continue;
    const operands = node.operands.map(slotOf);
    // Equal terms share a slot, which shows (x - 1) * (x - 1) to be a square.
    const signature = signatureOf(node)?.concat(" of ", operands.join());
    const twin = signature === undefined ? undefined : bySignature.get(signature);
    const slot = twin ?? given.length + steps.push({ rule: ruleOf(node), operands }) - 1;
    slots.set(node, slot);
    if (signature !== undefined) bySignature.set(signature, slot);
  }
  return (box) => {
    const ranges = box.map(({ least, most }) => range(least, most));
    for (const { rule, operands } of steps) ranges.push(rule(operands.map((slot) => ranges[slot])));
    return (expression) =>
      typeof expression === "number" ? exactly(expression) : (ranges[slots.get(expression) ?? -1] ?? ANYTHING);
  };
}
