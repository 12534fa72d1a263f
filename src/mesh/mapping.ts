// The map from a reference cell to a cell. With numbers it maps one cell; with gathered rows, a block of them.
import { add, divide, dot, type Expression, multiply, negate, subtract } from "../expression/graph.js";
import { combination, type Jet, product } from "../expression/jet.js";
import { edgesOf, type Shape } from "./shapes.js";

type Vector = readonly Expression[];

/** The map at one reference point. */
export interface Frame {
  readonly position: Expression[];
  readonly determinant: Expression;
  /** det(J) J^-1. Row k is the normal, times the size, of the image of a unit facet across reference axis k. */
  readonly adjugate: Expression[][];
}

export function column(matrix: readonly Vector[], index: number): Expression[] {
  return matrix.map((row) => row[index]);
}

export function difference(a: Vector, b: Vector): Expression[] {
  return a.map((value, axis) => subtract(value, b[axis]));
}

export function cross(a: Vector, b: Vector): Expression[] {
  return [1, 2, 0].map((next) => subtract(multiply(a[next], b[(next + 1) % 3]), multiply(a[(next + 1) % 3], b[next])));
}

/** The normal of a face, as large as it is: to the right of a segment, or to where a polygon is seen anticlockwise. */
export function normalOf([first, second, third, fourth = first]: readonly Vector[]): Expression[] {
  if (third)
    return cross(difference(third, first), difference(fourth, second)).map((component) => multiply(0.5, component));
  return second ? [subtract(second[1], first[1]), subtract(first[0], second[0])] : [1];
}

/** The frame of points that are offsets from `origin`. */
export function shiftedFrame(origin: Vector, offset: Vector): Frame {
  const adjugate = origin.map((_, row) => origin.map((_entry, axis) => Number(row === axis)));
  return { position: origin.map((start, axis) => add(start, offset[axis])), determinant: 1, adjugate };
}

/**
 * For each edge, the quadratic that is 1 at its middle and 0 on the other edges. It is 4 times the function of the edge's
 * start, times the linear function that is 1 at its end and 0 on the side that the edge leaves.
 */
export function bubblesAt(shape: Shape, point: Vector): Jet[] {
  const gradients = shape.gradients(point);
  const jets = shape.values(point).map((value, vertex) => ({ value, slope: gradients[vertex] }));
  return edgesOf(shape).map(([from, to]) => {
    const behind = shape.sides.find((side) => side.includes(from) && !side.includes(to)) ?? [];
    const factors = jets.map((_, vertex) => (behind.includes(vertex) ? 0 : 4));
    return product(jets[from], combination(factors, jets));
  });
}

/** The frame at any reference point of the cell with the given corners. With `bulges`, its edges are parabolas. */
export function mapCell(
  shape: Shape,
  corners: readonly Vector[],
  bulges?: readonly Vector[],
): (point: Vector) => Frame {
  // Working from the first corner keeps the digits of a small cell that is far from the origin.
  const [origin] = corners;
  if (shape.name === "polygon") return (point) => shiftedFrame(origin, point);
  const offsets = origin.map((start, axis) => [
    ...corners.slice(1).map((corner) => subtract(corner[axis], start)),
    ...column(bulges ?? [], axis),
  ]);
  return (point) => {
    const bubbles = bulges ? bubblesAt(shape, point) : [];
    const values = [...shape.values(point).slice(1), ...bubbles.map(({ value }) => value)];
    const gradients = [...shape.gradients(point).slice(1), ...bubbles.map(({ slope }) => slope)];
    const position = offsets.map((offset, axis) => dot([1, ...values], [origin[axis], ...offset]));
    const jacobian = offsets.map((offset) => origin.map((_, along) => dot(column(gradients, along), offset)));
    if (shape.dimension === 1) return { position, determinant: jacobian[0][0], adjugate: [[1]] };
    if (shape.dimension === 3) {
      const edges = origin.map((_, along) => column(jacobian, along));
      const normals = edges.map((_, along) => cross(edges[(along + 1) % 3], edges[(along + 2) % 3]));
      return { position, determinant: dot(edges[0], normals[0]), adjugate: normals };
    }
    const [[a, b], [c, d]] = jacobian;
    const adjugate = [
      [d, negate(b)],
      [negate(c), a],
    ];
    return { position, determinant: add(multiply(a, d), negate(multiply(b, c))), adjugate };
  };
}

/** The image of a reference normal, scaled as the facet is (Nanson's formula). */
export function mapNormal({ adjugate }: Frame, normal: Vector): Expression[] {
  return normal.map((_, axis) => dot(column(adjugate, axis), normal));
}

/** The gradient in the cell, from the gradient by the reference coordinates. */
export function mapGradient(frame: Frame, gradient: Vector): Expression[] {
  return mapNormal(frame, gradient).map((component) => divide(component, frame.determinant));
}

export function axisVector(dimension: number, axis: number): number[] {
  return Array.from({ length: dimension }, (_, along) => Number(along === axis));
}
