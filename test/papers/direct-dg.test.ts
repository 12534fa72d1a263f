// The columns of predicted errors evaluate the paper's own formulas, whose constants the tables of leading terms hold.
import { dg, type DgOptions, evolve, fourierSymbol, interval, superconvergentPoints } from "covolume";
import { expect, test } from "vitest";
import { cached, reproduce } from "../support/papers.js";

const { PI, sin, exp } = Math;

const optionsOf = (flux: DgOptions["flux"], degree: number, beta0: number, beta1: number): DgOptions =>
  flux === "ip" ? { degree, penalty: beta0 } : { degree, flux, beta0, beta1 };

/** The largest error at each Lobatto point. */
const errorsOf = cached((flux: DgOptions["flux"], degree: number, beta0: number, beta1: number, cells: number) => {
  const u = evolve({
    mesh: interval({ x: [0, 2 * PI], cells }),
    periodic: ["x"],
    diffusion: 1,
    initial: "sin(x)",
    scheme: dg(optionsOf(flux, degree, beta0, beta1)),
    time: { end: 1, stepper: "ssp-rk3", step: (degree === 2 ? 0.01 : 0.002) * ((2 * PI) / cells) ** 2 },
  });
  const { points, values } = superconvergentPoints(u);
  const errors = values.map((value, k) => Math.abs(value - exp(-1) * sin(points[k])));
  return Array.from({ length: degree + 1 }, (_, place) =>
    Math.max(...errors.filter((_error, k) => k % (degree + 1) === place)),
  );
});

/** With the net beta0 of degrees 2 and 3. Each has three tables. */
const SCHEMES = [
  ["ddg", 1, 12],
  ["ddgic", 3, 12],
  ["symmetric-ddg", 2, 24],
  ["nonsymmetric-ddg", 2, 24],
  ["ip", 3, 12],
] as const;

reproduce("direct-dg", (table) => {
  const number = parseInt(table.slice(1)) + Number(table.endsWith("k3"));
  if (number === 1)
    return {
      keys: 1,
      compute: (degree: number) =>
        [0, 1, 2, 3]
          .map((k) => 2 * fourierSymbol(dg({ degree })).nodes[k] - 1)
          .map((z) => (Number.isNaN(z) ? undefined : z)),
    };
  const [flux, ...betas] = SCHEMES[Math.floor((number - 2) / 3)];
  const kind = (number - 2) % 3;
  if (kind > 0)
    return {
      keys: 2,
      isCoarse: (_: number, cells: number) => cells <= 20,
      leftOut: { columns: /^pred_/, reason: "the errors that the paper predicts from its Fourier analysis." },
      compute: (beta1: number, cells: number) => [
        ...errorsOf(flux, kind + 1, betas[kind - 1], beta1, cells),
        ...new Array(kind + 2),
      ],
    };
  return {
    keys: 6,
    isCoarse: (degree: number) => degree === 2,
    compute(degree: number, beta0: number, beta1: number, point: string, order: number) {
      // With more cells of degree 3 the errors are 1e-11, of which a percent is rounding.
      const cells = degree === 2 ? 120 : 50;
      return [
        (errorsOf(flux, degree, beta0, beta1, cells)[Number(point !== "end")] * Math.E) / ((2 * PI) / cells) ** order,
      ];
    },
  };
});

const growthOf = (options: DgOptions) => {
  const symbol = fourierSymbol(dg(options));
  return Math.max(...Array.from({ length: 33 }, (_, k) => symbol.eigenvalues((PI * k) / 32)[0][0]));
};

test.each([
  ["ddgic", 2, 1 / 8, 1.5],
  ["ddgic", 2, 1 / 12, 2],
  ["ddgic", 3, 1 / 8, 1.5],
  ["ddgic", 3, 1 / 24, 3.5],
  ["symmetric-ddg", 2, 1 / 8, 1],
  ["symmetric-ddg", 2, 1 / 12, 4 / 3],
  ["symmetric-ddg", 3, 1 / 8, 2.25],
  ["symmetric-ddg", 3, 1 / 24, 2.25],
  ["ip", 2, 0, 3],
  ["ip", 3, 0, 6],
] as const)("the symbol of %s, degree %d, beta1 %f, is stable from beta0 = %f", (flux, degree, beta1, least) => {
  expect(growthOf(optionsOf(flux, degree, 1.01 * least, beta1))).toBeLessThan(1e-9);
  expect(growthOf(optionsOf(flux, degree, 0.99 * least, beta1))).toBeGreaterThan(1e-6);
});

test.each(["ldg", "md-ldg", "ip", "ddg", "ddgic", "symmetric-ddg", "nonsymmetric-ddg"] as const)(
  "the defaults of %s are stable at every degree",
  (flux) => {
    for (let degree = 1; degree <= 8; degree++)
      expect(growthOf({ degree, flux }), `degree ${degree}`).toBeLessThan(1e-8);
  },
);

test.each(SCHEMES)("the blocks of %s keep constants, and are mirror images", (flux) => {
  const [before, own, after] = fourierSymbol(dg(optionsOf(flux, 3, 12, 1 / 8))).blocks;
  own.forEach((row, i) => {
    expect([...before[i], ...row, ...after[i]].reduce((sum, entry) => sum + entry)).toBeCloseTo(0, 10);
    row.forEach((entry, j) => {
      expect(entry).toBeCloseTo(own[3 - i][3 - j], 10);
      expect(before[i][j]).toBeCloseTo(after[3 - i][3 - j], 10);
    });
  });
});
