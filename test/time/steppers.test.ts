import {
  converge,
  type CovolumeError,
  evolve,
  evolveWave,
  fve,
  interval,
  march,
  rectangle,
  type TimeProblem,
  type TimeSolution,
  upwind,
} from "covolume";
import { expect, test } from "vitest";
import { hessenbergEigenvalues } from "../../src/linalg/hessenberg.js";
import { expectError, expectRelative, largestDifference } from "../support/checks.js";
import { triangles } from "../support/meshes.js";

const clamped = { "*": { value: 0 } };
const forced = {
  mesh: interval({ cells: 5 }),
  diffusion: "0.02*(1 + t + u^2)",
  storage: "1 + x*t",
  advection: 0.1,
  source: "cos(3*t) - u^2",
  boundary: { left: { value: "sin(t)" } },
  initial: "x",
};

const ORDERS = [
  ["backward-euler", 1],
  ["forward-euler", 1],
  ["semi-implicit", 1],
  ["crank-nicolson", 2],
  ["midpoint", 2],
  ["tr-bdf2", 2],
  ["ssp-rk3", 3],
  ["rk4", 4],
] as const;

function failureOf(action: () => unknown) {
  try {
    action();
  } catch (error) {
    return error as CovolumeError & { time: number; solution: TimeSolution };
  }
  throw new Error("It did not fail.");
}

test.each(ORDERS)("%s has order %d on a fixed mesh, and follows a tolerance", (stepper, order) => {
  const run = (time: object) =>
    evolve({ ...forced, solver: { nonlinearTolerance: 1e-14 }, time: { end: 1, stepper, ...time } });
  const [coarse, middle, fine] = [40, 80, 160].map((count) => run({ step: 1 / count }).values);
  expect(Math.log2(largestDifference(coarse, middle) / largestDifference(middle, fine))).toBeCloseTo(order, 1);
  const truth = run({ stepper: "rk4", step: 0.005 });
  const [loose, tight] = [1e-3, 1e-5].map((tolerance) => run({ tolerance, maxStep: 0.5 }));
  expect(largestDifference(tight.values, truth.values)).toBeLessThan(
    Math.min(
      largestDifference(loose.values, truth.values) / 3,
      2 * 1e-5 ** (Math.min(order, 2) / (Math.min(order, 2) + 1)),
    ),
  );
  expect(largestDifference(tight.rate.values, truth.rate.values)).toBeLessThan(0.2);
});

test.each([
  ["crank-nicolson", 2],
  ["tr-bdf2", 2],
  ["rk4", 4],
] as const)("%s has order %d for a damped wave with a moving end", (stepper, order) => {
  const run = (time: object) =>
    evolveWave({
      mesh: interval({ cells: 4 }),
      diffusion: 1,
      damping: "1 + x",
      storage: 2,
      source: "-sin(u)",
      boundary: { left: { value: "sin(t)" } },
      initialRate: "1 - x",
      solver: { nonlinearTolerance: 1e-14 },
      time: { end: 1, stepper, ...time },
    }).values;
  const [coarse, middle, fine] = [40, 80, 160].map((count) => run({ step: 1 / count }));
  expectRelative(Math.log2(largestDifference(coarse, middle) / largestDifference(middle, fine)), order, 0.05);
  expect(largestDifference(run({}), fine)).toBeLessThan(1e-4);
});

test("Ogata and Banks's front", () => {
  const u = evolve({
    mesh: interval({ x: [0, 2], cells: 200 }),
    scheme: fve({ degree: 2 }),
    diffusion: 0.01,
    velocity: 1,
    boundary: { left: { value: 1 }, right: { open: true } },
    time: { end: 0.5 },
  });
  expect(
    largestDifference(
      [0.3, 0.5, 0.7].map((x) => u.at(x)),
      [0.9838978818, 0.5395066941, 0.0272187638],
    ),
  ).toBeLessThan(2e-3);
});

test("a sudden start does not ring, and one factorisation serves many steps", () => {
  const problem = {
    mesh: interval({ cells: 100 }),
    scheme: fve({ mass: "lumped" }),
    diffusion: 1,
    boundary: { left: { value: 1 } },
  };
  const states = [...march({ ...problem, time: { end: 0.01 } })];
  for (const { values } of states)
    expect(values.every((value, node) => value > -1e-9 && value <= (values[node - 1] ?? 1) + 1e-9)).toBe(true);
  const { report, step } = states[states.length - 1];
  expect(report.factorizations).toBeLessThan(report.steps / 5);
  expect(step).toBeLessThanOrEqual(0.01 / 50);
  expect(states[states.length - 1].error("erfc(x/(2*sqrt(t)))").max).toBeLessThan(3e-4);
  expect(evolve({ ...problem, time: { end: 1, step: 0.01 } }).report).toMatchObject({ steps: 100, factorizations: 1 });
});

test("steps land on the stops and the end, and data may jump at a stop", () => {
  const problem = { mesh: interval({ cells: 2 }), source: "t < 0.25 ? 1 : t <= 0.7 ? -2 : 0" };
  const times = Array.from(
    march({ ...problem, time: { start: 0.1, end: 1, step: 0.2, stops: [0.7, 0.25, 1] } }),
    ({ time }) => time,
  );
  expect(times).toEqual(
    [0.25, 0.45, 0.65, 0.7, 0.9, 1].map((time, index) =>
      index === 0 || index === 3 || index === 5 ? time : expect.closeTo(time, 14),
    ),
  );
  const u = evolve({ ...problem, time: { end: 1, stops: [0.25, 0.7] } });
  expect([u.at(0.3), u.report.rejectedSteps]).toEqual([expect.closeTo(-0.65, 13), 0]);
  expect(evolve({ ...problem, time: { end: 1 } }).at(0.3)).toBeCloseTo(-0.65, 4);
});

