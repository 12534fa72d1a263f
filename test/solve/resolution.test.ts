import {
  box,
  createMesh,
  evolve,
  fem,
  fve,
  interval,
  type Problem,
  rectangle,
  type Report,
  solve,
  solveElasticity,
  solveStokes,
  upwind,
} from "covolume";
import { describe, expect, test } from "vitest";
import { expectRelative } from "../support/checks.js";
import { distorted, triangles } from "../support/meshes.js";

const codesOf = ({ report }: { report: Report }) => report.warnings.map(({ code }) => code);

describe("Stokes flow in a long channel", () => {
  const channel = (length: number, cells: [number, number]) =>
    solveStokes({
      mesh: rectangle({ x: [0, length], cells, shape: "triangle" }),
      viscosity: 1,
      boundary: { left: { pressure: 12 * length }, right: { open: true } },
    });

  test.each([10, 100, 1000])("of length %d has Poiseuille's rate on long cells", (length) => {
    const flow = channel(length, [16, 16]);
    expectRelative(flow.outflow("right"), 1, 0.015);
    expect(codesOf(flow)).toEqual([]);
  });

  test("warns of too few cells across it, but not of a fluid at rest", () => {
    expect(codesOf(channel(100, [40, 4]))).toEqual(["unresolved-flow"]);
    expect(codesOf(solveStokes({ mesh: triangles(4), viscosity: 1, force: [0, -10] }))).toEqual([]);
  });
});

describe("gross errors of resolution are warned of, and the remedy ends the warning", () => {
  test.each(["triangle", "quadrilateral"] as const)("a slender cantilever of %ss", (shape) => {
    const mesh = rectangle({ x: [0, 100], cells: [40, 4], shape });
    const boundary = { left: { displacement: [0, 0] }, right: { traction: [0, 1] } };
    const [stiff, good] = [fve(), fem({ degree: 2 })].map((scheme) =>
      solveElasticity({ mesh, scheme, young: 1, poisson: 0, boundary }),
    );
    expect([codesOf(stiff), codesOf(good)]).toEqual([["locking"], []]);
    expectRelative(good.displacement.at([100, 0.5])[1], 4e6, 0.01);
  });

  test("anisotropy across the cells, but not along them", () => {
    const problem = { mesh: rectangle({ cells: 16 }), source: 1, boundary: { "*": { value: 0 } } };
    const [xx, xy, yy] = ["(y - 0.5)^2", "-(x - 0.5)*(y - 0.5)", "(x - 0.5)^2"].map((entry) => `1e6*(${entry})`);
    const circling = [
      [`1 + ${xx}`, xy],
      [xy, `1 + ${yy}`],
    ];
    expect(codesOf(solve({ ...problem, diffusion: circling }))).toEqual(["locking"]);
    expect(
      codesOf(
        solve({
          ...problem,
          diffusion: [
            [1e5, 0],
            [0, 1],
          ],
          boundary: { top: { value: 0 } },
        }),
      ),
    ).toEqual([]);
  });

  const line = interval({ x: [0, 10], cells: 400 });
  const ends = (left: number) => ({ left: { value: left }, right: { value: 0 } });

  test.each<[Partial<Problem>, string[]]>([
    [{ source: "-sinh(u)", boundary: ends(40) }, ["unresolved-layer"]],
    [{ source: "-sinh(u)", boundary: ends(2) }, []],
    [{ reaction: 1e6, boundary: ends(1) }, ["unresolved-layer"]],
    [{ reaction: 1e3, boundary: ends(1) }, []],
    [{ diffusion: "exp(5*u)", boundary: ends(4) }, ["unresolved-layer"]],
    [{ mesh: interval({ cells: 5 }), diffusion: 1e-9, reaction: 1, source: "sin(pi*x)", boundary: ends(0) }, []],
  ])("a layer (%#)", (changes, codes) => {
    expect(codesOf(solve({ mesh: line, diffusion: 1, ...changes }))).toEqual(codes);
  });

  test("a solute in a computed flow, but not in one that is meant to converge", () => {
    const mesh = triangles(10);
    const { velocity: field } = solveStokes({ mesh, viscosity: 1, boundary: { top: { velocity: [1, 0] } } });
    const flow = [0, 1].map(
      (axis) =>
        ({ x, y }: { x: number; y: number }) =>
          field.at([x, y])[axis],
    );
    const problem = { mesh, scheme: upwind(), diffusion: 1e-3, boundary: { left: { value: 1 } } };
    expect(codesOf(solve({ ...problem, velocity: flow }))).toContain("piling-up");
    const advected = solve({ ...problem, advection: flow });
    expect(codesOf(advected)).toEqual([]);
    expectRelative(advected.at([0.9, 0.9]), 1, 1e-9);
    expect(codesOf(solve({ ...problem, velocity: [({ x }) => 0.02 * x * (1 - x), 0] }))).toEqual([]);
  });
});

