import { analyze, csr, factorize, type FactorizeOptions, type SparseMatrix } from "covolume/linalg";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { expectError, seeded, shuffled } from "../support/checks.js";
import {
  backwardError,
  entriesOf,
  type Entry,
  fromDense,
  fromEntries,
  laplacian,
  randomVector,
  referenceSolve,
  relativeDistance,
  toDense,
} from "../support/matrices.js";

function solved(matrix: SparseMatrix, rhs: Float64Array, options?: FactorizeOptions) {
  const factors = factorize(matrix, options);
  const solution = factors.solve(rhs);
  factors.dispose();
  return solution;
}

function expectStable(matrix: SparseMatrix, options?: FactorizeOptions) {
  const rhs = randomVector(matrix.rowCount, seeded(5));
  expect(backwardError(matrix, solved(matrix, rhs, options), rhs)).toBeLessThan(2e-14);
}

const cases = fc.record({
  size: fc.integer({ min: 1, max: 150 }),
  perRow: fc.integer({ min: 0, max: 12 }),
  seed: fc.nat(),
});

describe("against plain elimination", () => {
  test("Cholesky, with and without coordinates", () => {
    fc.assert(
      fc.property(cases, fc.integer({ min: 0, max: 3 }), ({ size, perRow, seed }, axes) => {
        const random = seeded(seed);
        const entries = Array.from({ length: size }, (_, row): Entry => [row, row, 0.1]);
        for (let link = 0; link < (size * perRow) / 2; link++) {
          const i = Math.floor(size * random());
          const j = Math.floor(size * random());
          const value = random() - 0.7;
          entries.push([i, j, value], [j, i, value], [i, i, Math.abs(value)], [j, j, Math.abs(value)]);
        }
        const matrix = fromEntries(entries);
        const rhs = randomVector(size, random);
        const coordinates = axes === 0 ? undefined : Array.from({ length: axes }, () => randomVector(size, random));
        expect(
          relativeDistance(
            solved(matrix, rhs, { kind: "cholesky", coordinates }),
            referenceSolve(toDense(matrix), rhs),
          ),
        ).toBeLessThan(1e-11);
      }),
      { numRuns: 200 },
    );
  });

  test("LU on unsymmetric patterns whose large entries lie off the diagonal", () => {
    fc.assert(
      fc.property(cases, fc.constantFrom(undefined, 0, 1e-9), ({ size, perRow, seed }, diagonal) => {
        const random = seeded(seed);
        const entries = shuffled(size, random).map((column, row): Entry => [
          row,
          column,
          (perRow + 1) * (random() < 0.5 ? -1 : 1),
        ]);
        for (let row = 0; row < size; row++) {
          // A stored diagonal keeps the columns from being matched, so that pivots must be delayed.
          if (diagonal !== undefined) entries.push([row, row, diagonal]);
          for (let k = 0; k < perRow; k++) entries.push([row, Math.floor(size * random()), 2 * random() - 1]);
        }
        const matrix = fromEntries(entries);
        const rhs = randomVector(size, random);
        expect(
          relativeDistance(solved(matrix, rhs, { kind: "lu" }), referenceSolve(toDense(matrix), rhs)),
        ).toBeLessThan(1e-12);
      }),
      { numRuns: 400 },
    );
  });
});

