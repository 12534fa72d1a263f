// The integral of a function of one variable, as a piecewise polynomial over all of its useful range. The pieces are found
// with interval arithmetic, so no peak is missed, however narrow.
import { add, entry, type Expression, multiply, type Node, search, subtract } from "../expression/graph.js";
import { enclosure, type Range, Regularity } from "../expression/interval.js";
import { knotsOf } from "../expression/knots.js";
import { solveDense } from "../linalg/dense.js";

/** The shares of a piece at which the function is fitted: Chebyshev's points. */
const SHARES = Array.from({ length: 7 }, (_, k) => (1 - Math.cos((Math.PI * (k + 0.5)) / 7)) / 2);
const CHECKED_SHARES = [1e-9, 0.39, 1 - 1e-9];
const TOLERANCE = 1e-11;
/** For each of the first pieces. A function that needs more oscillates there, far from any use. */
const MOST_PIECES = 1000;

/** It starts at `from`. The coefficients are those of the function, in rising powers of the share of the piece. */
interface Piece {
  readonly from: number;
  readonly width: number;
  readonly coefficients: readonly number[];
}

const valueOf = (coefficients: readonly number[], share: number): number =>
  coefficients.reduceRight((sum, coefficient) => sum * share + coefficient, 0);

class Fitter {
  /** For each sample, the coefficients of its Lagrange polynomial. */
  readonly #lagrange = SHARES.map((_, own) =>
    solveDense(
      SHARES.map((share) => SHARES.map((_power, k) => share ** k)),
      SHARES.map((_share, k) => Number(k === own)),
    ),
  );

  constructor(private readonly rangeOn: (least: number, most: number) => Range) {}

  #at(place: number): number {
    const { least, regularity } = this.rangeOn(place, place);
    return regularity > Regularity.unknown ? least : NaN;
  }

  /** `scale` is the size below which values hardly count. Where the function has no value, it counts as 0. */
  #fit(from: number, to: number, scale: number): Piece & { isGood: boolean; size: number } {
    const width = to - from;
    const [fitted, checked] = [SHARES, CHECKED_SHARES].map((shares) =>
      shares.map((share) => this.#at(from + share * width)),
    );
    const all = [...fitted, ...checked];
    if (!all.every((value) => Math.abs(value) < 1e250))
      return { from, width, coefficients: [], isGood: all.every((value) => !(Math.abs(value) < 1e250)), size: 0 };
    // Differences from one sample keep a constant exact.
    const coefficients = SHARES.map((_, power) =>
      fitted.reduce(
        (sum, value, k) => sum + (value - fitted[0]) * this.#lagrange[k][power],
        power === 0 ? fitted[0] : 0,
      ),
    );
    const low = Math.min(...all);
    const high = Math.max(...all);
    const size = Math.max(high, -low, scale);
    const { least, most } = this.rangeOn(from + 1e-9 * width, to - 1e-9 * width);
    const slack = 2 * (high - low) + 1e-4 * size;
    const isMet = checked.every(
      (value, k) => Math.abs(valueOf(coefficients, CHECKED_SHARES[k]) - value) <= TOLERANCE * size,
    );
    return { from, width, coefficients, size, isGood: isMet && least >= low - slack && most <= high + slack };
  }

  /** Halves the widest pieces first. */
  cover(from: number, to: number): Piece[] {
    const done: Piece[] = [];
    const waiting = [[from, to]];
    let scale = 0;
    for (const [low, high] of waiting) {
      const piece = this.#fit(low, high, 1e-4 * scale);
      scale = Math.max(scale, Math.min(piece.size, (piece.size * piece.width) / (to - from)));
      const isFinest = high - low < 1e-13 * Math.max(Math.abs(from), Math.abs(to));
      if (piece.isGood || isFinest || waiting.length > MOST_PIECES) done.push(piece);
      else waiting.push([low, (low + high) / 2], [(low + high) / 2, high]);
    }
    return done.sort((one, other) => one.from - other.from);
  }
}

/** The integral of `integrand`, an expression of `variable` alone: from 0 if it is bounded there, and otherwise from 1. */
export function antiderivative(
  integrand: Expression,
  variable: Node & { kind: "variable" },
): (upper: Expression) => Expression {
  const enclose = enclosure([integrand], [variable]);
  const rangeOn = (least: number, most: number): Range => enclose([{ least, most }])(integrand);
  const sizes = Array.from({ length: 51 }, (_, k) => 8 ** (k - 15));
  const ends = [...new Set([0, ...sizes, ...sizes.map((size) => -size), ...knotsOf([integrand], variable.name)])].sort(
    (a, b) => a - b,
  );
  const fitter = new Fitter(rangeOn);
  const pieces = ends.slice(1).flatMap((end, index) => fitter.cover(ends[index], end));

  const starts = Float64Array.from(pieces, ({ from }) => from);
  const inverseWidths = Float64Array.from(pieces, ({ width }) => 1 / width);
  const powers = SHARES.map((_, k) =>
    Float64Array.from(pieces, ({ width, coefficients }) => (width * (coefficients[k] ?? 0)) / (k + 1)),
  );
  const integralOver = (piece: number): number => powers.reduce((sum, own) => sum + own[piece], 0);
  const nearZero = rangeOn(0, 1e-30);
  const anchor = starts.indexOf(Number.isFinite(nearZero.most - nearZero.least) ? 0 : 1);
  const totals = new Float64Array(pieces.length);
  for (let piece = anchor + 1; piece < pieces.length; piece++)
    totals[piece] = totals[piece - 1] + integralOver(piece - 1);
  for (let piece = anchor - 1; piece >= 0; piece--) totals[piece] = totals[piece + 1] - integralOver(piece);
  return (upper) => {
    const place = search(starts, upper);
    const share = multiply(subtract(upper, entry(starts, place)), entry(inverseWidths, place));
    return [totals, ...powers].reduceRight((sum: Expression, own) => add(multiply(sum, share), entry(own, place)), 0);
  };
}
