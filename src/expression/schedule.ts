// Orders the nodes of some effects into steps, computes equal nodes once, and gives each value a row.
import type { Effect } from "./effects.js";
import type { Input, Node } from "./graph.js";

export interface Step {
  readonly action: Node | Effect;
  readonly inputs: number[];
  /** -1 if the step gives no value. */
  readonly target: number;
}

export interface Schedule {
  readonly steps: Step[];
  /** How many of the first steps give the same for all items, and so need to be done only once in a run. */
  readonly uniformCount: number;
  readonly rowCount: number;
  /** The rows that hold one number throughout. */
  readonly constants: { row: number; value: number | Input }[];
}

/** Of the inputs, and of the node's own numbers. It is small enough to be a key that the engine does not box. */
function hashOf(node: Node, inputs: readonly number[]): number {
  let hash = node.kind === "operation" ? node.name.length : 0;
  for (let index = 0; index < inputs.length; index++)
    hash = Math.imul(hash ^ (hash >>> 15), 0x2c1b3c6d) + inputs[index];
  if (node.kind === "sum") {
    let mixed = node.bias;
    for (let index = 0; index < inputs.length; index++) mixed = 0.7 * mixed + node.weights[index];
    hash ^= 0x1000_0000 * mixed;
  } else if (node.kind === "lookup" || node.kind === "gather") hash ^= Math.imul(node.table.address, 0x297a2d39);
  return Math.imul(hash, 0x2c1b3c6d) >> 2;
}

function areEqual(one: readonly number[], other: readonly number[]): boolean {
  return one.length === other.length && one.every((number, index) => Object.is(number, other[index]));
}

/** Whether two nodes do the same to their operands. */
function actAlike(node: Node, other: Node): boolean {
  switch (node.kind) {
    case "sum":
      return other.kind === "sum" && Object.is(node.bias, other.bias) && areEqual(node.weights, other.weights);
    case "operation":
      return other.kind === "operation" && node.name === other.name;
    case "call":
      return other.kind === "call" && node.evaluate === other.evaluate;
    case "checked":
      return other.kind === "checked" && node.requirement === other.requirement;
    case "search":
    case "entry":
      return other.kind === node.kind && node.numbers === other.numbers;
    case "lookup":
    case "gather":
      return other.kind === node.kind && node.table.address === other.table.address && node.stride === other.stride;
    default:
      return other.kind === node.kind;
  }
}

/** The steps, with values numbered in the order in which they arise. */
function numberValues(effects: readonly Effect[]): Omit<Schedule, "uniformCount"> {
  const steps: Step[] = [];
  const constants: Schedule["constants"] = [];
  const values = new Map<Node | Input | number | "-0", number>();
  /** The last step with each hash, and for each step the one before it with the same. */
  const latest = new Map<number, number>();
  const earlier: number[] = [];
  let rowCount = 0;

  const constantOf = (value: number | Input): number => {
    // A map takes the two zeros for one key.
    const key = Object.is(value, -0) ? "-0" : value;
    if (!values.has(key)) {
      values.set(key, rowCount);
      constants.push({ row: rowCount++, value });
    }
    return values.get(key) as number;
  };
  const valueOf = (node: Node, inputs: number[]): number => {
    if (node.kind === "alias") return inputs[0];
    if (node.kind === "variable") {
      if (node.input) return constantOf(node.input);
      throw new Error(`The variable ${node.name} has no value.`);
    }
    if (node.kind === "operation" && node.name === "multiply" && inputs[0] > inputs[1]) inputs.reverse();
    const hash = hashOf(node, inputs);
    const last = latest.get(hash) ?? -1;
    let index = last;
    while (index >= 0 && !(areEqual(inputs, steps[index].inputs) && actAlike(node, steps[index].action as Node)))
      index = earlier[index];
    if (index < 0) {
      index = steps.push({ action: node, inputs, target: node.kind === "checked" ? -1 : rowCount++ }) - 1;
      earlier.push(last);
      latest.set(hash, index);
    }
    return node.kind === "checked" ? inputs[0] : steps[index].target;
  };

  for (const effect of effects) {
    // Graphs can be deeper than the call stack.
    const path: { action: Node | Effect; inputs: number[] }[] = [{ action: effect, inputs: [] }];
    for (;;) {
      const { action, inputs } = path[path.length - 1];
      if (inputs.length < action.operands.length) {
        const operand = action.operands[inputs.length];
        const known = typeof operand === "number" ? constantOf(operand) : values.get(operand);
        if (known === undefined) path.push({ action: operand as Node, inputs: [] });
        else inputs.push(known);
      } else if (path.length > 1) {
        const value = valueOf(action as Node, inputs);
        values.set(action as Node, value);
        path.pop();
        path[path.length - 1].inputs.push(value);
      } else {
        steps.push({ action, inputs, target: -1 });
        earlier.push(-1);
        break;
      }
    }
  }
  return { steps, constants, rowCount };
}

const ARITHMETIC = new Set<Node["kind"]>(["sum", "operation", "search", "entry"]);

/** A row is used again as soon as its value is dead, which keeps a program's rows in the first-level cache. */
export function schedule(effects: readonly Effect[]): Schedule {
  const values = numberValues(effects);
  const isUniform = new Uint8Array(values.rowCount);
  const rowOf = new Int32Array(values.rowCount);
  let rowCount = 0;
  const keep = (value: number): number => {
    isUniform[value] = 1;
    return (rowOf[value] = rowCount++);
  };
  const constants = values.constants.map(({ row, value }) => ({ row: keep(row), value }));

  const uniform: Step[] = [];
  const varying: Step[] = [];
  for (const step of values.steps) {
    const { action, inputs, target } = step;
    const isArithmetic = "kind" in action && ARITHMETIC.has(action.kind);
    if (isArithmetic && inputs.every((value) => isUniform[value]))
      uniform.push({ action, inputs: inputs.map((value) => rowOf[value]), target: keep(target) });
    else varying.push(step);
  }

  const lastUse = new Int32Array(values.rowCount);
  varying.forEach(({ inputs }, index) => {
    for (let place = 0; place < inputs.length; place++) lastUse[inputs[place]] = index;
  });
  const free: number[] = [];
  const steps = varying.map(({ action, inputs, target }, index) => {
    if (target >= 0) rowOf[target] = free.pop() ?? rowCount++;
    for (let place = 0; place < inputs.length; place++) {
      const value = inputs[place];
      inputs[place] = rowOf[value];
      if (lastUse[value] !== index || isUniform[value]) continue;
      free.push(rowOf[value]);
      lastUse[value] = -1;
    }
    return { action, inputs, target: target < 0 ? -1 : rowOf[target] };
  });
  return { steps: [...uniform, ...steps], uniformCount: uniform.length, rowCount, constants };
}
