// A table of one variable from a CSV file, as people and spreadsheets save them.
import Papa from "papaparse";
import { CovolumeError } from "../errors/error.js";
import { invalid } from "../errors/validate.js";
import { quote, suggest } from "../errors/wording.js";
import { bytesOf, decode, type FileContent, numberIn } from "./text.js";

interface Row {
  readonly line: number;
  readonly cells: readonly string[];
  /** Whether a quotation mark is not closed, so that the row may have swallowed others. */
  readonly isOpen?: boolean;
}

type Fail = (line: number | undefined, problem: string) => CovolumeError;

/** In the order of preference. The last stands for any run of blanks. */
const SEPARATORS = ["\t", ";", "|", ",", " "];

/** The rows that tell which separator a file has. */
const TRIAL_ROWS = 200;

/** The rows that have any content and are no comments. A heading after "#" is kept, as NumPy and gnuplot write one so. */
function rowsOf(text: string, separator: string, preview = 0): Row[] {
  const rows: Row[] = [];
  let line = 1;
  let start = 0;
  const plain = separator === " " ? text.replace(/[ \t]+/g, " ").replace(/^ | $/gm, "") : text;
  Papa.parse<string[]>(plain, {
    delimiter: separator,
    newline: "\n",
    preview,
    step({ data, errors, meta }) {
      const cells = data.map((cell) => cell.trim());
      while (cells.at(-1) === "") cells.pop();
      if (cells.length > 0)
        rows.push({ line, cells, isOpen: errors.length > 0 && data.some((cell) => cell.includes("\n")) });
      for (; start < meta.cursor; start++) if (plain[start] === "\n") line++;
    },
  });
  return rows;
}

