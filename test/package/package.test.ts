// The package as it is shipped, and its manual.
import { execFileSync, spawnSync } from "node:child_process";
import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { expect, test } from "vitest";
import { scratchFolder } from "../support/command.js";

const manifest = JSON.parse(readFileSync("package.json", "utf8"));

/** A project that has just the shipped files, and the declared dependencies. */
function consumer() {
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

function runIn(folder: string, source: string) {
  writeFileSync(join(folder, "main.mjs"), source);
  return execFileSync(process.execPath, ["--disallow-code-generation-from-strings", "main.mjs"], {
    cwd: folder,
    encoding: "utf8",
  });
}

const pages = ["README.md", ...readdirSync("docs").map((name) => `docs/${name}`)].filter((name) =>
  name.endsWith(".md"),
);
const examplesOf = (page: string) =>
  Array.from(readFileSync(page, "utf8").matchAll(/```js\n([^]*?)```/g), ([, code]) => code);

test.each(pages.filter((page) => examplesOf(page).length > 0))(
  "the examples of %s run, and give the numbers in their comments",
  (page) => {
    const folder = consumer();
    for (const code of examplesOf(page)) {
      const checked = code.replace(
        /^console\.log\((.*)\); \/\/ (-?\d+\.?(\d*))$/gm,
        (_, value, shown, decimals) => `console.log((${value}).toFixed(${decimals.length}), "=", "${shown}");`,
      );
      for (const [, actual, shown] of runIn(folder, checked).matchAll(/^(\S+) = (\S+)$/gm))
        expect(actual, code).toBe(shown);
    }
  },
);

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

test("the declarations compile strictly, with neither DOM nor Node types, and hide the internals", () => {
  const folder = consumer();
  const source = `
    import * as core from "covolume";
    export * as io from "covolume/io";
    export * as linalg from "covolume/linalg";
    export * as plot from "covolume/plot";
    const mesh = core.rectangle({ cells: 2 });
    export const value: number = core.solve({ mesh, diffusion: ({ x }) => 1 + x }).at([0, 0]);
    // @ts-expect-error
    mesh.geometry;
    // @ts-expect-error
    core.solve({ mesh, difusion: 1 });`;
  writeFileSync(join(folder, "main.mts"), source);
  const options = ["--noEmit", "--strict", "--module", "nodenext", "--lib", "es2023", "main.mts"];
  expect(
    spawnSync(process.execPath, [resolve("node_modules/typescript/bin/tsc"), ...options], {
      cwd: folder,
      encoding: "utf8",
    }).stdout,
  ).toBe("");
});
