// Encodes effects for the block interpreter, and runs them.
import { type Doubles, type Ints, type Scope, withScope } from "../../bindings/blocks.js";
import { Block, Operation, runBlock } from "../../bindings/generated/kernels.js";
import type { Effect } from "./effects.js";
import type { Node } from "./graph.js";
import { operations } from "./operations.js";
import { remembered } from "./remembered.js";
import { schedule, type Step } from "./schedule.js";

/** Blocks between two reports of progress. */
const BLOCKS_PER_REPORT = 1024;

/** Of an instruction, besides its inputs. */
const MOST_FIXED_WORDS = 8;

/** The operation of an instruction, and the words before its inputs. `constants` is where it reads its numbers. */
function encode(
  scope: Scope,
  action: Node | Effect,
  target: number,
  constants: number,
  resident: (numbers: Float64Array) => Doubles,
): [Operation, ...number[]] {
  if (!("kind" in action)) return [action.operation, ...action.words, ...(action.buffers?.(scope) ?? [])];
  switch (action.kind) {
    case "sum":
      return [Operation.Sum, target, constants];
    case "operation":
      return [operations[action.name].code, target];
    case "checked":
      return [Operation.Check, constants];
    case "lookup":
    case "gather":
      return [Operation[action.kind === "lookup" ? "Lookup" : "Gather"], target, action.table.address, action.stride];
    case "search":
      return [Operation.Search, target, resident(action.numbers).address, action.numbers.length];
    case "entry":
      return [Operation.Entry, target, resident(action.numbers).address, action.numbers.length];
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

/** Carries out some effects for each item in [0, count). `onProgress` hears how many are done. */
export type Program = (count: number, onProgress?: (done: number) => void) => void;

/** A program, as the interpreter takes it. */
export interface Assembled {
  readonly code: Ints;
  readonly length: number;
  /** Whether it has to stop for JavaScript functions. */
  readonly hasCalls: boolean;
  /** Reads the inputs, and computes what is the same for all items. */
  prepare(): void;
  /** Runs the block that starts at item `first`. */
  runAt(first: number, count: number): void;
}

export function assemble(scope: Scope, effects: readonly Effect[]): Assembled {
  const { steps, uniformCount, rowCount, constants } = schedule(effects);
  const rows = scope.rawDoubles(rowCount * Block.Lanes);
  const numberTable = scope.rawDoubles(steps.reduce((sum, { inputs }) => sum + inputs.length + 1, 0));
  const numbers = new Float64Array(numberTable.length);
  const words = new Int32Array(steps.reduce((sum, { inputs }) => sum + MOST_FIXED_WORDS + inputs.length, 0));
  const start = rows.address;
  const numberStart = numberTable.address;
  const addressOf = (row: number): number => start + 8 * Block.Lanes * row;
  const pauses = new Map<number, { step: Step; next: number }>();
  const resident = remembered((table: Float64Array) => scope.doubles(table));
  let end = 0;
  let preamble = 0;
  let used = 0;
  steps.forEach((step, order) => {
    const { action, target, inputs } = step;
    const [operation, ...fixed] = encode(scope, action, addressOf(target), numberStart + 8 * used, resident);
    const place = end;
    end += 2;
    for (const word of fixed) words[end++] = word;
    const count = operation === Operation.Pause ? 0 : operation === Operation.Check ? 1 : inputs.length;
    for (let index = 0; index < count; index++) words[end++] = start + 8 * Block.Lanes * inputs[index];
    words[place] = operation;
    words[place + 1] = end - place;
    if (order < uniformCount) preamble = end;
    if (operation === Operation.Pause || operation === Operation.Check)
      pauses.set(place - preamble, { step, next: end - preamble });
    if (!("kind" in action) || (action.kind !== "sum" && action.kind !== "checked")) return;
    const rest = action.kind === "sum" ? action.weights : [action.requirement.most];
    numbers[used] = action.kind === "sum" ? action.bias : action.requirement.least;
    numbers.set(rest, used + 1);
    used += rest.length + 1;
  });
  numberTable.view.set(numbers);
  const whole = scope.ints(words.subarray(0, end));
  const code = whole.part(preamble);
  const length = end - preamble;
  const fill = (view: Float64Array, row: number, value: number): void =>
    void view.fill(value, row * Block.Lanes, (row + 1) * Block.Lanes);
  const rowView = rows.view;
  for (const { row, value } of constants) if (typeof value === "number") fill(rowView, row, value);
  const inputs = constants.flatMap(({ row, value }) => (typeof value === "number" ? [] : { row, input: value }));

  return {
    code,
    length,
    hasCalls: [...pauses.values()].some(({ step }) => (step.action as Node).kind === "call"),
    prepare() {
      const { view } = rows;
      for (const { row, input } of inputs) fill(view, row, input.read());
      if (preamble > 0) runBlock(whole, preamble, 0, 0, Block.Lanes);
    },
    runAt(first, count) {
      const lanes = Math.min(Block.Lanes, count - first);
      for (let pause = pauses.get(runBlock(code, length, 0, first, lanes)); pause;) {
        serve(pause.step, rows, lanes);
        pause = pauses.get(runBlock(code, length, pause.next, first, lanes));
      }
    },
  };
}

/** Where there are threads: runs a program on them, and says whether it did. */
export const sharedPrograms: {
  run?(scope: Scope, effects: readonly Effect[], own: Assembled, ...call: Parameters<Program>): boolean;
} = {};

/**
 * A program that can run for as long as `scope` and the tables of the effects last. With `mayBeShared`, the effects only
 * add to tables that they do not read.
 */
export function compile(scope: Scope, effects: readonly Effect[], mayBeShared = false): Program {
  const own = assemble(scope, effects);
  return (count, onProgress) => {
    if (mayBeShared && sharedPrograms.run?.(scope, effects, own, count, onProgress)) return;
    own.prepare();
    for (let first = 0, block = 1; first < count; first += Block.Lanes, block++) {
      own.runAt(first, count);
      if (block % BLOCKS_PER_REPORT === 0) onProgress?.(Math.min(count, first + Block.Lanes));
    }
  };
}

/** Compiles the effects and runs them once. */
export function run(effects: readonly Effect[], count: number, onProgress?: (done: number) => void): void {
  if (count > 0) withScope((scope) => compile(scope, effects)(count, onProgress));
}
