// The reference cells. Everything that depends on a cell's shape is stated here.
import { add, type Expression, multiply, negate, subtract } from "../expression/graph.js";
import { cubeRule, type Rule } from "../quadrature/gauss.js";
import { tetrahedronRule } from "../quadrature/tetrahedron.js";
import { triangleRule } from "../quadrature/triangle.js";

/** Functions on a reference cell. A point of numbers gives numbers. */
export interface Basis {
  values(point: readonly Expression[]): Expression[];
  /** By function, then by axis. */
  gradients(point: readonly Expression[]): Expression[][];
}

/** A reference cell, with the basis of degree 1 that maps it to a cell of the mesh. */
export interface Shape extends Basis {
  readonly name: "interval" | "triangle" | "quadrilateral" | "polygon" | "tetrahedron" | "hexahedron";
  readonly dimension: number;
  readonly vertexCount: number;
  /** Anticlockwise, or from left to right. A solid has those of its base, and then the rest, as VTK and Gmsh do. */
  readonly vertices: readonly (readonly number[])[];
  /** The vertices of each side. Side k starts at vertex k; but those of a solid run anticlockwise as seen from outside. */
  readonly sides: readonly (readonly number[])[];
  /**
   * The cells that refinement gives. Each of their vertices is the mean of the listed vertices of the parent. Child k
   * holds vertex k. Except in a polygon or a solid, a child's sides run parallel to the parent's sides of the same number.
   */
  readonly children: readonly (readonly (readonly number[])[])[];
  rule(degree: number): Rule;
  /** A point of the cell that is close to `point`, and is `point` if that is inside. */
  clamp(point: readonly number[]): number[];
}

const clampToCube = (point: readonly number[]): number[] => point.map((value) => Math.min(1, Math.max(0, value)));

function clampToSimplex(point: readonly number[]): number[] {
  const shares = point.map((value) => Math.max(0, value));
  const sum = shares.reduce((a, b) => a + b);
  return sum > 1 ? shares.map((share) => share / sum) : shares;
}

// prettier-ignore
export const INTERVAL: Shape = {
  name: "interval",
  vertexCount: 2,
  dimension: 1,
  vertices: [[0], [1]],
  sides: [[0], [1]],
  children: [[[0], [0, 1]], [[0, 1], [1]]],
  rule: (degree) => cubeRule(1, degree),
  clamp: clampToCube,
  values: ([s]) => [subtract(1, s), s],
  gradients: () => [[-1], [1]],
};

// prettier-ignore
export const TRIANGLE: Shape = {
  name: "triangle",
  vertexCount: 3,
  dimension: 2,
  vertices: [[0, 0], [1, 0], [0, 1]],
  sides: [[0, 1], [1, 2], [2, 0]],
  children: [
    [[0], [0, 1], [2, 0]],
    [[0, 1], [1], [1, 2]],
    [[2, 0], [1, 2], [2]],
    [[1, 2], [2, 0], [0, 1]],
  ],
  rule: triangleRule,
  clamp: clampToSimplex,
  values: ([s, t]) => [subtract(1, add(s, t)), s, t],
  gradients: () => [[-1, -1], [1, 0], [0, 1]],
};

// prettier-ignore
export const QUADRILATERAL: Shape = {
  name: "quadrilateral",
  vertexCount: 4,
  dimension: 2,
  vertices: [[0, 0], [1, 0], [1, 1], [0, 1]],
  sides: [[0, 1], [1, 2], [2, 3], [3, 0]],
  children: [
    [[0], [0, 1], [0, 1, 2, 3], [3, 0]],
    [[0, 1], [1], [1, 2], [0, 1, 2, 3]],
    [[0, 1, 2, 3], [1, 2], [2], [2, 3]],
    [[3, 0], [0, 1, 2, 3], [2, 3], [3]],
  ],
  rule: (degree) => cubeRule(2, degree),
  clamp: clampToCube,
  values([s, t]) {
    const left = subtract(1, s);
const below = subtract(1, t);
    return [multiply(left, below), multiply(s, below), multiply(s, t), multiply(left, t)];
  },
  gradients([s, t]) {
    const left = subtract(1, s);
const below = subtract(1, t);
    return [[negate(below), negate(left)], [below, negate(s)], [t, s], [negate(t), left]];
  },
};

