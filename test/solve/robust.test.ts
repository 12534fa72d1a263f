// Steady problems on which plain Newton steps fail, or find the wrong root.
import { box, fem, interval, rectangle, solve, solveSystem, triangulate, upwind } from "covolume";
import { describe, expect, test } from "vitest";
import { expectAllRelative, expectError, expectRelative } from "../support/checks.js";

const line = interval({ cells: 100 });
/** The same slab in 1D, 2D and 3D. */
const SLABS = [line, rectangle({ cells: [100, 1], shape: "triangle" }), box({ cells: [100, 1, 1] })];
const along = (x: number, { dimension }: { dimension: number }) => [x, 0.5, 0.5].slice(0, dimension);

describe.each(SLABS)("in $dimension dimensions", (mesh) => {
  test("no step crosses the pole of Michaelis and Menten's rate", () => {
    const u = solve({ mesh, diffusion: 1, source: "-20*u/(0.1 + u)", boundary: { right: { value: 1 } } });
    expect(Math.min(...u.values)).toBeGreaterThan(0);
    expectRelative(-u.outflow("right"), Math.sqrt(40 * (1 - 0.1 * Math.log(11))), 1e-3);
    expect(u.report.continuation?.method).toBe("pseudo-transient");
  });

  test.each([
    ["a root", { source: "-48*sqrt(max(u, 0))" }, 0.0625],
    ["a jump", { source: "u > 0 ? -8 : 0" }, 0.25],
    ["a bound", { source: -8, bounds: { min: 0 } }, 0.25],
  ])("%s leaves a dead core", (_, law, wanted) => {
    const u = solve({ mesh, diffusion: 1, ...law, boundary: { right: { value: 1 } } });
    expectRelative(u.at(along(0.75, mesh)), wanted, 0.005);
    expect([Math.abs(u.at(along(0.3, mesh))) < 1e-4, u.report.warnings]).toEqual([true, []]);
  });

  test("a steep diffusion keeps its flux", () => {
    const u = solve({ mesh, diffusion: "exp(5*u)", boundary: { left: { value: 0 }, right: { value: 4 } } });
    expectRelative(u.outflow("left"), Math.expm1(20) / 5, 0.01);
  });
});

test("the pole may lie in another species", () => {
  const { a } = solveSystem({
    mesh: line,
    definitions: { rate: "20*a/(0.1 + a)^2*(0.1 + b)" },
    species: {
      a: { diffusion: 1, source: "-rate", boundary: { right: { value: 1 } } },
      b: { diffusion: 1, source: "-rate", boundary: { right: { value: 1 } } },
    },
  }).species;
  expectRelative(-a.outflow("right"), Math.sqrt(40 * (1 - 0.1 * Math.log(11))), 1e-3);
});

test("or in a function", () => {
  const u = solve({
    mesh: line,
    diffusion: 1,
    source: ({ u }) => (-20 * u) / (0.1 + u),
    boundary: { right: { value: 1 } },
  });
  expectRelative(-u.outflow("right"), Math.sqrt(40 * (1 - 0.1 * Math.log(11))), 1e-3);
});

test("a potential of 200 thermal voltages is screened", () => {
  const problem = {
    mesh: interval({ x: [0, 3], cells: 600, grading: 1e4 }),
    diffusion: 1,
    source: "-0.025*sinh(u/0.025)",
    boundary: { left: { value: 5 }, right: { value: 0 } },
  };
  // The first volts fall within e^-100 of the wall. No mesh resolves that, and only a lumped source does without.
  expect(solve(problem).report.warnings.map(({ code }) => code)).toContain("unresolved-layer");
  // Beyond the wall, the layer of Gouy and Chapman no longer depends on its voltage.
  expectRelative(solve({ ...problem, scheme: upwind() }).at(0.1), 0.1 * Math.atanh(Math.exp(-0.1)), 0.01);
});

test("a lumped source need not be defined at 0", () => {
  const problem = { mesh: line, diffusion: 1, source: "1/u", boundary: { "*": { value: 1 } } };
  expectRelative(solve({ ...problem, scheme: upwind() }).at(0.5), solve(problem).at(0.5), 1e-4);
});

test("ions that cannot leave keep the amount that they start with", () => {
  const ion = (sign: number) => ({ diffusion: 1, velocity: `${sign}*grad(v)`, initial: 2 });
  const v = { diffusion: 0.01, source: "p - n", boundary: { left: { value: 1 }, right: { value: -1 } } };
  const { p, n } = solveSystem({
    mesh: line,
    scheme: upwind({ flux: "exponential" }),
    species: { v, p: ion(-1), n: ion(1) },
  }).species;
  expectAllRelative([p.integral(), n.integral(), p.at(1) / p.at(0)], [2, 2, Math.exp(2)], 1e-8);
});

test("a point where a quotient stays bounded is no pole", () => {
  const u = solve({ mesh: line, diffusion: 1, source: "-5*u/(exp(u) - 1)", boundary: { "*": { value: 0.3 } } });
  expect([u.at(0.5) < -0.1, u.report.continuation]).toEqual([true, undefined]);
});

