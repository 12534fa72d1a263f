import {
  box,
  dg,
  type DgOptions,
  evolve,
  fem,
  fve,
  interval,
  type Mesh,
  rectangle,
  type Scheme,
  solve,
  upwind,
} from "covolume";
import { describe, expect, test } from "vitest";
import { expectError, expectRelative } from "../support/checks.js";
import { solveFor } from "../support/internals.js";
import { cube } from "../support/solids.js";

const tetrahedra = (cells: number) => box({ cells, shape: "tetrahedron" });

describe("dg in 3D", () => {
  const boundary = { left: { value: 0 }, top: { transfer: 2 }, right: { inflow: 0 }, "*": { value: 0 } };

  test.each<[string, Mesh, DgOptions, string]>([
    ["shuffled tetrahedra", cube(2, "tetrahedra", 0.2), {}, "x + 2*y - z"],
    ["tetrahedra", tetrahedra(1), { degree: 2 }, "x*y - z^2"],
    ["tetrahedra", tetrahedra(1), { flux: "ldg" }, "x + 2*y - z"],
    ["distorted hexahedra", cube(2, "hexahedra", 0.2), {}, "x + 2*y - z"],
    ["bricks", box({ cells: 2 }), { flux: "md-ldg" }, "x*y*z"],
    ["bricks", box({ cells: [1, 1, 2] }), { degree: 2, flux: "ddgic" }, "x*y*z^2"],
  ])("on %s holds its polynomials (%#)", (_, mesh, options, exact) => {
    const u = solveFor(exact, {
      mesh,
      scheme: dg(options),
      diffusion: 2,
      velocity: [1, -2, 0.5],
      reaction: 1,
      boundary,
    });
    expect(u.error(exact).max).toBeLessThan(1e-10);
  });

  test.each(["tetrahedron", "hexahedron"] as const)("has order 2 on a %s, and balances", (shape) => {
    const exact = "exp(x)*sin(y)*(1 + z)";
    const [coarse, fine] = [3, 6].map((cells) =>
      solve({ mesh: box({ cells, shape }), scheme: dg(), diffusion: 1, boundary: { "*": { value: exact } } }),
    );
    expect(Math.log2(coarse.error(exact).l2 / fine.error(exact).l2)).toBeGreaterThan(1.8);
    expect(Math.abs(fine.outflow("*"))).toBeLessThan(1e-10);
  });

  test.each(["tetrahedron", "hexahedron"] as const)("carries a wave and a shock round a periodic %s mesh", (shape) => {
    const ring = { mesh: box({ cells: [2, 2, 12], shape }), scheme: dg(), periodic: ["x", "y", "z"] as const };
    const wave = evolve({ ...ring, velocity: [0.3, -0.2, 1], initial: "sin(2*pi*z)", time: { end: 0.25, step: 0.01 } });
    expect(wave.error("sin(2*pi*(z - t))").l2).toBeLessThan(0.02);
    const shock = evolve({ ...ring, flux: [0, 0, "u^2/2"], initial: "z < 0.5", time: { end: 0.2 } });
    expectRelative(shock.integral(), 0.5, 1e-12);
    expect([Math.min(...shock.values) > -0.01, Math.max(...shock.values) < 1.01]).toEqual([true, true]);
  });
});

