import { rectangle, solve } from "covolume";
import * as esbuild from "esbuild";
import { cpSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import * as vite from "vite";
import { expect, test } from "vitest";
import webpack from "webpack";
import { describeInBrowser } from "../support/browser.js";
import { consumer } from "../support/consumer.js";

const headers = { "Content-Security-Policy": "default-src 'self'; script-src 'self' 'wasm-unsafe-eval'" };
const PAGE = '<!doctype html><script type="module" src="./main.js"></script>';
const TERMS = { diffusion: "1 + x*y", source: "exp(x)*sin(pi*y)", boundary: { "*": { value: 0 } } };
const PROBLEM = `{ mesh: rectangle({ cells: 24, shape: "triangle" }), ...${JSON.stringify(TERMS)} }`;

const appOf = (argument: string) => `
  import { rectangle, solve } from "covolume";
  import { createSolver } from "covolume/worker";
  const problem = ${PROBLEM};
  createSolver(${argument}).solve(problem).then((u) => (globalThis.results = [solve(problem), u].map(({ values }) => [...values])), (error) => (globalThis.results = error.message));`;

const BUILDS: Record<string, (folder: string) => Promise<unknown>> = {
  vite(root) {
    writeFileSync(join(root, "main.js"), appOf(""));
    return vite.build({ root, logLevel: "error", configFile: false, mode: "production" });
  },
  async webpack(context) {
    writeFileSync(join(context, "main.js"), appOf(""));
    const statistics = await promisify(webpack)([
      {
        context,
        entry: "./main.js",
        mode: "production",
        optimization: { minimize: false },
        output: { path: join(context, "dist"), publicPath: "./" },
      },
    ]);
    expect(statistics?.toJson().errors).toEqual([]);
  },
  esbuild(folder) {
    writeFileSync(
      join(folder, "main.js"),
      appOf('{ createWorker: () => new Worker("./worker.js", { type: "module" }) }'),
    );
    writeFileSync(join(folder, "worker.js"), 'import "covolume/worker/entry";');
    return esbuild.build({
      absWorkingDir: folder,
      entryPoints: ["main.js", "worker.js"],
      bundle: true,
      format: "esm",
      outdir: "dist",
    });
  },
  async "no bundler"(folder) {
    cpSync(join(folder, "node_modules/covolume/dist/covolume.js"), join(folder, "dist/covolume.js"));
    cpSync(join(folder, "node_modules/covolume/dist/wasm/core.wasm"), join(folder, "dist/core.wasm"));
    const start = `import { rectangle, solve, useWasmModule } from "./covolume.js"; const run = () => [...solve(${PROBLEM}).values];`;
    writeFileSync(
      join(folder, "dist/worker.js"),
      `${start} useWasmModule(await WebAssembly.compileStreaming(fetch("./core.wasm"))); postMessage(run());`,
    );
    writeFileSync(
      join(folder, "dist/main.js"),
      `${start} new Worker("./worker.js", { type: "module" }).onmessage = ({ data }) => (globalThis.results = [run(), data]);`,
    );
  },
};

describeInBrowser("embedding", (open) => {
  test.each(Object.keys(BUILDS))(
    "with %s, a page and its worker get Node's numbers under a strict policy",
    async (name) => {
      const folder = consumer();
      mkdirSync(join(folder, "dist"));
      for (const path of ["index.html", "dist/index.html"]) writeFileSync(join(folder, path), PAGE);
      await BUILDS[name](folder);
      const { page, errors } = await open(join(folder, "dist"), { headers });
      await expect
        .poll(async () => errors.length > 0 || (await page.evaluate("'results' in globalThis")), { timeout: 90_000 })
        .toBe(true);
      const values = [...solve({ mesh: rectangle({ cells: 24, shape: "triangle" }), ...TERMS }).values];
      expect(errors).toEqual([]);
      const results = (await page.evaluate("results")) as number[][];
      expect(results).toHaveLength(2);
      for (const own of results) expect(own).toEqual(values.map((value) => expect.closeTo(value, 14)));
    },
  );
});
