// An RK4 step of advection at degree 3, against the same line operators in plain JavaScript.
import { evolve, fourierSymbol, rectangle, spectralVolume } from "covolume";
import { productRate } from "./kernels/limits.js";
import { median, printTable } from "./tables.js";

const SCHEME = spectralVolume({ degree: 3, startCorrections: 0 });
const STEPS = 30;

/** For each of 16 values and 2 axes, 5 products and sums; then the update. Four stages. */
const FLOPS_PER_CELL = 4 * 16 * (2 * 10 + 2);

/** target = base + size A source. A cell takes its own values by `own`, and the last of the cell upstream by `inflow`. */
function plainStage(
  side: number,
  own: Float64Array,
  inflow: Float64Array,
  base: Float64Array,
  size: number,
  source: Float64Array,
  target: Float64Array,
): void {
  const [a0, a1, a2, a3, b0, b1, b2, b3, c0, c1, c2, c3, d0, d1, d2, d3] = own.map((entry) => size * entry);
  const [a4, b4, c4, d4] = inflow.map((entry) => size * entry);
  for (let j = 0; j < side; j++) {
    for (let i = 0; i < side; i++) {
      const cell = 16 * (j * side + i);
      const left = (i > 0 ? cell - 16 : cell + 16 * (side - 1)) + 3;
      const below = (j > 0 ? cell - 16 * side : cell + 16 * side * (side - 1)) + 12;
      for (let row = 0; row < 16; row += 4) {
        const at = cell + row;
        const u0 = source[at];
        const u1 = source[at + 1];
        const u2 = source[at + 2];
        const u3 = source[at + 3];
        const u4 = source[left + row];
        target[at] = base[at] + a0 * u0 + a1 * u1 + a2 * u2 + a3 * u3 + a4 * u4;
        target[at + 1] = base[at + 1] + b0 * u0 + b1 * u1 + b2 * u2 + b3 * u3 + b4 * u4;
        target[at + 2] = base[at + 2] + c0 * u0 + c1 * u1 + c2 * u2 + c3 * u3 + c4 * u4;
        target[at + 3] = base[at + 3] + d0 * u0 + d1 * u1 + d2 * u2 + d3 * u3 + d4 * u4;
      }
      for (let column = 0; column < 4; column++) {
        const at = cell + column;
        const u0 = source[at];
        const u1 = source[at + 4];
        const u2 = source[at + 8];
        const u3 = source[at + 12];
        const u4 = source[below + column];
        target[at] += a0 * u0 + a1 * u1 + a2 * u2 + a3 * u3 + a4 * u4;
        target[at + 4] += b0 * u0 + b1 * u1 + b2 * u2 + b3 * u3 + b4 * u4;
        target[at + 8] += c0 * u0 + c1 * u1 + c2 * u2 + c3 * u3 + c4 * u4;
        target[at + 12] += d0 * u0 + d1 * u1 + d2 * u2 + d3 * u3 + d4 * u4;
      }
    }
  }
}

/** The milliseconds of our step and of the plain one, taken in turns. */
function timesOf(side: number): number[] {
  const {
    nodes,
    blocks: [before, middle],
  } = fourierSymbol(SCHEME, { velocity: 1 });
  const own = Float64Array.from(middle.flat());
  const inflow = Float64Array.from(before, (row) => row[3]);
  const vectors = [0, 1, 2].map(() => new Float64Array(16 * side ** 2));
  vectors[0] = vectors[0].map((_, k) =>
    Math.sin(
      (2 * Math.PI * (((k >> 4) % side) + nodes[k & 3] + Math.floor((k >> 4) / side) + nodes[(k >> 2) & 3])) / side,
    ),
  );
  const ours: number[] = [];
  const plain: number[] = [];
  const courant = 0.05;
  let resumed = NaN;
  const u = evolve({
    mesh: rectangle({ cells: side }),
    periodic: ["x", "y"],
    velocity: [1, 1],
    initial: "sin(2*pi*(x + y))",
    scheme: SCHEME,
    time: { end: (STEPS * courant) / side, step: courant / side },
    onProgress({ fraction }) {
      if (fraction === 0) return;
      const start = performance.now();
      ours.push(start - resumed);
      for (let stage = 0; stage < 4; stage++)
        plainStage(
          side,
          own,
          inflow,
          vectors[0],
          courant / (4 - stage),
          vectors[stage === 0 ? 0 : 2 - (stage % 2)],
          vectors[1 + (stage % 2)],
        );
      vectors.reverse();
      plain.push((resumed = performance.now()) - start);
    },
  });
  if (!u.values.every((value, k) => Math.abs(value - vectors[0][k]) < 1e-6)) throw new Error("The two results differ.");
  return [ours, plain].map((times) => median(times.slice(5)));
}

export function benchLines(): void {
  const peak = productRate();
  printTable(
    [
      "RK4 step at degree 3, cells",
      "Milliseconds",
      "Plain JavaScript",
      "Speed-up",
      "Million unknowns a second",
      "Share of the product kernel's rate",
    ],
    [64, 128, 256].map((side) => {
      const [ours, plain] = timesOf(side);
      return [
        `${side} x ${side}`,
        ours,
        plain,
        plain / ours,
        (16e-3 * side ** 2) / ours,
        (1000 * FLOPS_PER_CELL * side ** 2) / ours / peak,
      ];
    }),
  );
}
