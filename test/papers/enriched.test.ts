import { enriched, type Field, interval, recoverFlux, solve } from "covolume";
import { describe } from "vitest";
import { gaussSamples } from "../support/internals.js";
import { cached, reproduce } from "../support/papers.js";

type Exact = (x: number) => number;

const atNodes = (field: Field, cells: number, exact: Exact) =>
  Math.max(...Array.from({ length: cells - 1 }, (_, k) => Math.abs(field.values[k + 1] - exact((k + 1) / cells))));

const clamped = { "*": { value: 0 } };

describe("Attanayake and Chou", () => {
  const alpha = 1 / Math.PI;
  /** The paper moves the interface by an amount that it does not state, and measures against the left branch there. */
  function errorsOf(cells: number, isMoved: boolean, layers: object[], [left, right, flux]: Exact[]) {
    const at = alpha - (isMoved ? 3.1e-4 / cells ** 2 : 0);
    const u = solve({
      mesh: interval({ cells }),
      scheme: enriched({ quadrature: 15 }),
      interfaces: [{ at }],
      layers,
      boundary: clamped,
    });
    const recovered = recoverFlux(u);
    return [
      atNodes(u, cells, (x) => (x < alpha ? left(x) : right(x))),
      Math.abs(u.at(at) - left(at)),
      atNodes(recovered, cells, flux),
      Math.abs(recovered.at(at) - flux(at)),
    ];
  }

  const powers = cached((m: number, cells: number, problem: number) => {
    const M = (m + 1) * (m + 2);
    const t = (-(alpha ** (m + 2)) / 100 + alpha ** (m + 2) - 1) / (M * (alpha - 1 - alpha / 100));
    const branches = [
      (x: number) => (t * x - x ** (m + 2) / M) / 100,
      (x: number) => t * (x - 1) + (1 - x ** (m + 2)) / M,
    ];
    const reaction = Number(problem === 2);
    const layers = [100, 1].map((diffusion, side) => ({
      diffusion,
      reaction,
      source: ({ x }: { x: number }) => x ** m + reaction * branches[side](x),
    }));
    return errorsOf(cells, problem > 0, layers, [...branches, (x) => x ** (m + 1) / (m + 1) - t]);
  });

  reproduce("enriched-linear", (table) => {
    const index = Number(table.slice(1)) - 1;
    if (index < 6)
      return {
        keys: 2,
        isCoarse: (_: number, cells: number) => cells <= 64,
        compute: (m: number, cells: number) => powers(m, cells, index >> 1).slice(2 * (index % 2), 2 * (index % 2) + 2),
      };
    const d = (alpha * Math.atan(alpha) - alpha) / (1 - alpha + alpha * Math.atan(alpha));
    const layers = ["x^2 + 1", "x^2"].map((diffusion) => ({ diffusion, source: "2*x" }));
    return {
      keys: 1,
      compute: (cells: number) =>
        errorsOf(cells, true, layers, [
          (x) => -x + (1 - d) * Math.atan(x),
          (x) => -x + d / x + 1 - d,
          (x) => x * x + d,
        ]),
    };
  });
});

describe("Attanayake, Chou and Deng", () => {
  /** u, by its powers of x - shift; the diffusion, half the velocity, the reaction, and where the layer ends. */
  type Layer = { terms: number[][]; shift?: number; D: number; delta: number; eta: number; end: number };
  const WALL: Layer[] = [
    { terms: [[1 / 30, 5]], D: 1, delta: 0, eta: 0, end: 1 / 9 },
    { terms: [[1 / 3, 6]], D: 3 / 2, delta: 81 / 4, eta: 10, end: 1 / 3 },
    { terms: [[1, 7]], D: 9 / 14, delta: 27 / 2, eta: 1, end: 2 / 3 },
    {
      terms: [
        [3, 7],
        [-3, 8],
      ],
      D: 63 / 22,
      delta: 459 / 22,
      eta: 0.1,
      end: 1,
    },
  ];
  const derivativeOf = ({ terms, shift = 0 }: Layer, order: number, x: number) =>
    terms.reduce(
      (sum, [factor, power]) =>
        sum + (power < order ? 0 : factor * [1, power, power * (power - 1)][order] * (x - shift) ** (power - order)),
      0,
    );

  function twoLayers(): Layer[] {
    // The flux is continuous at 1/3, and equals the jump there.
    const a = 1 / 3;
    const b = -2 / 3;
    const gap = (b ** 7 - a ** 7) / 7;
    const first = (a ** 8 / 5600 - b ** 8 / 56 + b * gap + a ** 7 / 7) / (100 + a - 100 * b);
    return [
      {
        terms: [
          [-1 / 5600, 8],
          [first, 1],
        ],
        D: 100,
        delta: 0,
        eta: 0,
        end: 1 / 3,
      },
      {
        terms: [
          [-1 / 56, 8],
          [100 * first + gap, 1],
        ],
        shift: 1,
        D: 1,
        delta: 0,
        eta: 0,
        end: 1,
      },
    ];
  }

  reproduce("enriched", (table) => ({
    keys: 1,
    isCoarse: (cells: number) => cells <= 32,
    compute(cells: number) {
      const index = Number(table.slice(1)) - 1;
      const problem = Math.floor(index / 3);
      const degree = (index % 3) + 1;
      const layers = [twoLayers(), [WALL[0], { ...WALL[1], eta: 0, end: 1 }], WALL.slice(1), WALL][problem];
      // The last six tables take four Gauss points, for the norms too.
      const quadrature = problem < 2 ? 17 : 7;
      const exactAt = (order: number, x: number) => derivativeOf(layers.find(({ end }) => x <= end) as Layer, order, x);
      const u = solve({
        mesh: interval({ cells }),
        scheme: enriched({ degree, quadrature }),
        interfaces: layers
          .slice(0, -1)
          .map(({ end }, k) => ({ at: end, resistance: k > 0 ? 0 : [1, 1 / 405, 0, 1 / 405][problem] })),
        layers: layers.map((layer) => ({
          diffusion: layer.D,
          velocity: 2 * layer.delta,
          reaction: layer.eta,
          source: ({ x }) =>
            -layer.D * derivativeOf(layer, 2, x) +
            2 * layer.delta * derivativeOf(layer, 1, x) +
            layer.eta * derivativeOf(layer, 0, x),
        })),
        boundary: problem === 0 ? clamped : { right: { value: exactAt(0, 1) } },
      });
      const samples = gaussSamples(u, quadrature);
      const norms = [0, 1].map((order) =>
        Math.sqrt(
          samples.reduce(
            (sum, { point: [x], weight, value, gradient }) =>
              sum + weight * ([value, gradient[0]][order] - exactAt(order, x)) ** 2,
            0,
          ),
        ),
      );
      return [...norms, atNodes(u, cells, (x) => exactAt(0, x))];
    },
  }));
});
