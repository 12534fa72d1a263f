// What `covolume/worker` is in Node.
import { Worker } from "node:worker_threads";
import { type Solver, solverOn, type WorkerOptions } from "./solver.js";

export function createSolver(options: WorkerOptions = {}): Solver {
  // A worker would inherit flags such as --input-type, which a file refuses.
  return solverOn(options, () => new Worker(new URL("./node-entry.js", import.meta.url), { execArgv: [] }));
}
