// A good conductor that floats in a poor one, at a level far from 0. Rounding in its rows must not act like a source.
import { evolve, fem, interval, type Problem, rectangle, solve } from "covolume";
import { expect, test } from "vitest";
import { expectError } from "../support/checks.js";

const square = rectangle({ cells: 60 }).withRegions({ core: "hypot(x - 0.5, y - 0.5) < 0.2" });
const line = interval({ cells: 1000 }).withRegions({ core: "abs(x - 0.5) < 0.2" });
const heated = (diffusion: number, level: number, more: Partial<Problem> = {}): Problem => ({
  mesh: square,
  diffusion: 1,
  regions: { core: { diffusion } },
  source: 1,
  boundary: { left: { value: level } },
  ...more,
});

test.each([
  [1e10, {}],
  [1e10, { scheme: fem({ degree: 2 }), solver: { method: "cg" } }],
  [1e6, { mesh: line }],
] as [number, Partial<Problem>][])("at a contrast of %d the level makes no difference (%#)", (contrast, more) => {
  const [cold, warm] = [0, 300].map((level) => solve(heated(contrast, level, more)));
  expect(warm.outflow("left")).toBeCloseTo(1, 6);
  expect(warm.integral() - 300).toBeCloseTo(cold.integral(), 6);
});

test("nor does it in time", () => {
  const u = evolve({ ...heated(1e10, 300), initial: 300, time: { end: 20, step: 1 } });
  expect(u.outflow("left")).toBeCloseTo(1, 5);
});

test("a contrast that leaves no digits is refused, also by an iteration", () => {
  expectError(() => solve(heated(1e13, 300, { solver: { method: "cg" } })), "singular", "decades");
});
