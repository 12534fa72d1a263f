// The control volumes in a solid. Each is made of pieces with flat sides, from which the faces between them follow.
import { dot } from "../expression/graph.js";
import { remembered } from "../expression/remembered.js";
import { difference, mapCell, normalOf } from "../mesh/mapping.js";
import {
  centreOf,
  edgesOf,
  HEXAHEDRON,
  meanOf,
  mirroredOrder,
  QUADRILATERAL,
  type Shape,
  shapeWith,
  TRIANGLE,
} from "../mesh/shapes.js";
import { bisect, gaussPoints } from "../quadrature/gauss.js";
import { DEFAULT_ALPHA, DEFAULT_BETA, type DualCell, quadraticDual, tensorDual } from "./dual.js";
import { lagrangeElement } from "./elements/lagrange.js";
import type { Vector } from "./space.js";
import { between, meanOfPoints } from "./view.js";

type Piece = DualCell["volumes"][number];

export interface SolidDual extends Pick<DualCell, "volumes" | "faces"> {
  /** For each side of the cell, the polygons of it that bound each volume. */
  readonly patches: readonly (readonly Piece[])[];
}

/** Each vertex with three edges has a hexahedron, which reaches to the middles of its edges, its sides and the cell. */
function cornerPieces(shape: Shape): Piece[] {
  const edges = edgesOf(shape);
  const all = [...shape.vertices.keys()];
  /** The middle of the least edge, side or cell that has all of some vertices. */
  const middleOf = (own: number[]): number[] =>
    meanOf(
      shape,
      [[own[0]], ...edges, ...shape.sides].find((part) => own.every((vertex) => part.includes(vertex))) ?? all,
    );
  return all.map((node) => {
    const ends = edges.flatMap((edge) => (edge.includes(node) ? edge.filter((end) => end !== node) : []));
    return {
      node,
      corners: HEXAHEDRON.vertices.map((corner) => middleOf([node, ...ends.filter((_, axis) => corner[axis] === 1)])),
    };
  });
}

/** The barycentric subdivision: tetrahedra between a vertex, the middles of an edge and of a side that have it, and a centre. */
function flagsOf(shape: Shape, centre: Vector): Piece[] {
  return shape.sides.flatMap((side) =>
    side.flatMap((node, k) =>
      [side[(k + 1) % side.length], side.at(k - 1) as number].map((other) => ({
        node,
        corners: [shape.vertices[node], meanOf(shape, [node, other]), meanOf(shape, side), centre],
      })),
    ),
  );
}

/**
 * A vertex's volume reaches the shares p = 2 alpha, beta and gamma of the way to the middles of its edges, its sides and
 * the cell; the rest belongs to the edges. Order 3 in L2 needs that a linear function, less its nodal value on each
 * volume, is orthogonal to all linear functions. On the sides that gives the alpha and beta of triangles, and in the cell
 *
 *     p beta gamma (4 - p - beta - gamma) = 1 / 30.
 */
function quadraticTetrahedron(shape: Shape, nodeAt: (point: Vector) => number): Piece[] {
  const p = 2 * DEFAULT_ALPHA;
  const gamma = bisect((share) => p * DEFAULT_BETA * share * (4 - p - DEFAULT_BETA - share) - 1 / 30, [0, 1]);
  return flagsOf(shape, centreOf(shape)).flatMap(({ node, corners: [vertex, ...far] }) => {
    const near = far.map((corner, k) => between(vertex, corner, [p, DEFAULT_BETA, gamma][k]));
    return [
      { node, corners: [vertex, ...near] },
      { node: nodeAt(far[0]), corners: [...near, ...far] },
    ];
  });
}

/** The volumes of the base, in three layers that are cut at the Gauss points. */
function quadraticLayers(shape: Shape, nodeAt: (point: Vector) => number): Piece[] {
  const cuts = gaussPoints(2);
  const levels = [0, ...cuts, 1];
  const base = shape === HEXAHEDRON ? QUADRILATERAL : TRIANGLE;
  const nodes = [...base.vertices, ...base.sides.map((side) => meanOf(base, side)), centreOf(base)];
  const { volumes } =
    base === TRIANGLE ? quadraticDual(base.vertices, DEFAULT_ALPHA, DEFAULT_BETA) : tensorDual(base, cuts);
  return [0, 1, 2].flatMap((layer) =>
    volumes.map(({ node, corners }) => ({
      node: nodeAt([...nodes[node], layer / 2]),
      corners: levels.slice(layer, layer + 2).flatMap((level) => corners.map((corner) => [...corner, level])),
    })),
  );
}

const keyOf = (point: Vector): string => point.map((value) => Math.round(1e6 * (value as number) + 0.1)).join();

function piecesOf(shape: Shape, degree: number): Piece[] {
  // With the centroid as their centre, the volumes of a pyramid are the integrals of its basis functions.
  if (degree === 1) return shape.name === "pyramid" ? flagsOf(shape, [3 / 8, 3 / 8, 1 / 4]) : cornerPieces(shape);
  const keys = [...shape.vertices, ...lagrangeElement(shape, 2).innerPoints].map(keyOf);
  const nodeAt = (point: Vector): number => keys.indexOf(keyOf(point));
  return (shape.name === "tetrahedron" ? quadraticTetrahedron : quadraticLayers)(shape, nodeAt);
}

function oriented({ node, corners }: Piece): Piece {
  const shape = shapeWith(3, corners.length);
  const isMirrored = (mapCell(shape, corners)(centreOf(shape)).determinant as number) < 0;
  return { node, corners: isMirrored ? mirroredOrder(corners.length).map((corner) => corners[corner]) : corners };
}

function dualOf(shape: Shape, degree: number): SolidDual {
  const volumes = piecesOf(shape, degree).map(oriented);
  const faces: DualCell["faces"][number][] = [];
  const unpaired = new Map<string, Piece>();
  for (const { node, corners } of volumes) {
    for (const side of shapeWith(3, corners.length).sides) {
      const polygon = side.map((corner) => corners[corner]);
      const key = keyOf(meanOfPoints(polygon));
      const other = unpaired.get(key);
      if (!unpaired.delete(key)) unpaired.set(key, { node, corners: polygon });
      if (other && other.node !== node) faces.push({ from: other.node, to: node, corners: other.corners });
    }
  }
  const patches = shape.sides.map((side) => {
    const plane = side.map((corner) => shape.vertices[corner]);
    const heightOf = (point: Vector): number => dot(normalOf(plane), difference(point, plane[0])) as number;
    return [...unpaired.values()].filter(({ corners }) => Math.abs(heightOf(meanOfPoints(corners))) < 1e-12);
  });
  return { volumes, faces, patches };
}

const dualsOn = remembered((shape: Shape) => remembered((degree: number) => dualOf(shape, degree)));

/** The barycentre dual of any solid, or that of degree 2 of any but a pyramid. They match across the sides of cells. */
export function solidDual(shape: Shape, degree = 1): SolidDual {
  return dualsOn(shape)(degree);
}