test("the same answer at any scale of time, space and u", () => {
  const [plain, scaled] = [
    [1, 1, 1],
    [1e-12, 1e-9, 1e-20],
  ].map(([T, L, U]) =>
    evolve({
      mesh: interval({ x: [0, L], cells: 20 }),
      parameters: { T, L, U },
      diffusion: "L^2/T*(1 + u/U)",
      source: "U/T*(t/T)^2",
      boundary: { left: { value: 0 } },
      time: { end: T },
    }),
  );
  expectRelative(scaled.values[20], 1e-20 * plain.values[20], 1e-8);
});

test("a region that stores nothing follows at once", () => {
  const mesh = interval({ cells: 10 }).withRegions({ gap: "x < 0.5" });
  const u = evolve({
    mesh,
    diffusion: 1,
    regions: { gap: { storage: 0 } },
    boundary: { left: { value: 1 } },
    time: { end: 0.1 },
  });
  expect(u.at(0.2)).toBeCloseTo(0.6 + 0.4 * u.at(0.5), 10);
  expectError(
    () => evolve({ mesh, diffusion: 1, regions: { gap: { storage: 0 } }, time: { end: 1, stepper: "rk4" } }),
    "unsupported",
    "storage",
  );
});

test.each([
  [
    "lumped",
    { mesh: triangles(16), scheme: fve({ mass: "lumped" }), diffusion: 1, boundary: clamped },
    0.25 / 256 / Math.cos(Math.PI / 32) ** 2,
  ],
  ["consistent", { mesh: triangles(16), diffusion: 1, boundary: clamped }, 2 / 16.5 / 256],
  [
    "upwind",
    {
      mesh: interval({ cells: 200 }),
      scheme: upwind(),
      velocity: 2,
      boundary: { left: { value: 0 }, right: { open: true } },
    },
    1 / 400,
  ],
] as const)("an explicit step above the limit is refused with the limit: %s", (_, problem, limit) => {
  const run = (step?: number) =>
    evolve({
      ...problem,
      initial: "x < 0.4",
      time: { end: 100 * limit, step, stepper: "forward-euler", ...(!step && { tolerance: 0.5 }) },
    });
  const { code, message } = failureOf(() => run(1.2 * limit));
  expect(code).toBe("unstable");
  expectRelative(Number(/here, ([\d.e-]+)\./.exec(message)?.[1]), limit, 0.03);
  for (const step of [0.98 * limit, undefined]) expect(Math.max(...run(step).values.map(Math.abs))).toBeLessThan(1.01);
});

test("an explicit wave and explicit convection have their limits too", () => {
  const mesh = interval({ cells: 50 });
  const wave = { mesh, scheme: fve({ mass: "lumped" }), diffusion: 4, boundary: clamped, initial: "sin(pi*x)" };
  expectError(
    () => evolveWave({ ...wave, time: { end: 1, step: 0.015, stepper: "rk4" } }),
    "unstable",
    /here, 0\.0141/,
  );
  expectError(
    () =>
      evolve({
        mesh,
        scheme: upwind(),
        periodic: ["x"],
        velocity: 1,
        time: { end: 10, step: 0.03, stepper: "semi-implicit" },
      }),
    "unstable",
    /here, 0\.020/,
  );
});

test("blow-up stops with the time and the last good state", () => {
  const problem: Omit<TimeProblem, "time"> = { mesh: interval({ cells: 1 }), source: "u^2", initial: 1 };
  const controlled = failureOf(() => evolve({ ...problem, time: { end: 2, tolerance: 1e-4 } }));
  expect([controlled.code, controlled.time]).toEqual(["blow-up", expect.closeTo(1, 1)]);
  expect([controlled.solution.time, controlled.solution.at(0) > 1e6]).toEqual([controlled.time, true]);
  const fixed = failureOf(() => evolve({ ...problem, time: { end: 2, step: 0.1, stepper: "backward-euler" } }));
  expect([fixed.code, fixed.time, fixed.solution.at(0) > 2.5]).toEqual(["not-converged", 0.5, true]);
  expect(fixed.message).toMatch(/^At t = 0.5: .*smaller step/);
  expectError(
    () => evolve({ ...problem, source: "sqrt(0.5 - t)", time: { end: 1 } }),
    "invalid-coefficient",
    /At t = 0.5.*source is NaN/,
  );
});

test("a study in time halves the step with the cells", () => {
  const problem = {
    mesh: rectangle({ cells: 4 }),
    diffusion: "1 + u^2",
    storage: "1 + t*x",
    boundary: { left: { value: 0 }, top: { transfer: "1 + t" } },
    time: { end: 0.5, step: 0.1 },
  };
  expect(converge(problem, { exact: "cos(3*t)*exp(x*y)", levels: 3 }).series[0].rows[2].orders.l2).toBeCloseTo(2, 1);
});

test("the eigenvalues of a cyclic shift are the roots of unity", () => {
  const rows = Array.from({ length: 7 }, (_, row) =>
    Array.from({ length: 7 }, (_entry, column) => [Number((column + 1) % 7 === row), 0] as const),
  );
  const turns = hessenbergEigenvalues(rows).map(
    ([real, imaginary]) => (7 * Math.atan2(imaginary, real)) / (2 * Math.PI) + Math.hypot(real, imaginary) - 1,
  );
  expect(
    largestDifference(
      turns.sort((a, b) => a - b),
      [-3, -2, -1, 0, 1, 2, 3],
    ),
  ).toBeLessThan(1e-13);
});
