import {
  factorizeBanded,
  solveBanded,
  solveBlockTridiagonal,
  solveCyclicTridiagonal,
  solveDense,
  solveTridiagonal,
  solveTridiagonalBatch,
  symmetricEigen,
} from "covolume/linalg";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { expectError, largestDifference, seeded } from "../support/checks.js";
import { backwardError, fromDense, randomVector, referenceSolve, relativeDistance } from "../support/matrices.js";

const square = (size: number, entry: (row: number, column: number) => number) =>
  Array.from({ length: size }, (_, i) => Array.from({ length: size }, (_, j) => entry(i, j)));

/** Random matrices may be ill-conditioned, so the backward error is the sharp check and the reference a loose one. */
function expectSolves(rows: number[][], solution: Float64Array, rhs: Float64Array) {
  expect(backwardError(fromDense(rows), solution, rhs)).toBeLessThan(3e-14);
  expect(relativeDistance(solution, referenceSolve(rows, rhs))).toBeLessThan(1e-6);
}

const sizes = fc.integer({ min: 1, max: 40 });

describe("tridiagonal", () => {
  const draw = (size: number, shift: number, random: () => number) =>
    [
      randomVector(size - 1, random),
      randomVector(size, random).map((value, row) => (shift === 0 && row % 5 === 0 && size > 1 ? 0 : value + shift)),
      randomVector(size - 1, random),
      randomVector(size, random),
    ] as const;

  test("dominant or not, with zeros on the diagonal", () => {
    fc.assert(
      fc.property(sizes, fc.constantFrom(0, 0.5, 4), fc.nat(), (size, shift, seed) => {
        const [lower, diagonal, upper, rhs] = draw(size, shift, seeded(seed));
        const rows = square(size, (i, j) =>
          i === j ? diagonal[i] : i === j + 1 ? lower[j] : j === i + 1 ? upper[i] : 0,
        );
        expectSolves(rows, solveTridiagonal(lower, diagonal, upper, rhs), rhs);
      }),
      { numRuns: 400 },
    );
  });

  test("a batch gives what each system does alone", () => {
    fc.assert(
      fc.property(sizes, fc.integer({ min: 1, max: 7 }), fc.nat(), (size, count, seed) => {
        const random = seeded(seed);
        const systems = Array.from({ length: count }, () => draw(size, random() < 0.3 ? 0 : 4, random));
        const [lower, diagonal, upper, rhs] = [0, 1, 2, 3].map((part) =>
          systems.flatMap((system) => [...system[part]]),
        );
        const alone = systems.flatMap((system) => [...solveTridiagonal(...system)]);
        expect(relativeDistance(solveTridiagonalBatch(lower, diagonal, upper, rhs, count), alone)).toBeLessThan(1e-9);
      }),
    );
  });

  test("cyclic", () => {
    fc.assert(
      fc.property(sizes, fc.nat(), (size, seed) => {
        const random = seeded(seed);
        const [lower, diagonal, upper, rhs] = [0, 1, 2, 3].map(() => randomVector(size, random));
        const rows = square(
          size,
          (i, j) =>
            diagonal[i] * Number(i === j) +
            lower[j] * Number(i === (j + 1) % size) +
            upper[i] * Number(j === (i + 1) % size),
        );
        expectSolves(rows, solveCyclicTridiagonal(lower, diagonal, upper, rhs), rhs);
      }),
    );
  });

  test("a million rows of the second difference, at any scale", () => {
    const size = 1e6;
    const exact = new Float64Array(size).map((_, k) => ((k + 1) * (size - k)) / 2);
    for (const scale of [1, 1e-200]) {
      const [beside, diagonal, rhs] = [-1, 2, 1].map((value, part) =>
        new Float64Array(part ? size : size - 1).fill(scale * value),
      );
      expect(relativeDistance(solveTridiagonal(beside, diagonal, beside, rhs), exact)).toBeLessThan(1e-5);
    }
  });

  test("refusals", () => {
    expectError(() => solveTridiagonal([1, 1], [2, 2], [1], [1, 1]), "invalid-input", "lower must have 1");
    expectError(() => solveTridiagonal([], [], [], []), "invalid-input", "diagonal");
    for (const part of [0, 1, 2, 3]) {
      for (const bad of [NaN, Infinity]) {
        const arrays = [4, 5, 4, 5].map((length, index) => new Float64Array(length).fill(index === 1 ? 4 : 1));
        arrays[part][2] = bad;
        expectError(
          () => solveTridiagonal(arrays[0], arrays[1], arrays[2], arrays[3]),
          "invalid-input",
          "[2] must be a finite",
        );
      }
    }
    expectError(() => solveTridiagonal([-0.1, -0.7], [0.1, 0.8, 0.7], [-0.1, -0.7], [1, 0, 0]), "singular");
    expectError(
      () => solveCyclicTridiagonal([-0.1, -0.1, -0.1], [0.2, 0.2, 0.2], [-0.1, -0.1, -0.1], [1, 0, 0]),
      "singular",
    );
    expectError(() => solveTridiagonalBatch([1, 1], [2, 2, 1, 1], [1, 1], [1, 1, 1, 1], 2), "singular", "System 1");
    expectError(() => solveTridiagonal([], [1e-300], [], [1e300]), "singular", "too large");
  });
});

