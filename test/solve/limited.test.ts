import { box, converge, evolve, evolveSystem, interval, type Mesh, rectangle, solve, upwind } from "covolume";
import { expect, test } from "vitest";
import { expectError, expectRelative } from "../support/checks.js";
import { distorted, SIDES } from "../support/meshes.js";

const scheme = upwind({ flux: "limited" });

function expectWithin({ values }: { values: Float64Array }, low: number, high: number): void {
  expect(Math.min(...values)).toBeGreaterThan(low - 1e-8);
  expect(Math.max(...values)).toBeLessThan(high + 1e-8);
}

test("Smith and Hutton's profile at a Peclet number of 1000 stays sharp and bounded", () => {
  const mesh = rectangle({ x: [-1, 1], cells: [80, 40] }).withBoundaries({
    inlet: "y == 0 && x < 0",
    outlet: "y == 0 && x > 0",
  });
  const u = solve({
    mesh,
    scheme,
    diffusion: 1e-3,
    velocity: ["2*y*(1 - x^2)", "-2*x*(1 - y^2)"],
    boundary: { inlet: { value: "1 + tanh(10*(2*x + 1))" }, outlet: { open: true }, "*": { value: "1 - tanh(10)" } },
  });
  expectRelative(u.at([0.4, 0]), 1.827, 0.025);
  expectWithin(u, 0, 2);
  expect(Math.abs(u.outflow("inlet") + u.outflow("outlet") + u.outflow("*"))).toBeLessThan(1e-8);
  expect(u.report.warnings).toEqual([]);
});

test.each<[string, Mesh]>([
  ["distorted triangles", distorted(12, "triangle").withBoundaries(SIDES)],
  ["distorted mixed cells", distorted(12, "mixed").withBoundaries(SIDES)],
  ["tetrahedra", box({ cells: 4, shape: "tetrahedron" })],
  ["hexahedra", box({ cells: 4 })],
])("on %s it keeps a linear solution, and a step makes no extremum", (_, mesh) => {
  const flow = [1, 0.5, 0.25].slice(0, mesh.dimension);
  const linear = solve({
    mesh,
    scheme,
    diffusion: 1e-3,
    velocity: flow,
    source: 2,
    boundary: { "*": { value: "x + 2*y" } },
  });
  expect(linear.error("x + 2*y").max).toBeLessThan(1e-8);
  expectWithin(solve({ mesh, scheme, advection: flow, boundary: { "*": { value: "y > 0.3" } } }), 0, 1);
});

test.each(["triangle", "quadrilateral"] as const)("it has order 2 on %ss where the flow dominates", (shape) => {
  const problem = { mesh: rectangle({ cells: 16, shape }), diffusion: 1e-4, velocity: ["1 + y", 0.5], reaction: 1 };
  const { series } = converge(problem, { exact: "exp(x)*sin(3*y + x)", schemes: [scheme], levels: 2 });
  expect(series[0].rows[1].orders.l2).toBeGreaterThan(1.9);
});

const ring = { mesh: interval({ cells: 100 }), periodic: ["x" as const], initial: "abs(x - 0.5) < 0.195" };

test.each(["ssp-rk3", "backward-euler"] as const)("with %s a pulse keeps its bounds and its total", (stepper) => {
  const [sharp, smeared] = [scheme, upwind()].map((each) =>
    evolve({ ...ring, scheme: each, velocity: 1, time: { end: 0.5, step: 0.0025, stepper } }),
  );
  expectWithin(sharp, 0, 1);
  expectRelative(sharp.integral(), 0.39, 1e-8);
  const [near, far] = [sharp, smeared].map((u) => u.error("abs(x - 0.5) > 0.305").l2);
  expect(near).toBeLessThan(0.8 * far);
});

test("a shock runs at its own speed", () => {
  const u = evolve({ ...ring, scheme, flux: "u^2/2", time: { end: 0.3, step: 0.0025, stepper: "ssp-rk3" } });
  expectWithin(u, 0, 1);
  expect([u.at(0.82) > 0.98, u.at(0.87) < 0.02]).toEqual([true, true]);
});

test("each species of a system is limited as it would be alone", () => {
  const { initial, ...shared } = { ...ring, scheme, time: { end: 0.1, step: 0.005 } };
  const alone = evolve({ ...shared, velocity: -1, initial });
  const { species } = evolveSystem({
    ...shared,
    species: { a: { velocity: 1, initial }, b: { velocity: -1, initial } },
  });
  expectRelative(species.b.at(0.22), alone.at(0.22), 1e-5);
});

test("interfaces are refused", () => {
  const problem = { mesh: ring.mesh, scheme, diffusion: 1, reaction: 1, interfaces: [{ at: 0.5, resistance: 1 }] };
  expectError(() => solve(problem), "unsupported", "upwind()");
});
