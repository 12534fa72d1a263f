// What runs on a helping thread.
import { importsFor, type Kernels } from "../../bindings/instance.js";
import { carryOut, Flag, mailboxOn, State, waitWhile } from "./mailbox.js";

export interface Welcome {
  readonly module: WebAssembly.Module;
  readonly memory: WebAssembly.Memory;
  readonly buffer: SharedArrayBuffer;
  readonly thread: number;
}

/** Never returns. */
export function help({ module, memory, buffer, thread }: Welcome, onReady: () => void): void {
  const mailbox = mailboxOn(buffer);
  const kernels = Object.values(new WebAssembly.Instance(module, importsFor(memory)).exports as Kernels);
  const { flags } = mailbox;
  onReady();
  for (;;) {
    waitWhile(flags, State.idle, Infinity);
    if (Atomics.compareExchange(flags, Flag.state, State.posted, State.taken) !== State.posted) continue;
    let state: number = State.failed;
    try {
      carryOut(mailbox, kernels, memory, thread);
      state = State.idle;
    } finally {
      Atomics.store(flags, Flag.state, state);
      Atomics.notify(flags, Flag.state);
    }
  }
}
