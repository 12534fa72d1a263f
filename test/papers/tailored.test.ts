import { enriched, type Field, fem, interval, type Problem, rectangle, type Solution, solve, tailored } from "covolume";
import { expect, test } from "vitest";
import { withScope } from "../../bindings/blocks.js";
import { scaledAiry, scaledBessel } from "../../bindings/generated/kernels.js";
import { gaussRule } from "../../src/quadrature/gauss.js";
import { expectAllRelative, expectError, expectRelative, largestDifference } from "../support/checks.js";
import { cached, reproduce } from "../support/papers.js";
import special from "./figures/special-functions.json";

const clamped = { "*": { value: 0 } };
type Terms = Omit<Problem, "mesh">;
const solved = (terms: Terms, cells: number) =>
  solve({ mesh: interval({ cells }), scheme: tailored(), boundary: clamped, ...terms });

// The paper's [a u'] is minus the jump of J.
const halves = [{ at: 0.5, jump: 1, fluxJump: -1 }];
const FIRST: Terms = { interfaces: halves, diffusion: 1, layers: [{ reaction: 1 }, {}] };
const second = (tail: string): Terms => ({
  interfaces: halves,
  layers: [
    { diffusion: "1/(2 + 4*sin(x)^2)", reaction: "1000*(1 + 2*sin(x)^2)" },
    { diffusion: 0.5, reaction: `100*(6*x - ${tail})` },
  ],
});
const third = (epsilon: number): Terms => ({
  parameters: { epsilon },
  interfaces: [
    { at: 0.25, jump: -1, fluxJump: -epsilon },
    { at: 0.5, jump: 1 },
  ],
  layers: [
    { diffusion: "epsilon*(1 + x)", reaction: "1 + exp(x)" },
    { diffusion: "epsilon*x", reaction: "1 - log(x)" },
    { diffusion: "epsilon", reaction: 4 },
  ],
  source: "sin(x)",
});
const FOURTH: Terms = {
  diffusion: 1,
  interfaces: [
    { at: 0.25, fluxJump: 1 },
    { at: 0.5, fluxJump: -10 },
  ],
  layers: [{ reaction: "2*x^2" }, { reaction: "10000 - 40000*x^2" }, { reaction: "-4800*pi^2*(x^2 - 1/4)" }],
  boundary: { left: { value: 0 }, right: { radiation: 60 * Math.PI } },
};

type Sampled = Field & { valueIn(location: object): number; gradientIn(location: object): number[] };

/** At points of uniform cells: the value, the slope and the curvature, of each part. */
function jetsOf(u: Solution, places: number[], order: number) {
  const cells = u.mesh.cellCount;
  return ([u, ...(u.imaginary ? [u.imaginary] : [])] as unknown as Sampled[]).flatMap((part) =>
    places.map((x) => {
      const at = (step: number) => ({ cell: Math.floor(x * cells), reference: [((x * cells) % 1) + step] });
      const curvature = order < 2 ? 0 : ((part.gradientIn(at(1e-5))[0] - part.gradientIn(at(-1e-5))[0]) * cells) / 2e-5;
      return [part.valueIn(at(0)), part.gradientIn(at(0))[0], curvature];
    }),
  );
}

const RULE = gaussRule(7);
const placesOf = (pieces: number) =>
  Array.from({ length: pieces }, (_, piece) => RULE.map(({ point: [x] }) => (piece + x) / pieces)).flat();
const reference = cached((key: number, pieces: number) =>
  jetsOf(solved(key === 0 ? FOURTH : third(key), 2048), placesOf(pieces), key === 0 || key === 1e-3 ? 2 : 1),
);

