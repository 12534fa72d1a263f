import {
  cellAverages,
  converge,
  dg,
  type DgOptions,
  evolve,
  evolveSystem,
  fourierSymbol,
  interval,
  march,
  monotoneFv,
  numericalTraces,
  rectangle,
  recoverGradient,
  solve,
  spectralVolume,
  superconvergentPoints,
  voronoi,
} from "covolume";
import { writeCsv, writeVtu } from "covolume/io";
import { plotSvg } from "covolume/plot";
import { describe, expect, test } from "vitest";
import { expectError, largestDifference } from "../support/checks.js";
import { solveFor } from "../support/internals.js";
import { distorted, triangles } from "../support/meshes.js";

const FLUXES: DgOptions["flux"][] = ["ip", "ldg", "md-ldg", "ddg", "ddgic", "symmetric-ddg", "nonsymmetric-ddg"];
const QUADRATIC = [
  ...FLUXES.map((flux) => dg({ degree: 2, flux })),
  spectralVolume({ degree: 2 }),
  spectralVolume({ degree: 2, points: "radau" }),
];
const labelled = <Scheme extends { label: string }>(schemes: Scheme[]) =>
  schemes.map((scheme) => [scheme.label, scheme] as const);
const GRID = rectangle({ x: [0, 0.2, 0.5, 1], y: [0, 0.4, 0.7, 1] });

describe("steady problems", () => {
  test.each(labelled(QUADRATIC))("%s is exact for its polynomials, with every term and condition", (_, scheme) => {
    const exact = "1 + x^2 - 2*x*y + 3*y";
    const u = solveFor(exact, {
      mesh: GRID,
      scheme,
      diffusion: 0.7,
      velocity: [-1, 0.5],
      advection: [0.3, -0.2],
      reaction: 2,
      boundary: { left: { value: 0 }, top: { value: 0 }, right: { transfer: 2 }, bottom: { inflow: 0 } },
    });
    expect(u.error(exact).max).toBeLessThan(1e-11);
    // J.n on the left is u + 0.7 du/dx.
    expect(u.outflow("left")).toBeCloseTo(2.5 - 0.7, 10);
  });

  test.each([
    ["ip", "mixed"],
    ["ldg", "triangle"],
    ["md-ldg", "triangle"],
  ] as const)("%s takes a tensor on distorted cells (%s)", (flux, shape) => {
    const exact = "sin(2*x + y)";
    const [coarse, fine] = [6, 12].map(
      (cells) =>
        solveFor(exact, {
          mesh: distorted(cells, shape),
          scheme: dg({ flux }),
          diffusion: [
            [2, "x/2"],
            ["x/2", 1],
          ],
        }).error(exact).l2,
    );
    expect(Math.log2(coarse / fine)).toBeGreaterThan(1.7);
  });

  test.each(labelled([dg(), dg({ flux: "ldg" }), spectralVolume()]))(
    "%s takes materials, floats, and balances",
    (_, scheme) => {
      const mesh = rectangle({ cells: 4 }).withRegions({ hard: "x > 0.5" });
      const problem = { mesh, scheme, diffusion: 1, regions: { hard: { diffusion: 1000 } } };
      const u = solve({ ...problem, boundary: { left: { value: 1 }, right: { value: 0 } } });
      expect(u.outflow("right")).toBeCloseTo(1 / 0.5005, 9);
      const floating = solve({ ...problem, source: 2, boundary: { left: { inflow: -2 } } });
      expect(floating.integral()).toBeCloseTo(0, 11);
      expect(floating.at([0.5, 0.5]) - floating.at([0, 0.5])).toBeCloseTo(0.75, 1);
      expectError(() => solve({ ...problem, source: 1 }), "unbalanced");
    },
  );

  test.each(labelled([dg({ degree: 2 }), dg({ degree: 2, flux: "ldg" }), spectralVolume({ degree: 2 })]))(
    "%s takes a diffusion that depends on u",
    (_, scheme) => {
      const { series } = converge(
        { mesh: interval({ cells: 8 }), diffusion: "1 + u^2", flux: "u^2/2", scheme },
        { exact: "exp(x)", levels: 2 },
      );
      expect(series[0].rows[1].orders.l2).toBeGreaterThan(2.7);
    },
  );

  test("pure advection needs values only where the flow enters", () => {
    const u = solve({
      mesh: triangles(8),
      scheme: dg({ degree: 2 }),
      velocity: ["-y", "x"],
      boundary: { "*": { value: "x^2 + y^2 + 9*(x*y > 0 && x < 1)" } },
    });
    expect(u.error("x^2 + y^2").max).toBeLessThan(1e-11);
  });
});

