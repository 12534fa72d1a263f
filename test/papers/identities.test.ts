// Element matrices in closed form, and those that coincide.
import {
  createMesh,
  fem,
  fve,
  hermiteFve,
  interval,
  nonconformingFv,
  rectangle,
  type Scheme,
  serendipityFve,
  stabilityIndicator,
} from "covolume";
import { expect, test } from "vitest";
import { largestDifference } from "../support/checks.js";
import { elementSystem } from "../support/internals.js";

const cellOf = (...points: number[][]) => createMesh({ points, cells: [[...points.keys()]] });
const triangle = cellOf([0, 0], [1.2, 0.1], [0.5, 0.9]);
const quadrilateral = cellOf([0, 0], [1.3, 0.1], [1, 0.9], [0.2, 1.2]);
const tensor = [
  [2, 0.5],
  [0.5, 1],
];

const matrixOf = (mesh: typeof triangle, scheme: Scheme, terms: object = { diffusion: 1 }) =>
  elementSystem({ mesh, scheme, boundary: { "*": { value: 0 } }, ...terms }).matrix;
const expectSame = (first: number[][], second: number[][], factor = 1) =>
  expect(
    largestDifference(
      first.flat(),
      second.flat().map((value) => factor * value),
    ),
  ).toBeLessThan(1e-13);

test("with a constant tensor, linear finite volumes have the Galerkin matrix on either dual", () => {
  for (const dual of ["barycentre", "circumcentre"] as const)
    expectSame(
      matrixOf(triangle, fve({ dual }), { diffusion: tensor }),
      matrixOf(triangle, fem(), { diffusion: tensor }),
    );
});

test.each([
  ["edge-midpoint", [1, -0.5, 0]],
  ["centre", [0.5, 0, -0.5]],
  ["trapezoid", [0.75, -0.25, -0.25]],
  ["midpoint", [0.75, -0.25, -0.25]],
  ["simpson", [0.75, -0.25, -0.25]],
  ["integrated", [0.75, -0.25, -0.25]],
] as const)("the flux rule %s has its stencil on a square", (flux, [own, beside, across]) => {
  expectSame([matrixOf(rectangle({ cells: 1 }), fve({ flux }))[0]], [[own, beside, across, beside]]);
});

test("on any quadrilateral, Simpson's rule is closer than the other simple ones", () => {
  const exact = matrixOf(quadrilateral, fve({ quadrature: 30 })).flat();
  const [trapezoid, midpoint, simpson] = (["trapezoid", "midpoint", "simpson"] as const).map((flux) =>
    largestDifference(matrixOf(quadrilateral, fve({ flux })).flat(), exact),
  );
  expect([midpoint / trapezoid, simpson / trapezoid]).toEqual([expect.closeTo(0.5, 1), expect.closeTo(0, 1.5)]);
});

test("the symmetric scheme is Galerkin with one point, and is the nonconforming matrix", () => {
  const symmetric = matrixOf(quadrilateral, fve({ flux: "centre" }));
  expectSame(symmetric, matrixOf(quadrilateral, fem({ quadrature: 1 })));
  for (const test of ["median", "rectangle", "overlapping", "galerkin"] as const)
    expectSame(symmetric, matrixOf(quadrilateral, nonconformingFv({ test })));
});

test("on a rectangle the physical bilinear element is the usual one", () => {
  const mesh = rectangle({ x: [1, 3], cells: 1 });
  const terms = { diffusion: tensor, reaction: 2 };
  expectSame(matrixOf(mesh, nonconformingFv({ trial: "bilinear" }), terms), matrixOf(mesh, fve(), terms));
});

test("the quadratic matrix of Li, Chen and Wu, (3.4.17)", () => {
  const a = 0.5 ** 2 + 0.9 ** 2;
  const b = 1.2 ** 2 + 0.1 ** 2;
  const c = 0.7 ** 2 + 0.8 ** 2;
  const area = 0.515;
  // The book lists each midpoint by the vertex opposite to it.
  const order = [0, 1, 2, 4, 5, 3];
  const matrix = matrixOf(triangle, fve({ alpha: 1 / 3, beta: 1 / 2 }));
  const printed = [
    [10 * c, a - b + c, -a + b + c, -4 * c, 8 * a - 8 * b - 4 * c, -8 * a + 8 * b - 4 * c],
    [
      -2 * c,
      -5 * a - 3 * b + 3 * c,
      -3 * a - 5 * b + 3 * c,
      8 * a + 8 * b + 4 * c,
      -8 * a + 8 * b - 4 * c,
      8 * a - 8 * b - 4 * c,
    ],
  ];
  expectSame(
    [0, 4].map((row) => order.map((column) => matrix[row][column])),
    printed,
    1 / (36 * area),
  );
});

test("on a triangle the serendipity scheme is the quadratic one", () => {
  const terms = { diffusion: tensor, reaction: 3 };
  expectSame(matrixOf(triangle, serendipityFve({ beta: 0.3 }), terms), matrixOf(triangle, fve({ beta: 0.3 }), terms));
});

test("the control volumes of a polygon have their shares of it", () => {
  const pentagon = cellOf(...[0, 1, 2, 3, 4].map((k) => [Math.cos(0.4 * Math.PI * k), Math.sin(0.4 * Math.PI * k)]));
  const { load } = elementSystem({
    mesh: pentagon,
    scheme: serendipityFve({ alpha: 0.2, beta: 0.3 }),
    source: 5 / pentagon.measure,
  });
  expectSame([load], [[0.12, 0.88].flatMap((share) => new Array(5).fill(share))]);
});

test("the biquadratic matrix of Yang is a sum of Kronecker products", () => {
  const stiffness = [
    [2, -2, 0],
    [-2, 4, -2],
    [0, -2, 2],
  ];
  const mass = [
    [8, 5, -1],
    [1, 22, 1],
    [-1, 5, 8],
  ].map((row) => row.map((value) => value / 48));
  const places = [
    [0, 0],
    [2, 0],
    [2, 2],
    [0, 2],
    [1, 0],
    [2, 1],
    [1, 2],
    [0, 1],
    [1, 1],
  ];
  const expected = places.map(([i, j]) =>
    places.map(([k, l]) => (stiffness[i][k] * mass[j][l]) / 2 + 2 * mass[i][k] * stiffness[j][l]),
  );
  expectSame(matrixOf(rectangle({ x: [0, 2], cells: 1 }), fve({ dualPoints: [-0.5, 0.5] })), expected);
});

test("with constant diffusion both Hermite forms have the book's symmetric matrix", () => {
  const expected = [
    [3, -3, 0.25, 0.25],
    [-3, 3, -0.25, -0.25],
    [0.25, -0.25, 0.125, 0],
    [0.25, -0.25, 0, 0.125],
  ];
  for (const form of ["consistent", "symmetric"] as const)
    expectSame(matrixOf(interval({ x: [0, 0.5], cells: 1 }), hermiteFve({ form })), expected);
});

test("the stability indicator of a parallelogram and of a trapezoid", () => {
  expect(stabilityIndicator(cellOf([0, 0], [2, 1], [3, 3], [1, 2]), tensor).minimum).toBeCloseTo(1.75 / 16, 14);
  expect(stabilityIndicator(cellOf([0, 0], [3, 0], [2.2, 0.8], [1, 0.8])).minimum).toBeCloseTo(
    (16 - (1.8 / 0.8) ** 2) / 256,
    14,
  );
});
