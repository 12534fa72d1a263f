// The norms are those that give the printed figures: sums over the cells, where the text has maxima. In the periodic
// example the printed N is twice the number of cells.
import {
  cellAverages,
  evolve,
  rectangle,
  spectralVolume,
  type SpectralVolumeOptions,
  superconvergentPoints,
} from "covolume";
import { expect, test } from "vitest";
import { criticalPoints, gaussPoints, radauPoints } from "../../src/quadrature/gauss.js";
import { expectAllRelative } from "../support/checks.js";
import { gaussSamples, gridSamples } from "../support/internals.js";
import { reproduce } from "../support/papers.js";

const { PI, sqrt } = Math;
const PERIODIC = {
  text: "sin(x + y - 2*t)",
  value: (s: number) => Math.sin(s - 2),
  slope: (s: number) => Math.cos(s - 2),
};
const INFLOW = {
  text: "exp(x + y - 2*t)",
  value: (s: number) => Math.exp(s - 2),
  slope: (s: number) => Math.exp(s - 2),
};

function errorsOf(isPeriodic: boolean, cells: number, options: SpectralVolumeOptions & { degree: number }) {
  const { degree, points } = options;
  const exact = isPeriodic ? PERIODIC : INFLOW;
  const lines = Array.from({ length: cells + 1 }, (_, i) =>
    !isPeriodic ? i / cells : 2 * i <= cells ? (PI * i) / cells : PI * ((3 * i) / cells - 1),
  );
  // Short enough for the error in time not to show.
  const step = isPeriodic
    ? [0, 0.1, 0.04, 0.01][degree] * lines[1]
    : ([0, 0.05, 0.01, 0.002][degree] * lines[1]) / (cells > (degree === 3 ? 6 : 8) ? 3 : 1);
  const u = evolve({
    mesh: rectangle({ x: lines, y: lines }),
    velocity: [1, 1],
    scheme: spectralVolume(options),
    ...(isPeriodic ? { periodic: ["x", "y"] } : { boundary: { "*": { value: exact.text } } }),
    initial: exact.text,
    time: { end: 1, step },
  });
  const size = (errors: number[]) => sqrt(errors.reduce((sum, error) => sum + error ** 2, 0)) / cells;
  const errorOf = ({ point: [x, y], value }: { point: number[]; value: number }) => value - exact.value(x + y);
  const accurate = gaussSamples(u, 2 * degree + 7);
  const means = cellAverages(u);
  const wanted = new Float64Array(cells ** 2);
  const areas = new Float64Array(cells ** 2);
  for (const { cell, weight } of accurate) areas[cell] += weight;
  for (const { cell, weight, point } of accurate)
    wanted[cell] += (weight * exact.value(point[0] + point[1])) / areas[cell];
  const special = superconvergentPoints(u);
  const across = criticalPoints([...(points === "radau" ? radauPoints(degree) : gaussPoints(degree)), 1]);
  const norm = (samples: typeof accurate) =>
    sqrt(samples.reduce((sum, each) => sum + each.weight * errorOf(each) ** 2, 0));
  return {
    trueNorm: norm(accurate),
    printed: [
      norm(gaussSamples(u, 4 * degree - 1)),
      size(Array.from(means, (mean, cell) => mean - wanted[cell])),
      size(
        Array.from(special.values, (value, k) =>
          errorOf({ value, point: [...special.points.subarray(2 * k, 2 * k + 2)] }),
        ),
      ),
      size(gridSamples(u, [[1], [1]]).map(errorOf)),
      size(
        [0, 1].flatMap((axis) =>
          gridSamples(
            u,
            [0, 1].map((along) => (along === axis ? across : gaussPoints(2 * degree))),
          ).map(({ point: [x, y], gradient }) => gradient[axis] - exact.slope(x + y)),
        ),
      ),
    ],
  };
}

/** For each degree, the start and the inflow: an interpolant or a projection, and the number of corrections. */
const DATA: Record<string, string[]> = {
  "T7.1": ["I0", "I0", "I1"],
  "T7.2a": ["P0", "", "I2"],
  "T7.2b": ["", "P2", ""],
  "T7.3": ["I0 I0", "I0 I0", "I0 I1"],
  "T7.4": ["I0 P0", "P0 P1", "I2 P3"],
};

reproduce("spectral-volume", (table) => ({
  keys: 2,
  isCoarse: (degree: number, count: number) => count <= (table < "T7.3" ? 32 : degree === 3 ? 6 : 8),
  compute(degree: number, count: number) {
    const [start, inflow = start] = DATA[table][degree - 1].split(" ");
    const kindOf = (data: string) => (data[0] === "I" ? "interpolant" : "projection");
    return errorsOf(table < "T7.3", table < "T7.3" ? count / 2 : count, {
      degree,
      points: table === "T7.1" || table === "T7.3" ? "gauss" : "radau",
      start: kindOf(start),
      inflow: kindOf(inflow),
      startCorrections: Number(start[1]),
      inflowCorrections: Number(inflow[1]),
    }).printed;
  },
}));

test.each([
  ["gauss", 2, [8.633e-3, 1.147e-4, 6.876e-5]],
  ["gauss", 3, [3.166e-4, 3.221e-7, 2.024e-7]],
  ["radau", 2, [5.426e-3, 1.045e-5, 7.12e-6]],
  ["radau", 3, [1.961e-4, 1.828e-8, 1.372e-8]],
] as const)("the default start of %s points, degree %d, has all corrections", (points, degree, expected) => {
  const { trueNorm, printed } = errorsOf(true, 16, { degree, points });
  expectAllRelative([trueNorm, printed[1], printed[3]], [...expected]);
});

test.each([
  ["gauss", [0.348, 0.181, 0.113, 0.078]],
  ["radau", [0.232, 0.117, 0.072, 0.05]],
] as const)("a step above the limit of RK4 for %s points is refused with that limit", (points, limits) => {
  const found = limits.map((_, index) => {
    try {
      evolve({
        mesh: rectangle({ x: [0, 16], y: [0, 16], cells: 16 }),
        velocity: [1, 1],
        periodic: ["x", "y"],
        scheme: spectralVolume({ degree: index + 1, points }),
        time: { end: 100, step: 0.5 },
      });
    } catch (error) {
      expect(error).toMatchObject({ code: "unstable" });
      return Number(/here, (0\.\d+)/.exec((error as Error).message)?.[1]);
    }
    return NaN;
  });
  expectAllRelative(found, [...limits], 0.03);
});
