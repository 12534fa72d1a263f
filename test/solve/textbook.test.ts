// Nonlinear problems of heat transfer, reaction engineering, soil physics and semiconductors, in SI units and with default
// settings. Each has a closed form or a first integral, and must give no warning.
import { box, evolve, evolveSystem, interval, rectangle, solve, solveSystem, upwind } from "covolume";
import { describe, expect, test } from "vitest";
import { expectRelative } from "../support/checks.js";

const SIGMA = 5.67e-8;
const CHARGE = 1.602e-19;
const THERMAL_VOLTAGE = 0.025852;
const SILICON = 11.7 * 8.854e-12;

function root(f: (x: number) => number, from: number, to: number) {
  let low = from;
  let high = to;
  for (let step = 0; step < 200; step++) {
    if (f((low + high) / 2) * f(low) > 0) low = (low + high) / 2;
    else high = (low + high) / 2;
  }
  return low;
}

function integral(f: (x: number) => number, from: number, to: number, count = 20_000) {
  let sum = 0;
  for (let k = 0; k < count; k++) sum += f(from + ((k + 0.5) * (to - from)) / count);
  return (sum * (to - from)) / count;
}

function check({ report }: { report: { warnings: unknown } }, got: number, wanted: number, tolerance: number) {
  expectRelative(got, wanted, tolerance);
  expect(report.warnings).toEqual([]);
}

const line = (length: number, cells = 100, grading = 1) => interval({ x: [0, length], cells, grading });

describe("heat transfer", () => {
  test("a heated plate radiates into space", () => {
    const u = solve({
      mesh: line(0.01, 10),
      diffusion: 200,
      boundary: { left: { inflow: 1361 }, right: { inflow: `-${SIGMA}*u^4` } },
    });
    check(u, u.at(0.01), (1361 / SIGMA) ** 0.25, 1e-8);
  });

  test("a long fin cools by natural convection", () => {
    const u = solve({
      mesh: line(2, 400),
      diffusion: 20,
      source: "-800*(u - 300)*abs(u - 300)^0.25",
      boundary: { left: { value: 400 } },
    });
    check(u, -u.outflow("left"), Math.sqrt((2 * 20 * 800 * 100 ** 2.25) / 2.25), 1e-3);
  });

  test("a cryostat's rod conducts as the cube of the temperature", () => {
    const u = solve({
      mesh: rectangle({ x: [0, 0.1], y: [0, 0.01], cells: [40, 2] }),
      diffusion: "0.02*u^3",
      boundary: { left: { value: 0.05 }, right: { value: 40 } },
    });
    check(u, u.outflow("left"), (0.01 * 0.005 * 40 ** 4) / 0.1, 0.005);
  });

  test("silicon, whose conductivity falls as a power of the temperature, is heated within", () => {
    const u = solve({
      mesh: line(5e-4),
      diffusion: "148*(300/u)^1.3",
      source: 4e11,
      boundary: { left: { value: 300 } },
    });
    check(u, u.at(5e-4), 300 * (1 - (0.3 * 4e11 * 25e-8) / (2 * 148 * 300)) ** (-1 / 0.3), 1e-4);
  });

  test("a cube of copper cools by radiation", () => {
    const mesh = box({ x: [0, 1e-3], y: [0, 1e-3], z: [0, 1e-3], cells: 2 });
    const u = evolve({
      mesh,
      diffusion: 400,
      storage: 3.4e6,
      initial: 1200,
      boundary: { "*": { inflow: `-${SIGMA}*u^4` } },
      time: { end: 600 },
    });
    check(u, u.integral() / 1e-9, (1200 ** -3 + (3 * SIGMA * 6e3 * 600) / 3.4e6) ** (-1 / 3), 1e-4);
  });

  test("aluminium solidifies at one temperature (Stefan)", () => {
    const u = evolve({
      mesh: line(0.1, 50),
      diffusion: 200,
      stored: "2.7e6*u + (u > 933 ? 1e9 : 0)",
      initial: 933.1,
      boundary: { left: { value: 600 } },
      time: { end: 30 },
    });
    const erf = (x: number) => integral((s) => (2 / Math.sqrt(Math.PI)) * Math.exp(-s * s), 0, x, 400);
    const lambda = root((x) => x * Math.exp(x * x) * erf(x) - (2.7e6 * 333) / (1e9 * Math.sqrt(Math.PI)), 0.1, 2);
    check(u, u.at(0.02) - 600, (333 * erf(0.01 / Math.sqrt((30 * 200) / 2.7e6))) / erf(lambda), 0.02);
  });

  test("a Debye solid is warmed from near absolute zero", () => {
    const u = evolve({
      mesh: line(0.01, 10),
      diffusion: 100,
      capacity: "7*u^3",
      source: 1e5,
      initial: 0.1,
      time: { end: 10 },
    });
    check(u, u.at(0), ((4 * 1e6) / 7) ** 0.25, 1e-7);
  });
});

