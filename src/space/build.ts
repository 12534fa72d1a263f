// Makes a space of elements: numbers its nodes, and finds where they lie.
import { inRanges, withScope } from "../../bindings/blocks.js";
import { numberNodes } from "../../bindings/generated/kernels.js";
import { requireRoom } from "../../bindings/heap.js";
import { CovolumeError } from "../errors/error.js";
import { formatCount, formatPoint } from "../errors/wording.js";
import { store } from "../expression/effects.js";
import { dot, subtract } from "../expression/graph.js";
import { run } from "../expression/program.js";
import { unset } from "../linalg/storage.js";
import { cellOfFacet, facetCentre } from "../mesh/cells.js";
import type { Mesh } from "../mesh/mesh.js";
import type { Shape } from "../mesh/shapes.js";
import { cellBatches, upload } from "./batches.js";
import type { Element, Space, Vector } from "./space.js";
import { type CellView, viewOf } from "./view.js";

function numbered(
  mesh: Mesh,
  elementOf: Space["elementOf"],
): Pick<Space, "nodes" | "stride" | "nodeCount" | "valueCount"> {
  const { geometry, pointCount, cellCount } = mesh;
  const elements = geometry.shapes.map(elementOf);
  const stride = Math.max(...elements.map(({ size }) => size));
  if (stride === geometry.stride)
    return { nodes: geometry.vertices, stride, nodeCount: pointCount, valueCount: pointCount };
  // Assembly takes far more than this: at least a matrix entry for each two nodes of a cell, shared by up to two cells.
  requireRoom(6 * cellCount * elements[0].size ** 2, `This degree on ${formatCount(cellCount)} cells`);
  return withScope((scope) => {
    const perCell = scope.ints(geometry.stride + 1);
    geometry.shapes.forEach(({ sides }, index) => (perCell.view[sides.length] = elements[index].innerPoints.length));
    const perVertex = elements[0].size > elements[0].valueCount ? mesh.dimension : 0;
    const layout = {
      vertexStride: geometry.stride,
      vertices: scope.ints(geometry.vertices),
      stride,
      nodes: unset(scope.rawInts(stride * cellCount)),
      perEdge: elements[0].sideShares.length,
      perCell,
      perVertex,
      // Elements with slopes have one shape, and no nodes inside their edges.
      firstSlope: pointCount + cellCount * elements[0].innerPoints.length,
      firstEdge: unset(scope.rawInts(pointCount)),
      edges: scope.rawInts(2 * (pointCount + stride * cellCount)),
    };
    let valueCount = pointCount;
    inRanges(cellCount, (first, end) => (valueCount = numberNodes(first, end, layout, valueCount)));
    return { nodes: layout.nodes.copy(), stride, valueCount, nodeCount: valueCount + perVertex * pointCount };
  });
}

/** Where the nodes after the vertices lie. A coordinate that both ends of a straight side have stays exact along it. */
function laterPositions({ shape, element, corners, bulges, frameAt }: CellView): Vector[] {
  const onSides = shape.sides.flatMap(([from, to], side) =>
    element.sideShares.map((share) =>
      corners[from].map((start, axis) =>
        dot(
          [1, share, 4 * share * (1 - share)],
          [start, subtract(corners[to][axis], start), bulges?.[side][axis] ?? 0],
        ),
      ),
    ),
  );
  const slopes = element.size > element.valueCount ? corners.flatMap((corner) => corner.map(() => corner)) : [];
  return [...onSides, ...element.innerPoints.map((point) => frameAt(point).position), ...slopes];
}

function requireUnfolded(space: Space): void {
  const { geometry } = space.mesh;
  for (const facet of geometry.bends?.keys() ?? []) {
    const { frameAt, nodePoints } = viewOf(space, cellOfFacet(geometry, facet));
    const sizes = nodePoints.map((point) => frameAt(point).determinant as number);
    if (Math.min(...sizes) >= -1e-9 * Math.max(...sizes)) continue;
    const place = formatPoint(facetCentre(geometry, facet));
    throw new CovolumeError(
      "invalid-mesh",
      `The curved side at ${place} folds its cell over. Use smaller cells there, or degree 1.`,
    );
  }
}

/** With `followsCurves`, cells on the mesh's curved facets are curved too. */
export function buildSpace(
  mesh: Mesh,
  degree: number,
  makeElement: (shape: Shape) => Element,
  followsCurves = false,
): Space {
  const { geometry, dimension } = mesh;
  const elements = new Map(geometry.shapes.map((shape) => [shape, makeElement(shape)]));
  const elementOf = (shape: Shape): Element => elements.get(shape) as Element;
  const isCurved = followsCurves && Boolean(geometry.bends?.size);
  const space = { mesh, degree, elementOf, isCurved, points: geometry.points, ...numbered(mesh, elementOf) };
  if (space.nodeCount === mesh.pointCount) return space;
  if (isCurved) requireUnfolded(space);
  return withScope((scope) => {
    const points = scope.rawDoubles(dimension * space.nodeCount);
    points.view.set(geometry.points);
    for (const { view, nodes, count } of cellBatches(upload(scope, space))) {
      const later = nodes.slice(view.corners.length);
      run(
        laterPositions(view).flatMap((position, index) =>
          position.map((value, axis) => store(points, later[index], value, dimension, axis)),
        ),
        count,
      );
    }
    return { ...space, points: points.copy() };
  });
}
