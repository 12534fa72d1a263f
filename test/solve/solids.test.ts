import {
  box,
  converge,
  createMesh,
  evolve,
  fem,
  fve,
  interval,
  type Mesh,
  rectangle,
  recoverGradient,
  solve,
  spectralVolume,
  triangulate,
  upwind,
} from "covolume";
import { readGmsh, writeGmsh } from "covolume/io";
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { tetrahedronRule } from "../../src/quadrature/tetrahedron.js";
import { normalOf } from "../../src/mesh/mapping.js";
import { Scheme } from "../../src/model/scheme.js";
import { controlVolumeTable } from "../../src/schemes/tables.js";
import { solidDual } from "../../src/space/solid-dual.js";
import { expectAllRelative, expectError, expectRelative, seeded } from "../support/checks.js";
import { solveFor } from "../support/internals.js";
import { cellsOf, pointsOf } from "../support/meshes.js";

const SHAPES = ["tetrahedron", "hexahedron"] as const;
const SIDES = { left: "x == 0", right: "x == 1", bottom: "y == 0", top: "y == 1", back: "z == 0", front: "z == 1" };

function shaken(mesh: Mesh, reach: number) {
  const random = seeded(3);
  const points = pointsOf(mesh).map((point) =>
    point.map((value) => (value % 1 === 0 ? value : value + reach * (random() - 0.5))),
  );
  return createMesh({ points, cells: cellsOf(mesh) }).withBoundaries(SIDES);
}

test.each([1, 2, 5, 6, 7])("the rule of degree %d on a tetrahedron", (degree) => {
  const factorial = (n: number): number => (n < 2 ? 1 : n * factorial(n - 1));
  for (let i = 0; i <= degree; i++)
    for (let j = 0; i + j <= degree; j++) {
      const k = degree - i - j;
      const sum = tetrahedronRule(degree).reduce(
        (total, { point: [x, y, z], weight }) => total + weight * x ** i * y ** j * z ** k,
        0,
      );
      expectRelative(sum, (factorial(i) * factorial(j) * factorial(k)) / factorial(degree + 3), 1e-13);
    }
});

