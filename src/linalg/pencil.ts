// Some eigenvalues of K x = value M x, for a symmetric K and a positive semidefinite M. Lanczos' method finds them, and the
// inertia of K - value M proves that none is missing (Grimes, Lewis and Simon, "A shifted block Lanczos algorithm for solving
// sparse symmetric generalized eigenproblems").
import { type Doubles, type Scope, withScope } from "../../bindings/blocks.js";
import { type Csr, measureAsymmetry, widenPattern } from "../../bindings/generated/kernels.js";
import { CovolumeError } from "../errors/error.js";
import type { Inverse } from "./factor.js";
import { countNegative } from "./inertia.js";
import { Lanczos } from "./lanczos.js";
import { factorSparse, type OnFraction } from "./multifrontal.js";
import type { Coordinates } from "./ordering.js";
import { allocateMatrix, countEntries, diagonalOf, oneNorm, trimMatrix } from "./storage.js";
import { analyzePattern, type Symbolic } from "./symbolic.js";

export interface Wanted {
  readonly count: number;
  readonly near?: number;
  /** Whether K is a saddle point, whose multipliers have no mass and whose eigenvalues are not negative. */
  readonly isMixed?: boolean;
  readonly coordinates?: Coordinates;
  readonly onFraction?: OnFraction;
}

export interface Eigenpair {
  readonly value: number;
  readonly vector: Float64Array;
  /** How far rounding the entries of K could move the value. A value within that of 0 is 0. */
  readonly noise: number;
  /** |K x - value M x|, relative to its terms. */
  readonly residual: number;
}

/** The pattern must be symmetric. Differences are measured against the largest entries of their rows. */
export function isSymmetric(matrix: Csr): boolean {
  return withScope((scope) => {
    const largest = scope.doubles(matrix.size);
    const cursor = scope.rawInts(matrix.size);
    const [starts, values, sizes] = [matrix.rowStart, matrix.values, largest].map(({ view }) => view);
    for (let row = 0; row < matrix.size; row++)
      for (let entry = starts[row]; entry < starts[row + 1]; entry++)
        sizes[row] = Math.max(sizes[row], Math.abs(values[entry]));
    const asymmetry = measureAsymmetry(matrix, largest, cursor);
    return asymmetry >= 0 && asymmetry <= 1e-10;
  });
}

class Pencil {
  /** The size of a typical eigenvalue. */
  readonly scale: number;
  readonly diagonals: Float64Array[];
  readonly #shifted: Csr;
  readonly #symbolic: Symbolic;

  constructor(
    private readonly scope: Scope,
    private readonly stiffness: Csr,
    private readonly mass: Csr,
    coordinates: Coordinates | undefined,
  ) {
    this.diagonals = [stiffness, mass].map((matrix) => diagonalOf(scope, matrix).copy());
    const [ofStiffness, ofMass] = this.diagonals.map(oneNorm);
    this.scale = ofStiffness / ofMass || 1;
    this.#shifted = allocateMatrix(scope, mass.size, countEntries(stiffness) + countEntries(mass));
    this.#symbolic = analyzePattern(scope, trimMatrix(this.#at(0)), coordinates);
  }

