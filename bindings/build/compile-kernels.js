import asc from "assemblyscript/asc";
import binaryen from "assemblyscript/binaryen";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { kernelNames, writeWrappers } from "./write-wrappers.js";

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
 * @param {string[]} options besides those of asconfig.json
 * @returns {Promise<void>}
 */
export async function compile(options) {
  const { error, stderr } = await asc.main(["--config", "asconfig.json", ...options], { readFile });
  process.stderr.write(stderr.toString());
  if (error) throw error;
}

/**
 * The binary without some kernels, in hexadecimal, which compresses better than base 64 does.
 * @param {string[]} dropped
 * @returns {string}
 */
function embedded(dropped) {
  const module = binaryen.readBinary(readFileSync("dist/wasm/core.wasm"));
  module.setFeatures(binaryen.Features.SIMD128 | binaryen.Features.BulkMemory | binaryen.Features.BulkMemoryOpt);
  for (const name of dropped) module.removeExport(name);
  module.runPasses(["remove-unused-module-elements"]);
  return Buffer.from(module.emitBinary()).toString("hex");
}

/**
 * The whole binary, with an import of a shared memory. Only its limits differ ("Threading proposal for WebAssembly").
 * @returns {string}
 */
function withSharedMemory() {
  const whole = readFileSync("dist/wasm/core.wasm");
  const limits = whole.indexOf("\x06memory\x02\x00\x01") + 8;
  // The imports follow the types. Both sections have lengths of two bytes.
  const imports = 11 + (whole[9] & 127) + 128 * whole[10];
  const length = (whole[imports + 1] & 127) + 128 * whole[imports + 2] + 3;
  const patched = Buffer.concat([whole.subarray(0, limits), Buffer.of(3, 1, 128, 128, 4), whole.subarray(limits + 2)]);
  patched.set([128 + (length % 128), length >> 7], imports + 1);
  if (!WebAssembly.validate(patched))
    throw new Error("The binary does not start as expected, so its memory cannot be shared.");
  return patched.toString("hex");
}

/**
 * Writes the whole binary, its two embedded parts and its typed wrappers.
 * @returns {Promise<void>}
 */
export async function compileKernels() {
  // Function names cost a few kilobytes, so only a build for profiling keeps them.
  await compile(process.env.COVOLUME_PROFILE ? ["--debug"] : []);
  binaryen.setDebugInfo(Boolean(process.env.COVOLUME_PROFILE));
  mkdirSync("bindings/generated", { recursive: true });
  const core = "assembly/core.ts";
  const extras = "assembly/extras.ts";
  const parts = Object.entries({ core: extras, extras: core }).map(
    ([name, other]) => `export const ${name}: string = "${embedded(kernelNames(other))}";\n`,
  );
  writeFileSync(
    "bindings/generated/binary.ts",
    `${parts.join("")}export const shared: string = "${withSharedMemory()}";\n`,
  );
  writeFileSync("bindings/generated/kernels.ts", writeWrappers(core, extras));
}
