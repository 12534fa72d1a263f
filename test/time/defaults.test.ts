// Runs with default settings, on materials and data that steps could get wrong.
import { box, dg, evolve, evolveSystem, interval, march, rectangle, type Stepper } from "covolume";
import { describe, expect, test } from "vitest";
import { STEPPER_NAMES } from "../../src/solvers/time/settings.js";
import { expectError, expectRelative, largestDifference } from "../support/checks.js";

/** One cell that stores and is heated, and so an ordinary differential equation. */
const lump = (terms: object, end: number, time = {}) =>
  evolve({ mesh: interval({ cells: 1 }), diffusion: 1, ...terms, time: { end, ...time } });

describe("what is stored", () => {
  test.each([1, 1e-3, 1e-5])("a peak of latent heat of width %d is conserved, even by one step", (width) => {
    const capacity = `2 + 100*exp(-((u - 301.3)/${width})^2)/(${width}*sqrt(pi))`;
    for (const time of [{}, { step: 1, stepper: "backward-euler" }])
      expectRelative(lump({ capacity, initial: 290, source: 160 }, 1, time).at(0), 320, 1e-8);
  });

  test.each([
    [
      "a table",
      {
        data: {
          c: [
            [0, 1],
            [4, 5],
          ],
        },
        capacity: "c(u)",
      },
    ],
    ["a function", { capacity: ({ u }) => 1 + u }],
    ["a stored amount", { stored: "u + u^2/2" }],
    ["a factor of the position", { capacity: "(x < 2 ? 3 : 1)*(1 + u)", source: 12 }],
    ["no product", { capacity: "sqrt((1 + u)^2 + 0*x + 1e-30*x)" }],
    ["discontinuous elements", { capacity: "1 + u", scheme: dg() }],
  ])("a capacity multiplies du/dt, as %s", (_, terms) => {
    const u = lump({ source: 4, ...terms }, 1);
    expectRelative(u.at(0.5), 2, 1e-6);
    expect(u.report.warnings).toEqual([]);
  });

  test("a capacity may depend on the time, and on another species", () => {
    for (const capacity of ["1 + t", ({ t }) => 1 + t])
      expectRelative(lump({ capacity, source: 1 }, 1).at(0), Math.LN2, 1e-4);
    const species = { a: { source: 1 }, b: { capacity: "1 + a", source: 1 } };
    expectRelative(
      evolveSystem({ mesh: interval({ cells: 1 }), species, time: { end: 1 } }).species.b.at(0),
      Math.LN2,
      1e-4,
    );
  });

  test("a storage that depends on u keeps its meaning, and warns", () => {
    const u = lump({ storage: "1 + u", source: 6 }, 1);
    expectRelative(u.at(0), 2, 1e-6);
    expect(u.report.warnings.map(({ code }) => code)).toEqual(["storage-of-u"]);
    expectError(() => lump({ storage: 1, stored: "u" }, 1), "conflict", "storage and stored");
    expectError(() => lump({ capacity: "u - 1", source: 1 }, 2), "invalid-coefficient", "capacity");
  });

  test.each([
    interval({ x: [0, 0.05], cells: 50 }),
    box({ x: [0, 0.05], y: [0, 1e-3], z: [0, 1e-3], cells: [50, 1, 1] }),
  ])("wax melts as Neumann's solution does, in $dimension dimensions", (mesh) => {
    const stored = "1.8e6*u + 1.6e8*min(1, max(0, u - 49.5))";
    const u = evolve({
      mesh,
      diffusion: 0.2,
      stored,
      initial: 20,
      boundary: { left: { value: 80 } },
      time: { end: 7200, tolerance: 1e-4 },
    });
    expectRelative(u.at([0.008, 0, 0].slice(0, mesh.dimension)), 65.1, 0.006);
  });

  test("Freundlich's isotherm starts from a clean column", () => {
    const boundary = { left: { inflow: 0.1 }, right: { open: true } };
    const u = evolve({
      mesh: interval({ cells: 100 }),
      stored: "0.3*u + 0.8*u^0.7",
      velocity: 0.1,
      diffusion: 1e-3,
      boundary,
      time: { end: 5.5 },
    });
    expectRelative(u.at(0.5), 0.5, 0.04);
    expectRelative(
      u.values.reduce(
        (sum, c, node) => sum + (node % 100 === 0 ? 0.005 : 0.01) * (0.3 * c + 0.8 * Math.abs(c) ** 0.7),
        0,
      ),
      0.55,
      1e-4,
    );
  });
});