/** The relative errors in the norms with the given factors of the squares of the value and its derivatives. */
function relativeErrors(key: number, cells: number, pieces: number, norms: number[][]) {
  const exact = reference(key, pieces);
  const ours = jetsOf(solved(key === 0 ? FOURTH : third(key), cells), placesOf(pieces), norms.length > 1 ? 2 : 1);
  return norms.map((factors) => {
    const sum = (share: number) =>
      exact.reduce(
        (total, jet, k) =>
          total +
          RULE[k % 4].weight *
            factors.reduce((part, factor, order) => part + factor * (jet[order] - share * ours[k][order]) ** 2, 0),
        0,
      );
    return Math.sqrt(sum(1) / sum(0));
  });
}

function largestErrors(u: Field, exact: Field) {
  const places = Array.from({ length: 400 }, (_, k) => [k / 400 + 1e-13, (k + 1) / 400 - 1e-13]).flat();
  return [(field: Field, x: number) => field.at(x), (field: Field, x: number) => field.gradientAt(x)[0]].map((read) =>
    Math.max(...places.map((x) => Math.abs(read(u, x) - read(exact, x)))),
  );
}

const galerkin = cached((index: number) =>
  solve({
    ...[FIRST, second("sin(2*x)")][index],
    mesh: interval({ cells: [2, 64][index] }),
    scheme: enriched({ degree: [11, 10][index] }),
    boundary: clamped,
  }),
);
const SOBOLEV = [[1], [1, 1], [1, 1, 1]];
const TABLES: Record<string, (key: number) => number[]> = {
  T1: (cells) => largestErrors(solved(FIRST, cells), galerkin(0)),
  T2: (cells) => largestErrors(solved(second("sin(2*x)"), cells), galerkin(1)),
  T3: (cells) => relativeErrors(1e-3, cells, 256, SOBOLEV),
  T4: (epsilon) =>
    relativeErrors(epsilon, 16, Math.max(512, 2 ** Math.ceil(-Math.log2(epsilon) / 2 + 2)), [[1, epsilon]]),
  T5: (cells) => relativeErrors(0, cells, 256, SOBOLEV),
};

reproduce("tailored", (table) => ({
  keys: 1,
  isCoarse: (key: number) => (key < 1 ? key >= 1e-4 : key === 2 || key === 16),
  compute: TABLES[table],
}));

test("Airy and Bessel functions agree with an independent library", () => {
  for (const [z, ai, bi] of special.airy) {
    const ours = withScope((scope) => {
      const result = scope.doubles(4);
      scaledAiry(z, result);
      return result.copy();
    });
    expect(largestDifference(ours.subarray(0, 2), [ai, bi]), `at ${z}`).toBeLessThan(
      1e-12 * (z < 0 ? Math.hypot(ai, bi) : ai),
    );
  }
  for (const [order, x, value] of special.bessel) expectRelative(scaledBessel(order, x), value, 1e-13);
});

test.each(["0", "3", "900*x", "900*(1 - x)", "5000*(x - 0.6)", "-300 - 40*x", "-300", "1e6 + 1e-3*x", "-2000*x^1"])(
  "with the reaction %s one cell is exact",
  (reaction) => {
    const terms = {
      diffusion: 1,
      reaction,
      source: "50*cos(2*x)",
      boundary: { left: { value: 1 }, right: { transfer: 2 } },
    };
    const [one, many] = [1, 37].map((cells) => solved(terms, cells));
    const exact = solve({
      ...terms,
      mesh: interval({ cells: reaction.startsWith("1e6") ? 400 : 40 }),
      scheme: fem({ degree: 10 }),
    });
    for (const u of [one, many]) {
      const [value, slope] = [
        (field: Field, x: number) => field.at(x),
        (field: Field, x: number) => field.gradientAt(x)[0] / 100,
      ].map((read) => [0.003, 0.4, 0.77, 1].map((x) => read(u, x) - read(exact, x)));
      expect(Math.max(...[...value, ...slope].map(Math.abs))).toBeLessThan(
        2e-9 * Math.max(...exact.values.map(Math.abs)),
      );
      expectRelative(u.outflow("left"), exact.outflow("left"), 1e-9);
    }
  },
);