describe("identities", () => {
  const blocksOf = (...given: Parameters<typeof fourierSymbol>) => fourierSymbol(...given).blocks.flat(2);

  test.each([1, 2, 3, 4])("Radau volumes of degree %d have the matrices of DG", (degree) => {
    const volumes = spectralVolume({ degree, points: "radau" });
    for (const velocity of [1, -2])
      expect(largestDifference(blocksOf(volumes, { velocity }), blocksOf(dg({ degree }), { velocity }))).toBeLessThan(
        1e-11,
      );
    expect(largestDifference(blocksOf(volumes), blocksOf(dg({ degree, flux: "md-ldg", trace: "plus" })))).toBeLessThan(
      1e-9,
    );
  });

  test("and the same solution on a graded grid", () => {
    const problem = {
      mesh: GRID,
      velocity: [1, -0.5],
      periodic: ["x", "y"],
      initial: "x^2*y",
      time: { end: 0.3, step: 0.01 },
    } as const;
    const [volumes, galerkin] = [
      spectralVolume({ degree: 2, points: "radau", startCorrections: 0 }),
      dg({ degree: 2 }),
    ].map((scheme) => evolve({ ...problem, scheme }).values);
    expect(largestDifference(volumes, galerkin)).toBeLessThan(1e-12);
  });

  test("without beta1, two of the DDG fluxes are interior penalty", () => {
    for (const flux of ["ddgic", "symmetric-ddg"] as const)
      expect(
        largestDifference(
          blocksOf(dg({ degree: 3, flux, beta0: 12, beta1: 0 })),
          blocksOf(dg({ degree: 3, penalty: 12 })),
        ),
      ).toBeLessThan(1e-10);
  });

  test.each([
    ["gauss", [16, 94.2, 309, 776]],
    ["radau", [36, 148.3, 438.9, 1045]],
  ] as const)("the spectral radius of diffusion with %s points", (points, radii) => {
    radii.forEach((radius, index) => {
      const symbol = fourierSymbol(spectralVolume({ degree: index + 1, points }));
      const values = Array.from({ length: 65 }, (_, k) => symbol.eigenvalues((Math.PI * k) / 64)).flat();
      expect(Math.min(...values.map(([real]) => real)) / -radius).toBeCloseTo(1, 2);
      expect(Math.max(...values.map(([real, imaginary]) => Math.max(real, Math.abs(imaginary))))).toBeLessThan(1e-6);
    });
  });
});

describe("problems in time", () => {
  const SWIRL = { velocity: ["0.5 - y", "x - 0.5"], boundary: { "*": { value: 0 } } };

  test.each(
    labelled([dg({ degree: 2 }), spectralVolume({ degree: 2 }), spectralVolume({ degree: 2, points: "radau" })]),
  )("%s keeps its order in a flow that turns", (_, scheme) => {
    const exact = "sin(3*x - t)*cos(2*y + t)";
    const { series } = converge(
      { ...SWIRL, mesh: rectangle({ cells: 4 }), scheme, time: { end: 0.5, step: 0.025 } },
      { exact, levels: 2 },
    );
    expect(series[0].rows[1].orders.l2).toBeGreaterThan(2.6);
  });

  test.each(
    labelled([dg(), dg({ flux: "ldg" }), spectralVolume(), monotoneFv()]).flatMap((entry) =>
      (["rk4", "tr-bdf2"] as const).map((stepper) => [entry[0], stepper, entry[1]] as const),
    ),
  )("%s with %s changes its content by what flows in", (_, stepper, scheme) => {
    const problem = {
      mesh: GRID,
      scheme,
      diffusion: 0.01,
      velocity: ["1 + t", "y - 0.5"],
      source: 2,
      time: { end: 0.05, step: 0.01, stepper },
    };
    let before = 0;
    for (const u of march({ ...problem, boundary: { left: { value: "1 + t*y" }, "*": { open: true } } })) {
      expect(u.integral() - before).toBeCloseTo(u.step * (2 - u.outflow("left") - u.outflow("*")), 13);
      before = u.integral();
    }
    expect(before).toBeGreaterThan(0.1);
  });

  test.each(["forward-euler", "ssp-rk3", "rk4"] as const)(
    "the line operators step as the general operator does, with %s",
    (stepper) => {
      const problem = {
        mesh: GRID,
        scheme: dg({ degree: 4 }),
        diffusion: 0.001,
        source: "x",
        initial: "cos(x + 2*y)",
        boundary: { "*": { value: "y" } },
        time: { end: 0.001, step: 1e-4, stepper },
      };
      // A velocity that reads the time is not taken apart into lines.
      const [lines, general] = [1, "t < 9"].map((speed) => evolve({ ...problem, velocity: [speed, -0.5] }));
      expect(largestDifference(lines.values, general.values)).toBeLessThan(1e-13);
      expect(lines.outflow("*")).toBeCloseTo(general.outflow("*"), 11);
      // The two estimates of the rate have different errors.
      expect(largestDifference(lines.rate.values, general.rate.values)).toBeLessThan(
        0.01 * Math.max(...general.rate.values.map(Math.abs)),
      );
    },
  );

  test("stiff diffusion takes few implicit steps by default", () => {
    const exact = "exp(-pi^2*t)*sin(pi*x)";
    const u = evolve({
      mesh: interval({ cells: 200 }),
      diffusion: 1,
      initial: exact,
      boundary: { "*": { value: 0 } },
      scheme: spectralVolume({ degree: 3 }),
      time: { end: 0.1 },
    });
    expect(u.report.steps).toBeLessThan(200);
    expect(u.error(exact).max).toBeLessThan(2e-5);
  });

  test("a run goes on from its own solution, or from that of another scheme", () => {
    const problem = { mesh: interval({ cells: 40 }), periodic: ["x" as const], velocity: 1 };
    const first = evolve({ ...problem, scheme: dg({ degree: 3 }), initial: "sin(2*pi*x)", time: { end: 0.25 } });
    for (const scheme of [dg({ degree: 3 }), spectralVolume({ degree: 2 }), dg({ degree: 2, cells: "dual" })]) {
      const second = evolve({ ...problem, scheme, initial: first, time: { start: 0.25, end: 0.3 } });
      expect(second.error("sin(2*pi*(x - t))").l2, scheme.label).toBeLessThan(1e-4);
    }
  });

  test("a study shows the orders at the superconvergent points", () => {
    const problem = {
      mesh: interval({ cells: 8 }),
      periodic: ["x" as const],
      velocity: -1,
      time: { end: 0.5, step: 0.002 },
    };
    const { series } = converge(problem, {
      exact: "sin(2*pi*(x + t))",
      levels: 3,
      schemes: [dg({ degree: 2 }), spectralVolume({ degree: 2 })],
    });
    for (const { rows } of series) {
      expect(rows[2].orders.l2).toBeCloseTo(3, 0);
      expect(rows[2].superconvergence?.orders.averages).toBeGreaterThan(3.7);
      expect(rows[2].superconvergence?.orders.values).toBeGreaterThan(3.7);
      expect(rows[2].superconvergence?.orders.slopes).toBeGreaterThan(2.7);
    }
  });
});

