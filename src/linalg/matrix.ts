import { type Scope, withScope } from "../../bindings/blocks.js";
import { type Csr, Form } from "../../bindings/generated/kernels.js";
import { requireRoom } from "../../bindings/heap.js";
import { CovolumeError } from "../errors/error.js";
import { checkFields, checkIndices, checkNumbers, invalid, list, wholeNumber } from "../errors/validate.js";
import { formatCount } from "../errors/wording.js";
import { canonical } from "./storage.js";
import { checkLength, isFinite, uploadVector, type Vector } from "./transfer.js";
import * as v from "valibot";
import * as kernels from "../../bindings/generated/kernels.js";

/** No more rows or columns could be solved for in 4 GiB. */
export const MOST_ROWS = 100_000_000;

/** A matrix in compressed sparse rows: row i holds entries `rowStart[i]` to `rowStart[i + 1] - 1`. */
export class SparseMatrix {
  readonly rowCount: number;
  readonly columnCount: number;
  readonly rowStart: Int32Array;
  readonly columns: Int32Array;
  readonly values: Float64Array;

  /** @internal */
  constructor(columnCount: number, rowStart: Int32Array, columns: Int32Array, values: Float64Array) {
    this.rowCount = rowStart.length - 1;
    this.columnCount = columnCount;
    this.rowStart = rowStart;
    this.columns = columns;
    this.values = values;
    Object.freeze(this);
  }

  /** The product with a vector. */
  multiply(vector: Vector): Float64Array {
    return withScope((scope) => {
      const product = scope.doubles(this.rowCount);
      kernels.addProductTo(
        uploadMatrix(scope, this),
        uploadVector(scope, vector, "multiply: the vector", this.columnCount),
        product,
      );
      return product.copy();
    });
  }
}

/** Throws an error that says what is wrong with a matrix's arrays, if anything is. */
function checkArrays({ rowStart, columns, values, columnCount }: SparseMatrix): void {
  if (rowStart[0] !== 0) throw invalid("rowStart[0]", "must be 0", rowStart[0]);
  for (let row = 1; row < rowStart.length; row++) {
    if (rowStart[row] < rowStart[row - 1])
      throw invalid(`rowStart[${row}]`, `must be at least ${rowStart[row - 1]}, the one before`, rowStart[row]);
  }
  if (rowStart.at(-1) !== columns.length)
    throw invalid("The last of rowStart", `must be ${columns.length}, the length of columns`, rowStart.at(-1));
  // The general checks are slower, and are needed only for their messages.
  for (let entry = 0; entry < columns.length; entry++) {
    if (columns[entry] >>> 0 >= columnCount) checkIndices(columns, "columns", columnCount);
    if (values[entry] - values[entry] !== 0) checkNumbers(values, "values", columns.length);
  }
}

/** @internal A copy with ascending columns. The arrays may have changed since the matrix was made, so they are checked. */
export function uploadMatrix(scope: Scope, given: SparseMatrix): Csr {
  const { rowCount: size, columnCount, columns } = given;
  requireRoom(12 * columns.length + 4 * size, `A matrix of ${formatCount(columns.length)} entries`);
  // An array is empty once its buffer has been transferred to a worker.
  if (given.rowStart.length !== size + 1) throw invalid("rowStart", `must have ${size + 1} entries`, given.rowStart);
  const rowStart = scope.ints(given.rowStart);
  const matrix = {
    size,
    rowStart,
    columns: scope.ints(columns),
    values: scope.doubles(checkLength(given.values, "values", columns.length)),
  };
  const form = kernels.inspectMatrix(matrix, columnCount, columns.length);
  if (form === Form.Malformed || !isFinite(matrix.values)) checkArrays(given);
  return form === Form.Canonical ? matrix : canonical(scope, matrix, columnCount);
}

/** @internal */
export function downloadMatrix({ rowStart, columns, values }: Csr, columnCount: number): SparseMatrix {
  return new SparseMatrix(columnCount, rowStart.copy(), columns.copy(), values.copy());
}