describe("laws of u", () => {
  test("a front starts where the diffusion is 0 at the wall", () => {
    const u = evolve({
      mesh: interval({ cells: 200 }),
      diffusion: "max(0.4 - u, 0)",
      boundary: { left: { value: 1 } },
      time: { end: 0.1 },
    });
    expectRelative(u.at(0.1), 0.176, 0.02);
  });

  test.each([
    ["an expression", "u < 60 ? 5000 : 0", {}],
    ["a function", ({ u }) => (u < 60 ? 5000 : 0), {}],
    ["fixed steps", "5000*(u < 60)", { step: 30 }],
  ])("a heater that switches comes to hold its temperature, with %s", (_, inflow, time) => {
    const boundary = { left: { inflow }, right: { transfer: 10, ambient: 20 } };
    const u = evolve({
      mesh: interval({ x: [0, 0.01], cells: 20 }),
      diffusion: 1,
      storage: 2e6,
      initial: 20,
      boundary,
      time: { end: 3600, ...time },
    });
    expectRelative(u.at(0.01), 20 + 40 / 1.1, 1e-4);
  });

  test("a fixed step takes a melting front across many cells", () => {
    const stored = "1.8e6*u + 1.6e8*min(1, max(0, 10*(u - 49.95)))";
    const u = evolve({
      mesh: interval({ x: [0, 0.15], cells: 600 }),
      diffusion: 0.2,
      stored,
      initial: 20,
      boundary: { left: { value: 80 } },
      time: { end: 7200, step: 600 },
    });
    expectRelative(u.at(0.008), 65.1, 0.002);
  });

  test("a tank drains to nothing, and stays there", () => {
    expect([1, 3].map((end) => lump({ source: "-sqrt(u)", initial: 1 }, end).at(0))).toEqual(
      [0.25, 0].map((u) => expect.closeTo(u, 6)),
    );
  });

  test("a power of u spreads into a dry region", () => {
    const u = evolve({
      mesh: interval({ cells: 40 }),
      diffusion: "u^1.5",
      initial: "x < 0.21",
      time: { end: 0.1, tolerance: 1e-4 },
    });
    expectRelative(u.integral(), 0.2125, 1e-9);
    expect([u.at(0.3) > 0.3, Math.min(...u.values) > -1e-6]).toEqual([true, true]);
  });

  test.each([{ source: "u > 0 ? -8 : 0" }, { source: -8, bounds: { min: 0 } }])("a sink stops at 0: %j", (law) => {
    const u = evolve({
      mesh: interval({ cells: 100 }),
      diffusion: 1,
      ...law,
      initial: 1,
      boundary: { right: { value: 1 } },
      time: { end: 2 },
    });
    expect(largestDifference([u.at(0.25), u.at(0.75)], [0, 0.25])).toBeLessThan(1e-3);
  });

  test("a bound that moves is followed", () => {
    expectRelative(lump({ source: 1, bounds: { max: "0.5 + t/4" } }, 2).at(0), 1, 1e-12);
  });
});

