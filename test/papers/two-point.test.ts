import { fve, hermiteFve, interval, recoverGradient, solve } from "covolume";
import { expect, test } from "vitest";
import { Scheme } from "../../src/model/scheme.js";
import { galerkinTable } from "../../src/schemes/tables.js";
import { hermiteSpace } from "../../src/space/elements/hermite.js";
import { expectRelative, largestDifference } from "../support/checks.js";
import { solveFor } from "../support/internals.js";
import { reproduce, rootMeanSquare } from "../support/papers.js";

const QUARTERS = [-0.5, 0.5];
const SCHEMES = {
  FD: fve({ load: "nodal" }),
  GD1: fve(),
  GD2: fve({ dualPoints: QUARTERS }),
  GD3: hermiteFve(),
  FE: new Scheme("Hermite Galerkin", {}, ({ mesh }) => ({
    space: hermiteSpace(mesh, []),
    quadrature: 7,
    tableOf: galerkinTable,
  })),
};

reproduce("two-point", () => ({
  keys: 2,
  compute(cells: number, method: keyof typeof SCHEMES | "TS") {
    const xs = [1, 2, 3, 4, 5, 6, 7, 8].map((eighths) => (Math.PI * eighths) / 8);
    if (method === "TS") return xs.map((x) => (Math.PI ** 3 * x) / 3 - x ** 4 / 12);
    const u = solve({
      mesh: interval({ x: [0, Math.PI], cells }),
      scheme: SCHEMES[method],
      diffusion: 1,
      source: "x^2",
      boundary: { left: { value: 0 } },
    });
    return xs.map((x) => u.at(x));
  },
}));

const EXACT = "sin(pi*x/2) + x*(1 - x)^2";
const slopeAt = (x: number) => (Math.PI / 2) * Math.cos((Math.PI * x) / 2) + (1 - x) * (1 - 3 * x);
const solved = (scheme: Scheme, terms: object, mesh = interval({ cells: 32 })) =>
  solveFor(EXACT, { mesh, scheme, diffusion: "exp(x)", boundary: { left: { value: 0 } }, ...terms });
const general = { reaction: "1 + x", advection: "cos(x)" };

// The book proves the orders; the errors were computed independently.
test.each([
  ["linear", fve(), {}, 2.885e-4, 2.489e-2],
  ["linear, nodal load", fve({ load: "nodal" }), {}, 6.644e-4, 2.49e-2],
  ["quadratic", fve({ dualPoints: QUARTERS }), { reaction: "1 + x" }, 1.206e-5, 1.395e-4],
  ["quadratic, lumped", fve({ dualPoints: QUARTERS, mass: "lumped" }), { reaction: "1 + x" }, 2.366e-5, 1.437e-4],
  ["Hermite", hermiteFve(), general, 5.664e-9, 7.449e-7],
  ["Hermite, symmetric", hermiteFve({ form: "symmetric" }), general, 2.339e-4, 3.052e-3],
])("%s has the recomputed errors", (_, scheme, terms, l2, h1) => {
  const error = solved(scheme, terms).error(EXACT);
  expectRelative(error.l2, l2, 1e-3);
  expectRelative(error.h1, h1, 1e-3);
});

test.each([
  [fve(), 2],
  [hermiteFve(), 4],
])("slopes at the stress points gain an order on a rough grid: %#", (scheme, order) => {
  const [coarse, fine] = [32, 64].map((cells) => {
    const mesh = interval({ nodes: Array.from({ length: cells + 1 }, (_, k) => (k - 0.3 * (k % 2)) / cells) });
    return rootMeanSquare(
      recoverGradient(solved(scheme, general, mesh))
        .samples()
        .map(({ point, gradient }) => gradient[0] - slopeAt(point[0])),
    );
  });
  expect(Math.log2(coarse / fine)).toBeCloseTo(order, 1);
});

test("the quadratic scheme has the nodal values of the linear one on the halved grid", () => {
  const mesh = interval({ nodes: [0, 0.1, 0.5, 1] });
  const [quadratic, linear] = [2, 1].map((degree) =>
    solved(
      fve({ mass: "lumped", quadrature: 15, ...(degree === 2 && { dualPoints: QUARTERS }) }),
      { reaction: "1 + x" },
      mesh.refined(2 - degree),
    ),
  );
  expect(largestDifference(quadratic.values, linear.values)).toBeLessThan(1e-13);
});
