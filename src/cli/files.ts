// The files that the command reads and writes.
import { randomUUID } from "node:crypto";
import {
  chmodSync,
  existsSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { dirname, extname, isAbsolute, join, resolve } from "node:path";
import { CovolumeError } from "../errors/error.js";
import { quote } from "../errors/wording.js";
import { type ProblemFile, readProblem } from "../io/problem/read.js";

const REASONS: Record<string, string> = {
  ENOENT: "there is no such file or folder",
  EISDIR: "it is a folder",
  ENOTDIR: "a part of its path is not a folder",
  EACCES: "permission is denied",
  ENOSPC: "the disk is full",
};

function fileError(action: string, path: string, cause: unknown): CovolumeError {
  const { code = "", message } = cause as NodeJS.ErrnoException;
  return new CovolumeError("invalid-file", `Cannot ${action} ${JSON.stringify(path)}: ${REASONS[code] ?? message}.`, {
    cause,
  });
}

/** What has been read, and so must not be written over. */
const inputs = new Set<string>();

export function readInput(path: string): Uint8Array {
  try {
    if (path === "-") return readFileSync(0);
    // A device or a pipe that a problem file names might never end.
    if (!statSync(path).isFile())
      throw new Error(statSync(path).isDirectory() ? REASONS.EISDIR : "it is not a regular file");
    inputs.add(realpathSync(path));
    return readFileSync(path);
  } catch (cause) {
    throw fileError("read", path, cause);
  }
}

export function openProblem(path: string, parameters: Record<string, string>): ProblemFile {
  if (extname(path).toLowerCase() === ".msh") {
    throw new CovolumeError(
      "invalid-file",
      `${path} is a mesh. Name it in a problem file; "covolume init" writes one to start from.`,
    );
  }
  const readFile = (named: string): Uint8Array => {
    // A path that was written on Windows has backslashes. Names may have their accents apart, as some systems store them.
    const spellings = [named, named.replaceAll("\\", "/")].flatMap((text) => [text, text.normalize("NFD")]);
    const places = spellings.map((text) => (isAbsolute(text) ? text : join(dirname(path), text)));
    return readInput(places.find((place) => existsSync(place)) ?? places[0]);
  };
  return readProblem(readInput(path), { name: path === "-" ? "standard input" : path, readFile, parameters });
}

export type Content = string | Uint8Array;

function formatOf(path: string): string {
  return extname(path).slice(1).toLowerCase();
}

/** The format of each output, by its extension. It checks all that can be known before the work is done. */
export function checkOutputs(paths: readonly string[], formats: readonly string[]): string[] {
  return paths.map((path) => {
    const format = formatOf(path);
    if (!formats.includes(format)) {
      throw new CovolumeError(
        "invalid-input",
        `--out: ${quote(path)} must end in ${formats.map((known) => `.${known}`).join(", ")}.`,
      );
    }
    if (!existsSync(dirname(resolve(path)))) throw fileError("write", path, { message: "its folder does not exist" });
    if (existsSync(path) && !statSync(path).isFile())
      throw fileError("write", path, { message: "it is not a regular file" });
    if (existsSync(path) && inputs.has(realpathSync(path)))
      throw fileError("write", path, { message: "it is an input of this run" });
    return format;
  });
}

/** Writes drafts beside the files, and renames them once all are whole. */
export async function writeOutputs(
  paths: readonly string[],
  render: (format: string, path: string) => Content | Promise<Content>,
): Promise<void> {
  const contents = await Promise.all(paths.map((path) => render(formatOf(path), path)));
  // Ctrl-C has to wait while there are drafts, so that none is left behind.
  let isInterrupted = false;
  const interrupt = (): void => void (isInterrupted = true);
  process.on("SIGINT", interrupt);
  const targets = paths.map((path) => (existsSync(path) ? realpathSync(path) : resolve(path)));
  const drafts = targets.map((target) => join(dirname(target), `.covolume-${randomUUID()}`));
  const forEach = (action: (index: number) => void): void =>
    paths.forEach((path, index) => {
      try {
        action(index);
      } catch (cause) {
        throw fileError("write", path, cause);
      }
    });
  try {
    forEach((index) => {
      writeFileSync(drafts[index], contents[index], { flag: "wx" });
      if (existsSync(targets[index])) chmodSync(drafts[index], statSync(targets[index]).mode);
    });
    await new Promise((resume) => setTimeout(resume));
    if (isInterrupted) throw new CovolumeError("cancelled", "Interrupted; nothing was written.");
    forEach((index) => renameSync(drafts[index], targets[index]));
  } finally {
    for (const draft of drafts) rmSync(draft, { force: true });
    process.off("SIGINT", interrupt);
  }
}
