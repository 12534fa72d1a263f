import { box, interval, rectangle, solveModes } from "covolume";
import { readProblem } from "covolume/io";
import { fromTriplets, sparseEigen } from "covolume/linalg";
import { createSolver } from "covolume/worker";
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { expectAllRelative, expectError, expectRelative, largestDifference } from "../support/checks.js";

/** Three separate rings of 40 springs, less `offset` on the diagonal. */
function rings(offset: number) {
  const own = [...Array(120).keys()];
  const next = own.map((row) => row - (row % 40) + ((row + 1) % 40));
  const values = [...own.map(() => 2 - offset), ...[...own, ...own].map(() => -1)];
  const exact = own.map((k) => 2 - offset - 2 * Math.cos((Math.PI * k) / 20)).sort((a, b) => a - b);
  return {
    matrix: fromTriplets({ rows: [...own, ...own, ...next], columns: [...own, ...next, ...own], values }),
    exact,
  };
}

test.each([0, 1])("sparseEigen finds every copy of an eigenvalue, with the offset %i", (offset) => {
  const { matrix, exact } = rings(offset);
  const { values, vectors } = sparseEigen(matrix, { count: 11 });
  expect(largestDifference(values, exact.slice(0, 11))).toBeLessThan(1e-12);
  vectors.forEach((one, i) =>
    vectors.forEach((other, j) =>
      expect(one.reduce((sum, entry, k) => sum + entry * other[k], 0)).toBeCloseTo(Number(i === j), 10),
    ),
  );
  expect(
    largestDifference(sparseEigen(matrix, { count: 6, near: exact[21] }).values, exact.slice(21, 27)),
  ).toBeLessThan(1e-12);
});

test("a mass may be singular, but not indefinite", () => {
  const dense = (values: number[]) => fromTriplets({ rows: [0, 0, 1, 1], columns: [0, 1, 0, 1], values });
  const matrix = dense([2, -1, -1, 2]);
  expectRelative(sparseEigen(matrix, { mass: dense([3, 0, 0, 0]), count: 1 }).values[0], 0.5, 1e-12);
  expectError(() => sparseEigen(matrix, { mass: dense([1, 2, 2, 1]), count: 1 }), "not-positive-definite", "mass");
  expectError(() => sparseEigen(dense([2, 1, 0, 2]), { count: 1 }), "unsupported", "not symmetric");
  expectError(() => sparseEigen(matrix, { count: 3 }), "invalid-input", "only 2");
});

const outcomeOf = (name: string) => [...readProblem(readFileSync(`examples/${name}.yaml`)).outcomes()][0];

test("the drum", () => {
  const { eigenvalues = [], fields } = outcomeOf("drum");
  expectAllRelative(
    [...eigenvalues],
    [5.78318596, 14.68197064, 14.68197064, 26.37461643, 26.37461643, 30.47126234],
    1e-3,
  );
  expectRelative(fields.mode1.at([0, 0]) as number, 1.08676164, 1e-3);
});

test("the bimetal strip has Timoshenko's curvature", () => {
  const [, sag] = outcomeOf("bimetal").fields.displacement.at([0.02, 0.001]) as number[];
  expectRelative(sag, (((-16 / 11) * 7e-6 * 50) / 0.002) * (0.02 ** 2 / 2), 0.02);
});

test("the wall bears the bracket's load", () => {
  expect(largestDifference(outcomeOf("bracket").totals("wall").reaction as number[], [0, 1000, 0])).toBeLessThan(1e-5);
});

test("a clamped plate", () => {
  const { eigenvalues, modes } = solveModes({
    equation: "plate",
    mesh: rectangle({ cells: 16 }),
    rigidity: 3,
    density: 3,
    count: 4,
  });
  expectAllRelative([...eigenvalues], [1294.93398, 5386.6566, 5386.6566, 11710.811], 2e-3);
  expectRelative(3 * modes[0].error(0).l2 ** 2, 1, 2e-3);
});

test("a cantilever, in a worker", async () => {
  const solver = createSolver();
  const boundary = { right: { support: "free" } } as const;
  const { eigenvalues, modes } = await solver
    .solveModes({ equation: "beam", mesh: interval({ cells: 40 }), rigidity: 1, boundary, count: 3 })
    .finally(() => solver.dispose());
  expectAllRelative([...eigenvalues], [12.3623634, 485.518819, 3806.54627], 1e-5);
  expectRelative(Math.abs(modes[0].at(1)), 2, 1e-5);
});

test("a free cube", () => {
  const { eigenvalues } = solveModes({
    equation: "elasticity",
    mesh: box({ cells: 3 }),
    young: 1,
    poisson: 0.3,
    count: 14,
  });
  expect([...eigenvalues.slice(0, 6)]).toEqual([0, 0, 0, 0, 0, 0]);
  expectAllRelative([...eigenvalues.slice(6)], [3.1373, 3.1373, 5.689, 5.689, 5.689, 5.8838, 5.8838, 5.8838], 0.02);
});

test("what has no real modes is refused", () => {
  const problem = { mesh: interval({ cells: 4 }), diffusion: 1, count: 2 };
  expectError(() => solveModes({ ...problem, advection: 1 }), "unsupported", "not symmetric");
  expectError(() => solveModes({ ...problem, diffusion: "1 + u" }), "unsupported", "linear");
  expectError(() => solveModes({ ...problem, count: 10 }), "invalid-input", "only 9");
});
