import { converge, fem, fve, interval, type Problem, rectangle } from "covolume";
import { expect, test } from "vitest";
import { expectError, expectRelative } from "../support/checks.js";

const exact = "exp(a*x)*cos(2*y)";
const general: Problem = {
  mesh: rectangle({ cells: 6, shape: "triangle" }).withRegions({ west: "x < 0.5" }),
  parameters: { a: 0.7 },
  diffusion: [
    ["2 + x", "y/2"],
    [0.1, "1 + y^2"],
  ],
  velocity: ["1 + y", "x*y"],
  advection: [0.5, "x"],
  regions: { west: { reaction: "3 + x" } },
};

test.each([
  ["no conditions", {}],
  [
    "every kind of condition",
    { boundary: { left: { value: 9 }, right: { open: true }, top: { transfer: "2 + x", ambient: 9 } } },
  ],
  ["fluxes only", { velocity: [0, 0], advection: [0, 0], regions: {}, boundary: { "*": { inflow: 0 } } }],
] as [string, object][])("the data are derived from the exact solution, with %s", (_, change) => {
  const { series, reference } = converge(
    { ...general, ...change },
    { exact, schemes: [fve(), fem({ quadrature: 4 })] },
  );
  expect([reference, ...series.map(({ name }) => name)]).toEqual(["exact", "fve", "fem, quadrature 4"]);
  for (const { rows } of series) {
    expect(rows.map(({ cells }) => cells)).toEqual([72, 288, 1152, 4608]);
    expect(rows[3].orders).toMatchObject({ l2: expect.closeTo(2, 1), h1: expect.closeTo(1, 1) });
  }
});

test("without it, levels are compared", () => {
  const { series, reference } = converge(
    { mesh: interval({ cells: 4 }), diffusion: 1, source: 2, boundary: { "*": { value: 0 } } },
    { levels: 3 },
  );
  expect([reference, series[0].rows.length]).toEqual(["finer", 2]);
  // The solutions interpolate x (1 - x), so they differ by hats of height h^2 / 4.
  expectRelative(series[0].rows[0].errors.l2, 1 / 64 / Math.sqrt(3), 1e-10);
  expect(series[0].rows[1].orders.h1).toBeCloseTo(1, 10);
});

test("rounding has no order, and a source that is replaced is mentioned", () => {
  const { series, warnings } = converge(
    { mesh: rectangle({ cells: 3 }), diffusion: 1, source: 5 },
    { exact: "1 + x", levels: 2 },
  );
  expect([series[0].rows[1].orders, warnings[0].code]).toEqual([{}, "source-replaced"]);
  expectError(() => converge({ ...general, diffusion: () => 1 }, { exact }), "unsupported", "not functions");
  expectError(() => converge(general, { levels: 20 }), "out-of-memory", "20 levels");
});
