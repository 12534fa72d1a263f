// Compares our results with the tables of a paper. `npm run test:slow` takes the coarse rows; `npm run papers` takes all,
// and prints ours beside the published figures.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";

type Cell = number | string | null;

/**
 * A table with a `tolerance` must be met as printed, but for its `misprints`. One with `recomputed` values cannot be
 * reproduced as printed, and must meet those, which were computed independently, within 1%.
 */
interface Figures {
  columns: string[];
  printed: Cell[][];
  tolerance?: number;
  misprints?: { row: number; column: number; corrected: number }[];
  recomputed?: Cell[][];
  /** Printed entries that we do not meet, and for which nobody has computed another. They are shown, and not compared. */
  unmet?: { cells: [row: number, column: number][]; reason: string };
  /** Entries below this are rounding. */
  floor?: number;
}

export interface Reproduction {
  /** How many columns say what the row is, as opposed to holding results. */
  keys: number;
  /** Our results for a row. One may be undefined only where the table has nothing to meet, or where it is `leftOut`. */
  compute(...keys: never[]): (number | undefined)[];
  isCoarse?(...keys: never[]): boolean;
  /** Printed columns that we have no result for. */
  leftOut?: { columns: RegExp; reason: string };
}

export const isFullRun = import.meta.env.MODE === "papers";

const show = (cell: Cell | undefined) =>
  typeof cell === "number" && !Number.isInteger(cell) ? cell.toPrecision(5) : String(cell ?? "-");

export function reproduce(paper: string, reproductionOf: (table: string) => Reproduction) {
  const { source, tables } = JSON.parse(
    readFileSync(new URL(`../papers/figures/${paper}.json`, import.meta.url), "utf8"),
  );
  test.each(Object.entries<Figures>(tables))(
    "table %s",
    (name, { columns, printed, tolerance = 0.01, misprints = [], recomputed, unmet, floor = 1e-13 }) => {
      const { keys, compute, isCoarse = () => true, leftOut } = reproductionOf(name);
      const targets = structuredClone(recomputed ?? printed);
      for (const { row, column, corrected } of misprints) targets[row][column] = corrected;
      for (const [row, column] of unmet?.cells ?? []) targets[row][column] = null;
      const lines = [columns];
      const deviations = targets.flatMap((target, row) => {
        const given = printed[row].slice(0, keys) as never[];
        if (!isFullRun && !isCoarse(...given)) return [];
        const ours = compute(...given);
        expect(ours).toHaveLength(columns.length - keys);
        lines.push([...given.map(show), ...ours.map((value, k) => `${show(value)} (${show(printed[row][keys + k])})`)]);
        return ours.flatMap((value, k) => {
          const wanted = target[keys + k] as number | null;
          const column = columns[keys + k];
          if (wanted === null || leftOut?.columns.test(column)) return [];
          if (value === undefined) throw new Error(`Nothing was computed for ${column} in row ${given.join(", ")}.`);
          return Math.abs(wanted) < floor ? Number(!(Math.abs(value) < 10 * floor)) : Math.abs(value / wanted - 1);
        });
      });
      const worst = Math.max(...deviations);
      if (isFullRun) {
        const widths = columns.map((_, column) => Math.max(...lines.map((line) => line[column].length)));
        const verdict =
          worst > tolerance
            ? "MISSED"
            : recomputed
              ? "the print is not reproducible; recomputed values met"
              : `reproduced${unmet ? ` but for ${unmet.cells.length} entries (${unmet.reason})` : ""}`;
        const body = lines
          .map((line) => line.map((cell, column) => cell.padStart(widths[column])).join("  "))
          .join("\n");
        process.stdout.write(
          `\n${source}\nTable ${name}, ours (printed)\n${body}\nVerdict: ${verdict}, within ${worst.toExponential(1)} of ${tolerance} allowed\n`,
        );
        if (leftOut) process.stdout.write(`Not compared: ${leftOut.reason}\n`);
      }
      expect(deviations.length).toBeGreaterThan(0);
      expect(worst).toBeLessThanOrEqual(tolerance);
    },
  );
}

/** Remembers results, since several tables share their solutions. */
export function cached<Keys extends unknown[], Result>(compute: (...keys: Keys) => Result) {
  const results = new Map<string, Result>();
  return (...keys: Keys) =>
    (results.get(keys.join()) ?? results.set(keys.join(), compute(...keys)).get(keys.join())) as Result;
}

export const rootMeanSquare = (values: number[]) =>
  Math.sqrt(values.reduce((sum, value) => sum + value * value, 0) / values.length);