describe("reaction engineering", () => {
  test("a fast reaction of second order in a liquid film", () => {
    const u = solve({
      mesh: line(1e-3, 200, 300),
      diffusion: 1e-9,
      source: "-50*u^2",
      boundary: { left: { value: 20 } },
    });
    check(u, -u.outflow("left"), Math.sqrt((2 / 3) * 1e-9 * 50 * 20 ** 3), 2e-3);
  });

  test("Langmuir and Hinshelwood's rate in a slab of catalyst", () => {
    const u = solve({
      mesh: line(2e-3, 400),
      diffusion: 1e-6,
      source: "-3e4*u/(1 + 2*u)^2",
      boundary: { left: { value: 10 } },
    });
    check(u, -u.outflow("left"), Math.sqrt(2e-6 * (3e4 / 4) * (Math.log(21) + 1 / 21 - 1)), 5e-3);
  });

  test("oxygen is used at a constant rate in a tumour with a necrotic core", () => {
    const u = solve({
      mesh: line(5e-4, 100),
      symmetry: "spherical",
      diffusion: 2e-9,
      source: "u > 0 ? -0.02 : 0",
      boundary: { right: { value: 0.2 } },
    });
    const core = root((s) => ((0.02 * 25e-8) / 12e-9) * (1 - 3 * s * s + 2 * s ** 3) - 0.2, 0, 1);
    check(u, -u.outflow("right"), 0.02 * (4 / 3) * Math.PI * 1.25e-10 * (1 - core ** 3), 2e-3);
  });

  test("a stockpile heats itself, below the limit of Frank-Kamenetskii", () => {
    const u = solve({
      mesh: line(1),
      diffusion: 0.2,
      source: "1.6*exp((u - 300)/10)",
      boundary: { right: { value: 300 } },
    });
    const middle = root((theta) => Math.cosh(Math.sqrt(0.4 * Math.exp(theta))) - Math.exp(theta / 2), 0, 1.18);
    check(u, u.at(0) - 300, 10 * middle, 1e-3);
  });

  test("a pellet heats up by an Arrhenius rate, as Prater's relation has it", () => {
    const system = solveSystem({
      mesh: line(3e-3, 200, 0.02),
      symmetry: "spherical",
      definitions: { rate: "3e9*exp(-10000/T)*c" },
      species: {
        c: { diffusion: 1e-6, source: "-rate", boundary: { right: { value: 20 } } },
        T: { diffusion: 0.2, source: "1e6*rate", boundary: { right: { value: 500 } } },
      },
    });
    check(system, system.species.T.at(0), 600, 1e-5);
  });

  test("a gas is absorbed with an instantaneous reaction (Hatta)", () => {
    const system = solveSystem({
      mesh: line(1e-4, 400),
      species: {
        a: { diffusion: 2e-9, source: "-1e3*a*b", boundary: { left: { value: 30 }, right: { value: 0 } } },
        b: { diffusion: 1e-9, source: "-1e3*a*b", boundary: { right: { value: 300 } } },
      },
    });
    check(system, -system.species.a.outflow("left"), (2e-9 * 30 + 1e-9 * 300) / 1e-4, 1e-4);
  });

  test("a column with Langmuir's isotherm is loaded", () => {
    const u = evolve({
      mesh: line(0.2, 100),
      stored: "0.4*u + 500*u/(1 + 5*u)",
      velocity: 1e-3,
      diffusion: 2e-6,
      boundary: { left: { inflow: 1e-3 }, right: { open: true } },
      time: { end: 0.1 * (0.4 + 500 / 6) * 1e3 },
    });
    check(
      u,
      root((x) => u.at(x) - 0.3, 0, 0.2),
      0.1,
      0.02,
    );
  });
});

