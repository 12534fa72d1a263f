// Li, Hu, Wang and Fang, "Superconvergence of solution derivatives of the Shortley-Weller difference approximation to
// Poisson's equation with singularities on polygonal domains". It has no tables; the figures were computed independently.
import {
  betaSpacing,
  createMesh,
  discreteError,
  fem,
  type Mesh,
  patchMesh,
  rectangle,
  shortleyWeller,
  solve,
} from "covolume";
import { expect, test } from "vitest";
import { expectAllRelative, expectError, largestDifference } from "../support/checks.js";
import { solveFor } from "../support/internals.js";
import { distorted, pointsOf } from "../support/meshes.js";

const scheme = shortleyWeller();
const corner = createMesh({
  points: [
    [0, 0],
    [1, 0],
    [0, 1],
  ],
  cells: [[0, 1, 2]],
});
const kite = createMesh({
  points: [
    [0, 0],
    [1, 0],
    [1, 0.5],
    [0.6, 0.8],
  ],
  cells: [
    [0, 1, 2],
    [0, 2, 3],
  ],
});

test.each([
  [0.75, 0, [4.1501e-2, 2.9008e-2, 2.0185e-2, 1.039e-2], 8.8612e-3],
  [0.75, 1, [3.182e-2, 2.2533e-2, 1.6488e-2, 8.6478e-3], 6.5988e-4],
  [0.75, 3, [1.554e-1, 1.1617e-1, 6.9277e-2, 1.9621e-2], 1.2088e-3],
  [0.75, 5, [4.1534e-1, 2.4934e-1, 1.1246e-1, 1.6983e-2], 1.4675e-3],
  [1.25, 0, [7.4917e-3, 3.937e-3, 2.0829e-3, 6.2415e-4], 8.4764e-4],
  [1.25, 1, [6.647e-3, 3.2075e-3, 1.3604e-3, 2.0139e-4], 5.4982e-5],
  [1.25, 2, [1.3302e-2, 5.0642e-3, 1.5921e-3, 1.2464e-4], 1.2767e-4],
  [1.25, 3, [1.8823e-2, 5.7879e-3, 1.5521e-3, 1.006e-4], 1.6968e-4],
])("x^%d at an edge, with clustering %d", (sigma, clustering, errors, nodal) => {
  const exact = "x^sigma*cos(y)";
  const solutions = [8, 16, 32, 128].map((cells) =>
    solve({
      mesh: patchMesh({ patches: corner, cells, clustering }),
      scheme,
      parameters: { sigma },
      diffusion: 1,
      source: "(x^2 - sigma*(sigma - 1))*x^(sigma - 2)*cos(y)",
      boundary: { "*": { value: exact } },
    }),
  );
  expectAllRelative(
    [
      ...solutions.map((u) => discreteError(u, exact).h1),
      largestDifference(
        solutions[2].values,
        pointsOf(solutions[2].mesh).map(([x, y]) => x ** sigma * Math.cos(y)),
      ),
    ],
    [...errors, nodal],
    1e-3,
  );
});

test.each([
  [0, [3.04322e-3, 7.61983e-4, 1.9057e-4]],
  [2, [1.456136e-2, 3.7372e-3, 9.4019e-4]],
])("glued patches, with clustering %d", (clustering, errors) => {
  const exact = "exp(x)*sin(2*y)";
  const errorOf = (cells: number) =>
    discreteError(
      solveFor(exact, { mesh: patchMesh({ patches: kite, cells, clustering }), scheme, diffusion: 1 }),
      exact,
    ).h1;
  expectAllRelative([8, 16, 32].map(errorOf), errors, 1e-4);
});

test("the usual norms can be taken at such an edge", () => {
  const { l2, h1 } = solve({ mesh: rectangle({ cells: 2 }), reaction: 1 }).error("x^0.75");
  expectAllRelative([l2, h1], [Math.sqrt(1 / 2.5), 0.75 * Math.SQRT2], 5e-4);
  expect(solve({ mesh: rectangle({ cells: 2 }), reaction: 1 }).error("x^0.4").h1).toBe(Infinity);
});

test("what is exact at the nodes", () => {
  const errorOf = (exact: string, mesh: Mesh) => solveFor(exact, { mesh, scheme, diffusion: 1 }).error(exact).max;
  const quadratic = "x^2 + 3*x*y - 2*y^2";
  const grid = (patches: Mesh, clustering: number) => patchMesh({ patches, cells: 7, clustering });
  expect(
    [
      errorOf(quadratic, grid(corner, 1.5)),
      errorOf("x^3 + x*y^2", grid(corner, 0)),
      errorOf("x - 2*y", grid(kite, 2)),
      errorOf(quadratic, grid(kite, 0)),
    ].map((error) => error < 1e-13),
  ).toEqual([true, true, true, true]);
  expect(errorOf(quadratic, grid(kite, 2))).toBeGreaterThan(1e-5);
});

test("the three forms agree, and thirds give the linear element", () => {
  const lines = { x: betaSpacing(6, 1), y: betaSpacing(5, 0.7) };
  const valuesOf = (shape: "triangle" | "quadrilateral", own = scheme, source: string | number = "exp(x*y)") =>
    solve({
      mesh: rectangle({ ...lines, shape }),
      scheme: own,
      diffusion: 1,
      source,
      boundary: { left: { value: "y" } },
    }).values;
  expect(largestDifference(valuesOf("triangle"), valuesOf("quadrilateral"))).toBeLessThan(1e-13);
  expect(
    largestDifference(valuesOf("triangle", shortleyWeller({ dual: "barycentre" }), 1), valuesOf("triangle", fem(), 1)),
  ).toBeLessThan(1e-13);
});

test("the spacing, the names of patches, and what is refused", () => {
  expect(
    largestDifference(
      betaSpacing(5, 2),
      [0, 0.2, 0.4, 0.6, 0.8, 1].map((s) => 10 * s ** 3 - 15 * s ** 4 + 6 * s ** 5),
    ),
  ).toBeLessThan(1e-15);
  const patches = createMesh({
    points: [
      [0, 0],
      [2, 0],
      [2, 1],
      [0, 1],
      [3, 0],
    ],
    cells: [
      [0, 1, 2, 3],
      [4, 2, 1],
    ],
  })
    .withRegions({ tip: "x > 2" })
    .withBoundaries({ slope: "x > 2 && y > 0", top: "y == 1" })
    .withCurves({ joint: true });
  const mesh = patchMesh({ patches, cells: 5, clustering: 1 });
  expectAllRelative([mesh.measure, ...mesh.groups.map(({ measure }) => measure)], [2.5, 0.5, Math.SQRT2, 2, 1], 1e-13);
  expect(mesh.pointCount).toBe(36 + 15);
  expectError(() => patchMesh({ patches: distorted(2, "triangle"), cells: 2 }), "invalid-mesh", "right triangle");
  expectError(() => solve({ mesh: distorted(2, "quadrilateral"), scheme, diffusion: 1 }), "unsupported", "fve()");
});
