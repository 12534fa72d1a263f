// Scalar equations, one or several, fitted with their scheme: what steady problems and those in time share.
import type { Discrete, Formulation } from "../../assemble/discrete.js";
import type { Unknown } from "../../form/unknown.js";
import { materialOf } from "../../model/materials.js";
import type { Model } from "../../model/model.js";
import type { FittedSpecies, Method, Scheme } from "../../model/scheme.js";
import type { SteadySolution } from "../../model/solution.js";
import { refusal } from "../../schemes/checks.js";
import { fve } from "../../schemes/fve/fve.js";
import { enriched } from "../../schemes/interfaces/enriched.js";
import type { DiscreteProblem } from "../../solvers/problem.js";
import { revisit } from "../../solvers/snapshot.js";
import { constrainedFluxTerms } from "./constrained-flux.js";
import { jumpConditionOf, setInitialJumps } from "./interfaces.js";
import { warnOfOscillation } from "./peclet.js";
import { sliverPairs } from "./slivers.js";
import { spatialTerms, storedTerms } from "./terms.js";
import { warnOfResolution } from "./unresolved.js";

export function schemeOf({ scheme, interfaces, mesh }: Model): Scheme {
  return scheme ?? (interfaces.length > 0 && mesh.dimension === 1 ? enriched() : fve());
}

export function methodsOf(models: readonly Model[]): Method[] {
  const scheme = schemeOf(models[0]);
  const methods = models.map((model) => scheme.fitTo(model));
  if (methods.length > 1 && methods.some(({ space }) => space.boundSlopes?.length))
    throw refusal(scheme.name, "several species with boundary values in 2D", "fem({ degree: 3 })");
  return methods;
}

function unknownOf(model: Model, { space }: Method, own: number): Unknown {
  return {
    name: model.name,
    space,
    components: 1,
    isInterleaved: own > 0,
    dirichlet: model.boundary.dirichlet.map(({ facets, value }) => ({ facets, values: [value] })),
    periodic: model.boundary.periodic,
    interfaces: model.interfaces.map(jumpConditionOf),
    slivers: () => sliverPairs(space, model),
  };
}

/** The methods must number their nodes alike. */
export function fitSpecies(stated: readonly Model[], methods: readonly Method[]): FittedSpecies[] {
  const models = stated.map((model, own) => methods[own].model ?? model);
  const unknowns = models.map((model, own) => unknownOf(model, methods[own], own));
  return models.map((model, own) => ({ model, method: methods[own], own, unknowns }));
}

/** With all spatial terms in the stiffness. */
export function formulationOf(species: readonly FittedSpecies[]): Formulation {
  const [{ unknowns, model }] = species;
  const parts: Formulation["parts"] = { stiffness: (items) => species.flatMap((each) => spatialTerms(items, each)) };
  if (model.clock) parts.mass = (items) => species.flatMap((each) => storedTerms(items, each));
  if (model.isWave)
    parts.damping = (items) =>
      storedTerms(items, species[0], ({ damping }) => materialOf(model.mesh.dimension, { storage: damping }));
  return {
    unknowns,
    parts,
    constrainedFlux: (items) => species.flatMap((each) => constrainedFluxTerms(items, each, "flux")),
    constrainedStoredFlux: (items) => species.flatMap((each) => constrainedFluxTerms(items, each, "storedFlux")),
    clock: model.clock,
  };
}

export function problemOf(species: readonly FittedSpecies[]): DiscreteProblem {
  const [{ model, method }] = species;
  return {
    formulation: formulationOf(species),
    monitor: model,
    warnings: species.length > 1 ? species.map((each) => each.model.warnings) : undefined,
    solver: model.solver,
    needsDirectSolver: species.length > 1 || method.needsDirectSolver,
    adjustStart: (discrete, state) => setInitialJumps(model, discrete, state),
    inspect({ dofs }) {
      if (!method.isUpwinded) species.forEach((each) => warnOfOscillation(dofs, each));
      species.forEach((each) => warnOfResolution(dofs, each));
    },
  };
}

/** Does some work on a solution of one species, at its own state and time. */
export function revisitSolution<Found>(
  { result: { model, method, snapshot } }: SteadySolution,
  work: (discrete: Discrete, species: FittedSpecies) => Found,
): Found {
  const species = fitSpecies([model], [method]);
  return revisit(formulationOf(species), snapshot, (discrete) => work(discrete, species[0]));
}
