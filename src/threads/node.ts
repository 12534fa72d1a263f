// What `covolume/threads` is in Node.
import { availableParallelism } from "node:os";
import { Worker } from "node:worker_threads";
import { startPool, type ThreadOptions } from "./pool.js";

export function useThreads(options: ThreadOptions = {}): Promise<number> {
  return startPool(
    options,
    availableParallelism(),
    () => new Worker(new URL("./node-entry.js", import.meta.url), { execArgv: [] }),
  );
}
