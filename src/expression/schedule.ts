// Orders the nodes of some effects into steps, computes equal nodes once, and gives each value a row.
import type { Effect } from "./effects.js";
import { type Expression, inOrder, type Node } from "./graph.js";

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
  readonly constants: { row: number; value: number }[];
}

function numberKey(value: number): string {
  return Object.is(value, -0) ? "-0" : String(value);
}

/** A text that is equal for nodes that do the same to their operands. */
function signature(node: Node, identify: (thing: object) => number): string {
  switch (node.kind) {
    case "sum":
      return `sum ${node.bias} ${node.weights.join()}`;
    case "operation":
      return node.name;
    case "call":
      return `call ${identify(node.evaluate)}`;
    case "checked":
      return `checked ${identify(node.requirement)}`;
    case "lookup":
    case "gather":
      return `${node.kind} ${node.table.address} ${node.stride}`;
    case "item":
      return node.kind;
    case "variable":
      throw new Error(`The variable ${node.name} has no value.`);
  }
}

/** The steps, with values numbered in the order in which they arise. */
function numberValues(effects: readonly Effect[]): Schedule {
  const steps: Step[] = [];
  const constants: Schedule["constants"] = [];
  const byKey = new Map<string, number>();
  const byNode = new Map<Node, number>();
  const identities = new Map<object, number>();
  const identify = (thing: object): number => identities.get(thing) ?? identities.set(thing, identities.size).size - 1;
  const valueOf = (operand: Expression): number => {
    if (typeof operand !== "number") return byNode.get(operand) as number;
    const key = numberKey(operand);
    if (!byKey.has(key)) {
      constants.push({ row: byKey.size, value: operand });
      byKey.set(key, byKey.size);
    }
    return byKey.get(key) as number;
  };
  const seen = new Set<Node>();
  for (const effect of effects) {
    for (const node of inOrder(effect.operands, seen)) {
      const inputs = node.operands.map(valueOf);
      if (node.kind === "operation" && node.name === "multiply") inputs.sort((a, b) => a - b);
      const key = `${signature(node, identify)}:${inputs.join()}`;
      if (!byKey.has(key)) {
        const target = node.kind === "checked" ? -1 : byKey.size;
        steps.push({ action: node, inputs, target });
        byKey.set(key, target < 0 ? inputs[0] : target);
      }
      byNode.set(node, byKey.get(key) as number);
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
    for (const value of new Set(inputs)) if (lastUse[value] === index) free.push(rowOf[value]);
    return { action, inputs: inputs.map((value) => rowOf[value]), target: target < 0 ? -1 : rowOf[target] };
  });
  return { steps, rowCount, constants };
}
