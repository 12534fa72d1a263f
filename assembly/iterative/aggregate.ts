// Smoothed aggregation: Vaněk, Mandel and Brezina, "Algebraic multigrid by smoothed aggregation for second and fourth order
// elliptic problems".
import { Doubles, Ints, larger } from "../arrays";
import { Csr } from "../sparse/csr";
import { DOMINANCE, STRENGTH } from "./coarsen";

// In place of an aggregate's number.
const WAITING: i32 = -1;
const LEFT_OUT: i32 = -2;

/** Of the Jacobi step: 4/3 over the largest eigenvalue that the scaled matrix can have. */
const DAMPING: f64 = 2.0 / 3.0;

/** Gives each of rows [first, end) the least size of a strong coupling, with its sign, and leaves out those that smoothing solves. */
export function findThresholds(
  first: i32,
  end: i32,
  matrix: Csr,
  diagonal: Doubles,
  thresholds: Doubles,
  aggregateOf: Ints,
): void {
  const values = matrix.values;
  for (let row = first; row < end; row++) {
    const sign = copysign(1.0, -diagonal[row]);
    let largest: f64 = 0;
    let sum: f64 = 0;
    for (let entry = matrix.rowStart[row], last = matrix.rowStart[row + 1]; entry < last; entry++) {
      largest = larger(largest, sign * values[entry]);
      sum += values[entry];
    }
    thresholds[row] = sign * STRENGTH * largest;
    aggregateOf[row] = largest > 0 && sum / diagonal[row] < DOMINANCE ? WAITING : LEFT_OUT;
  }
}

/** Whether a coupling is strong for both its ends, so that it does not cross a jump. @inline */
function binds(value: f64, inverse: f64, other: f64): bool {
  return bool(i32(value * inverse >= 1) & i32(abs(value) >= abs(other)));
}

/** Makes an aggregate of each of rows [first, end) whose neighbours all wait, with them. Returns the new `count`. */
export function seedAggregates(
  first: i32,
  end: i32,
  matrix: Csr,
  thresholds: Doubles,
  aggregateOf: Ints,
  count: i32,
): i32 {
  const columns = matrix.columns;
  const values = matrix.values;
  for (let row = first; row < end; row++) {
    if (aggregateOf[row] != WAITING) continue;
    const inverse = 1 / thresholds[row];
    const last = matrix.rowStart[row + 1];
    let entry = matrix.rowStart[row];
    while (
      entry < last &&
      !(aggregateOf[columns[entry]] >= 0 && binds(values[entry], inverse, thresholds[columns[entry]]))
    )
      entry++;
    if (entry < last) continue;
    for (entry = matrix.rowStart[row]; entry < last; entry++) {
      const column = columns[entry];
      if (aggregateOf[column] == WAITING && binds(values[entry], inverse, thresholds[column]))
        aggregateOf[column] = count;
    }
    aggregateOf[row] = count++;
  }
  return count;
}

/** Puts each of rows [first, end) that still waits into the seeded aggregate that it is most strongly coupled to. */
export function joinAggregates(
  first: i32,
  end: i32,
  matrix: Csr,
  thresholds: Doubles,
  seeded: Ints,
  aggregateOf: Ints,
): void {
  for (let row = first; row < end; row++) {
    let chosen = seeded[row];
    if (chosen == WAITING) {
      const inverse = 1 / thresholds[row];
      let best: f64 = 0;
      for (let entry = matrix.rowStart[row], last = matrix.rowStart[row + 1]; entry < last; entry++) {
        const column = matrix.columns[entry];
        const strength = matrix.values[entry] * inverse;
        if (seeded[column] < 0 || strength <= best || !binds(matrix.values[entry], inverse, thresholds[column]))
          continue;
        best = strength;
        chosen = seeded[column];
      }
    }
    aggregateOf[row] = chosen;
  }
}

/** Writes rows [first, end) of the interpolation: the aggregates' constants, after a step of Jacobi on the strong couplings. */
export function smoothAggregates(
  first: i32,
  end: i32,
  matrix: Csr,
  thresholds: Doubles,
  aggregateOf: Ints,
  target: Csr,
): void {
  const parents = target.columns;
  const weights = target.values;
  let length = target.rowStart[first];
  for (let row = first; row < end; row++) {
    if (aggregateOf[row] >= 0) {
      const start = length;
      const inverse = 1 / thresholds[row];
      parents[length] = aggregateOf[row];
      weights[length++] = 0;
      // The diagonal takes the weak couplings, but never falls below the sum of the strong ones.
      let weak: f64 = 0;
      let strong: f64 = 0;
      for (let entry = matrix.rowStart[row], last = matrix.rowStart[row + 1]; entry < last; entry++) {
        const strength = matrix.values[entry] * inverse;
        if (strength < 1) {
          weak -= strength;
          continue;
        }
        strong += strength;
        const parent = aggregateOf[matrix.columns[entry]];
        if (parent < 0) continue;
        parents[length] = parent;
        weights[length] = 0;
        let place = start;
        while (parents[place] != parent) place++;
        weights[place] += strength;
        length += i32(place == length);
      }
      const scale = DAMPING / larger(weak, strong);
      for (let place = start; place < length; place++) weights[place] *= scale;
      weights[start] += 1 - DAMPING;
    }
    target.rowStart[row + 1] = length;
  }
}
