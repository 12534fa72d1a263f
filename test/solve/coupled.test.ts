// Gradients, data and coupled species, on problems whose solutions are known.
import {
  box,
  dg,
  evolve,
  evolveSystem,
  fem,
  fve,
  interval,
  rectangle,
  solve,
  solveSystem,
  triangulate,
  upwind,
} from "covolume";
import { describe, expect, test } from "vitest";
import { expectAllRelative, expectError, expectRelative, largestDifference } from "../support/checks.js";
import { distorted } from "../support/meshes.js";

const fitted = upwind({ flux: "exponential" });

describe("gradients", () => {
  const height = "log(cos(y)/cos(x))";
  test.each([
    ["diffusion", { diffusion: "1/sqrt(1 + norm(grad(u))^2)" }],
    ["flux", { definitions: { g: "grad(u)" }, flux: "-g/sqrt(1 + dot(g, g))" }],
    ["a function", { diffusion: ({ dx, grad }) => 1 / Math.hypot(1, dx(), grad("u")[1]) }],
  ])("Scherk's surface, stated by %s", (_, law) => {
    const u = solve({
      mesh: rectangle({ x: [-1, 1], y: [-1, 1], cells: 32 }),
      ...law,
      boundary: { "*": { value: height } },
    });
    expectRelative(u.at([0.75, 0.25]), 0.2808188, 1e-3);
    expect(u.report.history?.length).toBeLessThanOrEqual(8);
    expectRelative(u.fluxAt([0.53, 0.03])[0], -Math.tan(0.53) / Math.hypot(1, Math.tan(0.53), 0.03), 0.01);
  });

  test("Joule heating (Kohlrausch)", () => {
    const { v, T } = solveSystem({
      mesh: interval({ cells: 200 }),
      species: {
        v: { diffusion: "1/(1 + T)", boundary: { left: { value: 0 }, right: { value: "sqrt(5)" } } },
        T: { diffusion: 1, source: "dx(v)^2/(1 + T)", boundary: { "*": { value: 0 } } },
      },
    }).species;
    expectAllRelative([T.at(0.5), v.outflow("left")], [0.5, 1.6821373], 1e-4);
  });

  test.each([
    ["the default scheme", {}, {}],
    ["exponential fitting", { scheme: fitted }, {}],
    ["exponential fitting for the ions alone", {}, { scheme: fitted }],
  ])("the double layer of Gouy and Chapman, by %s", (_, shared, own) => {
    const ion = (sign: number) => ({
      ...own,
      diffusion: 1,
      velocity: `${-sign}*grad(v)`,
      boundary: { right: { value: 1 } },
    });
    const { v, p, n } = solveSystem({
      mesh: interval({ cells: 300, grading: 30 }),
      ...shared,
      species: {
        v: { diffusion: 0.01, source: "p - n", boundary: { left: { value: 2 }, right: { value: 0 } } },
        p: ion(1),
        n: ion(-1),
      },
    }).species;
    expectAllRelative(
      [v.outflow("left"), v.at(0.1), p.at(0), n.at(0)],
      [-0.33239709, 0.4512989, Math.exp(-2), Math.exp(2)],
      1e-3,
    );
  });

  test.each([
    ["triangles", distorted(6, "triangle")],
    ["tetrahedra", box({ cells: 3, shape: "tetrahedron" })],
  ])("exponential fitting gives Boltzmann's distribution at the nodes of %s", (_, mesh) => {
    const { v, n } = solveSystem({
      mesh,
      scheme: fitted,
      species: {
        v: { diffusion: 1, source: 60, boundary: { left: { value: 0 }, right: { value: 3 } } },
        n: { diffusion: "1 + y", velocity: "(1 + y)*grad(v)", boundary: { left: { value: 1 } } },
      },
    }).species;
    expectAllRelative([...n.values], [...v.values.map(Math.exp)], 1e-8);
  });

  test("spinodal growth (Cahn and Hilliard)", () => {
    const { c } = evolveSystem({
      mesh: interval({ x: [0, 40], cells: 400 }),
      periodic: ["x"],
      species: {
        c: { flux: "-grad(m)", initial: "0.5 + 0.001*cos(pi*x/10)" },
        m: { storage: 0, reaction: 1, flux: "grad(c)", source: "c*(1 - c)*(1 - 2*c)" },
      },
      time: { end: 20 },
    }).species;
    expectRelative((c.at(0) - 0.5) / 0.001, 2.208122, 1e-3);
    expect(c.integral()).toBeCloseTo(20, 9);
  });

  test("induction heating of a disc", () => {
    const field = (value: number, source: string) => ({ diffusion: 1, source, boundary: { "*": { value } } });
    const { a, b, T } = solveSystem({
      mesh: triangulate({ outline: { centre: [0, 0], radius: 1, name: "rim" }, size: 0.1 }),
      scheme: fem({ degree: 2 }),
      species: { a: field(1, "10*b"), b: field(0, "-10*a"), T: field(0, "norm(grad(a))^2 + norm(grad(b))^2") },
    }).species;
    expectAllRelative(
      [...[a, b, T].map((own) => own.at([0, 0])), T.outflow("rim")],
      [-0.1090313, -0.4564091, 0.3899015, 10.977893],
      2e-4,
    );
  });

  describe("a neo-Hookean strip", () => {
    const definitions = {
      J: "(1 + dx(a))*(1 + dy(b)) - dy(a)*dx(b)",
      q: "(1.5*log(J) - 1)/J",
      P1: "[1 + dx(a), dy(a)] + q*[1 + dy(b), -dx(b)]",
      P2: ["dx(b) - q*dy(a)", "1 + dy(b) + q*(1 + dx(a))"],
    };
    const strip = (a: object, b: object, cells: number[], scheme = fve()) =>
      solveSystem({
        mesh: rectangle({ x: [0, 4], cells }),
        scheme,
        definitions,
        species: { a: { flux: "-P1", boundary: a }, b: { flux: "-P2", boundary: b } },
      }).species;

    test("stretches", () => {
      const { a, b } = strip({ left: { value: 0 }, right: { value: 2 } }, { bottom: { value: 0 } }, [8, 2]);
      expectAllRelative([b.at([1, 1]), a.outflow("left")], [-0.1750764, 1.046334], 1e-6);
    });

    test("bends", () => {
      const held = { left: { value: 0 } };
      const { a, b } = strip(held, { ...held, right: { inflow: -0.02 } }, [32, 8], fem({ degree: 2 }));
      expectAllRelative([a.at([4, 0.5]), b.at([4, 0.5])], [-0.3759, -1.6033], 2e-3);
    });
  });

  // With a = exp(x + y) and b = x^2 + y^2 + 1: -Lap a + dx(a) b = f, and div(-a grad b) = g.
  test.each([
    ["triangles", (cells: number) => distorted(2 * cells, "triangle"), fve(), fve(), 2],
    ["two degrees", (cells: number) => distorted(cells, "mixed"), fem({ degree: 2 }), fem({ degree: 3 }), 3],
    ["hexahedra", (cells: number) => box({ cells }), fve(), fem(), 2],
    ["tetrahedra", (cells: number) => box({ cells, shape: "tetrahedron" }), fem({ degree: 2 }), undefined, 3],
  ])("a manufactured system has its order on %s", (_, meshOf, scheme, own, order) => {
    const [coarse, fine] = [3, 6].map((cells) =>
      solveSystem({
        mesh: meshOf(cells),
        scheme,
        definitions: { A: "exp(x + y)", B: "x^2 + y^2 + 1" },
        species: {
          a: { diffusion: 1, source: "-2*A + A*B - dx(a)*b", boundary: { "*": { value: "A" } } },
          b: {
            scheme: own,
            flux: "-a*grad(b)",
            source: "-A*(4 + 2*x + 2*y)",
            boundary: { left: { value: "B" }, "*": { inflow: "A*(nx*dx(B) + ny*dy(B))" } },
          },
        },
      }).species.a.error("exp(x + y)"),
    );
    expect(Math.log2(coarse.l2 / fine.l2)).toBeGreaterThan(order - 0.25);
  });

  test("the normal serves values, inflows and functions", () => {
    const mesh = triangulate({ outline: { centre: [0, 0], radius: 1 }, size: 0.15 });
    for (const condition of [{ value: "nx" }, { value: ({ nx }) => nx }, { transfer: 1, ambient: "2*nx" }])
      expect(
        solve({ mesh, scheme: fem({ degree: 2 }), diffusion: 1, boundary: { "*": condition } }).error("x").l2,
      ).toBeLessThan(1e-4);
  });

  test("the names of a released program keep their meaning", () => {
    const parameters = { dx: 2, nx: 3, norm: 4, grad: 1 };
    const u = solve({
      mesh: interval({ cells: 4 }),
      parameters,
      diffusion: 1,
      boundary: { left: { value: "nx" }, right: { inflow: "dx*norm*grad - dx(u)" } },
    });
    expect(u.at(1)).toBeCloseTo(7, 10);
  });
});

