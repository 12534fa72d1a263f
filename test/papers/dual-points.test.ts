// The printed errors are about sqrt(500) times the true norms, and the solution must be sin(pi x), not sin x.
import { analyzeDualPoints, dualPointsFor, fve, interval, recoverGradient } from "covolume";
import { expect, test } from "vitest";
import { lagrangePolynomials } from "../../src/space/elements/lagrange.js";
import { expectError, largestDifference } from "../support/checks.js";
import { lessInterpolant, solveFor } from "../support/internals.js";
import { reproduce } from "../support/papers.js";

reproduce("dual-points", (table) => ({
  keys: 1,
  compute(cells: number) {
    const dualPoints = ({ T2: "3-1", T3: "5-1", T4: "4-1", T5: "6-1" } as const)[table];
    const terms =
      table <= "T3"
        ? { diffusion: "exp(x)", advection: "sin(x)", reaction: 3 }
        : { diffusion: 2, advection: 1, reaction: 1 };
    const u = solveFor("sin(pi*x)", { mesh: interval({ cells }), scheme: fve({ dualPoints }), ...terms });
    const interpolant = ([x]: number[]) => {
      const cell = Math.min(cells - 1, Math.floor(x * cells));
      const nodes = analyzeDualPoints(dualPoints).valuePoints.map((point) => (cell + (1 + point) / 2) / cells);
      return lagrangePolynomials(nodes, [x], 0).reduce(
        (sum, { value }, k) => sum + (value as number) * Math.sin(Math.PI * nodes[k]),
        0,
      );
    };
    return [u.error("sin(pi*x)"), lessInterpolant(u, interpolant).error(0)].flatMap(({ h1, l2 }) => [h1, l2]);
  },
}));

const both = (...points: number[]) =>
  [...new Set([...points, ...points.map((point) => 0 - point)])].sort((a, b) => a - b);
const root = Math.sqrt(245953);

test.each([
  ["3-1", both(0, Math.sqrt(5 / 9)), both(1, 1 / 3), 3, 2],
  ["4-1", both(...[1, -1].map((sign) => Math.sqrt((15 + sign * Math.sqrt(145)) / 40))), both(1, 0.5, 0), 5, 4],
  [
    "5-1",
    both(0, Math.sqrt(15) / 4, (5 * Math.sqrt(7)) / 21),
    both(1, Math.sqrt((673 + root) / 1344), Math.sqrt((673 - root) / 1344)),
    7,
    6,
  ],
  ["6-1", both(0.976279142450726, 0.63785991629215, 0.030347412072748), both(1, 0.95, 1 / 19, 0), 7, 6],
] as const)(
  "scheme %s has its points, and is exact at them for one degree more",
  (name, points, valuePoints, exactness, orthogonality) => {
    const found = analyzeDualPoints(name);
    expect(largestDifference([...found.points, ...found.valuePoints], [...points, ...valuePoints])).toBeLessThan(1e-11);
    expect(found).toMatchObject({ exactness, orthogonality });
    const power = points.length + 1;
    const nodes = [0, 0.3, 0.45, 1];
    const u = solveFor(`x^${power}`, { mesh: interval({ nodes }), diffusion: 1, scheme: fve({ dualPoints: name }) });
    for (const x of valuePoints.map((point) => 0.725 + 0.275 * point)) expect(u.at(x)).toBeCloseTo(x ** power, 11);
    for (const {
      point: [x],
      gradient,
    } of recoverGradient(u).samples())
      expect(gradient[0]).toBeCloseTo(power * x ** (power - 1), 10);
  },
);

test("the orthogonal conditions tell the orders", () => {
  expect(largestDifference(analyzeDualPoints("3-1").weights, [0.6, 0.8, 0.6])).toBeLessThan(1e-14);
  for (const dualPoints of [both(0.5), both(0.75, 0.25), both(1 / Math.sqrt(3)), both(0, 0.7)]) {
    const [coarse, fine] = [16, 32].map((cells) =>
      solveFor("sin(pi*x)", { mesh: interval({ cells }), diffusion: "exp(x)", scheme: fve({ dualPoints }) }).error(
        "sin(pi*x)",
      ),
    );
    expect(Math.log2(coarse.l2 / fine.l2)).toBeCloseTo(analyzeDualPoints(dualPoints).orders.l2, 0.7);
  }
  expect([analyzeDualPoints("3-1").orders.values, analyzeDualPoints("4-1").orders.values]).toEqual([4, 6]);
});

test("Method II turns the Lobatto points into the Gauss points", () => {
  expect(analyzeDualPoints(dualPointsFor(both(1, Math.sqrt(3 / 7), 0)))).toMatchObject({
    exactness: 7,
    orthogonality: 6,
  });
  expectError(() => dualPointsFor(both(1, 0.5)), "invalid-input", "include 0");
  expectError(() => fve({ dualPoints: [0.5] }), "invalid-input", "symmetric");
  expectError(() => fve({ dualPoints: [-1, 1] }), "invalid-input", "strictly between");
  expectError(() => fve({ degree: 3, dualPoints: both(0.5) }), "conflict", "3 dualPoints");
});

test("with diffusion alone, the flux has the same error at all dual points", () => {
  const u = solveFor("sin(3*x)", {
    mesh: interval({ nodes: [0, 0.2, 0.7, 1] }),
    diffusion: "exp(x)",
    scheme: fve({ dualPoints: both(0, 0.4), quadrature: 15 }),
  });
  const errors = recoverGradient(u)
    .samples()
    .map(({ point: [x], gradient }) => Math.exp(x) * (gradient[0] - 3 * Math.cos(3 * x)));
  expect(Math.max(...errors) - Math.min(...errors)).toBeLessThan(1e-10 * Math.abs(errors[0]) + 1e-13);
});
