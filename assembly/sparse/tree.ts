// The elimination tree of a symmetric pattern, and the size of each column of its factor.
import { Ints } from "../arrays";
import { Csr } from "./csr";

/** An elimination order: `order[k]` is the vertex eliminated at step k, `position` its inverse, `parent` its tree. */
@unmanaged
export class Tree {
  size!: i32;
  order!: Ints;
  position!: Ints;
  parent!: Ints;
}

export function invertOrder(size: i32, order: Ints, position: Ints): void {
  for (let step = 0; step < size; step++) position[order[step]] = step;
}

/** Adds steps [first, end) to the tree (Liu, "The role of elimination trees in sparse factorization"). */
export function growTree(first: i32, end: i32, graph: Csr, tree: Tree, shortcut: Ints): void {
  const position = tree.position;
  const columns = graph.columns;
  for (let step = first; step < end; step++) {
    tree.parent[step] = -1;
    shortcut[step] = step;
    const vertex = tree.order[step];
    for (let entry = graph.rowStart[vertex], last = graph.rowStart[vertex + 1]; entry < last; entry++) {
      let node = position[columns[entry]];
      while (node < step) {
        const above = shortcut[node];
        shortcut[node] = step;
        if (above == node) {
          tree.parent[node] = step;
          break;
        }
        node = above;
      }
    }
  }
}

/**
 * Renumbers the steps so that each subtree is contiguous, which changes no fill. `firstBelow[k]` becomes the first step
 * of the subtree of k. `label` and `cursor` are scratch.
 */
export function postorder(tree: Tree, firstBelow: Ints, label: Ints, cursor: Ints): void {
  const size = tree.size;
  const parent = tree.parent;
  label.clear(size);
  for (let node = 0; node < size; node++) {
    label[node]++;
    if (parent[node] >= 0) label[parent[node]] += label[node];
  }
  // From the top down, each subtree takes the last free stretch of its parent's range; its size gives way to its label.
  let rootCursor = size;
  for (let node = size - 1; node >= 0; node--) {
    const count = label[node];
    const above = parent[node];
    const end = above < 0 ? rootCursor : cursor[above];
    if (above < 0) rootCursor -= count;
    else cursor[above] -= count;
    label[node] = cursor[node] = end - 1;
    firstBelow[end - 1] = end - count;
  }
  for (let node = 0; node < size; node++) {
    cursor[label[node]] = parent[node] < 0 ? -1 : label[parent[node]];
    tree.position[tree.order[node]] = label[node];
  }
  parent.copyFrom(cursor, size);
  invertOrder(size, tree.position, tree.order);
}

/** Scratch for `weighColumns`. At first `weight` is 0, and `lastLeaf` and `merged` are -1. */
@unmanaged
export class ColumnCounts {
  firstBelow!: Ints;
  /** For each row, the last column found to be a leaf of that row's subtree. */
  lastLeaf!: Ints;
  /** Disjoint sets of finished subtrees. */
  merged!: Ints;
  /** In the end, the entries of each column below the diagonal. */
  weight!: Ints;
}

/**
 * Counts the entries of columns [first, end) of the factor without forming it. Each row is a subtree; it adds 1 at its
 * leaves and takes 1 off where two of them meet and at its root, so the count is the sum over a column's descendants
 * (Gilbert, Ng and Peyton, "An efficient algorithm to compute row and column counts for sparse Cholesky factorization").
 */
export function weighColumns(first: i32, end: i32, graph: Csr, tree: Tree, counts: ColumnCounts): void {
  const weight = counts.weight;
  const merged = counts.merged;
  const lastLeaf = counts.lastLeaf;
  for (let column = first; column < end; column++) {
    const vertex = tree.order[column];
    const subtreeStart = counts.firstBelow[column];
    for (let entry = graph.rowStart[vertex], last = graph.rowStart[vertex + 1]; entry < last; entry++) {
      const row = tree.position[graph.columns[entry]];
      if (row <= column) continue;
      const previous = lastLeaf[row];
      if (previous >= subtreeStart) continue;
      lastLeaf[row] = column;
      weight[column]++;
      let meeting = row;
      if (previous >= 0) {
        meeting = previous;
        while (merged[meeting] >= 0) meeting = merged[meeting];
        for (let node = previous; node != meeting;) {
          const next = merged[node];
          merged[node] = meeting;
          node = next;
        }
      }
      weight[meeting]--;
    }
    const above = tree.parent[column];
    merged[column] = above;
    if (above >= 0) weight[above] += weight[column];
  }
}

/** For column counts, the operations of a Cholesky factorisation. */
export function sumSquares(size: i32, counts: Ints): f64 {
  let sum: f64 = 0;
  for (let column = 0; column < size; column++) sum += <f64>counts[column] * <f64>counts[column];
  return sum;
}
