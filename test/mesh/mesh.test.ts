import { createMesh, interval, type Mesh, rectangle } from "covolume";
import { describe, expect, test } from "vitest";
import { expectError, expectRelative, seeded } from "../support/checks.js";
import { cellsOf, distorted, mapped, pointsOf } from "../support/meshes.js";

const groupsOf = (mesh: Mesh) =>
  Object.fromEntries(mesh.groups.map(({ name, count, measure }) => [name, [count, Number(measure.toFixed(12))]]));

describe("generators", () => {
  test("intervals", () => {
    expect(pointsOf(interval({ x: [1, 2], cells: 4 })).flat()).toEqual([1, 1.25, 1.5, 1.75, 2]);
    expect(groupsOf(interval({ nodes: [0, 0.1, 5] }))).toEqual({ left: [1, 1], right: [1, 1] });
  });

  test.each([
    [undefined, undefined, 6],
    ["triangle", undefined, 12],
    ["triangle", "down", 12],
    ["triangle", "alternating", 12],
    ["triangle", "criss-cross", 24],
  ] as const)("a rectangle of %s cells cut %s has the sides that its geometry has", (shape, diagonal, count) => {
    const mesh = rectangle({ x: [0, 3], y: [-1, 0], cells: [3, 2], shape, diagonal });
    expect([mesh.cellCount, mesh.measure]).toEqual([count, 3]);
    const found = mapped(mesh, (point) => point).withBoundaries({
      left: "x == 0",
      right: "x == 3",
      bottom: "y == -1",
      top: "y == 0",
    });
    expect(mesh.sets.boundary).toEqual(found.sets.boundary);
    expect(mesh.geometry.outerFacets).toEqual(found.geometry.outerFacets);
  });

  test("triangles are cut from lower left to upper right, and grid lines may be listed", () => {
    expect(cellsOf(rectangle({ cells: 1, shape: "triangle" }))).toEqual([
      [0, 1, 3],
      [0, 3, 2],
    ]);
    expect(pointsOf(rectangle({ x: [0, 1, 4], y: [2, 3] })).at(-2)).toEqual([1, 3]);
  });

  test("mistakes", () => {
    expectError(() => rectangle({ cell: 4 } as never), "unknown-name", 'Did you mean "cells"');
    expectError(() => rectangle({ cells: [4, 0] }), "invalid-input", "cells");
    expectError(() => rectangle({ x: [1, 0], cells: 4 }), "invalid-mesh", "must ascend");
    expectError(() => rectangle({ x: [0, 1, 2], cells: 4 }), "invalid-input", "2 entries");
    expectError(() => rectangle({ cells: 4, diagonal: "down" }), "conflict");
    expectError(() => interval({ x: [0, NaN], cells: 2 }), "invalid-input", "x[1]");
    expectError(() => interval({} as never), "invalid-input", "missing");
  });
});