test.each([
  [
    "a diffusion that is 0 at the start",
    { mesh: interval({ x: [0, 1000], cells: 100 }), diffusion: "1e-4*u", source: 1e-8 },
    500,
    5,
  ],
  ["a stiff penalty", { mesh: interval({ cells: 50 }), diffusion: 1, source: "1 - 1e6*max(u - 0.08, 0)" }, 0.2, 0.06],
  ["the p-Laplacian", { mesh: line, diffusion: "norm(grad(u))^2", source: 1 }, 0.5, 0.75 * 0.5 ** (4 / 3)],
])("%s needs no first guess", (_, problem, place, wanted) => {
  expectRelative(solve({ ...problem, boundary: { "*": { value: 0 } } }).at(place), wanted, 2e-3);
});

test("the surface potential of a MOS capacitor at 3 V", () => {
  const nodes = [-1e-8, ...Array.from({ length: 301 }, (_, k) => (1e-6 * Math.expm1((8 * k) / 300)) / Math.expm1(8))];
  const u = solve({
    mesh: interval({ nodes }).withRegions({ silicon: "x > 0" }),
    parameters: { q: 1.602e-19, Vt: 0.025852 },
    diffusion: 3.9 * 8.854e-12,
    regions: { silicon: { diffusion: 11.7 * 8.854e-12, source: "q*(1e23*(exp(-u/Vt) - 1) - 1e9*(exp(u/Vt) - 1))" } },
    boundary: { left: { value: 3 }, right: { value: 0 } },
  });
  expectRelative(u.at(0), 0.9951, 1e-3);
});

test("Bratu's problem past its fold fails after few assemblies", () => {
  let reports = 0;
  const problem = {
    mesh: line,
    diffusion: 1,
    source: "3.6*exp(u)",
    boundary: { "*": { value: 0 } },
    onProgress: () => void reports++,
  };
  expectError(() => solve(problem), "not-converged", /may have no solution.*runs away/);
  expect(reports).toBeLessThan(400);
});

describe("bounds", () => {
  test("a membrane under a ceiling", () => {
    const mesh = triangulate({ outline: { centre: [0, 0], radius: 1, name: "rim" }, size: 0.06 });
    const u = solve({
      mesh,
      scheme: fem({ degree: 2 }),
      diffusion: 1,
      source: 1,
      bounds: { max: 0.15 },
      boundary: { rim: { value: 0 } },
    });
    expectAllRelative([u.at([0.7, 0]), u.outflow("rim"), Math.max(...u.values)], [0.1038972, 2.725806, 0.15], 3e-4);
  });

  test("a fine mesh needs few rounds", () => {
    const u = solve({
      mesh: interval({ cells: 20_000 }),
      diffusion: 1,
      source: 1,
      bounds: { max: 0.08 },
      boundary: { "*": { value: 0 } },
    });
    expectRelative(u.outflow("left"), 0.4, 1e-6);
    expect(u.report.history?.length).toBeLessThan(300);
  });

  test("hold for one species, from both sides", () => {
    const { a, b } = solveSystem({
      mesh: line,
      species: {
        a: { reaction: 1, source: "b", scheme: fem(), bounds: { min: 0.25, max: "1 - x/2" } },
        b: { diffusion: 1, boundary: { left: { value: 0 }, right: { value: 1 } } },
      },
    }).species;
    expectAllRelative(
      [0.1, 0.5, 0.9].map((x) => a.at(x)),
      [0.25, 0.5, 0.55],
      1e-6,
    );
    expect(b.at(0.1)).toBeCloseTo(0.1, 12);
  });

  test("that contradict are refused", () => {
    const problem = { mesh: line, diffusion: 1, boundary: { left: { value: 1 } } };
    expectError(
      () => solve({ ...problem, bounds: { max: 0.5 } }),
      "conflict",
      "the boundary value 1 of u lies outside",
    );
    expectError(() => solve({ ...problem, bounds: { min: "2*x", max: 1 } }), "conflict", "bounds.min of u is above");
  });
});

describe("exponential fitting", () => {
  const scheme = upwind({ flux: "exponential" });

  test.each([
    [rectangle({ cells: 10 }), ["y", 0]],
    [rectangle({ cells: 10, shape: "triangle" }), ["y^2", 0]],
    [box({ cells: 4 }).mapped(["x + 0.3*x*(1 - x)*y*z", "y", "z"]), ["y + z", 0, 0]],
    [box({ cells: 4, shape: "tetrahedron" }), ["y + 2*z", 0, 0]],
  ])("keeps a constant in a shear flow (%#)", (mesh, velocity) => {
    const u = solve({
      mesh,
      scheme,
      diffusion: 1e-3,
      velocity,
      boundary: { left: { value: 1 }, right: { open: true } },
    });
    expect(u.error(1).max).toBeLessThan(1e-9);
  });

  test("converges for a tensor that is not symmetric", () => {
    const [coarse, fine] = [8, 16].map(
      (cells) =>
        solve({
          mesh: rectangle({ cells, shape: "triangle" }),
          scheme,
          diffusion: [
            [1, "x"],
            ["-x", 1],
          ],
          velocity: [1, 2],
          source: "1 + 4*y - 2 - 2*y",
          boundary: { "*": { value: "x + y^2" } },
        }).error("x + y^2").l2,
    );
    expect(Math.log2(coarse / fine)).toBeGreaterThan(1.8);
  });
});

test("a function of several arguments is warned of", () => {
  const { warnings } = solve({ mesh: line, reaction: 1, source: (x, y) => Number(x < y) }).report;
  expect(warnings).toEqual([{ code: "function-arguments", message: expect.stringContaining("({ x, y })") }]);
});
