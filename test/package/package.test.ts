// The package as it is shipped.
import { build } from "esbuild";
import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { scratchFolder } from "../support/command.js";
import { consumer, runIn } from "../support/consumer.js";

test("a precompiled module serves where the embedded one may not be compiled", () => {
  const source = `
    import { readFileSync } from "node:fs";
    import { interval, solve, useWasmModule } from "covolume";
    const module = new WebAssembly.Module(readFileSync(new URL(import.meta.resolve("covolume/wasm/core.wasm"))));
    WebAssembly.Module = new Proxy(WebAssembly.Module, { construct() { throw new Error("disallowed"); } });
    const run = () => solve({ mesh: interval({ cells: 2 }), reaction: 1, source: 3 }).at(0.5).toFixed(3);
    try { run(); } catch (error) { console.log(error.code); }
    useWasmModule(module);
    console.log(run());`;
  expect(runIn(consumer(), source)).toBe("wasm-unavailable\n3.000\n");
});

test("it can be had from CommonJS, and says so plainly where there is no SIMD", () => {
  const folder = consumer();
  expect(
    runIn(
      folder,
      'import("covolume").then(({ interval }) => console.log(interval({ cells: 2 }).pointCount));',
      "main.cjs",
    ),
  ).toBe("3\n");
  const source = `
    import { interval, solve } from "covolume";
    WebAssembly.validate = () => false;
    WebAssembly.Module = new Proxy(WebAssembly.Module, { construct() { throw new WebAssembly.CompileError("invalid value type"); } });
    try { solve({ mesh: interval({ cells: 2 }), reaction: 1 }); } catch (error) { console.log(error.message); }`;
  expect(runIn(folder, source)).toMatch(/^This runtime has no WebAssembly SIMD/);
});

/** The minified bundle of an app that solves on a rectangle. */
async function smallestApp() {
  const contents =
    'import { rectangle, solve } from "covolume"; console.log(solve({ mesh: rectangle({ cells: 2 }), reaction: 1 }));';
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: consumer() },
    bundle: true,
    minify: true,
    format: "esm",
    write: false,
  });
  return outputFiles[0].text;
}

// A known miss: see "The misses" in docs/performance.md. Once the budget is met, this must become a plain test.
test.fails("an app that solves on a rectangle is within its budget of 130 kB", async () => {
  expect(gzipSync(await smallestApp()).length).toBeLessThan(130_000);
});

test("that app leaves out the other schemes, and grows no further over its budget", async () => {
  const text = await smallestApp();
  expect(gzipSync(text).length).toBeLessThan(146_000);
  expect(text).toContain('"fve"');
  for (const name of ['"spectralVolume"', '"solveStokes"', '"ciarletRaviart"', "triangulate:", "errorBound"])
    expect(text).not.toContain(name);
});

test("publint and attw find no fault", () => {
  const folder = scratchFolder();
  const { stdout } = spawnSync("npm", ["pack", "--ignore-scripts", "--silent", "--pack-destination", folder], {
    encoding: "utf8",
  });
  const packed = join(folder, stdout.trim().split("\n").at(-1) as string);
  for (const command of [
    ["publint", "--strict", packed],
    ["attw", "--profile", "esm-only", "--no-definitely-typed", packed],
  ]) {
    const result = spawnSync(`node_modules/.bin/${command[0]}`, command.slice(1), { encoding: "utf8" });
    expect(result.status, result.stdout + result.stderr).toBe(0);
  }
});

test.each([
  ["--module", "nodenext"],
  ["--module", "preserve"],
])("the declarations compile strictly with %s %s, without DOM or Node types, and hide the internals", (...module) => {
  const folder = consumer();
  const source = `
    import * as core from "covolume";
    export * as io from "covolume/io";
    export * as linalg from "covolume/linalg";
    export * as worker from "covolume/worker";
    export * as threads from "covolume/threads";
    export * as plot from "covolume/plot";
    const mesh = core.rectangle({ cells: 2 });
    export const value: number = core.solve({ mesh, diffusion: ({ x }) => 1 + x }).at([0, 0]);
    // @ts-expect-error
    mesh.geometry;
    // @ts-expect-error
    core.solve({ mesh, difusion: 1 });`;
  writeFileSync(join(folder, "main.mts"), source);
  const options = ["--noEmit", "--strict", ...module, "--lib", "es2023", "main.mts"];
  const compiler = resolve("node_modules/typescript/bin/tsc");
  const { status, stdout, stderr } = spawnSync(process.execPath, [compiler, ...options], {
    cwd: folder,
    encoding: "utf8",
  });
  expect({ status, stdout, stderr }).toEqual({ status: 0, stdout: "", stderr: "" });
});
