import { evolve, fittedFd, interval, march, solve, type TimeProblem } from "covolume";
import { expect, test } from "vitest";
import { expectAllRelative, largestDifference } from "../support/checks.js";
import { cached, reproduce } from "../support/papers.js";

type Correction = "none" | "source" | "full";
const clamped = { "*": { value: 0 } };
const sides = (left: string, right: string) => `(x < 0 ? ${left} : ${right})`;

const problemOf = (perUnit: number, correction: Correction, jump: string | number, diffusion = [1, 0.1]) => ({
  mesh: interval({ x: [-1, 1], cells: Math.round(2 * perUnit) }),
  scheme: fittedFd({ correction }),
  interfaces: [{ at: 0, jump }],
  layers: diffusion.map((each) => ({ diffusion: each })),
  boundary: clamped,
});

const parabolas = (perUnit: number, correction: Correction, lambda = -2.5) => ({
  ...problemOf(perUnit, correction, `${lambda}*uPlus*uMinus`, [2, 1]),
  source: 1,
});
const parabolasWith = (B: number) => sides(`-(x + 1)^2/4 + ${B}*(x + 1)`, `-(x - 1)^2/2 + ${2 * B - 2}*(x - 1)`);

function givenJump(perUnit: number, time: Partial<TimeProblem["time"]>) {
  const exactAt = (t: string) =>
    sides(`exp(${t})*sin(pi*x) - 2.5/11*(x + 1)`, `10*exp(${t})*sin(pi*x) - 25/11*(x - 1)`);
  const source = `(${sides("1", "10")} + pi^2)*exp(t)*sin(pi*x)`;
  const u = evolve({ ...problemOf(perUnit, "none", 2.5), source, initial: exactAt("0"), time: { end: 1, ...time } });
  return (lag: number) => u.error(exactAt(`t - ${lag}`)).max;
}

const electrode = cached((size: number) => {
  const slope = (Math.sqrt(35) - 5) / 10;
  const steady = sides(`${slope}*(x + 1)`, `1 + ${10 * slope}*(x - 1)`);
  const boundary = { left: { value: "t > 0.2 + 1e-9 && t < 2 - 1e-9 ? 0.5 : 0" }, right: { value: 1 } };
  const distances = [];
  for (const u of march({
    ...problemOf(1 / size, "none", "-uPlus*uMinus"),
    boundary,
    initial: steady,
    solver: { nonlinearTolerance: 1e-15 },
    time: { end: 36, step: size, theta: 1 },
  }))
    if ([3.6, 12, 24, 36].some((time) => Math.abs(u.time - time) < 1e-6)) distances.push(u.error(steady).max);
  return distances;
});

function decaying(size: number) {
  const exact = sides("exp(-t)*sin(pi*x) + x + 1", "0.5 + 10*(pi*exp(-t) + 1)*(x - x^2)");
  const source = sides("(pi^2 - 1)*exp(-t)*sin(pi*x)", "10*pi*exp(-t)*(x^2 - x + 0.2) + 2");
  const u = evolve({
    ...problemOf(1 / size, "source", "-uPlus*uMinus"),
    source,
    initial: exact,
    boundary: { left: { value: 0 }, right: { value: 0.5 } },
    time: { end: 2, step: size ** 2, theta: 1 },
  });
  return [u.error(exact).max, Math.abs(u.at(0, { side: "plus" }) - u.at(0, { side: "minus" }) + 0.5)];
}

const TABLES: Record<string, (key: number) => number[]> = {
  T1: (perUnit) => [solve(problemOf(perUnit, "none", 1)).error(sides("-(x + 1)/11", "(1 - x)/1.1")).max],
  T2: (perUnit) => [
    solve({ ...problemOf(perUnit, "none", 1.1), source: "0.1*sin(pi*x)" }).error(
      sides("0.1*sin(pi*x)/pi^2 - 0.1*(x + 1)", "sin(pi*x)/pi^2 - (x - 1)"),
    ).max,
  ],
  // The paper's maximum takes the left trace only.
  T3(perUnit) {
    const u = solve(parabolas(perUnit, "none"));
    const exact = solve(parabolas(perUnit, "source"));
    return [largestDifference(u.values.subarray(0, -1), exact.values.subarray(0, -1))];
  },
  T4: (perUnit) => [solve(parabolas(perUnit, "source")).error(parabolasWith(0.65)).max],
  // The paper compares with the exact solution of the step before.
  T5: (perUnit) => [givenJump(perUnit, { step: perUnit ** -2, theta: 1 })(perUnit ** -2)],
  T6: (size) => electrode(size).slice(0, 2),
  T7: (size) => electrode(size).slice(2),
  T8: decaying,
};

reproduce("nonlinear-jump", (table) => ({
  keys: 1,
  isCoarse: (key: number) => (key < 1 ? key >= (table === "T8" ? 0.06 : 0.025) : key <= 16),
  compute: TABLES[table],
}));

test("Crank-Nicolson has order 2", () => {
  expectAllRelative(
    [8, 16].map((perUnit) => givenJump(perUnit, { step: 1 / perUnit, theta: 0.5 })(0)),
    [1.60201e-1, 4.01116e-2],
    1e-3,
  );
});

test("a jump that varies in time converges", () => {
  const m = "(1/2 + sin(3*t)/4)";
  const exact = sides(`${m}*(1 + x)`, `${m}/(1 + ${m}) + 10*${m}*x`);
  const source = `0.75*cos(3*t)*(${sides("1 + x", `1/(1 + ${m})^2 + 10*x`)})`;
  const errorOf = (perUnit: number) =>
    evolve({
      ...problemOf(perUnit, "none", "-uPlus*uMinus"),
      source,
      initial: exact,
      boundary: { "*": { value: exact } },
      time: { end: 1, step: perUnit ** -2, theta: 1 },
    }).error(exact).max;
  expectAllRelative([8, 16].map(errorOf), [5.158e-2, 1.303e-2]);
});

test.each([-2.5, 3, 100, 1e-9])("for lambda = %d both roots are found, and the physical one is chosen", (lambda) => {
  const problem = parabolas(4, "full", lambda);
  const u = solve(problem);
  expect(Math.min(...u.values)).toBeGreaterThanOrEqual(0);
  expect(u.report.jumps).toHaveLength(2);
  for (const jump of u.report.jumps?.filter((each) => Math.abs(each) < 1e6) ?? []) {
    const root = solve({ ...problem, interfaces: [{ ...problem.interfaces[0], initialJump: 1.1 * jump }] });
    expect(jump).toBeCloseTo(lambda * root.at(0, { side: "minus" }) * root.at(0, { side: "plus" }), 11);
    expect(root.error(parabolasWith((1.75 - jump) / 3)).max).toBeLessThan(1e-12);
  }
});
