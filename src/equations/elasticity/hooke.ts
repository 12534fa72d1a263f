// Hooke's law for an isotropic solid.
import { formula } from "../../expression/formula.js";
import { add, divide, type Expression, subtract } from "../../expression/graph.js";
import type { Idealisation, Solid } from "../../model/elasticity.js";
import type { Vector } from "../../space/space.js";

/** The displacement at a point. Only a body of revolution asks for its radial component. */
export interface Deformation {
  readonly position: Vector;
  readonly gradient: readonly Vector[];
  radial(): Expression;
}

/**
 *     stress = lambda trace(strain) I + 2 mu strain,        strain = (grad u + grad u^T) / 2 - expansion I
 *
 * In 3D it is `[xx, yy, zz, yz, xz, xy]`. In 2D it is `[xx, yy, xy]` and then the stress across the plane, which in a body
 * of revolution is the hoop stress. In plane stress, lambda is the reduced one.
 */
export function stressOf(
  solid: Solid,
  idealisation: Idealisation,
  { position, gradient, radial }: Deformation,
): Vector {
  const isSheet = idealisation === "stress";
  const nu = solid.poisson.at(position);
  const mu = formula`${solid.young.at(position)} / (2 + 2*${nu})`;
  const lambda = formula`2*${nu}*${mu} / (1 - ${isSheet ? 1 : 2}*${nu})`;
  const stretches = gradient.map((row, axis) => row[axis]);
  if (idealisation === "strain") stretches.push(0);
  if (idealisation === "axisymmetric") stretches.push(divide(radial(), position[0]));
  const expansion = solid.expansion.isZero ? 0 : solid.expansion.at(position);
  const strains = stretches.map((stretch) => subtract(stretch, expansion));
  const swelling = formula`${lambda}*${add(...strains)}`;
  const [xx, yy, zz = 0] = strains.map((strain) => formula`${swelling} + 2*${mu}*${strain}`);
  const shear = (i: number, j: number): Expression => formula`${mu}*(${gradient[i][j]} + ${gradient[j][i]})`;
  return idealisation === "solid" ? [xx, yy, zz, shear(1, 2), shear(0, 2), shear(0, 1)] : [xx, yy, shear(0, 1), zz];
}

/** The rows of a stress, along the axes of the mesh. */
export function rowsOf(stress: Vector): Vector[] {
  // prettier-ignore
  const places = stress.length === 6 ? [[0, 5, 4], [5, 1, 3], [4, 3, 2]] : [[0, 2], [2, 1]];
  return places.map((row) => row.map((place) => stress[place]));
}
