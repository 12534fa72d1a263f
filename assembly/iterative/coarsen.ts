// The choice of coarse unknowns: the first pass of Ruge and Stueben, "Algebraic multigrid".
import { accumulate, Doubles, Ints, larger, rewind } from "../arrays";
import { Csr } from "../sparse/csr";

/** A coupling is strong if it has this share of the largest one of its row, and the sign opposite to the diagonal. */
export const STRENGTH: f64 = 0.25;

/** A row that its diagonal outweighs this much is solved by smoothing alone. */
export const DOMINANCE: f64 = 0.9;

/** For each unknown a list of others: entries [start[i], start[i + 1]) of `members`. */
@unmanaged
export class Lists {
  size!: i32;
  start!: Ints;
  members!: Ints;
}

/**
 * Lists the unknowns on which each of rows [first, end) depends strongly, and counts each of those in
 * `dependantStart`, one place on.
 */
export function findStrong(
  first: i32,
  end: i32,
  matrix: Csr,
  diagonal: Doubles,
  strong: Lists,
  dependantStart: Ints,
): void {
  const columns = matrix.columns;
  const values = matrix.values;
  const members = strong.members;
  let count = strong.start[first];
  for (let row = first; row < end; row++) {
    const start = matrix.rowStart[row];
    const last = matrix.rowStart[row + 1];
    const sign = copysign(1.0, -diagonal[row]);
    let largest: f64 = 0;
    let sum: f64 = 0;
    for (let entry = start; entry < last; entry++) {
      largest = larger(largest, sign * values[entry]);
      sum += values[entry];
    }
    if (largest > 0 && sum / diagonal[row] < DOMINANCE) {
      for (let entry = start; entry < last; entry++) {
        const isStrong = i32(sign * values[entry] >= STRENGTH * largest);
        members[count] = columns[entry];
        count += isStrong;
        dependantStart[columns[entry] + 1] += isStrong;
      }
    }
    strong.start[row + 1] = count;
  }
}

/** Fills in the transpose of `strong`, whose sizes `findStrong` counted. Returns the longest list. */
export function listDependants(strong: Lists, dependants: Lists): i32 {
  let longest = 0;
  for (let row = 1; row <= strong.size; row++) longest = max(longest, dependants.start[row]);
  accumulate(dependants.start, strong.size);
  for (let row = 0; row < strong.size; row++) {
    for (let entry = strong.start[row], end = strong.start[row + 1]; entry < end; entry++) {
      dependants.members[dependants.start.advance(strong.members[entry])] = row;
    }
  }
  rewind(dependants.start, strong.size);
  return longest;
}

// The undecided unknowns wait in circular lists, one for each measure. A node is four integers: the next node, the
// previous node, the measure, and one unused. Nodes from `size` on are the heads of the lists.
const NEXT: i32 = 0;
const PREVIOUS: i32 = 1;
const MEASURE: i32 = 2;

// In place of a measure, once it is decided.
const FINE: i32 = -1;
const COARSE: i32 = -2;

/** @inline */
function unlink(nodes: Ints, node: Ints): void {
  nodes.from(4 * node[PREVIOUS])[NEXT] = node[NEXT];
  nodes.from(4 * node[NEXT])[PREVIOUS] = node[PREVIOUS];
}

/** @inline */
function append(nodes: Ints, size: i32, unknown: i32, measure: i32): void {
  const node = nodes.from(4 * unknown);
  const head = nodes.from(4 * (size + measure));
  node[MEASURE] = measure;
  node[NEXT] = size + measure;
  node[PREVIOUS] = head[PREVIOUS];
  nodes.from(4 * head[PREVIOUS])[NEXT] = unknown;
  head[PREVIOUS] = unknown;
}

/** Changes the measure of each undecided unknown on which `row` depends. Returns the highest measure that results. */
function reweigh(row: i32, change: i32, strong: Lists, nodes: Ints): i32 {
  let highest = 0;
  for (let entry = strong.start[row], end = strong.start[row + 1]; entry < end; entry++) {
    const unknown = strong.members[entry];
    const node = nodes.from(4 * unknown);
    if (node[MEASURE] < 0) continue;
    unlink(nodes, node);
    append(nodes, strong.size, unknown, node[MEASURE] + change);
    highest = max(highest, node[MEASURE]);
  }
  return highest;
}

/** Makes an unknown coarse, and its undecided dependants fine. Returns the highest measure that results. */
function promote(chosen: i32, strong: Lists, dependants: Lists, nodes: Ints): i32 {
  let highest = 0;
  for (let entry = dependants.start[chosen], end = dependants.start[chosen + 1]; entry < end; entry++) {
    const node = nodes.from(4 * dependants.members[entry]);
    if (node[MEASURE] < 0) continue;
    unlink(nodes, node);
    node[MEASURE] = FINE;
    highest = max(highest, reweigh(dependants.members[entry], 1, strong, nodes));
  }
  reweigh(chosen, -1, strong, nodes);
  return highest;
}

/**
 * Sets `coarseIndex` to each unknown's number on the coarse level, or to -1, and returns how many are coarse. `nodes`
 * is scratch, with 4 (size + 2 longest + 1) entries for the `longest` list of dependants.
 */
export function chooseCoarse(strong: Lists, dependants: Lists, longest: i32, nodes: Ints, coarseIndex: Ints): i32 {
  const size = strong.size;
  for (let head = size; head <= size + 2 * longest; head++) nodes[4 * head + NEXT] = nodes[4 * head + PREVIOUS] = head;
  for (let unknown = 0; unknown < size; unknown++) {
    if (strong.start[unknown] == strong.start[unknown + 1]) nodes[4 * unknown + MEASURE] = FINE;
    else append(nodes, size, unknown, dependants.start[unknown + 1] - dependants.start[unknown]);
  }
  for (let measure = longest; measure >= 0;) {
    const chosen = nodes[4 * (size + measure) + NEXT];
    if (chosen >= size) {
      measure--;
      continue;
    }
    unlink(nodes, nodes.from(4 * chosen));
    // What nothing depends on can serve no one as a coarse unknown.
    nodes[4 * chosen + MEASURE] = measure > 0 ? COARSE : FINE;
    if (measure > 0) measure = max(measure, promote(chosen, strong, dependants, nodes));
  }
  let count = 0;
  for (let unknown = 0; unknown < size; unknown++)
    coarseIndex[unknown] = nodes[4 * unknown + MEASURE] == COARSE ? count++ : -1;
  return count;
}
