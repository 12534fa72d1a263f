import {
  converge,
  enriched,
  evolve,
  fem,
  fittedFd,
  fve,
  hermiteFve,
  interval,
  march,
  type Problem,
  recoverFlux,
  rectangle,
  solve,
  tailored,
  triangulate,
} from "covolume";
import { writeVtu } from "covolume/io";
import { plotSvg } from "covolume/plot";
import { describe, expect, test } from "vitest";
import { expectError, expectRelative, seeded } from "../support/checks.js";

const ends = { left: { value: 0 }, right: { value: 1 } };

/** The flux through layers in series, and u just before a position. */
function series(positions: number[], diffusions: number[], resistances: number[]) {
  const lines = [0, ...positions, 1];
  const before = (x: number) =>
    diffusions.reduce(
      (sum, k, layer) =>
        sum +
        Math.max(0, Math.min(x, lines[layer + 1]) - lines[layer]) / k +
        (lines[layer + 1] < x ? (resistances[layer] ?? 0) : 0),
      0,
    );
  return { flux: -1 / before(1), at: (x: number) => before(x) / before(1) };
}

describe.each(
  [undefined, enriched({ degree: 3 }), fve(), fem({ degree: 2 }), fittedFd(), tailored()].map(
    (scheme) => [scheme?.label ?? "the default", scheme] as const,
  ),
)("%s", (_, scheme) => {
  test.each([
    ["on a node", [0.3]],
    ["just before a node", [0.5 - 1e-13]],
    ["just after a node", [0.5 + 1e-13]],
    ["a millionth of a cell from one", [0.5 + 1e-7]],
    ["in the first and the last cell", [0.03, 0.98]],
    ["at the very ends", [1e-13, 1 - 1e-13]],
    ["two in one cell", [0.42, 0.47]],
    ["around a very thin layer", [0.42, 0.42 + 1e-12, 0.8]],
  ])("is exact with interfaces %s", (_where, positions) => {
    for (const [resistance, contrast] of [
      [0, 1e8],
      [0.3, 1e-8],
      [1e-13, 7],
    ]) {
      const diffusions = [0, ...positions].map((_position, layer) => (layer % 2 ? contrast : 1));
      const exact = series(
        positions,
        diffusions,
        positions.map(() => resistance),
      );
      const u = solve({
        mesh: interval({ cells: 10 }),
        scheme,
        interfaces: positions.map((at) => ({ at, resistance })),
        layers: diffusions.map((diffusion) => ({ diffusion })),
        boundary: ends,
      });
      for (let node = 0; node <= 10; node++) expect(u.values[node]).toBeCloseTo(exact.at(u.mesh.point(node)[0]), 11);
      for (const at of positions) {
        expect(u.at(at, { side: "minus" })).toBeCloseTo(exact.at(at), 11);
        expect(u.at(at, { side: "plus" })).toBeCloseTo(exact.at(at) - resistance * exact.flux, 11);
      }
      expectRelative(u.outflow("left"), -exact.flux, 1e-6);
      for (const flux of [
        u.outflow("interfaces[0]"),
        u.fluxAt(positions[0], { side: "plus" })[0],
        recoverFlux(u).at(0.01),
      ])
        expectRelative(flux, exact.flux, 1e-6);
    }
  });

  test("has the signs of resistance, jump and fluxJump", () => {
    // J is -1 on the left and 2 on the right, and [u] = 0.25 + 0.5.
    const exact = "x < 0.37 ? x : 1.12 - (x - 0.37)/2";
    for (const resistance of [0.5, 0]) {
      const interfaces = [{ at: 0.37, resistance, jump: 0.75 - resistance, fluxJump: 3 }];
      const u = solve({
        mesh: interval({ cells: 4 }),
        scheme,
        interfaces,
        layers: [{ diffusion: 1 }, { diffusion: 4 }],
        boundary: { left: { value: 0 }, right: { inflow: -2 } },
      });
      const error = u.error(exact);
      expect([error.max + error.h1, u.outflow("left"), u.outflow("interfaces[0]")]).toEqual(
        [0, 1, -1].map((value) => expect.closeTo(value, 12)),
      );
      const floating = solve({
        mesh: interval({ cells: 4 }),
        scheme,
        interfaces,
        layers: [{ diffusion: 1 }, { diffusion: 4 }],
        boundary: { left: { inflow: -1 }, right: { inflow: -2 } },
      });
      expect([floating.integral(), floating.at(1) - floating.at(0)]).toEqual(
        [0, 0.805].map((value) => expect.closeTo(value, 12)),
      );
    }
  });
});

test("a thousand layers, with a contrast of 1e8", () => {
  const random = seeded(1);
  const positions = Array.from({ length: 999 }, random).sort((a, b) => a - b);
  const diffusions = [0, ...positions].map((_, layer) => (layer % 2 ? 1e8 : 1));
  const resistances = positions.map((_, index) => (index % 3 ? 0 : 1e-3));
  const u = solve({
    mesh: interval({ cells: 300 }),
    interfaces: positions.map((at, index) => ({ at, resistance: resistances[index] })),
    layers: diffusions.map((diffusion) => ({ diffusion })),
    boundary: ends,
  });
  const exact = series(positions, diffusions, resistances);
  for (const x of [0.1, 0.5, 0.9]) expect(u.at(x)).toBeCloseTo(exact.at(x), 11);
});

