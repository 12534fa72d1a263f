import {
  box,
  evolve,
  fem,
  interval,
  lobattoFd,
  type Problem,
  rectangle,
  shortleyWeller,
  solve,
  type Solution,
} from "covolume";
import { describe, expect, test } from "vitest";
import { evaluateAt, readScalar } from "../../src/expression/coefficient.js";
import { expectError, expectRelative, largestDifference } from "../support/checks.js";
import { elementSystem, solveFor, spaceOf } from "../support/internals.js";
import { triangles } from "../support/meshes.js";
import { reproduce } from "../support/papers.js";

/** Over the nodes, which are `step` apart. */
function norms(u: Solution, exact: string, step: number) {
  const { dimension } = u.mesh;
  const errors = evaluateAt(
    readScalar(exact, { dimension, parameters: new Map() }, "exact"),
    spaceOf(u).points,
    dimension,
  ).map((value, node) => value - u.values[node]);
  return [
    Math.sqrt(step ** dimension * errors.reduce((sum, error) => sum + error * error, 0)),
    errors.reduce((most, error) => Math.max(most, Math.abs(error)), 0),
  ];
}

const S = "(sin(pi*x) + x^3)*(sin(pi*y) + y^3)";
const EXACT = `0.1*${S} + cos(x^4 + y^3)`;
const MIXED = `2 + 0.5*${S} + cos(x^4 + y^3)`;
const termsOf = (d: number) => ({
  diffusion: [
    [`${d} + 30*y^5 + x*cos(y) + y`, MIXED],
    [MIXED, `${d} + x^5`],
  ],
  reaction: "1 + x^4*y^3",
});

reproduce("lobatto", (table) => ({
  keys: 1,
  isCoarse: (size: number) => size <= 31,
  compute(size: number) {
    if (table === "3") {
      const exact = "sin(pi*x)*sin(2*pi*y)*sin(3*pi*z) + (x - x^3)*(y^2 - y^4)*(z - z^2)";
      const u = solveFor(exact, { mesh: box({ cells: (size + 1) / 2 }), scheme: lobattoFd(), diffusion: 1 });
      expect(u.report.solver).toBe("diagonalisation");
      return norms(u, exact, 1 / (size + 1));
    }
    const u = solveFor(EXACT, {
      mesh: rectangle({ y: [0, 2], cells: [size, 2 * size] }),
      scheme: lobattoFd(),
      ...termsOf(table === "4" ? 100 : 10),
      ...(table === "2" && { boundary: { "*": { inflow: 0 } } }),
      ...(table === "4" && { advection: ["x*exp(x^2 + y)", "-(1 + 2*x^2)*exp(x^2 + y)"] }),
    });
    return norms(u, EXACT, 1 / (2 * size));
  },
}));

const graded = rectangle({ x: [0, 0.1, 0.35, 0.5, 1], y: [0, 0.3, 0.4, 1] });

test.each([2, 3, 4])("degree %d is exact at the nodes for one degree more, and no further", (degree) => {
  const errorOf = (power: number) => {
    const exact = `(x + 0.5)^${power}*(1 - y)^${power}`;
    return solveFor(exact, { mesh: graded, scheme: lobattoFd({ degree }), diffusion: 1 }).error(exact).max;
  };
  expect(errorOf(degree + 1)).toBeLessThan(1e-12);
  expect(errorOf(degree + 2)).toBeGreaterThan(1e-9);
});

test("the stencil of degree 2, and Shortley and Weller's for degree 1", () => {
  const { matrix, load } = elementSystem({
    mesh: interval({ x: [0, 2], cells: 1 }),
    scheme: lobattoFd(),
    diffusion: 1,
    source: 1,
  });
  expect(
    largestDifference(
      [...matrix[0].map((entry) => (4 * entry) / (2 * load[0])), ...matrix[2].map((entry) => entry / load[2])],
      [7, 1, -8, -1, -1, 2],
    ),
  ).toBeLessThan(1e-13);
  const [one, other] = [lobattoFd({ degree: 1 }), shortleyWeller()].map(
    (scheme) =>
      solve({
        mesh: graded,
        scheme,
        diffusion: 1,
        source: "exp(x*y)",
        boundary: { left: { value: "y" }, top: { transfer: "1 + x" } },
      }).values,
  );
  expect(largestDifference(one, other)).toBeLessThan(1e-13);
});

