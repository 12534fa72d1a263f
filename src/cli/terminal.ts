// What the command shows: tables on standard output, and warnings and progress on standard error.
import { SingleBar } from "cli-progress";
import type { Warning } from "../errors/error.js";
import type { Progress } from "../solvers/monitor.js";

/** Names come from files, and must not carry escape sequences to the terminal. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n]/gu, "\ufffd");
}

/** A name must not start a line of its own, nor turn the rest of its line around. */
export function oneLine(text: string): string {
  return text.replace(/[\p{Cc}\p{Zl}\p{Zp}\u202a-\u202e\u2066-\u2069]/gu, "\ufffd");
}

export function print(text: string): void {
  process.stdout.write(`${printable(text)}\n`);
}

export function toJson(value: unknown): string {
  // JSON has no infinity, and would write null for it.
  return `${JSON.stringify(value, (_, entry: unknown) => (entry === Infinity ? "Infinity" : entry), 2)}\n`;
}

/** Indented columns. The first `leftColumns` are aligned on the left, the others on the right. */
export function table(rows: readonly (readonly string[])[], leftColumns = 1): string {
  const widths = rows[0]?.map((_, column) => rows.reduce((most, row) => Math.max(most, row[column].length), 0));
  const pad = (cell: string, column: number): string =>
    column < leftColumns ? cell.padEnd(widths[column]) : cell.padStart(widths[column]);
  return rows.map((row) => `  ${row.map(oneLine).map(pad).join("  ")}`.trimEnd()).join("\n");
}

export function warn(warnings: readonly Warning[]): void {
  for (const { message } of warnings) process.stderr.write(`warning: ${oneLine(message)}\n`);
}

/** Work that is done sooner shows no bar. */
const PATIENCE_MILLISECONDS = 400;

/** Runs work with a progress bar, if that takes long and someone is watching. */
export function withProgress<Result>(work: (onProgress: (progress: Progress) => void) => Result): Result {
  const start = performance.now();
  let bar: SingleBar | undefined;
  try {
    return work(({ stage, fraction }) => {
      if (!process.stderr.isTTY || performance.now() - start < PATIENCE_MILLISECONDS) return;
      if (!bar) {
        // The terminal's modes are left alone, because Ctrl-C ends the process without a chance to restore them.
        bar = new SingleBar({ format: "{stage} [{bar}] {percentage}%", clearOnComplete: true, linewrap: true });
        bar.start(100, 0, { stage });
      }
      bar.update(Math.round(100 * fraction), { stage: stage.padEnd(8) });
    });
  } finally {
    bar?.stop();
  }
}
