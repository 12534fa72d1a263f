// Solves with a multifrontal factor. Several right-hand sides pass through each front while it is in the cache.
import { Doubles, Ints, larger } from "../arrays";
import { substituteBackward, substituteForward } from "../dense/substitute";
import { Entry, Factor } from "./multifrontal";
import { Tree } from "./tree";

/** `count` vectors of the matrix's size, one after another, in each of `steps` and `pivots`; `front` fits any front. */
@unmanaged
export class Sweep {
  count!: i32;
  /** Indexed by elimination step: the right-hand side at first, the solution in the end. */
  steps!: Doubles;
  /** L^-1 b, in the order in which the pivots were taken. */
  pivots!: Doubles;
  front!: Doubles;
}

/** solution = A^-1 rhs, for `sweep.count` vectors. The two may be the same. */
export function solveFronts(
  fronts: i32,
  tree: Tree,
  factor: Factor,
  sweep: Sweep,
  rhs: Doubles,
  solution: Doubles,
): void {
  const size = tree.size;
  for (let start = 0; start < sweep.count * size; start += size) {
    for (let row = 0; row < size; row++)
      sweep.steps[start + tree.position[row]] = rhs[start + row] * factor.rowScale[row];
  }
  let done = 0;
  for (let front = 0; front < fronts; front++) {
    const entry = factor.directory.from(front * Entry.Count);
    for (let start = 0; start < sweep.count * size; start += size) {
      sweepForward(entry, sweep.steps.from(start), sweep.pivots.from(start + done), sweep.front);
    }
    done += entry[Entry.Pivots];
  }
  for (let front = fronts - 1; front >= 0; front--) {
    const entry = factor.directory.from(front * Entry.Count);
    done -= entry[Entry.Pivots];
    for (let start = 0; start < sweep.count * size; start += size) {
      sweepBackward(entry, sweep.steps.from(start), sweep.pivots.from(start + done), sweep.front);
    }
  }
  for (let start = 0; start < sweep.count * size; start += size) {
    for (let row = 0; row < size; row++) {
      solution[start + row] = sweep.steps[start + tree.position[row]] * factor.columnScale[row];
    }
  }
}

function sweepForward(entry: Ints, steps: Doubles, result: Doubles, local: Doubles): void {
  const size = entry[Entry.Size];
  const pivots = entry[Entry.Pivots];
  const rows = changetype<Ints>(entry[Entry.Rows]);
  for (let row = 0; row < size; row++) local[row] = steps[rows[row]];
  substituteForward(size, pivots, changetype<Doubles>(entry[Entry.Lower]), local);
  for (let row = 0; row < pivots; row++) result[row] = local[row];
  for (let row = pivots; row < size; row++) steps[rows[row]] = local[row];
}

function sweepBackward(entry: Ints, steps: Doubles, given: Doubles, local: Doubles): void {
  const size = entry[Entry.Size];
  const pivots = entry[Entry.Pivots];
  const columns = changetype<Ints>(entry[Entry.Columns]);
  for (let column = 0; column < pivots; column++) local[column] = given[column];
  for (let column = pivots; column < size; column++) local[column] = steps[columns[column]];
  substituteBackward(size, pivots, changetype<Doubles>(entry[Entry.Upper]), local);
  for (let column = 0; column < pivots; column++) steps[columns[column]] = local[column];
}

/** The smallest magnitude on the diagonal of the upper factor. */
export function smallestPivot(fronts: i32, factor: Factor): f64 {
  let largestReciprocal: f64 = 0;
  for (let front = 0; front < fronts; front++) {
    const entry = factor.directory.from(front * Entry.Count);
    let column = changetype<Doubles>(entry[Entry.Upper]);
    for (let pivot = 0; pivot < entry[Entry.Pivots]; pivot++) {
      largestReciprocal = larger(largestReciprocal, abs(column[0]));
      column = column.from(entry[Entry.Size] - pivot);
    }
  }
  return 1 / largestReciprocal;
}