describe("LU is backward stable", () => {
  const { matrix: grid, coordinates } = laplacian([60, 60]);

  test("on a saddle point", () => {
    const entries = entriesOf(grid);
    for (let constraint = 0; constraint < 1700; constraint++) {
      const row = 3600 + constraint;
      const column = 2 * constraint;
      entries.push([row, column, 1], [column, row, 1], [row, column + 61, -1], [column + 61, row, -1]);
    }
    expectStable(fromEntries(entries));
    expect(factorize(fromEntries(entries)).kind).toBe("lu");
  });

  test("with no diagonal at all", () => {
    const random = seeded(2);
    const matrix = fromEntries(
      entriesOf(grid).flatMap(([i, j]): Entry[] => (i === j ? [] : [[i, j, (i < j ? 1 : -1) * (1 + 0.1 * random())]])),
    );
    expectStable(matrix);
    expectStable(matrix, { coordinates });
  });

  test("on an indefinite Helmholtz matrix", () => {
    expectStable(fromEntries(entriesOf(grid).map(([i, j, value]) => [i, j, i === j ? 0.3 : value])), { coordinates });
  });

  test("with rows and columns scaled over forty decades", () => {
    const random = seeded(3);
    const [rows, columns] = [0, 1].map(() => Array.from({ length: 3600 }, () => 10 ** (40 * random() - 20)));
    const matrix = fromEntries(entriesOf(grid).map(([i, j, value]) => [i, j, rows[i] * value * columns[j]]));
    const exact = Float64Array.from(columns, (scale) => (1 + random()) / scale);
    const solution = solved(matrix, matrix.multiply(exact));
    expect(Math.max(...solution.map((value, index) => Math.abs(value / exact[index] - 1)))).toBeLessThan(1e-9);
  });

  test("on the matrix for which partial pivoting grows most", () => {
    const size = 50;
    expectStable(
      fromDense(
        Array.from({ length: size }, (_, i) =>
          Array.from({ length: size }, (_, j) => (j === size - 1 || i === j ? 1 : -Number(j < i))),
        ),
      ),
    );
  });

  test("with the equations in any order, at no cost in fill", () => {
    const order = shuffled(3600, seeded(4));
    const matrix = fromEntries(entriesOf(grid).map(([i, j, value]) => [order[i], j, value]));
    expectStable(matrix);
    expect(analyze(matrix).entries).toBeLessThan(1.3 * analyze(grid).entries);
  });
});

describe("fill", () => {
  const square = laplacian([200, 200]);
  const nlogn = 40000 * Math.log2(200);

  test("dissection stays under George's 31/4 n log2 k, and minimum degree near it", () => {
    expect(analyze(square.matrix, { coordinates: square.coordinates }).entries).toBeLessThan(7.75 * nlogn);
    expect(analyze(square.matrix).entries).toBeLessThan(5 * nlogn);
  });

  test("grading the grid over twelve decades changes little", () => {
    const graded = square.coordinates.map((axis) => axis.map((value) => 1 + 10 ** (-12 * (value / 200))));
    const [even, uneven] = [square.coordinates, graded].map(
      (coordinates) => analyze(square.matrix, { coordinates }).operations,
    );
    expect(uneven).toBeLessThan(1.3 * even);
  });

  test("in 3D dissection takes about n^2 operations", () => {
    const { matrix, coordinates } = laplacian([24, 24, 24]);
    expect(analyze(matrix, { coordinates }).operations).toBeLessThan(10 * matrix.rowCount ** 2);
    expectStable(matrix, { coordinates });
    expectStable(matrix, { kind: "lu" });
  });

  test("useless coordinates fall back to minimum degree", () => {
    const { entries } = analyze(square.matrix);
    for (const useless of [new Float64Array(40000), randomVector(40000, seeded(1))]) {
      expect(analyze(square.matrix, { coordinates: [useless] }).entries).toBe(entries);
    }
  });

  test("a full row and column fill nothing", () => {
    const size = 5000;
    const arrow = Array.from({ length: size }, (_, k): Entry[] => [
      [k, k, 3],
      [0, k, 1e-3],
      [k, 0, 1e-3],
    ]).flat();
    expect(analyze(fromEntries(arrow)).entries).toBeLessThan(3 * size);
    expectStable(fromEntries(arrow));
  });
});

describe("reuse", () => {
  const { matrix, coordinates } = laplacian([20, 15]);
  const rhs = randomVector(300, seeded(6));

  test("an analysis serves every matrix of its pattern, and no other", () => {
    const analysis = analyze(matrix, { coordinates });
    const skewed = fromEntries(entriesOf(matrix).map(([i, j, value]) => [i, j, j > i ? value / 2 : value]));
    for (const each of [matrix, skewed])
      expect(backwardError(each, solved(each, rhs, { analysis }), rhs)).toBeLessThan(1e-14);
    expectError(() => factorize(laplacian([15, 20]).matrix, { analysis }), "conflict", "pattern");
  });

  test("refactoring takes new values, and keeps the old factors if it fails", () => {
    const factors = factorize(matrix);
    const before = factors.solve(rhs);
    factors.refactor(matrix.values.map((value) => -2 * value));
    expect(factors.kind).toBe("lu");
    expectError(() => factors.refactor(matrix.values.map(() => 0)), "singular");
    expect(
      relativeDistance(
        factors.solve(rhs),
        before.map((value) => value / -2),
      ),
    ).toBeLessThan(1e-13);
  });

  test("several right-hand sides give what each does alone", () => {
    const factors = factorize(matrix, { kind: "lu" });
    const many = [rhs, rhs.toReversed(), new Float64Array(300)];
    expect(factors.solve(many)).toEqual(many.map((each) => factors.solve(each)));
  });
});

