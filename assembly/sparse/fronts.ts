// Groups the columns of a factor into fronts, and lists the rows of each (Duff and Reid, "The multifrontal solution of
// indefinite sparse symmetric linear equations"; Ashcraft and Grimes, "The influence of relaxed supernode partitions on
// the multifrontal method").
import { Doubles, Ints } from "../arrays";
import { Csr } from "./csr";
import { invertOrder, Tree } from "./tree";

/**
 * Fronts in postorder. Front f eliminates steps [pivotStart[f], pivotStart[f + 1]); its rows, these first and all
 * ascending, are rows[rowStart[f]] to rows[rowStart[f + 1] - 1].
 */
@unmanaged
export class Fronts {
  count!: i32;
  pivotStart!: Ints;
  rowStart!: Ints;
  rows!: Ints;
  parent!: Ints;
  childCount!: Ints;
}

// What merging a child into its parent costs and saves, in units of one entry passed from child to parent.
const COST_OF_ZERO: f64 = 20;
const COST_OF_OPERATION: f64 = 0.05;
const COST_OF_FRONT: f64 = 200;

/**
 * Decides which columns share a front. `pivots[k]` becomes the size of the front that ends with column k, or 0 if k is
 * merged into its parent's. `below` holds the column counts; `zeros` is scratch. Returns the number of fronts.
 */
export function amalgamate(tree: Tree, below: Ints, pivots: Ints, zeros: Ints): i32 {
  for (let column = 0; column < tree.size; column++) pivots[column] = 1;
  zeros.clear(tree.size);
  let count = tree.size;
  for (let column = 0; column < tree.size; column++) {
    const above = tree.parent[column];
    if (above < 0) continue;
    const own = <f64>below[column];
    const joint = <f64>(pivots[above] + below[above]);
    const added = <f64>pivots[column] * (joint - own);
    const stored = added + zeros[column] + zeros[above];
    const cost = COST_OF_ZERO * stored + COST_OF_OPERATION * added * (joint + own);
    if (added > 0 && cost > COST_OF_FRONT + 0.5 * own * own) continue;
    pivots[above] += pivots[column];
    pivots[column] = 0;
    zeros[above] = <i32>stored;
    count--;
  }
  return count;
}

/**
 * Renumbers the steps so that each front's are contiguous, and fills in all of `fronts` but the rows. `frontOf` becomes
 * the front of each step. Returns the total number of rows. `tree.parent` and `pivots` are used up.
 */
export function arrangeFronts(tree: Tree, below: Ints, pivots: Ints, fronts: Fronts, frontOf: Ints): f64 {
  let front = 0;
  let rows: f64 = 0;
  fronts.pivotStart[0] = fronts.rowStart[0] = 0;
  for (let column = 0; column < tree.size; column++) {
    if (pivots[column] == 0) continue;
    frontOf[column] = front++;
    rows += pivots[column] + below[column];
    fronts.pivotStart[front] = fronts.pivotStart[front - 1] + pivots[column];
    fronts.rowStart[front] = <i32>rows;
  }
  fronts.childCount.clear(fronts.count);
  for (let column = tree.size - 1; column >= 0; column--) {
    const above = tree.parent[column] < 0 ? -1 : frontOf[tree.parent[column]];
    if (pivots[column] == 0) {
      frontOf[column] = above;
    } else {
      fronts.parent[frontOf[column]] = above;
      if (above >= 0) fronts.childCount.advance(above);
    }
  }
  pivots.copyFrom(fronts.pivotStart, fronts.count);
  for (let column = 0; column < tree.size; column++)
    tree.position[tree.order[column]] = pivots.advance(frontOf[column]);
  invertOrder(tree.size, tree.position, tree.order);
  for (front = 0; front < fronts.count; front++) {
    for (let step = fronts.pivotStart[front]; step < fronts.pivotStart[front + 1]; step++) frontOf[step] = front;
  }
  return rows;
}

/**
 * Appends rows [first, end) to every front that holds them, by walking up from each entry of the row. `cursor` starts
 * as a copy of `fronts.rowStart`, and `lastRow` as -1.
 */
export function listRows(
  first: i32,
  end: i32,
  graph: Csr,
  tree: Tree,
  fronts: Fronts,
  frontOf: Ints,
  cursor: Ints,
  lastRow: Ints,
): void {
  const rows = fronts.rows;
  for (let row = first; row < end; row++) {
    rows[cursor.advance(frontOf[row])] = lastRow[frontOf[row]] = row;
    const vertex = tree.order[row];
    for (let entry = graph.rowStart[vertex], last = graph.rowStart[vertex + 1]; entry < last; entry++) {
      const column = tree.position[graph.columns[entry]];
      if (column >= row) continue;
      for (let front = frontOf[column]; lastRow[front] != row; front = fronts.parent[front]) {
        rows[cursor.advance(front)] = lastRow[front] = row;
      }
    }
  }
}

/** The places in the result of `measureFronts`. */
export const enum Measure {
  /** Entries of one triangular factor. */
  Entries,
  /** Floating-point operations of a Cholesky factorisation. */
  Operations,
  /** The most entries that full Schur complements hold at one time. */
  Stack,
  LargestFront,
  Count,
}

/** Sizes the numeric work, supposing that no pivot is delayed. `waiting` is scratch, one entry a front, zero at first. */
export function measureFronts(fronts: Fronts, waiting: Doubles, result: Doubles): void {
  let stack: f64 = 0;
  for (let front = 0; front < fronts.count; front++) {
    const size = <f64>(fronts.rowStart[front + 1] - fronts.rowStart[front]);
    const pivots = <f64>(fronts.pivotStart[front + 1] - fronts.pivotStart[front]);
    const rest = size - pivots;
    const update = (rest + 2) * (rest + 2);
    stack += update - waiting[front];
    if (fronts.parent[front] >= 0) waiting[fronts.parent[front]] += update;
    else stack -= update;
    result[Measure.Entries] += pivots * (rest + (pivots + 1) / 2);
    result[Measure.Operations] += (size * size * size - rest * rest * rest) / 3;
    result[Measure.Stack] = max(result[Measure.Stack], stack);
    result[Measure.LargestFront] = max(result[Measure.LargestFront], size);
  }
}
