// The sparsity pattern of a mesh: two unknowns are coupled if a cell holds both.
import { accumulate, Ints, rewind } from "../arrays";
import { Csr } from "../sparse/csr";

/** `members` has `stride` unknowns for each cell, padded with -1. The cells of unknown i are listed from `start[i]`, for i in [low, high). */
@unmanaged
export class Incidence {
  cellCount!: i32;
  stride!: i32;
  members!: Ints;
  start!: Ints;
  cells!: Ints;
  low!: i32;
  high!: i32;
}

/** target[k] = numbering[source[k]], for k in [first, end), keeping -1. */
export function renumber(first: i32, end: i32, source: Ints, numbering: Ints, target: Ints): void {
  for (let index = first; index < end; index++) target[index] = source[index] < 0 ? -1 : numbering[source[index]];
}

/** Counts the cells [first, end) into `start`, which is zero at first. */
export function countIncidence(first: i32, end: i32, incidence: Incidence): void {
  const members = incidence.members;
  const counts = incidence.start.from(1);
  const low = incidence.low;
  const span = <u32>(incidence.high - low);
  for (let index = first * incidence.stride, last = end * incidence.stride; index < last; index++) {
    if (<u32>(members[index] - low) < span) counts.advance(members[index]);
  }
}

/** Lists the cells [first, end). The ranges must come in order, after all cells are counted. */
export function listIncidence(first: i32, end: i32, incidence: Incidence): void {
  const low = incidence.low;
  const span = incidence.high - low;
  const stride = incidence.stride;
  if (first == 0) accumulate(incidence.start.from(low), span);
  for (let cell = first; cell < end; cell++) {
    const members = incidence.members.from(cell * stride);
    for (let index = 0; index < stride; index++) {
      if (<u32>(members[index] - low) < <u32>span) incidence.cells[incidence.start.advance(members[index])] = cell;
    }
  }
  if (end == incidence.cellCount) rewind(incidence.start.from(low), span);
}

/** Counts the smaller entries for each, which takes no branch that depends on them. @inline */
function sortDistinct(entries: Ints, count: i32, spare: Ints): void {
  for (let index = 0; index < count; index++) spare[index] = entries[index];
  for (let first = 0; first < count; first += 4) {
    const four = spare.four(first);
    let ranks = i32x4.splat(0);
    for (let other = 0; other < count; other++) ranks = i32x4.sub(ranks, i32x4.lt_s(i32x4.splat(spare[other]), four));
    entries[i32x4.extract_lane(ranks, 0)] = spare[first];
    if (first + 1 < count) entries[i32x4.extract_lane(ranks, 1)] = spare[first + 1];
    if (first + 2 < count) entries[i32x4.extract_lane(ranks, 2)] = spare[first + 2];
    if (first + 3 < count) entries[i32x4.extract_lane(ranks, 3)] = spare[first + 3];
  }
}

/** Writes rows [first, end) of the pattern. `lastRow`, -1 at first, and `spare` have one entry more than the unknowns. */
export function buildPattern(
  first: i32,
  end: i32,
  incidence: Incidence,
  matrix: Csr,
  lastRow: Ints,
  spare: Ints,
): void {
  const stride = incidence.stride;
  const columns = matrix.columns;
  // Shifted, so that the padding has a place too and can be marked as seen.
  const seen = lastRow.from(1);
  for (let row = first; row < end; row++) {
    const start = matrix.rowStart[row];
    let count = start;
    seen[-1] = row;
    for (let index = incidence.start[row], last = incidence.start[row + 1]; index < last; index++) {
      const members = incidence.members.from(incidence.cells[index] * stride);
      for (let member = 0; member < stride; member++) {
        const column = members[member];
        columns[count] = column;
        count += i32(seen[column] != row);
        seen[column] = row;
      }
    }
    sortDistinct(columns.from(start), count - start, spare);
    matrix.rowStart[row + 1] = count;
  }
}

/** The pattern in which each entry of `pattern` is a block of `width` rows and columns. */
export function widenToBlocks(pattern: Csr, width: i32, wide: Csr): void {
  for (let row = 0, count = 0; row < wide.size; row++) {
    for (let entry = pattern.rowStart[row / width]; entry < pattern.rowStart[row / width + 1]; entry++) {
      for (let offset = 0; offset < width; offset++) wide.columns[count++] = width * pattern.columns[entry] + offset;
    }
    wide.rowStart[row + 1] = count;
  }
}

/** Rows [first, end) of the union of two patterns, whose rows ascend. */
export function unitePatterns(first: i32, end: i32, one: Csr, other: Csr, union: Csr): void {
  let length = union.rowStart[first];
  for (let row = first; row < end; row++) {
    let left = one.rowStart[row];
    let right = other.rowStart[row];
    const leftEnd = one.rowStart[row + 1];
    const rightEnd = other.rowStart[row + 1];
    while (left < leftEnd || right < rightEnd) {
      const a = left < leftEnd ? one.columns[left] : i32.MAX_VALUE;
      const b = right < rightEnd ? other.columns[right] : i32.MAX_VALUE;
      union.columns[length++] = min(a, b);
      left += i32(a <= b);
      right += i32(b <= a);
    }
    union.rowStart[row + 1] = length;
  }
}
