// Compressed sparse rows: products, and changes of form.
import { accumulate, addProduct, Doubles, Ints, laneSum, larger, rewind } from "../arrays";

/** Row i holds entries [rowStart[i], rowStart[i + 1]). Unless a kernel says otherwise, columns ascend in each row. */
@unmanaged
export class Csr {
  size!: i32;
  rowStart!: Ints;
  columns!: Ints;
  values!: Doubles;
}

/** The product of entries [start, end) with a vector. @inline */
export function rowProduct(start: i32, end: i32, columns: Ints, values: Doubles, vector: Doubles): f64 {
  let pairs = f64x2.splat(0);
  for (; start + 1 < end; start += 2) {
    const two = columns.from(start);
    pairs = addProduct(pairs, values.pair(start), vector.two(two[0], two[1]));
  }
  return start < end ? laneSum(pairs) + values[start] * vector[columns[start]] : laneSum(pairs);
}

/** target = A vector. Returns the dot product of `target` and `other`, which most iterations need next. */
export function multiply(matrix: Csr, vector: Doubles, target: Doubles, other: Doubles): f64 {
  const rowStart = matrix.rowStart;
  const columns = matrix.columns;
  const values = matrix.values;
  let sum: f64 = 0;
  for (let row = 0, size = matrix.size; row < size; row++) {
    const product = rowProduct(rowStart[row], rowStart[row + 1], columns, values, vector);
    target[row] = product;
    sum += product * other[row];
  }
  return sum;
}

/** target = A^T, with ascending columns whatever their order in A. `target.size` is the number of columns of A. */
export function transpose(matrix: Csr, target: Csr): void {
  const starts = target.rowStart;
  const columns = matrix.columns;
  starts.clear(target.size + 1);
  for (let entry = 0, end = matrix.rowStart[matrix.size]; entry < end; entry++) starts.advance(columns[entry] + 1);
  accumulate(starts, target.size);
  for (let row = 0; row < matrix.size; row++) {
    for (let entry = matrix.rowStart[row], end = matrix.rowStart[row + 1]; entry < end; entry++) {
      const slot = starts.advance(columns[entry]);
      target.columns[slot] = row;
      target.values[slot] = matrix.values[entry];
    }
  }
  rewind(starts, target.size);
}

/** Sums the entries of a row that share a column, in place; they must be adjacent. Returns the entries left. */
export function sumDuplicates(matrix: Csr): i32 {
  let kept = 0;
  let entry = 0;
  for (let row = 0; row < matrix.size; row++) {
    const start = kept;
    for (const end = matrix.rowStart[row + 1]; entry < end; entry++) {
      if (kept > start && matrix.columns[kept - 1] == matrix.columns[entry]) {
        matrix.values[kept - 1] += matrix.values[entry];
      } else {
        matrix.columns[kept] = matrix.columns[entry];
        matrix.values[kept++] = matrix.values[entry];
      }
    }
    matrix.rowStart[row + 1] = kept;
  }
  return kept;
}

/** target = A, with zeros stored where only `other` has an entry. Returns the number of entries. */
export function widenPattern(matrix: Csr, other: Csr, target: Csr): i32 {
  let count = 0;
  for (let row = 0; row < matrix.size; row++) {
    target.rowStart[row] = count;
    let own = matrix.rowStart[row];
    let added = other.rowStart[row];
    while (true) {
      const ownColumn = own < matrix.rowStart[row + 1] ? matrix.columns[own] : i32.MAX_VALUE;
      const addedColumn = added < other.rowStart[row + 1] ? other.columns[added] : i32.MAX_VALUE;
      const column = min(ownColumn, addedColumn);
      if (column == i32.MAX_VALUE) break;
      target.columns[count] = column;
      target.values[count++] = ownColumn == column ? matrix.values[own++] : 0;
      if (addedColumn == column) added++;
    }
  }
  target.rowStart[matrix.size] = count;
  return count;
}

/** Removes the zeros off the diagonal, in place. Returns the entries left. */
export function dropZeros(matrix: Csr): i32 {
  const columns = matrix.columns;
  const values = matrix.values;
  let kept = 0;
  let entry = 0;
  for (let row = 0; row < matrix.size; row++) {
    for (const end = matrix.rowStart[row + 1]; entry < end; entry++) {
      const column = columns[entry];
      const value = values[entry];
      columns[kept] = column;
      values[kept] = value;
      kept += i32(value != 0) | i32(column == row);
    }
    matrix.rowStart[row + 1] = kept;
  }
  return kept;
}

