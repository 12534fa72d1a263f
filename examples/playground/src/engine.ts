import { type Remote, wrap } from "comlink";
import type { Service } from "./worker";

/** A worker that is busy for longer than this is replaced when other work comes. */
const PATIENCE_MILLISECONDS = 400;

/** Lets the worker serve one job at a time. A job that is overtaken never hears back. */
export class Engine {
  #worker: Worker | undefined;
  #service: Remote<Service> | undefined;
  #job = 0;
  readonly #open = new Set<Promise<unknown>>();

  constructor(private readonly onFailure: (message: string) => void) {}

  #start(): Remote<Service> {
    this.#worker = new Worker(new URL("./worker.ts", import.meta.url), { type: "module" });
    this.#worker.addEventListener("error", ({ message }) =>
      this.onFailure(`The solver stopped: ${message ?? "it could not be loaded"}.`),
    );
    return wrap<Service>(this.#worker);
  }

  /** Ends the present job, and starts another. */
  async begin(): Promise<Ask> {
    const job = ++this.#job;
    await Promise.race([
      Promise.allSettled(this.#open),
      new Promise((resume) => setTimeout(resume, PATIENCE_MILLISECONDS)),
    ]);
    const forever = new Promise<never>(() => {});
    if (job !== this.#job) return forever;
    if (this.#open.size > 0) {
      this.#worker?.terminate();
      this.#open.clear();
      this.#service = undefined;
    }
    return async (send) => {
      if (job !== this.#job) return forever;
      const answer = send((this.#service ??= this.#start()));
      this.#open.add(answer);
      await Promise.allSettled([answer]);
      this.#open.delete(answer);
      return job === this.#job ? answer : forever;
    };
  }
}

export type Ask = <Answer>(send: (service: Remote<Service>) => Promise<Answer>) => Promise<Answer>;