test("jump laws of any form, several at once, and with other nonlinear terms", () => {
  const problem = { mesh: interval({ cells: 7 }), diffusion: 1, boundary: ends };
  const tracesAt = (u: ReturnType<typeof solve>, at: number) => ["minus", "plus"].map((side) => u.at(at, { side }));
  const one = solve({ ...problem, interfaces: [{ at: 0.4, jump: ({ uMinus }) => Math.sinh(uMinus) }] });
  expect(tracesAt(one, 0.4)[1] - tracesAt(one, 0.4)[0]).toBeCloseTo(Math.sinh(tracesAt(one, 0.4)[0]), 12);
  const u = solve({
    ...problem,
    diffusion: "1 + u",
    interfaces: [
      { at: 0.3, jump: "2*uMinus" },
      { at: 0.6, resistance: "uPlus^2", jump: "-0.1*uMinus*uPlus", fluxJump: "-uMinus" },
    ],
  });
  const [[a, b], [c, d]] = [0.3, 0.6].map((at) => tracesAt(u, at));
  const flux = u.outflow("interfaces[1]");
  expect([b - 3 * a, d - c + 0.1 * c * d + d * d * flux, u.outflow("right") - flux + c]).toEqual(
    [0, 0, 0].map(() => expect.closeTo(0, 10)),
  );
});

test.each([{ resistance: 0.5 }, { jump: "uMinus" }, { jump: "t" }, {}])(
  "in time, what leaves a layer crosses its interface: %j",
  (law) => {
    const problem = {
      mesh: interval({ cells: 9 }),
      interfaces: [{ at: 0.41, ...law }],
      layers: [{ diffusion: 0.1 }, { diffusion: 1, velocity: 0.3 }],
      boundary: { right: { transfer: 1 } },
    };
    let stored: number | undefined;
    for (const u of march({ ...problem, initial: "x < 0.41 ? 1 : 0", time: { end: 1, tolerance: 1e-3 } })) {
      if (stored !== undefined) expect((u.integral() - stored) / u.step + u.outflow("right")).toBeCloseTo(0, 6);
      stored = u.integral();
    }
    const study = converge(
      { ...problem, initial: "jump" in law ? 0 : 1, source: 1, time: { end: 0.5, step: 0.05 } },
      { levels: 3 },
    );
    expect(study.series[0].rows[1].orders.l2).toBeGreaterThan(1.6);
  },
);

