import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { onTestFinished } from "vitest";

export const COMMAND = resolve("dist/src/cli/main.js");

export function covolume(parameters: string[], cwd = ".", input?: string) {
  return spawnSync(process.execPath, [COMMAND, ...parameters], { cwd, input, encoding: "utf8" });
}

export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), "covolume "));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return folder;
}
