import {
  characteristic,
  evolve,
  evolveSystem,
  evolveWave,
  fem,
  fve,
  hermiteFve,
  interval,
  march,
  marchSystem,
  marchWave,
  nonconformingFv,
  rectangle,
  serendipityFve,
  solve,
  triangulate,
  upwind,
  voronoi,
} from "covolume";
import { writeCsv, writeVtu } from "covolume/io";
import { expect, test } from "vitest";
import { heapUsage } from "../../bindings/heap.js";
import { expectError, expectRelative, largestDifference } from "../support/checks.js";
import { solveFor } from "../support/internals.js";
import { distorted, SIDES, triangles } from "../support/meshes.js";

const sides = Object.keys(SIDES);
const heat = { mesh: interval({ cells: 20 }), diffusion: 1, boundary: { left: { value: 1 } } };

test.each([
  [fve(), "mixed", "tr-bdf2"],
  [fve({ degree: 2 }), "mixed", "crank-nicolson"],
  [fem({ degree: 2 }), "triangle", "backward-euler"],
  [hermiteFve(), "triangle", "midpoint"],
  [nonconformingFv({ trial: "bilinear" }), "quadrilateral", "rk4"],
  [upwind(), "triangle", "semi-implicit"],
  [upwind({ flux: "exponential", mass: "consistent" }), "mixed", "ssp-rk3"],
] as const)("outflows balance the change in storage at each step: %#", (scheme, shape, stepper) => {
  const problem = {
    mesh: distorted(4, shape),
    scheme,
    storage: 3,
    diffusion: "0.2 + 0.1*t",
    velocity: [0.5, "x*t"],
    source: 2,
    boundary: {
      left: { value: "t < 0.1 ? 1 : 2 + t" },
      right: { open: true },
      top: { transfer: 2, ambient: "t" },
      bottom: { inflow: "-u^2" },
    },
    solver: { nonlinearTolerance: 1e-13 },
  } as const;
  let stored = 0;
  for (const u of march({ ...problem, time: { end: 0.2, step: 0.03, stops: [0.1], stepper } })) {
    const lost = sides.reduce((sum, side) => sum + u.outflow(side), 0);
    expect((3 * u.integral() - stored) / u.step + lost).toBeCloseTo(2, 9);
    stored = 3 * u.integral();
  }
  expect(stored).toBeGreaterThan(0.5);
});

test.each([
  [fve(), distorted(3, "mixed"), 1],
  [fem({ degree: 3 }), distorted(2, "mixed"), 3],
  [hermiteFve(), distorted(2, "triangle"), 3],
  [serendipityFve(), voronoi({ cells: 4 }), 2],
  [nonconformingFv(), distorted(3, "quadrilateral"), 1],
] as const)("a solution of the space that is linear in time is reproduced: %#", (scheme, mesh, degree) => {
  const exact = `(1 + t)*(0.3 + x - 0.6*y)^${degree}`;
  for (const projection of degree === 2 ? [undefined] : ([undefined, "mass", "elliptic"] as const))
    expect(
      solveFor(exact, { mesh, scheme, diffusion: 1, projection, time: { start: 1, end: 2, step: 0.4 } }).error(exact)
        .max,
    ).toBeLessThan(1e-10);
});

test("the momentum of a wave balances its outflow, and a run continues from its state and rate", () => {
  const problem = { mesh: triangles(4), diffusion: 1, damping: 0.5, boundary: { left: { value: "t^2" } } };
  let momentum = 0;
  let middle = evolveWave({ ...problem, time: { end: 0.5, step: 0.1 } });
  const whole = [...marchWave({ ...problem, time: { end: 1, step: 0.1 } })];
  for (const u of whole) {
    const now = u.rate.integral() + 0.5 * u.integral();
    expect((now - momentum) / u.step + u.outflow("left")).toBeCloseTo(0, 8);
    momentum = now;
  }
  middle = evolveWave({
    ...problem,
    initial: middle,
    initialRate: middle.rate,
    time: { start: 0.5, end: 1, step: 0.1 },
  });
  expect(largestDifference(middle.values, whole[9].values)).toBeLessThan(1e-9);
});

test("a run can start from an earlier solution, on its own mesh or another", () => {
  const half = evolve({ ...heat, time: { end: 0.1, step: 0.01 } });
  const time = { start: 0.1, end: 0.2, step: 0.01 };
  const whole = evolve({ ...heat, time: { ...time, start: 0 } });
  expect(largestDifference(evolve({ ...heat, initial: half, time }).values, whole.values)).toBeLessThan(1e-14);
  expect(
    evolve({ ...heat, mesh: interval({ cells: 7 }), scheme: hermiteFve(), initial: half, time }).at(0.6),
  ).toBeCloseTo(whole.at(0.6), 2);
  expect(evolve({ ...heat, initial: solve(heat), time }).at(1)).toBeCloseTo(1, 13);
  expectError(
    () => evolve({ ...heat, mesh: interval({ x: [0, 2], cells: 2 }), initial: half, time }),
    "outside-mesh",
    "initial",
  );
});

