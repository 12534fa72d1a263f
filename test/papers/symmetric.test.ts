// The text gives the diffusion x + y + 1 for the first two tables, but their figures are those of 1, times sqrt(2). The
// grid of the second is only drawn, so it is recomputed on a stand-in.
import { fve, recoverGradient } from "covolume";
import { solveFor } from "../support/internals.js";
import { gridOf, pointsOf } from "../support/meshes.js";
import { reproduce, rootMeanSquare } from "../support/papers.js";

const { sin, cos, PI } = Math;

reproduce("symmetric", (table) => ({
  keys: 2,
  isCoarse: (nx: number) => nx <= 16,
  compute(nx: number, ny: number) {
    const shift = (s: number, t: number) => (table === "T2" ? 0.1 * sin(2 * PI * s) * sin(2 * PI * t) : 0);
    const mesh = gridOf(nx, ny, (i, j) => [i / nx, j / ny].map((value) => value + shift(i / nx, j / ny)));
    const u = solveFor("sin(pi*x)*sin(pi*y) + 2", {
      mesh,
      diffusion: 1,
      scheme: fve({ flux: "centre", load: "nodal" }),
    });
    const points = pointsOf(mesh);
    if (table <= "T2")
      return [
        Math.SQRT2 * rootMeanSquare(points.map(([x, y], node) => u.values[node] - sin(PI * x) * sin(PI * y) - 2)),
      ];
    const centred = recoverGradient(u, { method: "average" });
    const errors = points.flatMap(([x, y], node) => {
      if (x % 1 === 0 || y % 1 === 0) return [];
      const forward = [nx * (u.values[node + 1] - u.values[node]), ny * (u.values[node + nx + 1] - u.values[node])];
      const [dx, dy] = table === "T3" ? forward : centred.at([x, y]);
      return [[dx - PI * cos(PI * x) * sin(PI * y), dy - PI * sin(PI * x) * cos(PI * y)]];
    });
    return [0, 1].map((axis) => rootMeanSquare(errors.map((error) => error[axis])));
  },
}));
