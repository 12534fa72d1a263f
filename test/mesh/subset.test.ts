import { box, fem, interval, type Mesh, rectangle, solve, triangulate } from "covolume";
import { describe, expect, test } from "vitest";

const measures = ({ groups }: Mesh): Record<string, number> =>
  Object.fromEntries(groups.map(({ kind, name, measure }) => [`${kind} ${name}`, Number(measure.toFixed(9))]));

describe("subset", () => {
  test("keeps the names that are left, and names the new facets", () => {
    const mesh = rectangle({ cells: 4 })
      .withRegions({ low: "y < 0.25", gone: "x > 0.5 && y > 0.5" })
      .withCurves({ middle: "x == 0.5" })
      .withMarkers({ corners: "x == 1 && (y == 0 || y == 1)" })
      .subset("x < a || y < a", { a: 0.5 });
    expect(measures(mesh)).toEqual({
      "region low": 0.25,
      "boundary left": 1,
      "boundary right": 0.5,
      "boundary bottom": 1,
      "boundary top": 0.5,
      "boundary cut": 1,
      "boundary middle": 0.5,
      "curve middle": 0.5,
      "marker corners": 1,
    });
    expect(measures(mesh.subset("x > 0.25").refined())["boundary cut"]).toBe(2);
  });

  test("keeps the order of cells and of their vertices", () => {
    const whole = box({ cells: 2, shape: "tetrahedron" });
    const part = whole.subset("z > 0.5");
    const corners = (mesh: Mesh, cell: number): number[][] => mesh.cell(cell).map((point) => mesh.point(point));
    for (let cell = 0; cell < 24; cell++) expect(corners(part, cell)).toEqual(corners(whole, 24 + cell));
    expect(measures(part)["boundary cut"]).toBe(1);
  });

  test("takes parts that are apart, or touch at a vertex", () => {
    expect(measures(interval({ cells: 5 }).subset("abs(x - 0.5) > 0.1"))["boundary cut"]).toBe(2);
    const mesh = rectangle({ cells: 4 }).subset("(x - 0.5)*(y - 0.5) > 0");
    expect(mesh.pointCount).toBe(17);
    expect(solve({ mesh, diffusion: 1, boundary: { "*": { value: "x + 2*y" } } }).at([0.25, 0.25])).toBeCloseTo(
      0.75,
      12,
    );
  });

  test("keeps curved sides and maps", () => {
    const disc = triangulate({
      outline: { centre: [0, 0], radius: 2 },
      regions: { core: { centre: [0, 0], radius: 1 } },
      size: 0.4,
    });
    const core = disc.subset("x^2 + y^2 < 1");
    const u = solve({
      mesh: core,
      diffusion: 1,
      source: 4,
      boundary: { cut: { value: 0 } },
      scheme: fem({ degree: 2 }),
    });
    expect(u.at([0, 0])).toBeCloseTo(1, 3);
    const ring = rectangle({ x: [1, 2], y: [0, 2], cells: 2 }).mapped(["x*cos(y)", "x*sin(y)"]);
    expect(ring.subset("x > 0.5").refined(5).measure).toBeCloseTo(1.5, 3);
  });

  test("refuses a test that nothing passes", () => {
    expect(() => rectangle({ cells: 2 }).subset("x > 1")).toThrow("subset: the test holds at the centre of no cell");
    expect(() => rectangle({ cells: 2 }).withMarkers({ pin: "x == 0.3" })).toThrow('"pin" holds at no point');
  });
});
