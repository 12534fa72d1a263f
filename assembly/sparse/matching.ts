// A column for each row, such that all those entries exist (Duff, "On algorithms for obtaining a maximum transversal").
import { Ints } from "../arrays";
import { Csr } from "./csr";

/** The unmatched column that holds the largest entry of a row, or -1. */
function largestFree(matrix: Csr, row: i32, rowOf: Ints): i32 {
  let best = -1;
  let bestSize: f64 = -1;
  for (let entry = matrix.rowStart[row]; entry < matrix.rowStart[row + 1]; entry++) {
    const size = abs(matrix.values[entry]);
    if (rowOf[matrix.columns[entry]] >= 0 || size <= bestSize) continue;
    best = matrix.columns[entry];
    bestSize = size;
  }
  return best;
}

/** Searches depth first for rows that can each pass their column on, the last taking a free one. */
function augment(matrix: Csr, start: i32, rowOf: Ints, visited: Ints, path: Ints, cursor: Ints): bool {
  path[0] = start;
  cursor[0] = matrix.rowStart[start];
  for (let depth = 0; depth >= 0;) {
    if (cursor[depth] == matrix.rowStart[path[depth] + 1]) {
      depth--;
      continue;
    }
    const column = matrix.columns[cursor.advance(depth)];
    if (visited[column] == start) continue;
    visited[column] = start;
    const row = rowOf[column];
    const free = largestFree(matrix, row, rowOf);
    if (free >= 0) {
      rowOf[free] = row;
      for (; depth >= 0; depth--) rowOf[matrix.columns[cursor[depth] - 1]] = path[depth];
      return true;
    }
    path[++depth] = row;
    cursor[depth] = matrix.rowStart[row];
  }
  return false;
}

/**
 * Sets `rowOf` to the row that each column is matched with, preferring large entries. Returns a row that no matching
 * can include, or -1. The other three are scratch, with an entry for each row and one more.
 */
export function matchColumns(matrix: Csr, rowOf: Ints, visited: Ints, path: Ints, cursor: Ints): i32 {
  rowOf.unset(matrix.size);
  visited.unset(matrix.size);
  for (let row = 0; row < matrix.size; row++) {
    const free = largestFree(matrix, row, rowOf);
    if (free >= 0) rowOf[free] = row;
    else if (!augment(matrix, row, rowOf, visited, path, cursor)) return row;
  }
  return -1;
}

/** Whether some row stores nothing on the diagonal. */
export function lacksDiagonal(matrix: Csr): bool {
  for (let row = 0; row < matrix.size; row++) {
    let entry = matrix.rowStart[row];
    const end = matrix.rowStart[row + 1];
    while (entry < end && matrix.columns[entry] != row) entry++;
    if (entry == end) return true;
  }
  return false;
}

/** Four lanes, each of which changes with any one of its entries. */
function hashLanes(count: i32, entries: Ints, hash: v128): v128 {
  const mixer = i32x4.splat(0x9e3779b1);
  for (let index = 0; index < count; index += 4) {
    const isInside = i32x4.lt_s(i32x4(0, 1, 2, 3), i32x4.splat(count - index));
    hash = i32x4.mul(v128.xor(hash, v128.and(entries.four(index), isInside)), mixer);
    hash = v128.xor(hash, i32x4.shr_u(hash, 15));
  }
  return hash;
}

/** A hash of the pattern, of 53 bits. */
export function fingerprint(matrix: Csr): f64 {
  const rows = hashLanes(matrix.size + 1, matrix.rowStart, i32x4.splat(1));
  const hash = hashLanes(matrix.rowStart[matrix.size], matrix.columns, rows);
  const folded = <u64>(i64x2.extract_lane(hash, 0) * 1099511628211 + i64x2.extract_lane(hash, 1));
  return <f64>((folded ^ (folded << 11)) >> 11);
}
