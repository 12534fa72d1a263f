// What a time step costs beside the triangular solves in it, and whether a long run gains memory.
import { evolve, interval, march } from "covolume";
import { withScope } from "../bindings/blocks.js";
import { heapUsage } from "../bindings/heap.js";
import { directSolver } from "../src/linalg/direct.js";
import { AnalysisCache } from "../src/linalg/symbolic.js";
import { readModel } from "../src/model/model.js";
import { assemblerOf, MATRIX_AND_LOAD } from "./assembly.js";
import { fve } from "../src/schemes/fve/fve.js";
import { median, printTable } from "./tables.js";
import { heatingJob } from "./workloads.js";

/** The milliseconds of a step, and of a bare pair of triangular solves with the same matrix, taken in turns. */
function stepAndSolves(stepper: "backward-euler" | "crank-nicolson"): number[] {
  const problem = heatingJob(316);
  return withScope((scope) => {
    const model = readModel({ ...problem, reaction: 100 });
    const { discrete, system } = assemblerOf(scope, model, fve().fitTo(model));
    system.fill(MATRIX_AND_LOAD);
    discrete.constraints.condense(system.matrix);
    const { inverse } = directSolver(scope, system.matrix, {
      coordinates: () => discrete.dofs.coordinates(),
      analyses: new AnalysisCache(scope),
    });
    const steps: number[] = [];
    const solves: number[] = [];
    const load = system.rhs.copy();
    let resumed = NaN;
    const onProgress = (): void => {
      steps.push(performance.now() - resumed);
      system.rhs.view.set(load);
      const start = performance.now();
      inverse.apply(system.rhs);
      solves.push((resumed = performance.now()) - start);
    };
    evolve({ ...problem, time: { end: 1, step: 0.01, stepper }, onProgress });
    return [steps.slice(2), solves].map(median);
  });
}

function memoryOverSteps(): number[][] {
  const rows: number[][] = [];
  const problem = { mesh: interval({ cells: 200 }), diffusion: "1 + u^2", boundary: { left: { value: "sin(t)" } } };
  for (const { report } of march({ ...problem, time: { end: 1000, step: 0.01, stepper: "backward-euler" } })) {
    if (report.steps !== 1000 && report.steps % 50_000 !== 0) continue;
    globalThis.gc?.();
    rows.push([report.steps, heapUsage().reserved / 1e6, process.memoryUsage().heapUsed / 1e6]);
  }
  return rows;
}

export function benchSteps(): void {
  printTable(
    ["W4, one step", "Milliseconds", "Two triangular solves", "Ratio"],
    (["backward-euler", "crank-nicolson"] as const).map((stepper) => {
      const [step, solves] = stepAndSolves(stepper);
      return [stepper, step, solves, step / solves];
    }),
  );
  printTable(["Steps of a nonlinear march", "WebAssembly memory (MB)", "JavaScript heap (MB)"], memoryOverSteps());
}
