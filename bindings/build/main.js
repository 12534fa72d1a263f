// Installs and builds whatever is missing or out of date. It is JavaScript because it runs before any compiler exists.
import { execFileSync, execSync } from "node:child_process";
import { createHash } from "node:crypto";
import { chmodSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

process.chdir(fileURLToPath(new URL("../..", import.meta.url)));

/**
 * Runs `action` unless its outputs exist and were made from the present inputs.
 * @param {string} name
 * @param {string[]} inputs files and folders
 * @param {string[]} outputs
 * @param {() => void | Promise<void>} action
 * @returns {Promise<void>}
 */
async function step(name, inputs, outputs, action) {
  const hash = createHash("sha256");
  for (const input of inputs) {
    const inside = statSync(input).isDirectory() ? readdirSync(input, { recursive: true, encoding: "utf8" }) : [""];
    for (const file of inside.map((entry) => join(input, entry)).sort()) {
      if (statSync(file).isFile()) hash.update(file).update(readFileSync(file));
    }
  }
  const digest = hash.digest("hex");
  const stamp = `dist/.${name}`;
  if ([stamp, ...outputs].every(existsSync) && readFileSync(stamp, "utf8") === digest) return;
  rmSync(stamp, { force: true });
  console.error(`Building ${name}`);
  await action();
  mkdirSync(dirname(stamp), { recursive: true });
  writeFileSync(stamp, digest);
}

const manifest = JSON.parse(readFileSync("package.json", "utf8"));
const packages = Object.keys({ ...manifest.dependencies, ...manifest.devDependencies });
if (!packages.every((name) => existsSync(`node_modules/${name}/package.json`))) {
  // Without --ignore-scripts the install would call this file again, through "prepare".
  execSync("npm ci --ignore-scripts --include=dev --no-audit --no-fund --dry-run=false", { stdio: ["ignore", 2, 2] });
}

try {
  await step(
    "kernels",
    ["assembly", "asconfig.json", "bindings/build"],
    ["dist/wasm/core.wasm", "bindings/generated/kernels.ts", "bindings/generated/binary.ts"],
    async () => (await import("./compile-kernels.js")).compileKernels(),
  );
  await step("library", ["src", "bindings", "bench", "examples", "tsconfig.json"], ["dist/covolume.js"], async () => {
    for (const folder of ["src", "bindings", "bench", "examples"]) {
      rmSync(`dist/${folder}`, { recursive: true, force: true });
    }
    execFileSync(process.execPath, ["node_modules/typescript/bin/tsc"], { stdio: ["ignore", 2, 2] });
    chmodSync("dist/src/cli/main.js", 0o755);
    writeFileSync("dist/problem.schema.json", execFileSync(process.execPath, ["dist/src/cli/main.js", "schema"]));
    const { build } = await import("esbuild");
    await build({
      entryPoints: ["dist/src/bundle.js"],
      outfile: "dist/covolume.js",
      bundle: true,
      minify: true,
      format: "esm",
      target: "es2022",
      // Tools that guess the format miss a minified export, and would go by the CommonJS wrapper of a dependency.
      footer: { js: "export {};" },
    });
  });
} catch (error) {
  console.error(`The build failed: ${error instanceof Error ? error.message : String(error)}`);
  process.exitCode = 1;
}