describe("forcing", () => {
  const hours = Array.from({ length: 501 }, (_, hour) => [hour, Number(hour % 97 === 50)]);
  test.each([
    ["a duty cycle", { source: "mod(t, 60) < 10" }, 6000, 1000],
    ["a square flash", { source: "t > 5e-9 && t < 25e-9" }, 2e-3, 2e-8],
    ["a bell", { source: "exp(-((t - 7.3e-4)/1e-8)^2)" }, 2e-3, 1e-8 * Math.sqrt(Math.PI)],
    ["a bell in space and time", { source: "exp(-((t - 7.3e-4)/1e-8)^2 - 1e-9*x)" }, 2e-3, 1e-8 * Math.sqrt(Math.PI)],
    ["fifty days of sunshine", { source: "max(0, sin(2*pi*t))" }, 50, 50 / Math.PI],
    ["a period that the longest step fits", { source: "sin(pi*t)^2" }, 400, 200],
    ["a table", { data: { rain: hours }, source: "rain(t)" }, 500, 5],
    ["a table in other units", { data: { rain: hours }, source: "rain(t/3600)" }, 1.8e6, 18000],
    ["a function", { source: ({ t }) => Math.max(0, 1 - Math.abs((t % 97) - 50)) }, 500, 5],
    ["an inflow", { boundary: { left: { inflow: "floor(t) == 777" } } }, 5000, 1],
  ])("steps miss nothing of %s", (_, terms, end, total) => {
    const u = lump(terms, end);
    expectRelative(u.integral(), total, 1e-4);
    expect(u.report.warnings).toEqual([]);
  });

  test("fixed steps end at the points of a table, and go back to their grid", () => {
    const data = { f: { axes: [[0, 0.3]], values: [1, 0], interpolation: "step" } };
    const states = [...march({ mesh: interval({ cells: 1 }), data, source: "f(t)", time: { end: 1, step: 0.25 } })];
    expect(states.map(({ time }) => time)).toEqual([0.25, 0.3, 0.5, 0.75, 1]);
    expect(states[4].at(0)).toBeCloseTo(0.3, 13);
  });

  test("a function with pulses that the samples barely meet is warned of", () => {
    const { warnings } = lump({ source: ({ t }) => Number(t % 23.7 < 0.1) }, 2000).report;
    expect(warnings.map(({ code }) => code)).toEqual(["skipped-forcing"]);
  });

  test("a march takes its functions anew, and factorises only when a matrix has changed", () => {
    const knobs = { source: 0, diffusion: 1 };
    const run = march({
      mesh: rectangle({ cells: 4 }),
      diffusion: () => knobs.diffusion,
      source: () => knobs.source,
      time: { end: 100, step: 1 },
    });
    const first = run.next().value;
    knobs.source = 3;
    const second = run.next().value;
    knobs.diffusion = 2;
    const third = run.next().value;
    run.return();
    expect([first, second, third].map((u) => u.integral())).toEqual(
      [0, 3, 6].map((total) => expect.closeTo(total, 12)),
    );
    expect([first, second, third].map((u) => u.report.factorizations)).toEqual([1, 1, 2]);
  });
});

