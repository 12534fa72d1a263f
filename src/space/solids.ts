// The nodes of degree 2 and up in three dimensions.
import { requireRoom } from "../../bindings/heap.js";
import { CovolumeError } from "../errors/error.js";
import { formatCount, formatPoint } from "../errors/wording.js";
import { bulgesOf, countVertices, facetCentre, hasCurves } from "../mesh/cells.js";
import { displacementAt } from "../mesh/curved.js";
import { PairTable } from "../mesh/edges.js";
import { type CellGrid, gridOf } from "../mesh/grid.js";
import type { Mesh } from "../mesh/mesh.js";
import { edgesOf, type Shape } from "../mesh/shapes.js";
import { diagonalOf } from "../mesh/topology.js";
import { lobattoPoints } from "../quadrature/gauss.js";
import type { Element, Space } from "./space.js";

type Nodes = Pick<Space, "nodes" | "points">;

/** The Lobatto points of all cells along each axis of a grid. */
export function nodeLines({ lattice }: CellGrid, degree: number): number[][] {
  const shares = lobattoPoints(degree).slice(0, -1);
  return lattice.lines.map((line) =>
    Array.from(line).flatMap((start, index) =>
      index + 1 < line.length ? shares.map((share) => start + share * (line[index + 1] - start)) : start,
    ),
  );
}

function onGrid({ geometry, pointCount }: Mesh, grid: CellGrid, degree: number, element: Element): Nodes {
  const [xs, ys, zs] = nodeLines(grid, degree);
  const [nx, ny, nz] = grid.counts;
  const shares = lobattoPoints(degree);
  const nodeAt = new Int32Array(xs.length * ys.length * zs.length);
  const points = new Float64Array(3 * xs.length * ys.length * zs.length);
  for (let k = 0, place = 0, vertex = 0, next = pointCount; k < zs.length; k++) {
    for (let j = 0; j < ys.length; j++) {
      for (let i = 0, isOnLines = j % degree === 0 && k % degree === 0; i < xs.length; i++) {
        const node = (nodeAt[place++] = isOnLines && i % degree === 0 ? grid.lattice.points[vertex++] : next++);
        points[3 * node] = xs[i];
        points[3 * node + 1] = ys[j];
        points[3 * node + 2] = zs[k];
      }
    }
  }
  const steps = Int32Array.from([...geometry.shapes[0].vertices, ...element.innerPoints], (point) => {
    const [i, j, k] = point.map((share) => shares.indexOf(share));
    return i + xs.length * (j + ys.length * k);
  });
  const nodes = new Int32Array(steps.length * grid.cells.length);
  for (let k = 0, place = 0; k < nz; k++) {
    for (let j = 0; j < ny; j++) {
      for (let i = 0; i < nx; i++) {
        const first = degree * (i + xs.length * (j + ys.length * k));
        for (let node = 0, entry = steps.length * grid.cells[place++]; node < steps.length; node++)
          nodes[entry + node] = nodeAt[first + steps[node]];
      }
    }
  }
  return { nodes, points };
}

/** A node after the vertices: its place in the element, the vertices' functions there, and how curved edges move it. */
interface LaterNode {
  readonly index: number;
  readonly weights: readonly number[];
  readonly displacement: ReturnType<typeof displacementAt>;
}

/** An edge, a side or the inside of a cell, with the nodes inside it. */
interface Entity {
  readonly corners: readonly number[];
  readonly side: number;
  readonly nodes: readonly LaterNode[];
}

function entitiesOf(shape: Shape, element: Element): Entity[] {
  const later = element.innerPoints.map((point, index) => ({
    index: shape.vertexCount + index,
    weights: (shape.values(point) as number[]).map((weight) => (Math.abs(weight) < 1e-12 ? 0 : weight)),
    displacement: displacementAt(shape, point),
  }));
  return [...edgesOf(shape), ...shape.sides, [...shape.vertices.keys()]]
    .map((corners) => ({
      corners,
      side: shape.sides.indexOf(corners),
      nodes: later.filter(({ weights }) => weights.every((weight, k) => (weight !== 0) === corners.includes(k))),
    }))
    .filter(({ nodes }) => nodes.length > 0);
}