describe("createMesh", () => {
  const points = [
    [0, 0],
    [1, 0],
    [1, 1],
    [0, 1],
    [2, 0.5],
  ];

  test("takes mixed shapes in either direction, and flat arrays, and copies them", () => {
    const mixed = createMesh({
      points,
      cells: [
        [3, 2, 1, 0],
        [1, 4, 2],
      ],
    });
    expect([mixed.measure, mixed.cell(0)]).toEqual([1.5, [3, 0, 1, 2]]);
    const flat = Float64Array.from(points.slice(0, 4).flat());
    const mesh = createMesh({ points: flat, cells: Uint32Array.of(0, 1, 2, 3), shape: "quadrilateral" });
    flat[2] = 9;
    expect(mesh.measure).toBe(1);
    expect(
      createMesh({
        points: [0, 2, 1],
        cells: [
          [1, 2],
          [0, 2],
        ],
      }).dimension,
    ).toBe(1);
  });

  test.each([
    [
      [
        [0, 1, 2],
        [0, 2, 3],
        [1, 4, 4],
      ],
      "invalid-mesh",
      /Cell 2 is degenerate.*\(2, 0.5\)/,
    ],
    [
      [
        [0, 2, 1, 3],
        [1, 4, 2],
      ],
      "invalid-mesh",
      "not convex",
    ],
    [
      [
        [0, 1, 2, 3],
        [1, 4, 2],
        [4, 2, 1],
      ],
      "invalid-mesh",
      "overlap",
    ],
    [[[0, 1, 2, 3]], "invalid-mesh", "Point 4"],
    [[[0, 1, 5]], "invalid-input", "cells[0][2]"],
    [[[0, 1]], "invalid-input", "3 to 32 points"],
  ])("refuses %j", (cells, code, message) => {
    expectError(() => createMesh({ points, cells }), code, message);
  });

  test("tells a thin cell from one that is flat to rounding", () => {
    expect(
      createMesh({
        points: [
          [0, 0],
          [1, 0],
          [0.5, 1e-14],
        ],
        cells: [[0, 1, 2]],
      }).measure,
    ).toBe(5e-15);
    expectError(
      () =>
        createMesh({
          points: [
            [0.1, 0.1],
            [0.2, 0.4],
            [0.3, 0.7],
          ],
          cells: [[0, 1, 2]],
        }),
      "invalid-mesh",
      "no area",
    );
  });
});

describe("names", () => {
  test("tests are expressions or functions, and leave the mesh as it was", () => {
    const plain = rectangle({ cells: 4 });
    const named = plain
      .withRegions({ west: "x < 0.5", all: true })
      .withBoundaries({ gate: ({ x, y }) => x === 0 && y < 0.5 })
      .withCurves({ wall: "x == 0.5" });
    expect(groupsOf(named)).toMatchObject({ west: [8, 0.5], all: [16, 1], gate: [2, 0.5], wall: [4, 1] });
    expect(plain.groups).toHaveLength(4);
    expectError(() => plain.withRegions({ none: "x > 2" }), "invalid-input", "no cell");
  });

  test.each([distorted(4, "mixed"), interval({ cells: 4 })])("refinement keeps them", (plain) => {
    const mesh = plain.withRegions({ west: "x < 0.5" }).withCurves({ wall: "abs(x - 0.5) < 0.06" });
    const finer = mesh.refined(2);
    expect(pointsOf(finer).slice(0, mesh.pointCount)).toEqual(pointsOf(mesh));
    mesh.groups.forEach(({ kind, count, measure }, index) => {
      expect(finer.groups[index].count).toBe(count * 4 ** (mesh.dimension - Number(kind !== "region")));
      expectRelative(finer.groups[index].measure, measure, 1e-13);
    });
    const rebuilt = mapped(finer, (point) => point).withBoundaries({ left: "x == 0" });
    expect(finer.sets.boundary.get("left")).toEqual(rebuilt.sets.boundary.get("left"));
    expect(finer.geometry.outerFacets).toEqual(rebuilt.geometry.outerFacets);
  });
});

test("points are found in a turned, graded mesh far from the origin, its own boundary points too", () => {
  const turn = ([x, y]: number[]) => [1e5 + 0.6 * x ** 3 - 0.8 * y, 0.8 * x ** 3 + 0.6 * y];
  const mesh = mapped(distorted(20, "triangle"), turn);
  const { locator } = mesh.geometry;
  pointsOf(mesh).forEach((point, index) => expect(mesh.cell(locator.find(point)[0].cell)).toContain(index));
  const random = seeded(1);
  for (let trial = 0; trial < 300; trial++) {
    expect(locator.find(turn([random(), random()])).length).toBeGreaterThan(0);
    expect(locator.find(turn([random(), 1])).length).toBeGreaterThan(0);
    expect(locator.find(turn([random(), 1 + 1e-7]))).toEqual([]);
  }
});
