import { CovolumeError } from "../errors/error.js";
import { type Coefficient, readScalar } from "../expression/coefficient.js";
import { add, apply, divide, dot, type Expression, multiply, subtract } from "../expression/graph.js";
import { difference } from "../mesh/mapping.js";
import { requireRightAngles } from "../schemes/differences/shortley-weller.js";
import { perCell } from "../space/corners.js";
import { checkField, type Field } from "../space/field.js";

/** Of the difference quotient along a side, as a share of it. Across a singular edge there may be no derivative. */
const STEP = 2 ** -7;

/**
 * The norms in which `shortleyWeller` has order 2, for a field of degree 1 on rectangles and right triangles. `l2` is
 * taken at the nodes. `h1` adds the errors of the difference quotients along the sides, at their middles.
 */
export function discreteError(field: Field, exact: Coefficient): { readonly l2: number; readonly h1: number } {
  const { space, values, mesh, parameters, dataTime: time } = checkField(field, "discreteError: the field");
  if (space.nodeCount !== mesh.pointCount || mesh.dimension !== 2 || space.isBroken)
    throw new CovolumeError(
      "unsupported",
      "discreteError needs a continuous 2D field of degree 1. Use the field's own error.",
    );
  requireRightAngles(mesh, "discreteError");
  const scalar = readScalar(exact, { dimension: 2, parameters, time }, "the exact solution");
  const squares = perCell(space, values, 2, ({ corners, shape, centre, frameAt }, nodal) => {
    const { determinant } = frameAt(centre);
    const edges = shape.sides.map(([from, to]) => difference(corners[to], corners[from]));
    const lengths = edges.map((edge) => dot(edge, edge));
    // Each side but a hypotenuse weighs half of the rectangle on it.
    const weights = edges.map((_, side): Expression => {
      if (corners.length === 4) return multiply(0.5, determinant);
      const [ahead, behind] = [1, 2].map((step) => apply("abs", dot(edges[side], edges[(side + step) % 3])));
      const across = apply("abs", dot(edges[(side + 1) % 3], edges[(side + 2) % 3]));
      return multiply(multiply(0.5, determinant), apply("less", apply("min", ahead, behind), across));
    });
    const slopes = shape.sides.map(([from, to], side) => {
      const samples = [-2, -1, 1, 2].map((steps) =>
        scalar.at(corners[from].map((start, axis) => add(start, multiply(0.5 + steps * STEP, edges[side][axis])))),
      );
      const rise = dot(
        [-1, 8].map((weight) => weight / (12 * STEP)),
        [subtract(samples[3], samples[0]), subtract(samples[2], samples[1])],
      );
      const gap = subtract(rise, subtract(nodal[to], nodal[from]));
      return divide(multiply(gap, gap), lengths[side]);
    });
    const gaps = corners.map((corner, node) => subtract(scalar.at(corner), nodal[node]));
    const areas = weights.map((weight, node) =>
      dot([0.25, 0.25], [weight, weights[(node + corners.length - 1) % corners.length]]),
    );
    return [
      dot(
        areas,
        gaps.map((gap) => multiply(gap, gap)),
      ),
      dot(weights, slopes),
    ];
  });
  const sums = [0, 0];
  squares.forEach((square, index) => (sums[index % 2] += square));
  return { l2: Math.sqrt(sums[0]), h1: Math.sqrt(sums[0] + sums[1]) };
}
