// Linear elasticity: -div(stress) = force. Each component is tested by the table of a scheme (Li, Chen and
// Wu, "Generalized Difference Methods for Differential Equations", section 8.1, with the true traction for the flux).
import type { Items, Term } from "../../assemble/items.js";
import { CovolumeError } from "../../errors/error.js";
import { divide, multiply, negate, subtract } from "../../expression/graph.js";
import { addLaw, type BoundaryLaw, type Law, type PointState } from "../../form/law.js";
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
import { hasShape, refusal } from "../../schemes/checks.js";
import type { ElasticMethod, ElasticScheme } from "../../schemes/elasticity/mixed.js";
import { fem } from "../../schemes/fem.js";
import { fve } from "../../schemes/fve/fve.js";
import type { Vector } from "../../space/space.js";
import type { CellView } from "../../space/view.js";
import { solveEquation, type SteadyEquation, type SteadySetup } from "../equation.js";
import { conditionsOf, constrainedFluxOf, tractionLaw } from "../vectors.js";
import { rowsOf, stressOf } from "./hooke.js";
import { warnOfStiffness } from "./locking.js";
import { solidOf } from "./solution.js";
import { constraintsOf, fixedNodesOf } from "./supports.js";

type Stress = (at: PointState) => Vector;

/**
 * The flux of momentum is minus the stress. A body of revolution has the radial weight w:
 *
 *     -div(w stress) + (w hoop / x, 0) = w force
 */
function equilibrium({ radialWeight }: ElasticityModel, { force }: Solid, stressAt: Stress): Law {
  const weighed = ({ position }: PointState, vector: Vector): Vector =>
    radialWeight ? vector.map((entry) => multiply(radialWeight(position), entry)) : vector;
  return {
    flux: (at) => rowsOf(weighed(at, stressAt(at)).map(negate)),
    reaction: radialWeight && ((at) => weighed(at, [divide(stressAt(at)[3], at.position[0]), 0])),
    source: (at) =>
      weighed(
        at,
        force.map((component) => component.at(at.position)),
      ),
  };
}

function methodOf(model: ElasticityModel): ElasticMethod {
  const { mesh, radialWeight } = model;
  const isPlane = mesh.dimension === 2 && !radialWeight;
  const { scheme = isPlane ? fve() : fem({ degree: 2 }) } = model;
  if (!isPlane && (!scheme.traits.elementsOn || (scheme.options.flux ?? "integrated") !== "integrated"))
    throw refusal(scheme.label, radialWeight ? "solids of revolution" : "solids in 3D", "fem({ degree: 2 }) or fve()");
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

function warnOfLocking({ idealisation, materials, warnings }: ElasticityModel, degree: number): void {
  const isNearlyIncompressible = materials.parts.some(({ material }) => (material.poisson.constant ?? 0) > 0.45);
  const message = "Degree 1 is too stiff for a poisson this close to 0.5. Use fem({ degree: 2 }).";
  if (idealisation !== "stress" && degree === 1 && isNearlyIncompressible) warnings.push({ code: "locking", message });
}

/** @internal */
export function solidSetup(model: ElasticityModel): SteadySetup<ElasticitySolution> {
  const { mesh, materials, idealisation, loads, radialWeight } = model;
  const method = methodOf(model);
  const { isMixed } = method;
  const space = radialWeight ? { ...method.space, radialWeight } : method.space;
  const constraints = constraintsOf(model, space);
  warnOfLocking(model, space.degree);
  const rigidMotions = {
    subject: "The body",
    remedy: "Give a displacement or a roller that prevents it.",
    mayRotate: true,
  };
  const displacement: Unknown = {
    name: "the displacement",
    space,
    components: mesh.dimension,
    fixed: fixedNodesOf(model, space),
    ...conditionsOf(constraints),
    rigidMotions,
  };
  const stress: Unknown = { name: "the stress", space, components: 3, isInterleaved: true };

  const tableOf = (view: CellView): Table => method.tableOf(view, method.quadrature);
  const hooke =
    (solid: Solid): Stress =>
    (at) =>
      stressOf(solid, idealisation, {
        position: at.position,
        gradient: at.gradient(displacement),
        radial: () => at.value(displacement)[0],
      });
  const inCells = (items: Items): Term[] =>
    items.onParts(displacement, materials, (item, solid) => {
      const table = tableOf(item.view);
      addLaw(item, displacement, equilibrium(model, solid, isMixed ? (at) => at.value(stress) : hooke(solid)), table);
      const misfit: Stress = (at) =>
        hooke(solid)(at)
          .slice(0, 3)
          .map((wanted, k) => subtract(at.value(stress)[k], wanted));
      if (isMixed) addLaw(item, stress, { reaction: misfit }, table);
    });
  const weighed = (law: BoundaryLaw): BoundaryLaw =>
    radialWeight ? (at, normal) => law(at, normal).map((entry) => multiply(radialWeight(at.position), entry)) : law;
  const onLoaded = (items: Items): Term[] =>
    loads.flatMap((load) => items.onBoundary(displacement, load.facets, weighed(tractionLaw(load)), tableOf));
  const onConstrained = (items: Items): Term[] =>
    constraints.flatMap((constraint) =>
      [...byMaterial(mesh, materials, constraint.facets)].flatMap(([solid, facets]) =>
        items.onBoundary(
          displacement,
          facets,
          constrainedFluxOf(equilibrium(model, solid, hooke(solid)), constraint),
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
    solver: model.solver,
    needsDirectSolver: true,
    hasMixedUnits: true,
    inspect: space.degree === 1 && !isMixed ? ({ dofs }) => warnOfStiffness(dofs, model) : undefined,
    resultOf: (snapshot) => solidOf(model, space, snapshot),
  };
}

/** @internal */
export const ELASTICITY: SteadyEquation<ElasticityModel, ElasticitySolution> = {
  read: readElasticity,
  formulate: solidSetup,
};

/** The displacement and the stress of a linear elastic body: plane, of revolution, or in 3D. */
export function solveElasticity(problem: ElasticityProblem): ElasticitySolution {
  return solveEquation(ELASTICITY, problem);
}
