// The data of spectral volumes: interpolants, and the corrections that bring out superconvergence (Cao, Zhang and Zou,
// "Analysis of arbitrary high order spectral volume method for hyperbolic conservation laws over rectangular meshes"). A
// function is known by a polynomial of high degree on each cell, so every step is a fixed matrix on its samples.
import { add, apply, dot, type Expression, multiply, select, subtract } from "../../expression/graph.js";
import { solveDense } from "../../linalg/dense.js";
import { gaussRule, legendreValues, lobattoPoints } from "../../quadrature/gauss.js";
import { lagrangePolynomials } from "../../space/elements/lagrange.js";
import type { Vector } from "../../space/space.js";

export interface Approximation {
  /** The projection has the moments below the degree, and the value at the downstream end. */
  readonly kind: "interpolant" | "projection";
  readonly corrections: number;
}

type Matrix = number[][];

/** Legendre coefficients on [-1, 1]. */
type Series = number[];

const valueOf = (series: Series, share: number): number =>
  dot(series, legendreValues(series.length - 1, 2 * share - 1)) as number;
const less = (a: Series, b: Series): Series => a.map((value, k) => value - (b[k] ?? 0));
const derivative = (series: Series): Series =>
  series.map(
    (_, k) => (2 * k + 1) * series.reduce((sum, value, j) => (j > k && (j - k) % 2 === 1 ? sum + value : sum), 0),
  );

/** From -1. */
function integral(series: Series): Series {
  const share = (k: number): number => (series[k] ?? 0) / (2 * k + 1);
  return [...series, 0].map((_, k) => (k === 0 ? series[0] : share(k - 1)) - share(k + 1));
}

/** Matrices from values at points of a line to those at the element's nodes, or back at the points. */
export interface LineData {
  /** The interpolation points, just inside the cell, and the samples of the polynomial of high degree. */
  readonly points: number[];
  readonly samples: number[];
  readonly direct: Matrix;
  readonly atPoints: Matrix;
  readonly atNodes: Matrix;
  readonly plain: Matrix;
  readonly correction: Matrix;
  readonly isDirect: boolean;
}

/** `points` are those of the interpolant for a flow to the right; `sign` mirrors everything. */
export function lineData(points: number[], sign: number, { kind, corrections }: Approximation): LineData {
  const degree = points.length - 1;
  const rule = gaussRule(Math.max(19, 2 * degree + 13));
  const nodes = degree === 0 ? [0.5] : lobattoPoints(degree);
  const place = (share: number): number => (sign > 0 ? share : 1 - share);
  const vandermonde = points.map((share) => legendreValues(degree, 2 * share - 1));
  const approximate = (series: Series): Series =>
    kind === "interpolant"
      ? Array.from(
          solveDense(
            vandermonde,
            points.map((share) => valueOf(series, share)),
          ),
        )
      : [...series.slice(0, degree), series.slice(degree).reduce((sum, value) => sum + value, 0)];
  const correct = (series: Series): Series => {
    let total = points.map(() => 0);
    let differentiated = series;
    for (let order = 1; order <= corrections; order++) {
      differentiated = derivative(differentiated);
      let term = less(differentiated, approximate(differentiated));
      for (let step = 0; step < order; step++) term = approximate(integral(term));
      total = total.map((value, k) => value + term[k]);
    }
    return total;
  };
  const fits = rule.map(({ point: [x], weight }) =>
    legendreValues(rule.length - 1, 2 * x - 1).map((value, k) => (2 * k + 1) * weight * value),
  );
  const matrixOf = (change: (series: Series) => Series, at: number[]): Matrix => {
    const changed = fits.map(change);
    return at.map((share) => changed.map((series) => valueOf(series, share)));
  };
  const own = nodes.map(place);
  return {
    points: points.map((share) => place(Math.min(1 - 1e-14, Math.max(1e-14, share)))),
    samples: rule.map(({ point: [x] }) => place(x)),
    direct: own.map((share) =>
      degree === 0 ? [1] : lagrangePolynomials(points, [share], 0).map(({ value }) => value as number),
    ),
    atPoints: matrixOf((series) => series, points),
    atNodes: matrixOf((series) => series, own),
    plain: matrixOf(approximate, own),
    correction: matrixOf(correct, own),
    isDirect: kind === "interpolant" && corrections === 0,
  };
}

/** One matrix along each axis, on values that have x running fastest. */
function along(matrices: Matrix[], values: Vector): Expression[] {
  const [across, upwards = [[1]]] = matrices;
  const rows = upwards[0].map((_, j) =>
    across.map((row) => dot(row, values.slice(j * row.length, (j + 1) * row.length))),
  );
  return upwards.flatMap((row) =>
    across.map((_, i) =>
      dot(
        row,
        rows.map((line) => line[i]),
      ),
    ),
  );
}

/** A polynomial that misses the function by more than this share of its range does not stand for it. */
const ROUGH = 0.01;

/** The nodal values of a function of reference points. Where it is rough, they are those of its plain interpolant. */
export function approximated(lines: LineData[], at: (point: number[]) => Expression): Expression[] {
  const on = (name: "points" | "samples"): Expression[] =>
    (lines[1]?.[name].map((y) => [y]) ?? [[]]).flatMap((rest) => lines[0][name].map((x) => at([x, ...rest])));
  const of = (pick: (line: LineData, axis: number) => Matrix, values: Vector): Expression[] =>
    along(lines.map(pick), values);
  const exact = on("points");
  const direct = of((line) => line.direct, exact);
  if (lines[0].isDirect) return direct;
  const samples = on("samples");
  const corrections = lines.map((_, own) =>
    of((line, axis) => (axis === own ? line.correction : line.atNodes), samples),
  );
  const extreme = (name: "min" | "max", values: Vector): Expression => values.reduce((a, b) => apply(name, a, b));
  const miss = extreme(
    "max",
    of((line) => line.atPoints, samples).map((value, k) => apply("abs", subtract(value, exact[k]))),
  );
  const isSmooth = apply(
    "lessOrEqual",
    miss,
    multiply(ROUGH, subtract(extreme("max", samples), extreme("min", samples))),
  );
  return of((line) => line.plain, samples).map((value, node) =>
    select(isSmooth, subtract(value, add(...corrections.map((each) => each[node]))), direct[node]),
  );
}
