// How calls of kernels reach a helper: as a list of numbers in a shared buffer, with flags before it.
import { type Kernels, RECORD_AREA, RECORD_BYTES } from "../../bindings/instance.js";

export const Flag = { state: 0, length: 1 } as const;
export const State = { idle: 0, posted: 1, taken: 2, failed: 3 } as const;

export const MOST_NUMBERS = 2 ** 17;

/** A record in place of a kernel's number. */
export const RECORD = -1;

export interface Mailbox {
  readonly flags: Int32Array;
  /** Each entry is a kernel, a mask of the arguments that are records, a count and the arguments; or a record, its position, a count and its fields. */
  readonly numbers: Float64Array;
}

export function mailboxOn(buffer = new SharedArrayBuffer(64 + 8 * MOST_NUMBERS)): Mailbox {
  return { flags: new Int32Array(buffer, 0, 16), numbers: new Float64Array(buffer, 64) };
}

/** A call has no more arguments than this. */
const MOST_RECORDS = 16;

/** Carries out a list. Each thread has a place of its own for records. */
export function carryOut(
  { flags, numbers }: Mailbox,
  kernels: readonly Kernels[string][],
  memory: WebAssembly.Memory,
  thread: number,
): void {
  const area = RECORD_AREA + thread * MOST_RECORDS * RECORD_BYTES;
  const words = new Int32Array(memory.buffer, area, (MOST_RECORDS * RECORD_BYTES) / 4);
  for (let place = 0, end = flags[Flag.length]; place < end;) {
    const kind = numbers[place];
    const detail = numbers[place + 1];
    const count = numbers[place + 2];
    const values = numbers.subarray(place + 3, (place += 3 + count));
    if (kind === RECORD) words.set(values, (detail * RECORD_BYTES) / 4);
    else
      kernels[kind](
        ...Array.from(values, (value, position) => ((detail >> position) & 1 ? area + position * RECORD_BYTES : value)),
      );
  }
}

/** Work mostly comes in bursts, and a thread that sleeps takes long to wake. */
const SPINS = 20_000;

let maySleep = true;

/** Waits for up to about `milliseconds` while a flag has a value. A page's own thread may not sleep, and spins. */
export function waitWhile(flags: Int32Array, value: number, milliseconds: number): void {
  for (let spin = 0; spin < SPINS; spin++) if (Atomics.load(flags, Flag.state) !== value) return;
  try {
    if (maySleep) Atomics.wait(flags, Flag.state, value, milliseconds);
  } catch {
    maySleep = false;
  }
}
