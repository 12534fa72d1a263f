// Shafranovich, "Common Format and MIME Type for Comma-Separated Values (CSV) Files", RFC 4180.
import * as v from "valibot";
import { CovolumeError } from "../errors/error.js";
import { checkFields, checkNumbers, wholeNumber } from "../errors/validate.js";
import { formatPoint } from "../errors/wording.js";
import { AXES } from "../expression/coefficient.js";
import type { NodalField } from "../space/field.js";
import { transfer } from "../space/interpolate.js";
import { locateAll } from "../space/probe.js";
import { nodePoint } from "../space/space.js";
import { type Fields, namedFields } from "./fields.js";

/** What `writeCsv` takes. */
export interface CsvOptions {
  /** The heading of the values; by default `u`. */
  readonly name?: string;
  /** The ends of a line to take samples along, in place of the nodes. */
  readonly from?: number | ArrayLike<number>;
  readonly to?: number | ArrayLike<number>;
  /** By default 101. */
  readonly samples?: number;
}

/** Text that a spreadsheet could take for a formula gets an apostrophe before it. */
function cellOf(value: string | number): string {
  if (typeof value === "number") return String(value);
  const text = /^[\s]*[=+\-@＝＋－＠]|^[\t\r\n]/.test(value) ? `'${value}` : value;
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** @internal */
export function csvLines(rows: Iterable<readonly (string | number)[]>): string {
  return Array.from(rows, (row) => `${row.map(cellOf).join(",")}\n`).join("");
}

function samplesAlong(fields: NodalField[], from: number[], to: number[], count: number): (number | string)[][] {
  const length = Math.hypot(...from.map((value, axis) => to[axis] - value));
  const rows = Array.from({ length: count }, (_, index) => {
    const point =
      index === count - 1 ? to : from.map((value, axis) => value + ((to[axis] - value) * index) / (count - 1));
    const [location] = locateAll(fields[0].space, point);
    return [
      (length * index) / (count - 1),
      ...point,
      ...fields.map((field) => (location ? field.valueIn(location) : "")),
    ];
  });
  if (rows.some((row) => row.at(-1) !== "")) return rows;
  throw new CovolumeError(
    "outside-mesh",
    `writeCsv: the line from ${formatPoint(from)} to ${formatPoint(to)} is outside the mesh.`,
  );
}

/** A table of a field's values at its nodes, or along a line. A sample outside the mesh, as in a hole, is left empty. */
export function writeCsv(field: Fields, options: CsvOptions = {}): string {
  const anything = v.optional(v.unknown());
  const { name, ...line } = checkFields(
    {
      name: v.optional(v.string("must be text")),
      from: anything,
      to: anything,
      samples: v.optional(wholeNumber(2, 1_000_000)),
    },
    options,
    "writeCsv",
  );
  const named = namedFields(field, name, "writeCsv");
  const fields = named.flatMap(({ components }) => components);
  const [
    {
      space,
      mesh: { dimension },
    },
  ] = fields;
  const heading = [
    ...AXES.slice(0, dimension),
    ...named.flatMap(({ name: key, suffixes }) =>
      suffixes.length > 0 ? suffixes.map((suffix) => `${key} ${suffix}`) : key,
    ),
  ];
  if (Object.values(line).every((value) => value === undefined)) {
    const columns = fields.map((each) => transfer(space, each, "writeCsv"));
    return csvLines([
      heading,
      ...Array.from({ length: space.valueCount }, (_, node) => [
        ...nodePoint(space, node),
        ...columns.map((values) => values[node]),
      ]),
    ]);
  }
  const [from, to] = (["from", "to"] as const).map((end) => {
    return Array.from(
      checkNumbers(typeof line[end] === "number" ? [line[end]] : line[end], `writeCsv: ${end}`, dimension),
    );
  });
  return csvLines([["distance", ...heading], ...samplesAlong(fields, from, to, line.samples ?? 101)]);
}
