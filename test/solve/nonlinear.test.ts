import { converge, type CovolumeError, fem, fve, interval, type Problem, rectangle, solve } from "covolume";
import { expect, test } from "vitest";
import { heapUsage } from "../../bindings/heap.js";
import { expectError, expectRelative, largestDifference } from "../support/checks.js";
import { distorted } from "../support/meshes.js";

/** Files share a process, and those before may have left factorisations to the collector. */
const leftOver = heapUsage().allocated;

const clamped = { "*": { value: 0 } };
const bratu = (lambda: number, more: Partial<Problem> = {}) =>
  solve({
    mesh: interval({ cells: 100 }),
    scheme: fve({ degree: 2 }),
    diffusion: 1,
    source: `${lambda}*exp(u)`,
    boundary: clamped,
    ...more,
  });

/** u(1/2) = 2 log cosh(theta / 4) solves Bratu's problem for this lambda. */
const lambdaOf = (middle: number) => (4 * Math.acosh(Math.exp(middle / 2))) ** 2 / (2 * Math.exp(middle));

test("Bratu's problem converges below its fold, on either branch", () => {
  for (const lambda of [1, 3.5, 3.5138]) expectRelative(lambdaOf(bratu(lambda).at(0.5)), lambda, 1e-7);
  const upper = bratu(1, { initial: "16*x*(1 - x)" }).at(0.5);
  expect(upper).toBeGreaterThan(4);
  expectRelative(lambdaOf(upper), 1, 1e-6);
  expect(bratu(6.8, { mesh: rectangle({ cells: 16 }) }).at([0.5, 0.5])).toBeCloseTo(1.32, 2);
});

test("above the fold it fails, with the history of the residual", () => {
  for (const lambda of [3.515, 4, 100])
    expectError(() => bratu(lambda), "not-converged", /no solution.*residuals were 1\.0e\+0/);
  expectError(() => bratu(6.9, { mesh: rectangle({ cells: 16 }) }), "not-converged");
  let history: CovolumeError["history"];
  try {
    bratu(3.5, { solver: { maxNonlinearSteps: 3 } });
  } catch (error) {
    history = (error as CovolumeError).history;
  }
  expect(history).toHaveLength(4);
  expect(heapUsage().allocated).toBeLessThanOrEqual(leftOver);
});

const everything: Problem = {
  mesh: distorted(6, "mixed"),
  diffusion: [
    ["1 + u^2", "u/4"],
    [0, "2 + sin(u)"],
  ],
  velocity: ["u", "-u^2/2"],
  advection: ["cos(u)", "x*u"],
  reaction: "1 + u",
  source: "6 - exp(u)",
  boundary: {
    left: { value: "y" },
    right: { open: true },
    top: { transfer: "1 + u^2", ambient: "u/3" },
    bottom: { inflow: "2 - u^3" },
  },
};

test.each([fve(), fem({ degree: 2 }), fve({ mass: "interpolated" })])(
  "with u in every term, $label converges quadratically",
  (scheme) => {
    const history = solve({ ...everything, scheme }).report.history as number[];
    const late = history.findIndex((residual) => residual < 1e-2);
    expect(history[late + 2]).toBeLessThan(Math.max(1e-13, 30 * history[late + 1] ** 2));
    expect(history.length).toBeLessThanOrEqual(8);
  },
);

test("functions give what expressions give, also if they use u only in places", () => {
  const { values, report } = solve({
    ...everything,
    diffusion: [
      [({ u }) => 1 + u * u, (at) => at.u / 4],
      [0, ({ u }) => 2 + Math.sin(u)],
    ],
    advection: ["cos(u)", (at) => (at.x > 0.7 ? at.x * at.u : 0)],
    source: ({ u }) => 6 - Math.exp(u),
  });
  const expected = solve({ ...everything, advection: ["cos(u)", "x > 0.7 ? x*u : 0"] });
  expect(largestDifference(values, expected.values)).toBeLessThan(1e-10);
  expect(report.history?.length).toBe(expected.report.history?.length);
  expectError(
    () => solve({ ...everything, boundary: { left: { value: ({ u }) => u } } }),
    "unsupported",
    "boundary.left.value",
  );
});

test("a plate that only radiation cools", () => {
  const u = solve({
    mesh: interval({ x: [0, 0.1], cells: 10 }),
    diffusion: 20,
    boundary: { left: { inflow: 5000 }, right: { inflow: "5.67e-8*(300^4 - u^4)" } },
  });
  const surface = (5000 / 5.67e-8 + 300 ** 4) ** 0.25;
  expectRelative(u.at(0), surface + 25, 1e-10);
  expectRelative(u.outflow("right"), 5000, 1e-10);
});

test.each([
  ["exp(10*u)", 1, "log(1 + x*(exp(10) - 1))/10"],
  ["u", 1, "sqrt(x)"],
  ["1 + sqrt(abs(u))", 0, 0],
])("the diffusion %s, from a poor start", (diffusion, right, exact) => {
  const u = solve({
    mesh: interval({ cells: 200, grading: 1e5 }),
    diffusion,
    boundary: { left: { value: 0 }, right: { value: right } },
  });
  expect(u.error(exact).max).toBeLessThan(2e-3);
});

test("Picard steps take over where the Jacobian does not exist", () => {
  const u = solve({ mesh: interval({ cells: 50 }), diffusion: "1 + sqrt(u)", source: 40 / 3, boundary: clamped });
  // Kirchhoff's transform, u + 2/3 u^1.5, is 5/3 in the middle.
  expect(u.at(0.5)).toBeCloseTo(1, 2);
});

test("a nonlinear pure flux problem has zero mean", () => {
  const u = solve({ mesh: distorted(6, "triangle"), diffusion: "2 + u", source: "10*cos(pi*x)" });
  expect(u.integral()).toBeCloseTo(0, 12);
  expect([u.report.residual < 1e-10, u.report.warnings.length]).toEqual([true, 1]);
});

test("a large problem takes multigrid at each step, and a study derives its data", () => {
  expect(bratu(3, { mesh: rectangle({ cells: 230 }), scheme: fve() }).report.solver).toBe("cg+amg");
  const { rows } = converge(everything, { exact: "0.5 + x*y*sin(x)", levels: 3 }).series[0];
  expect(rows[2].orders.l2).toBeCloseTo(2, 1);
});

test("a coefficient that is wrong from the start is named", () => {
  expectError(
    () => solve({ mesh: interval({ cells: 4 }), diffusion: "u - 5", boundary: clamped }),
    "invalid-coefficient",
    /diffusion is -5.*initial/,
  );
});
