// The driver of steady scalar problems.
import { withScope } from "../../bindings/blocks.js";
import { requireRoom } from "../../bindings/heap.js";
import {
  ALL_TERMS,
  contributionsOf,
  type Discretisation,
  discretise,
  nodalValues,
} from "../assemble/discretisation.js";
import { Outflows } from "../assemble/outflow.js";
import { emptyMatrix } from "../assemble/pattern.js";
import { warnOfOscillation } from "../assemble/peclet.js";
import { boundaryValues, eliminate } from "../assemble/prescribed.js";
import { System } from "../assemble/system.js";
import { discoveringNonlinearity } from "../expression/callback.js";
import { type Model, readModel } from "../model/model.js";
import type { Problem } from "../model/problem.js";
import type { Method } from "../model/scheme.js";
import { fve } from "../schemes/fve/fve.js";
import { LinearStep } from "./linear-step.js";
import { solveByNewton } from "./nonlinear.js";
import { type Solution, SteadySolution } from "./solution.js";

/** What mesh, matrix and multigrid take together for each unknown in 2D. No solver needs less. */
const LEAST_BYTES_PER_UNKNOWN = [0, 150, 500];

/** @internal Refuses, before any of it is allocated, what cannot fit. */
export function requireRoomFor({ space }: Method, speciesCount = 1): void {
  const count = space.nodeCount * speciesCount;
  requireRoom(
    count * LEAST_BYTES_PER_UNKNOWN[space.mesh.dimension],
    `A problem with ${count.toLocaleString("en")} unknowns`,
  );
}

/** @internal */
export function systemOf(discretisation: Discretisation, selection = ALL_TERMS): System {
  const matrix = emptyMatrix(discretisation);
  return new System(
    discretisation.resident.scope,
    matrix.size,
    () => matrix,
    contributionsOf(discretisation, selection).flat(),
  );
}

/** @internal */
export function solveModel(
  model: Model,
  started: number,
  method = (model.scheme ?? fve()).fitTo(model),
): SteadySolution {
  requireRoomFor(method);
  return withScope((scope) => {
    model.progress("assembly", 0);
    const discretisation = discretise(scope, model, method);
    const { numbering, state } = discretisation;
    const system = systemOf(discretisation);
    const prescribed = boundaryValues([discretisation])();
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

    const outflows = new Outflows(discretisation);
    if (step.added) outflows.surplus.view.set(step.added);
    outflows.add(ALL_TERMS, 1);
    warnOfOscillation([discretisation], 0);
    const report = {
      unknowns: numbering.count,
      ...step.outcome,
      ...(history && { residual: history[history.length - 1], history }),
      timings: { assembly, solve, total: performance.now() - started },
      warnings: model.warnings,
    };
    const values = nodalValues(discretisation);
    return new SteadySolution({
      model,
      method,
      values,
      outflows: outflows.finish(),
      report,
      isFloating: step.added !== undefined,
    });
  });
}

/** Solves div(J) + advection . grad u + reaction u = source, with J = velocity u + flux - diffusion grad u. */
export function solve(problem: Problem): Solution {
  const started = performance.now();
  return discoveringNonlinearity(() => solveModel(readModel(problem), started));
}
