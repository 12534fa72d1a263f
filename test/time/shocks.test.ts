import {
  cellAverages,
  dg,
  evolve,
  evolveGas,
  type GasProblem,
  interval,
  marchGas,
  monotoneFv,
  rectangle,
  spectralVolume,
} from "covolume";
import { describe, expect, test } from "vitest";
import { expectAllRelative, expectError } from "../support/checks.js";

const SCHEMES = [dg(), dg({ degree: 2 }), spectralVolume({ degree: 2 }), monotoneFv()].map(
  (scheme) => [scheme.label, scheme] as const,
);

describe("Burgers' equation", () => {
  test.each(SCHEMES)("%s has a shock and a fan without overshoot", (_, scheme) => {
    const mesh = interval({ x: [-2, 2], cells: 160 });
    const u = evolve({
      mesh,
      periodic: ["x"],
      flux: "u^2/2",
      initial: "x > -1.001 && x < 0.001 ? 1 : -0.5",
      scheme,
      time: { end: 1 },
    });
    expect(Math.max(...u.values)).toBeLessThan(1 + 1e-6);
    expect(Math.min(...u.values)).toBeGreaterThan(-0.5 - 1e-6);
    // The fan passes through 0 at -1, and the shock has moved to 0.25.
    expect(Math.abs(u.at(-0.9) - 0.1)).toBeLessThan(0.06);
    expect(u.at(0.17)).toBeGreaterThan(0.9);
    expect(u.at(0.33)).toBeLessThan(-0.45);
  });

  test("the limiter keeps the order while the solution is smooth", () => {
    const exact = ({ x }: { x: number }) => {
      let u = 0;
      for (let step = 0; step < 60; step++) u = 0.5 + Math.sin(x - 0.3 * u);
      return u;
    };
    const [coarse, fine] = [40, 80].map(
      (cells) =>
        evolve({
          mesh: interval({ x: [0, 2 * Math.PI], cells }),
          periodic: ["x"],
          flux: "u^2/2",
          initial: "0.5 + sin(x)",
          scheme: dg({ degree: 2 }),
          time: { end: 0.3 },
        }).error(exact).l2,
    );
    expect(Math.log2(coarse / fine)).toBeGreaterThan(2.6);
  });

  test.each(["quadrilateral", "triangle"] as const)(
    "on %ss it stays within its data, and keeps its integral",
    (shape) => {
      const problem = {
        mesh: rectangle({ cells: 16, shape }),
        periodic: ["x", "y"],
        flux: ["u^2/2", "u^2/2"],
        scheme: dg(),
      } as const;
      const u = evolve({ ...problem, initial: "abs(x - 0.5) < 0.25 && abs(y - 0.5) < 0.25", time: { end: 0.3 } });
      expect(u.integral()).toBeCloseTo(0.25, 13);
      expect(Math.max(...cellAverages(u))).toBeLessThan(1.01);
      expect(Math.min(...u.values)).toBeGreaterThan(-1e-3);
    },
  );

  test("a flux that is not convex gives the entropy solution", () => {
    // Buckley and Leverett: a fan down to 1/sqrt(2), and a shock with the speed (1 + sqrt(2))/2.
    const u = evolve({
      mesh: interval({ cells: 400 }),
      flux: "u^2/(u^2 + (1 - u)^2)",
      boundary: { left: { value: 1 }, right: { open: true } },
      scheme: monotoneFv(),
      time: { end: 0.5 },
    });
    expect(u.at(0.59)).toBeCloseTo(Math.SQRT1_2, 1);
    expect(u.at(0.625)).toBeLessThan(0.01);
  });

  test("a step that is too long is refused with the limit", () => {
    const problem = {
      mesh: interval({ cells: 100 }),
      periodic: ["x" as const],
      flux: "u^2/2",
      initial: 2,
      scheme: monotoneFv(),
    };
    expectError(() => evolve({ ...problem, time: { end: 1, step: 0.01 } }), "unstable", /here, 0\.005\./);
  });
});

describe("a gas", () => {
  const SOD: GasProblem = {
    mesh: interval({ cells: 200 }),
    initial: { density: "x < 0.5 ? 1 : 0.125", pressure: "x < 0.5 ? 1 : 0.1" },
    time: { end: 0.2 },
  };

  test.each(SCHEMES)("%s solves Sod's tube", (label, scheme) => {
    const { density, velocity, pressure, momentum, energy } = evolveGas({ ...SOD, scheme });
    expectAllRelative(
      [pressure.at(0.7), velocity.at(0.7), density.at(0.58), density.at(0.78)],
      [0.30313018, 0.92745262, 0.42631943, 0.26557371],
      label === "monotoneFv" ? 0.015 : 0.004,
    );
    const shock = 0.5 + 0.2 * 1.75216;
    expect(density.at(shock - 0.015)).toBeGreaterThan(0.25);
    expect(density.at(shock + 0.015)).toBeLessThan(0.135);
    expect(Math.max(...density.values)).toBeLessThan(1 + 1e-4);
    expect(Math.min(...density.values)).toBeGreaterThan(0.125 - 1e-4);
    expect(Math.max(...velocity.values)).toBeLessThan(0.92745262 * 1.015);
    expect(momentum.integral()).toBeCloseTo(0.9 * 0.2, 7);
    if (label !== "monotoneFv") expectAllRelative([density.integral(), energy.integral()], [0.5625, 1.375], 1e-12);
  });

  test("walls keep the mass in, and open ends let it out", () => {
    const problem = { ...SOD, mesh: interval({ cells: 50 }), time: { end: 0.6 } };
    expect(evolveGas(problem).density.integral()).toBeCloseTo(0.5625, 12);
    let lost = 0;
    for (const { density, step } of marchGas({ ...problem, boundary: { right: { open: true } } })) {
      lost += step * density.outflow("right");
      expect(density.integral() + lost).toBeCloseTo(0.5625, 12);
    }
    expect(lost).toBeGreaterThan(0.05);
  });

  test("strong rarefactions and a blast leave the density positive", () => {
    const boundary = { "*": { open: true } } as const;
    const apart = evolveGas({
      ...SOD,
      boundary,
      initial: { density: 1, velocity: "x < 0.5 ? -2 : 2", pressure: 0.4 },
      time: { end: 0.15 },
    });
    expect(apart.density.at(0.5)).toBeLessThan(0.05);
    const blast = evolveGas({
      ...SOD,
      boundary,
      initial: { density: 1, pressure: "x < 0.5 ? 1000 : 0.01" },
      time: { end: 0.012 },
    });
    expectAllRelative([blast.pressure.at(0.6), blast.velocity.at(0.6)], [460.894, 19.5975]);
  });

  test("a density that is not positive is refused, and so is a plane", () => {
    expectError(
      () => evolveGas({ ...SOD, initial: { density: "x - 0.5", pressure: 1 } }),
      "invalid-coefficient",
      /initial.density.*positive/,
    );
    expectError(() => evolveGas({ ...SOD, mesh: rectangle({ cells: 2 }) }), "unsupported", /1D/);
    expectError(() => evolveGas({ ...SOD, gamma: 1 }), "invalid-input", /gamma/);
  });
});
