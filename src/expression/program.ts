// Encodes effects for the block interpreter, and runs them.
import { type Doubles, withScope } from "../../bindings/blocks.js";
import { Block, Operation, runBlock } from "../../bindings/generated/kernels.js";
import type { Effect } from "./effects.js";
import type { Node } from "./graph.js";
import { operations } from "./operations.js";
import { schedule, type Step } from "./schedule.js";

/** Blocks between two reports of progress. */
const BLOCKS_PER_REPORT = 1024;

/** The numbers that a step reads from memory. */
function constantsOf({ action }: Step): readonly number[] {
  if (!("kind" in action)) return [];
  if (action.kind === "sum") return [action.bias, ...action.weights];
  return action.kind === "checked" ? [action.requirement.least, action.requirement.most] : [];
}

/** The operation and the words of an instruction. */
function encode(action: Node | Effect, target: number, inputs: number[], constants: number): [Operation, ...number[]] {
  if (!("kind" in action)) return [action.operation, ...action.words, ...inputs];
  switch (action.kind) {
    case "sum":
      return [Operation.Sum, target, constants, ...inputs];
    case "operation":
      return [operations[action.name].code, target, ...inputs];
    case "checked":
      return [Operation.Check, constants, inputs[0]];
    case "lookup":
    case "gather":
      return [
        Operation[action.kind === "lookup" ? "Lookup" : "Gather"],
        target,
        action.table.address,
        action.stride,
        inputs[0],
      ];
    case "item":
      return [Operation.Item, target];
    default:
      return [Operation.Pause];
  }
}

/** Does what the interpreter stopped for: calls a function at each item, or reports the value that failed a check. */
function serve({ action, inputs, target }: Step, rows: Doubles, lanes: number): void {
  const node = action as Node;
  let view = rows.view;
  const values = inputs.map(() => 0);
  for (let lane = 0; lane < lanes; lane++) {
    for (let index = 0; index < inputs.length; index++) values[index] = view[inputs[index] * Block.Lanes + lane];
    if (node.kind === "call") {
      const result = node.evaluate(values);
      // The function may itself have used the library, and so have grown the memory.
      if (view.length === 0) view = rows.view;
      view[target * Block.Lanes + lane] = result;
    } else if (node.kind === "checked") {
      const [value, ...point] = values;
      if (!(value >= node.requirement.least && value <= node.requirement.most))
        throw node.requirement.fail(value, point);
    }
  }
  const start = target * Block.Lanes;
  if (target >= 0) view.fill(view[start + lanes - 1], start + lanes, start + Block.Lanes);
}

/** Carries out the effects for each item in [0, count). `onProgress` hears how many are done. */
export function run(effects: readonly Effect[], count: number, onProgress?: (done: number) => void): void {
  if (count === 0) return;
  const { steps, rowCount, constants } = schedule(effects);
  withScope((scope) => {
    const rows = scope.rawDoubles(rowCount * Block.Lanes);
    const tables = steps.map(constantsOf);
    let tableAddress = scope.doubles(tables.flat()).address;
    const addressOf = (row: number): number => rows.address + 8 * Block.Lanes * row;
    const words: number[] = [];
    const stepAt = new Map<number, Step>();
    steps.forEach((step, index) => {
      const [operation, ...rest] = encode(
        step.action,
        addressOf(step.target),
        step.inputs.map(addressOf),
        tableAddress,
      );
      stepAt.set(words.length, step);
      words.push(operation, rest.length + 2, ...rest);
      tableAddress += 8 * tables[index].length;
    });
    const code = scope.ints(words);
    const view = rows.view;
    for (const { row, value } of constants) view.fill(value, row * Block.Lanes, (row + 1) * Block.Lanes);

    for (let first = 0, block = 1; first < count; first += Block.Lanes, block++) {
      const lanes = Math.min(Block.Lanes, count - first);
      let place = runBlock(code, words.length, 0, first, lanes);
      while (place >= 0) {
        serve(stepAt.get(place) as Step, rows, lanes);
        place = runBlock(code, words.length, place + words[place + 1], first, lanes);
      }
      if (block % BLOCKS_PER_REPORT === 0) onProgress?.(first + lanes);
    }
  });
}
