// Li, Chen and Wu, "Generalized Difference Methods for Differential Equations", section 8.7.4: the five-point Laplacian
// with h = 2^-j and the solution 0. The book leaves the rest open; its counts fit a start of ones in the basis that is
// iterated, and a stop when no nodal value exceeds 1e-3.
import { factorize, solveHierarchical } from "covolume/linalg";
import { expect, test } from "vitest";
import { type Scope, withScope } from "../../bindings/blocks.js";
import { type Csr, solveLower } from "../../bindings/generated/kernels.js";
import { hierarchicalBasis } from "../../src/linalg/hierarchy.js";
import { conjugateGradients, type Method } from "../../src/linalg/krylov.js";
import { uploadMatrix } from "../../src/linalg/matrix.js";
import { type Preconditioner, split } from "../../src/linalg/preconditioners.js";
import { extremeEigenvalues, stationary } from "../../src/linalg/stationary.js";
import { diagonalOf } from "../../src/linalg/storage.js";
import { expectError, expectRelative, seeded } from "../support/checks.js";
import { laplacian, randomVector, relativeDistance } from "../support/matrices.js";

function nested(refinements: number) {
  const cells = 2 ** refinements;
  const { matrix, coordinates } = laplacian([cells - 1, cells - 1]);
  const unknownAt = (i: number, j: number) => (i % cells === 0 || j % cells === 0 ? -1 : (j - 1) * (cells - 1) + i - 1);
  const levels: number[] = [];
  const parents: number[] = [];
  coordinates[0].forEach((x, unknown) => {
    const i = x + 1;
    const j = coordinates[1][unknown] + 1;
    const step = (i | j) & -(i | j);
    levels.push(refinements - 1 - Math.log2(step));
    parents.push(unknownAt(i - (i & step), j - (j & step)), unknownAt(i + (i & step), j + (j & step)));
  });
  const ones = levels.map(() => 1);
  for (const unknown of [...levels.keys()].sort((a, b) => levels[a] - levels[b])) {
    ones[unknown] += ((ones[parents[2 * unknown]] ?? 0) + (ones[parents[2 * unknown + 1]] ?? 0)) / 2;
  }
  return { matrix, hierarchy: { levels, parents }, ones };
}

const grids = [2, 3, 4, 5, 6].map(nested);
type Grid = (typeof grids)[number];

function countSteps(grid: Grid, start: number[], prepare: (scope: Scope, matrix: Csr) => [Method, Preconditioner]) {
  return withScope((scope) => {
    const matrix = uploadMatrix(scope, grid.matrix);
    const [method, precondition] = prepare(scope, matrix);
    const correction = scope.doubles(matrix.size);
    let steps = 0;
    const shouldStop = () => ++steps > 5000 || correction.view.every((value, k) => Math.abs(start[k] - value) < 1e-3);
    method({
      scope,
      matrix,
      precondition,
      residual: scope.doubles(grid.matrix.multiply(start)),
      correction,
      shouldStop,
    });
    return steps;
  });
}

test("nodal Gauss-Seidel and hierarchical conjugate gradients take the printed steps", () => {
  const nodal = grids.map((grid) =>
    countSteps(
      grid,
      grid.ones.map(() => 1),
      (scope, matrix) => {
        const { lower, inverseDiagonal } = split(scope, matrix, diagonalOf(scope, matrix));
        return [stationary(1), (residual, result) => solveLower(lower, inverseDiagonal, residual, result)];
      },
    ),
  );
  expect(nodal).toEqual([11, 47, 191, 767, 3067]);
  const steps = grids.map((grid) =>
    countSteps(grid, grid.ones, (scope, matrix) => [
      conjugateGradients,
      hierarchicalBasis(scope, matrix, grid.hierarchy),
    ]),
  );
  expect(steps).toEqual([4, 11, 16, 22, 28]);
});

test("Richardson's iteration is within 7% of the print, and the condition number grows like j^2", () => {
  grids.forEach((grid, index) => {
    const steps = countSteps(grid, grid.ones, (scope, matrix) => {
      const precondition = hierarchicalBasis(scope, matrix, grid.hierarchy);
      const [least, greatest] = extremeEigenvalues(matrix, precondition);
      expectRelative(greatest / least, [4.5616, 10.594, 19.526, 31.846, 47.143][index], 1e-3);
      return [stationary(2 / (least + greatest)), precondition];
    });
    expectRelative(steps, [14, 32, 58, 92, 134][index], 0.07);
  });
});

// The book defines neither blocks nor factors. With the levels as blocks the counts are below the printed 9, 13, 19, 26,
// 35 and 7, 9, 10, 12, 16; these were recomputed independently.
test.each([
  ["Gauss-Seidel", [1, 1, 1, 1, 1], [7, 12, 17, 23, 29]],
  ["SOR", [1.1, 1.15, 1.2, 1.25, 1.3], [5, 7, 8, 9, 11]],
])("block %s", (_, factors, expected) => {
  const steps = grids.map((grid, index) =>
    countSteps(grid, grid.ones, (scope, matrix) => [
      stationary(1),
      hierarchicalBasis(scope, matrix, grid.hierarchy, factors[index]),
    ]),
  );
  expect(steps).toEqual(expected);
});

test.each(["cg", "richardson", "gauss-seidel", "sor"] as const)("%s returns the nodal solution", (method) => {
  const { matrix, hierarchy } = grids[3];
  const rhs = randomVector(matrix.rowCount, seeded(1));
  expect(
    relativeDistance(solveHierarchical(matrix, rhs, { ...hierarchy, method }).solution, factorize(matrix).solve(rhs)),
  ).toBeLessThan(1e-8);
});

test("a parent must be of a lower level", () => {
  const { matrix, hierarchy, ones } = grids[0];
  expectError(
    () => solveHierarchical(matrix, ones, { ...hierarchy, parents: hierarchy.parents.with(0, 1) }),
    "invalid-input",
    "parents[0]",
  );
});
