// What runs in the worker.
import { type Endpoint, expose, transfer } from "comlink";
import { CovolumeError } from "../errors/error.js";
import type { Progress } from "../solvers/monitor.js";
import { CALLS } from "./calls.js";
import { buffersIn, unpack } from "./parcels.js";

export type Failure = Pick<CovolumeError, "code" | "message" | "history" | "time" | "bound" | "solution">;

export type Reply = { readonly data: unknown } | { readonly failure: Failure } | undefined;

export interface Service {
  start(call: string, problem: unknown, isEveryStep: boolean): void;
  /** Undefined at the end. */
  next(): Reply;
  stop(): void;
}

/** Progress is posted no more often than this, but for the start and the end of a stage. */
const LEAST_MILLISECONDS = 20;

export function serve(endpoint: Endpoint): void {
  let results: Generator<unknown, void> | undefined = undefined;
  let posted: number = 0;
  const onProgress = (progress: Progress): void => {
    if (progress.fraction % 1 > 0 && performance.now() - posted < LEAST_MILLISECONDS) return;
    posted = performance.now();
    endpoint.postMessage({ progress });
  };
  const service: Service = {
    start(call, problem, isEveryStep) {
      results = (function* () {
        yield* CALLS[call].run({ ...(unpack(problem) as object), onProgress } as never, isEveryStep);
      })();
    },
    next() {
      try {
        const { done, value } = results?.next() ?? { done: true };
        return done ? undefined : transfer({ data: value }, [...buffersIn(value)] as ArrayBuffer[]);
      } catch (error) {
        if (!(error instanceof CovolumeError)) throw error;
        const { code, message, history, time, bound, solution } = error;
        return { failure: { code, message, history, time, bound, solution } };
      }
    },
    stop: () => void results?.return(),
  };
  expose(service, endpoint);
}
