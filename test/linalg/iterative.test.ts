import { bicgstab, cg, factorize, gmres } from "covolume/linalg";
import { describe, expect, test } from "vitest";
import { expectError, expectRelative, seeded } from "../support/checks.js";
import { entriesOf, fromDense, fromEntries, laplacian, randomVector, relativeDistance } from "../support/matrices.js";

const { matrix: symmetric } = laplacian([40, 40]);
const convective = fromEntries(entriesOf(symmetric).map(([i, j, value]) => [i, j, value + 0.4 * Math.sign(j - i)]));
const rhs = randomVector(1600, seeded(1));

describe.each([
  ["cg", cg, symmetric],
  ["bicgstab", bicgstab, convective],
  ["gmres", gmres, convective],
] as const)("%s", (_, method, matrix) => {
  const exact = factorize(matrix).solve(rhs);

  test("each preconditioner gives the direct solution, the better ones sooner", () => {
    const counts = (["none", "jacobi", "ilu", "amg"] as const).map((preconditioner) => {
      const { solution, iterations, residual } = method(matrix, rhs, { preconditioner });
      expect(relativeDistance(solution, exact)).toBeLessThan(1e-8);
      expect(residual).toBeLessThanOrEqual(1e-10);
      expectRelative(
        residual,
        Math.hypot(...matrix.multiply(solution).map((value, k) => value - rhs[k])) / Math.hypot(...rhs),
        1e-3,
      );
      return iterations;
    });
    expect(counts[2]).toBeLessThan(counts[1] / 2);
    expect(counts[3]).toBeLessThan(counts[2] / 2);
  });

  test("the scale of the data does not matter", () => {
    const tiny = fromEntries(entriesOf(matrix).map(([i, j, value]) => [i, j, 1e-100 * value]));
    const { solution } = method(
      tiny,
      rhs.map((value) => 1e-200 * value),
    );
    expect(
      relativeDistance(
        solution.map((value) => 1e100 * value),
        exact,
      ),
    ).toBeLessThan(1e-8);
  });

  test("a good first guess, a zero right-hand side, and a tolerance below rounding", () => {
    expect(method(matrix, rhs, { initial: exact }).iterations).toBe(0);
    expect(method(matrix, new Float64Array(1600), { initial: exact }).solution).toEqual(new Float64Array(1600));
    expect(method(matrix, rhs, { tolerance: 1e-30 }).residual).toBeLessThan(1e-13);
  });

  test("what has not converged is not returned", () => {
    expectError(
      () => method(matrix, rhs, { preconditioner: "none", maxIterations: 5 }),
      "not-converged",
      "after 5 iterations",
    );
    expectError(
      () =>
        method(
          fromDense([
            [1, 1],
            [1, 1],
          ]),
          [1, 0],
          { preconditioner: "none" },
        ),
      "not-converged",
    );
    expectError(
      () =>
        method(
          fromDense([
            [0, 1],
            [1, 0],
          ]),
          [1, 0],
          { preconditioner: "ilu" },
        ),
      "not-converged",
      "pivot in row 0",
    );
  });
});

test("incomplete LU is exact where there is no fill", () => {
  expect(gmres(laplacian([200]).matrix, rhs.subarray(0, 200), { preconditioner: "ilu" }).iterations).toBe(1);
});

test("GMRES converges across restarts", () => {
  expect(gmres(convective, rhs, { preconditioner: "ilu", restart: 3 }).residual).toBeLessThanOrEqual(1e-10);
});

describe("multigrid needs about as many cycles on any grid", () => {
  const chequered = (size: number) => (middle: number[]) =>
    middle.reduce((sum, value) => sum + Math.floor((7 * value) / size), 0) % 2 ? 1e6 : 1;
  test.each([
    ["the Laplacian", (size: number) => laplacian([size, size])],
    ["jumps of 1e6", (size: number) => laplacian([size, size], chequered(size))],
    ["anisotropy of 1e3", (size: number) => laplacian([size, size], (_, axis) => (axis ? 1e3 : 1))],
    ["3D", (size: number) => laplacian([size / 8, size / 8, size / 8])],
  ])("%s", (_, build) => {
    for (const size of [80, 320]) {
      const { matrix } = build(size);
      expect(cg(matrix, randomVector(matrix.rowCount, seeded(size))).iterations).toBeLessThanOrEqual(18);
    }
  });
});
