// The quadratic serendipity element on a convex polygon (Floater and Lai, "Polygonal spline spaces and the numerical
// solution of the Poisson equation"), built on Wachspress coordinates.
import { add, divide, dot, type Expression, length, multiply, negate, subtract } from "../../expression/graph.js";
import { affine, combination, type Jet, product, reciprocal } from "../../expression/jet.js";
import { difference } from "../../mesh/mapping.js";
import type { Shape } from "../../mesh/shapes.js";
import type { CellData, Element, Vector } from "../space.js";

export function cross(a: Vector, b: Vector): Expression {
  return subtract(multiply(a[0], b[1]), multiply(a[1], b[0]));
}

interface Wachspress {
  readonly coordinates: Jet[];
  /** The area between the point and each side, and that of the triangle at each vertex, in one unit. */
  readonly sideAreas: Jet[];
  readonly cornerAreas: Expression[];
}

/** In the form of products, which also holds on the boundary. */
export function wachspress(cell: Pick<CellData, "offsets" | "require">): (point: Vector) => Wachspress {
  const { offsets } = cell;
  const count = offsets.length;
  const edges = offsets.map((offset, side) => difference(offsets[(side + 1) % count], offset));
  const turns = edges.map((edge, vertex) => {
    const before = edges[(vertex + count - 1) % count];
    const lengths = multiply(length(before), length(edge));
    const reason = "it has a straight corner, such as a hanging node. Serendipity elements need strictly convex cells.";
    return multiply(lengths, cell.require(divide(cross(before, edge), lengths), 1e-9, reason));
  });
  // Products of many areas would underflow in a small cell.
  const unit = divide(1, add(...turns));
  const slopes = edges.map(([dx, dy]) => [negate(multiply(unit, dy)), multiply(unit, dx)]);
  const constants = slopes.map((slope, side) => negate(dot(slope, offsets[side])));
  const cornerAreas = turns.map((turn) => multiply(unit, turn));
  return (point) => {
    const sideAreas = slopes.map((slope, side) => affine(constants[side], slope, point));
    // The weight of a vertex has the areas of all sides but its own two: those before them, and those after.
    const before = [sideAreas[0]];
    const after = [sideAreas[count - 1]];
    for (let side = 1; side < count - 2; side++) {
      before.push(product(before[side - 1], sideAreas[side]));
      after.push(product(after[side - 1], sideAreas[count - 1 - side]));
    }
    const weights = cornerAreas.map((area, vertex) => {
      const factors =
        vertex === 0 ? sideAreas.slice(1, -1) : [before[vertex - 2], after[count - 2 - vertex]].filter(Boolean);
      return combination([area], [product(...factors)]);
    });
    const share = reciprocal(
      combination(
        weights.map(() => 1),
        weights,
      ),
    );
    return { sideAreas, cornerAreas, coordinates: weights.map((weight) => product(weight, share)) };
  };
}

/** Its nodes are the vertices and the midpoints of the sides. It is P2 on a triangle. */
export function serendipityElement({ sides }: Shape): Element {
  const count = sides.length;
  return {
    size: 2 * count,
    valueCount: 2 * count,
    sideShares: [0.5],
    innerPoints: [],
    isPhysical: true,
    basisOn(cell) {
      const coordinatesAt = wachspress(cell);
      return (point) => {
        const { coordinates, sideAreas, cornerAreas } = coordinatesAt(point);
        // Each coordinate, times the barycentric coordinate of the next or the previous vertex in its corner's triangle.
        const [ahead, behind] = [count - 1, 0].map((shift) =>
          coordinates.map((coordinate, vertex) =>
            combination([divide(1, cornerAreas[vertex])], [product(coordinate, sideAreas[(vertex + shift) % count])]),
          ),
        );
        const middles = ahead.map((own, side) => combination([2, 2], [own, behind[(side + 1) % count]]));
        const corners = coordinates.map((coordinate, vertex) =>
          combination(
            [1, -1, -1, -0.25, -0.25],
            [coordinate, ahead[vertex], behind[vertex], middles[vertex], middles[(vertex + count - 1) % count]],
          ),
        );
        return [...corners, ...middles];
      };
    },
  };
}
