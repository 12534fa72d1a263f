import { CovolumeError } from "../errors/error.js";
import { checkField, type Field, NodalField } from "../space/field.js";
import { nodePoint } from "../space/space.js";

/**
 * Richardson's extrapolation of two solutions of degree 1, the second on the refined mesh of the first: (4 fine - coarse)
 * / 3 at the coarse points. On uniform grids it removes the leading error there (Shu, Yu, Huang and Nie, "A symmetric
 * finite volume element scheme on quadrilateral grids and superconvergence"); between the points it gains nothing.
 */
export function extrapolate(coarse: Field, fine: Field): Field {
  const first = checkField(coarse, "extrapolate: the coarse field");
  const second = checkField(fine, "extrapolate: the fine field");
  if (first.space.degree > 1 || second.space.degree > 1)
    throw new CovolumeError("unsupported", "extrapolate needs two fields of degree 1.");
  if (second.mesh.cellCount !== 2 ** first.mesh.dimension * first.mesh.cellCount) {
    throw new CovolumeError(
      "conflict",
      "extrapolate: the second mesh must have the cells of the first, with every edge halved.",
    );
  }
  const values = first.values.map((value, node) => {
    const point = nodePoint(first.space, node);
    const isSame = second.mesh.point(node).every((coordinate, axis) => coordinate === point[axis]);
    return (4 * (isSame ? second.values[node] : second.at(point)) - value) / 3;
  });
  return new NodalField(first.space, values, first.parameters, first.dataTime);
}
