// The paper's interpolation for the linear trial space is inconsistent: it gives u^3 / 4 in place of u^3. Its tables
// were computed that way, so they are here too. Its norms are those of the 2 x 2 Gauss rule.
import { nonconformingFv, solve } from "covolume";
import { gaussSamples } from "../support/internals.js";
import { gridOf } from "../support/meshes.js";
import { cached, reproduce } from "../support/papers.js";
import { exactAt, SOURCE } from "../support/semilinear.js";

const errorsOf = cached((method: number, cells: number, theta: number) => {
  const [trial, test] = [
    method < 3 ? "linear" : "bilinear",
    (["rectangle", "overlapping", "galerkin"] as const)[method % 3],
  ] as const;
  const u = solve({
    mesh: gridOf(cells, cells, (i, j) => [(i + theta * (i % 2) * (-1) ** j) / cells, j / cells], theta === 1),
    scheme: nonconformingFv({ trial, test, mass: "interpolated", quadrature: 6 }),
    diffusion: 1,
    reaction: trial === "linear" ? "u^2/4" : "u^2",
    source: SOURCE,
    boundary: { "*": { value: 0 } },
  });
  let h1 = 0;
  let l2 = 0;
  let centres = 0;
  for (const { point, weight, value, gradient } of gaussSamples(u, 3)) {
    const [exact, dx, dy] = exactAt(point);
    h1 += weight * ((gradient[0] - dx) ** 2 + (gradient[1] - dy) ** 2);
    l2 += weight * (value - exact) ** 2;
  }
  for (const { point, gradient } of gaussSamples(u, 1)) {
    const [, dx, dy] = exactAt(point);
    centres += (Math.abs(gradient[0] - dx) + Math.abs(gradient[1] - dy)) / (Math.abs(dx) + Math.abs(dy));
  }
  return [Math.sqrt(h1 / 2) / 0.14700952, Math.sqrt(l2) / 0.03288714, centres / cells ** 2];
});

reproduce("nonconforming", (table) => ({
  keys: 1,
  isCoarse: (cells: number) => cells <= 8,
  ...(Number(table.slice(1)) % 6 === 4 && {
    leftOut: { columns: /^theta=1$/, reason: "theta = 1, where two vertices meet and the space has no nodal basis." },
  }),
  compute(cells: number) {
    const index = Number(table.slice(1)) - 1;
    const thetas = index % 6 < 4 ? [0, 1 / 4, 1 / 2, 3 / 4, 1] : [0, 1 / 32, 1 / 16, 1 / 8, 1 / 4];
    return thetas.map((theta) =>
      index % 6 === 3 && theta === 1 ? undefined : errorsOf(index % 6, cells, theta)[Math.floor(index / 6)],
    );
  },
}));
