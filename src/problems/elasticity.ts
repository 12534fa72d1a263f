// The driver of plane elasticity.
import { withScope } from "../../bindings/blocks.js";
import { BlockSystem } from "../assemble/blocks.js";
import { requireHeld, restrain } from "../assemble/restraints.js";
import { addSurfaceLoads, boundaryForces, type SidesOf, totalOver } from "../assemble/tractions.js";
import { gather } from "../expression/graph.js";
import {
  type ElasticityModel,
  type ElasticityProblem,
  type ElasticitySolution,
  moduliAt,
  readElasticity,
  stressOf,
  tractionOf,
} from "../model/elasticity.js";
import { evaluateAt } from "../expression/coefficient.js";
import { byMaterial } from "../model/flow.js";
import { methodFor } from "../model/scheme.js";
import type { Report } from "../model/solution.js";
import { displacementMethod, type ElasticMethod } from "../schemes/elasticity/displacement.js";
import { fve } from "../schemes/fve/fve.js";
import { NodalField } from "../space/field.js";
import { NodalVectorField } from "../space/vector-field.js";
import { runStages, solveBlocks, type Stages } from "./blocks.js";
import { recoveredStresses, type Stresses } from "./stresses.js";

interface Prepared {
  readonly model: ElasticityModel;
  readonly method: ElasticMethod;
}

interface SolidData {
  /** The components of the displacement, and those of the stress if it has unknowns. */
  readonly values: Float64Array[][];
  readonly report: Report;
  readonly forces: ReadonlyMap<number, ArrayLike<number>>;
}

function stressFields(
  { model, method: { space } }: Prepared,
  [displacement, stress]: SolidData["values"],
): Pick<ElasticitySolution, "stress" | "vonMises"> {
  const own = (): Stresses => {
    const shares = evaluateAt(
      { at: (point) => moduliAt(model.materials.of(0), model.plane, point).across },
      space.points,
      2,
    );
    return { space, components: [...stress, shares.map((share, node) => share * (stress[0][node] + stress[1][node]))] };
  };
  const {
    space: target,
    components: [xx, yy, xy, zz],
  } = stress ? own() : recoveredStresses(model, space, displacement);
  const fieldOf = (values: Float64Array): NodalField => new NodalField(target, values, model.context.parameters);
  const equivalent = xx.map(
    (_, node) =>
      Math.hypot(xx[node] - yy[node], yy[node] - zz[node], zz[node] - xx[node], Math.sqrt(6) * xy[node]) / Math.SQRT2,
  );
  return { stress: new NodalVectorField([xx, yy, xy].map(fieldOf)), vonMises: fieldOf(equivalent) };
}

function solutionOf(prepared: Prepared, { values, report, forces }: SolidData): ElasticitySolution {
  const { model, method } = prepared;
  let fields: ReturnType<typeof stressFields> | undefined;
  return {
    displacement: new NodalVectorField(
      values[0].map((own) => new NodalField(method.space, own, model.context.parameters)),
    ),
    get stress() {
      return (fields ??= stressFields(prepared, values)).stress;
    },
    get vonMises() {
      return (fields ??= stressFields(prepared, values)).vonMises;
    },
    report,
    reaction: (name) => totalOver(model, forces, name, "reaction"),
  };
}

function methodOf(model: ElasticityModel): ElasticMethod {
  const { scheme = fve() } = model;
  if (scheme.name === "fve" || scheme.name === "fem") return displacementMethod(model, scheme);
  return (
    methodFor(scheme, "solveElasticity", "fve(), fem() or mixedFve()") as (model: ElasticityModel) => ElasticMethod
  )(model);
}

function computeSolid({ model, method }: Prepared): SolidData {
  const { mesh, materials, plane, holds, loads } = model;
  const { space } = method;
  const restraints = restrain(space, holds);
  requireHeld(space, restraints, { subject: "The body", remedy: "Give a displacement or a roller that prevents it." });
  if (
    plane === "strain" &&
    space.degree === 1 &&
    materials.parts.some(({ material }) => (material.poisson.constant ?? 0) > 0.45)
  )
    model.warnings.push({
      code: "locking",
      message: "Degree 1 is too stiff for a poisson this close to 0.5. Use fem({ degree: 2 }).",
    });
  return withScope((scope) => {
    const system = new BlockSystem(scope, [
      { space, width: 2, turns: restraints.turns },
      ...(method.stress ? [method.stress] : []),
    ]);
    const sidesOf: SidesOf = (view) => method.tableOf(view).sides;
    method.addTerms(system);
    addSurfaceLoads(system, loads, sidesOf);
    const report = solveBlocks(model, system, restraints.prescribed);
    const values = system.values();
    const tables = values[0].map((own) => scope.doubles(own));
    const forces = boundaryForces(system, model, sidesOf, (facets) =>
      Array.from(byMaterial(mesh, materials, facets), ([material, chosen]) => [
        chosen,
        ({ view, nodes }) =>
          (point, normal) => {
            const { frame, gradientOf } = view.sample(point);
            return tractionOf(
              stressOf(
                moduliAt(material, plane, frame.position),
                tables.map((table) => gradientOf(nodes.map((node) => gather(table, node)))),
              ),
              normal,
            );
          },
      ]),
    );
    return { values, report, forces };
  });
}

/** @internal */
export const ELASTICITY: Stages<Prepared, SolidData, ElasticitySolution> = {
  prepare(problem) {
    const model = readElasticity(problem);
    return { model, method: methodOf(model) };
  },
  compute: computeSolid,
  wrap: solutionOf,
};

/** The displacement and the stress of a linear elastic body in the plane. */
export function solveElasticity(problem: ElasticityProblem): ElasticitySolution {
  return runStages(ELASTICITY, problem);
}
