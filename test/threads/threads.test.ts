// A pool changes the whole process, so each test has a process of its own.
import * as esbuild from "esbuild";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ISOLATION } from "../../bench/chromium.js";
import { describeInBrowser } from "../support/browser.js";
import { consumer, runIn } from "../support/consumer.js";

const START = `
  import { dg, evolve, fem, box, rectangle, solve } from "covolume";
  import { useThreads } from "covolume/threads";
  const mesh = rectangle({ cells: 200, shape: "triangle" });
  const heated = { mesh, diffusion: "1 + x*y", source: "exp(x)", boundary: { left: { value: "y" } }, solver: { method: "direct" } };
  const distance = (a, b) => a.reduce((most, value, index) => Math.max(most, Math.abs(value - b[index])), 0);
  const failure = (work) => { try { work(); } catch (error) { return error; } };`;

/** A helper that does something else once it has been given work. */
const helperThat = (deed: string) => `
  import { Worker } from "node:worker_threads";
  const calls = new Int32Array(new SharedArrayBuffer(4));
  const source = \`
    const calls = require("node:worker_threads").workerData;
    WebAssembly.Instance = new Proxy(WebAssembly.Instance, { construct: (Instance, given) => ({
      exports: Object.fromEntries(Object.entries(new Instance(...given).exports).map(([name, kernel]) => [name, (...numbers) => { ${deed} }])),
    }) });
    import("\${import.meta.resolve("covolume/threads/entry")}");\`;
  const createWorker = () => new Worker(source, { eval: true, workerData: calls });`;

const resultOf = (source: string) => JSON.parse(runIn(consumer(), START + source));

test("helpers do a share of each kind of work; results are those of one thread, and the same every time", () => {
  const rows = resultOf(`
    ${helperThat("Atomics.add(calls, 0, 1); return kernel(...numbers);")}
    const jobs = [
      () => solve({ ...heated, scheme: fem() }),
      () => solve({ ...heated, velocity: [3, 1] }),
      () => solve({ mesh: box({ cells: 22, shape: "tetrahedron" }), diffusion: 1, reaction: 1, source: "x*z" }),
      () => evolve({ mesh: rectangle({ cells: 96 }), periodic: ["x", "y"], scheme: dg({ degree: 2 }), velocity: [1, 1], initial: "sin(2*pi*x)", time: { end: 0.01, step: 0.0005, stepper: "rk4" } }),
    ];
    const alone = jobs.map((job) => job().values);
    if (await useThreads({ count: 3, createWorker }) !== 3) throw new Error("No pool");
    const rows = jobs.map((job, index) => {
      const [before, first, second] = [calls[0], job().values, job().values];
      return [distance(first, alone[index]), distance(first, second), calls[0] > before];
    });
    await useThreads({ count: 1 });
    console.log(JSON.stringify([...rows, [0, distance(jobs[0]().values, alone[0]), true]]));`);
  expect(rows).toEqual(new Array(5).fill([expect.closeTo(0, 9), 0, true]));
});

test("errors are those of one thread, what was made before lives on, and the pool keeps no process alive", () => {
  const [before, after, value, count] = resultOf(`
    import { factorize, fromTriplets } from "covolume/linalg";
    const factors = factorize(fromTriplets({ rows: [0], columns: [0], values: [4], rowCount: 1, columnCount: 1 }));
    const messages = () => [{ diffusion: "0.9 - y" }, { scheme: fem(), reaction: -1e3, solver: { method: "cholesky" } }].map((more) => failure(() => solve({ ...heated, ...more })).code);
    const before = messages();
    await useThreads({ count: 2 });
    console.log(JSON.stringify([before, messages(), factors.solve([2])[0], await useThreads({ count: 0 }).catch(({ code }) => code)]));`);
  expect([before, after, value, count]).toEqual([
    ["invalid-coefficient", "not-positive-definite"],
    before,
    0.5,
    "invalid-input",
  ]);
});

test.each(["throw new Error('trap')", "process.exit(1)"])(
  "a helper that ends by %s gives an error, and then one thread does the work",
  (deed) => {
    const result = resultOf(`
      ${helperThat(deed)}
      const alone = solve(heated).values;
      await useThreads({ count: 2, createWorker });
      let error;
      for (let attempt = 0; !error && attempt < 20; attempt++) error = failure(() => solve(heated));
      const stillborn = await useThreads({ count: 2, createWorker: () => new Worker("process.exit(3)", { eval: true }) }).catch(({ code }) => code);
      console.log(JSON.stringify([error?.code, stillborn, distance(solve(heated).values, alone)]));`);
    expect(result).toEqual(["worker-failed", "worker-failed", 0]);
  },
);

describeInBrowser("threads", (open) => {
  test.each([
    [2, ISOLATION],
    [1, {}],
  ])("%i work on a page with the headers %j", async (count, headers) => {
    const folder = consumer();
    const main = `${START}
      const alone = solve(heated).values;
      const count = await useThreads({ count: 2, createWorker: () => new Worker("./helper.js", { type: "module" }) });
      export default [count, distance(solve(heated).values, alone)];`;
    writeFileSync(join(folder, "main.js"), main);
    writeFileSync(join(folder, "helper.js"), 'import "covolume/threads/entry";');
    const entryPoints = ["main.js", "helper.js"];
    await esbuild.build({ absWorkingDir: folder, entryPoints, bundle: true, format: "esm", outdir: "dist" });
    const { page, errors } = await open(join(folder, "dist"), { headers });
    const result = await page.evaluate("import('./main.js').then((module) => module.default)");
    expect([result, errors]).toEqual([[count, expect.closeTo(0, 9)], []]);
  });
});
