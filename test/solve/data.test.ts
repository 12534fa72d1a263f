// Tables, fields and definitions in expressions.
import {
  box,
  dg,
  fem,
  fve,
  hermiteFve,
  interval,
  nonconformingFv,
  rectangle,
  solve,
  solveElasticity,
  solveStokes,
  solveSystem,
  tailored,
  triangulate,
  upwind,
} from "covolume";
import { describe, expect, test } from "vitest";
import { expectError, expectRelative, largestDifference } from "../support/checks.js";

/** An expression at the points of a mesh. */
const nodal = (source: string, data: object, mesh = interval({ x: [-1, 5], cells: 12 })) =>
  Array.from(solve({ mesh, data, scheme: fve({ mass: "lumped", load: "nodal" }), reaction: 1, source }).values);

describe("a table", () => {
  const axes = [[0, 1, 3]];
  const values = [2, 4, 0];

  test.each([
    ["linear", [2, 2, 2, 3, 4, 3, 2, 1, 0, 0, 0, 0, 0]],
    ["step", [2, 2, 2, 2, 4, 4, 4, 4, 0, 0, 0, 0, 0]],
    // As SciPy's PchipInterpolator has it.
    ["cubic", [2, 2, 2, 3.416666666667, 4, 3.8125, 3.166666666667, 1.9375, 0, 0, 0, 0, 0]],
  ])("interpolates in the manner %s, whichever way it runs", (interpolation, wanted) => {
    const falling = { axes: [axes[0].toReversed()], values: values.toReversed(), interpolation };
    for (const f of [{ axes, values, interpolation }, falling])
      expect(largestDifference(nodal("f(x)", { f }), wanted)).toBeLessThan(1e-11);
  });

  test("of three axes has its first running fastest, and holds a trilinear function", () => {
    const grid = [
      [0, 0.3, 1],
      [1, 0.4, 0.1, 0],
      [0, 1],
    ];
    const table = {
      axes: grid,
      values: grid[2].flatMap((z) => grid[1].flatMap((y) => grid[0].map((x) => x * y * z + 2 * x - y))),
    };
    const mesh = box({ cells: 3 });
    expect(largestDifference(nodal("f(x, y, z)", { f: table }, mesh), nodal("x*y*z + 2*x - y", {}, mesh))).toBeLessThan(
      1e-13,
    );
  });

  test("is differentiated, by u and in space", () => {
    const problem = { mesh: interval({ cells: 20 }), boundary: { left: { value: 0 }, right: { value: 2 } } };
    const u = solve({
      ...problem,
      data: {
        k: [
          [-1, 0.5],
          [3, 2.5],
        ],
      },
      diffusion: "k(u)",
    });
    const twin = solve({ ...problem, diffusion: "1 + u/2" });
    expect(largestDifference(u.values, twin.values)).toBeLessThan(1e-13);
    expect(u.report.history?.length).toBe(twin.report.history?.length);
    expect(nodal("dx(f(x))", { f: { axes, values } }).slice(3, 6)).toEqual(
      [2, -2, -2].map((slope) => expect.closeTo(slope, 12)),
    );
  });

  test.each([
    [
      [
        [0, 1],
        [0, 2],
      ],
      /f\[1\] repeats the point 0/,
    ],
    [
      [
        [0, 1],
        [2, 2],
        [1, 0],
      ],
      "must all rise, or all fall",
    ],
    [
      [
        [0, 1],
        [1, NaN],
      ],
      "f[1][1] must be a finite number",
    ],
    [[], "at least one pair"],
    [{ axes, values: [1, 2] }, "must have 3 entries"],
    [{ axes: [0, 1], values: [1, 2] }, "lists of points"],
    [3, "must be a table or a field"],
  ])(
    "that is faulty is refused (%#)",
    (f, message) => void expectError(() => nodal("f(x)", { f }), "invalid-input", message),
  );
});

test("an exact solution may use the problem's data and definitions", () => {
  const u = solve({
    mesh: interval({ cells: 4 }),
    data: {
      f: [
        [0, 0],
        [1, 2],
      ],
    },
    definitions: { g: "f(x)" },
    reaction: 1,
    source: "2*x",
  });
  expect(u.error("g").l2).toBeLessThan(1e-14);
});

