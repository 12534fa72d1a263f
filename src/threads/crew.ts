// The calling thread's side of a pool.
import { extraKernels, hooks, type Kernels, memory } from "../../bindings/instance.js";
import type { Team } from "../../bindings/team.js";
import { CovolumeError } from "../errors/error.js";
import { carryOut, Flag, type Mailbox, mailboxOn, MOST_NUMBERS, RECORD, State, waitWhile } from "./mailbox.js";

/**
 * A thread that is busy cannot be told that another was killed. So a helper counts as dead once it has taken this long,
 * and `PATIENCE` times as long as this thread took for its own share.
 */
const LEAST_MILLISECONDS = 10_000;
const PATIENCE = 20;

export class Crew implements Team {
  readonly size: number;
  /** The first is this thread's own. */
  readonly mailboxes: readonly Mailbox[];
  /** Why the next work must fail. */
  failure: CovolumeError | undefined;
  readonly #kernels: Kernels[string][];
  readonly #recorder: NonNullable<typeof hooks.recorder>;
  #writing: Mailbox;

  /** `disband` ends the helpers, and leaves the work to this thread. */
  constructor(
    size: number,
    private readonly disband: () => void,
  ) {
    [this.size, this.mailboxes, this.#kernels] = [
      size,
      Array.from({ length: size }, () => mailboxOn()),
      Object.values(extraKernels()),
    ];
    this.#writing = this.mailboxes[0];
    let mask = 0;
    const recording =
      (kernel: number) =>
      (...given: number[]) => {
        this.#write(kernel, mask, given);
        return (mask = 0);
      };
    this.#recorder = {
      kernels: Object.fromEntries(Object.keys(extraKernels()).map((name, kernel) => [name, recording(kernel)])),
      keep: (position, fields) => {
        this.#write(RECORD, position, fields);
        return (mask |= 1 << position);
      },
    };
  }

  #write(kind: number, detail: number, values: number[]): void {
    const { flags, numbers } = this.#writing;
    const start = flags[Flag.length];
    if (start + 3 + values.length > MOST_NUMBERS)
      throw new CovolumeError("out-of-memory", "The work is too large to share among threads. Use one.");
    numbers.set([kind, detail, values.length, ...values], start);
    flags[Flag.length] = start + 3 + values.length;
  }

  #fail(error: CovolumeError): never {
    this.disband();
    throw new CovolumeError(error.code, `${error.message} The pool has ended, and one thread does any further work.`, {
      cause: error.cause,
    });
  }

  run(tasks: readonly (() => void)[]): void {
    if (this.failure) this.#fail(this.failure);
    const [own, ...others] = this.mailboxes.slice(0, tasks.length);
    hooks.recorder = this.#recorder;
    try {
      tasks.forEach((task, thread) => {
        (this.#writing = this.mailboxes[thread]).flags[Flag.length] = 0;
        task();
      });
    } finally {
      hooks.recorder = undefined;
    }
    for (const { flags } of others) {
      Atomics.store(flags, Flag.state, State.posted);
      Atomics.notify(flags, Flag.state);
    }
    const started = performance.now();
    // A kernel that shares its work passes no records, so this leaves its own as they are.
    carryOut(own, this.#kernels, memory(), 0);
    const deadline = performance.now() + LEAST_MILLISECONDS + PATIENCE * (performance.now() - started);
    for (const mailbox of others) {
      const { flags } = mailbox;
      // What a helper has not begun by now is done sooner here.
      if (Atomics.compareExchange(flags, Flag.state, State.posted, State.idle) === State.posted)
        carryOut(mailbox, this.#kernels, memory(), 0);
      while (Atomics.load(flags, Flag.state) === State.taken && performance.now() < deadline)
        waitWhile(flags, State.taken, 100);
      if (Atomics.load(flags, Flag.state) !== State.idle)
        this.#fail(new CovolumeError("worker-failed", "A thread died at its work."));
    }
  }
}