const isComment = ({ cells }: Row): boolean =>
  /^(#|\/\/|%)/.test(cells[0]) && !/^#(N\/A|[A-Z/0]+[!?]|##)/.test(cells[0]);

/** What a cell is if the decimals follow a point, and if they follow a comma. Thousands may be set apart. */
function readingsOf(cell = ""): (number | undefined)[] {
  const text = cell.normalize("NFKC");
  return [
    /^[-+−–]?[1-9]\d{0,2}([, '’]\d{3})+(\.\d*)?$/.test(text) ? text.replace(/[, '’]/g, "") : text,
    /^[-+−–]?[1-9]\d{0,2}([. '’]\d{3})+(,\d*)?$/.test(text)
      ? text.replace(/[. '’]/g, "").replace(",", ".")
      : text.replace(".", "?").replace(",", "."),
  ].map(numberIn);
}

const isNumber = (cell: string | undefined): boolean => readingsOf(cell).some((value) => value !== undefined);

/** The one that gives the most rows with two numbers, and in them the fewest other cells. */
function separatorOf(text: string): string {
  const scores = SEPARATORS.map((separator) =>
    rowsOf(text, separator, TRIAL_ROWS).reduce((score, { cells }) => {
      const numbers = cells.filter(isNumber).length;
      return numbers < 2 ? score : score + 1 + (0.5 * numbers) / cells.length;
    }, 0),
  );
  return SEPARATORS[scores.indexOf(Math.max(...scores))];
}

/** The places of the headings that a name stands for: as it is, or else in any case, or else without their units. */
function placesOf(name: string, { cells }: Row): number[] {
  const plain = (text: string): string =>
    text
      .normalize("NFKC")
      .replace(/^[#%]\s*/, "")
      .replace(/\s+/g, " ")
      .trim();
  const bare = (text: string): string => plain(text).replace(/ ?[([/].*| in .*/, "");
  const wanted = plain(name);
  const matches = [false, true].flatMap((ignoresCase) =>
    [plain, bare].map((spelling) =>
      [...cells.keys()].filter((place) =>
        ignoresCase ? spelling(cells[place]).toLowerCase() === wanted.toLowerCase() : spelling(cells[place]) === wanted,
      ),
    ),
  );
  return matches.find(({ length }) => length > 0) ?? [];
}

/** The places of the two columns, and the rows after those that name them. */
function chosenColumns(
  all: Row[],
  columns: readonly (string | number)[] | undefined,
  fail: Fail,
): { places: number[]; rows: Row[] } {
  const numeric = all.filter((row) => !isComment(row) && row.cells.filter(isNumber).length >= 2);
  if (numeric.length === 0) {
    const last = all.at(-1);
    throw fail(
      last?.line,
      last
        ? `no row has two numbers. This one has ${last.cells.slice(0, 4).map(quote).join(" and ")}.`
        : "it is empty.",
    );
  }
  const headings = all
    .filter(({ line }) => line <= numeric[0].line)
    .map((row) => (row.cells[0] === "#" ? { ...row, cells: row.cells.slice(1) } : row))
    .reverse();
  const names = headings.find(({ cells }) => cells.length > 1 && !cells.some(isNumber))?.cells;
  const width = numeric.reduce((most, { cells }) => Math.max(most, cells.length), 0);
  const stray = numeric.find(({ cells }) => names && cells.slice(names.length).some((cell) => /^\d+$/.test(cell)));
  if (stray)
    throw fail(
      stray.line,
      `it has ${stray.cells.length} cells under ${names?.length} headings. If commas mark the decimals, part the columns with semicolons.`,
    );
  if (!columns) {
    const places = [...Array(width).keys()].filter((place) => numeric.some(({ cells }) => isNumber(cells[place])));
    if (places.length === 2) return { places, rows: all };
    const example = places.slice(0, 2).map((place) => (names?.[place] ? quote(names[place]) : place + 1));
    throw fail(
      numeric[0].line,
      `it has ${places.length} columns of numbers. Choose two, as in columns: [${example.join(", ")}].`,
    );
  }
  let headingLine = 0;
  const places = columns.map((column) => {
    if (typeof column === "number" && Number.isInteger(column) && column >= 1 && column <= width) return column - 1;
    const heading = headings.find((row) => row.cells.length > 1 && placesOf(String(column), row).length > 0);
    if (!heading && typeof column === "number")
      throw fail(undefined, `it has no column ${column}. They count from 1 to ${width}.`);
    if (!heading) {
      const advice = names
        ? suggest(String(column), names)
        : "It has no headings, so give the columns' numbers, from 1.";
      throw fail(undefined, `no column is named ${quote(String(column))}. ${advice}`);
    }
    const found = placesOf(String(column), heading);
    if (found.length > 1)
      throw fail(
        heading.line,
        `the columns ${found.map((place) => place + 1).join(" and ")} are both named ${quote(String(column))}. Give the number of one.`,
      );
    headingLine = Math.max(headingLine, heading.line);
    return found[0];
  });
  if (places[0] === places[1]) throw fail(undefined, `columns names column ${places[0] + 1} twice.`);
  return { places, rows: all.filter(({ line }) => line > headingLine) };
}

/** The rows between the headings and any notes at the end. Each must have both numbers. */
function bodyOf(rows: Row[], places: number[], fail: Fail): Row[] {
  const filled = rows.filter((row) => !isComment(row) && places.some((place) => row.cells[place]));
  const counts = filled.map(({ cells }) => places.filter((place) => isNumber(cells[place])).length);
  let first = Math.max(0, counts.indexOf(2));
  // A row with one number may be a slip, so it is not taken for a heading.
  while (first > 0 && counts[first - 1] === 1) first--;
  let end = filled.length;
  while (end > first + 1 && counts[end - 1] === 0 && filled[end - 1].cells.length === 1) end--;
  const body = filled.slice(first, end);
  for (const { line, cells } of body) {
    const place = places.find((each) => !isNumber(cells[each]));
    if (place === undefined) continue;
    const found = cells[place] ? `has ${quote(cells[place])}` : "is empty";
    throw fail(line, `column ${place + 1} ${found} where a number is needed. Write a plain number, or remove the row.`);
  }
  return body;
}

/** 1,250 and 1.250 can be read in two ways. The other numbers of the file decide, if they agree. */
function numbersOf(body: Row[], places: number[], separator: string, fail: Fail): [number, number][] {
  const marks = new Set<number>();
  for (const { cells } of body) {
    for (const readings of cells.map((cell) => readingsOf(cell)))
      if ((readings[0] === undefined) !== (readings[1] === undefined)) marks.add(readings[0] === undefined ? 1 : 0);
  }
  // Spreadsheets that mark decimals with a comma part the columns with semicolons.
  if (
    marks.size === 0 &&
    separator !== ";" &&
    !body.some(({ cells }) => places.some((place) => cells[place].includes(",")))
  )
    marks.add(0);
  const valueOf = ({ line, cells }: Row, place: number): number => {
    const readings = readingsOf(cells[place]);
    const [withPoint = readings[1], withComma = withPoint] = readings as number[];
    if (!Number.isFinite(withPoint)) throw fail(line, `${quote(cells[place])} is too large a number.`);
    if (withPoint === withComma || marks.size === 1) return (marks.has(1) ? withComma : withPoint) as number;
    throw fail(
      line,
      `${quote(cells[place])} may be ${withPoint} or ${withComma}, and the other numbers do not tell whether a comma or a point marks the decimals. ` +
        "Save the numbers with no separator of thousands, and one of them with more or fewer than three decimals.",
    );
  };
  return body.map((row) => [valueOf(row, places[0]), valueOf(row, places[1])]);
}

/**
 * @internal The pairs of a file's two columns of numbers, with x rising. `columns` chooses two by their headings, or by
 * their numbers from 1. `field` names the table in errors.
 */
export function readTable(
  content: FileContent,
  { columns }: { readonly columns?: readonly (string | number)[] },
  field: string,
): [number, number][] {
  const isColumn = (column: unknown): boolean => typeof column === "string" || typeof column === "number";
  if (columns !== undefined && !(Array.isArray(columns) && columns.length === 2 && columns.every(isColumn)))
    throw invalid(`${field}.columns`, "must list two headings, or two numbers from 1", columns);
  const fail: Fail = (line, problem) =>
    new CovolumeError("invalid-file", `${field}: ${line ? `line ${line} of the table` : "the table"}: ${problem}`);
  const bytes = bytesOf(content, field);
  if (bytes.subarray(0, 512).includes(0)) throw fail(undefined, "it is not text. Save a workbook as CSV.");
  const whole = decode(bytes)
    .replace(/\r\n?/g, "\n")
    .replace(/[\u200b\ufeff]/g, "")
    .replaceAll("\x1a", "");
  const [stated = "", named] = /^"?sep=(.)"?(?=\n)/i.exec(whole) ?? [];
  const text = whole.slice(stated.length);
  const separator = named ?? separatorOf(text);
  const all = rowsOf(text, separator);
  const open = all.find(({ isOpen }) => isOpen);
  if (open) throw fail(open.line, "a quotation mark is not closed.");
  const { places, rows } = chosenColumns(all, columns, fail);
  const body = bodyOf(rows, places, fail);
  const pairs = numbersOf(body, places, separator, fail);
  if (pairs.length < 2) throw fail(body[0]?.line, "it needs at least two rows of numbers.");
  const direction = Math.sign(pairs[1][0] - pairs[0][0]);
  pairs.forEach(([x], index) => {
    const step = index > 0 ? x - pairs[index - 1][0] : 1;
    if (step === 0)
      throw fail(body[index].line, `${x} is repeated from line ${body[index - 1].line}. Give each point one value.`);
    if (index > 0 && Math.sign(step) !== direction)
      throw fail(
        body[index].line,
        `${x} is out of order after ${pairs[index - 1][0]}. Sort the rows by that column, rising or falling.`,
      );
  });
  return direction < 0 ? pairs.reverse() : pairs;
}
