// The change of u along a direction, as seen from upstream of a node: by the edges of the cell that the opposite direction
// points into. It is a sum of u_node - u_neighbour with weights that are not negative, so it has one sign at an extremum.
import { dot } from "../../expression/graph.js";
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

/** The determinant of up to three vectors, padded with the axes that they lack. */
function volumeOf([a, b = [0, 1], c = [0, 0, 1]]: readonly (readonly number[])[]): number {
  const a1 = a[1] ?? 0;
  const a2 = a[2] ?? 0;
  const b2 = b[2] ?? 0;
  return a[0] * (b[1] * c[2] - b2 * c[1]) - a1 * (b[0] * c[2] - b2 * c[0]) + a2 * (b[0] * c[1] - b[1] * c[0]);
}

/** The factors that combine some vectors into another, by Cramer's rule. */
function sharesOf(vectors: readonly (readonly number[])[], target: readonly number[]): number[] {
  const volume = volumeOf(vectors);
  return vectors.map((_, k) => volumeOf(vectors.with(k, target)) / volume);
}

/** The nearest that a combination of all but one of the edges, with no negative weight, comes to a direction. */
function nearestOnSides(edges: number[][], direction: readonly number[]): { weights: number[]; gain: number } {
  let best = { weights: edges.map(() => 0), gain: 0 };
  for (let subset = 1; subset < 2 ** edges.length - 1; subset++) {
    const chosen = edges.filter((_, index) => subset & (1 << index));
    const moments = chosen.map((edge) => dot(edge, direction) as number);
    if (moments.every((moment) => moment <= 0)) continue;
    const gram = chosen.map((edge) => chosen.map((other) => dot(edge, other) as number));
    const own = sharesOf(gram, moments);
    const gain = dot(own, moments) as number;
    if (gain > best.gain && own.every((weight) => weight >= 0))
      best = { weights: edges.map((edge) => own[chosen.indexOf(edge)] ?? 0), gain };
  }
  return best;
}

/** Points with the same entry of `imageOf` are periodic images. The result takes a point, and the way from it downstream. */
export function stencilsOn(geometry: Cells, imageOf: Int32Array): (point: number, way: readonly number[]) => Stencil {
  const { dimension, stride, vertices, points } = geometry;
  const cones = new Map<Shape, ReturnType<typeof conesOf>>();
  // For each image, a point and then its neighbours, for each cone in turn.
  const around = Array.from({ length: countPoints(geometry) }, (): number[] => []);
  for (let cell = 0; cell < countCells(geometry); cell++) {
    const shape = shapeOf(geometry, cell);
    if (!cones.has(shape)) cones.set(shape, conesOf(shape));
    for (const { vertex, ends } of cones.get(shape) ?? [])
      for (const corner of [vertex, ...ends])
        around[imageOf[vertices[cell * stride + vertex]]].push(vertices[cell * stride + corner]);
  }
  const edges = Array.from({ length: dimension }, () => new Array<number>(dimension).fill(0));
  return (point, way) => {
    const list = around[imageOf[point]];
    /** Fills `edges` with the ways from the neighbours to the point. */
    const load = (start: number): void => {
      for (let k = 0; k < dimension; k++)
        for (let axis = 0; axis < dimension; axis++)
          edges[k][axis] = points[dimension * list[start] + axis] - points[dimension * list[start + 1 + k] + axis];
    };
    const neighboursAt = (start: number): number[] => list.slice(start + 1, start + 1 + dimension);
    const regular: number[] = [];
    for (let start = 0; start < list.length; start += dimension + 1) {
      load(start);
      if (volumeOf(edges) === 0) continue;
      const weights = sharesOf(edges, way);
      if (weights.every((weight) => weight > -1e-12))
        return {
          neighbours: neighboursAt(start),
          weights: weights.map((weight) => Math.max(0, weight)),
          isClipped: false,
        };
      regular.push(start);
    }
    const candidates = regular.map((start) => {
      load(start);
      return { ...nearestOnSides(edges, way), neighbours: neighboursAt(start) };
    });
    const none = { gain: 0, weights: edges.map(() => 0), neighbours: edges.map(() => point) };
    return { ...candidates.reduce((best, each) => (each.gain > best.gain ? each : best), none), isClipped: true };
  };
}