describe("species with places and schemes of their own", () => {
  test("a cell with two porous electrodes (Newman and Tobias)", () => {
    const { l, a, c } = solveSystem({
      mesh: interval({ x: [0, 2.5], cells: 500 }).withRegions({
        anode: "x < 1",
        gap: "x > 1 && x < 1.5",
        cathode: "x > 1.5",
      }),
      definitions: { ja: "2*sinh(a - l)", jc: "sinh(c - l - 3)" },
      species: {
        l: { diffusion: 1, regions: { anode: { source: "ja" }, gap: { diffusion: 0.5 }, cathode: { source: "jc" } } },
        a: { on: "anode", diffusion: 10, source: "-ja", boundary: { left: { value: 0 } } },
        c: { on: "cathode", diffusion: 5, source: "-jc", boundary: { right: { inflow: -2 } } },
      },
    }).species;
    expectAllRelative([c.at(2.5), a.at(1), l.at(0), l.at(2.5)], [-2.676472, -0.116875, -0.68002, -4.387312], 2e-5);
    expectRelative(a.outflow("left"), -2, 1e-10);
    expectError(() => a.at(2), "outside-mesh");
  });

  test.each([
    ["a line", interval({ cells: 100 }), [0], undefined],
    ["triangles", rectangle({ cells: [40, 2], shape: "triangle" }), [0, 0.5], undefined],
    ["a box", box({ cells: [4, 1, 2] }), [0, 0.5, 0.5], fem({ degree: 2 })],
    ["discontinuous elements", rectangle({ cells: [4, 2] }), [0, 0.5], dg({ degree: 2 })],
  ])("a skin stores heat, on %s", (_, mesh, point, scheme) => {
    const { u, c } = evolveSystem({
      mesh,
      scheme,
      species: {
        u: { diffusion: 1, boundary: { left: { inflow: "10*(c - u)" } } },
        c: { on: "left", source: "1 - 10*(c - u)" },
      },
      time: { end: 6 },
    }).species;
    expectAllRelative([u.at(point), c.at(point)], [3 + 7 / 120, 3 + 13 / 120], 5e-5);
    expectRelative(c.integral() + u.integral(), 6, 1e-9);
    expectRelative(Math.min(...c.values), c.at(point), 1e-3);
    expectError(() => c.at(point.with(0, 0.009)), "outside-mesh", "lives on a boundary");
  });

  test.each([
    [fve(), fem({ degree: 2 })],
    [fem({ degree: 3 }), fve({ degree: 2 })],
    [fitted, fem()],
    [fve(), dg({ degree: 2 })],
  ])("a nonlinear exchange between two schemes conserves (%#)", (scheme, own) => {
    const { a, b } = solveSystem({
      mesh: distorted(4, "mixed"),
      scheme,
      definitions: { rate: "exp(x)*sinh(a - b + 0.3)" },
      species: {
        a: { diffusion: 1, source: "-rate", boundary: { left: { value: 2 }, top: { inflow: "b^3 - exp(a/2)" } } },
        b: {
          scheme: own,
          diffusion: 1,
          source: "rate",
          boundary: { right: { value: 0 }, top: { inflow: "exp(a/2) - b^3" } },
        },
      },
    }).species;
    expectRelative(b.outflow("right"), -a.outflow("left"), 1e-9);
  });

  test.each([
    ["inside a cell of a line", interval({ cells: 5 }), { at: 0.5 }],
    ["along a curve", rectangle({ cells: 4 }).withCurves({ wall: "abs(x - 0.5) < 1e-9" }), { at: "wall" }],
  ])("one species has an interface %s", (_, mesh, place) => {
    const { T, c } = solveSystem({
      mesh,
      scheme: fem({ degree: 3 }),
      species: {
        c: { diffusion: 1, source: "T", boundary: { left: { value: 0 } } },
        T: {
          diffusion: 1,
          interfaces: [{ ...place, resistance: 1 }],
          boundary: { left: { value: 0 }, right: { value: 2 } },
        },
      },
    }).species;
    expect(T.error("x < 0.5 ? x : x + 1").l2).toBeLessThan(1e-10);
    expect(c.outflow("left")).toBeCloseTo(1, 10);
    expect(c.error("x - x^3/6 - max(x - 0.5, 0)^2/2").l2).toBeLessThan(1e-10);
  });
});

