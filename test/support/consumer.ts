import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { scratchFolder } from "./command.js";

const manifest = JSON.parse(readFileSync("package.json", "utf8"));

/** A project that has just the shipped files, and the declared dependencies. */
export function consumer() {
  const folder = scratchFolder();
  for (const path of ["package.json", ...manifest.files.filter((entry: string) => entry.startsWith("dist"))]) {
    cpSync(path, join(folder, "node_modules/covolume", path), { recursive: true });
  }
  for (const name of Object.keys(manifest.dependencies)) {
    mkdirSync(dirname(join(folder, "node_modules", name)), { recursive: true });
    symlinkSync(resolve("node_modules", name), join(folder, "node_modules", name), "junction");
  }
  cpSync("examples/heated-pipe/pipe.msh", join(folder, "pipe.msh"));
  return folder;
}

/** A program that does not end by itself fails. */
export function runIn(folder: string, source: string, name = "main.mjs") {
  writeFileSync(join(folder, name), source);
  return execFileSync(process.execPath, ["--disallow-code-generation-from-strings", name], {
    cwd: folder,
    encoding: "utf8",
    timeout: 120_000,
  });
}