describe.each(SHAPES)("a mesh of the %s", (shape) => {
  const mesh = box({ x: [0, 2], y: [0, 3], z: [1, 5], cells: [2, 3, 2], grading: 2, shape }).withRegions({
    low: "z < 2.3",
  });
  const measures = (own: Mesh) =>
    own.groups.toSorted((a, b) => a.name.localeCompare(b.name)).map(({ measure }) => measure);

  test("keeps its names when it is refined, mirrored, and written", () => {
    for (const other of [mesh, mesh.refined(2), mesh.mapped(["-x", "y", "z"]), readGmsh(writeGmsh(mesh))]) {
      expectAllRelative([other.measure, ...measures(other)], [24, 6, 8, 6, 12, 8, 12, 8], 1e-13);
      // The facets that were carried over are those that a new search finds.
      expectRelative(
        createMesh({ points: pointsOf(other), cells: cellsOf(other) }).withBoundaries({ all: true }).groups[0].measure,
        52,
        1e-13,
      );
    }
    expect(mesh.refined().pointCount).toBe(5 * 7 * 5);
    const { shortestEdge, longestEdge } = box({ cells: 1, shape }).refined(3).quality;
    expect(longestEdge / shortestEdge).toBeCloseTo(shape === "hexahedron" ? 1 : Math.sqrt(3), 12);
  });

  test.each([fve(), fem()].map((scheme) => [scheme.label, scheme] as const))(
    "%s passes the patch test with every term and condition",
    (_, scheme) => {
      const exact = "1 + x - 2*y + 3*z";
      const u = solveFor(exact, {
        mesh: shaken(box({ cells: 3, shape }), shape === "hexahedron" ? 0 : 0.1),
        scheme,
        diffusion: [
          [3, 1, 0.5],
          [1, 2, 0],
          [0.5, 0, 1],
        ],
        advection: [0.1, 0.2, 0.3],
        reaction: 1,
        boundary: { left: { value: 0 }, top: { transfer: 2 }, front: { inflow: 0 } },
      });
      expect(u.error(exact).max).toBeLessThan(1e-12);
      expect(u.at([0.3, 0.77, 1])).toBeCloseTo(2.76, 12);
      expectAllRelative([u.outflow("left"), u.outflow("front"), u.integral()], [2.5, -3.5, 2], 1e-11);
      expectAllRelative(recoverGradient(u).at([0.5, 0.5, 0.5]), [1, -2, 3], 1e-11);
      const warped = solve({
        mesh: shaken(box({ cells: 3, shape }), 0.1),
        scheme,
        diffusion: 1,
        boundary: { "*": { value: exact } },
      });
      expect(warped.error(exact).max).toBeLessThan(1e-12);
    },
  );

  test.each([
    [fve(), 2],
    [fem({ degree: 2 }), 3],
  ] as const)("has the order of its degree (%#)", (scheme, order) => {
    const exact = "sin(2*x + y)*exp(z)";
    const [coarse, fine] = [3, 6].map(
      (cells) =>
        solveFor(exact, {
          mesh: box({ cells, shape }),
          scheme,
          diffusion: "1 + x*y*z",
          boundary: { left: { value: 0 }, back: { value: 0 }, top: { transfer: 1 } },
        }).error(exact).l2,
    );
    expect(Math.log2(coarse / fine)).toBeGreaterThan(order - 0.25);
  });

  test("takes regions, periodic sides, a flow and time", () => {
    const wall = box({ cells: 4, shape }).withRegions({ hard: "z > 0.5" });
    const u = solve({
      mesh: wall,
      periodic: ["x", "y"],
      diffusion: 1,
      regions: { hard: { diffusion: 3 } },
      boundary: { back: { value: 1 }, front: { value: 0 } },
    });
    expect(u.outflow("front")).toBeCloseTo(1.5, 12);
    const carried = solve({
      mesh: wall,
      scheme: upwind(),
      diffusion: 1e-4,
      velocity: [1, 0.5, 0.2],
      boundary: { left: { value: 1 }, bottom: { value: 0 }, back: { value: 0 }, "*": { open: true } },
    });
    expect([Math.min(...carried.values), Math.max(...carried.values)]).toEqual([
      expect.closeTo(0, 3),
      expect.closeTo(1, 3),
    ]);
    const heated = evolve({
      mesh: wall,
      diffusion: 1,
      boundary: { top: { inflow: 2 } },
      time: { end: 0.5, step: 0.1 },
    });
    expect(heated.integral()).toBeCloseTo(1, 12);
  });
});

/** The book cuts each face in two, and takes the mean of the coefficient at the corners of each half. */
const byCorners = new Scheme(
  "fve",
  {},
  (model) => ({
    ...fve().fitTo(model),
    tableOf(view) {
      const dual = solidDual(view.shape);
      const flux = dual.faces.flatMap(({ from, to, corners }) => {
        const centre = corners.findIndex((corner) => corner.every((share) => share === 1 / 4));
        const halves = [1, 2].map((step) => [0, step, step + 1].map((k) => corners[(centre + k) % 4]));
        const weights = [
          [from, -1 / 3],
          [to as number, 1 / 3],
        ] as const;
        return halves.flatMap((half) => half.map((point) => ({ point, direction: normalOf(half), weights })));
      });
      return { ...controlVolumeTable(view, dual, 3), flux };
    },
  }),
  { takesSolids: true },
);

test("the figures of Li, Chen and Wu's scheme on tetrahedra, which were computed independently", () => {
  const errorOf = (exact: string, mesh: Mesh, diffusion: string | (string | number)[][]) =>
    solveFor(exact, { mesh, diffusion, scheme: byCorners }).error(exact).max;
  const shape = "tetrahedron";
  expectAllRelative(
    [4, 8].map((cells) => errorOf("sin(pi*x)*sin(pi*y)*sin(pi*z)", box({ cells, shape }), "1 + x*y*z")),
    [4.025e-2, 1.033e-2],
  );
  expect(errorOf("x^2 - y^2", box({ cells: 4, shape }), "1")).toBeLessThan(1e-14);
  // The cylindrical form has the radius as x and the angle as y.
  const sector = (cells: number) => box({ x: [0.5, 1], y: [0, Math.PI / 2], cells, shape });
  expectAllRelative(
    [4, 8, 16].map((cells) =>
      errorOf("x^2*cos(2*y)", sector(cells), [
        ["x", 0, 0],
        [0, "1/x", 0],
        [0, 0, "x"],
      ]),
    ),
    [1.983e-3, 5.372e-4, 1.42e-4],
  );
});

