// What `covolume/worker` is in Node.
import { Worker } from "node:worker_threads";
import type { WorkerLike } from "./link.js";
import { type Solver, solverOn } from "./solver.js";

// A worker would inherit flags such as --input-type, which a file refuses.
export function createSolver(
  createWorker: () => WorkerLike = () => new Worker(new URL("./node-entry.js", import.meta.url), { execArgv: [] }),
): Solver {
  return solverOn(createWorker);
}
