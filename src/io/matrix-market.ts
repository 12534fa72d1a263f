// Boisvert, Pozo and Remington, "The Matrix Market Exchange Formats: Initial Design".
import { CovolumeError } from "../errors/error.js";
import { checkNumbers, isList } from "../errors/validate.js";
import { quote, suggest } from "../errors/wording.js";
import { checkMatrix, csr, fromTriplets, type SparseMatrix } from "../linalg/matrix.js";
import { Scanner } from "./scanner.js";
import { bytesOf, type FileContent } from "./text.js";

/** A file of a few bytes may describe a large, empty matrix. Beyond this many rows or columns it is refused. */
const MOST_BEYOND_ENTRIES = 10_000_000;

/** What the entry across the diagonal is, as a multiple of the one that is stored. */
const MIRRORS = new Map([
  ["general", 0],
  ["symmetric", 1],
  ["hermitian", 1],
  ["skew-symmetric", -1],
]);

function readBanner(scanner: Scanner): { isDense: boolean; hasValues: boolean; mirror: number } {
  scanner.hasMore();
  const [banner, ...words] = scanner.restOfLine().toLowerCase().split(/\s+/);
  if (banner !== "%%matrixmarket")
    throw scanner.error('it does not start with "%%MatrixMarket". Pass the content of a .mtx file.');
  if (words[2] === "complex")
    throw new CovolumeError("unsupported", "The Matrix Market file is complex, but only real matrices are supported.");
  [
    ["matrix"],
    ["coordinate", "array"],
    ["real", "double", "integer", "unsigned-integer", "pattern"],
    [...MIRRORS.keys()],
  ].forEach((known, index) => {
    const word = words[index] ?? "";
    if (!known.includes(word))
      throw scanner.error(`word ${index + 2} of the header is ${quote(word)}. ${suggest(word, known)}`);
  });
  if (words[1] === "array" && words[2] === "pattern") throw scanner.error("an array cannot be a pattern.");
  return { isDense: words[1] === "array", hasValues: words[2] !== "pattern", mirror: MIRRORS.get(words[3]) as number };
}

/** Moves to the next line that is neither empty nor a comment, and tells whether there is one. */
function hasData(scanner: Scanner): boolean {
  while (scanner.hasMore() && scanner.bytes[scanner.position] === 0x25) scanner.restOfLine();
  return scanner.hasMore();
}

/** Fills `numbers` from the next line of data, which must hold just so many. */
function readLine(scanner: Scanner, numbers: Float64Array): Float64Array {
  if (!hasData(scanner)) throw scanner.cutOff();
  for (let index = 0; index < numbers.length; index++) {
    if (scanner.isAtLineEnd())
      throw scanner.remaining === 0 ? scanner.cutOff() : scanner.error(`the line needs ${numbers.length} numbers.`);
    numbers[index] = scanner.number();
  }
  if (!scanner.isAtLineEnd()) throw scanner.error(`the line has more than ${numbers.length} numbers.`);
  return numbers;
}

/** Refuses an entry that is listed on both sides of the diagonal. Off it, each listed entry is followed by its image. */
function requireOneTriangle(scanner: Scanner, rows: Int32Array, columns: Int32Array, size: number): void {
  const listed: number[] = [];
  for (let entry = 0; entry < rows.length; entry++) {
    const row = rows[entry];
    const column = columns[entry];
    if (row === column) continue;
    listed.push(2 * (Math.max(row, column) * size + Math.min(row, column)) + Number(row < column));
    entry++;
  }
  const twice = Float64Array.from(listed)
    .sort()
    .find((key, index, keys) => key % 2 === 0 && keys[index + 1] === key + 1);
  if (twice === undefined) return;
  const place = [Math.floor(twice / 2 / size) + 1, ((twice / 2) % size) + 1];
  throw scanner.error(
    `it lists both (${place.join(", ")}) and (${place.reverse().join(", ")}), but a file with a symmetry holds one triangle. ` +
      'If it holds the whole matrix, write "general" in its header.',
  );
}