/** @internal */
export function checkMatrix(value: unknown, field: string): SparseMatrix {
  if (value instanceof SparseMatrix) return value;
  throw invalid(field, "must be a matrix, as made by csr or fromTriplets", value);
}

/** @internal */
export function checkSquare(value: unknown, field: string): SparseMatrix {
  const { rowCount, columnCount } = checkMatrix(value, field);
  if (rowCount === columnCount) return value as SparseMatrix;
  throw new CovolumeError("invalid-input", `${field} must be square, but it is ${rowCount} by ${columnCount}.`);
}

/** A matrix in compressed rows, counted from 0. */
export interface CsrArrays {
  /** One entry for each row, from 0, and then the number of entries. */
  readonly rowStart: Vector;
  /** From 0, in any order within a row. Repeats are summed. */
  readonly columns: Vector;
  readonly values: Vector;
  /** By default the number of rows. */
  readonly columnCount?: number;
}

const count = v.optional(wholeNumber(1, MOST_ROWS));

/** A matrix from compressed rows. An Int32Array or Float64Array is used as it is, and not copied. */
export function csr(arrays: CsrArrays): SparseMatrix {
  const given = checkFields({ rowStart: list, columns: list, values: list, columnCount: count }, arrays, "csr");
  if (given.rowStart.length < 2)
    throw invalid("rowStart", "must have an entry for each row, and one more", given.rowStart);
  const columnCount = given.columnCount ?? given.rowStart.length - 1;
  const integers = (entries: unknown, field: string, end: number): Int32Array =>
    entries instanceof Int32Array ? entries : Int32Array.from(checkIndices(entries, field, end));
  const matrix = new SparseMatrix(
    columnCount,
    integers(given.rowStart, "rowStart", given.columns.length + 1),
    integers(given.columns, "columns", columnCount),
    checkLength(given.values, "values", given.columns.length),
  );
  checkArrays(matrix);
  return matrix;
}

/** The entries of a matrix, in any order. Those at one place are summed. */
export interface Triplets {
  /** From 0. Entries at the same place are summed. */
  readonly rows: Vector;
  readonly columns: Vector;
  readonly values: Vector;
  /** If neither count is given, the matrix is the smallest square one; if one is, it serves for both. */
  readonly rowCount?: number;
  readonly columnCount?: number;
}

/** A matrix from a list of entries in any order. */
export function fromTriplets(triplets: Triplets): SparseMatrix {
  const given = checkFields(
    { rows: list, columns: list, values: list, rowCount: count, columnCount: count },
    triplets,
    "fromTriplets",
  );
  const values = checkNumbers(given.values, "values", given.rows.length);
  if (given.columns.length !== values.length)
    throw invalid("columns", `must have ${values.length} entries`, given.columns);
  const rows = checkIndices(given.rows, "rows", given.rowCount ?? given.columnCount ?? MOST_ROWS);
  const columns = checkIndices(given.columns, "columns", given.columnCount ?? given.rowCount ?? MOST_ROWS);
  let size = 1;
  for (let entry = 0; entry < values.length; entry++) size = Math.max(size, rows[entry] + 1, columns[entry] + 1);
  const { rowCount = given.columnCount ?? size, columnCount = rowCount } = given;

  const rowStart = new Int32Array(rowCount + 2);
  for (let entry = 0; entry < values.length; entry++) rowStart[rows[entry] + 2]++;
  for (let row = 2; row < rowStart.length; row++) rowStart[row] += rowStart[row - 1];
  const byRow = new Int32Array(values.length);
  const valuesByRow = new Float64Array(values.length);
  for (let entry = 0; entry < values.length; entry++) {
    const place = rowStart[rows[entry] + 1]++;
    byRow[place] = columns[entry];
    valuesByRow[place] = values[entry];
  }
  const unsorted = new SparseMatrix(columnCount, rowStart.subarray(0, -1), byRow, valuesByRow);
  const matrix = withScope((scope) => downloadMatrix(uploadMatrix(scope, unsorted), columnCount));
  // Sums of finite entries can overflow.
  checkArrays(matrix);
  return matrix;
}
