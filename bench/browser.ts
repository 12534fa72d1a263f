// The prebuilt file in Chromium: W1 against Node, the first solution, and a small solve that is repeated.
import { CHROMIUM, launch, serve } from "./chromium.js";
import { measure, ours } from "./processes.js";
import { median, printTable } from "./tables.js";
import { mainJob } from "./workloads.js";

/** Runs in the page. The milliseconds from the import to the first solution, of a warm solve, and of W1. */
async function timings(file: string, problemOn: typeof mainJob): Promise<number[]> {
  const started = performance.now();
  const { rectangle, solve } = (await import(file)) as typeof import("covolume");
  const timed = (cells: number): number => {
    const start = performance.now();
    solve(problemOn(rectangle({ cells, shape: "triangle" })));
    return performance.now() - start;
  };
  timed(10);
  const first = performance.now() - started;
  const large = timed(1000);
  const problem = problemOn(rectangle({ cells: 99, shape: "triangle" }));
  const repeats = Array.from({ length: 41 }, () => solve(problem).report.timings.total);
  return [first, repeats.sort((a, b) => a - b)[20], large];
}

export async function benchBrowser(): Promise<void> {
  if (!CHROMIUM) return console.log("Skipped the browser: install chromium.\n");
  const server = await serve("dist");
  const runs: number[][] = [];
  for (let round = 0; round < 5; round++) {
    const browser = await launch();
    const page = await browser.newPage();
    await page.goto(server.url);
    const times = await page.evaluate<number[]>(`(${timings})("./covolume.js", ${mainJob})`);
    await browser.close();
    runs.push([...times, 1000 * measure(ours("main", "fve", "1000")).total]);
  }
  server.close();
  const [first, repeated, large, node] = runs[0].map((_, column) => median(runs.map((run) => run[column])));
  printTable(
    ["In Chromium", "Milliseconds", "Over Node"],
    [
      ["import to the first solution", first, ""],
      ["1e4 unknowns, solved again", repeated, ""],
      ["W1", large, large / node],
    ],
  );
}
