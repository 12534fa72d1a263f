import { fve, recoverGradient, rectangle, solve } from "covolume";
import { expect, test } from "vitest";
import { expectRelative, largestDifference } from "../support/checks.js";
import { pointsOf } from "../support/meshes.js";
import { cached, reproduce, rootMeanSquare } from "../support/papers.js";
import { EXACT, exactAt, SOURCE } from "../support/semilinear.js";

const boundary = { "*": { value: 0 } };
const solved = cached((cells: number) =>
  solve({
    mesh: rectangle({ cells }),
    scheme: fve({ mass: "interpolated", quadrature: 7 }),
    diffusion: 1,
    reaction: "u^2",
    source: SOURCE,
    boundary,
  }),
);
const gradientError = (point: number[], gradient: number[]) =>
  Math.hypot(...gradient.map((value, axis) => value - exactAt(point)[1 + axis]));

reproduce("semilinear", (table) => ({
  keys: 1,
  compute(cells: number) {
    const u = solved(cells);
    if (table === "T2")
      return [
        rootMeanSquare(
          recoverGradient(u)
            .samples()
            .map(({ point, gradient }) => gradientError(point, gradient)),
        ),
      ];
    const inner = pointsOf(u.mesh).flatMap((point, node) =>
      point.some((value) => value % 1 === 0) ? [] : [[u.values[node], exactAt(point)[0]]],
    );
    return [
      rootMeanSquare(inner.map(([value, exact]) => value - exact)) / cells,
      rootMeanSquare(inner.map(([value, exact]) => value / exact - 1)),
    ];
  },
}));

test.each([
  [4, 1.625e-2],
  [8, 4.2907e-3],
  [16, 1.1103e-3],
])("the biquadratic recovery on %d cells a side has the recomputed error", (cells, error) => {
  expectRelative(recoverGradient(solved(cells), { method: "biquadratic" }).error(EXACT).max, error, 1e-3);
});

test("a term in u may be written as a reaction or in the source, also if it is not 0 at u = 0", () => {
  const problem = { mesh: rectangle({ cells: 6 }), scheme: fve({ mass: "interpolated" }), diffusion: 1, boundary };
  const [first, second] = [{ reaction: "u^2", source: "40*exp(x)" }, { source: "40*exp(x) - u^3" }].map(
    (terms) => solve({ ...problem, ...terms }).values,
  );
  expect(largestDifference(first, second)).toBeLessThan(1e-12);
  expect(solve({ ...problem, source: "1 - exp(u)" }).error(0).max).toBeLessThan(1e-15);
});
