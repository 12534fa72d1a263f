// The reference cells. Everything that depends on a cell's shape is stated here.
import { add, type Expression, multiply, negate, subtract } from "../expression/graph.js";
import { cubeRule, type Rule } from "../quadrature/gauss.js";
import { triangleRule } from "../quadrature/triangle.js";

/** Functions on a reference cell. A point of numbers gives numbers. */
export interface Basis {
  values(point: readonly Expression[]): Expression[];
  /** By function, then by axis. */
  gradients(point: readonly Expression[]): Expression[][];
}

/** A reference cell, with the basis of degree 1 that maps it to a cell of the mesh. */
export interface Shape extends Basis {
  readonly name: "interval" | "triangle" | "quadrilateral" | "polygon";
  readonly dimension: number;
  /** Anticlockwise, or from left to right. */
  readonly vertices: readonly (readonly number[])[];
  /** The vertices of each side. Side k starts at vertex k. */
  readonly sides: readonly (readonly number[])[];
  /**
   * The cells that refinement gives. Each of their vertices is the mean of the listed vertices of the parent. Child k
   * holds vertex k. Except in a polygon, a child's sides run parallel to the parent's sides of the same number.
   */
  readonly children: readonly (readonly (readonly number[])[])[];
  rule(degree: number): Rule;
  /** A point of the cell that is close to `point`, and is `point` if that is inside. */
  clamp(point: readonly number[]): number[];
}

const clampToCube = (point: readonly number[]): number[] => point.map((value) => Math.min(1, Math.max(0, value)));

// prettier-ignore
export const INTERVAL: Shape = {
  name: "interval",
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
  clamp(point) {
    const [s, t] = point.map((value) => Math.max(0, value));
    return s + t > 1 ? [s / (s + t), t / (s + t)] : [s, t];
  },
  values: ([s, t]) => [subtract(1, add(s, t)), s, t],
  gradients: () => [[-1, -1], [1, 0], [0, 1]],
};

// prettier-ignore
export const QUADRILATERAL: Shape = {
  name: "quadrilateral",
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
    const [left, below] = [subtract(1, s), subtract(1, t)];
    return [multiply(left, below), multiply(s, below), multiply(s, t), multiply(left, t)];
  },
  gradients([s, t]) {
    const [left, below] = [subtract(1, s), subtract(1, t)];
    return [[negate(below), negate(left)], [below, negate(s)], [t, s], [negate(t), left]];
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

/** Each child is the reference cell, scaled and shifted. The middle one of a triangle has a negative scale. */
export function childMaps(shape: Shape): { origin: number[]; scale: number }[] {
  return shape.children.map(([first, second]) => {
    const origin = meanOf(shape, first);
    return { origin, scale: meanOf(shape, second)[0] - origin[0] };
  });
}
