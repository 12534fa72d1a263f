import { fve, stabilityIndicator } from "covolume";
import { meanOf, QUADRILATERAL } from "../../src/mesh/shapes.js";
import type { NodalField } from "../../src/space/field.js";
import { gaussSamples, lessInterpolant, solveFor } from "../support/internals.js";
import { gridOf } from "../support/meshes.js";
import { reproduce, rootMeanSquare } from "../support/papers.js";

const MESHES = {
  I: (s: number, t: number) => [s, t],
  II: (s: number, t: number) => [s, t + (Math.sin(2 * Math.PI * s) * Math.sin(2 * Math.PI * t)) / 20],
  III: (s: number, t: number) => [s * (1 - 0.3 * t), t * (0.8 + 0.2 * s)],
  // The paper only draws it. This is the mesh that gives its figures.
  IV: (s: number, t: number, i: number, j: number, h: number) => [s, t - ((j % 2) * (-1) ** i * h) / 4],
};

const bump = (x: number, y: number) => x + y - x * x - y * y;

/** `at` gives u and its gradient, on the side of x = 1/2 that `isLeft` says. */
const EXAMPLES = {
  1: {
    diffusion: [
      [1, 2],
      [2, 5],
    ],
    exact: "exp(x + y)",
    at: (x: number, y: number) => new Array(3).fill(Math.exp(x + y)),
  },
  2: {
    diffusion: [
      ["x < 0.5 ? 1.75 : 3", "x < 0.5 ? 0.5 : 1"],
      ["x < 0.5 ? 0.5 : 1", "x < 0.5 ? 1.75 : 2"],
    ],
    exact: "(x < 0.5 ? 2*x : 0.5 + x)*exp(y)",
    at: (x: number, y: number, isLeft = x < 0.5) =>
      (isLeft ? [2 * x, 2, 2 * x] : [0.5 + x, 1, 0.5 + x]).map((value) => value * Math.exp(y)),
  },
  3: {
    diffusion: [
      [500.5, 499.5],
      [499.5, 500.5],
    ],
    exact: "atan(x + y - x^2 - y^2)/atan(0.5)",
    at: (x: number, y: number) =>
      [Math.atan(bump(x, y)), ...[x, y].map((value) => (1 - 2 * value) / (1 + bump(x, y) ** 2))].map(
        (value) => value / Math.atan(0.5),
      ),
  },
  4: {
    diffusion: 1,
    exact: "x + y > 0 ? x*(1 - x)*y*(1 - y)*(x^2 + y^2)^-0.75 : 0",
    at(x: number, y: number) {
      const a = x * (1 - x);
      const b = y * (1 - y);
      const r = x * x + y * y;
      return r === 0
        ? [0, 0, 0]
        : [a * b, (1 - 2 * x) * b - (1.5 * x * a * b) / r, (1 - 2 * y) * a - (1.5 * y * a * b) / r].map(
            (value) => value * r ** -0.75,
          );
    },
  },
};

reproduce("edge-midpoint", (table) => ({
  keys: 1,
  isCoarse: (cells: number) => cells <= 16,
  compute(cells: number) {
    const [number, name] = table.slice(1).split("-");
    const { diffusion, exact, at } = EXAMPLES[[1, 1, 2, 3, 3, 4, 4][Number(number) - 1]];
    const mesh = gridOf(cells, cells, (i, j) => MESHES[name](i / cells, j / cells, i, j, 1 / cells)).withRegions({
      left: "x < 0.5",
    });
    // In the second example the midpoints of edges lie on the jump, so there the tensor goes by the cell.
    const tensors =
      number === "3"
        ? {
            diffusion: [
              [3, 1],
              [1, 2],
            ],
            regions: {
              left: {
                diffusion: [
                  [1.75, 0.5],
                  [0.5, 1.75],
                ],
              },
            },
          }
        : { diffusion };
    const u = solveFor(exact, {
      mesh,
      ...tensors,
      scheme: fve({ flux: "edge-midpoint", quadrature: 5 }),
      solver: { method: "direct" },
    }) as NodalField;

    // The paper's norms are those of the 4 x 4 Gauss rule, which matters for the singular example.
    const squares = [0, 0];
    for (const { point, weight, value, gradient } of gaussSamples(u, 7)) {
      const [level, dx, dy] = at(...point);
      squares[0] += weight * ((gradient[0] - dx) ** 2 + (gradient[1] - dy) ** 2);
      squares[1] += weight * (value - level) ** 2;
    }
    /** The errors of the gradient, averaged over the cells that share each point, where `sharing` of them do. */
    const averaged = (places: number[][], sharing: number) => {
      const sums = new Map<string, number[]>();
      for (let cell = 0; cell < mesh.cellCount; cell++) {
        for (const corners of places) {
          const vertices = corners.map((corner) => mesh.cell(cell)[corner]);
          const [x, y] = [0, 1].map(
            (axis) => vertices.reduce((sum, vertex) => sum + mesh.point(vertex)[axis], 0) / vertices.length,
          );
          const [, dx, dy] = at(x, y, cell % cells < cells / 2);
          const gradient = u.gradientIn({ cell, reference: meanOf(QUADRILATERAL, corners) });
          const key = vertices.sort().join();
          const [count, ex, ey] = sums.get(key) ?? [0, 0, 0];
          sums.set(key, [count + 1, ex + gradient[0] - dx, ey + gradient[1] - dy]);
        }
      }
      return rootMeanSquare(
        [...sums.values()].filter(([count]) => count === sharing).map(([, ex, ey]) => Math.hypot(ex, ey) / sharing),
      );
    };
    return [
      stabilityIndicator(mesh, diffusion).minimum,
      lessInterpolant(u, (point) => at(...point)[0]).error(0).h1,
      ...squares.map(Math.sqrt),
      averaged([[0, 1, 2, 3]], 1),
      averaged([[0], [1], [2], [3]], 4),
      averaged(QUADRILATERAL.sides as number[][], 2),
    ];
  },
}));
