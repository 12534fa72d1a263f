// Orders the nodes of some effects into steps, computes equal nodes once, and gives each value a row.
import type { Effect } from "./effects.js";
import { type Clock, type Expression, inOrder, type Node } from "./graph.js";

export interface Step {
  readonly action: Node | Effect;
  readonly inputs: number[];
  /** -1 if the step gives no value. */
  readonly target: number;
}

export interface Schedule {
  readonly steps: Step[];
  readonly rowCount: number;
  /** The rows that hold one number throughout. */
  readonly constants: { row: number; value: number | Clock }[];
}

/** What a node does to its operands, as numbers that are equal if that is. */
function signature(node: Node, identify: (thing: unknown) => number): number[] {
  switch (node.kind) {
    case "sum":
      return [0, node.bias, ...node.weights];
    case "operation":
      return [1, identify(node.name)];
    case "call":
      return [2, identify(node.evaluate)];
    case "checked":
      return [3, identify(node.requirement)];
    case "lookup":
    case "gather":
      return [4, identify(node.kind), node.table.address, node.stride];
    case "item":
      return [5];
    case "variable":
      throw new Error(`The variable ${node.name} has no value.`);
  }
}

const double = new Float64Array(1);
const halves = new Int32Array(double.buffer);

/** Values by lists of numbers. */
class Dictionary {
  size = 0;
  readonly #buckets = new Map<number, { key: number[]; value: number }[]>();

  /** The value of a key. A new one gets what `create` returns. */
  get(key: number[], create: () => number): number {
    let hash = 0;
    for (const number of key) {
      double[0] = number;
      hash =
        Math.imul(hash ^ (hash >>> 15) ^ halves[0], 0x2c1b3c6d) + Math.imul(halves[1] ^ (halves[1] >>> 16), 0x297a2d39);
    }
    const bucket = this.#buckets.get(hash >> 2) ?? [];
    const known = bucket.find(
      (entry) => entry.key.length === key.length && key.every((number, k) => Object.is(number, entry.key[k])),
    );
    if (known) return known.value;
    const value = create();
    this.#buckets.set(hash >> 2, [...bucket, { key, value }]);
    this.size++;
    return value;
  }
}

/** The steps, with values numbered in the order in which they arise. */
function numberValues(effects: readonly Effect[]): Schedule {
  const steps: Step[] = [];
  const constants: Schedule["constants"] = [];
  const byKey = new Dictionary();
  const byNode = new Map<Node, number>();
  const identities = new Map<unknown, number>();
  const identify = (thing: unknown): number => identities.get(thing) ?? identities.set(thing, identities.size).size - 1;
  const constantOf = (key: number[], value: number | Clock): number =>
    byKey.get(key, () => {
      constants.push({ row: byKey.size, value });
      return byKey.size;
    });
  const valueOf = (operand: Expression): number =>
    typeof operand === "number" ? constantOf([-1, operand], operand) : (byNode.get(operand) as number);
  const seen = new Set<Node>();
  for (const effect of effects) {
    for (const node of inOrder(effect.operands, seen)) {
      if (node.kind === "variable" && node.clock) {
        byNode.set(node, constantOf([-2, identify(node.clock)], node.clock));
        continue;
      }
      const inputs = node.operands.map(valueOf);
      if (node.kind === "operation" && node.name === "multiply") inputs.sort((a, b) => a - b);
      const value = byKey.get(signature(node, identify).concat(inputs), () => {
        const target = node.kind === "checked" ? -1 : byKey.size;
        steps.push({ action: node, inputs, target });
        return target < 0 ? inputs[0] : target;
      });
      byNode.set(node, value);
    }
    steps.push({ action: effect, inputs: effect.operands.map(valueOf), target: -1 });
  }
  return { steps, constants, rowCount: byKey.size };
}

/** A row is used again as soon as its value is dead, which keeps a program's rows in the first-level cache. */
export function schedule(effects: readonly Effect[]): Schedule {
  const values = numberValues(effects);
  const lastUse = new Int32Array(values.rowCount);
  values.steps.forEach(({ inputs }, index) => inputs.forEach((value) => (lastUse[value] = index)));
  const rowOf = new Int32Array(values.rowCount);
  let rowCount = 0;
  const constants = values.constants.map(({ row, value }) => {
    lastUse[row] = -1;
    return { row: (rowOf[row] = rowCount++), value };
  });
  const free: number[] = [];
  const steps = values.steps.map(({ action, inputs, target }, index) => {
    if (target >= 0) rowOf[target] = free.pop() ?? rowCount++;
    for (const value of inputs) {
      if (lastUse[value] !== index) continue;
      free.push(rowOf[value]);
      lastUse[value] = -1;
    }
    return { action, inputs: inputs.map((value) => rowOf[value]), target: target < 0 ? -1 : rowOf[target] };
  });
  return { steps, rowCount, constants };
}
