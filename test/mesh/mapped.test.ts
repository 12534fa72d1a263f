import { interval, type Mesh, rectangle, solve } from "covolume";
import { describe, expect, test } from "vitest";
import { expectError, expectRelative } from "../support/checks.js";
import { pointsOf } from "../support/meshes.js";

const measures = (mesh: Mesh) => Object.fromEntries(mesh.groups.map(({ name, measure }) => [name, measure]));

describe("mapped and graded grids", () => {
  test("grading is the ratio of the last cell to the first", () => {
    expect(pointsOf(interval({ x: [0, 7], cells: 3, grading: 4 })).flat()).toEqual(
      [0, 1, 3, 7].map((x) => expect.closeTo(x, 14)),
    );
    expect(rectangle({ x: [0, 3], y: [0, 3], cells: 2, grading: [2, 0.5] }).point(4)).toEqual([
      expect.closeTo(1, 14),
      expect.closeTo(2, 14),
    ]);
  });

  test.each(["quadrilateral", "triangle"] as const)(
    "a map keeps the names of %ss, mirrored or not, and refinement follows it",
    (shape) => {
      for (const sign of [1, -1]) {
        const grid = rectangle({ x: [1, 2], y: [0, 1], cells: 4, shape }).withCurves({ middle: "x == 1.5" });
        const ring = grid
          .mapped(["x*cos(y)", "s*x*sin(y)"], { s: sign })
          .mapped(({ x, y }) => [x + 5, y])
          .refined(3);
        expectRelative(ring.measure, 1.5, 2e-4);
        Object.entries({ left: 1, right: 2, bottom: 1, top: 1, middle: 1.5 }).forEach(([name, length]) =>
          expectRelative(measures(ring)[name], length, 1e-4),
        );
        const u = solve({ mesh: ring, diffusion: 1, boundary: { left: { value: 0 }, right: { value: Math.LN2 } } });
        expect(u.error("log(hypot(x - 5, y))").max).toBeLessThan(2e-4);
      }
      expect(
        solve({
          mesh: interval({ cells: 2 }).mapped(["-x"]),
          diffusion: 1,
          boundary: { right: { value: 0 }, left: { inflow: 1 } },
        }).at(-0.25),
      ).toBeCloseTo(0.75, 14);
    },
  );

  test("a map that folds or flattens is refused", () => {
    expectError(() => rectangle({ cells: 4 }).mapped(["(x - 0.6)^2", "y"]), "invalid-mesh", "folds");
    expectError(() => rectangle({ cells: 4 }).mapped(["x*y", "y"]), "invalid-mesh", "degenerate");
  });
});
