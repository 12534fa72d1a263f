// Linear elasticity in the plane: -div(stress) = force. Each component is tested by the table of a scheme (Li, Chen and
// Wu, "Generalized Difference Methods for Differential Equations", section 8.1, with the true traction for the flux).
import type { Items, Term } from "../../assemble/items.js";
import { CovolumeError } from "../../errors/error.js";
import { negate, subtract } from "../../expression/graph.js";
import { addLaw, type Law, type PointState } from "../../form/law.js";
import type { Table } from "../../form/table.js";
import type { Unknown } from "../../form/unknown.js";
import {
  type ElasticityModel,
  type ElasticityProblem,
  type ElasticitySolution,
  readElasticity,
  type Solid,
} from "../../model/elasticity.js";
import { byMaterial } from "../../model/regions.js";
import { elementsFor, methodFor } from "../../model/scheme.js";
import { hasShape } from "../../schemes/checks.js";
import type { ElasticMethod, ElasticScheme } from "../../schemes/elasticity/mixed.js";
import { fve } from "../../schemes/fve/fve.js";
import type { Vector } from "../../space/space.js";
import type { CellView } from "../../space/view.js";
import { solveEquation, type SteadyEquation, type SteadySetup } from "../equation.js";
import { conditionsOf, constrainedFluxOf, tractionLaw } from "../vectors.js";
import { stressOf } from "./hooke.js";
import { warnOfStiffness } from "./locking.js";
import { solidOf } from "./solution.js";

type Stress = (at: PointState) => Vector;

/** The flux of momentum is minus the stress. */
function equilibrium({ force }: Solid, stressAt: Stress): Law {
  return {
    flux(at) {
      const [xx, yy, xy] = stressAt(at).map(negate);
      return [
        [xx, xy],
        [xy, yy],
      ];
    },
    source: ({ position }) => force.map((component) => component.at(position)),
  };
}

function methodOf(model: ElasticityModel): ElasticMethod {
  const { mesh, scheme = fve() } = model;
  if (!scheme.traits.elementsOn)
    return (methodFor(scheme, "solveElasticity", "fve(), fem() or mixedFve()") as ElasticScheme)(model);
  const { flux = "integrated", mass } = scheme.options;
  if (mass !== undefined || (flux !== "integrated" && hasShape(mesh, "quadrilateral")))
    throw new CovolumeError(
      "unsupported",
      "solveElasticity does not support the option mass, nor flux on quadrilaterals. Leave it out.",
    );
  return elementsFor(scheme, mesh, "solveElasticity");
}

function warnOfLocking({ plane, materials, warnings }: ElasticityModel, degree: number): void {
  const isNearlyIncompressible = materials.parts.some(({ material }) => (material.poisson.constant ?? 0) > 0.45);
  const message = "Degree 1 is too stiff for a poisson this close to 0.5. Use fem({ degree: 2 }).";
  if (plane === "strain" && degree === 1 && isNearlyIncompressible) warnings.push({ code: "locking", message });
}

function formulate(model: ElasticityModel): SteadySetup<ElasticitySolution> {
  const { mesh, materials, plane, constraints, loads } = model;
  const method = methodOf(model);
  const { space, isMixed } = method;
  warnOfLocking(model, space.degree);
  const rigidMotions = {
    subject: "The body",
    remedy: "Give a displacement or a roller that prevents it.",
    mayRotate: true,
  };
  const displacement: Unknown = {
    name: "the displacement",
    space,
    components: 2,
    ...conditionsOf(constraints),
    rigidMotions,
  };
  const stress: Unknown = { name: "the stress", space, components: 3, isInterleaved: true };

  const tableOf = (view: CellView): Table => method.tableOf(view, method.quadrature);
  const hooke =
    (solid: Solid): Stress =>
    (at) =>
      stressOf(solid, plane, at.position, at.gradient(displacement));
  const inCells = (items: Items): Term[] =>
    items.onParts(displacement, materials, (item, solid) => {
      const table = tableOf(item.view);
      addLaw(item, displacement, equilibrium(solid, isMixed ? (at) => at.value(stress) : hooke(solid)), table);
      const misfit: Stress = (at) => hooke(solid)(at).map((wanted, k) => subtract(at.value(stress)[k], wanted));
      if (isMixed) addLaw(item, stress, { reaction: misfit }, table);
    });
  const onLoaded = (items: Items): Term[] =>
    loads.flatMap((load) => items.onBoundary(displacement, load.facets, tractionLaw(load), tableOf));
  const onConstrained = (items: Items): Term[] =>
    constraints.flatMap((constraint) =>
      [...byMaterial(mesh, materials, constraint.facets)].flatMap(([solid, facets]) =>
        items.onBoundary(
          displacement,
          facets,
          constrainedFluxOf(equilibrium(solid, hooke(solid)), constraint),
          tableOf,
        ),
      ),
    );
  return {
    formulation: {
      unknowns: isMixed ? [displacement, stress] : [displacement],
      parts: { stiffness: (items) => [inCells(items), onLoaded(items)] },
      constrainedFlux: onConstrained,
    },
    monitor: model,
    hasFunctions: model.hasFunctions(),
    needsDirectSolver: true,
    hasMixedUnits: true,
    inspect: space.degree === 1 && !isMixed ? ({ dofs }) => warnOfStiffness(dofs, model) : undefined,
    resultOf: (snapshot) => solidOf(model, space, snapshot),
  };
}

/** @internal */
export const ELASTICITY: SteadyEquation<ElasticityModel, ElasticitySolution> = { read: readElasticity, formulate };

/** The displacement and the stress of a linear elastic body in the plane. */
export function solveElasticity(problem: ElasticityProblem): ElasticitySolution {
  return solveEquation(ELASTICITY, problem);
}
