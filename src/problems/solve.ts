// The driver of steady scalar problems.
import { withScope } from "../../bindings/blocks.js";
import { requireRoom } from "../../bindings/heap.js";
import { discretise } from "../assemble/discretisation.js";
import { facetOutflows } from "../assemble/outflow.js";
import { eliminate, prescribedValues } from "../assemble/prescribed.js";
import { System } from "../assemble/system.js";
import { discoveringNonlinearity } from "../expression/callback.js";
import { type Model, readModel } from "../model/model.js";
import type { Problem } from "../model/problem.js";
import { fve } from "../schemes/fve/fve.js";
import { LinearStep } from "./linear-step.js";
import { solveByNewton } from "./nonlinear.js";
import { type Solution, SteadySolution } from "./solution.js";

/** What mesh, matrix and multigrid take together for each unknown in 2D. No solver needs less. */
const LEAST_BYTES_PER_UNKNOWN = [0, 150, 500];

/** @internal */
export function solveModel(model: Model, started: number): SteadySolution {
  const method = (model.scheme ?? fve()).fitTo(model);
  const { nodeCount } = method.space;
  requireRoom(
    nodeCount * LEAST_BYTES_PER_UNKNOWN[model.mesh.dimension],
    `A problem with ${nodeCount.toLocaleString("en")} unknowns`,
  );
  return withScope((scope) => {
    model.progress("assembly", 0);
    const discretisation = discretise(scope, model, method);
    const { numbering, state } = discretisation;
    const system = new System(discretisation);
    const prescribed = prescribedValues(discretisation);
    const step = new LinearStep(discretisation, system);
    if (!model.isNonlinear) {
      system.fill("linear", (fraction) => model.progress("assembly", fraction));
      eliminate(system, prescribed, 1);
    }
    let assembly = performance.now() - started;
    model.progress("assembly", 1);

    model.progress("solve", 0);
    let history: number[] | undefined;
    if (model.isNonlinear) {
      history = solveByNewton(discretisation, system, prescribed, step, (work) => {
        const start = performance.now();
        work();
        assembly += performance.now() - start;
      });
    } else {
      step.solve((fraction) => model.progress("solve", fraction));
      const { view } = state;
      view.set(system.load.view);
      for (const [unknown, value] of prescribed) view[unknown] = value;
    }
    const solve = performance.now() - started - assembly;
    model.progress("solve", 1);

    const [solution, values] = [state.view, new Float64Array(nodeCount)];
    for (let node = 0; node < nodeCount; node++) values[node] = solution[numbering.unknownOf[node]];
    const outflows = facetOutflows(discretisation, scope.doubles(step.added ?? nodeCount));
    const report = {
      unknowns: numbering.count,
      ...step.outcome,
      ...(history && { residual: history[history.length - 1], history }),
      timings: { assembly, solve, total: performance.now() - started },
      warnings: model.warnings,
    };
    return new SteadySolution(model, method, values, outflows, report, step.added !== undefined);
  });
}

/** Solves div(J) + advection . grad u + reaction u = source, with J = velocity u - diffusion grad u. */
export function solve(problem: Problem): Solution {
  const started = performance.now();
  return discoveringNonlinearity(() => solveModel(readModel(problem), started));
}
