// One worker, of a browser or of Node, as its caller sees it.
import { type Endpoint, type Remote, wrap } from "comlink";
import * as v from "valibot";
import { CovolumeError } from "../errors/error.js";
import { callable } from "../errors/validate.js";
import type { Progress } from "../solvers/monitor.js";
import type { Service } from "./service.js";

/** A Web Worker, or a `Worker` of `node:worker_threads`. */
export interface WorkerLike {
  postMessage(message: never): void;
  terminate(): unknown;
}

type Listener = (event: never) => void;

/** What only one of the two kinds has. */
interface AnyWorker extends WorkerLike {
  addEventListener?(type: string, listener: Listener): void;
  on?(type: string, listener: Listener): void;
  ref?(): void;
  unref?(): void;
}

/** @internal Calls `onMessage` with the data of each message, and `onFailure` if the worker cannot start, or ends. */
export function listen(
  worker: AnyWorker,
  onMessage: (data: never) => void,
  onFailure: (error: CovolumeError) => void,
): void {
  const fail = (cause: { message?: string } | number): void =>
    onFailure(
      new CovolumeError(
        "worker-failed",
        `The worker stopped: ${typeof cause === "number" ? `its exit code is ${cause}` : (cause.message ?? "its script could not be loaded")}.`,
        { cause },
      ),
    );
  if (worker.on) worker.on("message", onMessage);
  else worker.addEventListener?.("message", ({ data }: { data: never }) => onMessage(data));
  for (const type of ["error", "messageerror", "exit"])
    (worker.on ?? worker.addEventListener)?.call(worker, type, fail);
}

/** @internal */
export class Link {
  onProgress: ((progress: Progress) => void) | undefined;
  /** Why it has ended, once it has. */
  ending: { readonly reason: unknown } | undefined;
  readonly #service: Remote<Service>;
  #reject: ((reason: unknown) => void) | undefined;

  constructor(private readonly worker: AnyWorker) {
    const listeners = new Set<Listener>();
    const onMessage = (data: { progress?: Progress }): void => {
      try {
        if (data?.progress && !this.ending) this.onProgress?.(data.progress);
      } catch (error) {
        this.end(error);
      }
      for (const listener of listeners) listener({ data } as never);
    };
    listen(worker, onMessage, (error) => this.end(error));
    this.#service = wrap({
      postMessage: (worker as Pick<Endpoint, "postMessage">).postMessage.bind(worker),
      addEventListener: (_, listener) => void listeners.add(listener as Listener),
      removeEventListener: (_, listener) => void listeners.delete(listener as Listener),
    });
    worker.unref?.();
  }

  /** One at a time. Only while a request is open does the worker keep a process alive. */
  async request<Answer>(send: (service: Remote<Service>) => Promise<Answer>): Promise<Answer> {
    if (this.ending) throw this.ending.reason;
    this.worker.ref?.();
    try {
      return await new Promise((resolve, reject) => {
        this.#reject = reject;
        send(this.#service).then(resolve, (cause) =>
          this.end(new CovolumeError("worker-failed", `The worker failed: ${String(cause)}`, { cause })),
        );
      });
    } finally {
      this.worker.unref?.();
    }
  }

  end(reason: unknown): void {
    if (this.ending) return;
    this.ending = { reason };
    this.worker.terminate();
    this.#reject?.(reason);
  }
}

/** @internal */
export const workerFactory = v.optional(callable<() => WorkerLike>("must be a function that creates a worker"));
