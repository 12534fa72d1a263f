// Elements for plates, with the value and both slopes at each vertex. Their normal slopes jump across the sides.
import { affine, combination, type Jet, product } from "../../expression/jet.js";
import { difference } from "../../mesh/mapping.js";
import type { Shape } from "../../mesh/shapes.js";
import type { Element, Vector } from "../space.js";

/** For each vertex, the function of its value, and those of its derivatives along the edges to its two neighbours. */
type Functions = { value: Jet; edges: { to: number; jet: Jet }[] }[];

function zienkiewiczAt(shape: Shape, point: Vector): Functions {
  const shares = shape.gradients(point).map((slope, vertex) => affine(Number(vertex === 0), slope, point));
  const bubble = product(...shares);
  return shares.map((own, vertex) => ({
    value: combination([3, -2, 2], [product(own, own), product(own, own, own), bubble]),
    edges: [1, 2]
      .map((step) => (vertex + step) % 3)
      .map((to) => ({ to, jet: combination([1, 0.5], [product(own, own, shares[to]), bubble]) })),
  }));
}

function adiniAt(shape: Shape, point: Vector): Functions {
  return shape.vertices.map((corner, vertex) => {
    const far = corner.map((end, axis) =>
      affine(
        end,
        [0, 1].map((along) => (along === axis ? 1 - 2 * end : 0)),
        point,
      ),
    );
    const near = far.map((share) => combination([-1], [share], 1));
    const bilinear = product(...near);
    return {
      value: product(bilinear, combination([1, 1, -2, -2], [...far, ...far.map((share) => product(share, share))], 1)),
      edges: [vertex ^ 1, 3 - vertex].map((to, axis) => ({ to, jet: product(bilinear, far[axis], near[axis]) })),
    };
  });
}

/** That of Bazeley, Cheung, Irons and Zienkiewicz on a triangle, and that of Adini and Clough on a rectangle. */
export function plateElement(shape: Shape): Element {
  return {
    size: 3 * shape.vertexCount,
    valueCount: shape.vertexCount,
    sideShares: [],
    innerPoints: [],
    basisOn:
      ({ offsets }) =>
      (point) => {
        const functions = (shape.name === "triangle" ? zienkiewiczAt : adiniAt)(shape, point);
        const slopes = functions.flatMap(({ edges }, vertex) =>
          [0, 1].map((axis) =>
            combination(
              edges.map(({ to }) => difference(offsets[to], offsets[vertex])[axis]),
              edges.map(({ jet }) => jet),
            ),
          ),
        );
        return [...functions.map(({ value }) => value), ...slopes];
      },
  };
}
