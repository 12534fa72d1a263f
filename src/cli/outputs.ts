// Replaces the command's output files, all of them or none.
import { randomUUID } from "node:crypto";
import {
  chmodSync,
  closeSync,
  existsSync,
  linkSync,
  openSync,
  readSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { constants } from "node:os";
import { dirname, join, resolve } from "node:path";
import { setImmediate } from "node:timers/promises";
import { CovolumeError } from "../errors/error.js";
import { fileError, formatOf } from "./files.js";

/** A function gives it when its turn comes, so that not all are in memory at once. */
export type Content = string | Uint8Array | (() => Uint8Array);

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

export class Interruption extends CovolumeError {
  /** As a shell reports a process that the signal ended. */
  readonly exitCode: number;

  constructor(signal: (typeof SIGNALS)[number], outcome: string) {
    super("cancelled", `Interrupted; ${outcome}.`);
    this.exitCode = 128 + constants.signals[signal];
  }
}

const hiddenBeside = (path: string): string => join(dirname(path), `.covolume-${randomUUID()}`);

function writing<Result>(path: string, action: () => Result): Result {
  try {
    return action();
  } catch (cause) {
    throw fileError("write", path, cause);
  }
}

/** Keeps the frames of a series on its disk, in a file without a name: however the run ends, nothing is left behind. */
export class Spool {
  readonly #descriptor: number;
  #length = 0;

  constructor(private readonly series: string) {
    const path = hiddenBeside(resolve(series));
    this.#descriptor = writing(series, () => openSync(path, "wx+"));
    rmSync(path);
  }

  add(text: string): Content {
    const start = this.#length;
    const length = Buffer.byteLength(text);
    writing(this.series, () => writeFileSync(this.#descriptor, text));
    this.#length += length;
    return this.#reader(start, length);
  }

  /** A function that was made beside the text would keep that alive. */
  #reader(start: number, length: number): Content {
    return () => {
      const bytes = new Uint8Array(length);
      for (let done = 0; done < length;)
        done += readSync(this.#descriptor, bytes, done, length - done, start + done) || Infinity;
      return bytes;
    };
  }

  close(): void {
    closeSync(this.#descriptor);
  }
}

/** Runs work that makes hidden files. Signals wait until it calls `poll`, or ends. */
async function holdingSignals<Result>(
  outcome: string,
  work: (poll: () => Promise<void>) => Result | Promise<Result>,
): Promise<Result> {
  let received: (typeof SIGNALS)[number] | undefined;
  const note = (signal: (typeof SIGNALS)[number]): void => void (received ??= signal);
  const poll = async (state = "nothing was written"): Promise<void> => {
    // Signals are delivered between two turns of the event loop, and the first of these may end the current one.
    await setImmediate();
    await setImmediate();
    if (received) throw new Interruption(received, state);
  };
  for (const signal of SIGNALS) process.on(signal, note);
  try {
    const result = await work(poll);
    await poll(outcome);
    return result;
  } finally {
    for (const signal of SIGNALS) process.off(signal, note);
  }
}

/** A signal must not end the process while the file still has its name. */
export function openSpool(series: string): Promise<Spool> {
  return holdingSignals("nothing was written", () => new Spool(series));
}

interface Output {
  readonly path: string;
  readonly target: string;
  readonly draft: string;
  /** Where the file that it replaces is kept, until all are replaced. */
  old?: string;
  isReplaced?: boolean;
}

function replace(output: Output): void {
  const { target, draft } = output;
  if (existsSync(target)) {
    const old = hiddenBeside(target);
    try {
      linkSync(target, old);
    } catch {
      // Not every file system has links.
      renameSync(target, old);
    }
    output.old = old;
  }
  renameSync(draft, target);
  output.isReplaced = true;
}

/** If one cannot be replaced, as on Windows while a spreadsheet has it open, those before it are put back. */
function replaceAll(outputs: readonly Output[]): void {
  try {
    for (const output of outputs) writing(output.path, () => replace(output));
  } catch (error) {
    for (const { path, target, old, isReplaced } of outputs.toReversed()) {
      if (old && (isReplaced || !existsSync(target))) writing(path, () => renameSync(old, target));
      else if (isReplaced) rmSync(target);
      else if (old) rmSync(old, { force: true });
    }
    throw error;
  }
  for (const { old } of outputs) if (old) rmSync(old, { force: true });
}

/** Writes drafts beside the files, and renames them once all are whole. */
export async function writeOutputs(
  paths: readonly string[],
  render: (format: string, path: string) => Content | Promise<Content>,
): Promise<void> {
  const contents = await Promise.all(paths.map((path) => render(formatOf(path), path)));
  const outputs = paths.map((path): Output => {
    const target = existsSync(path) ? realpathSync(path) : resolve(path);
    return { path, target, draft: hiddenBeside(target) };
  });
  await holdingSignals("the files are whole", async (poll) => {
    try {
      for (const [index, { path, target, draft }] of outputs.entries()) {
        const content = contents[index];
        writing(path, () => {
          writeFileSync(draft, typeof content === "function" ? content() : content, { flag: "wx" });
          if (existsSync(target)) chmodSync(draft, statSync(target).mode);
        });
        await poll();
      }
      replaceAll(outputs);
    } finally {
      for (const { draft } of outputs) rmSync(draft, { force: true });
    }
  });
}
