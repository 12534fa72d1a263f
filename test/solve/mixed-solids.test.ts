import {
  box,
  createMesh,
  fem,
  type Field,
  fve,
  type Mesh,
  rectangle,
  type Scheme,
  solve,
  triangulate,
  upwind,
} from "covolume";
import { describe, expect, test } from "vitest";
import type { NodalField } from "../../src/space/field.js";
import { expectError, expectRelative, seeded } from "../support/checks.js";
import { cellsOf, pointsOf } from "../support/meshes.js";
import { cube, type Filling } from "../support/solids.js";

const SCHEMES: Record<string, Scheme> = {
  fve1: fve(),
  fve2: fve({ degree: 2 }),
  upwind1: upwind(),
  upwind2: upwind({ degree: 2 }),
  fem1: fem(),
  fem2: fem({ degree: 2 }),
  fem3: fem({ degree: 3 }),
};
const LINEAR = "1 + x + 2*y - 3*z";
/** Quicker to set up than the norms of `error`. */
function nodalError(field: Field, exact: (x: number, y: number, z: number) => number) {
  const { values } = field;
  const { points } = (field as unknown as NodalField).space;
  return Math.max(
    ...values.map((value, k) => Math.abs(value - exact(points[3 * k], points[3 * k + 1], points[3 * k + 2]))),
  );
}
const linear = (x: number, y: number, z: number) => 1 + x + 2 * y - 3 * z;
const quadratic = (x: number, y: number, z: number) => x * x + y * z - x * y;
const measures = ({ groups }: Mesh) => groups.map(({ measure }) => Number(measure.toFixed(10)));

describe("a mesh of all four solids", () => {
  const mesh = cube(2, "mixed", 0.15);

  test("keeps its volume and its names when it is refined, mirrored and rebuilt", () => {
    expect(new Set(cellsOf(mesh).map(({ length }) => length))).toEqual(new Set([4, 5, 6, 8]));
    for (const other of [mesh, mesh.refined(2), mesh.mapped(["-x", "y", "z"]).refined()]) {
      expect(other.measure).toBeCloseTo(1, 12);
      expect(measures(other)).toEqual([1, 1, 1, 1, 1, 1]);
      const points = pointsOf(other).map(([x, y, z]) => [y, x, z]);
      const rebuilt = createMesh({ points, cells: cellsOf(other) }).withBoundaries({ all: true });
      expect(measures(rebuilt)).toEqual([6]);
      expect(rebuilt.warnings).toEqual([]);
    }
    expect(cube(1, "pyramids").refined().cellCount).toBe(60);
    expect(cube(1, "pyramids").quality).toEqual({ shortestEdge: Math.hypot(0.5, 0.5, 0.5), longestEdge: 1 });
  });

  test("is probed inside, and at every vertex", () => {
    const u = solve({ mesh, diffusion: 1, boundary: { "*": { value: LINEAR } }, scheme: fem({ degree: 2 }) });
    const random = seeded(3);
    const near = pointsOf(mesh).map((point) => point.map((value) => Math.abs(value - 1e-7 * random())));
    for (const [x, y, z] of [...pointsOf(mesh), ...near, ...Array.from({ length: 50 }, () => [0, 1, 2].map(random))]) {
      expect(u.at([x, y, z])).toBeCloseTo(linear(x, y, z), 10);
      expect(u.fluxAt([x, y, z])[2]).toBeCloseTo(3, 8);
    }
    expect(u.integral()).toBeCloseTo(1, 12);
  });

  test("refuses a folded cell", () => {
    const points = [0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 1, 1, 0, 1, 0, 1, -0.1];
    expectError(() => createMesh({ points, cells: [0, 1, 2, 3, 4, 5], shape: "prism" }), "invalid-mesh", /folded/);
    expectError(() => solve({ mesh, diffusion: 1, reaction: 1, scheme: SCHEMES.fve2 }), "unsupported", /pyramids.*fem/);
  });
});