  /** K - shift M */
  #at(shift: number): Csr {
    const { mass } = this;
    const shifted = this.#shifted;
    widenPattern(this.stiffness, mass, shifted);
    const [starts, columns, values] = [mass.rowStart, mass.columns, mass.values].map(({ view }) => view);
    const [wideStarts, wideColumns, sums] = [shifted.rowStart, shifted.columns, shifted.values].map(({ view }) => view);
    for (let row = 0; row < mass.size; row++) {
      for (let entry = starts[row], place = wideStarts[row]; entry < starts[row + 1]; entry++) {
        while (wideColumns[place] < columns[entry]) place++;
        sums[place] -= shift * values[entry];
      }
    }
    return shifted;
  }

  /** The inverse at the first shift that has one: just below 0 or `near`, and then ever further down. */
  invert({ near, isMixed }: Wanted): Inverse {
    const kind = near === undefined && !isMixed ? "cholesky" : "lu";
    const least = (isMixed ? 1e-3 : 1e-11) * this.scale + 1e-9 * Math.abs(near ?? 0);
    for (let distance = least; distance < 1e24 * least; distance *= 8) {
      const attempt = this.scope.child();
      try {
        return factorSparse(attempt, this.#at((near ?? 0) - distance), this.#symbolic, kind);
      } catch (error) {
        attempt.release();
        if (!(error instanceof CovolumeError && ["singular", "not-positive-definite"].includes(error.code)))
          throw error;
      }
    }
    throw new CovolumeError(
      "singular",
      "Where there is no mass, the stiffness is not positive. Give those unknowns a mass.",
    );
  }

  countBelow(shift: number): number {
    const [stiffness, mass] = this.diagonals;
    const scale = stiffness.map((entry, row) => 1 / Math.sqrt(Math.abs(entry) + Math.abs(shift) * mass[row] || 1));
    return countNegative(this.#at(shift), this.#symbolic, scale);
  }

  /** With the Rayleigh quotient of a vector of unit mass. Its largest entry is made positive. */
  pairOf(found: Doubles): Eigenpair {
    const vector = found.copy();
    const [stiff, heavy] = [this.stiffness, this.mass].map((matrix) => {
      const [starts, columns, values] = [matrix.rowStart, matrix.columns, matrix.values].map(({ view }) => view);
      const product = new Float64Array(matrix.size);
      const terms = new Float64Array(matrix.size);
      for (let row = 0; row < matrix.size; row++) {
        for (let entry = starts[row]; entry < starts[row + 1]; entry++) {
          product[row] += values[entry] * vector[columns[entry]];
          terms[row] += Math.abs(values[entry] * vector[columns[entry]]);
        }
      }
      return { product, terms };
    });
    const sumOf = (term: (row: number) => number): number => vector.reduce((sum, _, row) => sum + term(row), 0);
    const value = sumOf((row) => vector[row] * stiff.product[row]);
    const noise =
      4 *
      Number.EPSILON *
      sumOf((row) => Math.abs(vector[row]) * stiff.terms[row] + 1e-6 * this.scale * vector[row] * heavy.product[row]);
    const misfit = sumOf((row) => Math.abs(stiff.product[row] - value * heavy.product[row]));
    const terms = sumOf((row) => stiff.terms[row] + (Math.abs(value) || this.scale) * heavy.terms[row]);
    const sign = Math.sign(vector.reduce((most, entry) => (Math.abs(entry) > Math.abs(most) ? entry : most), 0));
    return {
      value: Math.abs(value) <= noise ? 0 : value,
      vector: vector.map((entry) => sign * entry),
      noise,
      residual: misfit / terms,
    };
  }
}

const tooMany = (count: number, most: number): CovolumeError =>
  new CovolumeError(
    "invalid-input",
    `count is ${count}, but there are only ${most} modes, one for each free unknown that has mass.`,
  );

/** Ascending. Both patterns must be symmetric. `steps` counts those of Lanczos' method. */
export function eigenpairs(stiffness: Csr, mass: Csr, wanted: Wanted): { pairs: Eigenpair[]; steps: number } {
  const { count, near, isMixed } = wanted;
  return withScope((scope) => {
    const most = diagonalOf(scope, mass).view.filter((entry) => entry > 0).length;
    if (count > most) throw tooMany(count, most);
    const pencil = new Pencil(scope, stiffness, mass, wanted.coordinates);
    const pairs: Eigenpair[] = [];
    let steps = 0;
    const lanczos = new Lanczos(scope, mass, pencil.invert(wanted), () =>
      wanted.onFraction?.(++steps / (steps + 2 * count + 10)),
    );
    const distanceOf = ({ value }: Eigenpair): number => (near === undefined ? value : Math.abs(value - near));
    const search = (more: number): boolean => {
      const hasFound = lanczos.search(more);
      pairs.push(...lanczos.found.slice(pairs.length).map((vector) => pencil.pairOf(vector)));
      pairs.sort((a, b) => distanceOf(a) - distanceOf(b));
      return hasFound;
    };
    const countWithin = (reach: number): number => {
      if (near !== undefined) return reach > 0 ? pencil.countBelow(near + reach) - pencil.countBelow(near - reach) : 0;
      return pencil.countBelow(reach) - (isMixed ? pencil.countBelow(-Math.max(Math.abs(reach), pencil.scale)) : 0);
    };
    while (pairs.length < count) if (!search(count - pairs.length)) throw tooMany(count, pairs.length);

    // The count is taken just short of the last eigenvalue, so that it does not matter how often that is repeated.
    for (let slack = 1; slack <= 1e4;) {
      const last = pairs[count - 1];
      const margin = slack * (1e-6 * Math.abs(last.value) + 30 * last.noise);
      let reach = distanceOf(last) - margin;
      for (const pair of pairs.toReversed())
        if (Math.abs(distanceOf(pair) - reach) < margin / 2) reach = distanceOf(pair) - margin;
      const total = countWithin(reach);
      const missing = (): number => total - pairs.filter((pair) => distanceOf(pair) < reach).length;
      const atFirst = missing();
      for (let before = Infinity; missing() > 0 && missing() < before && atFirst - missing() < count;) {
        before = missing();
        search(Math.min(before, count));
      }
      if (missing() === 0 && pairs.slice(0, count).every(({ residual }) => residual < 1e-6))
        return { pairs: pairs.slice(0, count).sort((a, b) => a.value - b.value), steps };
      if (!(missing() < atFirst)) slack *= 10;
    }
    throw new CovolumeError(
      "not-converged",
      "Rounding leaves the eigenvalues or their count in doubt. Use fewer unknowns, or a smaller contrast.",
    );
  });
}
