// The files that the command reads and writes.
import {
  type BigIntStats,
  closeSync,
  existsSync,
  fstatSync,
  openSync,
  readFileSync,
  realpathSync,
  statSync,
} from "node:fs";
import { dirname, extname, isAbsolute, join, resolve } from "node:path";
import { CovolumeError } from "../errors/error.js";
import { quote } from "../errors/wording.js";
import { formatOfMesh } from "../io/mesh/read.js";
import { type ProblemFile, readProblem } from "../io/problem/read.js";

const REASONS: Record<string, string> = {
  ENOENT: "there is no such file or folder",
  EISDIR: "it is a folder",
  ENOTDIR: "a part of its path is not a folder",
  EACCES: "permission is denied",
  EBUSY: "another program has it open",
  EPERM: "permission is denied, or another program has it open",
  ENOSPC: "the disk is full",
};

export function fileError(action: string, path: string, cause: unknown): CovolumeError {
  const { code = "", message } = cause as NodeJS.ErrnoException;
  return new CovolumeError("invalid-file", `Cannot ${action} ${JSON.stringify(path)}: ${REASONS[code] ?? message}.`, {
    cause,
  });
}

/** What has been read, and so must not be written over. */
const inputs = new Set<string>();

/** One file may have many paths: through links, or where names ignore case. Some file systems have no inodes. */
function identityOf({ dev, ino }: BigIntStats, path: string): string {
  return ino === 0n && path !== "-" ? realpathSync.native(path) : `${dev} ${ino}`;
}

export function readInput(path: string): Uint8Array {
  try {
    if (path === "-") {
      inputs.add(identityOf(fstatSync(0, { bigint: true }), path));
      return readFileSync(0);
    }
    // A device or a pipe that a problem file names might never end.
    if (!statSync(path).isFile())
      throw new Error(statSync(path).isDirectory() ? REASONS.EISDIR : "it is not a regular file");
    inputs.add(identityOf(statSync(path, { bigint: true }), path));
    return readFileSync(path);
  } catch (cause) {
    throw fileError("read", path, cause);
  }
}

const nameOf = (path: string): string => (path === "-" ? "standard input" : path);

/** By its content; or by its name, so that a damaged mesh is not taken for a problem. */
export function isMesh(path: string, content: Uint8Array): boolean {
  return (
    /\.(msh\d*|inp|meshb?|vt[kup])$/i.test(path) ||
    (!/\.(ya?ml|json)$/i.test(path) && formatOfMesh(content) !== undefined)
  );
}

export function openProblem(path: string, parameters: Record<string, string>, content = readInput(path)): ProblemFile {
  if (isMesh(path, content)) {
    throw new CovolumeError(
      "invalid-file",
      `${nameOf(path)} is a mesh. Name it in a problem file; "covolume init" writes one to start from.`,
    );
  }
  const readFile = (named: string): Uint8Array => {
    // A path that was written on Windows has backslashes. Names may have their accents apart, as some systems store them.
    const spellings = [named, named.replaceAll("\\", "/")].flatMap((text) => [text, text.normalize("NFD")]);
    const places = spellings.map((text) => (isAbsolute(text) ? text : join(dirname(path), text)));
    return readInput(places.find((place) => existsSync(place)) ?? places[0]);
  };
  return readProblem(content, { name: nameOf(path), readFile, parameters });
}

/** Windows lets no file be replaced while a spreadsheet has it open. */
function requireUnlocked(path: string): void {
  try {
    closeSync(openSync(path, "r+"));
  } catch (cause) {
    if ((cause as NodeJS.ErrnoException).code === "EBUSY") throw fileError("write", path, cause);
  }
}

export function formatOf(path: string): string {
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
    if (existsSync(path) && inputs.has(identityOf(statSync(path, { bigint: true }), path)))
      throw fileError("write", path, { message: "it is an input of this run" });
    requireUnlocked(path);
    return format;
  });
}
