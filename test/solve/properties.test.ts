// What every scheme must do on every mesh.
import { createMesh, fem, fve, interval, type Problem, rectangle, solve } from "covolume";
import { describe, expect, test } from "vitest";
import { expectRelative, largestDifference } from "../support/checks.js";
import { distorted, mapped, SIDES } from "../support/meshes.js";

const SHAPES = ["triangle", "quadrilateral", "mixed"] as const;

describe.each([fve(), fem()])("$name", (scheme) => {
  describe.each(SHAPES)("on distorted %s cells", (shape) => {
    const mesh = distorted(7, shape);

    test("a linear solution is exact, with every term and kind of condition", () => {
      // J = (0.5, -1) u - (1, -8.5)
      const u = solve({
        mesh,
        scheme,
        diffusion: [
          [2, 1],
          [0.25, 3],
        ],
        velocity: [0.5, -1],
        advection: [1, 2],
        reaction: 3,
        source: "4 - 4 + 3*(1 + 2*x - 3*y)",
        boundary: {
          left: { value: "1 - 3*y" },
          bottom: { inflow: "8.5 - (1 + 2*x)" },
          right: { transfer: 2, ambient: "3 - 3*y - (0.5*(3 - 3*y) - 1)/2" },
          top: { value: ({ x }) => 2 * x - 2 },
        },
      });
      const error = u.error("1 + 2*x - 3*y");
      expect(Math.max(error.l2, error.h1, error.max)).toBeLessThan(1e-12);
      expect(largestDifference(u.gradientAt([0.3, 0.77]), [2, -3])).toBeLessThan(1e-12);
      expect(largestDifference(u.fluxAt([0.5, 0]), [0, 6.5])).toBeLessThan(1e-12);
      expect([u.at([0.123, 0.456]), u.integral(), u.outflow("right"), u.outflow("bottom")]).toEqual(
        [-0.122, 0.5, -0.25, -6.5].map((value) => expect.closeTo(value, 12)),
      );
    });

    const general: Problem = {
      mesh: mesh.withRegions({ core: "hypot(x - 0.5, y - 0.5) < 0.3" }),
      scheme,
      diffusion: "1 + x*y",
      velocity: ["1 + y", "-x/2"],
      reaction: 2,
      source: "3*x",
      regions: {
        core: {
          diffusion: [
            [50, 5],
            [5, 20],
          ],
          reaction: 7,
        },
      },
      boundary: {
        left: { value: "sin(y)" },
        bottom: { transfer: "1 + x", ambient: 4 },
        right: { open: true },
        top: { inflow: "x^2" },
      },
    };

    test("outflows and volume terms balance", () => {
      const u = solve(general);
      const outflow = Object.keys(SIDES).reduce((sum, name) => sum + u.outflow(name), 0);
      expect(outflow + 2 * u.integral() + 5 * u.integral("core")).toBeCloseTo(1.5, 11);
      expectRelative(u.outflow("top"), -1 / 3, 1e-13);
    });

    test("functions give what expressions give", () => {
      const byFunctions = solve({
        ...general,
        diffusion: ({ x, y }) => 1 + x * y,
        velocity: [({ y }) => 1 + y, ({ x }) => -x / 2],
        source: ({ x }) => 3 * x,
      });
      expect(largestDifference(byFunctions.values, solve(general).values)).toBeLessThan(1e-12);
    });

    test.each([
      [1e-20, 1],
      [1e20, 1],
      [1, 1e-9],
      [1e-20, 1e9],
    ])("coefficients times %d on a domain of size %d give the same answer", (factor, size) => {
      const scaled = (c: number, L: number) =>
        solve({
          mesh: mapped(mesh, (point) => point.map((value) => L * value)).withBoundaries({
            left: "x == 0",
            bottom: "y == 0",
            rest: "x > 0 && y > 0",
          }),
          scheme,
          parameters: { c, L },
          diffusion: "c*L^2*(1 + x/L)",
          velocity: ["c*L", 0],
          advection: [0, "c*y"],
          reaction: c,
          source: "c*sin(x/L)",
          boundary: { left: { value: "y/L" }, bottom: { transfer: "c*L", ambient: 2 }, rest: { inflow: "c*L" } },
        });
      const plain = scaled(1, 1);
      const other = scaled(factor, size);
      expect(largestDifference(other.values, plain.values)).toBeLessThan(1e-12);
      expectRelative(other.at([size, size / 3]), plain.at([1, 1 / 3]), 1e-12);
      expectRelative(other.outflow("left"), factor * size ** 2 * plain.outflow("left"), 1e-11);
      expectRelative(other.error("x/L").l2, size * plain.error("x").l2, 1e-6);
    });
  });

  test("two materials in 1D, on cells in any order", () => {
    const mesh = createMesh({
      points: [1, 0.4, 0, 0.7, 0.1],
      cells: [
        [3, 0],
        [4, 1],
        [3, 1],
        [4, 2],
      ],
    })
      .withRegions({ copper: "x < 0.4" })
      .withBoundaries({ hot: "x == 0", cold: "x == 1" });
    const u = solve({
      mesh,
      scheme,
      diffusion: 1,
      regions: { copper: { diffusion: 4 } },
      boundary: { hot: { value: 7 }, cold: { value: 0 } },
    });
    expect([...u.values]).toEqual([0, 6, 7, 3, 6.75].map((value) => expect.closeTo(value, 13)));
    expect([u.outflow("cold"), u.outflow("hot"), u.at(0.2)]).toEqual(
      [10, -10, 6.5].map((value) => expect.closeTo(value, 12)),
    );
    expect(["minus", "plus", "copper"].map((side) => u.gradientAt(0.4, { side })[0])).toEqual(
      [-2.5, -10, -2.5].map((value) => expect.closeTo(value, 12)),
    );
    expect(u.report.solver).toBe("thomas");
  });

  test("an open end lets the flow carry u out", () => {
    const u = solve({
      mesh: interval({ cells: 200 }),
      scheme,
      diffusion: 0.5,
      velocity: 1,
      source: 1,
      boundary: { left: { value: 0 }, right: { open: true } },
    });
    expect(u.error("x - (exp(2*x) - 1)/(2*exp(2))").max).toBeLessThan(1e-5);
    expectRelative(u.outflow("right"), u.at(1), 1e-13);
    expect(u.report.warnings).toEqual([]);
  });

  test("without diffusion a value acts only where the flow enters", () => {
    const u = solve({
      mesh: rectangle({ cells: 9 }),
      scheme,
      velocity: [1, 0.5],
      boundary: { "*": { value: "x == 1 && y > 0 ? 99 : x - 2*y" } },
    });
    expect(u.error("x - 2*y").max).toBeLessThan(1e-11);
  });
});

