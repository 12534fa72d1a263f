// The linear and bilinear schemes of Li, Chen and Wu, "Generalized Difference Methods for Differential Equations",
// chapters 2 and 3. The book proves the orders; the errors were computed independently.
import { fve, interval, type Mesh, rectangle, type Scheme, solve } from "covolume";
import { describe, expect, test } from "vitest";
import { expectRelative } from "../support/checks.js";
import { distorted } from "../support/meshes.js";

const exact = "exp(x)*sin(pi*x)*sin(pi*y)";
const [wave, slope] = ["exp(x)*sin(pi*x)", "exp(x)*(sin(pi*x) + pi*cos(pi*x))"];
const [ux, uy, uxy] = [`${slope}*sin(pi*y)`, `${wave}*pi*cos(pi*y)`, `${slope}*pi*cos(pi*y)`];
const [uxx, uyy] = ["exp(x)*((1 - pi^2)*sin(pi*x) + 2*pi*cos(pi*x))*sin(pi*y)", `-pi^2*${exact}`];

const errorOn = (mesh: Mesh, scheme: Scheme) =>
  solve({
    mesh,
    scheme,
    diffusion: [
      ["2 + x", "x*y/2"],
      ["x*y/2", "1 + y^2"],
    ],
    reaction: "1 + x*y",
    source: `(1 + x*y)*${exact} - ((2 + x)*${uxx} + x*y*${uxy} + (1 + y^2)*${uyy} + (1 + x/2)*${ux} + 2.5*y*${uy})`,
    boundary: { "*": { value: 0 } },
  }).error(exact);

describe.each([
  ["triangle", 32, 1.8095e-3, 2.0142e-1],
  ["quadrilateral", 64, 2.0014e-4, 6.1821e-2],
] as const)("on %ss", (shape, cells, l2, h1) => {
  test.each([undefined, 8])("the errors, with quadrature %s", (quadrature) => {
    const error = errorOn(rectangle({ cells, shape }), fve({ quadrature }));
    expectRelative(error.l2, l2, 1e-4);
    expectRelative(error.h1, h1, 1e-4);
  });

  test("the orders, with the points moved at random", () => {
    const [coarse, fine] = [32, 128].map((count) => errorOn(distorted(count, shape), fve()));
    expect(Math.log2(coarse.l2 / fine.l2) / 2).toBeCloseTo(2, 1);
    expect(Math.log2(coarse.h1 / fine.h1) / 2).toBeCloseTo(1, 1);
  });
});

test("the linear scheme in 1D", () => {
  const error = solve({
    mesh: interval({ cells: 32 }),
    diffusion: "exp(x)",
    source: "-exp(x)*(pi/2*cos(pi*x/2) + 1 - 4*x + 3*x^2 - pi^2/4*sin(pi*x/2) - 4 + 6*x)",
    boundary: { left: { value: 0 } },
  }).error("sin(pi*x/2) + x*(1-x)^2");
  expectRelative(error.l2, 2.885e-4, 1e-3);
  expectRelative(error.h1, 2.489e-2, 1e-3);
});
