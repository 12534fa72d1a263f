// Solids and modes whose values are published, with the default schemes.
import { box, rectangle, solveElasticity, solveModes } from "covolume";
import { test } from "vitest";
import { expectAllRelative, expectRelative } from "../support/checks.js";

const ROLLER = { roller: true } as const;

test("the edge of the thick plate, NAFEMS LE10, bears its load", () => {
  const mesh = box({ cells: [6, 10, 4], z: [-0.3, 0.3] })
    .withMarkers({ line: "x > 0.999 && abs(z) < 1e-9" })
    .mapped(["(2 + 1.25*x*(1 + x)/2)*cos(pi/2*y*(1 + y)/2)", "(1 + 1.75*x*(1 + x)/2)*sin(pi/2*y*(1 + y)/2)", "z"]);
  const plate = solveElasticity({
    mesh,
    young: 210_000,
    poisson: 0.3,
    boundary: {
      front: { pressure: 1 },
      bottom: { displacement: [null, 0, null] },
      top: { displacement: [0, null, null] },
      right: { displacement: [0, 0, null] },
      line: { displacement: [null, null, 0] },
    },
  });
  expectRelative(plate.reaction("line")[2], 5.4487, 1e-3);
});

test("Lamé's sphere, as a body of revolution", () => {
  const sphere = solveElasticity({
    mesh: rectangle({ x: [1, 2], cells: 16 }).mapped(["x*sin(pi/2*(1 - y))", "x*sin(pi/2*y)"]),
    symmetry: "axisymmetric",
    young: 1,
    poisson: 0.3,
    boundary: { left: { pressure: 1 }, bottom: ROLLER },
  });
  expectRelative(sphere.displacement.at([1, 0])[0], 5.6 / 7, 1e-3);
  expectRelative(sphere.stress.at([1, 0])[3], 5 / 7, 0.01);
});

test("the L-shaped membrane", () => {
  const mesh = rectangle({ x: [-1, 1], y: [-1, 1], cells: 40 })
    .subset("x < 0 || y < 0")
    .mapped(["x*abs(x)", "y*abs(y)"]);
  const { eigenvalues } = solveModes({ mesh, diffusion: 1, boundary: { "*": { value: 0 } }, count: 9 });
  const square = Math.PI ** 2;
  const published = [9.639723844, 15.19725, 2 * square, 29.5215, 31.9126, 41.4745, 44.9485, 5 * square, 5 * square];
  expectAllRelative([...eigenvalues], published, 1e-3);
});
