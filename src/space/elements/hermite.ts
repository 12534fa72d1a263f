// Hermite cubics, whose nodes are the value and the slopes at each vertex, and on a triangle the value at its centre.
import { dot, subtract } from "../../expression/graph.js";
import { affine, combination, product } from "../../expression/jet.js";
import { facetCentre, facetVertices, pointOf } from "../../mesh/cells.js";
import type { Mesh } from "../../mesh/mesh.js";
import { SMOOTH_TURN } from "../../mesh/parts.js";
import type { Shape } from "../../mesh/shapes.js";
import { buildSpace } from "../build.js";
import type { BoundSlope, Element, Space } from "../space.js";

export function hermiteElement(shape: Shape): Element {
  const { dimension, vertices } = shape;
  const innerPoints = dimension === 1 ? [] : [[1 / 3, 1 / 3]];
  const valueCount = vertices.length + innerPoints.length;
  return {
    size: valueCount + dimension * vertices.length,
    valueCount,
    sideShares: [],
    innerPoints,
    basisOn:
      ({ offsets, dataOf }) =>
      (point) => {
        const weights = shape.gradients(point).map((slope, vertex) => affine(Number(vertex === 0), slope, point));
        const bubble = combination([dimension - 1], [product(...weights)]);
        const squares = weights.map((weight) => product(weight, weight));
        const values = weights.map((weight, vertex) =>
          combination([3, -2, -7], [squares[vertex], product(squares[vertex], weight), bubble]),
        );
        const slopes = offsets.flatMap((own, vertex) => {
          // Each of these has the derivative 1 along the edge to one other vertex, and no other value or slope.
          const others = [...offsets.keys()].filter((other) => other !== vertex);
          const alongEdges = others.map((other) =>
            combination([1, -1], [product(squares[vertex], weights[other]), bubble]),
          );
          const edges = others.map((other) => offsets[other].map((value, axis) => subtract(value, own[axis])));
          return own.map((_, axis) =>
            combination(
              edges.map((edge) => dot(dataOf(valueCount + vertex * dimension + axis), edge)),
              alongEdges,
            ),
          );
        });
        return [...values, ...innerPoints.map(() => combination([27], [bubble])), ...slopes];
      },
  };
}

/**
 * The space, with the slopes at each vertex of `fixedFacets` turned to lie along them. At a corner both slopes are then
 * determined; elsewhere one is, and the other is across the boundary.
 */
export function hermiteSpace(mesh: Mesh, fixedFacets: Iterable<number>): Space {
  const { geometry, dimension } = mesh;
  const space = buildSpace(mesh, 3, hermiteElement);
  const nodeData = new Float64Array(dimension * space.nodeCount);
  const identity = dimension === 1 ? [1] : [1, 0, 0, 1];
  for (let start = dimension * space.valueCount; start < nodeData.length; start += identity.length)
    nodeData.set(identity, start);

  const tangents = new Map<number, Omit<BoundSlope, "node">[]>();
  for (const facet of dimension > 1 ? fixedFacets : []) {
    const ends = facetVertices(geometry, facet);
    const middle = facetCentre(geometry, facet);
    const along = pointOf(geometry, ends[1]).map((value, axis) => value - middle[axis]);
    // The sign is fixed, so that periodic images get the same directions.
    const direction = along.map((value) => value / (Math.hypot(...along) * Math.sign(along[0] || along[1])));
    for (const vertex of ends) tangents.set(vertex, [...(tangents.get(vertex) ?? []), { direction, facet }]);
  }
  const boundSlopes = [...tangents].flatMap(([vertex, [first, second = first]]) => {
    const node = space.valueCount + 2 * vertex;
    const turn = dot(first.direction, second.direction) as number;
    const isSmooth = Math.abs(turn) > SMOOTH_TURN;
    const mean = first.direction.map((value, axis) => value + Math.sign(turn) * second.direction[axis]);
    const [a, b] = isSmooth ? mean.map((value) => value / Math.hypot(...mean)) : first.direction;
    const [c, d] = isSmooth ? [-b, a] : second.direction;
    nodeData.set(
      [d, -c, -b, a].map((value) => value / (a * d - b * c)),
      2 * node,
    );
    return isSmooth
      ? [{ node, direction: [a, b], facet: second.facet }]
      : [
          { node, ...first },
          { node: node + 1, ...second },
        ];
  });
  return { ...space, nodeData, boundSlopes };
}
