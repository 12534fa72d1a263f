// Dual cells: how a cell is divided among the control volumes of its nodes. Points are on the element's reference cell.
import { add, divide, dot, multiply } from "../expression/graph.js";
import { difference } from "../mesh/mapping.js";
import type { Shape } from "../mesh/shapes.js";
import { latticeOf } from "./elements/lagrange.js";
import type { CellData, Vector } from "./space.js";
import { between, meanOfPoints } from "./view.js";

export interface DualCell {
  /** Intervals, triangles or quadrilaterals, anticlockwise, each a part of one node's control volume. */
  readonly volumes: readonly { readonly node: number; readonly corners: readonly Vector[] }[];
  /** Points or segments that have the volume of `from` on their left. Without `to`, nothing is on the right. */
  readonly faces: readonly { readonly from: number; readonly to?: number; readonly corners: readonly Vector[] }[];
  /** For each side of the cell, the stretches of it that bound each volume, as shares of the way along it. */
  readonly sides: readonly (readonly { readonly node: number; readonly from: number; readonly to: number }[])[];
  /** How many times the volumes cover the cell; by default once. */
  readonly cover?: number;
}

function ring<Entry>(entries: readonly Entry[]): (index: number) => Entry {
  return (index) => entries[(index + entries.length) % entries.length];
}

function halves(count: number): DualCell["sides"] {
  return Array.from({ length: count }, (_, side) => [
    { node: side, from: 0, to: 0.5 },
    { node: (side + 1) % count, from: 0.5, to: 1 },
  ]);
}

/** Joins the midpoints of the sides of a polygon to one point. Each face runs from its midpoint to that point. */
export function medianDual(corners: readonly Vector[], centre: Vector = meanOfPoints(corners)): DualCell {
  const middle = ring(corners.map((corner, side) => between(corner, ring(corners)(side + 1), 0.5)));
  return {
    volumes: corners.map((corner, node) => ({ node, corners: [corner, middle(node), centre, middle(node - 1)] })),
    faces: corners.map((_, side) => ({ from: side, to: (side + 1) % corners.length, corners: [middle(side), centre] })),
    sides: halves(corners.length),
  };
}

/** The circumcentre of a triangle, as a point of the reference triangle. */
export function circumcentreOf(cell: CellData): Vector {
  const corner = ring(cell.offsets);
  const weights = [0, 1, 2].map((vertex) => {
    const [ahead, behind] = [1, -1].map((step) => difference(corner(vertex + step), corner(vertex)));
    return multiply(dot(difference(ahead, behind), difference(ahead, behind)), dot(ahead, behind));
  });
  const reason = 'it has an obtuse angle, so its circumcentre lies outside it. Use dual: "barycentre".';
  const [first, ...others] = weights.map((weight) => cell.require(divide(weight, add(...weights)), -1e-9, reason));
  // Dividing by the sum again changes nothing, but makes the check of the first a part of the result.
  return others.map((weight) => divide(weight, add(first, ...others)));
}

/** Cuts an interval or a square at the same shares along each axis. There is a node in each box. */
export function tensorDual(shape: Shape, cuts: readonly number[]): DualCell {
  const lines = [0, ...cuts, 1];
  const lattice = latticeOf(shape, cuts.length);
  const nodeAt = new Map(lattice.map((places, node) => [places.join(), node]));
  const volumes = lattice.map((places, node) => ({
    node,
    corners: shape.vertices.map((vertex) => vertex.map((end, axis) => lines[places[axis] + end])),
  }));
  const faces = volumes.flatMap(({ node, corners }) =>
    lattice[node].flatMap((place, axis) => {
      const to = nodeAt.get(lattice[node].with(axis, place + 1).join());
      return to === undefined
        ? []
        : { from: node, to, corners: shape.sides[axis + 1].map((corner) => corners[corner]) };
    }),
  );
  const inner = cuts.length - 1;
  const sides = shape.sides.map(([first, last], side) => {
    if (shape.dimension === 1) return [{ node: first, from: 0, to: 1 }];
    const nodes = [first, ...Array.from({ length: inner }, (_, index) => 4 + side * inner + index), last];
    return nodes.map((node, index) => ({ node, from: lines[index], to: lines[index + 1] }));
  });
  return { volumes, faces, sides };
}