test("each state of a march keeps its own time", () => {
  const states = [
    ...march({
      ...heat,
      diffusion: "1 + t",
      storage: 0,
      boundary: { left: { value: "t" }, right: { value: 0 } },
      time: { end: 1, step: 0.5 },
    }),
  ];
  expect(states.map((u) => [u.fluxAt(0.3)[0], u.error("t*(1 - x)").max])).toEqual(
    [0.75, 2].map((flux) => [expect.closeTo(flux, 10), expect.closeTo(0, 10)]),
  );
});

test("what does not depend on the time is evaluated once, and a function may turn to u late", () => {
  let calls = 0;
  const counted = (value: number) => () => (calls++, value);
  const run = (end: number) => {
    calls = 0;
    evolve({
      ...heat,
      diffusion: counted(1),
      source: counted(2),
      boundary: { left: { value: "t" }, right: { inflow: ({ t }) => t } },
      time: { end, step: 0.1 },
    });
    return calls;
  };
  expect(run(5)).toBe(run(0.5));
  const late = evolve({
    mesh: interval({ cells: 2 }),
    initial: 1,
    source: (variables) => (variables.t > 1 ? -variables.u : 0),
    time: { end: 2, stops: [1] },
  });
  expect(late.at(0)).toBeCloseTo(Math.exp(-1), 4);
});

test("a march can be left or cancelled, reports its progress, and frees its memory", () => {
  const before = heapUsage().allocated;
  const fractions: number[] = [];
  const stop = new AbortController();
  for (const u of march({
    ...heat,
    time: { end: 1, step: 0.25 },
    onProgress: ({ fraction }) => fractions.push(fraction),
  }))
    if (u.time > 0.4) break;
  expect(fractions).toEqual([0, 0.25, 0.5]);
  expectError(
    () =>
      evolve({
        ...heat,
        time: { end: 1 },
        signal: stop.signal,
        onProgress: ({ fraction }) => fraction > 0.5 && stop.abort(),
      }),
    "cancelled",
    /At t = 0\.5/,
  );
  const sizes = Array.from(
    march({ ...heat, diffusion: "1 + t + u^2", time: { end: 1, step: 0.002 } }),
    () => heapUsage().allocated,
  );
  expect(Math.max(...sizes.slice(250))).toBeLessThanOrEqual(Math.max(...sizes.slice(0, 250)));
  expect(heapUsage().allocated).toBeLessThanOrEqual(before);
});

test("wells: Green's function is exact at the nodes, and pumping takes what is there", () => {
  const mesh = interval({ cells: 5 });
  const u = solve({
    mesh,
    diffusion: 1,
    pointSources: [
      { at: 0.3, rate: 2 },
      { at: 1, rate: 5 },
    ],
    boundary: { "*": { value: 0 } },
  });
  expect([u.error("2*min(0.7*x, 0.3*(1 - x))").max, u.outflow("right")]).toEqual([
    expect.closeTo(0, 14),
    expect.closeTo(5.6, 13),
  ]);
  const pumped = solve({
    mesh: triangles(5),
    diffusion: 1,
    pointSources: [
      { at: [0.13, 0.2], rate: 3 },
      { at: [0.7, 0.77], rate: "-2*u" },
    ],
  });
  expect(pumped.at([0.7, 0.77])).toBeCloseTo(1.5, 10);
  expectError(
    () => solve({ mesh, diffusion: 1, pointSources: [{ at: 2, rate: 1 }] }),
    "outside-mesh",
    "pointSources[0].at",
  );
});

test("species react, with strings or functions, and each has its own boundary", () => {
  const mesh = rectangle({ cells: 5 });
  const run = (rate: string | ((variables: { a: number; b: number }) => number), loss: typeof rate) =>
    evolveSystem({
      mesh,
      species: {
        a: { diffusion: 1, source: loss, initial: "1 + x" },
        b: { diffusion: "0.1 + a", source: rate, boundary: { left: { transfer: 1 } } },
      },
      time: { end: 0.5, step: 0.05 },
    });
  const text = run("a*(1 + b)", "-u*(1 + b)");
  const code = run(
    ({ a, b }) => a * (1 + b),
    ({ a, b }) => -a * (1 + b),
  );
  expect(largestDifference(text.species.b.values, code.species.b.values)).toBeLessThan(1e-9);
  expectRelative(
    text.species.b.fluxAt([0.3, 0.3])[0],
    -(0.1 + text.species.a.at([0.3, 0.3])) * text.species.b.gradientAt([0.3, 0.3])[0],
    1e-13,
  );
  expect(writeCsv(text.species).split("\n")[0]).toBe("x,y,a,b");
  expect(writeVtu(text.species)).toContain('Name="b flux"');

  let total = 1.5;
  for (const {
    species: { a, b },
    step,
  } of marchSystem({
    mesh,
    species: {
      a: { diffusion: 1, source: "-a*b", initial: "1 + x" },
      b: { diffusion: 1, source: "a*b", boundary: { top: { inflow: 2 } } },
    },
    time: { end: 1, tolerance: 1e-3 },
  }))
    expect(a.integral() + b.integral()).toBeCloseTo((total += 2 * step), 10);
});

