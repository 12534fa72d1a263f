import type { WorkerLike } from "./link.js";
import { type Solver, solverOn, type WorkerOptions } from "./solver.js";

export type { Solver, WorkerLike, WorkerOptions };

/** Solves off this thread. */
export function createSolver(options: WorkerOptions = {}): Solver {
  return solverOn(options, () => new Worker(new URL("./entry.js", import.meta.url), { type: "module" }));
}
