// The "extended+i" interpolation of De Sterck, Falgout, Nolting and Yang, "Distance-two interpolation for parallel
// algebraic multigrid", reaching to distance two only where two fine unknowns have no coarse one in common,
// and cut down to its largest weights.
import { Doubles, Ints } from "../arrays";
import { Csr } from "../sparse/csr";
import { Lists } from "./coarsen";

export const enum Interpolation {
  /** The most coarse unknowns that a fine one is interpolated from. */
  MostParents = 4,
}

/** Scratch, with an entry for each unknown in each array. `slot` is 0 between rows. */
@unmanaged
export class Stencil {
  /** For a candidate parent, or the row itself, its place in the other two; -1 for a strong fine neighbour. */
  slot!: Ints;
  unknowns!: Ints;
  weights!: Doubles;
}

// Place 0 takes what is to be ignored, place 1 the diagonal, and the candidates follow.
const DIAGONAL: i32 = 1;
const FIRST_CANDIDATE: i32 = 2;

/** Gives a place to each coarse unknown on which `row` depends strongly, from `count` on. Returns the next place. */
function addCandidates(row: i32, count: i32, strong: Lists, coarseIndex: Ints, stencil: Stencil): i32 {
  const slot = stencil.slot;
  for (let entry = strong.start[row], end = strong.start[row + 1]; entry < end; entry++) {
    const candidate = strong.members[entry];
    const isNew = i32(coarseIndex[candidate] >= 0) & i32(slot[candidate] == 0);
    stencil.unknowns[count] = candidate;
    stencil.weights[count] = 0;
    slot[candidate] += count & -isNew;
    count += isNew;
  }
  return count;
}

/** The row's own coarse neighbours, and those of each fine neighbour that shares none. Returns the end of the places. */
function findCandidates(row: i32, strong: Lists, coarseIndex: Ints, stencil: Stencil): i32 {
  const slot = stencil.slot;
  const members = strong.members;
  let count = addCandidates(row, FIRST_CANDIDATE, strong, coarseIndex, stencil);
  for (let entry = strong.start[row], end = strong.start[row + 1]; entry < end; entry++) {
    const neighbour = members[entry];
    if (slot[neighbour] > 0) continue;
    slot[neighbour] = -1;
    let shared = 0;
    for (let next = strong.start[neighbour], last = strong.start[neighbour + 1]; next < last; next++)
      shared |= i32(slot[members[next]] > 0);
    if (!shared) count = addCandidates(neighbour, count, strong, coarseIndex, stencil);
  }
  return count;
}

/** Shares out the coupling to a strong fine neighbour in proportion to that neighbour's own couplings. @inline */
function distribute(coupling: f64, neighbour: i32, matrix: Csr, diagonal: f64, slot: Ints, weights: Doubles): void {
  const columns = matrix.columns;
  const start = matrix.rowStart[neighbour];
  const end = matrix.rowStart[neighbour + 1];
  const sign = copysign(1.0, -diagonal);
  let sum: f64 = 0;
  // Doubled positive parts, x + |x|, and a factor of 0 or 1 stand in for branches that could not be predicted.
  for (let entry = start; entry < end; entry++) {
    const value = sign * matrix.values[entry];
    sum += (value + abs(value)) * f64(slot[columns[entry]] > 0);
  }
  if (sum == 0) {
    weights[DIAGONAL] += coupling;
    return;
  }
  const share = coupling / sum;
  for (let entry = start; entry < end; entry++) {
    const value = sign * matrix.values[entry];
    const place = slot[columns[entry]];
    if (place > 0) weights[place] += (value + abs(value)) * share;
  }
}

/** Appends the largest weights to the interpolation, scaled to keep their sum, and returns its new length. */
function keepLargest(end: i32, stencil: Stencil, coarseIndex: Ints, target: Csr, length: i32): i32 {
  const weights = stencil.weights;
  const keptEnd = min(end, FIRST_CANDIDATE + Interpolation.MostParents);
  let all: f64 = 0;
  for (let place = FIRST_CANDIDATE; place < end; place++) all += weights[place];
  let kept: f64 = 0;
  for (let place = FIRST_CANDIDATE; place < keptEnd; place++) {
    if (end > keptEnd) {
      let largest = place;
      for (let other = place + 1; other < end; other++)
        largest = abs(weights[other]) > abs(weights[largest]) ? other : largest;
      weights.swap(place, largest);
      stencil.unknowns.swap(place, largest);
    }
    kept += weights[place];
  }
  const scale = -all / kept / weights[DIAGONAL];
  if (!isFinite(scale)) return length;
  for (let place = FIRST_CANDIDATE; place < keptEnd; place++) {
    target.columns[length] = coarseIndex[stencil.unknowns[place]];
    target.values[length++] = scale * weights[place];
  }
  return length;
}

/** Writes rows [first, end) of the interpolation. Its columns come in no order. */
export function interpolateRows(
  first: i32,
  end: i32,
  matrix: Csr,
  diagonal: Doubles,
  strong: Lists,
  coarseIndex: Ints,
  stencil: Stencil,
  target: Csr,
): void {
  const slot = stencil.slot;
  const weights = stencil.weights;
  let length = target.rowStart[first];
  for (let row = first; row < end; row++) {
    if (coarseIndex[row] >= 0) {
      target.columns[length] = coarseIndex[row];
      target.values[length++] = 1;
    } else {
      const places = findCandidates(row, strong, coarseIndex, stencil);
      slot[row] = DIAGONAL;
      weights[DIAGONAL] = 0;
      for (let entry = matrix.rowStart[row], last = matrix.rowStart[row + 1]; entry < last; entry++) {
        const neighbour = matrix.columns[entry];
        const place = slot[neighbour];
        if (place < 0) distribute(matrix.values[entry], neighbour, matrix, diagonal[neighbour], slot, weights);
        else weights[max(place, DIAGONAL)] += matrix.values[entry];
      }
      slot[row] = 0;
      for (let place = FIRST_CANDIDATE; place < places; place++) slot[stencil.unknowns[place]] = 0;
      for (let entry = strong.start[row], last = strong.start[row + 1]; entry < last; entry++)
        slot[strong.members[entry]] = 0;
      length = keepLargest(places, stencil, coarseIndex, target, length);
    }
    target.rowStart[row + 1] = length;
  }
}