test("a spherical capacitor, on Gmsh's tetrahedra and by its symmetry", () => {
  const mesh = readGmsh(readFileSync("examples/capacitor/octant.msh"));
  const u = solve({
    mesh,
    diffusion: 1,
    boundary: { inner: { value: 1 }, outer: { value: 0 } },
    scheme: fem({ degree: 2 }),
  });
  expectRelative(8 * u.outflow("outer"), 8 * Math.PI, 0.01);
  const line = solve({
    mesh: interval({ x: [1, 2], cells: 100 }),
    symmetry: "spherical",
    diffusion: 1,
    boundary: { left: { value: 1 }, right: { value: 0 } },
  });
  expectAllRelative(
    [line.outflow("right"), line.at(1.5), line.fluxAt(1.505)[0]],
    [8 * Math.PI, 1 / 3, 2 / 1.505 ** 2],
    1e-4,
  );
});

describe("a symmetry", () => {
  test("weighs sources, laws, interfaces and integrals", () => {
    const pipe = solve({
      mesh: interval({ x: [0, 2], cells: 20 }),
      symmetry: "cylindrical",
      scheme: fem({ degree: 3 }),
      interfaces: [{ at: 1, resistance: 0.5 }],
      layers: [{ diffusion: 1, source: 4 }, { diffusion: 2 }],
      boundary: { right: { transfer: 3, ambient: 1 } },
    });
    expectAllRelative(
      [pipe.outflow("right"), pipe.at(0), pipe.fluxAt(1)[0]],
      [4 * Math.PI, 1 + 1 / 3 + Math.LN2 + 1 + 1, 2],
      1e-8,
    );
    const ball = evolve({
      mesh: interval({ cells: 40 }),
      symmetry: "spherical",
      diffusion: 1,
      boundary: { right: { inflow: 1 } },
      time: { end: 1 },
    });
    expectRelative(ball.integral(), 4 * Math.PI, 1e-10);
  });

  test("keeps the order up to the axis", () => {
    const { series } = converge(
      {
        mesh: rectangle({ cells: 8 }),
        symmetry: "axisymmetric",
        diffusion: 1,
        boundary: { right: { value: 0 }, top: { transfer: 1 } },
      },
      { exact: "cos(2*x)*exp(y)", levels: 3 },
    );
    expect(series[0].rows[2].orders.l2).toBeCloseTo(2, 1);
    const half = triangulate({ outline: [[0, -1], { to: [0, 1], centre: [0, 0], name: "skin" }], size: 0.2 });
    const ball = solve({
      mesh: half,
      symmetry: "axisymmetric",
      scheme: fve({ degree: 2 }),
      diffusion: 1,
      source: 6,
      boundary: { skin: { value: 0 } },
    });
    expectAllRelative([ball.at([0, 0]), ball.outflow("skin")], [1, 8 * Math.PI], 1e-3);
  });

  test("is refused where it has no meaning", () => {
    expectError(() => solve({ mesh: rectangle({ cells: 2 }), symmetry: "spherical" }), "conflict", /1D/);
    expectError(
      () => solve({ mesh: interval({ x: [-1, 1], cells: 2 }), symmetry: "cylindrical" }),
      "invalid-mesh",
      /radius/,
    );
  });
});

test("what 3D does not have is refused", () => {
  const problem = { mesh: box({ cells: 2 }), diffusion: 1, reaction: 1 };
  expectError(() => solve({ ...problem, scheme: spectralVolume() }), "unsupported", /3D.*fve/);
  expectError(() => solve({ ...problem, scheme: fve({ degree: 3 }) }), "unsupported", /fem/);
  expectError(
    () =>
      solve({
        ...problem,
        diffusion: [
          [1, -0.9, -0.9],
          [-0.9, 1, -0.9],
          [-0.9, -0.9, 1],
        ],
      }),
    "invalid-coefficient",
    /negative/,
  );
  const points = [
    [0, 0, 0],
    [1, 0, 0],
    [0, 1, 0],
    [1, 1, 0],
  ];
  expectError(() => createMesh({ points, cells: [[0, 1, 2, 3]] }), "invalid-mesh", /no volume/);
  expectError(
    () =>
      createMesh({
        points: points.with(3, [0, 0, 1]),
        cells: [
          [0, 1, 2, 3],
          [1, 0, 2, 3],
        ],
      }),
    "invalid-mesh",
    /overlap/,
  );
});