/** The pair that gives order 3 in L2 on triangles (Wang and Li, "L2 error estimates for high order finite volume methods on triangular meshes"). */
export const DEFAULT_ALPHA = (3 - Math.sqrt(3)) / 6;
export const DEFAULT_BETA = (6 + Math.sqrt(3) - Math.sqrt(21 + 6 * Math.sqrt(3))) / 6;

/**
 * For the vertices and the midpoints of a polygon. A vertex's volume reaches the share `alpha` along each side, and
 * `beta` of the way to the mean of the vertices.
 */
export function quadraticDual(corners: readonly Vector[], alpha: number, beta: number): DualCell {
  const count = corners.length;
  const centre = meanOfPoints(corners);
  const [near, far] = [alpha, 1 - alpha].map((share) =>
    ring(corners.map((corner, side) => between(corner, ring(corners)(side + 1), share))),
  );
  const inner = ring(corners.map((corner) => between(corner, centre, beta)));
  const middleOf = (side: number): number => count + ((side + count) % count);
  return {
    volumes: corners.flatMap((corner, k) => [
      { node: k, corners: [corner, near(k), inner(k), far(k - 1)] },
      { node: middleOf(k), corners: [near(k), far(k), inner(k + 1), inner(k)] },
      { node: middleOf(k), corners: [inner(k), inner(k + 1), centre] },
    ]),
    faces: corners.flatMap((_, k) => [
      { from: k, to: middleOf(k), corners: [near(k), inner(k)] },
      { from: k, to: middleOf(k - 1), corners: [inner(k), far(k - 1)] },
      { from: middleOf(k - 1), to: middleOf(k), corners: [inner(k), centre] },
    ]),
    sides: corners.map((_, k) => [
      { node: k, from: 0, to: alpha },
      { node: middleOf(k), from: alpha, to: 1 - alpha },
      { node: (k + 1) % count, from: 1 - alpha, to: 1 },
    ]),
  };
}

/** Joins the midpoints of a triangle's sides. The triangle in the middle belongs to node 3. */
export function midlineDual(corners: readonly Vector[]): DualCell {
  const middle = ring(corners.map((corner, side) => between(corner, ring(corners)(side + 1), 0.5)));
  return {
    volumes: [
      ...corners.map((corner, node) => ({ node, corners: [corner, middle(node), middle(node - 1)] })),
      { node: 3, corners: [0, 1, 2].map(middle) },
    ],
    faces: corners.map((_, node) => ({ from: node, to: 3, corners: [middle(node), middle(node - 1)] })),
    sides: halves(3),
  };
}

/** Gives each vertex of a quadrilateral the triangle up to the diagonal between its neighbours. */
export function overlappingDual(corners: readonly Vector[]): DualCell {
  const corner = ring(corners);
  return {
    cover: 2,
    volumes: corners.map((own, node) => ({ node, corners: [own, corner(node + 1), corner(node - 1)] })),
    faces: corners.map((_, node) => ({ from: node, corners: [corner(node + 1), corner(node - 1)] })),
    sides: corners.map((_, side) => [side, (side + 1) % 4].map((node) => ({ node, from: 0, to: 1 }))),
  };
}

/**
 * Cuts a quadrilateral along the line between the midpoints of its sides 1 and 3, and each half at right angles to that
 * line, through the midpoint of side 0 or 2. On trapezoids with horizontal bases the volumes are rectangles.
 */
export function rectangleDual(corners: readonly Vector[]): DualCell {
  const middle = ring(corners.map((corner, side) => between(corner, ring(corners)(side + 1), 0.5)));
  const along = difference(middle(1), middle(3));
  const feet = [0, 2].map((side) => {
    const share = divide(dot(difference(middle(side), middle(3)), along), dot(along, along));
    return middle(3).map((value, axis) => add(value, multiply(share, along[axis])));
  });
  return {
    volumes: corners.map((corner, node) => ({
      node,
      corners: [corner, middle(node), feet[node >> 1], middle(node - 1)],
    })),
    faces: corners.flatMap((_, node) => [
      { from: node, corners: [middle(node), feet[node >> 1]] },
      { from: node, corners: [feet[node >> 1], middle(node - 1)] },
    ]),
    sides: halves(4),
  };
}