test.each(["nodal", "projected"] as const)("%s boundary values give order 4", (boundaryValues) => {
  const [coarse, fine] = [16, 32].map((cells) =>
    solveFor("exp(x*y)*sin(3*x)", {
      mesh: rectangle({ cells }),
      scheme: lobattoFd({ boundaryValues }),
      diffusion: "1 + x",
    }),
  );
  expect(Math.log2(coarse.error("exp(x*y)*sin(3*x)").max / fine.error("exp(x*y)*sin(3*x)").max)).toBeGreaterThan(3.8);
});

test("the projection keeps the mean of each facet", () => {
  const u = solve({
    mesh: rectangle({ cells: 1 }),
    scheme: lobattoFd({ boundaryValues: "projected" }),
    diffusion: 1,
    boundary: { "*": { value: "x^4" } },
  });
  expect(u.at([0.5, 0])).toBeCloseTo((6 / 5 - 1) / 4, 13);
});

describe("diagonalisation", () => {
  const brick = box({ cells: [3, 4, 5], grading: [3, 1, 0.5] });
  test.each<[string, Problem]>([
    [
      "values",
      { mesh: graded, diffusion: 2, source: "x*y", boundary: { left: { value: "y^3" }, top: { value: "1 + x" } } },
    ],
    ["a reaction alone", { mesh: graded, diffusion: 1e-20, reaction: 3e-20, source: "1e-20*x*y" }],
    [
      "a brick",
      {
        mesh: brick,
        diffusion: 2,
        reaction: 1,
        source: "sin(x + z)",
        boundary: { left: { value: 0 }, front: { value: "x*y" }, back: { value: 0 } },
      },
    ],
  ])("agrees with a factorisation, for %s", (_, problem) => {
    const [fast, plain] = (["auto", "direct"] as const).map((method) =>
      solve({ ...problem, scheme: lobattoFd({ degree: 3 }), solver: { method } }),
    );
    expect(fast.report.solver).toBe("diagonalisation");
    expect(largestDifference(fast.values, plain.values)).toBeLessThan(1e-11);
    expect(fast.outflow("left")).toBeCloseTo(plain.outflow("left"), 10);
  });

  test.each<[string, Partial<Problem>]>([
    ["values", { boundary: { "*": { value: 0 } } }],
    ["values on a part of a side", { boundary: { half: { value: 0 }, top: { transfer: 1 } } }],
    ["no values", { reaction: 1 }],
  ])("as a preconditioner it hardly minds the mesh, with %s", (name, rest) => {
    const [coarse, fine] = [8, 32].map((cells) => {
      const problem = {
        mesh: rectangle({ cells }).withBoundaries({ half: "y == 0 && x < 0.5" }),
        scheme: lobattoFd(),
        diffusion: "1 + 9*x*y",
        source: "x",
        ...rest,
      };
      const u = solve({ ...problem, solver: { method: "cg" } });
      expect(u.report.solver).toBe("cg+diagonalisation");
      expect(largestDifference(u.values, solve(problem).values)).toBeLessThan(1e-8);
      return u.report.iterations;
    });
    expect(fine).toBeLessThan(name.includes("part") ? 2 * coarse : coarse + 4);
  });
});

test("it conserves, floats, and steps in time", () => {
  const mesh = rectangle({ cells: 6 });
  const scheme = lobattoFd();
  const mode = "cos(pi*x)*cos(pi*y)";
  expect(solve({ mesh, scheme, diffusion: 1, source: `2*pi^2*${mode}` }).error(mode).max).toBeLessThan(1e-3);
  expectRelative(
    solve({ mesh, scheme, diffusion: "1 + x", source: "x^2", boundary: { left: { value: 0 } } }).outflow("left"),
    1 / 3,
    1e-12,
  );
  const [own, galerkin] = [scheme, fem({ degree: 2 })].map((each) =>
    evolve({ mesh, scheme: each, diffusion: 1, initial: mode, time: { end: 0.02 } }),
  );
  expect(largestDifference(own.values, galerkin.values)).toBeLessThan(1e-3);
  expectError(() => solve({ mesh: triangles(2), scheme, diffusion: 1 }), "unsupported", "fem({ degree: 2 })");
});