describe("the error against a layer in a solid", () => {
  const zero = solve({ mesh: box({ cells: 2, shape: "tetrahedron" }), diffusion: 1, boundary: { left: { value: 0 } } });

  test("on a face", () => {
    const { l2, h1 } = zero.error("(1e-4 + x)^(-1/4)");
    expectRelative(l2, Math.sqrt(2 * (Math.sqrt(1.0001) - 0.01)), 1e-3);
    expectRelative(h1, Math.sqrt((1e6 - 1) / 24), 1e-3);
  });
});

describe("boundaries with values share their corners by the flux", () => {
  const sides = (value: string) => ({ left: { value }, "*": { value } });

  test.each([
    [distorted(4, "mixed"), fem()],
    [distorted(4, "triangle"), fve({ degree: 2 })],
    [rectangle({ cells: [3, 7] }), upwind()],
    [box({ cells: 2 }), fve()],
    [box({ cells: 2, shape: "tetrahedron" }), fem({ degree: 2 })],
  ])("a linear solution has its exact outflows (%#)", (mesh, scheme) => {
    const u = solve({ mesh, scheme, diffusion: 3, boundary: sides("x + 2*y") });
    expectRelative(u.outflow("left"), 3, 1e-10);
    expectRelative(u.outflow("right"), -3, 1e-10);
  });

  test("in time, with gradientStorage too", () => {
    const problem = { mesh: triangles(4), diffusion: 1, boundary: sides("x + t"), initial: "x", source: 1 };
    expectRelative(evolve({ ...problem, time: { end: 1, step: 0.5 } }).outflow("left"), 1, 1e-10);
    const growing = {
      ...problem,
      diffusion: 1e-12,
      gradientStorage: 2,
      boundary: sides("x*t"),
      initial: 0,
      source: "x",
    };
    expectRelative(evolve({ ...growing, time: { end: 1, step: 0.5 } }).outflow("left"), 2, 1e-9);
  });

  test.each([1, 2])("degree %d gains an order on its gradient", (degree) => {
    const [coarse, fine] = [8, 16].map((cells) => {
      const u = solve({
        mesh: triangles(cells),
        scheme: fem({ degree }),
        diffusion: 1,
        boundary: sides("exp(x)*sin(y)"),
      });
      return Math.abs(u.outflow("left") - (1 - Math.cos(1)));
    });
    expect(Math.log2(coarse / fine)).toBeGreaterThan(degree + 0.8);
  });

  test("a diffusion may be infinite on the boundary itself", () => {
    const u = solve({ mesh: triangles(8), diffusion: "1/x", boundary: sides("x^2") });
    expect(Math.abs(u.outflow("left") + u.outflow("*"))).toBeLessThan(1e-10);
  });
});

test("fluxAt takes mixed cells with an interface", () => {
  const points = [
    [0, 0],
    [1, 0],
    [2, 0],
    [0, 1],
    [1, 1],
    [2, 1],
  ];
  const mesh = createMesh({
    points,
    cells: [
      [0, 1, 4],
      [0, 4, 3],
      [1, 2, 5, 4],
    ],
  })
    .refined(1)
    .withCurves({ seam: "x == 1" })
    .withBoundaries({ hot: "x == 0", cold: "x == 2" });
  const boundary = { hot: { value: 1 }, cold: { value: 0 } };
  const u = solve({ mesh, diffusion: 1, interfaces: [{ at: "seam", resistance: 2 }], boundary });
  for (let x = 0.03; x < 2; x += 0.2)
    for (let y = 0.06; y < 1; y += 0.2) expectRelative(u.fluxAt([x, y])[0], 0.25, 1e-10);
});