describe("in 2D", () => {
  const wire = (size: number) =>
    triangulate({
      outline: { centre: [0, 0], radius: 1 },
      regions: { core: { centre: [0, 0], radius: 0.5, name: "contact" } },
      size,
    });
  const coated = { diffusion: 1, regions: { core: { diffusion: 5, source: 8 } }, boundary: { outline: { value: 0 } } };

  // J is 2 inside the contact and 3 outside it.
  test.each([
    [fve(), 0.25, 2],
    [fem(), 0, 2],
    [fve({ degree: 2 }), 0, 3],
    [fem({ degree: 2 }), 0.25, 3],
  ] as const)("a coated wire: %#", (scheme, resistance, order) => {
    const exact = `x^2 + y^2 < 0.25 ? 1.5*log(2) - 0.1 + ${2 * resistance} + 0.4*(0.25 - x^2 - y^2) : -0.75*log(x^2 + y^2)`;
    const interfaces = [{ at: "contact", from: "core", resistance, jump: 0.1, fluxJump: 1 }];
    const [coarse, fine] = [0, 1].map((times) =>
      solve({ ...coated, mesh: wire(0.2).refined(times), scheme, interfaces }),
    );
    // Between a chord and its arc a straight cell lies on the wrong side of the jump, which spoils the L2 norm.
    const norm = order === 2 ? "max" : "l2";
    expect(Math.log2(coarse.error(exact)[norm] / fine.error(exact)[norm])).toBeGreaterThan(order - 0.4);
    expectRelative(fine.outflow("contact"), 2 * Math.PI, 0.01);
    expectRelative(fine.outflow("outline"), 3 * Math.PI, 0.01);
    expect(fine.at([0.5, 0], { side: "plus" }) - fine.at([0.5, 0], { side: "core" })).toBeCloseTo(
      0.1 - 2 * resistance,
      2,
    );
  });

  const square = rectangle({ cells: 8, shape: "triangle" })
    .withRegions({ west: "x < 0.5", south: "x > 0.5 && y < 0.5" })
    .withCurves({ wall: "x == 0.5", crack: "x == 0.5 && y < 0.5", shelf: "y == 0.5 && x > 0.5" });

  test.each([0, 0.5])("a curve that ends on the boundary, with the resistance %d", (resistance) => {
    const exact = `x + (x > 0.5)*(y + ${resistance})`;
    for (const boundary of [
      { "*": { value: exact } },
      { left: { value: 0 }, right: { value: exact }, top: { inflow: "x > 0.5" }, bottom: { inflow: "-(x > 0.5)" } },
    ]) {
      const u = solve({
        mesh: square,
        scheme: fve({ degree: 2 }),
        diffusion: 1,
        interfaces: [{ at: "wall", from: "west", resistance, jump: "y" }],
        boundary,
      });
      expect([
        u.error(exact).max,
        ["left", "right", "top", "bottom"].reduce((sum, side) => sum + u.outflow(side), 0),
      ]).toEqual([0, 0].map(() => expect.closeTo(0, 12)));
    }
  });

  test("a curve that ends inside holds the flow back, and three may meet", () => {
    const through = (interfaces: Problem["interfaces"]) =>
      solve({ mesh: square, diffusion: 1, interfaces, boundary: ends });
    const grid = rectangle({ cells: 8 }).withCurves({ crack: "x == 0.5 && y < 0.5" });
    const cracked = solve({
      mesh: grid,
      diffusion: 1,
      interfaces: [{ at: "crack", resistance: 1e12 }],
      boundary: ends,
    });
    // By symmetry u is a half above the crack.
    const half = rectangle({ x: [0, 0.5], cells: [4, 8] }).withBoundaries({ gap: "x == 0.5 && y > 0.5" });
    expectRelative(
      cracked.outflow("left"),
      solve({ mesh: half, diffusion: 1, boundary: { left: { value: 0 }, gap: { value: 0.5 } } }).outflow("left"),
      1e-10,
    );
    expect([cracked.outflow("crack"), cracked.mesh.pointCount]).toEqual([expect.closeTo(0, 8), 85]);
    expectRelative(
      through([
        { at: "wall", resistance: 1 },
        { at: "shelf", from: "south", resistance: 3 },
      ]).outflow("left"),
      0.5,
      1e-12,
    );
  });

  test("a law holds at each node, and pictures and files keep the jump", () => {
    const u = solve({
      mesh: square,
      diffusion: 1,
      source: "y",
      interfaces: [{ at: "wall", from: "west", jump: "uMinus^2" }],
      boundary: ends,
    });
    for (const y of [0, 0.25, 1])
      expect(u.at([0.5, y], { side: "plus" })).toBeCloseTo(
        u.at([0.5, y], { side: "minus" }) * (1 + u.at([0.5, y], { side: "west" })),
        10,
      );
    expect(writeVtu(u)).toContain('NumberOfPoints="90"');
    expect(plotSvg(u)).not.toMatch(/NaN/);
  });

  test.each([
    [{ at: "wal" }, "unknown-name", '"wall"'],
    [{ at: "left" }, "unknown-name", "outer boundary"],
    [{ at: "wall", jump: 1 }, "invalid-input", "from is missing"],
    [{ at: "shelf", from: "west" }, "conflict", "neither side"],
    [{ at: 0.5 }, "invalid-input", "inner curve"],
  ])("mistake %#", (entry, code, message) =>
    expectError(() => solve({ mesh: square, diffusion: 1, interfaces: [entry] }), code, message),
  );
});

test.each([
  [{ interfaces: [{ at: 1.5 }] }, "outside-mesh", "interfaces[0].at is 1.5"],
  [{ interfaces: [{ at: 1 }] }, "outside-mesh", "inside the mesh"],
  [{ interfaces: [{ at: 0.5 }, { at: 0.5 }] }, "conflict", "both at 0.5"],
  [{ interfaces: [{ at: 0.5 }], layers: [{}] }, "invalid-input", "layers must have 2 entries"],
  [{ interfaces: [{ at: 0.5, resistance: -1 }] }, "invalid-coefficient", "resistance is -1"],
  [{ interfaces: [{ at: 0.5, jump: "5 + uPlus^2" }] }, "not-converged", "no real root"],
  [{ interfaces: [{ at: 0.5, jump: "exp(9*uPlus)" }] }, "not-converged", "no real root"],
  [{ interfaces: [{ at: 0.5, initialJump: 1 }] }, "conflict", "initialJump"],
  [{ interfaces: [{ at: 0.5 }], scheme: hermiteFve() }, "unsupported", "enriched()"],
])("mistake %# in 1D", (change, code, message) => {
  expectError(() => solve({ mesh: interval({ cells: 5 }), diffusion: 1, boundary: ends, ...change }), code, message);
});

test("a run continues across its interfaces", () => {
  const problem = {
    mesh: interval({ cells: 5 }),
    diffusion: 1,
    interfaces: [{ at: 0.5, resistance: 2 }],
    boundary: ends,
  };
  const later = evolve({ ...problem, mesh: interval({ cells: 8 }), initial: solve(problem), time: { end: 1e-3 } });
  expect(later.error("(x + 2*(x > 0.5))/3").max).toBeLessThan(1e-12);
  expect(recoverFlux(later).at(0.2)).toBeCloseTo(-1 / 3, 9);
});