test("a stiff chain of reactions, with species of very different sizes", () => {
  // Robertson's problem, as in Hairer and Wanner, "Solving Ordinary Differential Equations II".
  const { species } = evolveSystem({
    mesh: interval({ cells: 1 }),
    species: {
      a: { source: "-0.04*a + 1e4*b*c", initial: 1 },
      b: { source: "0.04*a - 1e4*b*c - 3e7*b^2" },
      c: { source: "3e7*b^2" },
    },
    time: { end: 40 },
  });
  expectRelative(species.a.at(0), 0.7158270687, 1e-4);
  expectRelative(species.b.at(0), 9.185534765e-6, 1e-4);
});

test("a flow that turns round takes the value of whichever end it enters by", () => {
  const u = evolve({
    mesh: interval({ cells: 100 }),
    scheme: upwind(),
    velocity: "t < 1 ? 0.3 : -0.1",
    boundary: { left: { value: 1 }, right: { value: 2 } },
    time: { end: 2, stops: [1], tolerance: 1e-3 },
  });
  expectRelative(u.integral(), 0.2 + 0.2, 5e-3);
});

test("characteristics carry a hill round a disc, with steps of many cells", () => {
  const mesh = triangulate({ outline: { centre: [0, 0], radius: 1 }, size: 0.05 });
  const hill = "exp(-((x - 0.4*cos(t))^2 + (y - 0.4*sin(t))^2)/(0.05 + 0.004*t))*0.05/(0.05 + 0.004*t)";
  const [traced, upwinded] = [characteristic(), upwind()].map(
    (scheme) =>
      evolve({
        mesh,
        scheme,
        diffusion: 0.001,
        velocity: ["-y", "x"],
        boundary: { "*": { value: 0 } },
        initial: hill,
        time: { end: 1, step: 0.125, stepper: "backward-euler" },
      }).error(hill).l2,
  );
  expect(traced).toBeLessThan(upwinded / 2);
  const front = evolve({
    mesh: interval({ cells: 50 }),
    scheme: characteristic(),
    velocity: 1,
    boundary: { left: { value: 1 }, right: { open: true } },
    time: { end: 2 },
  });
  expect([front.at(1), front.outflow("right"), front.outflow("left")]).toEqual(
    [1, 1, -1].map((value) => expect.closeTo(value, 10)),
  );
});

test.each([
  [{ time: undefined }, "invalid-input", "time is missing"],
  [{ time: { end: 0 } }, "invalid-input", "after the start"],
  [{ time: { end: 1, dt: 0.1 } }, "unknown-name", '"dt"'],
  [{ time: { end: 1, stepper: "euler" } }, "invalid-input", '"backward-euler"'],
  [{ time: { end: 1, stops: [2] } }, "invalid-input", "stops[0]"],
  [{ time: { end: 1, step: 0.1, tolerance: 1e-3 } }, "conflict", "tolerance"],
  [{ time: { end: 1, stepper: "rk4", theta: 1 } }, "conflict", "theta"],
  [{ initial: "u" }, "unsupported", "unknown"],
  [{ damping: 1 }, "unknown-name", "damping"],
  [{ scheme: characteristic(), time: { end: 1, stepper: "rk4" } }, "unsupported", "upwind()"],
  [{ storage: 0, diffusion: 0 }, "singular", "storage"],
])("mistake %# is named before the first step", (change, code, message) => {
  expectError(() => march({ ...heat, time: { end: 1 }, ...change } as never).next(), code, message);
});

test("mistakes among species and in a steady problem", () => {
  const shared = { mesh: heat.mesh, time: { end: 1 } };
  expectError(() => evolveSystem({ ...shared, species: { a: { source: "c" } } }), "unknown-name", /species\.a: source/);
  expectError(() => evolveSystem({ ...shared, species: { x: {} } }), "invalid-input", "already has a meaning");
  expectError(() => evolveSystem({ ...shared, parameters: { a: 1 }, species: { a: {} } }), "conflict", "parameter");
  expectError(() => solve({ ...heat, ...shared }), "unknown-name", "evolve");
  expectError(() => solve({ ...heat, scheme: characteristic() }), "unsupported", "upwind()");
});
