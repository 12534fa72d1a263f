// Polynomials on each cell, with nothing between the cells. The nodes of a cell follow each other.
import { withScope } from "../../../bindings/blocks.js";
import { requireRoom } from "../../../bindings/heap.js";
import { formatCount } from "../../errors/wording.js";
import { store } from "../../expression/effects.js";
import { dot } from "../../expression/graph.js";
import { affine, product } from "../../expression/jet.js";
import { run } from "../../expression/program.js";
import { shapeOf } from "../../mesh/cells.js";
import { difference, normalOf } from "../../mesh/mapping.js";
import type { Mesh } from "../../mesh/mesh.js";
import { centreOf, type Shape } from "../../mesh/shapes.js";
import { lobattoPoints } from "../../quadrature/gauss.js";
import { cellBatches, upload } from "../batches.js";
import type { Element, Space } from "../space.js";
import { CellView } from "../view.js";
import { lagrangeElement, lagrangePolynomials } from "./lagrange.js";

/** On intervals, quadrilaterals and hexahedra the nodes are the Lobatto points, with x running fastest. */
function brokenElement(shape: Shape, degree: number): Element {
  const plain = { sideShares: [], innerPoints: [] };
  if (degree === 0)
    return {
      ...plain,
      size: 1,
      valueCount: 1,
      nodePoints: [centreOf(shape)],
      basisOn: () => (point) => [
        affine(
          1,
          point.map(() => 0),
          point,
        ),
      ],
    };
  if (shape.vertexCount !== 2 ** shape.dimension) {
    const element = lagrangeElement(shape, degree);
    return {
      ...element,
      ...plain,
      nodePoints: new CellView(shape, element, shape.vertices, () => []).nodePoints as number[][],
    };
  }
  const line = lobattoPoints(degree);
  const places = Array.from({ length: line.length ** shape.dimension }, (_, node) =>
    shape.vertices[0].map((_end, axis) => Math.floor(node / line.length ** axis) % line.length),
  );
  return {
    ...plain,
    size: places.length,
    valueCount: places.length,
    nodePoints: places.map((place) => place.map((index) => line[index])),
    basisOn: () => (point) => {
      const factors = point.map((_, axis) => lagrangePolynomials(line, point, axis));
      // Exact zeros on the sides keep the traces short.
      const exact = factors.map((jets, axis) =>
        jets.map((jet, k) =>
          point[axis] === 0 || point[axis] === 1 ? { ...jet, value: Number(line[k] === point[axis]) } : jet,
        ),
      );
      return places.map((place) => product(...place.map((index, axis) => exact[axis][index])));
    },
  };
}

/** The nodes that make the trace on a side, from its start to its end; in a solid, in their own order. */
export function traceNodes({ vertices, sides }: Shape, { nodePoints = [] }: Element, side: number): number[] {
  if (nodePoints.length === 1) return [0];
  const corners = sides[side].map((corner) => vertices[corner]);
  const [start, end = start] = corners;
  if (corners.length > 2) {
    const heightOf = (node: number): number => dot(normalOf(corners), difference(nodePoints[node], start)) as number;
    return [...nodePoints.keys()].filter((node) => Math.abs(heightOf(node)) < 1e-12);
  }
  const distance = (one: readonly number[], other: readonly number[]): number =>
    Math.hypot(...one.map((value, axis) => value - other[axis]));
  return [...nodePoints.keys()]
    .filter(
      (node) => distance(start, nodePoints[node]) + distance(nodePoints[node], end) < distance(start, end) + 1e-12,
    )
    .sort((a, b) => distance(start, nodePoints[a]) - distance(start, nodePoints[b]));
}

export function brokenSpace(mesh: Mesh, degree: number): Space {
  const { geometry, cellCount, dimension } = mesh;
  const elements = new Map(geometry.shapes.map((shape) => [shape, brokenElement(shape, degree)]));
  const elementOf = (shape: Shape): Element => elements.get(shape) as Element;
  const stride = Math.max(...Array.from(elements.values(), ({ size }) => size));
  requireRoom(100 * stride * cellCount, `Degree ${degree} on ${formatCount(cellCount)} cells`);
  const nodes = new Int32Array(stride * cellCount).fill(-1);
  let nodeCount = 0;
  for (let cell = 0; cell < cellCount; cell++) {
    const size = elements.size === 1 ? stride : elementOf(shapeOf(geometry, cell)).size;
    for (let node = 0; node < size; node++) nodes[cell * stride + node] = nodeCount++;
  }
  const space = {
    mesh,
    degree,
    elementOf,
    nodes,
    stride,
    nodeCount,
    valueCount: nodeCount,
    isCurved: false,
    isBroken: true,
    points: geometry.points,
  };
  return withScope((scope) => {
    const points = scope.rawDoubles(dimension * nodeCount);
    for (const { view, nodes: own, count } of cellBatches(upload(scope, space)))
      run(
        view.nodePoints.flatMap((point, node) =>
          view.frameAt(point).position.map((value, axis) => store(points, own[node], value, dimension, axis)),
        ),
        count,
      );
    return { ...space, points: points.copy() };
  });
}
