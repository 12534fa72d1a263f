import { crouzeixRaviart, projectFlow, solveStokes, stabilizedFem, stabilizedFve, type StokesSolution } from "covolume";
import { describe, expect, test } from "vitest";
import { cellCentre, facetCentre, facetNormal } from "../../src/mesh/cells.js";
import type { NodalField } from "../../src/space/field.js";
import { expectAllRelative, largestDifference } from "../support/checks.js";
import { triangles } from "../support/meshes.js";
import { reproduce } from "../support/papers.js";

const g = (x: string) => `(${x}*(1 - ${x}))^2`;
const slope = (x: string) => `2*${x}*(1 - ${x})*(1 - 2*${x})`;
const second = (x: string) => `(2 - 12*${x} + 12*${x}^2)`;
const third = (x: string) => `(24*${x} - 12)`;
const VELOCITY = [`${g("x")}*${slope("y")}`, `-${slope("x")}*${g("y")}`];
const PRESSURE = "x^5 + y^5 - 1/3";
const force = [
  `5*x^4 - ${second("x")}*${slope("y")} - ${g("x")}*${third("y")}`,
  `5*y^4 + ${third("x")}*${g("y")} + ${slope("x")}*${second("y")}`,
];
const flowOn = (cells: number, edgeTerm = true) =>
  solveStokes({ mesh: triangles(cells), viscosity: 1, force, scheme: stabilizedFve({ edgeTerm, quadrature: 6 }) });

/** The root of v J v. */
function jumpsOf({ velocity: { mesh, components } }: StokesSolution) {
  const { geometry } = mesh;
  let sum = 0;
  geometry.topology.opposite.forEach((other, facet) => {
    const [a, b] = facetNormal(geometry, facet);
    for (const component of other > facet ? (components as NodalField[]) : []) {
      const [near, far] = [facet, other].map((own) =>
        component.gradientIn({ cell: Math.floor(own / 3), reference: [0.3, 0.3] }),
      );
      sum += ((near[0] - far[0]) * a + (near[1] - far[1]) * b) ** 2 / 12;
    }
  });
  return Math.sqrt(sum);
}

function errorsOf(cells: number, edgeTerm = true) {
  const flow = flowOn(cells, edgeTerm);
  const velocity = flow.velocity.error(VELOCITY);
  const pressure = flow.pressure.error(PRESSURE);
  return [velocity.l2, pressure.l2, Math.hypot(velocity.h1, edgeTerm ? jumpsOf(flow) : 0) + pressure.h1 / (2 * cells)];
}

// The paper's mesh is not given. The recomputed rows are for grids, which stand in for its first four levels.
const LEVELS = [121, 449, 1729, 6785];

reproduce("stokes", (table) => ({
  keys: 1,
  isCoarse: (nodes: number) => nodes <= 449,
  compute(nodes: number) {
    const level = LEVELS.indexOf(nodes);
    if (level < 0) return table === "1" ? [undefined, undefined, undefined] : [undefined, undefined];
    if (table === "1") return errorsOf(10 * 2 ** level);
    const { velocity, pressure } = projectFlow(flowOn((level + 2) ** 3), triangles((level + 2) ** 2));
    return [velocity.error(VELOCITY).h1, pressure.error(PRESSURE).l2];
  },
}));

test("without the edge term", () => {
  expectAllRelative(
    [10, 20].flatMap((cells) => errorsOf(cells, false)),
    [5.3447e-4, 6.3412e-3, 3.159e-2, 1.4516e-4, 1.8747e-3, 1.2e-2],
    1e-3,
  );
});

test("the twins differ in their loads alone", () => {
  const differenceFor = (load: string[]) => {
    const [one, other] = [stabilizedFve(), stabilizedFem()].map(
      (scheme) => solveStokes({ mesh: triangles(6), viscosity: 2, force: load, scheme }).velocity.values,
    );
    return largestDifference(one, other);
  };
  expect(differenceFor(["y < 0.5", "0"])).toBeLessThan(1e-16);
  expect(differenceFor(["y^2", "0"])).toBeGreaterThan(1e-8);
});

describe("Crouzeix and Raviart's element", () => {
  const G = (x: string) => `${x}*(${x} - 1)*(2*${x} - 1)`;
  const first = (x: string, y: string) => `(-6*${x}^2*(${x} - 1)^2*(2*${y} - 1))`;
  const cubic = (x: number) => x * (x - 1) * (2 * x - 1);

  function extremes(cells: number) {
    const mesh = triangles(cells);
    const { velocity, pressure } = solveStokes({
      mesh,
      viscosity: 1,
      force: [first("x", "y"), `4*${G("x")}*((2*y - 1)^2 + 2*y*(y - 1)) - ${first("y", "x")}`],
      scheme: crouzeixRaviart({ quadrature: 6 }),
    });
    const gaps = Array.from(mesh.geometry.topology.opposite).flatMap((other, facet) => {
      const [x, y] = facetCentre(mesh.geometry, facet);
      const [u, v] = velocity.at([x, y]);
      return other > facet ? [u - (x * (x - 1)) ** 2 * cubic(y), v + (y * (y - 1)) ** 2 * cubic(x)] : [];
    });
    const [[xx], [, yy]] = velocity.gradientAt([0.31, 0.47]);
    expect(Math.abs(xx + yy)).toBeLessThan(1e-13);
    const pressureGaps = Array.from({ length: mesh.cellCount }, (_, cell) => {
      const [x, y] = cellCentre(mesh.geometry, cell);
      return pressure.at([x, y]) - 2 * cubic(x) * cubic(y);
    });
    return [gaps, pressureGaps].flatMap((own) => [Math.max(...own.map(Math.abs)), Math.min(...own.map(Math.abs))]);
  }

  reproduce("nonconforming-stokes", () => ({
    keys: 1,
    compute: extremes,
  }));

  test("on a finer mesh", () => {
    const [velocity, , pressure] = extremes(12);
    expectAllRelative([velocity, pressure], [2.219e-4, 5.47e-3]);
  });
});
