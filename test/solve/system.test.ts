// Several species in their steady state.
import { box, dg, evolveSystem, fem, fve, interval, rectangle, solve, solveSystem, tailored } from "covolume";
import { readProblem } from "covolume/io";
import { createSolver } from "covolume/worker";
import { expect, onTestFinished, test } from "vitest";
import { expectError, expectRelative, largestDifference } from "../support/checks.js";

// The sum is 1 - x, and the difference d solves d'' = 4 d.
const exchange = {
  a: { diffusion: 1, source: "2*(b - a)", boundary: { left: { value: 1 }, right: { value: 0 } } },
  b: { diffusion: 1, source: "2*(a - b)", boundary: { left: { value: 0 }, right: { value: 0 } } },
};
const EXACT = "(1 - x + sinh(2*(1 - x))/sinh(2))/2";

test.each([
  ["an interval", (cells: number) => interval({ cells }), fve(), 2],
  ["a rectangle", (cells: number) => rectangle({ cells: [cells, 2] }), fem({ degree: 2 }), 3],
  ["a box", (cells: number) => box({ cells: [cells, 1, 1] }), fve(), 2],
  ["discontinuous elements", (cells: number) => interval({ cells }), dg({ degree: 2 }), 3],
] as const)("two species that exchange converge on %s", (_, meshOf, scheme, order) => {
  const [coarse, fine] = [8, 16].map(
    (cells) => solveSystem({ mesh: meshOf(cells), scheme, species: exchange }).species,
  );
  expect(Math.log2(coarse.a.error(EXACT).l2 / fine.a.error(EXACT).l2)).toBeCloseTo(order, 0.5);
  const total = [fine.a, fine.b].reduce((sum, own) => sum + own.outflow("right"), 0);
  expectRelative(total, 1, 1e-10);
});

const burning = {
  mesh: rectangle({ cells: 8 }),
  parameters: { k: 30 },
  species: {
    fuel: { diffusion: "1 + oxygen", source: "-k*fuel*oxygen", boundary: { left: { value: 1 } } },
    oxygen: { diffusion: 2, source: "-2*k*fuel*oxygen", boundary: { right: { value: 1 } } },
  },
};

test("a nonlinear system converges as Newton's method does, to the state that it settles to", () => {
  const { species, report } = solveSystem(burning);
  expect(report.history?.length).toBeLessThanOrEqual(8);
  expectRelative(species.oxygen.outflow("right"), 2 * species.fuel.outflow("left"), 1e-9);
  const settled = evolveSystem({ ...burning, time: { end: 30 } }).species;
  expect(largestDifference(species.fuel.values, settled.fuel.values)).toBeLessThan(1e-5);
});

test("one species gives what solve does", () => {
  const mesh = rectangle({ cells: 6, shape: "triangle" });
  const own = { diffusion: "1 + u^2", source: "x", boundary: { left: { value: 1 }, top: { transfer: 2 } } };
  const { species } = solveSystem({ mesh, species: { heat: own } });
  expect(largestDifference(species.heat.values, solve({ mesh, ...own }).values)).toBeLessThan(1e-12);
});

test("a species that only fluxes fix has zero mean, and its data must balance", () => {
  const problem = (inflow: number) => ({
    mesh: interval({ cells: 8 }),
    species: {
      level: { diffusion: 1, source: "-driver", boundary: { left: { inflow } } },
      driver: { reaction: 1, source: 2 },
    },
  });
  expect(
    solveSystem({ ...problem(2), scheme: fem({ degree: 2 }) }).species.level.error("(1 - x)^2 - 1/3").max,
  ).toBeLessThan(1e-10);
  expectError(() => solveSystem(problem(3)), "unbalanced");
});

test("a problem file and a worker give the same", async () => {
  const { species } = solveSystem(burning);
  const file = readProblem(JSON.stringify({ ...burning, mesh: { rectangle: { cells: 8 } } }));
  const [outcome] = file.outcomes();
  expect(outcome.fields.oxygen.values).toEqual(species.oxygen.values);
  expect(outcome.totals("left").outflow).toEqual({ fuel: species.fuel.outflow("left"), oxygen: 0 });
  const solver = createSolver();
  onTestFinished(() => solver.dispose());
  const remote = await solver.solveSystem(burning);
  expect(remote.species.oxygen.values).toEqual(species.oxygen.values);
  expect(remote.species.fuel.outflow("left")).toBe(species.fuel.outflow("left"));
});

test("mistakes are named", () => {
  const mesh = interval({ cells: 4 });
  expectError(() => solveSystem({ mesh, species: {} }), "invalid-input", "at least one");
  expectError(
    () => solveSystem({ mesh, species: exchange, time: { end: 1 } } as never),
    "unknown-name",
    "evolveSystem",
  );
  expectError(() => solveSystem({ mesh, species: { a: { reaction: "c" } } }), "unknown-name", /^species\.a: /);
  expectError(() => solveSystem({ mesh, species: exchange, scheme: tailored() }), "unsupported");
});
