// Steady scalar problems, and steady systems of them.
import { type Csr, largestMagnitude } from "../../../bindings/generated/kernels.js";
import { evaluateAt } from "../../expression/coefficient.js";
import { facetCentre } from "../../mesh/cells.js";
import { type Model, readModel } from "../../model/model.js";
import type { Problem } from "../../model/problem.js";
import type { FittedSpecies, Method } from "../../model/scheme.js";
import { type Solution, SteadySolution } from "../../model/solution.js";
import type { Refinement, SteadyProblem } from "../../solvers/problem.js";
import { type Snapshot, withOutflows } from "../../solvers/snapshot.js";
import { solveSteady } from "../../solvers/steady.js";
import { snapshotOf, solveEquation, type SteadyEquation, type SteadySetup } from "../equation.js";
import { jumpRoots } from "./jump-roots.js";
import { fitSpecies, methodsOf, problemOf } from "./species.js";
import { spatialTerms } from "./terms.js";

const WHY_SINGULAR =
  "Check that a value or a transfer holds on some boundary, that diffusion is not 0, that a negative reaction is not " +
  "at resonance, and that no coefficient varies by ten decades or more.";

/** The ambients, and the boundary values that a discontinuous scheme imposes weakly. */
function outsideLevels({ model: { boundary, mesh }, method }: FittedSpecies): number[] {
  const ambients = boundary.natural.map(({ facets, law }) => ({ facets, value: law.ambient }));
  return [...(method.weakDirichlet ?? []), ...ambients].flatMap(({ facets, value }) => {
    if (!value || value.dependsOnU) return [];
    const centres = Float64Array.from(Array.from(facets).flatMap((facet) => facetCentre(mesh.geometry, facet)));
    return Array.from(evaluateAt(value, centres, mesh.dimension));
  });
}

/** Whether the entries span enough decades to cost digits. */
function hasContrast({ values }: Csr): boolean {
  const least = 1e-3 * largestMagnitude(values.length, values);
  return values.view.some((value) => value !== 0 && Math.abs(value) < least);
}

function refinementOf({ model, method }: FittedSpecies, matrix: Csr): Refinement | undefined {
  if (model.mesh.dimension > 1) return undefined;
  if (model.interfaces.length > 0 && hasContrast(matrix)) return { steps: "all" };
  // The traces of a discontinuous scheme converge fast enough to show the rounding of its matrix.
  return method.space.isBroken ? { steps: "one" } : undefined;
}

/** The same species, by rules of `extra` more degrees. Its source is integrated, even if the scheme would lump it. */
function withBetterRules(species: FittedSpecies, extra: number): FittedSpecies {
  const tableOf: Method["tableOf"] = (view, quadrature, material) => {
    const table = species.method.tableOf(view, quadrature + extra, material);
    return extra === 0 ? table : { ...table, load: table.advection };
  };
  return { ...species, method: { ...species.method, tableOf } };
}

/** @internal */
export function steadyProblemOf(models: readonly Model[], methods: readonly Method[]): SteadyProblem {
  const species = fitSpecies(models, methods);
  const [first] = species;
  return {
    ...problemOf(species),
    hasFunctions: models.some(({ hasFunctions }) => hasFunctions),
    guesses: models.map(({ initial }) => initial),
    levels: (own) => outsideLevels(species[own]),
    predict: species.length > 1 ? undefined : (discrete, frozen) => jumpRoots(first, discrete, frozen),
    preconditioner: ({ dofs }) =>
      species.length > 1 ? undefined : first.method.preconditionerFor?.(dofs.blocks[0].numbering),
    refinement: (matrix) => refinementOf(first, matrix),
    accurateTerms: (items, extra) =>
      species.flatMap((each) => spatialTerms(items, withBetterRules(each, extra)).flat()),
    whySingular: WHY_SINGULAR,
  };
}

/** @internal */
export function scalarSetup(model: Model, method = methodsOf([model])[0]): SteadySetup<SteadySolution> {
  const problem = steadyProblemOf([model], [method]);
  return {
    ...problem,
    solve(started): Snapshot {
      if (method.solve) return method.solve((other) => solveSteady(steadyProblemOf([other], [method]), started));
      const solved = method.accelerate?.(started);
      return solved ? withOutflows(problem, solved) : solveSteady(problem, started);
    },
    resultOf(snapshot) {
      const result = { model, method, snapshot, own: 0 };
      return method.solutionOf?.(result) ?? new SteadySolution(result);
    },
  };
}

/** @internal By default with the model's own scheme. */
export function solveModel(model: Model, method?: Method): SteadySolution {
  const started = performance.now();
  const setup = scalarSetup(model, method);
  return setup.resultOf(snapshotOf(setup, started));
}

/** @internal */
export const SCALAR: SteadyEquation<Model, Solution> = { read: readModel, formulate: scalarSetup };

/** Solves div(J) + advection . grad u + reaction u = source, with J = velocity u + flux - diffusion grad u. */
export function solve(problem: Problem): Solution {
  return solveEquation(SCALAR, problem);
}
