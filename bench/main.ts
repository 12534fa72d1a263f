// Our own timings. Arguments choose among the suites; --json=FILE also writes the tables there.
import { writeFileSync } from "node:fs";
import { cpus } from "node:os";
import { parseArgs } from "node:util";
import { benchAccuracy, benchBound } from "./accuracy.js";
import { benchBrowser } from "./browser.js";
import { benchInterfaces } from "./interfaces.js";
import { benchKernels } from "./kernels/compare.js";
import { benchLines } from "./lines.js";
import { benchGrowth, benchMultigrid, benchSmallProblems } from "./sizes.js";
import { benchSteps } from "./steps.js";
import { printed } from "./tables.js";

// A child process starts with its parent's peak memory, so multigrid comes first.
const SUITES: Record<string, () => void | Promise<void>> = {
  multigrid: benchMultigrid,
  kernels: benchKernels,
  growth: benchGrowth,
  small: benchSmallProblems,
  steps: benchSteps,
  interfaces: benchInterfaces,
  lines: benchLines,
  bound: benchBound,
  accuracy: benchAccuracy,
  browser: benchBrowser,
};

const { values, positionals } = parseArgs({ options: { json: { type: "string" } }, allowPositionals: true });
const unknown = positionals.find((name) => !Object.hasOwn(SUITES, name));
if (unknown) throw new Error(`There is no suite "${unknown}". Choose from ${Object.keys(SUITES).join(", ")}.`);
const suites: Record<string, typeof printed> = {};
for (const [name, suite] of Object.entries(SUITES)) {
  if (positionals.length > 0 && !positionals.includes(name)) continue;
  await suite();
  suites[name] = printed.splice(0);
}
if (values.json)
  writeFileSync(values.json, JSON.stringify({ processor: cpus()[0].model, node: process.version, suites }, null, 2));
