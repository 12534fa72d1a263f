// The paper's figure of its meshes is lost; these give its digits. Its two norms are discrete ones.
import { createMesh, serendipityFve } from "covolume";
import { expect, test } from "vitest";
import { SteadySolution } from "../../src/model/solution.js";
import { testIntegrals } from "../../src/schemes/tables.js";
import type { NodalField } from "../../src/space/field.js";
import { viewOf } from "../../src/space/view.js";
import { expectRelative } from "../support/checks.js";
import { lessInterpolant, solveFor } from "../support/internals.js";
import { gridOf } from "../support/meshes.js";
import { cached, reproduce } from "../support/papers.js";

const RIM = [
  [0, 0],
  [0.5, 0],
  [1, 0],
  [1, 0.5],
  [1, 1],
  [0.5, 1],
  [0, 1],
  [0, 0.5],
];
const PATTERNS = {
  1: {
    inner: [
      [0.3, 0.3],
      [0.65, 0.35],
      [0.7, 0.7],
      [0.35, 0.65],
    ],
    cells: "018 198 129 239 3a9 34a 45a 5ba 56b 67b 78b 708 89b 9ab",
  },
  4: {
    inner: [
      [0.5, 0.25],
      [0.75, 0.5],
      [0.5, 0.75],
      [0.25, 0.5],
    ],
    cells: "018b7 12398 345a9 567ba 89ab",
  },
};

function meshOf(number: 1 | 2 | 4, level: number) {
  const tiles = 2 ** level;
  if (number === 2)
    return gridOf(4 * tiles, 4 * tiles, (i, j) =>
      [i, j - 0.3 * (j % 2) * (-1) ** i].map((value) => value / (4 * tiles)),
    );
  const pattern = [...RIM, ...PATTERNS[number].inner];
  const numbers = new Map<string, number>();
  const cells = Array.from({ length: tiles ** 2 }, (_, tile) =>
    PATTERNS[number].cells.split(" ").map((digits) =>
      Array.from(digits, (digit) => {
        const [x, y] = pattern[parseInt(digit, 12)];
        const key = [(x + (tile % tiles)) / tiles, (y + Math.floor(tile / tiles)) / tiles].join();
        return numbers.get(key) ?? numbers.set(key, numbers.size).size - 1;
      }),
    ),
  ).flat();
  return createMesh({ points: Array.from(numbers.keys(), (key) => key.split(",").map(Number)), cells });
}

const schemeOf = (isFirst: boolean) =>
  serendipityFve({ quadrature: 7, ...(!isFirst && { beta: (3 - Math.sqrt(3)) / 4 }) });

function normsOf(u: SteadySolution, exact: (point: number[]) => number) {
  const error = lessInterpolant(u, exact) as NodalField;
  let edges = 0;
  let nodes = 0;
  for (let cell = 0; cell < u.mesh.cellCount; cell++) {
    const view = viewOf(u.space, cell);
    const values = error.valuesOf(cell);
    for (const [from, to] of view.shape.sides) edges += (values[from] - values[to]) ** 2;
    testIntegrals(view, u.method.tableOf(view, 0).load).forEach(
      (area, node) => (nodes += (area as number) * values[node] ** 2),
    );
  }
  return [edges, nodes].map(Math.sqrt);
}

const first = cached((isFirst: boolean, number: 1 | 2 | 4, level: number) => {
  // The errors come within a few digits of rounding, so the constant 1 is taken out of the solution.
  const problem = {
    mesh: meshOf(number, level),
    scheme: schemeOf(isFirst),
    diffusion: [
      [1, 0.2],
      [0.2, 0.5],
    ],
    solver: { method: "direct" },
  } as const;
  const u = solveFor("exp(0.1*x + 0.2*y) - 1", problem);
  expect(u).toBeInstanceOf(SteadySolution);
  return normsOf(u as SteadySolution, ([x, y]) => Math.expm1(0.1 * x + 0.2 * y));
});

reproduce("serendipity", (table) => ({
  keys: 3,
  isCoarse: (_: number, level: number) => level <= 2,
  compute: (number: 1 | 2 | 4, level: number) => [
    first(table === "T2" || table === "T4", number, level)[Number(table > "T3")],
  ],
}));

test.each([
  [1, 1.3572e-2, 2.0356e-4],
  [2, 2.196e-2, 5.6816e-4],
  [4, 5.2149e-2, 2.1885e-3],
] as const)("the example with a jump has the recomputed errors on mesh %d", (number, edges, nodes) => {
  const u = solveFor("(x < 0.5 ? (x - 0.5)*(8*pi*(y - 0.5) + 0.1) + 1 : exp(x - 0.5))*exp(-20*pi*(y - 0.5)^2)", {
    mesh: meshOf(number, 3).withRegions({ left: "x < 0.5" }),
    scheme: schemeOf(true),
    diffusion: 1,
    regions: {
      left: {
        diffusion: [
          [10, 2],
          [2, 5],
        ],
      },
    },
  });
  const exact = ([x, y]: number[]) =>
    (x < 0.5 ? (x - 0.5) * (8 * Math.PI * (y - 0.5) + 0.1) + 1 : Math.exp(x - 0.5)) *
    Math.exp(-20 * Math.PI * (y - 0.5) ** 2);
  normsOf(u as SteadySolution, exact).forEach((norm, index) => expectRelative(norm, [edges, nodes][index], 1e-3));
});
