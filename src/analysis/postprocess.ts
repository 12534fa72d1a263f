import * as v from "valibot";
import { withScope } from "../../bindings/blocks.js";
import { combine } from "../../bindings/generated/kernels.js";
import { ALL_TERMS, discretise, nodalValues } from "../assemble/discretisation.js";
import { Outflows } from "../assemble/outflow.js";
import { place } from "../assemble/parts.js";
import { boundaryValues, eliminate } from "../assemble/prescribed.js";
import { STORAGE } from "../assemble/selections.js";
import { CovolumeError } from "../errors/error.js";
import { checkFields, invalid, wholeNumber } from "../errors/validate.js";
import { checkMesh, type Mesh } from "../mesh/mesh.js";
import type { Method } from "../model/scheme.js";
import { type Solution, SteadySolution } from "../model/solution.js";
import { type TimeSolution, TransientSolution } from "../model/time-solution.js";
import { LinearStep } from "../problems/linear-step.js";
import { requireRoomFor, systemOf } from "../problems/solve.js";
import { fve } from "../schemes/fve/fve.js";
import { galerkinTable } from "../schemes/tables.js";
import { transfer } from "../space/interpolate.js";

/** What `postprocess` takes. */
export interface PostprocessOptions {
  /** How many times the mesh is refined; by default 2. */
  readonly refine?: number;
  /** In place of that, any finer mesh with the same names. */
  readonly mesh?: Mesh;
}

/**
 * Sharpens a state of `evolve` by one linear, steady solve on a finer mesh, with du/dt and all that depends on u taken
 * from the coarse one (Yang, Bi and Liu, "Postprocessing of a finite volume element method for semilinear parabolic
 * problems"). The error of the gradient falls from order H to h + H^2, for a run on a mesh of size H.
 */
export function postprocess(solution: TimeSolution, options: PostprocessOptions = {}): Solution {
  const started = performance.now();
  if (!(solution instanceof TransientSolution))
    throw invalid("postprocess: the solution", "must be a result of evolve or march", solution);
  const given = checkFields(
    { refine: v.optional(wholeNumber(0)), mesh: v.optional(v.unknown()) },
    options,
    "postprocess",
  );
  if (given.mesh !== undefined && given.refine !== undefined)
    throw new CovolumeError("conflict", "postprocess: give either mesh or refine.");
  if (
    !solution.model.isScalar ||
    solution.space.degree > 1 ||
    solution.method.isUpwinded ||
    solution.mesh.geometry.seams
  )
    throw new CovolumeError(
      "unsupported",
      "postprocess needs a result of evolve, with a central scheme of degree 1 and no interfaces.",
    );
  const mesh =
    given.mesh === undefined ? solution.mesh.refined(given.refine ?? 2) : checkMesh(given.mesh, "postprocess: mesh");
  const [model, time] = [solution.model.on(mesh), solution.dataTime];
  const balances = fve().fitTo(model);
  // With the mean diffusion of each cell, the matrix is Galerkin's, and so symmetric.
  const tableOf: Method["tableOf"] = (view, quadrature, material) => ({
    ...balances.tableOf(view, quadrature, material),
    flux: galerkinTable(view, quadrature).flux,
  });
  const method = { ...balances, tableOf };
  requireRoomFor(method);
  return withScope((scope) => {
    const discretisation = discretise(scope, model, method);
    const { numbering, state } = discretisation;
    const [coarse, rate, moved, solved] = [solution, solution.rate, undefined, undefined].map((field) => {
      const [vector, values] = [scope.doubles(numbering.count), field && transfer(method.space, field, "postprocess")];
      const { view } = vector;
      values?.forEach((value, node) => (view[numbering.unknownOf[node]] = value));
      return vector;
    });
    const [system, storage] = [ALL_TERMS, STORAGE].map((selection) => systemOf(discretisation, selection));
    const show = (now: number, vector: typeof coarse): void => {
      if (model.clock) model.clock.now = now;
      place(discretisation, vector);
    };
    const lag = solution.step || 1;
    combine(numbering.count, moved, 1, coarse, -lag, rate);
    const changes = [
      [time, coarse, 1 / lag],
      [time - solution.step, moved, -1 / lag],
    ] as const;
    show(time, coarse);
    const gaps = new Map(
      Array.from(boundaryValues([discretisation])(), ([unknown, value]) => [unknown, value - coarse.view[unknown]]),
    );
    system.fill("frozen");
    const outflows = new Outflows(discretisation);
    for (const [now, vector, weight] of changes) {
      show(now, vector);
      storage.fill("residual");
      combine(numbering.count, system.load, 1, system.load, weight, storage.load);
      outflows.add(STORAGE, weight);
    }
    eliminate(system, gaps, 1);
    const step = new LinearStep(discretisation, system);
    // Where nothing fixes the level, the coarse mean stays, and what the finer quadrature adds is no imbalance.
    step.added = new Float64Array(method.space.nodeCount);
    state.view.fill(0);
    const assembly = performance.now() - started;
    step.solve(() => {});
    for (const [unknown, gap] of gaps) system.load.view[unknown] = gap;
    combine(numbering.count, solved, 1, coarse, 1, system.load);
    show(time, solved);
    outflows.add(ALL_TERMS, 1);
    const total = performance.now() - started;
    const report = {
      unknowns: numbering.count,
      ...step.outcome,
      timings: { assembly, solve: total - assembly, total },
      warnings: model.warnings,
    };
    return new SteadySolution({
      model,
      method,
      values: nodalValues(discretisation),
      outflows: outflows.finish(),
      report,
      time,
    });
  });
}