describe("soil physics", () => {
  test("water rises from a water table through Gardner's soil", () => {
    const K = "1e-6*exp(3*u)";
    const u = solve({
      mesh: line(1),
      diffusion: K,
      flux: `-${K}`,
      boundary: { left: { value: 0 }, right: { inflow: -4e-8 } },
    });
    check(u, u.at(1), Math.log(1.04 * Math.exp(-3) - 0.04) / 3, 2e-3);
  });

  test("steady rain drains through van Genuchten's sand at a unit gradient", () => {
    const definitions = {
      S: "(1 + (14.5*max(-u, 0))^2.68)^(-0.627)",
      K: "8.25e-5*sqrt(S)*(1 - (1 - S^(1/0.627))^0.627)^2",
    };
    const u = solve({
      mesh: line(2, 400),
      definitions,
      diffusion: "K",
      flux: "-K",
      boundary: { left: { value: 0 }, right: { inflow: 1e-7 } },
    });
    const conductivity = (head: number) => {
      const S = (1 + (14.5 * head) ** 2.68) ** -0.627;
      return 8.25e-5 * Math.sqrt(S) * (1 - (1 - S ** (1 / 0.627)) ** 0.627) ** 2;
    };
    check(
      u,
      -u.at(1.5),
      root((head) => conductivity(head) - 1e-7, 0.01, 1),
      1e-4,
    );
  });

  test("a mound of groundwater spreads over a dry base (Barenblatt)", () => {
    const mound = "max(0, 400/sqrt(t) - (x^2 + y^2)/(8e-3*t))";
    const u = evolve({
      mesh: rectangle({ x: [0, 100], y: [0, 100], cells: 25 }),
      diffusion: "2e-4*u",
      storage: 0.2,
      initial: mound,
      time: { start: 1e5, end: 1e6 },
    });
    check(u, u.at([0, 0]), 0.4, 0.01);
  });

  test("gas flows to a well by Forchheimer's law", () => {
    const u = solve({
      mesh: line(10, 20),
      diffusion: "2/(2e6 + sqrt(4e12 + 4e9*norm(grad(u))))",
      boundary: { left: { value: 1e5 }, right: { value: 2e6 } },
    });
    check(
      u,
      u.outflow("left"),
      root((q) => 2e6 * q + 1e9 * q * q - 1.9e5, 0, 1),
      1e-8,
    );
  });
});

describe("semiconductors", () => {
  const nodes = Array.from({ length: 301 }, (_, k) => (5e-6 * Math.sinh((k - 150) / 40)) / Math.sinh(150 / 40));
  const parameters = { q: CHARGE, Vt: THERMAL_VOLTAGE, ni: 1e16, N: 1e22 };

  test("the field of a junction in equilibrium", () => {
    const u = solve({
      mesh: interval({ nodes }),
      parameters,
      diffusion: SILICON,
      source: "q*(N*sign(x) - 2*ni*sinh(u/Vt))",
    });
    const bulk = Math.asinh(5e5);
    const peak = Math.sqrt((2 * CHARGE * THERMAL_VOLTAGE * 1e22 * (bulk - 1)) / SILICON);
    const middle = nodes[151] / 2;
    check(u, u.gradientAt(middle)[0], peak - (CHARGE * 1e22 * middle) / SILICON, 1e-3);
  });

  test("the current of a short diode (Shockley)", () => {
    const carrier = (sign: number, left: string, right: string) => ({
      diffusion: 2e-3,
      velocity: `${sign}*2e-3/Vt*grad(v)`,
      boundary: { left: { value: left }, right: { value: right } },
    });
    const system = solveSystem({
      mesh: interval({ nodes }),
      scheme: upwind({ flux: "exponential" }),
      parameters,
      species: {
        v: {
          diffusion: SILICON,
          source: "q*(p - n + N*sign(x))",
          boundary: { left: { value: "0.4 - Vt*log(N/ni)" }, right: { value: "Vt*log(N/ni)" } },
        },
        n: carrier(1, "ni^2/N", "N"),
        p: carrier(-1, "N", "ni^2/N"),
      },
    });
    const depleted = Math.sqrt((SILICON * (2 * THERMAL_VOLTAGE * Math.log(1e6) - 0.4)) / (CHARGE * 1e22));
    check(
      system,
      system.species.n.outflow("left"),
      (2e-3 * 1e10 * Math.expm1(0.4 / THERMAL_VOLTAGE)) / (5e-6 - depleted),
      0.02,
    );
  });

  test("arsenic diffuses faster where there is more of it", () => {
    const u = evolve({
      mesh: line(3e-7, 100),
      diffusion: "1e-19*u/1e25",
      boundary: { left: { value: 1e27 } },
      time: { end: 1800 },
    });
    // The similarity solution of du/dt = (u u')' has the dose 0.8875 sqrt(D t), and its front at 1.6161 sqrt(D t).
    check(u, u.integral(), 0.8875e27 * Math.sqrt(1e-17 * 1800), 0.005);
  });

  test("carriers recombine in pairs after a flash, beside a trace of traps", () => {
    const system = evolveSystem({
      mesh: line(1e-6, 4),
      species: {
        n: { diffusion: 3e-3, source: "-1e-16*n^2", initial: 1e24 },
        filled: { source: "1e-16*n*(1 - filled)" },
      },
      time: { end: 1e-7 },
    });
    check(system, system.species.n.at(0), 1e24 / 11, 1e-5);
    check(system, system.species.filled.at(0), 10 / 11, 1e-5);
  });
});
