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

export class Poles {
  readonly #passes: { program: Program; count: number; table: Doubles }[];

  constructor({ scope }: DofMap, terms: readonly Term[]) {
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
    return this.#passes.length === 0;
  }

  /** At the present state: in turn, the bits of the denominators that are positive, and of those that are negative. */
  signs(): Float64Array[] {
    return this.#passes.map(({ program, count, table }) => (program(count), table.copy()));
  }
}

export function isCrossing(before: readonly Float64Array[], after: readonly Float64Array[]): boolean {
  return before.some((masks, pass) => masks.some((mask, index) => (mask & after[pass][index ^ 1]) !== 0));
}
