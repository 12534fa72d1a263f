// The change of u along a direction, as seen from upstream of a node: by the edges of the cell that the opposite direction
// points into. It is a sum of u_node - u_neighbour with weights that are not negative, so it has one sign at an extremum.
import { remembered } from "../../expression/remembered.js";
import { type Cells, countCells, countPoints, shapeOf } from "../../mesh/cells.js";
import { edgesOf, type Shape } from "../../mesh/shapes.js";

/** As many neighbours as there are axes. */
export interface Stencil {
  readonly neighbours: number[];
  readonly weights: number[];
  /** Whether the direction leaves the mesh, so that only its projection on the boundary is seen. */
  readonly isClipped: boolean;
}

/** For each vertex, the sets of as many edges as there are axes, by their far ends. Only a pyramid's apex has several. */
function conesOf(shape: Shape): { vertex: number; ends: number[] }[] {
  return shape.vertices.flatMap((_, vertex) => {
    const ends = edgesOf(shape).flatMap((edge) => (edge.includes(vertex) ? edge.filter((end) => end !== vertex) : []));
    const sets = ends.length > shape.dimension ? ends.map((_end, left) => ends.toSpliced(left, 1)) : [ends];
    return sets.map((own) => ({ vertex, ends: own }));
  });
}

type Triple = readonly number[];

const inner = (a: Triple, b: Triple): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

const volumeOf = (a: Triple, b: Triple, c: Triple): number =>
  a[0] * (b[1] * c[2] - b[2] * c[1]) - a[1] * (b[0] * c[2] - b[2] * c[0]) + a[2] * (b[0] * c[1] - b[1] * c[0]);

/** The factors that combine three edges into a way, by Cramer's rule; undefined if one is negative. */
function sharesOf(a: Triple, b: Triple, c: Triple, way: Triple): number[] | undefined {
  const volume = volumeOf(a, b, c);
  const first = volumeOf(way, b, c) / volume;
  const second = volumeOf(a, way, c) / volume;
  const third = volumeOf(a, b, way) / volume;
  const isInside = volume !== 0 && Math.min(first, second, third) > -1e-12;
  return isInside ? [Math.max(0, first), Math.max(0, second), Math.max(0, third)] : undefined;
}

/** The projection of a way on one edge or between two, with its squared length, if that exceeds `least`. */
function projectionOf(
  edges: Triple[],
  count: number,
  way: Triple,
  least: number,
): { weights: number[]; square: number } | undefined {
  let best: ReturnType<typeof projectionOf>;
  for (let i = 0; i < count; i++) {
    const along = inner(edges[i], way);
    const own = inner(edges[i], edges[i]);
    if (along > 0 && along ** 2 / own > (best?.square ?? least))
      best = { weights: [0, 0, 0].with(i, along / own), square: along ** 2 / own };
    for (let j = 0; j < i && count === 3; j++) {
      const across = inner(edges[j], way);
      const other = inner(edges[j], edges[j]);
      const shared = inner(edges[i], edges[j]);
      const first = (along * other - across * shared) / (own * other - shared ** 2);
      const second = (across - first * shared) / other;
      const square = first * along + second * across;
      if (first > 0 && second > 0 && square > (best?.square ?? least))
        best = { weights: [0, 0, 0].with(i, first).with(j, second), square };
    }
  }
  return best;
}

/**
 * Points with the same entry of `imageOf` are periodic images. The result takes a point, and the way from it downstream,
 * which has three entries in any dimension.
 */
export function stencilsOn(geometry: Cells, imageOf: Int32Array): (point: number, way: Triple) => Stencil {
  const { dimension, stride, vertices, points } = geometry;
  const conesIn = remembered(conesOf);
  // For each image, a point and then its neighbours, for each cone in turn.
  const around = Array.from({ length: countPoints(geometry) }, (): number[] => []);
  for (let cell = 0; cell < countCells(geometry); cell++) {
    for (const { vertex, ends } of conesIn(shapeOf(geometry, cell))) {
      const list = around[imageOf[vertices[cell * stride + vertex]]];
      list.push(vertices[cell * stride + vertex]);
      for (const end of ends) list.push(vertices[cell * stride + end]);
    }
  }
  // The ways from the neighbours of a cone to its point, and the axes that the mesh lacks.
  const edges = [0, 1, 2].map((axis) => [0, 0, 0].with(axis, 1));
  const load = (list: readonly number[], start: number): void => {
    for (let k = 0; k < dimension; k++)
      for (let axis = 0; axis < dimension; axis++)
        edges[k][axis] = points[dimension * list[start] + axis] - points[dimension * list[start + 1 + k] + axis];
  };
  return (point, way) => {
    const list = around[imageOf[point]];
    const stencilAt = (start: number, weights: number[], isClipped: boolean): Stencil => ({
      neighbours: list.slice(start + 1, start + 1 + dimension),
      weights: weights.slice(0, dimension),
      isClipped,
    });
    for (let start = 0; start < list.length; start += dimension + 1) {
      load(list, start);
      const weights = sharesOf(edges[0], edges[1], edges[2], way);
      if (weights) return stencilAt(start, weights, false);
    }
    let best = { start: 0, weights: [0, 0, 0], square: 0 };
    for (let start = 0; start < list.length; start += dimension + 1) {
      load(list, start);
      const found = projectionOf(edges, dimension, way, best.square);
      if (found) best = { ...found, start };
    }
    return stencilAt(best.start, best.weights, true);
  };
}