describe("fields of very different size", () => {
  const scaled = (N: number, V: number, mesh, source: unknown = "-V*20*(n/N)*(v/V)^2") =>
    solveSystem({
      mesh,
      parameters: { N, V },
      species: {
        n: { diffusion: "1 + (v/V)^2", source: "-N*5*(n/N)^2*(v/V)", boundary: { left: { value: "N" } } },
        v: { diffusion: 1, source, boundary: { right: { value: "2*V" } } },
      },
    });

  test.each([
    ["a factorisation", rectangle({ cells: 30 }), "lu"],
    ["an iteration by blocks", box({ cells: 14 }), "gmres+block-amg"],
  ])("converge alike by %s", (_, mesh, solver) => {
    const plain = scaled(1, 1, mesh);
    const wild = scaled(1e24, 1e-2, mesh);
    expect([wild.report.solver, wild.report.warnings]).toEqual([solver, []]);
    expect(wild.report.history?.length).toBe(plain.report.history?.length);
    expect(wild.report.iterations).toBeLessThan(12 * (wild.report.history?.length ?? 0));
    expect(
      largestDifference(
        wild.species.v.values.map((v) => 100 * v),
        plain.species.v.values,
      ),
    ).toBeLessThan(1e-9);
  });

  test("with a function too", () => {
    const mesh = interval({ cells: 20 });
    const wild = scaled(1e24, 1e-2, mesh, ({ n, v }) => -0.2 * (n / 1e24) * (100 * v) ** 2);
    expect(wild.report.history?.length).toBe(scaled(1, 1, mesh).report.history?.length);
  });
});

test("a ramp from a table", () => {
  const data = {
    ramp: [
      [0, 2],
      [1, 2],
      [4, 5],
    ],
  };
  const u = evolve({
    mesh: interval({ cells: 100 }),
    data,
    diffusion: 1,
    initial: 2,
    boundary: { left: { value: "ramp(t)" } },
    time: { end: 4 },
  });
  expectRelative(u.at(1), 4.500315, 1e-5);
});
