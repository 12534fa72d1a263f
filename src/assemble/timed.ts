import type { Clock } from "../expression/graph.js";

/** Work whose result stands until the time changes, and for good if it never looked at the time. */
export class Timed<Result> {
  isConstant = false;
  #last: { time: number; result: Result } | undefined;

  constructor(
    private readonly clock: Clock,
    private readonly work: () => Result,
  ) {}

  at(time: number): Result {
    if (this.#last && (this.isConstant || this.#last.time === time)) return this.#last.result;
    const { clock } = this;
    clock.now = time;
    this.#last = undefined;
    const reads = clock.reads;
    this.#last = { time, result: this.work() };
    this.isConstant = clock.reads === reads;
    return this.#last.result;
  }
}