describe("the control of errors", () => {
  test("does not depend on the zero of the scale", () => {
    const [plain, offset] = [0, 300].map(
      (zero) =>
        evolve({
          mesh: interval({ x: [0, 2], cells: 50, grading: 20 }),
          diffusion: 5e-7,
          initial: zero,
          boundary: { left: { value: `${zero} + 0.001*sin(2*pi*t/86400)` } },
          time: { end: 20 * 86400 },
        }).at(0.1) - zero,
    );
    expectRelative(offset, plain, 1e-4);
  });

  const rod = {
    mesh: interval({ cells: 10 }),
    diffusion: 1,
    initial: 1,
    boundary: { left: { value: 0 }, right: { inflow: "sin(9*t)" } },
  };
  const reference = evolve({ ...rod, time: { end: 1, step: 1e-4, stepper: "rk4" } }).values;
  test.each(STEPPER_NAMES)("%s keeps its error within the tolerance for each step", (stepper: Stepper) => {
    const errors = [1e-4, 1e-6].map((tolerance) => {
      const u = evolve({ ...rod, time: { end: 1, maxStep: 1, tolerance, stepper } });
      expect(largestDifference(u.values, reference)).toBeLessThan(tolerance * u.report.steps);
      return largestDifference(u.values, reference);
    });
    // An explicit step of a high order is held back by its stability.
    expect(errors[1]).toBeLessThan(Math.max(errors[0] / 4, 1e-7));
  });

  test.each([
    ["esdirk4", 4, 0.1],
    ["dormand-prince", 5, 0.025],
  ] as const)("%s has order %d, and gives the rate", (stepper, order, size) => {
    const [coarse, fine] = [size, size / 2].map((step) =>
      lump({ diffusion: 1e-3, source: "cos(t)*u^2", initial: 0.5 }, 1, { step, stepper }),
    );
    const exact = 1 / (2 - Math.sin(1));
    expect(Math.log2(Math.abs((coarse.at(0) - exact) / (fine.at(0) - exact)))).toBeGreaterThan(order - 0.3);
    expectRelative(fine.rate.at(0), Math.cos(1) * exact ** 2, 1e-3);
  });

  test.each([
    ["stiff", rod],
    ["mild", { mesh: interval({ cells: 20 }), diffusion: 1e-3, source: "20*u*(1 - u)*cos(6*t)", initial: "0.1 + x/2" }],
  ])("by default a %s problem is more accurate than by tr-bdf2, in fewer steps", (_, problem) => {
    const [usual, lower, close] = [{}, { stepper: "tr-bdf2" }, { tolerance: 1e-11 }].map((time) =>
      evolve({ ...problem, time: { end: 1, ...time } }),
    );
    expect(largestDifference(usual.values, close.values)).toBeLessThan(largestDifference(lower.values, close.values));
    expect(usual.report.steps).toBeLessThan(lower.report.steps);
  });

  test("a problem that is not stiff needs no more factorisations once that has shown", () => {
    const { report } = evolve({
      mesh: interval({ cells: 20 }),
      diffusion: 1e-3,
      source: "20*u*(1 - u)*cos(6*t)",
      initial: "0.1 + x/2",
      time: { end: 30 },
    });
    expect(report.factorizations).toBeLessThan(report.steps / 10);
  });

  test("the midpoint rule takes a part that stores nothing", () => {
    const k = 1.7206671780387595;
    const u = evolve({
      mesh: interval({ cells: 50 }).withRegions({ air: "x > 0.5" }),
      diffusion: 1,
      regions: { air: { storage: 0 } },
      initial: `x <= 0.5 ? cos(${k}*x) : cos(${k}/2)*2*(1 - x)`,
      boundary: { right: { value: 0 } },
      time: { end: 0.3, stepper: "midpoint" },
    });
    expectRelative(u.at(0), Math.exp(-0.3 * k * k), 1e-3);
  });

  test("growth from next to nothing is warned of, unless a source brings it", () => {
    expect(lump({ reaction: "40*cos(t)", initial: 1 }, Math.PI).report.warnings.map(({ code }) => code)).toEqual([
      "regrowth",
    ]);
    expect(lump({ reaction: 40, source: "40*exp(-((t - 3)/0.1)^2)", initial: 1 }, 3).report.warnings).toEqual([]);
  });

  test.each([
    [interval({ cells: 10_000 }), "x", { end: 1e6, step: 1e5 }, 0.5],
    [interval({ cells: 100 }), "x < 0.505", { end: 1e12 }, 0.505],
    [rectangle({ cells: 20 }), "x*y", { end: 1e13 }, 0.25],
  ])("an insulated body keeps its heat over very long steps (%#)", (mesh, initial, time, heat) => {
    expectRelative(evolve({ mesh, diffusion: 1, initial, time }).integral(), heat, 1e-8);
  });

  test("gradientStorage needs boundary values, though there is no diffusion", () => {
    const u = evolve({
      mesh: interval({ cells: 40 }),
      gradientStorage: 1,
      source: "(1 + pi^2)*sin(pi*x)",
      boundary: { "*": { value: 0 } },
      time: { end: 1 },
    });
    expect(u.error("t*sin(pi*x)").max).toBeLessThan(1e-3);
  });
});
