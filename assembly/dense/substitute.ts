// Triangular solves with a trapezoid that has reciprocals on its diagonal. Two columns go at a time, which halves the
// traffic on the vector.
import { addProduct, Doubles, laneSum, lessProduct } from "../arrays";
import { trapezoid } from "./tiles";
import { addMultiple, shortDot } from "./vectors";

/** Solves with the triangle on top of `factor`, and subtracts the product with the rest from the rest of `vector`. */
export function substituteForward(size: i32, pivots: i32, factor: Doubles, vector: Doubles): void {
  for (; pivots > 1; pivots -= 2) {
    const first = vector[0] * factor[0];
    const second = (vector[1] - first * factor[1]) * factor[size];
    vector[0] = first;
    vector[1] = second;
    const next = factor.from(size - 1);
    const firstTwice = f64x2.splat(first);
    const secondTwice = f64x2.splat(second);
    let row = 2;
    for (; row + 1 < size; row += 2) {
      const partial = lessProduct(vector.pair(row), firstTwice, factor.pair(row));
      vector.setPair(row, lessProduct(partial, secondTwice, next.pair(row)));
    }
    if (row < size) vector[row] -= first * factor[row] + second * next[row];
    factor = next.from(size);
    vector = vector.from(2);
    size -= 2;
  }
  if (pivots == 0) return;
  vector[0] *= factor[0];
  addMultiple(size - 1, vector.from(1), -vector[0], factor.from(1));
}

/** Solves with the transpose of `factor` for the first `pivots` entries of `vector`, given the rest. */
export function substituteBackward(size: i32, pivots: i32, factor: Doubles, vector: Doubles): void {
  if (pivots & 1) {
    pivots--;
    const column = factor.from(trapezoid(size, pivots));
    const known = shortDot(size - pivots - 1, column.from(1), vector.from(pivots + 1));
    vector[pivots] = (vector[pivots] - known) * column[0];
  }
  for (let pivot = pivots - 2; pivot >= 0; pivot -= 2) {
    const length = size - pivot;
    const column = factor.from(trapezoid(size, pivot));
    const next = column.from(length - 1);
    const tail = vector.from(pivot);
    let firstSum = f64x2.splat(0);
    let secondSum = firstSum;
    let row = 2;
    for (; row + 1 < length; row += 2) {
      const known = tail.pair(row);
      firstSum = addProduct(firstSum, column.pair(row), known);
      secondSum = addProduct(secondSum, next.pair(row), known);
    }
    let first = tail[0] - laneSum(firstSum);
    let second = tail[1] - laneSum(secondSum);
    if (row < length) {
      first -= column[row] * tail[row];
      second -= next[row] * tail[row];
    }
    second *= next[1];
    tail[1] = second;
    tail[0] = (first - second * column[1]) * column[0];
  }
}
