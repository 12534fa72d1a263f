// Periodic and pure flux problems.
import { createMesh, fem, fve, interval, rectangle, solve } from "covolume";
import { describe, expect, test } from "vitest";
import { expectError, expectRelative } from "../support/checks.js";
import { distorted } from "../support/meshes.js";

describe.each([fve(), fem()])("$name", (scheme) => {
  test("a pure flux problem that balances has zero mean", () => {
    const u = solve({
      mesh: distorted(6, "mixed"),
      scheme,
      diffusion: 2,
      boundary: { left: { inflow: 2 }, right: { inflow: -2 } },
    });
    expect(u.error("0.5 - x").max).toBeLessThan(1e-13);
    expect(u.report.warnings).toEqual([]);
  });

  test("an imbalance that only quadrature causes is removed, with a warning", () => {
    const u = solve({ mesh: distorted(6, "triangle"), scheme, diffusion: 1, source: "pi^2*cos(pi*x)" });
    expect(u.error("cos(pi*x)").l2).toBeLessThan(0.03);
    expect(u.integral()).toBeCloseTo(0, 13);
    expect(u.report.warnings.map(({ code }) => code)).toEqual(["imbalance-removed"]);
  });

  test("one that the data have is refused, however small", () => {
    expectError(
      () => solve({ mesh: rectangle({ cells: 8 }), scheme, diffusion: 1, source: 2 }),
      "unbalanced",
      "add -2 to the source",
    );
    expectError(
      () => solve({ mesh: rectangle({ cells: 8 }), scheme, diffusion: 1, source: "cos(pi*x) + 1e-4" }),
      "unbalanced",
    );
    expectError(
      () => solve({ mesh: interval({ cells: 50 }), scheme, diffusion: 1, advection: 2, source: "x - 0.5" }),
      "unbalanced",
    );
  });

  test("with a flow, the mean is zero too", () => {
    const mesh = interval({ cells: 200 });
    const carried = solve({
      mesh,
      scheme,
      diffusion: 1,
      velocity: 1,
      boundary: { left: { inflow: 1 }, right: { inflow: -1 } },
    });
    expect(carried.error("1 - exp(x)/(e - 1)").max).toBeLessThan(1e-5);
    const advected = solve({ mesh, scheme, diffusion: 1, advection: 2, source: "pi^2*cos(pi*x) - 2*pi*sin(pi*x)" });
    expect(advected.error("cos(pi*x)").max).toBeLessThan(1e-4);
  });

  test("each separate part of a mesh floats or is held by itself", () => {
    const mesh = createMesh({
      points: [0, 1, 2, 5, 6, 7],
      cells: [
        [0, 1],
        [1, 2],
        [3, 4],
        [4, 5],
      ],
    }).withBoundaries({ held: "x == 0", in: "x == 5", out: "x == 7" });
    const boundary = { held: { value: 3 }, in: { inflow: 1 }, out: { inflow: -1 } };
    expect([...solve({ mesh, scheme, diffusion: 1, boundary }).values]).toEqual(
      [3, 3, 3, 1, 0, -1].map((value) => expect.closeTo(value, 13)),
    );
    expectError(() => solve({ mesh, scheme, diffusion: 1, source: 1, boundary }), "unbalanced", "holds x = 5");
  });

  test("a ring, and the flux across its seam", () => {
    const u = solve({
      mesh: interval({ cells: 200 }),
      scheme,
      periodic: ["x"],
      diffusion: 1,
      source: "4*pi^2*sin(2*pi*x)",
    });
    expect(u.report.unknowns).toBe(200);
    // The nodal error of the finite volumes is (2 pi h)^2 / 24.
    expect(u.error("sin(2*pi*x)").max).toBeLessThan(4.2e-5);
    expectRelative(u.outflow("left"), 2 * Math.PI, 1e-8);
    expectRelative(u.outflow("right"), -u.outflow("left"), 1e-11);
  });

  test("a torus converges at second order", () => {
    const exact = "sin(2*pi*x + 1)*cos(2*pi*y + 2)";
    const [coarse, fine] = [24, 48].map((cells) =>
      solve({ mesh: distorted(cells, "mixed"), scheme, periodic: ["x", "y"], diffusion: 1, source: `8*pi^2*${exact}` }),
    );
    expect(Math.log2(coarse.error(exact).l2 / fine.error(exact).l2)).toBeCloseTo(2, 1);
    expect(fine.at([0, 0.3])).toBeCloseTo(fine.at([1, 0.3]), 13);
    expect(fine.outflow("top") + fine.outflow("bottom")).toBeCloseTo(0, 10);
  });

  test("a periodic channel between values", () => {
    const boundary = { bottom: { value: 0 }, "*": { value: 1 } };
    const u = solve({
      mesh: rectangle({ cells: [5, 4] }),
      scheme,
      periodic: ["x"],
      diffusion: [
        [1, 0.5],
        [0.5, 2],
      ],
      boundary,
    });
    expect(u.error("y").max).toBeLessThan(1e-14);
    expect(["bottom", "*", "left", "right"].map((name) => u.outflow(name))).toEqual(
      [2, -2, 0.5, -0.5].map((value) => expect.closeTo(value, 12)),
    );
  });
});

test("periodic sides must match, and take no other condition", () => {
  const mesh = createMesh({
    points: [
      [0, 0],
      [1, 0],
      [1, 0.3],
      [1, 1],
      [0, 1],
    ],
    cells: [
      [0, 1, 2],
      [0, 2, 3, 4],
    ],
  });
  expectError(() => solve({ mesh, reaction: 1, periodic: ["x"] }), "invalid-mesh", "(1, 0.3) has no image");
  expectError(
    () => solve({ mesh: interval({ cells: 4 }), reaction: 1, periodic: ["x"], boundary: { left: { value: 0 } } }),
    "conflict",
  );
  expectError(
    () => solve({ mesh: interval({ cells: 4 }), reaction: 1, periodic: ["y"] }),
    "invalid-input",
    "periodic[0]",
  );
});

test.each([3, 4, 5, 8])("a source that balances is taken on %d coarse triangles a side", (cells) => {
  const u = solve({ mesh: rectangle({ cells, shape: "triangle" }), diffusion: 1, source: "cos(pi*x)*cos(pi*y)" });
  expect(u.report.warnings.map(({ code }) => code)).toEqual(["imbalance-removed"]);
});
