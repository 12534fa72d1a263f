import { Doubles, Ints, larger } from "../arrays";
import { Csr } from "../sparse/csr";

/**
 * Takes known values out of rows [first, end), keeping the pattern and any symmetry. What is left is the system for the
 * solution less `known`: a fixed unknown has a diagonal of its row's size and 0 on the right.
 */
export function eliminateKnown(first: i32, end: i32, matrix: Csr, isFixed: Ints, known: Doubles, rhs: Doubles): void {
  const columns = matrix.columns;
  const values = matrix.values;
  for (let row = first; row < end; row++) {
    const start = matrix.rowStart[row];
    const last = matrix.rowStart[row + 1];
    if (isFixed[row]) {
      let size: f64 = 0;
      for (let entry = start; entry < last; entry++) size = larger(size, abs(values[entry]));
      for (let entry = start; entry < last; entry++) values[entry] = columns[entry] != row ? 0 : size > 0 ? size : 1;
      rhs[row] = 0;
      continue;
    }
    for (let entry = start; entry < last; entry++) {
      if (!isFixed[columns[entry]]) continue;
      rhs[row] -= values[entry] * known[columns[entry]];
      values[entry] = 0;
    }
  }
}

/** @inline */
function findRoot(link: Ints, node: i32): i32 {
  while (link[node] != node) node = link[node] = link[link[node]];
  return node;
}

/** Joins rows [first, end) to their earlier neighbours in `link`, a forest whose roots are the least of their trees. */
export function joinComponents(first: i32, end: i32, graph: Csr, link: Ints): void {
  for (let row = first; row < end; row++) {
    let root = (link[row] = row);
    for (let entry = graph.rowStart[row]; graph.columns[entry] < row; entry++) {
      const other = findRoot(link, graph.columns[entry]);
      link[max(root, other)] = min(root, other);
      root = min(root, other);
    }
  }
}

/** Replaces the forest by the number of each node's component, and returns how many there are. */
export function numberComponents(size: i32, link: Ints): i32 {
  let count = 0;
  for (let node = 0; node < size; node++) link[node] = link[node] == node ? count++ : link[link[node]];
  return count;
}
