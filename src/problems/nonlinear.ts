// A discretised problem whose coefficients depend on u, as Newton's method sees it.
import { type Discretisation, setUnknowns } from "../assemble/discretisation.js";
import { eliminate, type Prescribed } from "../assemble/prescribed.js";
import { setInitialJumps } from "../assemble/seams.js";
import type { Assembly, System } from "../assemble/system.js";
import { CovolumeError } from "../errors/error.js";
import { evaluateAt } from "../expression/coefficient.js";
import { norm } from "../linalg/storage.js";
import { facetCentre } from "../mesh/cells.js";
import { attempt, type NonlinearSystem, solveNonlinear } from "../nonlinear/newton.js";
import type { Report } from "../solvers/snapshot.js";
import { expansionOf } from "../space/relations.js";
import { samplePoints } from "../space/space.js";
import { jumpRoots } from "./jump-roots.js";
import type { LinearStep } from "./linear-step.js";

export const DEFAULT_TOLERANCE = 1e-10;
export const DEFAULT_STEPS = 50;

const ADVICE = "The problem may have no solution; if it has one, start nearer to it with initial";

/** The mean of the values and the ambients on the boundary: a guess at the level of u. */
function typicalLevel(
  { model: { boundary, mesh }, method, numbering }: Discretisation,
  prescribed: Prescribed,
): number {
  const slopes = new Set(method.space.boundSlopes?.map(({ node }) => numbering.unknownOf[node]));
  const levels = [...prescribed].flatMap(([unknown, value]) =>
    slopes.has(unknown) || numbering.relations?.links.has(unknown) ? [] : value,
  );
  // A discontinuous scheme prescribes no unknowns, and keeps the values for its fluxes.
  const outside = [
    ...(method.weakValues ?? []),
    ...boundary.fluxes.map(({ facets, law }) => ({ facets, value: law.ambient })),
  ];
  for (const { facets, value } of outside) {
    if (!value || value.dependsOnU) continue;
    const centres = Float64Array.from(Array.from(facets).flatMap((facet) => facetCentre(mesh.geometry, facet)));
    for (const level of evaluateAt(value, centres, mesh.dimension)) levels.push(level);
  }
  return levels.reduce((sum, level) => sum + level / levels.length, 0);
}

/** The states to start from, in turn. At u = 0 many problems are singular or undefined, so 1 is tried as well. */
function starts(discretisation: Discretisation, prescribed: Prescribed): (() => Float64Array)[] {
  const { model, method, numbering } = discretisation;
  const { initial, mesh } = model;
  const level = initial ? 0 : typicalLevel(discretisation, prescribed);
  const guesses = initial ? [initial] : [level, ...(level === 0 ? [1] : [])].map((value) => ({ at: () => value }));
  return guesses.map((guess) => () => {
    const values = evaluateAt(guess, samplePoints(method.space), mesh.dimension);
    const state = setUnknowns(discretisation, values, new Float64Array(numbering.count));
    setInitialJumps(discretisation, state);
    return state;
  });
}

/** Leaves the solution in the discretisation's state. */
export function solveByNewton(
  discretisation: Discretisation,
  system: System,
  prescribed: Prescribed,
  step: LinearStep,
  timed: (work: () => void) => void,
): Pick<Report, "history" | "jumps"> {
  const { model, numbering, state: resident } = discretisation;
  const { nonlinearTolerance: tolerance = DEFAULT_TOLERANCE, maxNonlinearSteps = DEFAULT_STEPS } = model.solver;
  let [residuals, fraction] = [[] as number[], 0];
  const report = (): void => model.progress("solve", fraction);
  const place = (state: Float64Array): void => {
    resident.view.set(state);
    let size = 0;
    for (let node = 0; node < model.mesh.pointCount; node++)
      size = Math.max(size, Math.abs(state[numbering.unknownOf[node] ?? -1] ?? 0));
    resident.view[numbering.count] = size || 1;
  };
  const fill = (state: Float64Array, assembly: Assembly): void => {
    place(state);
    timed(() => system.fill(assembly, report));
    const load = system.load.view;
    step.added?.forEach((extra, node) =>
      expansionOf(numbering, node).forEach(([unknown, weight]) => (load[unknown] += weight * extra)),
    );
    for (const unknown of prescribed.keys()) load[unknown] = 0;
  };
  const equations: NonlinearSystem = {
    residualAt(state) {
      fill(state, "residual");
      return norm(system.load);
    },
    changeAt(state, kind) {
      fill(state, kind);
      eliminate(system, prescribed, 0, numbering);
      step.solve(report);
      return system.load.copy();
    },
  };
  // Values set on the boundary alone would leave a layer one cell wide, which misleads Newton's method.
  const withValues = (guess: Float64Array): Float64Array => {
    const gaps = new Map(Array.from(prescribed, ([unknown, value]) => [unknown, value - guess[unknown]]));
    const spread = (): Float64Array => {
      fill(guess, "newton");
      system.load.view.fill(0);
      eliminate(system, gaps, 1, numbering);
      step.solve(report);
      const state = system.load.copy().map((change, unknown) => change + guess[unknown]);
      for (const [unknown, value] of prescribed) state[unknown] = value;
      equations.residualAt(state);
      return state;
    };
    const isNeeded =
      !model.initial && [...gaps].some(([unknown, gap]) => Math.abs(gap) > 1e-9 * Math.abs(guess[unknown]));
    const state = isNeeded ? attempt(spread) : undefined;
    if (state instanceof Float64Array) return state;
    for (const [unknown, value] of prescribed) guess[unknown] = value;
    return guess;
  };
  const onResidual = (residual: number): void => {
    residuals.push(residual);
    fraction = Math.min(0.99, Math.max(fraction, Math.log(residual / residuals[0]) / Math.log(tolerance) || 0));
    report();
  };

  const roots = jumpRoots(discretisation, system, prescribed, step, (state) => fill(state, "frozen"));
  let firstFailure: CovolumeError | undefined;
  for (const start of roots ? [() => roots.state] : starts(discretisation, prescribed)) {
    try {
      residuals = [];
      place(
        solveNonlinear(equations, withValues(start()), { tolerance, maxNonlinearSteps, onResidual, advice: ADVICE }),
      );
      const first = roots?.residual || residuals[0] || 1;
      return {
        history: [...(roots ? [1] : []), ...residuals.map((residual) => residual / first)],
        ...(roots && { jumps: roots.jumps }),
      };
    } catch (error) {
      if (!(error instanceof CovolumeError) || (error.code !== "not-converged" && error.code !== "invalid-coefficient"))
        throw error;
      const hasStarted = residuals.length > 1;
      if (hasStarted) throw error;
      const advice =
        error.code === "invalid-coefficient" ? " If the first guess of u is to blame, give another as initial." : "";
      firstFailure ??= Object.assign(error, { message: error.message + advice });
    }
  }
  throw firstFailure as CovolumeError;
}
