import * as v from "valibot";
import { shared } from "../../bindings/generated/binary.js";
import { heapUsage } from "../../bindings/heap.js";
import { decoded, extraKernels, hooks, moveTo, PAGE_BYTES } from "../../bindings/instance.js";
import { MOST_THREADS, pool, sharesOf, together } from "../../bindings/team.js";
import { checkFields, wholeNumber } from "../errors/validate.js";
import { sharedPrograms } from "../expression/program.js";
import { sharedElimination } from "../linalg/multifrontal.js";
import { listen, workerFactory, type WorkerLike } from "../worker/link.js";
import { Crew } from "./crew.js";
import { eliminateShared } from "./fronts.js";
import type { Welcome } from "./helper.js";
import { runShared } from "./programs.js";

/** What `useThreads` takes. */
export interface ThreadOptions {
  /** How many threads work, with this one. By default one for each core, up to 8; 1 ends the pool. */
  readonly count?: number;
  /** Must start a module that imports `covolume/threads/entry`. Node, Vite and webpack need none: they find ours. */
  readonly createWorker?: () => WorkerLike;
}

let runtime: Pick<Welcome, "module" | "memory"> | undefined;
const workers: (WorkerLike & { unref?(): void })[] = [];
let turn: Promise<unknown> = Promise.resolve();

function disband(): void {
  for (const worker of workers.splice(0)) worker.terminate();
  pool.team = hooks.shareUpdate = sharedPrograms.run = sharedElimination.run = undefined;
}

/** Moves the library into a memory that threads can share, with all that it holds. Undefined where there is none. */
function sharedRuntime(): typeof runtime {
  if (runtime || typeof SharedArrayBuffer === "undefined" || globalThis.crossOriginIsolated === false) return runtime;
  const { reserved, touched } = heapUsage();
  try {
    runtime = {
      module: new WebAssembly.Module(decoded(shared)),
      memory: new WebAssembly.Memory({ initial: reserved / PAGE_BYTES, maximum: 65536, shared: true }),
    };
  } catch {
    // The host compiles nothing at run time, or will not reserve that much.
    return undefined;
  }
  moveTo(runtime.memory, runtime.module, touched);
  return runtime;
}

async function assemble(count: number, createWorker: () => WorkerLike): Promise<number> {
  disband();
  const common = count > 1 ? sharedRuntime() : undefined;
  if (!common) return 1;
  const crew = new Crew(count, disband);
  const start = (thread: number): Promise<void> =>
    new Promise((resolve, reject) => {
      const worker = createWorker();
      workers.push(worker);
      listen(
        worker,
        () => resolve(),
        (error) => reject((crew.failure = error)),
      );
      worker.postMessage({
        ...common,
        buffer: crew.mailboxes[thread].flags.buffer as SharedArrayBuffer,
        thread,
      } satisfies Welcome as never);
    });
  try {
    await Promise.all(Array.from({ length: count - 1 }, (_, helper) => start(helper + 1)));
  } catch (error) {
    disband();
    throw error;
  }
  for (const worker of workers) worker.unref?.();
  pool.team = crew;
  sharedPrograms.run = runShared;
  sharedElimination.run = eliminateShared;
  hooks.shareUpdate = (...given) =>
    together(sharesOf(1), (_, thread) => extraKernels().updateTrailing(thread, count, ...given));
  return count;
}

/** @internal */
export async function startPool(options: unknown, cores: number, usual: () => WorkerLike): Promise<number> {
  const { count = Math.min(8, cores), createWorker = usual } = checkFields(
    { count: v.optional(wholeNumber(1, MOST_THREADS)), createWorker: workerFactory },
    options,
    "useThreads: options",
  );
  const started = turn.then(() => assemble(count, createWorker));
  turn = started.catch(() => {});
  return started;
}
