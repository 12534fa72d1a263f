import { errorBound, fem, type Mesh, rectangle, solve, type Solution } from "covolume";
import { solveDense } from "covolume/linalg";
import { markedCells } from "../../src/analysis/adaptive.js";
import { TRIANGLE } from "../../src/mesh/shapes.js";
import { refineMarked } from "../../src/mesh/subdivide.js";
import { gaussRule } from "../../src/quadrature/gauss.js";
import type { NodalField } from "../../src/space/field.js";
import { lShape } from "../support/meshes.js";
import { cached, reproduce } from "../support/papers.js";

const EXACT = "sin(2*pi*x)*sin(pi*y) + x^2 + x*y + 2*y^2";
const FLUX = ["-(2*pi*cos(2*pi*x)*sin(pi*y) + 2*x + y)", "-(pi*sin(2*pi*x)*cos(pi*y) + x + 4*y)"];
const { PI, sin, cos } = Math;
const fluxAt = ([x, y]: number[]) => [
  -(2 * PI * cos(2 * PI * x) * sin(PI * y) + 2 * x + y),
  -(PI * sin(2 * PI * x) * cos(PI * y) + x + 4 * y),
];
const scheme = fem({ degree: 2, quadrature: 8 });

const smooth = cached((isRefined: boolean, cells: number) => {
  const crossed = (count: number) => rectangle({ cells: count, shape: "triangle", diagonal: "criss-cross" });
  return solve({
    mesh: isRefined ? crossed(4).refined(Math.log2(cells / 4)) : crossed(cells),
    scheme,
    diffusion: 1,
    reaction: 1,
    source: `5*pi^2*sin(2*pi*x)*sin(pi*y) - 6 + ${EXACT}`,
    boundary: { "*": { value: EXACT } },
    solver: { method: "direct" },
  });
});

/** The L2 distance from a Raviart-Thomas field to the interpolant of the exact flux, which has the same eight moments. */
function distanceToInterpolant(u: Solution) {
  const components = errorBound(u, { steps: 0 }).flux.components as NodalField[];
  const line = gaussRule(9);
  const area = TRIANGLE.rule(8);
  let sum = 0;
  for (let cell = 0; cell < u.mesh.cellCount; cell++) {
    const corners = u.mesh.cell(cell).map((point) => u.mesh.point(point));
    const offsetOf = ([s, t]: readonly number[]) =>
      [0, 1].map((axis) => s * (corners[1][axis] - corners[0][axis]) + t * (corners[2][axis] - corners[0][axis]));
    /** The eight fields of the span, and then the exact flux. */
    const fieldsAt = (point: readonly number[]) => {
      const [x, y] = offsetOf(point);
      return [
        [1, 0],
        [x, 0],
        [y, 0],
        [0, 1],
        [0, x],
        [0, y],
        [x * x, x * y],
        [x * y, y * y],
        fluxAt([x + corners[0][0], y + corners[0][1]]),
      ];
    };
    const moment = (samples: { point: readonly number[]; weight: number }[], direction: number[]) =>
      samples
        .map(({ point, weight }) => fieldsAt(point).map(([a, b]) => weight * (a * direction[0] + b * direction[1])))
        .reduce((total, row) => total.map((entry, k) => entry + row[k]));
    const rows = [
      ...TRIANGLE.sides.flatMap(([from, to]) =>
        [0, 1].map((power) =>
          moment(
            line.map(({ point: [share], weight }) => ({
              point: [0, 1].map(
                (axis) => (1 - share) * TRIANGLE.vertices[from][axis] + share * TRIANGLE.vertices[to][axis],
              ),
              weight: weight * share ** power,
            })),
            [corners[to][1] - corners[from][1], corners[from][0] - corners[to][0]],
          ),
        ),
      ),
      moment([...area], [1, 0]),
      moment([...area], [0, 1]),
    ];
    const factors = solveDense(
      rows.map((row) => row.slice(0, 8)),
      rows.map((row) => row[8]),
    );
    for (const { point, weight } of TRIANGLE.rule(4))
      components.forEach((component, axis) => {
        const interpolant = factors.reduce((total, factor, k) => total + factor * fieldsAt(point)[k][axis], 0);
        sum +=
          ((2 * weight) / u.mesh.cellCount) * (interpolant - component.valueIn({ cell, reference: [...point] })) ** 2;
      });
  }
  return Math.sqrt(sum);
}

const effectivities = (u: Solution, error: number) =>
  [0, 1, 3, Infinity].map((steps) => errorBound(u, { steps }).bound / error);

const loaded = (mesh: Mesh) =>
  solve({ mesh, scheme, diffusion: 1, source: 1, boundary: { "*": { value: 0 } }, solver: { method: "direct" } });
const errorOfLoaded = (u: Solution) => Math.sqrt(0.214075802680976 - u.integral());

const adaptive = [loaded(lShape(2))];
function adaptedTo(unknowns: number) {
  for (let u = adaptive[adaptive.length - 1]; u.report.unknowns < unknowns; adaptive.push(u))
    u = loaded(refineMarked(u.mesh, markedCells(errorBound(u, { steps: 0 }).cells)));
  return adaptive.find(({ report }) => report.unknowns === unknowns) as Solution;
}

reproduce("equilibrated", (table) => ({
  keys: 1,
  isCoarse: (size: number) => size <= (table === "6" ? 1100 : 8),
  compute(size: number) {
    if (table === "5" || table === "6") {
      const u = table === "5" ? loaded(lShape(size)) : adaptedTo(size);
      return effectivities(u, errorOfLoaded(u));
    }
    const u = smooth(table === "1" || table === "2", size);
    if (table === "2" || table === "4") {
      const { l2, h1 } = u.error(EXACT);
      return effectivities(u, Math.hypot(l2, h1));
    }
    const [plain, corrected] = [0, Infinity].map((steps) => errorBound(u, { steps }).flux.error(FLUX).l2);
    return [plain, distanceToInterpolant(u), corrected];
  },
}));
