// Stokes flow: div(p I - viscosity grad v) = force, and -div v = 0. The signs make the matrix symmetric.
import type { Csr } from "../../../bindings/generated/kernels.js";
import type { Discrete } from "../../assemble/discrete.js";
import { everywhere, type Items, type Term } from "../../assemble/items.js";
import { formula } from "../../expression/formula.js";
import { add, negate } from "../../expression/graph.js";
import { addLaw, type Law } from "../../form/law.js";
import type { Table } from "../../form/table.js";
import type { Unknown } from "../../form/unknown.js";
import type { LinearSolver } from "../../linalg/automatic.js";
import { DEFAULT_TOLERANCE } from "../../linalg/iterate.js";
import { solveByUzawa } from "../../linalg/uzawa.js";
import { methodFor } from "../../model/scheme.js";
import { readStokes, type StokesModel, type StokesProblem, type StokesSolution } from "../../model/stokes.js";
import type { FlowUnknowns, StokesMethod, StokesScheme } from "../../schemes/stokes/method.js";
import { stabilizedFve } from "../../schemes/stokes/stabilized.js";
import { galerkinTable } from "../../schemes/tables.js";
import { basisIntegrals } from "../../space/integrals.js";
import type { CellView } from "../../space/view.js";
import { solveEquation, type SteadyEquation, type SteadySetup } from "../equation.js";
import { conditionsOf, constrainedFluxOf, tractionLaw } from "../vectors.js";
import { requireBalancedFlow } from "./enclosures.js";
import { warnOfLeak } from "./leak.js";
import { Flow } from "./solution.js";

/** From this many degrees of freedom on, Uzawa's method beats a factorisation of the whole. */
const LEAST_TO_ITERATE = 10_000;

/** It takes about 30 in a square, and more the longer a channel is. */
const MOST_ITERATIONS = 600;

function momentum({ viscosity, force }: StokesModel, { velocity, pressure }: FlowUnknowns): Law {
  return {
    flux(at) {
      const mu = viscosity.at(at.position);
      const [p] = at.value(pressure);
      return at.gradient(velocity).map((row, i) => row.map((slope, j) => formula`${i === j ? p : 0} - ${mu}*${slope}`));
    },
    source: ({ position }) => force.map((component) => component.at(position)),
  };
}

function continuity({ velocity, pressure }: FlowUnknowns, { leakOn }: StokesMethod, view: CellView): Law {
  return {
    advection: (at) => [negate(add(...at.gradient(velocity).map((row, axis) => row[axis])))],
    flux: leakOn && ((at) => [leakOn(view, at.gradient(pressure)[0])]),
  };
}

function uzawa(
  { solver, viscosity }: StokesModel,
  { dofs }: Discrete,
  matrix: Csr,
  onFraction: (fraction: number) => void,
): LinearSolver | undefined {
  const { method = "auto", tolerance = DEFAULT_TOLERANCE, maxIterations = MOST_ITERATIONS } = solver;
  if (method === "direct" || (method === "auto" && dofs.size < LEAST_TO_ITERATE)) return undefined;
  // The Schur complement is about the mass matrix of the pressure, over the viscosity.
  const [, , pressure] = dofs.components;
  const areas = basisIntegrals(pressure.resident).copy();
  const { start } = pressure.block;
  const weights = new Float64Array(dofs.size - start);
  areas.forEach((area, node) => (weights[pressure.dofOf(node) - start] = (viscosity.constant as number) / area));
  const coordinates = (): Float64Array[] =>
    dofs.coordinates().map((axis) => Float64Array.from(axis).subarray(0, start));
  const options = { weights, tolerance, maxIterations, onFraction, coordinates };
  return { solve: (vector) => ({ ...solveByUzawa(matrix, vector, options), solver: "uzawa" }) };
}

function formulate(model: StokesModel): SteadySetup<StokesSolution> {
  const { constraints, loads, scheme = stabilizedFve() } = model;
  const remedy = "stabilizedFve(), stabilizedFem() or crouzeixRaviart()";
  const method = (methodFor(scheme, "solveStokes", remedy) as StokesScheme)(model);
  requireBalancedFlow(model);
  const openFacets = Int32Array.from(loads.flatMap(({ facets }) => Array.from(facets)));
  const velocity: Unknown = {
    name: "the velocity",
    space: method.velocity,
    components: 2,
    ...conditionsOf(constraints),
    facetRule: method.facetRule,
    rigidMotions: {
      subject: "The fluid",
      remedy: "Give some boundary a velocity.",
      mayRotate: openFacets.length === 0,
    },
  };
  const pressure: Unknown = { name: "the pressure", space: method.pressure, components: 1, openFacets };
  const unknowns = { velocity, pressure };

  const law = momentum(model, unknowns);
  const sidesOf = (view: CellView): Table => galerkinTable(view, 3);
  const inCells = (items: Items): Term[] =>
    items.onParts(velocity, everywhere(law), (item) => {
      addLaw(item, velocity, law, { ...galerkinTable(item.view, 1), load: method.loadOn(item.view) });
      addLaw(item, pressure, continuity(unknowns, method, item.view), galerkinTable(item.viewOf(pressure), 1));
    });
  const elsewhere = (items: Items): Term[] => [
    ...(method.terms?.(items, unknowns) ?? []),
    ...loads.flatMap((load) => items.onBoundary(velocity, load.facets, tractionLaw(load), sidesOf)),
  ];
  return {
    formulation: {
      unknowns: [velocity, pressure],
      parts: { stiffness: (items) => [inCells(items), elsewhere(items)] },
      constrainedFlux: (items) =>
        constraints.flatMap((constraint) =>
          items.onBoundary(velocity, constraint.facets, constrainedFluxOf(law, constraint), sidesOf),
        ),
    },
    monitor: model,
    hasFunctions: model.hasFunctions(),
    needsDirectSolver: true,
    hasMixedUnits: true,
    inspect: ({ dofs }) => warnOfLeak(dofs, model, method),
    iteration: (...given) => uzawa(model, ...given),
    resultOf: (snapshot) => new Flow(model, method, snapshot),
  };
}

/** @internal */
export const STOKES: SteadyEquation<StokesModel, StokesSolution> = { read: readStokes, formulate };

/** Slow, incompressible flow in the plane. */
export function solveStokes(problem: StokesProblem): StokesSolution {
  return solveEquation(STOKES, problem);
}