describe("banded", () => {
  const bandOf = (rows: number[][], lower: number, upper: number) => ({
    lower,
    upper,
    values: rows.flatMap((row, i) => Array.from({ length: lower + upper + 1 }, (_, k) => row[i - lower + k] ?? 0)),
  });

  test("any widths, with pivoting", () => {
    fc.assert(
      fc.property(sizes, fc.nat(9), fc.nat(9), fc.nat(), (size, lower, upper, seed) => {
        const random = seeded(seed);
        // A random triangular or lopsided band is singular to rounding, unless its diagonal is strong.
        const shift = lower === upper ? 0 : 2.5;
        const rows = square(size, (i, j) =>
          i - j <= lower && j - i <= upper ? 2 * random() - 1 + shift * Number(i === j) : 0,
        );
        const rhs = randomVector(size, random);
        expectSolves(rows, solveBanded(bandOf(rows, lower, upper), rhs), rhs);
      }),
      { numRuns: 400 },
    );
  });

  test("a long band, factorised once", () => {
    const size = 1500;
    const random = seeded(8);
    const rows = square(size, (i, j) => (Math.abs(i - j) <= 20 ? 2 * random() - 1 : 0));
    const factors = factorizeBanded(bandOf(rows, 20, 20));
    const many = [randomVector(size, random), randomVector(size, random)];
    factors
      .solve(many)
      .forEach((solution, k) => expect(backwardError(fromDense(rows), solution, many[k])).toBeLessThan(1e-13));
    factors.dispose();
    expectError(() => factors.solve(many[0]), "disposed");
  });

  test("block tridiagonal, with a zero block on the diagonal", () => {
    fc.assert(
      fc.property(
        fc.integer({ min: 1, max: 5 }),
        fc.integer({ min: 2, max: 8 }),
        fc.nat(),
        (blockSize, blocks, seed) => {
          const random = seeded(seed);
          const blockOf = (index: number) => Math.floor(index / blockSize);
          const rows = square(blockSize * blocks, (i, j) =>
            Math.abs(blockOf(i) - blockOf(j)) <= 1 && blockOf(i) + blockOf(j) > 0 ? 2 * random() - 1 : 0,
          );
          const [lower, diagonal, upper] = [-1, 0, 1].map((side) =>
            rows.flatMap((row, i) => row.filter((_, j) => blockOf(j) - blockOf(i) === side)),
          );
          const rhs = randomVector(rows.length, random);
          expectSolves(rows, solveBlockTridiagonal({ blockSize, lower, diagonal, upper }, rhs), rhs);
        },
      ),
    );
  });

  test("a small column is not taken for a singular one", () => {
    expect(
      relativeDistance(
        solveBanded(
          bandOf(
            [
              [1, 1e-20],
              [1, 2e-20],
            ],
            1,
            1,
          ),
          [1, 2],
        ),
        [0, 1e20],
      ),
    ).toBeLessThan(1e-15);
  });

  test("refusals", () => {
    expectError(
      () => solveBanded({ lower: 1, upper: 1, values: [1, 2, 3, 4] }, [1]),
      "invalid-input",
      "3 entries for each row",
    );
    expectError(
      () => solveBanded({ lower: 1, upper: 0, values: [5, 1, 1, 1] }, [1, 1]),
      "invalid-input",
      "outside the matrix",
    );
    expectError(
      () => solveBanded({ lower: 0, upper: 1, values: [1, 1, 1, 5] }, [1, 1]),
      "invalid-input",
      "outside the matrix",
    );
    expectError(
      () => solveBanded({ lower: 0, upper: 0, values: Float64Array.of(1, NaN) }, [1, 1]),
      "invalid-input",
      "Row 1",
    );
    expectError(
      () =>
        solveBanded(
          bandOf(
            [
              [1, 2],
              [2, 4],
            ],
            1,
            1,
          ),
          [1, 1],
        ),
      "singular",
    );
  });
});

describe("dense", () => {
  test("LU", () => {
    fc.assert(
      fc.property(fc.integer({ min: 1, max: 140 }), fc.nat(), (size, seed) => {
        const random = seeded(seed);
        const rows = square(size, () => 2 * random() - 1);
        const rhs = randomVector(size, random);
        expectSolves(rows, solveDense(rows, rhs), rhs);
      }),
      { numRuns: 50 },
    );
    expectError(() => solveDense([[1, 2], [3]], [1, 1]), "invalid-input", "rows[1]");
  });

  test("eigenvectors are orthonormal and satisfy their equation", () => {
    fc.assert(
      fc.property(
        sizes,
        fc.constantFrom(1, 0.15),
        fc.constantFrom(1, 1e-170, 1e170),
        fc.nat(),
        (size, density, scale, seed) => {
          const random = seeded(seed);
          const half = square(size, () => (random() < density ? Math.round(4 * random() - 2) : 0));
          const rows = square(size, (i, j) => half[i][j] + half[j][i]);
          const { values, vectors } = symmetricEigen(rows.map((row) => row.map((value) => scale * value)));
          const dot = (a: ArrayLike<number>, b: Float64Array) => b.reduce((sum, value, k) => sum + value * a[k], 0);
          vectors.forEach((vector, k) => {
            expect(
              largestDifference(
                rows.map((row) => dot(row, vector)),
                vector.map((value) => (values[k] / scale) * value),
              ),
            ).toBeLessThan(1e-12);
            expect(
              largestDifference(
                vectors.map((other) => dot(other, vector)),
                vectors.map((_, j) => Number(j === k)),
              ),
            ).toBeLessThan(1e-13);
          });
        },
      ),
    );
  });

  test("the eigenvalues of the second difference", () => {
    const { values } = symmetricEigen(square(30, (i, j) => (i === j ? 2 : -Number(Math.abs(i - j) === 1))));
    expect(
      largestDifference(
        values,
        values.map((_, k) => 4 * Math.sin(((k + 1) * Math.PI) / 62) ** 2),
      ),
    ).toBeLessThan(1e-14);
    expectError(
      () =>
        symmetricEigen([
          [1, 2],
          [3, 4],
        ]),
      "invalid-input",
      "symmetric",
    );
  });
});
