import fc from "fast-check";
import { expect, test } from "vitest";
import { evaluateAt } from "../../src/expression/coefficient.js";
import { functions } from "../../src/expression/functions.js";
import { Clock, multiply, type Node, substitute, variable } from "../../src/expression/graph.js";
import { enclosure, type Range, Regularity } from "../../src/expression/interval.js";
import { parse } from "../../src/expression/parse.js";

const axes = [variable("x"), variable("y")];
const parsed = (text: string) => parse(text, new Map(Object.entries({ x: axes[0], y: axes[1] })), "it");

function rangeOf(text: string, ...box: number[][]): Range {
  const root = parsed(text);
  return enclosure([root], axes.slice(0, box.length))(box.map(([least, most]) => ({ least, most })))(root);
}

const calls = [...functions].map(([name, { arity }]) => `${name}(${arity === 1 ? "x" : "x, y"})`);
const others = ["x*y", "x/y", "x - 2*y", "x^2", "x^-3", "x^17", "x^-18", "x^0.3", "x^-0.3", "x < y", "x <= y"];

test.each([...calls, ...others, "x == y", "x != y", "x ? y : 3", "x < 0 ? y : sqrt(x)"])(
  "the range of %s holds what the interpreter computes",
  (text) => {
    const end = fc.integer({ min: -32, max: 32 }).map((eighths) => eighths / 8);
    const side = fc.tuple(end, end).map((ends) => ends.sort((a, b) => a - b));
    const at = ([x, y]: readonly (number | Node)[]) => substitute(parsed(text), { x, y });
    const property = fc.property(side, side, (...box) => {
      const { least, most, regularity } = rangeOf(text, ...box);
      const [xs, ys] = box.map(([from, to]) => [0, 1, 2, 3, 4].map((step) => from + (step * (to - from)) / 4));
      const values = evaluateAt({ at }, Float64Array.from(xs.flatMap((x) => ys.flatMap((y) => [x, y]))), 2);
      return values.every((value) => {
        const slack = 1e-12 * Math.abs(value) + 1e-15;
        if (!Number.isFinite(value)) return regularity === Regularity.unknown;
        return value >= least - slack && value <= most + slack;
      });
    });
    fc.assert(property, { seed: 1, numRuns: 60 });
  },
);

test.each([
  ["(x - 1)*(x - 1)", [0, 3], 0, 4, "smooth"],
  ["1/(1 + exp(1000*x))", [-1, 1], 0, 1, "smooth"],
  ["1/x", [0, 2], 0.5, Infinity, "unknown"],
  ["sqrt(x)", [0, 4], 0, 2, "continuous"],
  ["sqrt(x)", [-1, 4], 0, 2, "unknown"],
  ["abs(x)", [-1, 2], 0, 2, "continuous"],
  ["max(x, 0)", [-1, 2], 0, 2, "continuous"],
  ["max(abs(x), 3)", [-1, 2], 3, 3, "smooth"],
  ["floor(x)", [0.5, 1], 0, 1, "defined"],
  ["x < 1 ? 5 : 7", [0, 2], 5, 7, "defined"],
  ["x < 1 ? x : log(x - 1)", [0, 0.5], 0, 0.5, "smooth"],
  ["sin(x)", [-Infinity, Infinity], -1, 1, "smooth"],
  ["tan(x)", [1, 2], -Infinity, Infinity, "unknown"],
] as const)("%s on %j", (text, side, least, most, regularity) => {
  expect(rangeOf(text, [...side])).toEqual({ least, most, regularity: Regularity[regularity] });
});

test("a function can be anything, and an input has its present value", () => {
  const call: Node = { kind: "call", evaluate: () => 1, operands: axes };
  const clock = new Clock(2);
  const scaled = multiply(variable("t", clock), axes[0]);
  const rangesOn = enclosure([call, scaled], [axes[0]]);
  clock.now = 3;
  const ranges = rangesOn([{ least: 1, most: 2 }]);
  expect(ranges(call)).toEqual({ least: -Infinity, most: Infinity, regularity: Regularity.unknown });
  expect(ranges(scaled)).toMatchObject({ least: 3, most: 6 });
});
