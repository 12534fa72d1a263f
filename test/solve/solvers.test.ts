// How `solve` picks a linear solver, and what it tells.
import { fem, interval, type Problem, type Progress, rectangle, solve } from "covolume";
import { expect, test } from "vitest";
import { expectError, largestDifference } from "../support/checks.js";
import { distorted } from "../support/meshes.js";

const heat = { diffusion: "1 + x^2", source: 1, boundary: { "*": { value: 0 } } };
const large = distorted(260, "triangle");

test.each([
  ["thomas", { mesh: interval({ cells: 100_000 }) }],
  ["banded-lu", { mesh: interval({ cells: 101 }), diffusion: 1, reaction: -(101 ** 2) * (8 / 3) }],
  ["banded-lu", { mesh: rectangle({ cells: [4, 300] }) }],
  ["cholesky", { mesh: rectangle({ cells: 40 }), scheme: fem() }],
  ["lu", { mesh: rectangle({ cells: 40 }), velocity: [1, 0] }],
  ["lu", { mesh: rectangle({ cells: 40 }), scheme: fem(), reaction: -100 }],
  ["cg+amg", { mesh: large, scheme: fem() }],
  ["cg+amg", { mesh: large }],
  ["bicgstab+amg", { mesh: large, velocity: [5, 0] }],
] as [string, Problem][])("%s is chosen (%#)", (solver, problem) => {
  const { report } = solve({ ...heat, ...problem });
  expect(report).toMatchObject({ solver, warnings: [], unknowns: problem.mesh.pointCount });
  expect(report.iterations).toBeLessThanOrEqual(solver.includes("+") ? 20 : 0);
});

test("every method gives the same solution", () => {
  const problem = { ...heat, mesh: distorted(30, "mixed"), scheme: fem() };
  const expected = solve(problem).values;
  for (const solver of [
    { method: "lu" },
    { method: "cg", preconditioner: "jacobi" },
    { method: "gmres" },
    { preconditioner: "ilu" },
  ] as const) {
    expect(largestDifference(solve({ ...problem, solver }).values, expected)).toBeLessThan(1e-10);
  }
  expectError(() => solve({ ...problem, solver: { method: "lu", preconditioner: "amg" } }), "conflict");
});

test.each([
  [
    "jumps of 1e6",
    { mesh: large.withRegions({ good: "sin(20*x)*sin(20*y) > 0.1" }), regions: { good: { diffusion: 1e6 } } },
  ],
  [
    "anisotropy of 1e3",
    {
      mesh: rectangle({ cells: 260, shape: "triangle" }),
      diffusion: [
        ["1 + x", 0],
        [0, 1e3],
      ],
    },
  ],
  ["no boundary value", { mesh: large, source: "x - 0.5", boundary: {} }],
] as [string, Problem][])("multigrid serves finite volume elements with %s", (_, part) => {
  const [iterated, direct] = (["auto", "direct"] as const).map((method) =>
    solve({ ...heat, ...part, solver: { method } }),
  );
  expect(iterated.report.solver).toMatch("+amg");
  expect(iterated.report.iterations).toBeLessThanOrEqual(30);
  expect(largestDifference(iterated.values, direct.values)).toBeLessThan(1e-7 * direct.error(0).max);
});

test("a stalled iteration falls back to the direct solver, and the report says so", () => {
  for (const problem of [
    { ...heat, mesh: large, reaction: -30_000 },
    {
      ...heat,
      mesh: rectangle({ cells: 40 }),
      solver: { method: "gmres", preconditioner: "none", maxIterations: 3 },
    } as const,
  ]) {
    const { report } = solve(problem);
    expect([report.solver, report.warnings.map(({ code }) => code)]).toEqual(["lu", ["solver-fallback"]]);
    expect(report.residual).toBeLessThan(1e-10);
  }
});

test("progress rises through each stage, and a signal stops the work", () => {
  const heard: Progress[] = [];
  solve({ ...heat, mesh: large, onProgress: (progress) => heard.push(progress) });
  for (const stage of ["assembly", "solve"]) {
    const fractions = heard.filter((progress) => progress.stage === stage).map(({ fraction }) => fraction);
    expect(fractions).toEqual(fractions.toSorted((a, b) => a - b));
    expect([fractions[0], fractions.length > 2, fractions.at(-1)]).toEqual([0, true, 1]);
  }
  const controller = new AbortController();
  const onProgress = ({ stage, fraction }: Progress) => stage === "solve" && fraction > 0 && controller.abort();
  expectError(() => solve({ ...heat, mesh: large, onProgress, signal: controller.signal }), "cancelled");
});