describe("a field", () => {
  const mesh = rectangle({ cells: 6, shape: "triangle" });
  const fieldOf = (source: string, on = mesh, scheme = fem({ degree: 2 })) =>
    solve({ mesh: on, scheme, reaction: 1, source });
  const plate = { mesh, diffusion: 1, boundary: { "*": { value: 0 } } };

  test.each([
    ["the same mesh", fieldOf("x^2 + y")],
    ["a copy of it", fieldOf("x^2 + y", rectangle({ cells: 6, shape: "triangle" }))],
    ["another mesh", fieldOf("x^2 + y", rectangle({ x: [-1, 2], cells: 5 }))],
    ["discontinuous elements", fieldOf("x^2 + y", mesh, dg({ degree: 2 }))],
    ["Hermite cubics", fieldOf("x^2 + y", mesh, hermiteFve())],
  ])("on %s gives what its expression does", (_, T) => {
    for (const scheme of [fve(), dg(), nonconformingFv()]) {
      const given = {
        ...plate,
        scheme,
        source: T,
        diffusion: "1 + T",
        velocity: "0.5*grad(T)",
        boundary: { "*": { value: "T" } },
      };
      const written = {
        ...plate,
        scheme,
        source: "x^2 + y",
        diffusion: "1 + x^2 + y",
        velocity: ["x", 0.5],
        boundary: { "*": { value: "x^2 + y" } },
      };
      expect(largestDifference(solve({ ...given, data: { T } }).values, solve(written).values)).toBeLessThan(1e-9);
    }
  });

  test("that is computed cell by cell is read as it is", () => {
    const line = interval({ cells: 4 });
    const T = solve({ mesh: line, scheme: tailored(), diffusion: 1, reaction: 100, boundary: { left: { value: 1 } } });
    expectRelative(
      solve({ mesh: line, scheme: fem({ quadrature: 15 }), reaction: 1, source: T }).integral(),
      Math.tanh(10) / 10,
      1e-8,
    );
  });

  test("that is a velocity carries a solute", () => {
    const { velocity } = solveStokes({ mesh, viscosity: 1, boundary: { "*": { velocity: "[1, 0]" } } });
    const carried = (given: object) =>
      solve({
        mesh,
        scheme: upwind({ flux: "segment" }),
        source: 1,
        boundary: { left: { value: 0 }, right: { open: true } },
        ...given,
      });
    for (const given of [{ velocity }, { data: { v: velocity }, velocity: "v*norm(v)" }])
      expect(largestDifference(carried(given).values, carried({ velocity: [1, 0] }).values)).toBeLessThan(1e-8);
  });

  test("serves a solid, as the normal and definitions do", () => {
    const { stress } = solveElasticity({
      mesh,
      data: { E: fieldOf("3") },
      definitions: { n: ["nx", "ny"] },
      young: "E",
      poisson: 0.3,
      boundary: { left: { roller: true }, bottom: { roller: true }, "*": { traction: "-2*n" } },
    });
    expect(largestDifference(stress.at([0.3, 0.4]), [-2, -2, 0])).toBeLessThan(1e-10);
  });

  test("keeps the values that it had when it was given", () => {
    const T = fieldOf("1");
    const u = solve({ ...plate, source: T });
    T.values.fill(5);
    expect(u.outflow("*")).toBeCloseTo(1, 12);
  });

  test("covers another mesh of the same disc, but no larger one", () => {
    const disc = (radius: number, size: number) =>
      triangulate({
        outline: Array.from({ length: Math.round(6 / size) }, (_, k) =>
          [Math.cos, Math.sin].map((wave) => radius * wave((2 * Math.PI * k) / Math.round(6 / size))),
        ),
        size,
      });
    const T = fieldOf("2 + x", disc(1, 0.3));
    expect(solve({ mesh: disc(1, 0.17), reaction: 1, source: T }).error("2 + x").l2).toBeLessThan(0.005);
    expectError(
      () => solve({ mesh: disc(1.2, 0.3), reaction: 1, source: T }),
      "outside-mesh",
      /source is a field whose mesh does not cover/,
    );
    expectError(() => solve({ mesh: interval({ cells: 2 }), reaction: 1, source: T }), "conflict", "field in 2D");
  });
});

test.each([
  [{ source: "grad(u)" }, "invalid-input", "source must be a number, but it is a vector"],
  [{ source: "sin(grad(u))" }, "invalid-input", '"sin" needs a number'],
  [{ velocity: "grad(u) + 1" }, "invalid-input", "a vector of 2 on one side, and a number on the other"],
  [{ velocity: "[1, 2, 3]" }, "invalid-input", "must list 2"],
  [{ source: "grad(u)*grad(u)" }, "invalid-input", "dot(a, b)"],
  [{ source: "ux" }, "unknown-name", "write dx(u)"],
  [{ source: "du_dy" }, "unknown-name", "write dy(u)"],
  [{ source: "dz(u)" }, "invalid-input", "no coordinate z"],
  [{ source: "dx(dx(u))" }, "invalid-input", "second derivative"],
  [{ source: "nx" }, "unsupported", "only a boundary condition"],
  [{ source: ({ dx }) => dx("T") }, "unknown-name", "no species has that name"],
  [{ definitions: { a: "b", b: "1" } }, "unsupported", "Define it further up"],
  [{ definitions: { a: "1 +" } }, "syntax", "definitions.a"],
  [{ definitions: { a: "u" }, boundary: { left: { value: "a" } } }, "unsupported", "u is the unknown"],
  [{ parameters: { k: 1 }, data: { k: [[0, 1]] } }, "conflict", "also a parameter"],
  [{ data: { k: [[0, 1]] }, source: "k" }, "syntax", "k is a function"],
  [{ scheme: dg(), flux: "-grad(u)" }, "unsupported", "a flux that uses gradients"],
  [{ scheme: dg(), diffusion: "1 + dx(u)^2" }, "unsupported", "Use fve()"],
  [{ species: {} }, "unknown-name", "solveSystem"],
])("a mistake is named: %j", (fields, code, message) => {
  expectError(() => solve({ mesh: rectangle({ cells: 2 }), diffusion: 1, reaction: 1, ...fields }), code, message);
});

test.each([
  [
    { a: { on: "west", reaction: 1 }, b: { reaction: 1, source: "a" } },
    "conflict",
    /source uses a at \(0.75, .*regions/,
  ],
  [{ a: { on: "left", reaction: 1 }, b: { reaction: 1, source: "a" } }, "conflict", "condition of its boundary"],
  [
    { a: { on: "left", reaction: 1 }, b: { reaction: 1, boundary: { top: { inflow: "a" } } } },
    "conflict",
    "does not live",
  ],
  [{ a: { on: "left", diffusion: 1 } }, "unsupported", "diffusion has no meaning on a boundary"],
  [{ a: { on: "wets" } }, "unknown-name", 'Did you mean "west"'],
])("a species is refused where it does not live (%#)", (species, code, message) => {
  expectError(
    () => solveSystem({ mesh: rectangle({ cells: 2 }).withRegions({ west: "x < 0.5" }), species }),
    code,
    message,
  );
});
