import { Bench } from "tinybench";

/** The median milliseconds of each task. A task that returns a number has timed itself. */
export function milliseconds(tasks: Record<string, () => unknown>, iterations = 5): Record<string, number> {
  const bench = new Bench({ time: 500, iterations, warmupIterations: iterations >> 1, warmupTime: 200, throws: true });
  for (const [name, task] of Object.entries(tasks)) {
    bench.add(name, () => {
      const result = task();
      return typeof result === "number" ? { overriddenDuration: result } : undefined;
    });
  }
  return Object.fromEntries(
    bench.runSync().map(({ name, result }) => [name, "latency" in result ? result.latency.p50 : NaN]),
  );
}

/** The tables so far, with a record for each row. */
export const printed: Record<string, string | number>[][] = [];

export function printTable(header: string[], rows: (string | number)[][]): void {
  printed.push(rows.map((row) => Object.fromEntries(header.map((name, column) => [name, row[column]]))));
  const cells = rows.map((row) => row.map((cell) => (typeof cell === "number" ? Number(cell.toPrecision(3)) : cell)));
  console.log([header, header.map(() => "---"), ...cells].map((row) => `| ${row.join(" | ")} |\n`).join(""));
}

export function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}
