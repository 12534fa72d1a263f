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
import { solveBlocks } from "./blocks.js";
import { recoveredStresses, type Stresses } from "./stresses.js";

/** @internal */
export class Deformation implements ElasticitySolution {
  readonly #reaction: (name: string) => number[];
  readonly #findStresses: () => Stresses;
  #fields: { stress: NodalVectorField; vonMises: NodalField } | undefined;

  constructor(
    readonly displacement: NodalVectorField,
    readonly report: Report,
    reaction: (name: string) => number[],
    findStresses: () => Stresses,
  ) {
    [this.#reaction, this.#findStresses] = [reaction, findStresses];
  }

  get #stresses(): { stress: NodalVectorField; vonMises: NodalField } {
    if (this.#fields) return this.#fields;
    const {
      space,
      components: [xx, yy, xy, zz],
    } = this.#findStresses();
    const fieldOf = (values: Float64Array): NodalField =>
      new NodalField(space, values, this.displacement.components[0].parameters);
    const equivalent = xx.map(
      (_, node) =>
        Math.hypot(xx[node] - yy[node], yy[node] - zz[node], zz[node] - xx[node], Math.sqrt(6) * xy[node]) / Math.SQRT2,
    );
    return (this.#fields = { stress: new NodalVectorField([xx, yy, xy].map(fieldOf)), vonMises: fieldOf(equivalent) });
  }

  get stress(): NodalVectorField {
    return this.#stresses.stress;
  }

  get vonMises(): NodalField {
    return this.#stresses.vonMises;
  }

  readonly reaction = (name: string): number[] => this.#reaction(name);
}

function methodOf(model: ElasticityModel): ElasticMethod {
  const { scheme = fve() } = model;
  if (scheme.name === "fve" || scheme.name === "fem") return displacementMethod(model, scheme);
  return (
    methodFor(scheme, "solveElasticity", "fve(), fem() or mixedFve()") as (model: ElasticityModel) => ElasticMethod
  )(model);
}

/** The displacement and the stress of a linear elastic body in the plane. */
export function solveElasticity(problem: ElasticityProblem): ElasticitySolution {
  const model = readElasticity(problem);
  const [{ mesh, materials, plane, holds, loads, context }, method] = [model, methodOf(model)];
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
    const [displacement, stress] = system.values();
    const tables = displacement.map((values) => scope.doubles(values));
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
    const findStresses = (): Stresses => {
      if (!stress) return recoveredStresses(model, space, displacement);
      const shares = evaluateAt({ at: (point) => moduliAt(materials.of(0), plane, point).across }, space.points, 2);
      return {
        space,
        components: [...stress, shares.map((share, node) => share * (stress[0][node] + stress[1][node]))],
      };
    };
    const field = new NodalVectorField(displacement.map((values) => new NodalField(space, values, context.parameters)));
    return new Deformation(field, report, (name) => totalOver(model, forces, name, "reaction"), findStresses);
  });
}