test("a perturbation of 1e-12 neither overflows nor costs accuracy", () => {
  const u = solved({ diffusion: 1e-12, reaction: "1 + x", source: "(1 + x)*cos(x)" }, 8);
  expectAllRelative(
    [u.at(0.3), u.at(1e-6), u.at(1 - 1e-6), u.outflow("left")],
    [Math.cos(0.3), 1 - Math.exp(-1), Math.cos(1) * (1 - Math.exp(-Math.SQRT2)), 1e-6],
    1e-5,
  );
  const smooth = solved(FIRST, 2);
  const error = smooth.error("(x < 0.5 ? 3*sqrt(e)*(exp(-x) - exp(x)) : 4*(1 - x))/(3*e - 1)");
  expect(Math.max(error.l2, error.h1, error.max)).toBeLessThan(1e-12);
  expectRelative(smooth.integral(), (0.5 - 6 * Math.sqrt(Math.E) * (Math.cosh(0.5) - 1)) / (3 * Math.E - 1), 1e-12);
});

test("a wave leaves through radiating ends", () => {
  const u = solved(
    { diffusion: 2, reaction: -50, interfaces: [{ at: 0.3, fluxJump: 20 }], boundary: { "*": { radiation: 10 } } },
    3,
  );
  // i exp(5 i |x - 0.3|)
  expect(u.error("-sin(5*abs(x - 0.3))").l2 + (u.imaginary?.error("cos(5*(x - 0.3))").l2 as number)).toBeLessThan(
    1e-12,
  );
  expectError(
    () => solve({ mesh: interval({ cells: 3 }), diffusion: 1, boundary: { left: { radiation: 1 } } }),
    "unsupported",
    "tailored()",
  );
  expectError(() => solved({ diffusion: 1, velocity: 1 }, 3), "unsupported", "convection");
});

test("Bessel cells meet the limits of the example in 2D", () => {
  const mesh = rectangle({ x: [-1, 1], y: [-1, 1], cells: 62 })
    .withRegions({ west: "x < 0" })
    .withCurves({ seam: "abs(x) < 1e-9" });
  const u = solve({
    mesh,
    scheme: tailored(),
    diffusion: 1,
    reaction: 1,
    regions: { west: { reaction: 4 } },
    interfaces: [{ at: "seam", from: "west", jump: 1 }],
    boundary: { "*": { value: "x > 0 ? 1 - x : 0" } },
  });
  expect(largestDifference([u.at([-0.5, 0]), u.at([0.5, 0])], [-0.0896, 0.3296])).toBeLessThan(4e-4);
  expect(u.at([0.3, 0.4])).toBeCloseTo(u.at([0.3, -0.4]), 12);
});

test.each([0, 3, 900])("Bessel cells have order 2, with the reaction %d", (reaction) => {
  const exact = "exp(x)*sin(2*y + 1)";
  const errorOf = (cells: number) => {
    const u = solve({
      mesh: rectangle({ cells: [cells, 1.5 * cells] }),
      scheme: tailored(),
      diffusion: 2,
      reaction,
      source: `${6 + reaction}*${exact}`,
      boundary: { "*": { value: exact }, right: { inflow: `2*${exact}` } },
    });
    const centres = Array.from({ length: cells }, (_, k) => [(k + 0.5) / cells, (k + 0.5) / (1.5 * cells)]);
    return Math.max(...centres.map(([x, y]) => Math.abs(u.at([x, y]) - Math.exp(x) * Math.sin(2 * y + 1))));
  };
  const cells = reaction > 100 ? 64 : 12;
  expect(Math.log2(errorOf(cells) / errorOf(2 * cells))).toBeGreaterThan(1.8);
  const flat = solve({
    mesh: rectangle({ cells: 3 }),
    scheme: tailored(),
    diffusion: 1e-9,
    reaction: reaction + 1,
    source: 2 * reaction + 2,
  });
  expect([flat.at([0.1, 0.8]), flat.integral()]).toEqual([2, 2].map((value) => expect.closeTo(value, 12)));
});
