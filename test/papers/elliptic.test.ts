import { fem, fve, hermiteFve, rectangle, recoverGradient, solve } from "covolume";
import { expect, test } from "vitest";
import { Scheme } from "../../src/model/scheme.js";
import { galerkinTable } from "../../src/schemes/tables.js";
import { lagrangeSpace } from "../../src/space/elements/lagrange.js";
import { expectRelative } from "../support/checks.js";
import { solveFor } from "../support/internals.js";
import { cached, reproduce, rootMeanSquare } from "../support/papers.js";

const BOOK_QUADRATIC = { alpha: 1 / 3, beta: 1 / 2 };

// The book does not say so, but its Galerkin load is that of the midpoints of the edges.
const midpointLoad = new Scheme("Galerkin", {}, ({ mesh }) => ({
  space: lagrangeSpace(mesh, 2),
  quadrature: 2,
  tableOf: (view, quadrature) => ({
    ...galerkinTable(view, quadrature),
    load: [3, 4, 5].map((node) => ({ point: view.nodePoints[node], weights: [[node, 1 / 6]] })),
  }),
}));

const SCHEMES = [fve({ dual: "circumcentre", load: "nodal" }), midpointLoad, fve({ ...BOOK_QUADRATIC, quadrature: 8 })];
const solved = cached((index: number) =>
  solve({
    mesh: rectangle({ x: [0, Math.PI], y: [0, Math.PI], cells: 8, shape: "triangle" }),
    scheme: SCHEMES[index],
    diffusion: 1,
    source: "2*sin(x)*sin(y)",
    boundary: { "*": { value: 0 } },
  }),
);

reproduce("elliptic", (table) => ({
  keys: 2,
  compute(i: number, j: number) {
    const point = [i, j].map((eighths) => (Math.PI * eighths) / 8);
    return table === "T1"
      ? [solved(0).at(point), solved(1).at(point), Math.sin(point[0]) * Math.sin(point[1])]
      : [solved(2).at(point)];
  },
}));

const EXACT = "exp(x)*sin(pi*x)*sin(pi*y)";
const general = {
  diffusion: [
    ["2 + x", "x*y/2"],
    ["x*y/2", "1 + y^2"],
  ],
  reaction: "1 + x*y",
};
const quasilinear = { diffusion: "1 + x*y + 1/(1 + u^2)" };
const quadrature = 8;

// The book proves the orders; the errors were computed independently. The last three rows are from its chapter 4.
test.each([
  ["linear", "triangle", fve(), general, 1.8095e-3, 2.0142e-1],
  ["linear, flux at the centre", "triangle", fve({ flux: "centre", quadrature }), general, 1.8161e-3, 2.0142e-1],
  ["linear, flux at the edges", "triangle", fve({ flux: "edge-midpoint", quadrature }), general, 1.803e-3, 2.0142e-1],
  ["linear, circumcentres", "triangle", fve({ dual: "circumcentre", quadrature }), general, 1.7453e-3, 2.0143e-1],
  ["bilinear", "quadrilateral", fve(), general, 2.0014e-4, 6.1821e-2],
  [
    "Scheme I",
    "quadrilateral",
    fve({ flux: "edge-midpoint", mass: "lumped", load: "centroid" }),
    general,
    3.0119e-4,
    6.1821e-2,
  ],
  [
    "Scheme II",
    "quadrilateral",
    fve({ flux: "centre", mass: "lumped", load: "centroid" }),
    general,
    2.7224e-4,
    6.1853e-2,
  ],
  ["(3.3.9)", "quadrilateral", fve({ flux: "centre", mass: "lumped", load: "nodal" }), general, 2.7224e-4, 6.1853e-2],
  [
    "Scheme III",
    "quadrilateral",
    fve({ flux: "trapezoid", mass: "centre", load: "centroid" }),
    general,
    1.4989e-4,
    6.1828e-2,
  ],
  ["quadratic", "triangle", fve({ ...BOOK_QUADRATIC, quadrature }), { diffusion: 1 }, 3.5365e-4, 4.388e-3],
  ["Hermite", "triangle", hermiteFve({ quadrature }), { diffusion: 1 }, 8.5777e-7, 1.5055e-4],
  [
    "Hermite, free slopes",
    "triangle",
    hermiteFve({ boundarySlopes: "free", quadrature }),
    { diffusion: 1 },
    8.1461e-7,
    1.4723e-4,
  ],
  ["quasilinear", "triangle", fve({ quadrature }), quasilinear, 2.2841e-3, undefined],
  ["quasilinear, at the centre", "triangle", fve({ flux: "centre", quadrature }), quasilinear, 2.3498e-3, undefined],
  [
    "quasilinear, two points",
    "triangle",
    fve({ dual: "circumcentre", flux: "edge-midpoint", quadrature }),
    quasilinear,
    2.1106e-3,
    undefined,
  ],
] as const)("%s has the recomputed errors", (_, shape, scheme, terms, l2, h1) => {
  const error = solveFor(EXACT, {
    mesh: rectangle({ cells: shape === "triangle" ? 32 : 64, shape }),
    scheme,
    ...terms,
  }).error(EXACT);
  expectRelative(error.l2, l2, 2e-4);
  if (h1) expectRelative(error.h1, h1, 2e-4);
});

test.each([fve(), fve({ dual: "circumcentre" }), fem()])(
  "the mean gradient at the midpoints of edges has order 2: $label",
  (scheme) => {
    const [coarse, fine] = [16, 32].map((cells) => {
      const u = solveFor("exp(x + 2*y)", { mesh: rectangle({ cells, shape: "triangle" }), scheme, ...general });
      const samples = recoverGradient(u).samples();
      expect(samples).toHaveLength(3 * cells ** 2 - 2 * cells);
      return rootMeanSquare(
        samples.map(({ point: [x, y], gradient: [dx, dy] }) =>
          Math.hypot(dx - Math.exp(x + 2 * y), dy - 2 * Math.exp(x + 2 * y)),
        ),
      );
    });
    expect(Math.log2(coarse / fine)).toBeCloseTo(2, 1);
  },
);
