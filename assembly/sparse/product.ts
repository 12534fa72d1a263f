import { Doubles, Ints } from "../arrays";
import { Csr } from "./csr";

/**
 * Writes rows [first, end) of target = left right (Gustavson, "Two fast algorithms for sparse matrices"), with columns
 * in no order. It stops before a row that would start past `lastStart`, and returns the row that it has reached.
 * `lastRow` (-1 at first) and `sums` (0 at first) are scratch, with an entry for each column.
 */
export function multiplyRows(
  first: i32,
  end: i32,
  left: Csr,
  right: Csr,
  target: Csr,
  lastStart: i32,
  lastRow: Ints,
  sums: Doubles,
): i32 {
  const rightStart = right.rowStart;
  const rightColumns = right.columns;
  const rightValues = right.values;
  const columns = target.columns;
  for (let row = first; row < end; row++) {
    const start = target.rowStart[row];
    if (start > lastStart) return row;
    let length = start;
    for (let entry = left.rowStart[row], last = left.rowStart[row + 1]; entry < last; entry++) {
      const middle = left.columns[entry];
      const factor = left.values[entry];
      for (let other = rightStart[middle], otherEnd = rightStart[middle + 1]; other < otherEnd; other++) {
        const column = rightColumns[other];
        columns[length] = column;
        length += i32(lastRow[column] != row);
        lastRow[column] = row;
        const sum = sums.from(column);
        sum[0] += factor * rightValues[other];
      }
    }
    for (let entry = start; entry < length; entry++) {
      const sum = sums.from(columns[entry]);
      target.values[entry] = sum[0];
      sum[0] = 0;
    }
    target.rowStart[row + 1] = length;
  }
  return end;
}
