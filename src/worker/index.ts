import type { WorkerLike } from "./link.js";
import { type Solver, solverOn } from "./solver.js";

export type { Solver, WorkerLike };

/**
 * Solves off this thread. `createWorker` must start a module that imports `covolume/worker/entry`. Node, Vite and webpack
 * need none: they find ours.
 */
export function createSolver(
  createWorker: () => WorkerLike = () => new Worker(new URL("./entry.js", import.meta.url), { type: "module" }),
): Solver {
  return solverOn(createWorker);
}
