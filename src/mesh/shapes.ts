// The reference cells. Everything that depends on a cell's shape is stated here.
import { add, divide, type Expression, multiply, negate, subtract } from "../expression/graph.js";
import { remembered } from "../expression/remembered.js";
import { cubeRule, type Rule } from "../quadrature/gauss.js";
import { prismRule, pyramidRule } from "../quadrature/solids.js";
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
  readonly name:
    "interval" | "triangle" | "quadrilateral" | "polygon" | "tetrahedron" | "pyramid" | "prism" | "hexahedron";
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

/** Each word lists the parents of one vertex of a child. */
function childrenFrom(...children: string[]): number[][][] {
  return children.map((child) => child.split(" ").map((parents) => Array.from(parents, Number)));
}

/** Its children are those of Bey, "Tetrahedral grid refinement", which keep their shapes however often it is refined. */
// prettier-ignore
export const TETRAHEDRON: Shape = {
  name: "tetrahedron",
  vertexCount: 4,
  dimension: 3,
  vertices: [[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1]],
  sides: [[0, 2, 1], [0, 1, 3], [1, 2, 3], [0, 3, 2]],
  children: childrenFrom("0 01 02 03", "01 1 12 13", "02 12 2 23", "03 13 23 3", "01 02 03 13", "12 02 01 13", "02 03 13 23", "13 12 02 23"),
  rule: tetrahedronRule,
  clamp: clampToSimplex,
  values: ([s, t, r]) => [subtract(1, add(s, t, r)), s, t, r],
  gradients: () => [[-1, -1, -1], [1, 0, 0], [0, 1, 0], [0, 0, 1]],
};

/** The products of a plane basis with 1 - r and with r. */
function sweptBasis(base: Basis): Basis {
  return {
    values: ([s, t, r]) =>
      [subtract(1, r), r].flatMap((height) => base.values([s, t]).map((value) => multiply(value, height))),
    gradients([s, t, r]) {
      const values = base.values([s, t]);
      const slopes = base.gradients([s, t]);
      return [subtract(1, r), r].flatMap((height, level) =>
        values.map((value, k) => [
          ...slopes[k].map((slope) => multiply(slope, height)),
          multiply(2 * level - 1, value),
        ]),
      );
    },
  };
}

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
  ...sweptBasis(QUADRILATERAL),
};

// prettier-ignore
export const PRISM: Shape = {
  name: "prism",
  vertexCount: 6,
  dimension: 3,
  vertices: [0, 1].flatMap((height) => TRIANGLE.vertices.map((vertex) => [...vertex, height])),
  sides: [[0, 1, 4, 3], [1, 2, 5, 4], [2, 0, 3, 5], [0, 2, 1], [3, 4, 5]],
  children: [[[0], [0, 3]], [[0, 3], [3]]].flatMap((levels) => TRIANGLE.children.map((child) =>
    levels.flatMap((steps) => child.map((parents) => steps.flatMap((step) => parents.map((parent) => parent + step)))))),
  rule: prismRule,
  clamp: ([s, t, r]) => [...clampToSimplex([s, t]), ...clampToCube([r])],
  ...sweptBasis(TRIANGLE),
};

/** The place s / (1 - r), t / (1 - r) of a point of the pyramid on its level. At the apex it is the middle. */
export function collapsedShares([s, t, r]: readonly Expression[]): Expression[] {
  const width = subtract(1, r);
  return [s, t].map((along) => (typeof width === "number" && width < 1e-14 ? 0.5 : divide(along, width)));
}

/**
 * Its functions are linear but for the term s t / (1 - r), which makes them bilinear on the base and leaves them linear on
 * the triangles (Bedrosian, "Shape functions and integration formulas for three-dimensional finite element analysis").
 * Its children are six pyramids, one of them upside down, and four tetrahedra.
 */
// prettier-ignore
export const PYRAMID: Shape = {
  name: "pyramid",
  vertexCount: 5,
  dimension: 3,
  vertices: CUBE.slice(0, 5),
  sides: [[0, 1, 4], [1, 2, 4], [2, 3, 4], [3, 0, 4], [0, 3, 2, 1]],
  children: childrenFrom(
    "0 01 0123 03 04", "01 1 12 0123 14", "0123 12 2 23 24", "03 0123 23 3 34", "04 14 24 34 4", "04 34 24 14 0123",
    "01 04 14 0123", "12 14 24 0123", "23 24 34 0123", "03 34 04 0123"),
  rule: pyramidRule,
  clamp(point) {
    const [s, t, r] = clampToCube(point);
    return [Math.min(s, 1 - r), Math.min(t, 1 - r), r];
  },
  values([s, t, r]) {
    const twist = multiply(collapsedShares([s, t, r])[0], t);
    return [subtract(add(1, twist), add(s, t, r)), subtract(s, twist), twist, subtract(t, twist), r];
  },
  gradients(point) {
    const [a, b] = collapsedShares(point);
    const twist = [b, a, multiply(a, b)];
    const less = (slope: number[]): Expression[] => slope.map((own, axis) => subtract(own, twist[axis]));
    return [twist.map((own) => subtract(own, 1)), less([1, 0, 0]), twist, less([0, 1, 0]), [0, 0, 1]];
  },
};

const SOLIDS: Shape[] = Object.assign([], { 4: TETRAHEDRON, 5: PYRAMID, 6: PRISM, 8: HEXAHEDRON });

/** The order of the vertices of a solid's mirror image. That of a tetrahedron keeps the way in which it is refined. */
export function mirroredOrder(vertexCount: number): number[] {
  if (vertexCount === 4) return [2, 1, 0, 3];
  return vertexCount === 6 ? [0, 2, 1, 3, 5, 4] : [0, 3, 2, 1, 4, 7, 6, 5].slice(0, vertexCount);
}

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
  if (dimension === 3) return SOLIDS[vertexCount];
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

/** Except in a pyramid, each child is an affine image of the reference cell: its origin, and the image of each axis. */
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
export const edgesOf = remembered(({ dimension, sides, name }: Shape): readonly (readonly number[])[] => {
  if (dimension < 3) return dimension === 1 ? [[0, 1]] : sides;
  // This order is that of the nodes of VTK's quadratic cell.
  if (name === "tetrahedron") return [...TRIANGLE.sides, [0, 3], [1, 3], [2, 3]];
  return sides
    .flatMap((side) => side.map((from, k) => [from, side[(k + 1) % side.length]]))
    .filter(([from, to]) => from < to);
});