/** diagonal[i] = A(i, i), or 0 where the matrix has no such entry. */
export function extractDiagonal(matrix: Csr, diagonal: Doubles): void {
  for (let row = 0; row < matrix.size; row++) {
    let entry = matrix.rowStart[row];
    const end = matrix.rowStart[row + 1];
    while (entry < end && matrix.columns[entry] != row) entry++;
    diagonal[row] = entry < end ? matrix.values[entry] : 0;
  }
}

/**
 * The largest |A(i, j) - A(j, i)| / sqrt|A(i, i) A(j, j)|, or -1 if the pattern itself is not symmetric. `cursor` is
 * scratch, one entry a row.
 */
export function measureAsymmetry(matrix: Csr, diagonal: Doubles, cursor: Ints): f64 {
  const rowStart = matrix.rowStart;
  const columns = matrix.columns;
  cursor.copyFrom(rowStart, matrix.size);
  let largest: f64 = 0;
  for (let row = 0; row < matrix.size; row++) {
    for (let entry = rowStart[row], end = rowStart[row + 1]; entry < end; entry++) {
      const column = columns[entry];
      const mirror = cursor.advance(column);
      if (mirror >= rowStart[column + 1] || columns[mirror] != row) return -1;
      if (column >= row) continue;
      const difference = abs(matrix.values[entry] - matrix.values[mirror]);
      if (difference == 0) continue;
      largest = larger(largest, (difference / abs(diagonal[row])) * (difference / abs(diagonal[column])));
    }
  }
  return sqrt(largest);
}

/** mirror[k] is the entry (j, i), if k is the entry (i, j). The pattern must be symmetric. */
export function findMirrors(matrix: Csr, cursor: Ints, mirror: Ints): void {
  cursor.copyFrom(matrix.rowStart, matrix.size);
  for (let entry = 0, end = matrix.rowStart[matrix.size]; entry < end; entry++) {
    mirror[entry] = cursor.advance(matrix.columns[entry]);
  }
}

/** The largest |i - j| of any entry. */
export function halfBandwidth(matrix: Csr): i32 {
  let width = 0;
  for (let row = 0; row < matrix.size; row++) {
    const start = matrix.rowStart[row];
    const end = matrix.rowStart[row + 1];
    if (start < end) width = max(width, max(row - matrix.columns[start], matrix.columns[end - 1] - row));
  }
  return width;
}

/**
 * Writes A(i, j) to band[(i - first) rowStep + (j - i + width) diagonalStep], for rows [first, end). The rest of `band`
 * is left as it is.
 */
export function copyToBand(
  first: i32,
  end: i32,
  matrix: Csr,
  width: i32,
  band: Doubles,
  rowStep: i32,
  diagonalStep: i32,
): void {
  for (let row = first; row < end; row++) {
    for (let entry = matrix.rowStart[row], last = matrix.rowStart[row + 1]; entry < last; entry++) {
      band[(row - first) * rowStep + (matrix.columns[entry] - row + width) * diagonalStep] = matrix.values[entry];
    }
  }
}

/** What `inspectMatrix` finds. */
export const enum Form {
  Canonical,
  /** Valid, but the columns of some row do not ascend strictly. */
  Unsorted,
  Malformed,
}

/** Checks a caller's arrays, reading nothing outside them. Every other kernel relies on this. */
export function inspectMatrix(matrix: Csr, columnCount: i32, entries: i32): Form {
  if (matrix.rowStart[0] != 0 || matrix.rowStart[matrix.size] != entries) return Form.Malformed;
  const columns = matrix.columns;
  let unsorted = false;
  for (let row = 0; row < matrix.size; row++) {
    const start = matrix.rowStart[row];
    const end = matrix.rowStart[row + 1];
    if (end < start || end > entries) return Form.Malformed;
    let previous = -1;
    for (let entry = start; entry < end; entry++) {
      const column = columns[entry];
      if (<u32>column >= <u32>columnCount) return Form.Malformed;
      if (column <= previous) unsorted = true;
      previous = column;
    }
  }
  return unsorted ? Form.Unsorted : Form.Canonical;
}

/** target += factor A vector */
export function addScaledProduct(matrix: Csr, factor: f64, vector: Doubles, target: Doubles): void {
  const rowStart = matrix.rowStart;
  const columns = matrix.columns;
  const values = matrix.values;
  for (let row = 0, size = matrix.size; row < size; row++)
    target[row] += factor * rowProduct(rowStart[row], rowStart[row + 1], columns, values, vector);
}
