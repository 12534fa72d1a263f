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
import { leaderOf } from "./exchange.js";
import { jumpConditionOf, setInitialJumps } from "./interfaces.js";
import { warnOfOscillation } from "./peclet.js";
import { sliverPairs } from "./slivers.js";
import { nodesOff } from "./surface.js";
import { spatialTerms, storedTerms } from "./terms.js";
import { warnOfResolution } from "./unresolved.js";

export function schemeOf({ scheme, interfaces, mesh, isScalar, isWave }: Model): Scheme {
  return scheme ?? (interfaces.length > 0 && mesh.dimension === 1 && (isScalar || isWave) ? enriched() : fve());
}

export function methodsOf(models: readonly Model[]): Method[] {
  return models.map((model) => {
    const scheme = schemeOf(model);
    const method = scheme.fitTo(model);
    if (model.system().length > 1 && method.space.boundSlopes?.length)
      throw refusal(scheme.name, "several species with boundary values in 2D", "fem({ degree: 3 })");
    if (model.surface && !scheme.traits.elementsOn)
      throw refusal(scheme.name, "a species on a boundary", "fve() or fem()");
    return method;
  });
}

function unknownOf(model: Model, { space }: Method, isInterleaved: boolean): Unknown {
  const { name, boundary, surface } = model;
  return {
    name,
    space,
    components: 1,
    isInterleaved,
    surface,
    fixed: surface && nodesOff(space, surface),
    dirichlet: boundary.dirichlet.map(({ facets, value }) => ({ facets, values: [value] })),
    periodic: boundary.periodic,
    interfaces: model.interfaces.map(jumpConditionOf),
    slivers: () => sliverPairs(space, model),
  };
}

/** For each species of a system that has several sets of nodes, the method whose rules it follows, unless it has those. */
function leadersOf(models: readonly Model[], methods: readonly Method[]): (Method | undefined)[] {
  const labels = models.map((model) => schemeOf(model).label);
  if (new Set(labels).size === 1) return [];
  const physical = methods.findIndex(({ space }) =>
    space.mesh.geometry.shapes.some((shape) => space.elementOf(shape).isPhysical),
  );
  if (physical >= 0) throw refusal(labels[physical], "a system whose species have other schemes", "fve() or fem()");
  const leader = leaderOf(models, methods);
  return labels.map((label) => (label === labels[leader] ? undefined : methods[leader]));
}

/** Species that share their nodes must follow each other. */
export function fitSpecies(stated: readonly Model[], methods: readonly Method[]): FittedSpecies[] {
  const models = stated.map((model, index) => methods[index].model ?? model);
  const places = stated.map((model) => (stated.length > 1 ? model.system().indexOf(model) : 0));
  const unknowns = models.map((model, index) => unknownOf(model, methods[index], places[index] > 0));
  const leaders = places.lastIndexOf(0) > 0 ? leadersOf(stated, methods) : undefined;
  return models.map((model, index) => {
    const first = index - places[index];
    return {
      model,
      method: methods[index],
      own: places[index],
      unknowns: unknowns.slice(first, first + stated[index].system().length),
      exchange: leaders && { leader: leaders[index] },
    };
  });
}

/** With all spatial terms in the stiffness. */
export function formulationOf(species: readonly FittedSpecies[]): Formulation {
  const [{ model }] = species;
  const unknowns = species.map((each) => each.unknowns[each.own]);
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
  const [{ model }] = species;
  return {
    formulation: formulationOf(species),
    monitor: model,
    warnings: species.length > 1 ? species.map((each) => each.model.warnings) : undefined,
    solver: model.solver,
    needsDirectSolver: species.some(({ method }) => method.needsDirectSolver),
    adjustStart: (discrete, state) => species.forEach((each) => setInitialJumps(each, discrete, state)),
    inspect({ dofs }) {
      for (const each of species) if (!each.method.isUpwinded) warnOfOscillation(dofs, each);
      for (const each of species) if (!each.model.surface) warnOfResolution(dofs, each);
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
