import * as here from "covolume";
import { CovolumeError, dg, fem, interval, rectangle, type Solution, tailored, triangulate } from "covolume";
import { plotSvg } from "covolume/plot";
import { createSolver } from "covolume/worker";
import { Worker } from "node:worker_threads";
import { afterAll, expect, test } from "vitest";
import { largestDifference } from "../support/checks.js";
import { consumer, runIn } from "../support/consumer.js";

const solver = createSolver();
afterAll(() => solver.dispose());

const disc = triangulate({
  outline: { centre: [0, 0], radius: 1, name: "rim" },
  regions: { core: { centre: [0, 0], radius: 0.5 } },
  size: 0.3,
});
const heated = {
  mesh: disc,
  scheme: fem({ degree: 2 }),
  parameters: { k: 3 },
  diffusion: 1,
  regions: { core: { diffusion: "k" } },
  source: 1,
  boundary: { rim: { value: 0 } },
};
const endless = { mesh: interval({ cells: 50 }), diffusion: 1, initial: "x", time: { end: 1, step: 1e-9 } };

test("a solution comes back as a real field on the caller's mesh", async () => {
  const stages = new Set<string>();
  const u = await solver.solve({ ...heated, onProgress: ({ stage }) => void stages.add(stage) });
  const own = here.solve(heated);
  expect([u.mesh === disc, [...stages]]).toEqual([true, ["assembly", "solve"]]);
  expect([
    u.values,
    u.at([0.1, 0.2]),
    u.outflow("rim"),
    u.fluxAt([0.1, 0]),
    here.errorBound(u).bound,
    plotSvg(u),
  ]).toEqual([
    own.values,
    own.at([0.1, 0.2]),
    own.outflow("rim"),
    own.fluxAt([0.1, 0]),
    here.errorBound(own).bound,
    plotSvg(own),
  ]);
});

test("every other call gives what it gives here", async () => {
  const line = interval({ cells: 8 });
  const square = rectangle({ cells: 4 });
  const time = { end: 0.1, step: 0.05 };
  const cases = [
    [
      "solve",
      {
        mesh: line,
        scheme: tailored(),
        diffusion: 1,
        reaction: -9,
        boundary: { left: { value: 1 }, right: { radiation: 3 } },
      },
      (u) => u.imaginary.at(0.33),
    ],
    [
      "solve",
      { mesh: line, diffusion: 1, interfaces: [{ at: 0.3, resistance: 1 }], boundary: { "*": { value: "x" } } },
      (u) => u.at(0.3, { side: "plus" }),
    ],
    [
      "evolve",
      { ...heated, initial: here.solve(heated), source: "t", time },
      (u) => [u.time, u.rate.at([0, 0]), u.outflow("rim")],
    ],
    ["evolveWave", { mesh: line, diffusion: 1, initial: "x^2", time }, (u) => u.at(0.3)],
    [
      "evolveSystem",
      { mesh: line, species: { a: { source: "b", diffusion: "1 + b" }, b: { initial: "x" } }, time },
      (u) => u.species.a.fluxAt(0.3),
    ],
    [
      "evolveGas",
      { mesh: line, scheme: dg(), initial: { density: 1, pressure: "1 + x" }, time: { end: 0.1 } },
      (u) => u.pressure.at(0.3),
    ],
    [
      "solveStokes",
      { mesh: square, viscosity: 1, boundary: { top: { velocity: [1, 0] } } },
      (u) => [u.force("top"), u.streamFunction.at([0.5, 0.5])],
    ],
    [
      "solveElasticity",
      { mesh: square, young: 1, poisson: 0.3, force: [0, 1], boundary: { left: { displacement: [0, 0] } } },
      (u) => u.stress.at([0.3, 0.3]),
    ],
    ["solvePlate", { mesh: square, rigidity: 1, load: 1 }, (u) => u.deflection.at([0.5, 0.5])],
    ["solveBeam", { mesh: line, rigidity: 1, load: 1 }, (u) => u.deflection.at(0.3)],
  ];
  const results = await Promise.all(cases.map(([call, problem]) => solver[call](problem)));
  cases.forEach(([call, problem, read], index) =>
    expect(read(results[index]), call).toEqual(read(here[call](problem))),
  );
});

test("an adaptive run reports its steps, and hands over its best when it fails", async () => {
  const bounds: number[] = [];
  const { solution, history } = await solver.solveAdaptive(heated, {
    tolerance: 1e-3,
    onStep: ({ bound }) => void bounds.push(bound),
  });
  const own = here.solveAdaptive(heated, { tolerance: 1e-3 });
  expect(bounds).toEqual(history.map(({ bound }) => bound));
  expect(solution.at([0.3, 0.1])).toBeCloseTo(own.solution.at([0.3, 0.1]), 6);
  const error = await solver.solveAdaptive(heated, { tolerance: 1e-9, maxUnknowns: 500 }).catch((thrown) => thrown);
  expect(here.errorBound(error.solution).bound).toBeCloseTo(error.bound, 8);
});

test("a march can be left, while other calls go on", async () => {
  const states = here.march(endless);
  for await (const u of solver.march(endless)) {
    expect(largestDifference(u.values, (states.next().value as Solution).values)).toBe(0);
    expect((await solver.solve(heated)).report.unknowns).toBeGreaterThan(0);
    if (u.report.steps === 3) break;
  }
  states.return();
});

test("errors are ours, with their last good state", async () => {
  const error = await solver
    .evolve({ mesh: interval({ cells: 2 }), source: "u^2", initial: 1, time: { end: 2, tolerance: 1e-3 } })
    .catch((thrown) => thrown);
  expect([error instanceof CovolumeError, error.time > 0.9, error.solution.at(0.5) > 100]).toEqual([true, true, true]);
  await expect(solver.solve({ ...heated, regions: { core: { source: () => 1 } } })).rejects.toMatchObject({
    code: "unsupported",
    message: expect.stringMatching(/regions\.core\.source.*string/),
  });
  await expect(solver.solve({ ...heated, difusion: 1 } as never)).rejects.toMatchObject({ code: "unknown-name" });
});

test("a long run is cancelled, running or waiting, and the solver goes on", async () => {
  const running = new AbortController();
  const waiting = new AbortController();
  const first = solver.evolve({ ...endless, signal: running.signal, onProgress: () => waiting.abort() });
  await expect(solver.evolve({ ...endless, signal: waiting.signal })).rejects.toMatchObject({ code: "cancelled" });
  running.abort("enough");
  await expect(first).rejects.toMatchObject({ code: "cancelled", cause: "enough" });
  expect((await solver.solve(heated)).at([0, 0])).toBeGreaterThan(0);
});

test("a worker that dies gives an error, and one that is idle keeps no process alive", async () => {
  await expect(
    createSolver({ createWorker: () => new Worker("process.exit(3)", { eval: true }) }).solve(heated),
  ).rejects.toMatchObject({
    code: "worker-failed",
  });
  const source = `
    import { interval } from "covolume";
    import { createSolver } from "covolume/worker";
    console.log((await createSolver().solve({ mesh: interval({ cells: 2 }), reaction: 1, source: 3 })).at(0.5).toFixed(3));`;
  expect(runIn(consumer(), source)).toBe("3.000\n");
});
