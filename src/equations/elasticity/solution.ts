import { evaluateAt } from "../../expression/coefficient.js";
import { totalOver } from "../../model/boundary.js";
import type { ElasticityModel, ElasticitySolution } from "../../model/elasticity.js";
import type { Snapshot } from "../../solvers/snapshot.js";
import { NodalField } from "../../space/field.js";
import type { Space } from "../../space/space.js";
import { NodalVectorField } from "../../space/vector-field.js";
import { averagedStresses } from "./averaged-stresses.js";
import { recoveredStresses, type Stresses } from "./stresses.js";
import { supportOf } from "./supports.js";

/** Of a mixed scheme, which solves for those in the plane. In plane strain, zz = poisson (xx + yy) - young expansion. */
function solvedStresses(
  { materials, idealisation }: ElasticityModel,
  space: Space,
  [xx, yy, xy]: Float64Array[],
): Stresses {
  const solid = materials.of(0);
  if (idealisation === "stress") return { space, components: [xx, yy, xy, new Float64Array(xx.length)] };
  const [poisson, young, expansion] = [solid.poisson, solid.young, solid.expansion].map((own) =>
    evaluateAt(own, space.points, 2),
  );
  const zz = poisson.map((share, node) => share * (xx[node] + yy[node]) - young[node] * expansion[node]);
  return { space, components: [xx, yy, xy, zz] };
}

function vonMisesOf(components: readonly Float64Array[]): Float64Array {
  const [xx, yy, zz, ...shears] = components.length === 6 ? components : [0, 1, 3, 2].map((k) => components[k]);
  return xx.map((_, node) => {
    const shear = Math.sqrt(6) * Math.hypot(...shears.map((own) => own[node]));
    return Math.hypot(xx[node] - yy[node], yy[node] - zz[node], zz[node] - xx[node], shear) / Math.SQRT2;
  });
}

function fieldsOf(
  model: ElasticityModel,
  { space, components }: Stresses,
): Pick<ElasticitySolution, "stress" | "vonMises"> {
  const fieldOf = (values: Float64Array): NodalField => new NodalField(space, values, model.context.parameters);
  const shown = components.length === 6 || model.radialWeight ? components : components.slice(0, 3);
  return { stress: new NodalVectorField(shown.map(fieldOf)), vonMises: fieldOf(vonMisesOf(components)) };
}

export function solidOf(model: ElasticityModel, space: Space, snapshot: Snapshot): ElasticitySolution {
  const { dimension } = model.mesh;
  const displacement = snapshot.values.slice(0, dimension);
  const solved = snapshot.values.slice(dimension);
  const recover = dimension === 3 ? averagedStresses : recoveredStresses;
  let known: ReturnType<typeof fieldsOf> | undefined;
  const stresses = (): ReturnType<typeof fieldsOf> =>
    (known ??= fieldsOf(
      model,
      solved.length > 0 ? solvedStresses(model, space, solved) : recover(model, space, displacement),
    ));
  const outflowOf = (byFacet: ReadonlyMap<number, number>, name: string): number => {
    const marker = model.markers.findIndex((own) => own.name === name);
    return marker < 0 ? totalOver(model, byFacet, name, "reaction") : (byFacet.get(supportOf(marker)) ?? 0);
  };
  return {
    displacement: new NodalVectorField(displacement.map((own) => new NodalField(space, own, model.context.parameters))),
    get stress() {
      return stresses().stress;
    },
    get vonMises() {
      return stresses().vonMises;
    },
    report: snapshot.report,
    // Momentum that flows in is a force on the body.
    reaction: (name) => snapshot.outflows.slice(0, dimension).map((own) => 0 - outflowOf(own, name)),
  };
}