const PAIRS = [
  ...["fve1", "upwind1", "fem1", "fem2", "fem3"].map((name) => [name, "mixed"]),
  ...["tetrahedra", "prisms", "hexahedra"].map((filling) => ["fve2", filling]),
  ["upwind2", "tetrahedra"],
] as [string, Filling][];

test.each(PAIRS)("%s on distorted %s passes the patch test, and balances", (name, filling) => {
  const mesh = cube(2, filling, 0.15);
  const scheme = SCHEMES[name];
  const boundary = { right: { inflow: 2 }, front: { inflow: -6 }, "*": { value: LINEAR } };
  expect(nodalError(solve({ mesh, diffusion: 2, boundary, scheme }), linear)).toBeLessThan(1e-11);
  const carried = { mesh, diffusion: 0.1, velocity: [1, 2, 3], boundary: { "*": { value: 1 } }, scheme };
  expect(nodalError(solve(carried), () => 1)).toBeLessThan(1e-11);
  expectRelative(solve({ ...carried, source: 5 }).outflow("*"), 5, 1e-10);
});

test.each([
  ["fem2", "mixed", quadratic, -2],
  ["fem3", "mixed", (x: number, y: number, z: number) => x ** 3 + x * y * z - y * z * z, "2*y - 6*x"],
  ["fve2", "tetrahedra", quadratic, -2],
  ["fve2", "prisms", quadratic, -2],
] as const)("%s on %s is exact for its polynomials", (name, filling, exact, source) => {
  const value = ({ x, y, z }: Record<"x" | "y" | "z", number>) => exact(x, y, z);
  const u = solve({
    mesh: cube(2, filling),
    diffusion: 1,
    source,
    boundary: { "*": { value } },
    scheme: SCHEMES[name],
  });
  expect(nodalError(u, exact)).toBeLessThan(1e-11);
});

const SMOOTH = "exp(x)*sin(y + z)";
function ordersOn(meshes: Mesh[], scheme: Scheme) {
  const [coarse, fine] = meshes.map((mesh) =>
    solve({ mesh, diffusion: 1, source: SMOOTH, boundary: { "*": { value: SMOOTH } }, scheme }).error(SMOOTH),
  );
  return [Math.log2(coarse.l2 / fine.l2), Math.log2(coarse.h1 / fine.h1)];
}

test.each([
  ["fve1", "mixed", 4],
  ["fve1", "pyramids", 4],
  ["fem2", "pyramids", 2],
  ["fem2", "prisms", 2],
  ["fem3", "tetrahedra", 2],
  ["fve2", "tetrahedra", 4],
  ["fve2", "hexahedra", 3],
  ["fve2", "prisms", 3],
] as const)("%s on distorted %s has its orders", (name, filling, cells) => {
  const mesh = cube(cells, filling, 0.1);
  const [l2, h1] = ordersOn([mesh, mesh.refined()], SCHEMES[name]);
  expect(l2).toBeGreaterThan(Number(name[3]) + 0.8);
  expect(h1).toBeGreaterThan(Number(name[3]) - 0.15);
});

describe("a quadrilateral that faces two triangles", () => {
  const grid = box({ x: [0, 2], cells: [2, 1, 1] });
  const [brick, other] = cellsOf(grid);
  const cuts = ["0126 5106 2306 0376 0456 7406", "1237 6217 3017 1047 1567 4517"];

  test.each(cuts)("is joined to them, with a warning", (cut) => {
    const tetrahedra = cut.split(" ").map((word) => Array.from(word, (corner) => other[Number(corner)]));
    const mesh = createMesh({ points: pointsOf(grid), cells: [brick, ...tetrahedra] }).withBoundaries({ all: true });
    expect(mesh.warnings).toEqual([{ code: "split-faces", message: expect.stringContaining("(1, 0.5, 0.5)") }]);
    const fine = mesh.refined(2);
    expect(fine.pointCount).toBe(9 * 5 * 5);
    expect(measures(fine.withBoundaries({ again: true }))).toEqual([10, 10]);
    const problem = { mesh: fine, diffusion: 1, boundary: { all: { value: "x" } } };
    expect(solve(problem).error("x").max).toBeLessThan(1e-10);
    const u = solve({ ...problem, scheme: SCHEMES.fem2 });
    expect(u.values).toHaveLength(17 * 9 * 9);
    expect(nodalError(u, (x) => x)).toBeLessThan(0.03);
    expectError(() => solve({ ...problem, scheme: SCHEMES.fem3 }), "unsupported", /pyramids between/);
  });
});

