import { interval, fem, fve, lobattoFd, rectangle, solve } from "covolume";
import { describe, expect, test } from "vitest";
import { expectRelative } from "../support/checks.js";
import { mapped } from "../support/meshes.js";

describe.each([
  ["fve", "triangle", fve()],
  ["fve", "quadrilateral", fve()],
  ["fem", "triangle", fem()],
  ["fem", "quadrilateral", fem()],
] as const)("%s on %ss", (_, shape, scheme) => {
  /** Richardson's extrapolation of a quantity of second order. */
  const limit = (coarse: number, fine: number) => (4 * fine - coarse) / 3;

  test("NAFEMS T4", () => {
    const [coarse, fine] = [1, 2].map((factor) =>
      solve({
        mesh: rectangle({ x: [0, 0.6], y: [0, 1], cells: [60 * factor, 100 * factor], shape }),
        scheme,
        diffusion: 52,
        boundary: { bottom: { value: 100 }, right: { transfer: 750, ambient: 0 }, top: { transfer: 750 } },
      }),
    );
    expectRelative(limit(coarse.at([0.6, 0.2]), fine.at([0.6, 0.2])), 18.253757, 5e-6);
    expectRelative(limit(coarse.outflow("top"), fine.outflow("top")), 1069.971, 5e-6);
    expect(fine.outflow("left")).toBe(0);
  });

  test("the unit load", () => {
    const [coarse, fine] = [32, 64].map((cells) =>
      solve({ mesh: rectangle({ cells, shape }), scheme, diffusion: 1, source: 1, boundary: { "*": { value: 0 } } }),
    );
    expectRelative(limit(coarse.at([0.5, 0.5]), fine.at([0.5, 0.5])), 0.0736713533, 1e-6);
    expectRelative(fine.outflow("left"), 0.25, 1e-11);
  });

  // Herbin and Hubert, "Benchmark on discretization schemes for anisotropic diffusion problems on general grids".
  test("FVCA5 1.1", () => {
    const [coarse, fine] = [16, 32].map((cells) =>
      solve({
        mesh: rectangle({ cells, shape }),
        scheme,
        diffusion: [
          [1.5, 0.5],
          [0.5, 1.5],
        ],
        source: "48*(x*(1-x) + y*(1-y)) - 16*(1-2*x)*(1-2*y)",
        boundary: { "*": { value: 0 } },
      }).error("16*x*(1-x)*y*(1-y)"),
    );
    expect(Math.log2(coarse.l2 / fine.l2)).toBeCloseTo(2, 1);
    expect(Math.log2(coarse.h1 / fine.h1)).toBeCloseTo(1, 1);
  });

  test("FVCA5 6, the oblique drain", () => {
    const grid = rectangle({ x: [0, 0.2, 0.5, 0.7, 1], y: [0, 0.2, 0.475, 0.5, 0.525, 0.8, 1], shape });
    const mesh = mapped(grid, ([x, y]) => [x, y + 0.2 * (x - 0.5) * Math.min(1, y / 0.475, (1 - y) / 0.475)]);
    const [cosine, sine] = [1, 0.2].map((value) => value / Math.hypot(1, 0.2));
    const turned = (along: number, across: number) => {
      const mixed = (along - across) * cosine * sine;
      return [
        [along * cosine ** 2 + across * sine ** 2, mixed],
        [mixed, along * sine ** 2 + across * cosine ** 2],
      ];
    };
    const u = solve({
      mesh: mesh.withRegions({ drain: "abs(y - 0.2*(x - 0.5) - 0.5) < 0.025" }),
      scheme,
      diffusion: turned(1, 0.1),
      regions: { drain: { diffusion: turned(100, 10) } },
      boundary: { "*": { value: "-x - 0.2*y" } },
    });
    expect(u.error("-x - 0.2*y").max).toBeLessThan(1e-14);
    expectRelative(u.fluxAt([0.4, 0.48])[0], 100, 1e-12);
  });
});

test("the axis of a body of revolution takes no value", () => {
  const ball = { mesh: interval({ cells: 10 }), symmetry: "spherical", diffusion: 1, source: 6 } as const;
  const [all, both] = [{ "*": { value: 0 } }, { left: { value: 0 }, right: { value: 0 } }].map((boundary) =>
    solve({ ...ball, boundary }),
  );
  expect([all.at(0), both.at(0)]).toEqual([1, 1].map((value) => expect.closeTo(value, 10)));
  expect([all, both].map(({ report }) => report.warnings.map(({ code }) => code))).toEqual([[], ["unused-value"]]);
});

test.each([
  ["fve", {}],
  ["lobattoFd", { scheme: lobattoFd() }],
])("the outflows of %s are those of the solve, whatever a function gives later", (_, choice) => {
  let rate = 3;
  const u = solve({
    ...choice,
    mesh: rectangle({ cells: 4 }),
    diffusion: 1,
    source: () => rate,
    boundary: { "*": { value: 0 } },
  });
  rate = 50;
  expect(u.outflow("*")).toBeCloseTo(3, 10);
});
