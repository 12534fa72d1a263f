// A row's level is the logarithm of its number of cells. The figures of interior penalty need a penalty of the wrong sign
// inside, which no public option gives.
import { dg, type DgOptions, interval, numericalTraces, solve, superconvergentPoints } from "covolume";
import { expect, test } from "vitest";
import { Scheme } from "../../src/model/scheme.js";
import { dgRecipe } from "../../src/schemes/discontinuous/dg.js";
import { discontinuousMethod } from "../../src/schemes/discontinuous/method.js";
import { TRAITS } from "../../src/schemes/discontinuous/settings.js";
import { expectAllRelative } from "../support/checks.js";
import { pointsOf } from "../support/meshes.js";
import { reproduce } from "../support/papers.js";

const { exp, E } = Math;
const SCALE = 0.5 * (1 - exp(-2));
const value = (x: number) => (exp(x) * (1 - exp(-2)) + exp(-1) - 1 + (1 - E) * exp(2 * x - 2)) / SCALE;
const slope = (x: number) => (exp(x) * (1 - exp(-2)) + 2 * (1 - E) * exp(2 * x - 2)) / SCALE;

const problemOf = (level: number, scheme: Scheme) => ({
  mesh: interval({ cells: 2 ** level }),
  diffusion: 0.5,
  velocity: 1,
  source: "exp(x)",
  boundary: { "*": { value: 0 } },
  scheme,
});

const largest = (points: ArrayLike<number>, values: Float64Array, exact: (x: number) => number) =>
  Math.max(...values.map((own, k) => Math.abs(own - exact(points[k]))));

function errorOf(level: number, scheme: Scheme, isValue = false) {
  const special = superconvergentPoints(solve(problemOf(level, scheme)));
  const { points, values } = isValue ? special : special.slopes[0];
  return largest(points, values, isValue ? value : slope);
}

const withWrongSign = (degree: number) =>
  new Scheme(
    "dg",
    {},
    (model) => {
      const recipe = dgRecipe(model, { degree, flux: "ip", penalty: degree });
      return discontinuousMethod(model, { ...recipe, penalty: { ...recipe.penalty, inner: -degree } });
    },
    TRAITS,
  );

reproduce("local-dg", (table) => ({
  keys: 1,
  compute: (level: number) =>
    [1, 2, 3].map((degree) =>
      errorOf(
        level,
        table === "T2-ip" ? withWrongSign(degree) : dg({ degree, flux: table < "T2" ? "md-ldg" : "ldg" }),
        table === "T1u",
      ),
    ),
}));

test("interior penalty with its default penalty", () => {
  const errors = [1, 2, 3].flatMap((degree) => [3, 4, 5].map((level) => errorOf(level, dg({ degree }))));
  expectAllRelative(errors, [2.18e-2, 7.108e-3, 2.032e-3, 3.877e-4, 5.886e-5, 8.093e-6, 9.788e-6, 7.455e-7, 5.146e-8]);
});

const FLUXES: DgOptions["flux"][] = ["md-ldg", "ldg", "ip"];

test.each(FLUXES)("the traces of %s have twice the degree as their order, or one more", (flux) => {
  const [coarse, fine] = [4, 5].map((level) => {
    const u = solve(problemOf(level, dg({ degree: 2, flux })));
    const { values, fluxes } = numericalTraces(u);
    const points = pointsOf(u.mesh).flat();
    return [largest(points, values, value), largest(points, fluxes, (x) => value(x) - 0.5 * slope(x))];
  });
  for (const k of [0, 1]) expect(Math.log2(coarse[k] / fine[k])).toBeGreaterThan(flux === "md-ldg" ? 4.8 : 3.8);
});

test.each(FLUXES)("without convection the traces of %s are exact", (flux) => {
  const mesh = interval({ nodes: [0, 0.1, 0.35, 0.5, 0.9, 1] });
  const u = solve({ mesh, diffusion: 2, source: "-40*x^3", boundary: { "*": { value: "x^5" } }, scheme: dg({ flux }) });
  const { values, fluxes } = numericalTraces(u);
  const points = pointsOf(mesh).flat();
  expect(largest(points, values, (x) => x ** 5)).toBeLessThan(1e-13);
  expect(largest(points, fluxes, (x) => -10 * x ** 4)).toBeLessThan(1e-12);
});
