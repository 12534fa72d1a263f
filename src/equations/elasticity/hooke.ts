// Hooke's law for an isotropic solid in the plane.
import { formula } from "../../expression/formula.js";
import type { Expression } from "../../expression/graph.js";
import type { ElasticityModel, Solid } from "../../model/elasticity.js";
import type { Vector } from "../../space/space.js";

type Plane = ElasticityModel["plane"];

/** stress = lambda div(u) I + mu (grad u + grad u^T), as `[xx, yy, xy]`. In plane stress, lambda is the reduced one. */
export function stressOf(
  { young, poisson }: Solid,
  plane: Plane,
  position: Vector,
  gradient: readonly Vector[],
): Vector {
  const nu = poisson.at(position);
  const mu = formula`${young.at(position)} / (2 + 2*${nu})`;
  const lambda = formula`2*${nu}*${mu} / (1 - ${plane === "strain" ? 2 : 1}*${nu})`;
  const [[ux, uy], [vx, vy]] = gradient;
  const swelling = formula`${lambda}*(${ux} + ${vy})`;
  return [formula`${swelling} + 2*${mu}*${ux}`, formula`${swelling} + 2*${mu}*${vy}`, formula`${mu}*(${uy} + ${vx})`];
}

/** The stress across the plane, zz, over xx + yy. */
export function shareAcross({ poisson }: Solid, plane: Plane, position: Vector): Expression {
  return plane === "strain" ? poisson.at(position) : 0;
}
