// The inertia of a sparse symmetric matrix. By Sylvester's law, A = L D L^T has as many negative eigenvalues as D has
// negative entries. The factorisation is multifrontal, takes its pivots in order, and keeps no factors.
import { type Doubles, withScope } from "../../bindings/blocks.js";
import { type Csr, subtractProduct } from "../../bindings/generated/kernels.js";
import type { Symbolic } from "./symbolic.js";

/** The columns that are eliminated before the rest of a front is updated. */
const WIDTH = 24;

/** A pivot below this share of its column would leave no digit of the Schur complement. */
const LEAST_PIVOT = 1e-8;

/** Its lower triangle, by columns that are `leading` apart. The panels are packed as `subtractProduct` reads them. */
interface Front {
  readonly size: number;
  readonly leading: number;
  readonly matrix: Doubles;
  readonly left: Doubles;
  readonly right: Doubles;
}

/** Eliminates columns [first, end) within those columns. Returns the negative pivots, or NaN if one is too small. */
function factorPanel({ size, leading, matrix, left, right }: Front, first: number, end: number): number {
  const [entries, multipliers, columns] = [matrix, left, right].map(({ view }) => view);
  const step = 4 * (end - first);
  let negative = 0;
  for (let column = first; column < end; column++) {
    const start = column * leading;
    const pivot = entries[start + column];
    let largest = 0;
    for (let row = column + 1; row < size; row++) largest = Math.max(largest, Math.abs(entries[start + row]));
    if (!(Math.abs(pivot) > LEAST_PIVOT * largest)) return NaN;
    if (pivot < 0) negative++;
    for (let later = column + 1; later < end; later++) {
      const factor = entries[start + later] / pivot;
      for (let row = later; row < size; row++) entries[later * leading + row] -= factor * entries[start + row];
    }
    for (let row = 0; row < size - end + 3; row++) {
      const place = (row >> 2) * step + 4 * (column - first) + (row & 3);
      columns[place] = row < size - end ? entries[start + end + row] : 0;
      multipliers[place] = columns[place] / pivot;
    }
  }
  return negative;
}

/** The same for the first `pivots` columns of a front, in which the Schur complement stays. */
function eliminate(front: Front, pivots: number): number {
  const { size, leading, matrix, left, right } = front;
  let negative = 0;
  for (let first = 0; first < pivots && !Number.isNaN(negative); first += WIDTH) {
    const end = Math.min(pivots, first + WIDTH);
    const step = 4 * (end - first);
    const strips = (size - end + 3) >> 2;
    negative += factorPanel(front, first, end);
    for (let strip = 0; strip < strips; strip++) {
      const target = matrix.part((end + 4 * strip) * (leading + 1));
      subtractProduct(
        strips - strip,
        end - first,
        left.part(strip * step),
        step,
        right.part(strip * step),
        target,
        4,
        leading,
      );
    }
  }
  return negative;
}

/** How many eigenvalues are negative; NaN if a pivot is too small to tell. `scale` evens out the rows and columns. */
export function countNegative(matrix: Csr, { tree, fronts, largestFront }: Symbolic, scale: Float64Array): number {
  return withScope((scope) => {
    const room = largestFront + 8;
    const buffers = {
      matrix: scope.rawDoubles(room * room),
      left: scope.rawDoubles(WIDTH * room),
      right: scope.rawDoubles(WIDTH * room),
    };
    const [rowStart, columns, order, position, pivotStart, frontStart, frontRows, childCount] = [
      ...[matrix.rowStart, matrix.columns, tree.order, tree.position],
      ...[fronts.pivotStart, fronts.rowStart, fronts.rows, fronts.childCount],
    ].map(({ view }) => view);
    const values = matrix.values.view;
    const entries = buffers.matrix.view;
    const local = new Int32Array(matrix.size);
    const stack: { rows: Int32Array; complement: Float64Array }[] = [];
    let negative = 0;
    for (let index = 0; index < fronts.count && !Number.isNaN(negative); index++) {
      const rows = frontRows.subarray(frontStart[index], frontStart[index + 1]);
      const size = rows.length;
      const leading = size + 4;
      const pivots = pivotStart[index + 1] - pivotStart[index];
      entries.fill(0, 0, leading * leading);
      for (let row = 0; row < size; row++) local[rows[row]] = row;
      for (let step = pivotStart[index]; step < pivotStart[index + 1]; step++) {
        const row = order[step];
        for (let entry = rowStart[row]; entry < rowStart[row + 1]; entry++) {
          const other = position[columns[entry]];
          if (other >= step)
            entries[local[step] * leading + local[other]] = values[entry] * scale[row] * scale[columns[entry]];
        }
      }
      for (const child of stack.splice(stack.length - childCount[index])) {
        const places = child.rows.map((step) => local[step]);
        for (let column = 0, entry = 0; column < places.length; column++)
          for (let row = column; row < places.length; row++)
            entries[places[column] * leading + places[row]] += child.complement[entry++];
      }
      negative += eliminate({ ...buffers, size, leading }, pivots);
      const complement = new Float64Array(((size - pivots) * (size - pivots + 1)) / 2);
      for (let column = pivots, entry = 0; column < size; column++)
        for (let row = column; row < size; row++) complement[entry++] = entries[column * leading + row];
      stack.push({ rows: rows.subarray(pivots), complement });
    }
    return negative;
  });
}