test("on triangles, with constant diffusion and load, the two schemes are one", () => {
  const [volumes, elements] = [fve(), fem()].map(
    (scheme) =>
      solve({
        mesh: distorted(9, "triangle"),
        scheme,
        diffusion: [
          [2, 1],
          [1, 3],
        ],
        source: 1,
        boundary: { left: { value: "y" } },
      }).values,
  );
  expect(largestDifference(volumes, elements)).toBeLessThan(1e-13);
});

test("at a shared point the later value wins, and its outflow is split by facet size", () => {
  const mesh = rectangle({ x: [0, 1], y: [0, 3] });
  const conditions = { left: { value: 1 }, bottom: { value: 2 } };
  expect(solve({ mesh, diffusion: 1, boundary: conditions }).at([0, 0])).toBe(2);
  expect(solve({ mesh, diffusion: 1, boundary: { bottom: conditions.bottom, left: conditions.left } }).at([0, 0])).toBe(
    1,
  );
  const u = solve({ mesh, diffusion: 1, source: 1, boundary: { "*": { value: 0 } } });
  expect([u.outflow("left"), u.outflow("top"), u.outflow("*")]).toEqual(
    [1.125, 0.375, 3].map((value) => expect.closeTo(value, 13)),
  );
});

describe("error norms have three digits", () => {
  const zero = (mesh: Problem["mesh"]) => solve({ mesh, reaction: 1 });

  test.each(SHAPES)("on a %s mesh that is far too coarse, for expressions and functions", (shape) => {
    const u = zero(distorted(2, shape));
    for (const exact of [
      "sin(5*pi*x)*sin(3*pi*y)",
      ({ x, y }: { x: number; y: number }) => Math.sin(5 * Math.PI * x) * Math.sin(3 * Math.PI * y),
    ]) {
      expectRelative(u.error(exact).l2, 0.5, 2e-4);
      expectRelative(u.error(exact).h1, (Math.PI * Math.sqrt(34)) / 2, 2e-4);
    }
  });

  test("with a singular gradient, a kink, or no gradient norm at all", () => {
    // The integral of 1/r over the unit square is 2 asinh(1).
    expectRelative(
      zero(rectangle({ cells: 3, shape: "triangle" })).error("2*sqrt(hypot(x, y))").h1,
      Math.sqrt(2 * Math.asinh(1)),
      5e-4,
    );
    expectRelative(zero(rectangle({ cells: 4 })).error("max(0, x + y - 1.1)").h1, 0.9, 5e-4);
    expect(zero(interval({ cells: 4 })).error("sqrt(x)")).toEqual({
      l2: expect.closeTo(Math.SQRT1_2, 4),
      h1: Infinity,
      max: 1,
    });
  });
});
