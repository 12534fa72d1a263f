import { type Doubles, withScope } from "../../bindings/blocks.js";
import { combine, dot, multiplyEntries } from "../../bindings/generated/kernels.js";
import { type Complex, hessenbergEigenvalues } from "./hessenberg.js";
import { patternless } from "./storage.js";

const MOST_VECTORS = 40;

/**
 * Estimates of the outer eigenvalues of a linear map, by Arnoldi's method. They lie in its field of values, for the
 * inner product with the given weights; entries of weight 0 are left out.
 */
export function ritzValues(weights: Doubles, apply: (vector: Doubles, image: Doubles) => void): Complex[] {
  const size = weights.length;
  return withScope((scope) => {
    const weighted = scope.rawDoubles(size);
    const lengthOf = (vector: Doubles): number => {
      multiplyEntries(size, weighted, vector, weights);
      return Math.sqrt(dot(size, weighted, vector));
    };
    let next = patternless(scope, size);
    const shares = weights.view;
    next.view.forEach(
      (value, index, entries) => (entries[index] = shares[index] > 0 ? (value - 1) / Math.sqrt(shares[index]) : 0),
    );
    const basis: Doubles[] = [];
    const columns: number[][] = [];
    for (let length = lengthOf(next), before = 0; basis.length < MOST_VECTORS && length > 1e-7 * before;) {
      combine(size, next, 1 / length, next, 0, next);
      basis.push(next);
      apply(next, (next = scope.rawDoubles(size)));
      before = lengthOf(next);
      const column = basis.map(() => 0);
      // Twice, which keeps the basis orthogonal.
      for (let pass = 0; pass < 2; pass++) {
        basis.forEach((vector, row) => {
          const share = dot(size, weighted, vector);
          combine(size, next, 1, next, -share, vector);
          column[row] += share;
        });
        length = lengthOf(next);
      }
      columns.push([...column, length]);
    }
    return hessenbergEigenvalues(columns.map((_, row) => columns.map((column) => [column[row] ?? 0, 0])));
  });
}