/** Reads a real matrix, in coordinate or array form. A symmetric one is returned whole, and a vector as one column. */
export function readMatrixMarket(file: FileContent): SparseMatrix {
  const scanner = new Scanner(bytesOf(file, "readMatrixMarket: the argument"), "Matrix Market");
  const { isDense, hasValues, mirror } = readBanner(scanner);
  const sizes = readLine(scanner, new Float64Array(isDense ? 2 : 3));
  const [rowCount, columnCount] = sizes;
  if (!sizes.every(Number.isInteger) || rowCount < 1 || columnCount < 1)
    throw scanner.error(`${sizes.join(" ")} are not the sizes of a matrix.`);
  if (mirror !== 0 && rowCount !== columnCount) throw scanner.error("a matrix with a symmetry must be square.");
  const claimed = !isDense ? sizes[2] : mirror === 0 ? rowCount * columnCount : (rowCount * (rowCount + mirror)) / 2;
  const count = scanner.checkCount(claimed, isDense ? 2 : 4, "entries");
  if (Math.max(rowCount, columnCount) > MOST_BEYOND_ENTRIES + count) {
    throw scanner.error(`it claims a size of ${rowCount} by ${columnCount} for only ${count} entries.`);
  }

  const capacity = mirror === 0 ? count : 2 * count;
  const rows = new Int32Array(capacity);
  const columns = new Int32Array(capacity);
  const values = new Float64Array(capacity);
  let length = 0;
  let isAbove = false;
  let isBelow = false;
  const add = (row: number, column: number, value: number): void => {
    rows[length] = row;
    columns[length] = column;
    values[length++] = value;
  };
  const line = new Float64Array(isDense ? 1 : hasValues ? 3 : 2);
  // An array goes down each column, from the diagonal or from below it if only a triangle is stored.
  const topOf = (column: number): number => (mirror === 0 ? 0 : column + Number(mirror < 0));
  for (let entry = 0, row = topOf(0) - 1, column = 0; entry < count; entry++) {
    readLine(scanner, line);
    if (!isDense) {
      row = line[0] - 1;
      column = line[1] - 1;
    } else if (++row === rowCount) row = topOf(++column);
    if (row >>> 0 !== row || column >>> 0 !== column || row >= rowCount || column >= columnCount) {
      throw scanner.error(
        `(${row + 1}, ${column + 1}) is not a place in a ${rowCount} by ${columnCount} matrix; they count from 1.`,
      );
    }
    const value = hasValues ? line[line.length - 1] : 1;
    if (mirror < 0 && row === column && value !== 0)
      throw scanner.error("a skew-symmetric matrix has only zeros on its diagonal.");
    add(row, column, value);
    if (mirror === 0 || row === column) continue;
    add(column, row, mirror * value);
    isAbove ||= row < column;
    isBelow ||= row > column;
  }
  if (hasData(scanner)) throw scanner.error(`it has more than the ${count} entries that it claims.`);
  if (isAbove && isBelow) requireOneTriangle(scanner, rows.subarray(0, length), columns, rowCount);
  return fromTriplets({
    rows: rows.subarray(0, length),
    columns: columns.subarray(0, length),
    values: values.subarray(0, length),
    rowCount,
    columnCount,
  });
}

/** The text of a Matrix Market file, with all digits: a matrix in coordinate form, or a vector as an array. */
export function writeMatrixMarket(subject: SparseMatrix | ArrayLike<number>): string {
  if (isList(subject)) {
    const values = Array.from(checkNumbers(subject, "writeMatrixMarket: the vector"));
    return `%%MatrixMarket matrix array real general\n${values.length} 1\n${values.join("\n")}\n`;
  }
  const { rowCount, columnCount, rowStart, columns, values } = checkMatrix(subject, "writeMatrixMarket: the matrix");
  csr({ rowStart, columns, values, columnCount });
  const lines = Array.from({ length: rowCount }, (_, row) => {
    return Array.from(
      columns.subarray(rowStart[row], rowStart[row + 1]),
      (column, k) => `${row + 1} ${column + 1} ${values[rowStart[row] + k]}\n`,
    ).join("");
  });
  return `%%MatrixMarket matrix coordinate real general\n${rowCount} ${columnCount} ${columns.length}\n${lines.join("")}`;
}