describe("interfaces", () => {
  const parted = (mesh: Mesh) => mesh.withCurves({ seam: "x == 0.5" }).withRegions({ near: "x < 0.5", far: "x > 0.5" });
  const ends = { left: { value: 1 }, right: { value: 0 } };

  describe.each<[string, Mesh, Scheme]>([
    ["dg on triangles", rectangle({ cells: 4, shape: "triangle" }), dg({ degree: 2 })],
    ["dg on hexahedra", box({ cells: 2 }), dg()],
    ["fve on tetrahedra", cube(2, "tetrahedra"), fve()],
    ["fem of degree 2 on tetrahedra", cube(2, "tetrahedra"), fem({ degree: 2 })],
    ["fem of degree 2 on hexahedra", box({ cells: [2, 1, 1] }), fem({ degree: 2 })],
    ["upwind on mixed solids", cube(2, "mixed"), upwind()],
  ])("with %s", (_, whole, scheme) => {
    const problem = { mesh: parted(whole), scheme, diffusion: 1, regions: { far: { diffusion: 4 } } };

    test.each([0, 2, 1e9])("the resistance %d, a jump and a source are in series", (resistance) => {
      // u falls by J / 2, by resistance J - jump, and by (J + fluxJump) / 8.
      const flux = (1 + 0.3 - 0.8 / 8) / (0.625 + resistance);
      const u = solve({
        ...problem,
        interfaces: [{ at: "seam", from: "near", resistance, jump: 0.3, fluxJump: 0.8 }],
        boundary: ends,
      });
      expectRelative(u.outflow("seam"), flux, 1e-9);
      expectRelative(u.outflow("right"), flux + 0.8, 1e-9);
      expectRelative(u.at([0.5, 0.3, 0.6].slice(0, whole.dimension), { side: "plus" }), (flux + 0.8) / 8, 1e-9);
    });

    test("the two sides meet point by point", () => {
      const exact = "y + (x > 0.5)*(1 + y)";
      const interfaces = [{ at: "seam", from: "near", jump: "1 + y" }];
      const boundary = {
        left: { value: "y" },
        right: { value: "1 + 2*y" },
        bottom: { inflow: "x < 0.5 ? -1 : -8" },
        top: { inflow: "x < 0.5 ? 1 : 8" },
      };
      expect(solve({ ...problem, interfaces, boundary }).error(exact).l2).toBeLessThan(1e-10);
    });
  });

  test("a surface without sides faces one way, and one that ends inside lets the flux round it", () => {
    const through = (seam: string) =>
      solve({
        mesh: cube(4, "tetrahedra").withCurves({ seam }),
        diffusion: 1,
        interfaces: [{ at: "seam", resistance: 1 }],
        boundary: ends,
      });
    expectRelative(Math.abs(through("x == 0.5").outflow("seam")), 0.5, 1e-10);
    const partly = through("x == 0.5 && y < 0.5").outflow("right");
    expect([partly > 0.6, partly < 0.99]).toEqual([true, true]);
  });

  const line = { mesh: interval({ cells: 16 }), diffusion: 1, boundary: ends };

  test("dg agrees with continuous elements on a flow, and on a law of the traces", () => {
    for (const law of [{ resistance: 0.5, fluxJump: "-uPlus" }, { jump: "-uMinus*uPlus" }]) {
      const problem = { ...line, velocity: 3, advection: 1, interfaces: [{ at: 1 / 3, name: "seam", ...law }] };
      const own = solve({ ...problem, scheme: dg({ degree: 3 }) });
      const other = solve({ ...problem, scheme: fem({ degree: 4 }) });
      expectRelative(own.at(0.6), other.at(0.6), 1e-5);
      expectRelative(own.outflow("seam"), other.outflow("seam"), 1e-5);
    }
  });

  test("in time dg gains what an interface gives, with and without diffusion", () => {
    for (const terms of [{ diffusion: 1 }, { velocity: 1 }]) {
      const u = evolve({
        mesh: line.mesh,
        scheme: dg(),
        ...terms,
        interfaces: [{ at: 0.25, fluxJump: 2 }],
        time: { end: 0.1, step: 0.005 },
      });
      expectRelative(u.integral(), 0.2, 1e-10);
    }
  });

  test("what dg cannot take is refused", () => {
    expectError(
      () => solve({ ...line, scheme: dg({ flux: "ldg" }), interfaces: [{ at: 0.5 }] }),
      "unsupported",
      '"ip"',
    );
    expectError(() => solve({ ...line, scheme: dg(), interfaces: [{ at: 0.5 + 1e-12 }] }), "unsupported", "enriched");
    const u = solve({ ...line, scheme: dg(), interfaces: [{ at: 0.5 + 1e-8, resistance: 1 }] });
    expectRelative(u.outflow("right"), 0.5, 1e-6);
  });
});