/** Its children are those of Bey, "Tetrahedral grid refinement", which keep their shapes however often it is refined. */
// prettier-ignore
export const TETRAHEDRON: Shape = {
  name: "tetrahedron",
  vertexCount: 4,
  dimension: 3,
  vertices: [[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1]],
  sides: [[0, 2, 1], [0, 1, 3], [1, 2, 3], [0, 3, 2]],
  children: ["0 01 02 03", "01 1 12 13", "02 12 2 23", "03 13 23 3", "01 02 03 13", "12 02 01 13", "02 03 13 23", "13 12 02 23"]
    .map((child) => child.split(" ").map((parents) => Array.from(parents, Number))),
  rule: tetrahedronRule,
  clamp: clampToSimplex,
  values: ([s, t, r]) => [subtract(1, add(s, t, r)), s, t, r],
  gradients: () => [[-1, -1, -1], [1, 0, 0], [0, 1, 0], [0, 0, 1]],
};

const CUBE = [0, 1].flatMap((height) => QUADRILATERAL.vertices.map((vertex) => [...vertex, height]));

// prettier-ignore
export const HEXAHEDRON: Shape = {
  name: "hexahedron",
  vertexCount: 8,
  dimension: 3,
  vertices: CUBE,
  sides: [[0, 1, 5, 4], [1, 2, 6, 5], [2, 3, 7, 6], [3, 0, 4, 7], [0, 3, 2, 1], [4, 5, 6, 7]],
  children: CUBE.map((own) => CUBE.map((corner) =>
    [...CUBE.keys()].filter((parent) => CUBE[parent].every((end, axis) => end === own[axis] || end === corner[axis])))),
  rule: (degree) => cubeRule(3, degree),
  clamp: clampToCube,
  values: ([s, t, r]) => [subtract(1, r), r].flatMap((height) => QUADRILATERAL.values([s, t]).map((value) => multiply(value, height))),
  gradients([s, t, r]) {
    const values = QUADRILATERAL.values([s, t]);
const slopes = QUADRILATERAL.gradients([s, t]);
    return [subtract(1, r), r].flatMap((height, level) =>
      values.map((value, k) => [...slopes[k].map((slope) => multiply(slope, height)), multiply(2 * level - 1, value)]));
  },
};

/** The most vertices that a cell may have. */
export const MOST_VERTICES = 32;

function noReference(): never {
  throw new Error("A polygon has no reference cell.");
}

/** In place of reference points, a polygon has offsets from its first vertex. */
function polygon(count: number): Shape {
  const all = [...Array(count).keys()];
  const sides = all.map((vertex) => [vertex, (vertex + 1) % count]);
  const children = all.map((vertex) => [[vertex], sides[vertex], all, sides[(vertex + count - 1) % count]]);
  return {
    name: "polygon",
    vertexCount: count,
    dimension: 2,
    vertices: [],
    sides,
    children,
    rule: noReference,
    clamp: noReference,
    values: noReference,
    gradients: noReference,
  };
}

const PLANE_SHAPES: Shape[] = Object.assign([], { 3: TRIANGLE, 4: QUADRILATERAL });

export function shapeWith(dimension: number, vertexCount: number): Shape {
  if (dimension === 3) return vertexCount === 4 ? TETRAHEDRON : HEXAHEDRON;
  return dimension === 1 ? INTERVAL : (PLANE_SHAPES[vertexCount] ??= polygon(vertexCount));
}

/** The mean of some of a shape's vertices. */
export function meanOf(shape: Shape, vertices: readonly number[]): number[] {
  return shape.vertices[0].map(
    (_, axis) => vertices.reduce((sum, k) => sum + shape.vertices[k][axis], 0) / vertices.length,
  );
}

export function centreOf(shape: Shape): number[] {
  return meanOf(shape, [...shape.vertices.keys()]);
}

/** The vertices at the far ends of the reference axes. */
export function axisEnds({ vertices, dimension }: Shape): number[] {
  return Array.from({ length: dimension }, (_, axis) =>
    vertices.findIndex((vertex) => vertex.every((end, along) => end === Number(along === axis))),
  );
}

/** Each child is an affine image of the reference cell: its origin, and the image of each axis. */
export function childMaps(shape: Shape): { origin: number[]; axes: number[][] }[] {
  return shape.children.map((child) => {
    const origin = meanOf(shape, child[0]);
    return {
      origin,
      axes: axisEnds(shape).map((end) => meanOf(shape, child[end]).map((value, axis) => value - origin[axis])),
    };
  });
}

/** The pairs of vertices that edges join. */
export function edgesOf({ dimension, sides, name }: Shape): readonly (readonly number[])[] {
  if (dimension < 3) return dimension === 1 ? [[0, 1]] : sides;
  // This order is that of the nodes of VTK's quadratic cell.
  if (name === "tetrahedron") return [...TRIANGLE.sides, [0, 3], [1, 3], [2, 3]];
  return sides.flatMap((side) => side.map((from, k) => [from, side[(k + 1) % 4]])).filter(([from, to]) => from < to);
}
