import {
  crouzeixRaviart,
  fem,
  rectangle,
  solveStokes,
  stabilizedFem,
  stabilizedFve,
  type StokesProblem,
  triangulate,
} from "covolume";
import { describe, expect, test } from "vitest";
import { expectAllRelative, expectError, expectRelative, largestDifference } from "../support/checks.js";
import { distorted, triangles } from "../support/meshes.js";

describe.each(
  [stabilizedFve(), stabilizedFem({ edgeTerm: false }), crouzeixRaviart()].map(
    (scheme) => [scheme.label, scheme] as const,
  ),
)("%s", (_, scheme) => {
  test("passes the patch test", () => {
    const exact = ["x + 2*y", "3*x - y"];
    const slope = scheme.name === "crouzeixRaviart" ? 0 : 1;
    const flow = solveStokes({
      mesh: distorted(4, "mixed"),
      scheme,
      viscosity: 3,
      force: [slope, -2 * slope],
      boundary: { "*": { velocity: exact } },
    });
    expect(flow.velocity.error(exact).max + flow.pressure.error(`${slope}*(x - 2*y + 0.5)`).max).toBeLessThan(1e-11);
    expect(largestDifference(flow.force("top"), [-15, 6 - slope])).toBeLessThan(1e-11);
    expect(flow.streamFunction.error("x*y + y^2 - 1.5*x^2").max).toBeLessThan(0.03);
  });

  test("gives Poiseuille's flow, from a profile or from a pressure, in a channel or in its half", () => {
    const mesh = rectangle({ x: [0, 2], cells: 32 });
    const inflow = solveStokes({
      mesh,
      scheme,
      viscosity: 1e-3,
      boundary: { left: { velocity: ["6*y*(1 - y)", 0] }, right: { open: true } },
    });
    expectAllRelative(
      [
        inflow.velocity.at([2, 0.5])[0],
        inflow.pressure.integral(),
        inflow.outflow("right"),
        inflow.force("top")[0],
        inflow.streamFunction.at([1, 1]),
      ],
      [1.5, 0.024, 1, 0.012, 1],
      0.01,
    );
    expect(inflow.outflow("left") + inflow.outflow("right")).toBeCloseTo(0, 10);
    const half = solveStokes({
      mesh: mesh.mapped(["0.6*x - 0.8*y", "0.8*x + 0.6*y"]),
      scheme,
      viscosity: 2,
      boundary: { left: { pressure: 12 }, right: { open: true }, top: { slip: true } },
    });
    expectAllRelative([half.outflow("right"), ...half.velocity.at([-0.2, 1.4])], [1, 0.9, 1.2], 0.01);
  });

  test("Uzawa's method agrees with a factorisation, and hands over if it must", () => {
    const cavity = { mesh: triangles(16), scheme, viscosity: 1e9, boundary: { top: { velocity: [1e-9, 0] } } };
    const [direct, iterated, stopped] = (
      [{ method: "direct" }, { method: "uzawa" }, { method: "uzawa", maxIterations: 2 }] as const
    ).map((solver) => solveStokes({ ...cavity, solver }));
    expect([iterated.report.solver, stopped.report.solver, stopped.report.warnings[0].code]).toEqual([
      "uzawa",
      "lu",
      "solver-fallback",
    ]);
    expect(iterated.report.iterations).toBeLessThan(50);
    expect(largestDifference(direct.pressure.values, iterated.pressure.values)).toBeLessThan(1e-7);
    expect(Math.abs(direct.pressure.integral())).toBeLessThan(1e-12);
    expectRelative(Math.min(...direct.streamFunction.values), -1.0008e-10, 0.07);
  });
});

describe("between two circles", () => {
  const mesh = triangulate({
    outline: { centre: [0, 0], radius: 2, name: "outer" },
    holes: [{ centre: [0, 0], radius: 1, name: "inner" }],
    size: 0.06,
  });

  test("a slip wall lets the fluid turn as a whole", () => {
    const flow = solveStokes({
      mesh,
      viscosity: 1,
      boundary: { inner: { velocity: ["-y", "x"] }, outer: { slip: true } },
    });
    expect(flow.velocity.error(["-y", "x"]).max).toBeLessThan(5e-3);
    expectRelative(flow.streamFunction.at([0, 1]) - flow.streamFunction.at([2, 0]), 1.5, 5e-3);
    expectError(
      () => solveStokes({ mesh, viscosity: 1, scheme: crouzeixRaviart(), boundary: { outer: { slip: true } } }),
      "unsupported",
      "curved",
    );
  });

  test("the drag of the inner one is that of the closed form", () => {
    const { force } = solveStokes({ mesh, viscosity: 2, boundary: { inner: { velocity: [1, 0] } } });
    expectAllRelative(
      [-force("inner")[0], force("outer")[0]],
      new Array(2).fill((8 * Math.PI) / (Math.LN2 - 3 / 5)),
      0.02,
    );
  });

  test("a source has no stream function", () => {
    const flow = solveStokes({
      mesh,
      viscosity: 1,
      boundary: { inner: { velocity: ["4*x", "4*y"] }, outer: { velocity: ["x", "y"] } },
    });
    expectError(() => flow.streamFunction, "unsupported", "source");
  });
});

test.each<[Partial<StokesProblem>, string, string]>([
  [{ boundary: { left: { velocity: [1, 0] } } }, "unbalanced", "1 more flows in"],
  [{ boundary: { left: { velocity: [1, 0] }, right: { velocity: [1.01, 0] } } }, "unbalanced", "more flows out"],
  [{ boundary: { "*": { open: true }, top: { slip: true } } }, "singular", "move along x"],
  [{ viscosity: 0 }, "invalid-coefficient", "positive"],
  [{ scheme: fem() }, "unsupported", "stabilizedFve()"],
  [{ boundary: { top: { value: 1 } as never } }, "unknown-name", "velocity"],
])("mistake %#", (changes, code, message) => {
  expectError(() => solveStokes({ mesh: triangles(3), viscosity: 1, ...changes }), code, message);
});

test("a plug that balances a parabola is taken, though their nodal values do not", () => {
  const { velocity } = solveStokes({
    mesh: triangles(8),
    viscosity: 1,
    boundary: { left: { velocity: [1, 0] }, right: { velocity: ["6*y*(1 - y)", 0] } },
  });
  expect(velocity.at([0.5, 0.5])[0]).toBeGreaterThan(1.2);
});
