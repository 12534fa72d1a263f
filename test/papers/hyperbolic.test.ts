// Li, Chen and Wu, "Generalized Difference Methods for Differential Equations", chapter 6. It prints no table; these figures
// were computed independently.
import { dg, evolve, evolveSystem, interval, monotoneFv, type MonotoneFvOptions } from "covolume";
import { expect, test } from "vitest";
import { expectAllRelative, largestDifference } from "../support/checks.js";
import { solveFor } from "../support/internals.js";
import { pointsOf, triangles } from "../support/meshes.js";

const WAVE = "(1 + t)*sin(pi*x)*sin(pi*y)";

const transportError = (cells: number, degree: number, own: "primal" | "dual") =>
  solveFor(WAVE, {
    mesh: triangles(cells),
    advection: [1, 0.5],
    reaction: 1,
    scheme: dg({ degree, cells: own, quadrature: 2 * degree + 4 }),
    projection: "mass",
    time: { end: 0.5, step: 0.05, stepper: "crank-nicolson" },
  }).error(WAVE).l2;

test.each([
  [0, [2.954e-1, 1.867e-1, 1.053e-1]],
  [1, [5.734e-2, 1.771e-2, 4.904e-3]],
  [2, [6.955e-3, 1.05e-3, 1.409e-4]],
])("transport with degree %d, on dual cells and on triangles", (degree, expected) => {
  expectAllRelative(
    [4, 8, 16].map((cells) => transportError(cells, degree, "dual")),
    expected,
  );
  expect(Math.log2(transportError(8, degree, "primal") / transportError(16, degree, "primal"))).toBeGreaterThan(
    degree + 0.5,
  );
});

test.each([
  [0, [2.648e-1, 1.639e-1, 9.167e-2]],
  [1, [4.081e-2, 1.107e-2, 2.84e-3]],
  [2, [5.143e-3, 7.071e-4, 9.492e-5]],
])("acoustics between walls with degree %d", (degree, expected) => {
  const exact = {
    p: "cos(pi*x)*cos(pi*y)*cos(sqrt(2)*pi*t)",
    v: "sin(pi*x)*cos(pi*y)*sin(sqrt(2)*pi*t)/sqrt(2)",
    w: "cos(pi*x)*sin(pi*y)*sin(sqrt(2)*pi*t)/sqrt(2)",
  };
  const boundary = { "*": { open: true } } as const;
  const errors = [4, 8, 16].map((cells) => {
    const { species } = evolveSystem({
      mesh: triangles(cells),
      species: {
        p: { flux: ["v", "w"], initial: exact.p },
        v: { flux: ["p", 0], boundary },
        w: { flux: [0, "p"], boundary },
      },
      scheme: dg({ degree, cells: "dual" }),
      time: { end: 0.25, step: 1 / 200, stepper: "crank-nicolson" },
    });
    return Math.hypot(...Object.entries(exact).map(([name, text]) => species[name].error(text).l2));
  });
  expectAllRelative(errors, expected);
});

test.each([1, -1])("linear functions on dual cells, with a velocity of %d", (velocity) => {
  const errors = [20, 40, 80].map(
    (cells) =>
      evolve({
        mesh: interval({ cells }),
        periodic: ["x"],
        velocity,
        initial: "sin(2*pi*x)",
        projection: "interpolation",
        scheme: dg({ cells: "dual" }),
        time: { end: 1, step: 0.5 / cells, stepper: "crank-nicolson" },
      }).error("sin(2*pi*x)").max,
  );
  expectAllRelative(errors, [1.243e-2, 3.172e-3, 8.005e-4]);
});

test("at a Courant number of 1, upwinding is a shift", () => {
  const problem = {
    mesh: interval({ cells: 20 }),
    periodic: ["x" as const],
    velocity: -1,
    initial: "exp(sin(2*pi*x))",
  };
  const u = evolve({ ...problem, scheme: monotoneFv(), time: { end: 0.35, step: 0.05 } });
  expect(u.error("exp(sin(2*pi*(x + t)))").max).toBeLessThan(1e-13);
});

const SHOCK = {
  mesh: interval({ x: [-1, 1], cells: 100 }),
  initial: "x < 0.001",
  projection: "interpolation",
  boundary: { left: { value: 1 }, right: { open: true } },
} as const;

test.each([
  [monotoneFv(), "forward-euler", [0.97655, 0.78939, 0.23184]],
  [dg({ cells: "dual" }), "crank-nicolson", [0.99901, 0.96004, 0.04087]],
] as const)("a shock of Burgers' equation moves at the right speed (%#)", (scheme, stepper, expected) => {
  const u = evolve({ ...SHOCK, flux: "u^2/2", scheme, time: { end: 1, step: 0.01, stepper } });
  expectAllRelative(
    [0.48, 0.5, 0.52].map((x) => u.at(x)),
    [...expected],
    1e-3,
  );
  expect(u.integral()).toBeCloseTo(1.51, 9);
});

test("upwinding that is not conservative leaves the shock where it is", () => {
  const { values } = evolve({ ...SHOCK, advection: "u", scheme: monotoneFv(), time: { end: 1, step: 0.01 } });
  expect(
    largestDifference(
      values,
      pointsOf(SHOCK.mesh).map(([x]) => Number(x < 0.001)),
    ),
  ).toBe(0);
});

const FRICTION: MonotoneFvOptions = { convection: "lax-friedrichs", speed: 2 };

test.each([
  ["x + y < 0.51 + t", {}, [4.113e-2, 1.871e-2, 7.852e-3]],
  ["x + y < 0.51 + t", FRICTION, [9.582e-2, 5.648e-2, 3.12e-2]],
  ["max(-1, min(1, (x + y - 1.01)/(2*t + 1e-30)))", {}, [7.797e-2, 5.022e-2, 3.171e-2]],
  ["max(-1, min(1, (x + y - 1.01)/(2*t + 1e-30)))", FRICTION, [1.172e-1, 7.892e-2, 5.097e-2]],
])("monotone volumes for %s with %o", (exact, options, expected) => {
  const errors = [16, 32, 64].map((cells) => {
    const mesh = triangles(cells);
    const isFan = exact.startsWith("max");
    const { values } = evolve({
      mesh,
      flux: ["u^2/2", "u^2/2"],
      initial: exact,
      boundary: { "*": { value: exact } },
      scheme: monotoneFv({ ...options, dual: "circumcentre" }),
      time: { end: 0.3, step: 0.1 / cells },
    });
    expect(Math.max(...values)).toBeLessThanOrEqual(1 + 1e-14);
    expect(Math.min(...values)).toBeGreaterThanOrEqual((isFan ? -1 : 0) - 1e-14);
    return pointsOf(mesh).reduce((sum, [x, y], node) => {
      const wanted = isFan ? Math.max(-1, Math.min(1, (x + y - 1.01) / 0.6)) : Number(x + y < 0.81);
      return sum + Math.abs(values[node] - wanted) / (cells ** 2 * (x % 1 ? 1 : 2) * (y % 1 ? 1 : 2));
    }, 0);
  });
  expectAllRelative(errors, expected);
});
