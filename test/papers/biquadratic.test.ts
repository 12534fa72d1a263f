// The printed errors are two to five times those of the scheme with accurate integrals; their orders agree.
import { fve } from "covolume";
import { latticeOf } from "../../src/space/elements/lagrange.js";
import { QUADRILATERAL } from "../../src/mesh/shapes.js";
import type { NodalField } from "../../src/space/field.js";
import { lessInterpolant, solveFor } from "../support/internals.js";
import { gridOf } from "../support/meshes.js";
import { reproduce } from "../support/papers.js";

const { sin, PI } = Math;
const lattice = latticeOf(QUADRILATERAL, 2);
const neighbours = lattice.flatMap(([i, j], a) =>
  lattice.flatMap(([k, l], b) => (a < b && Math.abs(i - k) + Math.abs(j - l) === 1 ? [[a, b]] : [])),
);

reproduce("biquadratic", (table) => ({
  keys: 1,
  isCoarse: (cells: number) => cells <= 16,
  compute(cells: number) {
    const wave = (i: number, j: number) =>
      table === "T2" ? (sin((2 * PI * i) / cells) * sin((2 * PI * j) / cells)) / 20 : 0;
    const mesh = gridOf(cells, cells, (i, j) => [(PI * i) / cells, PI * (j / cells + wave(i, j))]);
    const u = solveFor("sin(x)*sin(y)", {
      mesh,
      diffusion: "(x + 1)^2 + y^2",
      scheme: fve({ dualPoints: [-0.5, 0.5], quadrature: 7 }),
    });
    const error = lessInterpolant(u, ([x, y]) => sin(x) * sin(y)) as NodalField;
    let sum = 0;
    for (let cell = 0; cell < mesh.cellCount; cell++)
      for (const [a, b] of neighbours) sum += (error.valuesOf(cell)[a] - error.valuesOf(cell)[b]) ** 2;
    return [Math.sqrt(sum), u.error("sin(x)*sin(y)").max];
  },
}));
