import asc from "assemblyscript/asc";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { writeWrappers } from "./write-wrappers.js";

/**
 * Reads a source for the compiler. A decorator on a function is not TypeScript, so the linter and the formatter cannot
 * parse it; the kernels end a doc comment with an inline tag instead, and it becomes the decorator here. The `!` that
 * TypeScript wants on the field of a record would make every use of it check for null, and is taken out.
 * @param {string} name
 * @param {string} folder
 * @returns {string | null}
 */
function readFile(name, folder) {
  const path = resolve(folder, name);
  if (!existsSync(path)) return null;
  return readFileSync(path, "utf8")
    .replace(/@inline(\s*)\*\//g, "*/$1@inline")
    .replace(/^( {2}\w+)!:/gm, "$1:");
}

/**
 * Writes the binary, its embedded copy and its typed wrappers.
 * @returns {Promise<void>}
 */
export async function compileKernels() {
  // Function names cost a few kilobytes, so only a build for profiling keeps them.
  const names = process.env.COVOLUME_PROFILE ? ["--debug"] : [];
  const { error, stderr } = await asc.main(["--config", "asconfig.json", ...names], { readFile });
  process.stderr.write(stderr.toString());
  if (error) throw error;
  mkdirSync("bindings/generated", { recursive: true });
  const binary = readFileSync("dist/wasm/core.wasm").toString("base64");
  writeFileSync("bindings/generated/binary.ts", `export const binary: string = "${binary}";\n`);
  writeFileSync("bindings/generated/kernels.ts", writeWrappers("assembly/core.ts"));
}