test("a broken solution can be read, drawn and written", () => {
  const u = solve({
    mesh: rectangle({ cells: 2 }),
    diffusion: 1,
    boundary: { "*": { value: "x + 2*y" } },
    scheme: dg(),
  });
  expect(largestDifference(cellAverages(u), [0.75, 1.25, 1.75, 2.25])).toBeLessThan(1e-13);
  expect(recoverGradient(u).at([0.3, 0.9])[1]).toBeCloseTo(2, 11);
  expect(u.fluxAt([0.3, 0.9])[0]).toBeCloseTo(-1, 11);
  expect(superconvergentPoints(u).values).toHaveLength(16);
  expect(writeVtu(u)).toContain('NumberOfPoints="16"');
  expect(writeCsv(u).trim().split("\n")).toHaveLength(17);
  expect(plotSvg(u, { arrows: true })).not.toContain("NaN");
});

test("what the schemes cannot take is refused", () => {
  const problem = { diffusion: 1, boundary: { "*": { value: 0 } } };
  expectError(() => solve({ ...problem, mesh: triangles(2), scheme: spectralVolume() }), "unsupported", /Use dg\(\)/);
  expectError(() => solve({ ...problem, mesh: triangles(2), scheme: dg({ flux: "ddg" }) }), "unsupported", /grids/);
  expectError(() => solve({ ...problem, mesh: voronoi({ cells: 30 }), scheme: dg() }), "unsupported", /polygons/);
  expectError(() => solve({ ...problem, mesh: GRID, scheme: dg({ flux: "upwind" }) }), "unsupported", /diffusion/);
  expectError(
    () => solve({ ...problem, mesh: distorted(3, "quadrilateral"), scheme: dg({ flux: "ldg" }) }),
    "unsupported",
    /parallelograms/,
  );
  expectError(() => solve({ ...problem, mesh: GRID, scheme: dg({ limiter: true }) }), "unsupported", /limiter/);
  expectError(() => numericalTraces(solve({ ...problem, mesh: GRID, scheme: dg() })), "unsupported", /1D/);
  expectError(() => dg({ flux: "ip", beta0: 2 }), "conflict");
  expectError(() => monotoneFv({ speed: 2 }), "conflict");
  const system = {
    mesh: interval({ cells: 8 }),
    periodic: ["x" as const],
    species: { p: { flux: "4*v", initial: "sin(2*pi*x)" }, v: { flux: "p" } },
    time: { end: 0.5 },
  };
  expectError(() => evolveSystem({ ...system, scheme: dg() }), "unsupported", /symmetric.*lax-friedrichs/);
  expect(
    evolveSystem({ ...system, scheme: dg({ degree: 3, convection: "lax-friedrichs" }) }).species.p.error("sin(2*pi*x)")
      .l2,
  ).toBeLessThan(1e-3);
});

test("a nonlinear problem starts from the level of its boundary values", () => {
  const boundary = { left: { value: 1 }, right: { value: 2 } };
  const u = solve({ mesh: interval({ cells: 8 }), scheme: dg({ degree: 2 }), diffusion: "u", source: -1, boundary });
  expect(u.at(0.3)).toBeCloseTo(1.3, 10);
});
