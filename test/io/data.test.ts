// Data and species in problem files and workers.
import { createField, fem, rectangle, solve, solveSystem, upwind } from "covolume";
import { readProblem, writeField, writeVtu } from "covolume/io";
import { createSolver } from "covolume/worker";
import { expect, onTestFinished, test } from "vitest";
import { expectError } from "../support/checks.js";

const mesh = rectangle({ cells: 4 });
const T = solve({ mesh, scheme: fem({ degree: 2 }), reaction: 1, source: "x^2" });
const FILES = {
  "k.csv": "Measured\n\nT [C];k [W/m K];note\n1,0;4,0;a\n0,0;2,0;b\n",
  "T.field": writeField(T),
  "rock.vtu": writeVtu({ k: createField({ mesh, values: new Array(mesh.pointCount).fill(5) }), other: T }),
};
const read = (text: string) =>
  readProblem(`mesh: { rectangle: { cells: 4 } }\n${text}`, { readFile: (path) => FILES[path] });

test.each([
  ["[[0, 2], [1, 2*a]]", "f(x)", 3],
  ["{ file: k.csv, columns: [1, 2] }", "f(x)", 3],
  ["{ file: k.csv, columns: [1, 2], interpolation: step }", "f(x)", 2],
  ["{ axes: [[0, 1], [0, 1]], values: [0, 0, 0, a] }", '"f(x, y)"', 0.5],
  ["{ file: T.field }", "dx(f)", 1],
  ["{ file: rock.vtu, field: k }", "f", 5],
])("a problem file takes the datum %s", (datum, source, integral) => {
  expect(
    read(`parameters: { a: 2 }\ndata: { f: ${datum} }\nreaction: 1\nsource: ${source}`).solve().integral(),
  ).toBeCloseTo(integral, 10);
});

test("a mistake in the data has its line", () => {
  expectError(() => read("data:\n  f: { file: T.field, columns: [1, 2] }"), "unknown-name", /line 3.*columns/s);
  expectError(() => read("data:\n  f: [[0, 1], [0, 2]]"), "invalid-input", /line 3.*repeats/s);
});

test("a worker takes fields, tables, definitions, and species with places and schemes of their own", async () => {
  const solver = createSolver();
  onTestFinished(() => solver.dispose());
  const problem = {
    mesh: mesh.withRegions({ west: "x < 0.5" }),
    data: {
      T,
      k: [
        [0, 1],
        [1, 3],
      ],
    },
    definitions: { drift: "0.1*grad(T)" },
    species: {
      a: { scheme: upwind(), diffusion: "k(a)", velocity: "drift", source: T, boundary: { right: { value: 0 } } },
      b: { on: "west", diffusion: 1, reaction: 1, source: "dx(a)" },
      c: { on: "top", reaction: 1, source: "a" },
    },
  };
  const [here, there] = [solveSystem(problem), await solver.solveSystem(problem)].map(({ species: { a, b, c } }) => [
    a.outflow("right"),
    a.fluxAt([0.3, 0.3]),
    b.values,
    c.integral(),
  ]);
  expect(there).toEqual(here);
});