/** An entity's nodes in the order on which all its cells agree: by their nearness to its least vertex, then to the next. */
function inCommonOrder({ corners, nodes }: Entity, vertices: Int32Array, first: number): readonly LaterNode[] {
  if (nodes.length === 1) return nodes;
  const ascending = corners.toSorted((a, b) => vertices[first + a] - vertices[first + b]);
  return nodes.toSorted(
    (a, b) => ascending.map((k) => b.weights[k] - a.weights[k]).find((gap) => Math.abs(gap) > 1e-9) ?? 0,
  );
}

function onEntities({ geometry, pointCount, cellCount }: Mesh, elementOf: Space["elementOf"], stride: number): Nodes {
  const { vertices, points, splitSides } = geometry;
  const entities = new Map(geometry.shapes.map((shape) => [shape.vertexCount, entitiesOf(shape, elementOf(shape))]));
  const nodes = new Int32Array(stride * cellCount).fill(-1);
  const added: number[] = [];
  const pairs = new PairTable(pointCount);
  const onTriangles = new Map<number, number>();
  /** The first node of an entity, which is `fresh` unless an earlier cell has it. */
  const startOf = ({ corners, side }: Entity, first: number, fresh: number): number => {
    if (corners.length === 2) return pairs.numberOf(vertices[first + corners[0]], vertices[first + corners[1]], fresh);
    if (side < 0) return fresh;
    if (corners.length === 4) {
      const [one, other] = diagonalOf(geometry, first + side, splitSides);
      return pairs.numberOf(one, other, fresh);
    }
    const known = onTriangles.get(first + side);
    if (!onTriangles.delete(first + side)) onTriangles.set(geometry.topology.opposite[first + side], fresh);
    return known ?? fresh;
  };
  for (let cell = 0; cell < cellCount; cell++) {
    const first = cell * geometry.stride;
    const count = countVertices(geometry, cell);
    const bulges = bulgesOf(geometry, cell);
    for (let corner = 0; corner < count; corner++) nodes[cell * stride + corner] = vertices[first + corner];
    for (const entity of entities.get(count) ?? []) {
      const fresh = pointCount + added.length / 3;
      const start = startOf(entity, first, fresh);
      inCommonOrder(entity, vertices, first).forEach(({ index, weights, displacement }, rank) => {
        nodes[cell * stride + index] = start + rank;
        if (start !== fresh) return;
        const shift = bulges && displacement(bulges);
        for (let axis = 0; axis < 3; axis++) {
          // A coordinate that all corners have stays exact.
          const origin = points[3 * vertices[first + entity.corners[0]] + axis];
          let offset = shift?.[axis] ?? 0;
          for (const k of entity.corners) offset += weights[k] * (points[3 * vertices[first + k] + axis] - origin);
          added.push(origin + offset);
        }
      });
    }
  }
  const all = new Float64Array(points.length + added.length);
  all.set(points);
  all.set(added, points.length);
  return { nodes, points: all };
}

/** Where a quadrilateral faces two triangles, its middle node is that of their common edge. Degree 3 has no such match. */
function requireMatchingSides({ geometry }: Mesh, degree: number): void {
  const [facet] = geometry.splitSides?.keys() ?? [];
  if (degree <= 2 || facet === undefined) return;
  throw new CovolumeError(
    "unsupported",
    `Degree ${degree} cannot join the quadrilateral at ${formatPoint(facetCentre(geometry, facet))} to the two triangles ` +
      "that it faces. Use degree 2, or put pyramids between them.",
  );
}

/** On a grid, elements with Lobatto nodes are numbered along the axes, unless `isLobatto` is false. */
export function solidSpace(
  mesh: Mesh,
  degree: number,
  makeElement: (shape: Shape) => Element,
  isLobatto = true,
): Space {
  const { geometry, cellCount } = mesh;
  const elements = new Map(geometry.shapes.map((shape) => [shape, makeElement(shape)]));
  const elementOf = (shape: Shape): Element => elements.get(shape) as Element;
  const stride = Math.max(...Array.from(elements.values(), ({ size }) => size));
  requireRoom(40 * cellCount * stride, `This degree on ${formatCount(cellCount)} cells`);
  requireMatchingSides(mesh, degree);
  const grid = isLobatto ? gridOf(geometry) : undefined;
  const { nodes, points } = grid
    ? onGrid(mesh, grid, degree, elementOf(geometry.shapes[0]))
    : onEntities(mesh, elementOf, stride);
  const nodeCount = points.length / 3;
  const isCurved = hasCurves(geometry);
  return { mesh, degree, nodes, points, stride, nodeCount, valueCount: nodeCount, isCurved, elementOf };
}
