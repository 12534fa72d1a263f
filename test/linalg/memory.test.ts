import { rectangle, solve } from "covolume";
import { analyze, cg, factorize, solveBanded, solveTridiagonal } from "covolume/linalg";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { expect, test, vi } from "vitest";
import { withScope } from "../../bindings/blocks.js";
import { heapUsage } from "../../bindings/heap.js";
import { expectError, seeded } from "../support/checks.js";
import { backwardError, type Entry, fromEntries, laplacian, randomVector } from "../support/matrices.js";

/** Files share a process, and those before may have left factorisations to the collector. */
const leftOver = heapUsage().allocated;

const { matrix, coordinates } = laplacian([80, 80]);
const rhs = randomVector(6400, seeded(1));
const unitLoad = {
  mesh: rectangle({ cells: 40 }),
  diffusion: "1 + 0*x",
  source: "1 + sin(x) - sin(x)",
  boundary: { "*": { value: 0 } },
};

/** Runs `action` with all memory below an address taken. Pages that are never touched cost nothing. */
const above = (address: number, action: () => void) =>
  withScope((scope) => {
    scope.rawDoubles(address / 8);
    action();
  });

test("a forgotten factorisation is freed when it is collected", async () => {
  setFlagsFromString("--expose-gc");
  (() => factorize(matrix))();
  expect(heapUsage().allocated).toBeGreaterThan(0);
  await vi.waitFor(() => {
    runInNewContext("gc")();
    expect(heapUsage().allocated).toBeLessThanOrEqual(leftOver);
  }, 10_000);
});

test.each([2 ** 31 - 2 ** 20, 3 * 2 ** 30])("everything works across and above the 2 GiB mark: from %d", (address) => {
  const expected = solve(unitLoad).values;
  above(address, () => {
    for (const options of [{ kind: "cholesky", coordinates }, { kind: "lu" }] as const) {
      const factors = factorize(matrix, options);
      expect(backwardError(matrix, factors.solve(rhs), rhs)).toBeLessThan(1e-14);
      factors.dispose();
    }
    expect(backwardError(matrix, cg(matrix, rhs).solution, rhs)).toBeLessThan(1e-9);
    expect(solveTridiagonal([1], [2, 2], [1], [3, 3])).toEqual(Float64Array.of(1, 1));
    expect(solveBanded({ lower: 0, upper: 1, values: [1, 1, 2, 0] }, [2, 2])).toEqual(Float64Array.of(1, 1));
    expect(solve(unitLoad).values).toEqual(expected);
  });
  expect(heapUsage().allocated).toBeLessThanOrEqual(leftOver);
});

test("a factorisation that cannot fit is refused before it starts, and says what would", () => {
  const size = 120_000;
  const random = seeded(2);
  const entries = Array.from({ length: size }, (_, row): Entry[] => {
    const others = [0, 1, 2].map(() => Math.floor(size * random()));
    return [
      [row, row, 100],
      ...others.flatMap((other): Entry[] => [
        [row, other, 1],
        [other, row, 1],
      ]),
    ];
  });
  const expander = fromEntries(entries.flat());
  expect(8 * analyze(expander).entries).toBeGreaterThan(2 ** 32);
  expectError(() => factorize(expander), "out-of-memory", /needs [\d,]+ MiB.*would fit/);
  expect(heapUsage().allocated).toBeLessThanOrEqual(leftOver);
});

test("a problem that cannot fit is refused, and the next one is solved", () => {
  expectError(() => rectangle({ cells: 100_000 }), "out-of-memory", "10,000,000,000 cells");
  expectError(() => unitLoad.mesh.refined(12), "out-of-memory");
  expectError(() => solve({ ...unitLoad, mesh: rectangle({ cells: 3200 }) }), "out-of-memory", "10,246,401 unknowns");
  above(2 ** 32 - 2 ** 20, () =>
    expectError(() => solve({ ...unitLoad, mesh: rectangle({ cells: 100 }) }), "out-of-memory"),
  );
  expect(solve(unitLoad).at([0.5, 0.5])).toBeCloseTo(0.0737, 3);
  expect(heapUsage().allocated).toBeLessThanOrEqual(leftOver);
});
