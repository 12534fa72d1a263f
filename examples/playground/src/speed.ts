// Small benchmarks of the kernels, through the public API.
import { fem, rectangle, solve } from "covolume";
import { cg, factorize, fromTriplets, solveBanded, solveTridiagonal, type SparseMatrix } from "covolume/linalg";

interface Benchmark {
  readonly name: string;
  /** How many of `unit` one run does. */
  readonly amount: number;
  readonly unit: string;
  /** A run may return the milliseconds that count. */
  prepare(): { ours(): unknown; plain?(): unknown };
}

const SIDE = 300;
const ROWS = 500_000;

function laplacian(): SparseMatrix {
  const rows: number[] = [];
  const columns: number[] = [];
  const values: number[] = [];
  for (let row = 0; row < SIDE * SIDE; row++) {
    for (const step of [0, -SIDE, SIDE, ...(row % SIDE > 0 ? [-1] : []), ...((row + 1) % SIDE > 0 ? [1] : [])]) {
      if (row + step < 0 || row + step >= SIDE * SIDE) continue;
      rows.push(row);
      columns.push(row + step);
      values.push(step === 0 ? 4 : -1);
    }
  }
  return fromTriplets({ rows, columns, values });
}

function assembly(degree: number): ReturnType<Benchmark["prepare"]> {
  const problem = {
    mesh: rectangle({ cells: 200 / degree, shape: "triangle" }),
    scheme: fem({ degree }),
    diffusion: "1 + x*y",
    source: "sin(pi*x)*sin(pi*y)",
    boundary: { "*": { value: 0 } },
  };
  return { ours: () => solve(problem).report.timings.assembly };
}

export const BENCHMARKS: Benchmark[] = [
  { name: "Assembly, degree 1", amount: 80_000, unit: "cells", prepare: () => assembly(1) },
  { name: "Assembly, degree 2", amount: 20_000, unit: "cells", prepare: () => assembly(2) },
  {
    name: "Error integrals of an expression",
    amount: 20_000,
    unit: "cells",
    prepare() {
      const u = solve({ mesh: rectangle({ cells: 100, shape: "triangle" }), reaction: 1 });
      return { ours: () => u.error("sin(pi*x)*exp(y)") };
    },
  },
  {
    name: "Tridiagonal solve",
    amount: ROWS,
    unit: "rows",
    prepare() {
      const beside = new Float64Array(ROWS - 1).fill(-1);
      const diagonal = new Float64Array(ROWS).fill(3);
      const plain = (): Float64Array => {
        const ratios = new Float64Array(ROWS);
        const solution = new Float64Array(ROWS);
        for (let row = 0, ratio = 0, value = 0; row < ROWS; row++) {
          const lower = row > 0 ? beside[row - 1] : 0;
          const inverse = 1 / (diagonal[row] - lower * ratio);
          ratios[row] = ratio = (row + 1 < ROWS ? beside[row] : 0) * inverse;
          solution[row] = value = (diagonal[row] - lower * value) * inverse;
        }
        for (let row = ROWS - 2; row >= 0; row--) solution[row] -= ratios[row] * solution[row + 1];
        return solution;
      };
      return { ours: () => solveTridiagonal(beside, diagonal, beside, diagonal), plain };
    },
  },
  {
    name: "Banded LU, 33 diagonals",
    amount: 50_000,
    unit: "rows",
    prepare() {
      const values = new Float64Array(33 * 50_000).map((_, entry) => {
        const column = Math.floor(entry / 33) + (entry % 33) - 16;
        return entry % 33 === 16 ? 40 : -Number(column >= 0 && column < 50_000);
      });
      return { ours: () => solveBanded({ lower: 16, upper: 16, values }, new Float64Array(50_000).fill(1)) };
    },
  },
  ...(["cholesky", "lu"] as const).map((kind) => ({
    name: kind === "lu" ? "Sparse LU" : "Sparse Cholesky",
    amount: SIDE * SIDE,
    unit: "unknowns",
    prepare() {
      const matrix = laplacian();
      const coordinates = [1, SIDE].map((run) =>
        new Float64Array(SIDE * SIDE).map((_, row) => Math.floor(row / run) % SIDE),
      );
      return { ours: () => factorize(matrix, { kind, coordinates }).dispose() };
    },
  })),
  {
    name: "Conjugate gradients with multigrid",
    amount: SIDE * SIDE,
    unit: "unknowns",
    prepare() {
      const matrix = laplacian();
      const rhs = new Float64Array(SIDE * SIDE).fill(1);
      return { ours: () => cg(matrix, rhs) };
    },
  },
];

function best(run: () => unknown): number {
  return Math.min(
    ...Array.from({ length: 4 }, () => {
      const start = performance.now();
      const result = run();
      return typeof result === "number" ? result : performance.now() - start;
    }),
  );
}

/** The cells of one row of the table; undefined past the last. */
export function measure(index: number): string[] | undefined {
  if (index >= BENCHMARKS.length) return undefined;
  const { name, amount, unit, prepare } = BENCHMARKS[index];
  const { ours, plain } = prepare();
  const milliseconds = Math.max(0.05, best(ours));
  return [
    name,
    `${milliseconds.toFixed(1)} ms`,
    `${(amount / milliseconds / 1000).toPrecision(3)} million ${unit}/s`,
    plain ? `${best(plain).toFixed(1)} ms` : "",
  ];
}
