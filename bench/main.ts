// Our own timings, which need nothing else installed. Arguments choose among the suites.
import { benchInterfaces } from "./interfaces.js";
import { benchGrowth, benchMultigrid, benchSmallProblems } from "./kernels.js";
import { benchLines } from "./lines.js";
import { benchSteps } from "./steps.js";

// A child process starts with its parent's peak memory, so multigrid comes first.
const SUITES = {
  multigrid: benchMultigrid,
  growth: benchGrowth,
  small: benchSmallProblems,
  steps: benchSteps,
  interfaces: benchInterfaces,
  lines: benchLines,
};

const chosen = process.argv.slice(2);
for (const [name, suite] of Object.entries(SUITES)) if (chosen.length === 0 || chosen.includes(name)) suite();
