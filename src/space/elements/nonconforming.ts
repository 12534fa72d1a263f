// Elements on quadrilaterals that are polynomials in x and y themselves, and so jump across the sides.
import { apply, divide, dot, multiply, negate, subtract } from "../../expression/graph.js";
import { affine, combination, product } from "../../expression/jet.js";
import { difference } from "../../mesh/mapping.js";
import type { Shape } from "../../mesh/shapes.js";
import type { Basis, CellData, Element } from "../space.js";
import { meanOfPoints } from "../view.js";
import { cross } from "./serendipity.js";

/** Linear functions with the mean of two coefficients at the middle of each side. On a triangle that is P1. */
function linearBasis({ offsets }: CellData): Basis {
  const count = offsets.length;
  const centre = meanOfPoints(offsets);
  const scale = divide(1, cross(difference(offsets[2], offsets[0]), difference(offsets[count - 1], offsets[1])));
  const slopes = offsets.map((_, vertex) => {
    const [dx, dy] = difference(offsets[(vertex + 1) % count], offsets[(vertex + count - 1) % count]);
    return [multiply(scale, dy), negate(multiply(scale, dx))];
  });
  const constants = slopes.map((slope) => subtract(1 / count, dot(slope, centre)));
  return (point) => slopes.map((slope, vertex) => affine(constants[vertex], slope, point));
}

/** The span of 1, x, y and xy with given values at the vertices: the linear basis, and what that misses of xy. */
function bilinearBasis(cell: CellData): Basis {
  const { offsets } = cell;
  const linear = linearBasis(cell);
  if (offsets.length === 3) return linear;
  const products = offsets.map(([x, y]) => multiply(x, y));
  // A linear function misses the values at the vertices by the same amount, with alternating signs.
  const misses = linear(offsets[0]).map(({ value }, vertex) => subtract(Number(vertex === 0), value));
  const area = cross(offsets[2], difference(offsets[3], offsets[1]));
  const ratio = divide(dot(misses, products), area);
  const reason = 'values at its vertices do not determine a function of 1, x, y and xy. Use trial: "linear", or fve().';
  const inverse = divide(
    ratio,
    multiply(area, multiply(cell.require(apply("abs", ratio), 1e-9, reason), apply("abs", ratio))),
  );
  return (point) => {
    const planes = linear(point);
    const twist = combination(
      [1, ...products.map(negate)],
      [product(affine(0, [1, 0], point), affine(0, [0, 1], point)), ...planes],
    );
    return planes.map((plane, vertex) => combination([1, multiply(misses[vertex], inverse)], [plane, twist]));
  };
}

/** `"linear"` is the element of Park and Sheen, "P1-nonconforming quadrilateral finite element methods". */
export function nonconformingElement({ sides }: Shape, trial: "linear" | "bilinear"): Element {
  const size = sides.length;
  return {
    size,
    valueCount: size,
    sideShares: [],
    innerPoints: [],
    isPhysical: true,
    basisOn: trial === "linear" ? linearBasis : bilinearBasis,
  };
}
