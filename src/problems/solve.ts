// The driver of steady scalar problems.
import { withScope } from "../../bindings/blocks.js";
import { requireRoom } from "../../bindings/heap.js";
import { contributionsOf } from "../assemble/contributions.js";
import { ALL_TERMS, type Discretisation, discretise, nodalValues } from "../assemble/discretisation.js";
import { emptyMatrix } from "../assemble/pattern.js";
import { warnOfOscillation } from "../assemble/peclet.js";
import { boundaryValues, eliminate } from "../assemble/prescribed.js";
import { withOutflows } from "../assemble/revisit.js";
import { System } from "../assemble/system.js";
import { discoveringNonlinearity } from "../expression/callback.js";
import { type Model, readModel } from "../model/model.js";
import type { Problem } from "../model/problem.js";
import type { Method, Scheme } from "../model/scheme.js";
import { type Solution, SteadySolution } from "../model/solution.js";
import { fve } from "../schemes/fve/fve.js";
import { enriched } from "../schemes/interfaces/enriched.js";
import type { Report } from "../solvers/snapshot.js";
import { LinearStep, type OutsideSolver } from "./linear-step.js";
import { solveByNewton } from "./nonlinear.js";
import { hasContrast, mayHaveDrifted, refineFully, refineOnce } from "./refinement.js";

/** What mesh, matrix and multigrid take together for each unknown in 2D. No solver needs less. */
const LEAST_BYTES_PER_UNKNOWN = [0, 150, 500, 900];

/** Of that, for mesh and matrix. */
const SHARE_OF_ASSEMBLY = 0.3;

/** @internal Refuses, before any of it is allocated, what cannot fit. */
export function requireRoomFor({ space }: Method, speciesCount = 1, share = 1): void {
  const count = space.nodeCount * speciesCount;
  requireRoom(
    share * count * LEAST_BYTES_PER_UNKNOWN[space.mesh.dimension],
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
export function schemeOf({ scheme, interfaces, mesh }: Model): Scheme {
  return scheme ?? (interfaces.length > 0 && mesh.dimension === 1 ? enriched() : fve());
}

/** @internal */
export function solveModel(model: Model, started: number): SteadySolution {
  const scheme = schemeOf(model);
  const usual = (each: Model, method: Method): SteadySolution => solveByMethod(each, method, started);
  return scheme.traits.solve?.(model, usual) ?? usual(model, scheme.fitTo(model));
}

/** @internal `outside` takes the place of our linear solvers. */
export function solveByMethod(model: Model, method: Method, started: number, outside?: OutsideSolver): SteadySolution {
  requireRoomFor(method, 1, outside ? SHARE_OF_ASSEMBLY : 1);
  const [solved, added] = withScope((scope) => {
    model.progress("assembly", 0);
    const discretisation = discretise(scope, model, method);
    const { numbering, state } = discretisation;
    const system = systemOf(discretisation);
    const prescribed = boundaryValues([discretisation])();
    const step = new LinearStep(discretisation, system, outside);
    let isLayered = false;
    if (!model.isNonlinear) {
      system.fill("linear", (fraction) => model.progress("assembly", fraction));
      isLayered = model.mesh.dimension === 1 && model.interfaces.length > 0 && hasContrast(system);
      eliminate(system, prescribed, 1, numbering);
    }
    let assembly = performance.now() - started;
    model.progress("assembly", 1);

    model.progress("solve", 0);
    let nonlinear: Pick<Report, "history" | "jumps"> = {};
    if (model.isNonlinear) {
      nonlinear = solveByNewton(discretisation, system, prescribed, step, (work) => {
        const start = performance.now();
        work();
        assembly += performance.now() - start;
      });
    } else {
      const prescribe = (): void => {
        const { view } = state;
        for (const [unknown, value] of prescribed) view[unknown] = value;
      };
      const keep = (): void => {
        state.view.set(system.load.view);
        prescribe();
      };
      prescribe();
      step.solve(
        (fraction) => model.progress("solve", fraction),
        (again) => {
          const [{ outcome }, isLine] = [step, model.mesh.dimension === 1];
          keep();
          if (outside) return;
          if (isLayered || mayHaveDrifted(discretisation, system))
            refineFully(discretisation, system, prescribed, again);
          // The traces of a discontinuous scheme converge fast enough to show the rounding of its matrix.
          else if (isLine && method.space.isBroken) refineOnce(discretisation, system, prescribed, again);
          step.outcome = outcome;
        },
      );
      // A floating problem gets no further solves, so it has not been kept yet.
      if (step.added) keep();
    }
    const solve = performance.now() - started - assembly;
    model.progress("solve", 1);

    warnOfOscillation([discretisation], 0);
    const report = {
      unknowns: numbering.count,
      ...step.outcome,
      ...(nonlinear.history && { residual: nonlinear.history[nonlinear.history.length - 1] }),
      ...nonlinear,
      timings: { assembly, solve, total: 0 },
      warnings: model.warnings,
    };
    const [values, unknowns] = [nodalValues(discretisation), numbering.relations && state.copy()];
    return [{ model, method, values, report, isFloating: step.added !== undefined, unknowns }, step.added] as const;
  });
  const solution = new SteadySolution(withOutflows(solved, added));
  solved.report.timings.total = performance.now() - started;
  return solution;
}

/** Solves div(J) + advection . grad u + reaction u = source, with J = velocity u + flux - diffusion grad u. */
export function solve(problem: Problem): Solution {
  const started = performance.now();
  return discoveringNonlinearity(() => solveModel(readModel(problem), started));
}