describe("refusals", () => {
  test("singular matrices, exactly or to rounding", () => {
    const { matrix, coordinates } = laplacian([70, 70], (middle) =>
      middle.some((value) => value < 0 || value > 69) ? 0 : 1 + middle[0] / 7,
    );
    expectError(() => factorize(matrix, { kind: "lu", coordinates }), "singular");
    expectError(() => factorize(matrix), "singular");
    expectError(
      () =>
        factorize(
          fromDense([
            [1, 2, 3],
            [4, 5, 6],
            [7, 8, 9],
          ]),
        ),
      "singular",
    );
    expectError(
      () =>
        factorize(
          fromDense([
            [1, 2, 3],
            [4, 0, 0],
            [7, 0, 0],
          ]),
        ),
      "singular",
    );
    expectError(
      () =>
        factorize(
          fromDense([
            [1, 2, 3],
            [4, 5, 6],
            [0, 0, 0],
          ]),
        ),
      "singular",
      "row 2",
    );
    expectError(() => factorize(fromDense([[0]])), "singular");
  });

  test("Cholesky of what is not positive definite, or not symmetric", () => {
    expectError(
      () =>
        factorize(
          fromDense([
            [1, 2],
            [2, 1],
          ]),
          { kind: "cholesky" },
        ),
      "not-positive-definite",
      "Use LU",
    );
    expectError(
      () =>
        factorize(
          fromDense([
            [2, 0],
            [1, 2],
          ]),
          { kind: "cholesky" },
        ),
      "not-positive-definite",
      "both triangles",
    );
  });

  test("malformed arrays, also when they change after the matrix is made", () => {
    const good = { rowStart: [0, 1, 2], columns: [0, 1], values: [1, 1] };
    expectError(() => csr({ ...good, rowStart: [1, 1, 2] }), "invalid-input", "rowStart[0]");
    expectError(() => csr({ ...good, rowStart: [0, 2, 1] }), "invalid-input", "rowStart[2]");
    expectError(() => csr({ ...good, columns: [0, 2] }), "invalid-input", "columns[1]");
    expectError(() => csr({ ...good, columns: [0, 0.5] }), "invalid-input", "columns[1]");
    expectError(() => csr({ ...good, values: [1] }), "invalid-input", "values must have 2");
    expectError(() => csr({ ...good, values: new Float64Array([1, NaN]) }), "invalid-input", "values[1]");
    expectError(() => factorize(csr({ ...good, columnCount: 3 })), "invalid-input", "square");
    expectError(() => factorize(csr(good), { coordinates: [[0]] }), "invalid-input", "coordinates[0]");
    const matrix = csr(good);
    matrix.columns[1] = -(2 ** 31);
    expectError(() => factorize(matrix), "invalid-input", "columns[1]");
  });

  test("a wrong right-hand side, and a disposed factorisation", () => {
    const factors = factorize(
      fromDense([
        [2, 1],
        [1, 2],
      ]),
    );
    expectError(() => factors.solve([1]), "invalid-input", "must have 2 entries");
    expectError(() => factors.solve([[1, 1], new Float64Array([1, Infinity])]), "invalid-input", "rhs[1][1]");
    expect(relativeDistance(factors.solve([3, 3]), [1, 1])).toBeLessThan(1e-15);
    factors.dispose();
    factors.dispose();
    expectError(() => factors.solve([3, 3]), "disposed");
    expectError(() => factors.refactor([1, 0, 0, 1]), "disposed");
  });

  test("the caller's arrays stay as they are, unsorted and repeated entries too", () => {
    const arrays = {
      rowStart: Int32Array.of(0, 3, 5),
      columns: Int32Array.of(1, 0, 0, 1, 0),
      values: Float64Array.of(1, 1, 1, 2, 1),
    };
    const kept = structuredClone(arrays);
    const rhs = Float64Array.of(4, 5);
    expect(relativeDistance(solved(csr(arrays), rhs), [1, 2])).toBeLessThan(1e-15);
    expect([arrays, rhs]).toEqual([kept, Float64Array.of(4, 5)]);
  });
});
