// The poles of the coefficients, which no step of Newton's method may cross: a root beyond one solves another problem.
import type { Doubles } from "../../bindings/blocks.js";
import { store } from "../expression/effects.js";
import { apply, dot, type Expression, inOrder, item, multiply, type Node, select } from "../expression/graph.js";
import { enclosure } from "../expression/interval.js";
import { compile, type Program } from "../expression/program.js";
import type { DofMap } from "./dof-map.js";
import type { Term } from "./items.js";

/** So many signs are packed into one number. */
const BITS = 30;

/** The parts of a denominator that change their sign where it vanishes. */
function factorsOf(value: Expression): Expression[] {
  if (typeof value === "number") return [];
  if (value.kind === "sum" && value.operands.length === 1 && value.bias === 0) return factorsOf(value.operands[0]);
  if (value.kind !== "operation") return [value];
  if (value.name === "multiply") return [...new Set(value.operands)].flatMap(factorsOf);
  return ["abs", "sqrt", "cbrt", "power", "divide"].includes(value.name) ? factorsOf(value.operands[0]) : [value];
}

function denominatorOf(node: Node): Expression | undefined {
  if (node.kind !== "operation") return undefined;
  const [a, b] = node.operands;
  if (node.name === "power") return typeof b === "number" && b < 0 ? a : undefined;
  return node.name === "divide" ? b : node.name === "tan" ? apply("cos", a) : undefined;
}

/** Each is a factor of a denominator where its branch is taken, and otherwise 0. Those of one sign are left out. */
function witnessesOf({ form }: Term): Expression[] {
  const { coefficients } = form;
  const nodes = inOrder(coefficients, (node) => node.kind === "alias");
  const factors = new Map(nodes.map((node) => [node, factorsOf(denominatorOf(node) ?? 0)]));
  const all = [...factors.values()].flat();
  if (all.length === 0) return [];
  const rangeOf = enclosure(all, [])([]);
  const isTaken = new Map<Expression, Expression>(coefficients.map((root) => [root, 1]));
  return nodes.toReversed().flatMap((node) => {
    const own = isTaken.get(node) ?? 0;
    const isChoice = node.kind === "operation" && node.name === "select";
    node.operands.forEach((operand, index) => {
      const here = isChoice && index > 0 ? select(node.operands[0], index === 1 ? own : 0, index === 1 ? 0 : own) : own;
      const known = isTaken.get(operand);
      isTaken.set(operand, known === 1 || here === 1 ? 1 : known === undefined ? here : apply("max", known, here));
    });
    const mayVanish = (factor: Expression): boolean => rangeOf(factor).least < 0 && rangeOf(factor).most > 0;
    const kept = (factors.get(node) ?? []).filter((factor) => mayVanish(factor) && form.dependsOnUnknowns([factor]));
    return kept.map((factor) => multiply(own, factor));
  });
}

const SAMPLES = 12;
const ZOOMS = 12;

/** Whether a function of [0, 1] grows beyond bounds, as seen by zooming in on where it turns most sharply. */
function isUnbounded(valueAt: (share: number) => number): boolean {
  let from = 0;
  let width = 1 / SAMPLES;
  let first = NaN;
  for (let zoom = 0; zoom < ZOOMS; zoom++) {
    const values = Array.from({ length: SAMPLES + 1 }, (_, k) => valueAt(from + k * width));
    if (zoom === 0) first = Math.max(...values.map(Math.abs));
    if (values.some((value) => Math.abs(value) > 1e4 * first || Math.abs(value) === Infinity)) return true;
    const turns = values.map((value, k) =>
      (value - values[k - 1]) * (value - values[k + 1]) > 0 ? Math.abs(2 * value - values[k - 1] - values[k + 1]) : 0,
    );
    const sharpest = turns.indexOf(Math.max(...turns));
    if (sharpest <= 0) return false;
    from += (sharpest - 1) * width;
    width *= 2 / SAMPLES;
  }
  return false;
}

export class Poles {
  readonly #passes: { program: Program; count: number; table: Doubles }[];

  /** For each function of the unknowns, one of its calls in a term, with the table of that call's operands by item. */
  readonly #calls: { program: Program; count: number; table: Doubles; evaluate(inputs: number[]): number }[];

  /** Functions are costly to look into, and are left out unless `hasCalls`. */
  constructor({ scope }: DofMap, terms: readonly Term[], hasCalls = true) {
    this.#calls = terms.flatMap(({ form, count }) => {
      const nodes = hasCalls && !form.isLinear ? inOrder(form.coefficients) : [];
      const calls = nodes.flatMap((node) => (node.kind === "call" && form.dependsOnUnknowns([node]) ? [node] : []));
      return Array.from(
        new Map(calls.map(({ evaluate, operands }) => [evaluate, operands])),
        ([evaluate, operands]) => {
          const table = scope.rawDoubles(operands.length * count);
          const effects = operands.map((operand, index) => store(table, item, operand, operands.length, index));
          return { program: compile(scope, effects), count, table, evaluate };
        },
      );
    });
    this.#passes = terms.flatMap((term) => {
      const witnesses = term.form.isLinear ? [] : witnessesOf(term);
      if (witnesses.length === 0) return [];
      const masks = Array.from({ length: Math.ceil(witnesses.length / BITS) }, (_, word) => {
        const own = witnesses.slice(BITS * word, BITS * (word + 1));
        const bits = own.map((_witness, bit) => 2 ** bit);
        return [own.map((each) => apply("less", 0, each)), own.map((each) => apply("less", each, 0))].map((signs) =>
          dot(bits, signs),
        );
      }).flat();
      const table = scope.rawDoubles(masks.length * term.count);
      const effects = masks.map((mask, index) => store(table, item, mask, masks.length, index));
      return [{ program: compile(scope, effects), count: term.count, table }];
    });
  }

  get isEmpty(): boolean {
    return this.#passes.length + this.#calls.length === 0;
  }

  /** At the present state, what the functions are called with. */
  operands(): Float64Array[] {
    return this.#calls.map(({ program, count, table }) => (program(count), table.copy()));
  }

  /** Whether a function has a pole between two lists of operands, at the items where an operand ends least or greatest. */
  hasPoleBetween(before: readonly Float64Array[], after: readonly Float64Array[]): boolean {
    return this.#calls.some(({ count, evaluate }, call) => {
      const width = after[call].length / count;
      const extremes = new Array<number>(2 * width).fill(0);
      after[call].forEach((value, entry, all) => {
        const operand = entry % width;
        if (value < all[width * extremes[2 * operand] + operand]) extremes[2 * operand] = (entry - operand) / width;
        if (value > all[width * extremes[2 * operand + 1] + operand])
          extremes[2 * operand + 1] = (entry - operand) / width;
      });
      return [...new Set(extremes)].some((own) => {
        const [from, to] = [before, after].map((all) => [...all[call].subarray(width * own, width * (own + 1))]);
        return isUnbounded((share) => evaluate(from.map((value, operand) => value + share * (to[operand] - value))));
      });
    });
  }

  /** At the present state: in turn, the bits of the denominators that are positive, and of those that are negative. */
  signs(): Float64Array[] {
    return this.#passes.map(({ program, count, table }) => (program(count), table.copy()));
  }
}

export function isCrossing(before: readonly Float64Array[], after: readonly Float64Array[]): boolean {
  return before.some((masks, pass) => masks.some((mask, index) => (mask & after[pass][index ^ 1]) !== 0));
}
