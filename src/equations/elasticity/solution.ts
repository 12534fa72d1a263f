import { evaluateAt } from "../../expression/coefficient.js";
import { totalOver } from "../../model/boundary.js";
import type { ElasticityModel, ElasticitySolution } from "../../model/elasticity.js";
import type { Snapshot } from "../../solvers/snapshot.js";
import { NodalField } from "../../space/field.js";
import type { Space } from "../../space/space.js";
import { NodalVectorField } from "../../space/vector-field.js";
import { shareAcross } from "./hooke.js";
import { recoveredStresses, type Stresses } from "./stresses.js";

/** Of a mixed scheme, which solves for those in the plane. */
function solvedStresses({ materials, plane }: ElasticityModel, space: Space, [xx, yy, xy]: Float64Array[]): Stresses {
  const shares = evaluateAt({ at: (point) => shareAcross(materials.of(0), plane, point) }, space.points, 2);
  return { space, components: [xx, yy, xy, shares.map((share, node) => share * (xx[node] + yy[node]))] };
}

function fieldsOf(
  model: ElasticityModel,
  { space, components }: Stresses,
): Pick<ElasticitySolution, "stress" | "vonMises"> {
  const [xx, yy, xy, zz] = components;
  const fieldOf = (values: Float64Array): NodalField => new NodalField(space, values, model.context.parameters);
  const vonMises = xx.map(
    (_, node) =>
      Math.hypot(xx[node] - yy[node], yy[node] - zz[node], zz[node] - xx[node], Math.sqrt(6) * xy[node]) / Math.SQRT2,
  );
  return { stress: new NodalVectorField([xx, yy, xy].map(fieldOf)), vonMises: fieldOf(vonMises) };
}

export function solidOf(model: ElasticityModel, space: Space, snapshot: Snapshot): ElasticitySolution {
  const [x, y, ...solved] = snapshot.values;
  let known: ReturnType<typeof fieldsOf> | undefined;
  const stresses = (): ReturnType<typeof fieldsOf> =>
    (known ??= fieldsOf(
      model,
      solved.length > 0 ? solvedStresses(model, space, solved) : recoveredStresses(model, space, [x, y]),
    ));
  return {
    displacement: new NodalVectorField([x, y].map((own) => new NodalField(space, own, model.context.parameters))),
    get stress() {
      return stresses().stress;
    },
    get vonMises() {
      return stresses().vonMises;
    },
    report: snapshot.report,
    // Momentum that flows in is a force on the body.
    reaction: (name) => snapshot.outflows.slice(0, 2).map((own) => 0 - totalOver(model, own, name, "reaction")),
  };
}