describe("curved solids", () => {
  // The area of a polygon that is cut from a disc is short by the square of its sides, and so is the solution on it.
  const disc = triangulate({ outline: { centre: [0, 0], radius: 1, name: "wall" }, size: 0.5 });

  test.each(["fem2", "fve2"])("%s follows the wall of an extruded disc", (name) => {
    const mesh = disc.extruded({ cells: 2 });
    for (const each of [mesh, mesh.refined().subset("z > 0.5")]) {
      const u = solve({ mesh: each, diffusion: 1, source: 4, boundary: { wall: { value: 0 } }, scheme: SCHEMES[name] });
      expect(nodalError(u, (x, y) => 1 - x * x - y * y)).toBeLessThan(2e-3);
      expect(u.at([0.99 * Math.cos(0.2), 0.99 * Math.sin(0.2), 0.7])).toBeCloseTo(1 - 0.99 ** 2, 2);
      expectRelative(u.outflow("wall"), 4 * Math.PI * (each === mesh ? 1 : 0.5), 1e-4);
    }
  });

  test("degree 2 has order 3 on a mapped shell", () => {
    const shell = cube(2, "tetrahedra").mapped(
      ["1", "y - 0.5", "z - 0.5"].map((along) => `(1 + x)*(${along})/sqrt(1 + (y - 0.5)^2 + (z - 0.5)^2)`),
    );
    const boundary = { left: { value: 1 }, right: { value: 0.5 } };
    const [coarse, fine] = [shell, shell.refined()].map(
      (mesh) => solve({ mesh, diffusion: 1, boundary, scheme: SCHEMES.fem2 }).error("1/sqrt(x^2 + y^2 + z^2)").l2,
    );
    expect(Math.log2(coarse / fine)).toBeGreaterThan(2.7);
  });
});

describe("extruded", () => {
  test("sweeps every kind of name", () => {
    const points = [0, 0, 1, 0, 1, 1, 0, 1, 2, 0];
    const plane = createMesh({
      points,
      cells: [
        [0, 1, 2, 3],
        [1, 4, 2],
      ],
    })
      .withRegions({ tip: "x > 1" })
      .withBoundaries({ floor: "y == 0" })
      .withCurves({ joint: true })
      .withMarkers({ nose: "x == 2" });
    const mesh = plane.extruded({ z: [1, 2, 4] });
    expect(mesh.groups.map(({ name, count, measure }) => [name, count, measure])).toEqual([
      ["tip", 2, 1.5],
      ["floor", 4, 6],
      ["back", 2, 1.5],
      ["front", 2, 1.5],
      ["joint", 2, 3],
      ["nose", 3, 3],
    ]);
    const u = solve({ mesh, diffusion: 1, boundary: { back: { value: 1 }, front: { value: 4 } } });
    expect(u.error("z").max).toBeLessThan(1e-12);
  });

  test("keeps a map for refinement", () => {
    const ring = rectangle({ x: [1, 2], cells: 2 }).mapped(["x*cos(y)", "x*sin(y)"]);
    expectRelative(ring.extruded({ z: [0, 2], cells: 1 }).refined(2).measure, 2 * ring.refined(2).measure, 1e-12);
  });

  test("refuses what it cannot sweep", () => {
    const square = rectangle({ cells: 1 });
    expectError(() => box({ cells: 1 }).extruded({ cells: 1 }), "unsupported", /2D/);
    expectError(() => square.extruded({ z: [1, 0], cells: 1 }), "invalid-mesh", /extruded: z must ascend/);
    expectError(() => square.extruded({ cells: 1e9 }), "out-of-memory");
    expectError(() => square.withBoundaries({ front: "x == 1" }).extruded({ cells: 1 }), "conflict", /another name/);
  });
});
