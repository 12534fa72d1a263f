import { type ElasticityProblem, fem, fve, mixedFve, rectangle, solveElasticity, triangulate } from "covolume";
import { describe, expect, test } from "vitest";
import { expectAllRelative, expectError, expectRelative, largestDifference } from "../support/checks.js";
import { distorted, triangles } from "../support/meshes.js";

/** Lamé's constants 2 and 1. */
const MATERIAL = { young: 8 / 3, poisson: 1 / 3, plane: "strain" } as const;
const SCHEMES = [fve(), fve({ degree: 2 }), fem(), fem({ degree: 2 }), mixedFve()].map(
  (scheme) => [scheme.label, scheme] as const,
);

test.each(SCHEMES)("%s passes the traction patch test", (_, scheme) => {
  const { displacement, stress, vonMises, reaction } = solveElasticity({
    mesh: distorted(4, scheme.options.degree === 2 && scheme.name === "fve" ? "triangle" : "mixed"),
    scheme,
    ...MATERIAL,
    boundary: { left: { displacement: [0, "-y/6"] }, right: { traction: [1, 0] } },
  });
  expect(displacement.error(["x/3", "-y/6"]).max).toBeLessThan(1e-13);
  expect(stress.error([1, 0, 0]).max).toBeLessThan(1e-11);
  expect(vonMises.at([0.3, 0.3])).toBeCloseTo(Math.sqrt(7) / 3, 11);
  expect(
    largestDifference([...reaction("left"), ...reaction("right"), ...reaction("top")], [-1, 0, 1, 0, 0, 0]),
  ).toBeLessThan(1e-12);
});

describe("the figures of Li, Chen and Wu's schemes, which were computed independently", () => {
  const exact = ["sin(pi*x)*sin(pi*y)", "x*(1 - x)*y*(1 - y)*exp(x)"];
  const p = "(x - x^2)*exp(x)";
  const dp = "(1 - x - x^2)*exp(x)";
  const ddp = "(-3*x - x^2)*exp(x)";
  const ux = "pi*cos(pi*x)*sin(pi*y)";
  const uy = "pi*sin(pi*x)*cos(pi*y)";
  const vx = `${dp}*y*(1 - y)`;
  const vy = `${p}*(1 - 2*y)`;
  const xx = `(4*${ux} + 2*${vy})`;
  const yy = `(2*${ux} + 4*${vy})`;
  const xy = `(${uy} + ${vx})`;
  const force = [`5*pi^2*${exact[0]} - 3*${dp}*(1 - 2*y)`, `8*${p} - ${ddp}*y*(1 - y) - 3*pi^2*cos(pi*x)*cos(pi*y)`];
  const held = { "*": { displacement: [0, 0] } };
  const loaded = {
    left: held["*"],
    right: { traction: [xx, xy] },
    top: { traction: [xy, yy] },
    bottom: { traction: [`-${xy}`, `-${yy}`] },
  };

  test.each([
    [fve({ quadrature: 5 }), held, [1.821e-2, 4.787e-3]],
    [fve({ quadrature: 5 }), loaded, [3.32e-2, 9.668e-3]],
    [mixedFve({ quadrature: 5 }), held, [1.549e-2, 3.688e-3]],
    [mixedFve({ quadrature: 5 }), loaded, [2.083e-2, 5.275e-3]],
  ])("%#", (scheme, boundary, errors) => {
    const solutions = [8, 16].map((cells) =>
      solveElasticity({ mesh: triangles(cells), scheme, ...MATERIAL, force, boundary }),
    );
    expectAllRelative(
      solutions.map(({ displacement }) => displacement.error(exact).l2),
      errors,
    );
    if (scheme.name === "mixedFve" && boundary === held)
      expectAllRelative(
        solutions.map(({ stress }) => stress.error([xx, yy, xy]).l2),
        [0.2356, 0.06428],
      );
  });
});

test("Lamé's thick cylinder, on slanted rollers", () => {
  const mesh = rectangle({ x: [1, 2], y: [0.2, 1.2], cells: 12 }).mapped(["x*cos(y)", "x*sin(y)"]);
  const { displacement, stress, reaction } = solveElasticity({
    mesh,
    scheme: fem({ degree: 2 }),
    young: 2e11,
    poisson: 0.3,
    plane: "strain",
    boundary: { left: { pressure: 3e6 }, top: { roller: true }, bottom: { roller: true } },
  });
  const c = Math.cos(0.7);
  const s = Math.sin(0.7);
  expectRelative(Math.hypot(...displacement.at([c, s])), (1.3 / 2e11) * 1e6 * (0.4 + 4), 1e-5);
  const [xx, yy, xy] = stress.at([1.5 * c, 1.5 * s]);
  expectRelative(xx * s * s + yy * c * c - 2 * xy * s * c, 1e6 * (1 + 4 / 2.25), 2e-3);
  expectAllRelative(reaction("bottom"), [3e6 * Math.sin(0.2), -3e6 * Math.cos(0.2)], 1e-4);
});

test("a small hole concentrates the stress threefold", () => {
  const mesh = triangulate({
    outline: [
      [1, 0],
      { to: [60, 0], name: "bottom" },
      { to: [60, 60], name: "right" },
      [0, 60],
      { to: [0, 1], name: "left" },
      { to: [1, 0], centre: [0, 0], clockwise: true },
    ],
    size: "0.06*hypot(x, y)^1.2",
  });
  const boundary = {
    left: { displacement: [0, null] },
    bottom: { displacement: [null, 0] },
    right: { traction: [1, 0] },
  };
  const { stress, vonMises } = solveElasticity({
    mesh,
    scheme: fve({ degree: 2 }),
    young: 1,
    poisson: 0.3,
    plane: "stress",
    boundary,
  });
  expectAllRelative([stress.at([0, 1])[0], vonMises.at([0, 1]), stress.at([1, 0])[1]], [3, 3, -1], 0.01);
});

test("the stress jumps between materials", () => {
  const { stress, reaction } = solveElasticity({
    mesh: rectangle({ cells: 4 }).withRegions({ steel: "y > 0.5" }),
    young: 1,
    poisson: 0.25,
    regions: { steel: { young: 10 } },
    boundary: { left: { roller: true }, bottom: { roller: true }, right: { displacement: [0.1, null] } },
  });
  expectAllRelative(
    [stress.at([0.4, 0.499])[0], stress.at([0.4, 0.5], { side: "steel" })[0], reaction("right")[0]],
    [0.1, 1, 0.55],
    1e-10,
  );
});

test.each<[Partial<ElasticityProblem>, string, string]>([
  [{}, "singular", "move along x and y, and turn"],
  [{ boundary: { bottom: { roller: true } } }, "singular", "move along x"],
  [{ boundary: { left: { displacement: [0, null] } } }, "singular", "move along y"],
  [
    { boundary: { left: { displacement: [null, 0] }, top: { displacement: [0, null] } } },
    "singular",
    "turn about (0, 1)",
  ],
  [
    { mesh: triangulate({ outline: { centre: [2, 0], radius: 1 }, size: 0.3 }), boundary: { "*": { roller: true } } },
    "singular",
    "turn about (2, 0)",
  ],
  [{ poisson: 0.5 }, "invalid-coefficient", "below 0.5"],
  [{ young: undefined }, "invalid-input", "young is missing"],
  [{ boundary: { left: { displacement: [0, 0], pressure: 1 } } }, "conflict", "Give one"],
])("mistake %#", (changes, code, message) => {
  expectError(() => solveElasticity({ mesh: triangles(3), ...MATERIAL, ...changes }), code, message);
});
