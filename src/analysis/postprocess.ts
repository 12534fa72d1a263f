import { withScope } from "../../bindings/blocks.js";
import { combine } from "../../bindings/generated/kernels.js";
import { Discrete, requireRoomFor } from "../assemble/discrete.js";
import { Reactions } from "../assemble/reactions.js";
import { steadyProblemOf } from "../equations/scalar/solve.js";
import { CovolumeError } from "../errors/error.js";
import { checkFields, invalid, wholeNumber } from "../errors/validate.js";
import { checkMesh, type Mesh } from "../mesh/mesh.js";
import type { Model } from "../model/model.js";
import type { Method } from "../model/scheme.js";
import { type Solution, SteadySolution } from "../model/solution.js";
import { type TimeSolution, TransientSolution } from "../model/time-solution.js";
import { fve } from "../schemes/fve/fve.js";
import { galerkinTable } from "../schemes/tables.js";
import { LinearStep } from "../solvers/linear-step.js";
import type { Snapshot } from "../solvers/snapshot.js";
import type { NodalField } from "../space/field.js";
import { transfer } from "../space/interpolate.js";
import * as v from "valibot";

/** What `postprocess` takes. */
export interface PostprocessOptions {
  /** How many times the mesh is refined; by default 2. */
  readonly refine?: number;
  /** In place of that, any finer mesh with the same names. */
  readonly mesh?: Mesh;
}

/** One Picard step from the coarse state, with the change of its mass over the last step as a further load. */
function solveFrozen(model: Model, method: Method, solution: TransientSolution, started: number): Snapshot {
  const problem = steadyProblemOf([model], [method]);
  requireRoomFor(problem.formulation);
  return withScope((scope) => {
    const discrete = new Discrete(scope, problem.formulation);
    const { dofs, constraints } = discrete;
    const { dataTime: time } = solution;
    const [state, earlier] = [solution, solution.rate].map((field: NodalField) =>
      scope.doubles(dofs.vectorOf([transfer(method.space, field, "postprocess")])),
    );
    const lag = solution.step || 1;
    combine(dofs.size, earlier, 1, state, -lag, earlier);
    const stiffness = discrete.assembler(discrete.terms("stiffness").flat());
    const mass = discrete.assembler(discrete.terms("mass").flat());
    const reactions = new Reactions(discrete);
    const { rhs } = stiffness;
    const addMass = (now: number, vector: typeof state, weight: number): void => {
      discrete.show(now, vector);
      mass.fill({ rhs: "residual" });
      combine(dofs.size, rhs, 1, rhs, weight, mass.rhs);
      reactions.add("mass", weight);
    };

    const values = constraints.valuesAt(time);
    discrete.show(time, state);
    stiffness.fill({ matrix: "picard", rhs: "residual", exclusions: "frozen" });
    addMass(time, state, 1 / lag);
    addMass(time - solution.step, earlier, -1 / lag);
    constraints.condense(stiffness.matrix, { rhs, values: constraints.gaps(values, state) });
    const assembly = performance.now() - started;

    // Where nothing fixes the level, the change has the mean 0, so that the coarse mean stays.
    dofs.state.view.fill(0);
    const step = new LinearStep(problem, discrete, stiffness);
    step.solve(() => {});
    combine(dofs.size, state, 1, state, 1, rhs);
    constraints.impose(values, state);
    discrete.show(time, state);
    reactions.add("stiffness", 1);
    const total = performance.now() - started;
    const timings = { assembly, solve: total - assembly, total };
    const report = { unknowns: dofs.size, ...step.outcome, timings, warnings: model.warnings };
    return { values: dofs.nodalValues(), outflows: reactions.finish(), report, dataTime: time };
  });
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
    solution.mesh.geometry.interfaces
  )
    throw new CovolumeError(
      "unsupported",
      "postprocess needs a result of evolve, with a central scheme of degree 1 and no interfaces.",
    );
  const mesh =
    given.mesh === undefined ? solution.mesh.refined(given.refine ?? 2) : checkMesh(given.mesh, "postprocess: mesh");
  const model = solution.model.on(mesh);
  const balances = fve().fitTo(model);
  // With the mean diffusion of each cell, the matrix is Galerkin's, and so symmetric.
  const tableOf: Method["tableOf"] = (view, quadrature, material) => ({
    ...balances.tableOf(view, quadrature, material),
    flux: galerkinTable(view, quadrature).flux,
  });
  const method = { ...balances, tableOf };
  return new SteadySolution({ model, method, snapshot: solveFrozen(model, method, solution, started), own: 0 });
}
