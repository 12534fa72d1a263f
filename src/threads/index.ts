import { startPool, type ThreadOptions } from "./pool.js";

export type { ThreadOptions };

/**
 * From now on, assembly, factorisations and explicit steppers on this thread are helped by others. Gives the number of
 * threads at work, which is 1 where memory cannot be shared, as on a page that is not isolated.
 */
export function useThreads(options: ThreadOptions = {}): Promise<number> {
  return startPool(
    options,
    globalThis.navigator?.hardwareConcurrency ?? 1,
    () => new Worker(new URL("./entry.js", import.meta.url), { type: "module" }),
  );
}
