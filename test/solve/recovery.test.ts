import {
  extrapolate,
  fem,
  fve,
  hermiteFve,
  interval,
  nonconformingFv,
  recoverGradient,
  rectangle,
  serendipityFve,
  solve,
  voronoi,
} from "covolume";
import { expect, test } from "vitest";
import { expectError, largestDifference } from "../support/checks.js";
import { solveFor } from "../support/internals.js";

const line = (cells: number) => interval({ cells }).mapped(["x + x^2/4"]);
const bent = (shape: "triangle" | "quadrilateral") => (cells: number) =>
  rectangle({ cells, shape }).mapped(["x + y^2/5", "y + x*y/4"]);

test.each([
  [fve(), line, 2],
  [fve({ degree: 3 }), line, 4],
  [fem({ degree: 2 }), line, 3],
  [hermiteFve(), line, 4],
  [fve(), bent("triangle"), 2],
  [fve({ flux: "edge-midpoint" }), bent("quadrilateral"), 2],
  [nonconformingFv(), bent("quadrilateral"), 2],
  [fve({ degree: 2 }), bent("quadrilateral"), 3],
] as const)("the recovered gradient gains an order up to the boundary: %#", (scheme, meshOf, order) => {
  const [coarse, fine] = [12, 24].map((cells) => {
    const mesh = meshOf(cells);
    const exact = mesh.dimension === 1 ? "sin(3*x)" : "sin(2*x + y)*exp(y)";
    return recoverGradient(solveFor(exact, { mesh, scheme, diffusion: "1 + x", reaction: 1 })).error(exact);
  });
  expect(Math.log2(coarse.l2 / fine.l2)).toBeGreaterThan(order - 0.2);
});

test.each([
  [fve({ degree: 2 }), bent("triangle")(16)],
  [hermiteFve(), bent("triangle")(16)],
  [serendipityFve(), voronoi({ cells: 256 })],
])("where no point is known to superconverge, it is still better than the field's own: %#", (scheme, mesh) => {
  const u = solveFor("sin(2*x + y)", { mesh, scheme, diffusion: 1 });
  expect(recoverGradient(u).error("sin(2*x + y)").l2).toBeLessThan(u.error("sin(2*x + y)").h1);
});

test("it does not smear a jump between materials, and copes with a single cell", () => {
  const mesh = rectangle({ cells: 4, shape: "triangle" }).withRegions({ west: "x < 0.5", east: "x > 0.5" });
  const u = solve({
    mesh,
    diffusion: 1,
    regions: { west: { diffusion: 4 } },
    boundary: { left: { value: 0 }, right: { value: 5 } },
  });
  for (const method of ["patch", "average"] as const) {
    const sides = ["west", "east"].flatMap((side) => recoverGradient(u, { method }).at([0.5, 0.5], { side }));
    expect(largestDifference(sides, [2, 0, 8, 0])).toBeLessThan(1e-12);
  }
  const lone = solve({ mesh: rectangle({ cells: 1 }), diffusion: 1, boundary: { "*": { value: "x - y" } } });
  expect(largestDifference(recoverGradient(lone).values, [1, -1, 1, -1, 1, -1, 1, -1])).toBeLessThan(1e-14);
  expectError(() => recoverGradient(u, { method: "biquadratic" }), "unsupported", "rectangles");
});

test("extrapolation gives order 4 at the points of a uniform grid", () => {
  const exact = "sin(pi*x)*sin(pi*y) + 2";
  const [a, b, c] = [8, 16, 32].map((cells) =>
    solveFor(exact, { mesh: rectangle({ cells }), scheme: fve({ flux: "centre", load: "nodal" }), diffusion: 1 }),
  );
  expect(Math.log2(extrapolate(a, b).error(exact).max / extrapolate(b, c).error(exact).max)).toBeCloseTo(4, 1);
  expectError(() => extrapolate(a, c), "conflict", "halved");
});
