// Lanczos' method for (K - shift M)^-1 M, in the inner product of M (Ericsson and Ruhe, "The spectral transformation Lanczos
// method"), with thick restarts (Wu and Simon, "Thick-restart Lanczos method for large symmetric eigenvalue problems").
import { type Doubles, type Scope, withScope } from "../../bindings/blocks.js";
import { combine, type Csr, dot, multiply } from "../../bindings/generated/kernels.js";
import { CovolumeError } from "../errors/error.js";
import { symmetricEigen } from "./dense.js";
import type { Inverse } from "./factor.js";
import { copyOf, diagonalOf } from "./storage.js";

const TOLERANCE = 1e-10;
const MOST_RESTARTS = 300;

/** Ritz values below this share of the largest have lost digits to it. They wait until that is deflated. */
const TRUSTED_SHARE = 1e-5;

export class Lanczos {
  /** The eigenvectors so far, orthonormal in the mass. Each search stays orthogonal to them. */
  readonly found: Doubles[] = [];
  /** The mass times the vector that was last orthonormalised. */
  readonly #weighted: Doubles;
  #seed = 2463534242;

  constructor(
    private readonly scope: Scope,
    private readonly mass: Csr,
    private readonly inverse: Inverse,
    private readonly onStep: () => void,
  ) {
    this.#weighted = scope.rawDoubles(mass.size);
  }

  #norm(vector: Doubles): number {
    return Math.sqrt(Math.max(0, multiply(this.mass, vector, this.#weighted, vector)));
  }

  /** Gives the vector's shares of the basis, and the norm of the rest, which is 0 if less than `least` of it is left. */
  #orthonormalise(vector: Doubles, basis: readonly Doubles[], least = 1e-14): { shares: number[]; rest: number } {
    const { size } = this.mass;
    const all = [...basis, ...this.found];
    const shares = all.map(() => 0);
    const whole = this.#norm(vector);
    let rest = whole;
    for (let before = Infinity; rest < 0.7 * before && rest > least * whole; rest = this.#norm(vector)) {
      before = rest;
      all.forEach((other, index) => {
        const share = dot(size, other, this.#weighted);
        combine(size, vector, 1, vector, -share, other);
        shares[index] += share;
      });
    }
    if (!(rest > least * whole)) return { shares, rest: 0 };
    for (const own of [vector, this.#weighted]) combine(size, own, 1 / rest, own, 0, own);
    return { shares, rest };
  }

  /** A new one each time: the last has no share of a repeated eigenvalue's other vectors. */
  #start(scope: Scope): Doubles {
    const vector = diagonalOf(scope, this.mass);
    const { view } = vector;
    for (let row = 0; row < view.length; row++) {
      this.#seed ^= this.#seed << 13;
      this.#seed ^= this.#seed >>> 17;
      this.#seed ^= this.#seed << 5;
      view[row] = view[row] > 0 ? this.#seed / 2 ** 31 / Math.sqrt(view[row]) : 0;
    }
    return vector;
  }

  #combination(scope: Scope, basis: readonly Doubles[], weights: Float64Array): Doubles {
    const sum = scope.doubles(this.mass.size);
    basis.forEach((vector, index) => combine(sum.length, sum, 1, sum, weights[index], vector));
    return sum;
  }

  /** One more application clears a vector of what a singular mass cannot see. */
  #keep(vector: Doubles): void {
    const image = this.scope.rawDoubles(vector.length);
    multiply(this.mass, vector, image, vector);
    this.inverse.apply(image);
    if (this.#orthonormalise(image, []).rest > 0) this.found.push(image);
  }

  /** Adds up to `wanted` eigenvectors, from those nearest to the shift. Returns false if there are no more. */
  search(wanted: number): boolean {
    const before = this.found.length;
    withScope((scope) => {
      const capacity = 2 * wanted + 24;
      let next = this.#start(scope);
      if (this.#orthonormalise(next, [], 1e-7).rest === 0) return;
      let basis: Doubles[] = [];
      // The projected operator, by its columns down to the diagonal.
      let columns: number[][] = [];
      for (let restarts = 0; restarts < MOST_RESTARTS;) {
        this.onStep();
        const size = basis.push(next);
        this.inverse.apply((next = copyOf(scope, this.#weighted)));
        const { shares, rest } = this.#orthonormalise(next, basis);
        columns.push(shares);
        if (rest > 0 && size < capacity && (size < wanted || size % Math.ceil(size / 16) > 0)) continue;
        const { values, vectors } = symmetricEigen(
          columns.map((_, i) => columns.map((_column, j) => columns[Math.max(i, j)][Math.min(i, j)])),
        );
        const order = [...values.keys()].sort((a, b) => Math.abs(values[b]) - Math.abs(values[a]));
        const best = order
          .slice(0, wanted)
          .filter((k) => Math.abs(values[k]) >= TRUSTED_SHARE * Math.abs(values[order[0]]));
        if (best.every((k) => rest * Math.abs(vectors[k][size - 1]) <= TOLERANCE * Math.abs(values[k]))) {
          for (const k of best) withScope((scratch) => this.#keep(this.#combination(scratch, basis, vectors[k])));
          return;
        }
        if (size < capacity) continue;
        const kept = order.slice(0, (wanted + capacity) >> 1);
        const old = basis;
        basis = kept.map((k) => this.#combination(scope, old, vectors[k]));
        columns = kept.map((k, i) => kept.map((_, j) => (i === j ? values[k] : 0)));
        for (const vector of old) vector.release();
        restarts++;
      }
      throw new CovolumeError(
        "not-converged",
        "The eigenvalues lie too close together, seen from the shift. Give a value of near among them.",
      );
    });
    return this.found.length > before;
  }
}
