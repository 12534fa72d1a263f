// The points and cells of a mesh, without names.
import { edgeEnds, edgeKey } from "./edges.js";
import { normalOf } from "./mapping.js";
import { edgesOf, type Shape, shapeWith } from "./shapes.js";

/**
 * Each cell has `stride` entries of `vertices`, padded with -1, in the order of its shape. A facet is known by a cell
 * and one of its sides, as cell * stride + side.
 */
export interface Cells {
  readonly dimension: number;
  readonly points: Float64Array;
  readonly stride: number;
  readonly vertices: Int32Array;
  /** Whether a quadrilateral may have a side of no length. */
  readonly hasCollapsedSides?: boolean;
  /** Where the mesh was cut open: each facet on a minus side, and at the same index its partner. Both are outer facets. */
  readonly interfaces?: { readonly minus: Int32Array; readonly plus: Int32Array };
  /** In 3D, by the `edgeKey` of each edge that is a parabola: how far its middle lies off that of its chord. */
  readonly curvedEdges?: ReadonlyMap<number, readonly number[]>;
  /** In 2D, the true course of the facets that are curved. An inner one is listed from both sides. */
  readonly bends?: ReadonlyMap<number, Bend>;
}

/** The point at a share of the way along a facet. */
export type Bend = (share: number) => readonly number[];

/** No mesh beyond this can be solved on in 4 GiB, and building it could take the process down. */
export const MOST_CELLS = 50_000_000;

export function countCells({ vertices, stride }: Cells): number {
  return vertices.length / stride;
}

export function countPoints({ points, dimension }: Cells): number {
  return points.length / dimension;
}

export function countVertices({ vertices, stride }: Cells, cell: number): number {
  let count = stride;
  while (vertices[cell * stride + count - 1] < 0) count--;
  return count;
}

export function shapeOf(cells: Cells, cell: number): Shape {
  return shapeWith(cells.dimension, countVertices(cells, cell));
}

export function pointOf({ points, dimension }: Cells, point: number): number[] {
  if (dimension === 3) return [points[3 * point], points[3 * point + 1], points[3 * point + 2]];
  return dimension === 1 ? [points[point]] : [points[2 * point], points[2 * point + 1]];
}

export function verticesOf(cells: Cells, cell: number): number[] {
  const result = [];
  for (let k = 0, count = countVertices(cells, cell); k < count; k++)
    result.push(cells.vertices[cell * cells.stride + k]);
  return result;
}

export function cornersOf(cells: Cells, cell: number): number[][] {
  return verticesOf(cells, cell).map((vertex) => pointOf(cells, vertex));
}

export function cellOfFacet({ stride }: Cells, facet: number): number {
  return Math.floor(facet / stride);
}

/** The vertex at which a facet ends. It starts at `vertices[facet]`; in 1D the two are the same. Not for solids. */
export function facetEnd({ vertices, stride, dimension }: Cells, facet: number): number {
  if (dimension === 1) return vertices[facet];
  const side = facet % stride;
  return side + 1 < stride && vertices[facet + 1] >= 0 ? vertices[facet + 1] : vertices[facet - side];
}

export function facetVertices(cells: Cells, facet: number): number[] {
  if (cells.dimension === 3) {
    const side = facet % cells.stride;
    return shapeOf(cells, cellOfFacet(cells, facet)).sides[side].map((corner) => cells.vertices[facet - side + corner]);
  }
  return cells.dimension === 1 ? [cells.vertices[facet]] : [cells.vertices[facet], facetEnd(cells, facet)];
}

/** The mean of some points. */
export function centreOfPoints(cells: Cells, indices: readonly number[]): number[] {
  const centre = [0, 0, 0].slice(0, cells.dimension);
  for (let axis = 0; axis < centre.length; axis++) {
    for (const index of indices) centre[axis] += cells.points[index * centre.length + axis];
    centre[axis] /= indices.length;
  }
  return centre;
}

export function facetCentre(cells: Cells, facet: number): number[] {
  return centreOfPoints(cells, facetVertices(cells, facet));
}

export function cellCentre(cells: Cells, cell: number): number[] {
  return centreOfPoints(cells, verticesOf(cells, cell));
}

/** The outward normal, as long as the facet. */
export function facetNormal(cells: Cells, facet: number): number[] {
  if (cells.dimension === 1) return [facet % 2 === 0 ? -1 : 1];
  return normalOf(facetVertices(cells, facet).map((vertex) => pointOf(cells, vertex))) as number[];
}

/** The length or area of a facet; 1 in 1D. */
export function facetMeasure(cells: Cells, facet: number): number {
  if (cells.dimension === 3) {
    // Half the product of the diagonals, without the lists that a boundary of 1e5 facets would be slow to make.
    const [a, b, c, d = a] = facetVertices(cells, facet);
    const { points } = cells;
    let sum = 0;
    for (let i = 0, j = 1; i < 3; i++, j = (i + 1) % 3)
      sum +=
        ((points[3 * c + i] - points[3 * a + i]) * (points[3 * d + j] - points[3 * b + j]) -
          (points[3 * c + j] - points[3 * a + j]) * (points[3 * d + i] - points[3 * b + i])) **
        2;
    return Math.sqrt(sum) / 2;
  }
  return Math.hypot(...facetNormal(cells, facet));
}

/** Six times the volume of the tetrahedron between four points. */
export function tripleProduct({ points }: Cells, origin: number, a: number, b: number, c: number): number {
  let sum = 0;
  for (let i = 0, j = 1, k = 2; i < 3; i++, j = k, k = i - 1) {
    const across =
      (points[3 * b + j] - points[3 * origin + j]) * (points[3 * c + k] - points[3 * origin + k]) -
      (points[3 * b + k] - points[3 * origin + k]) * (points[3 * c + j] - points[3 * origin + j]);
    sum += (points[3 * a + i] - points[3 * origin + i]) * across;
  }
  return sum;
}

/** The sum of the cones from the first vertex. A warped side counts as the mean of its two cuts into triangles, which is exact. */
function volumeOf(cells: Cells, cell: number): number {
  const { vertices, stride } = cells;
  const first = cell * stride;
  const { sides } = shapeOf(cells, cell);
  if (sides.length === 4)
    return tripleProduct(cells, vertices[first], vertices[first + 1], vertices[first + 2], vertices[first + 3]) / 6;
  let sum = 0;
  for (const side of sides)
    for (let k = 0; k < (side.length === 4 ? 4 : 2); k++)
      sum += tripleProduct(
        cells,
        vertices[first],
        vertices[first + side[k]],
        vertices[first + side[(k + 1) % side.length]],
        vertices[first + side[(k + 2) % side.length]],
      );
  return sum / 12;
}

/** The length, area or volume of a cell, negative if its vertices run the wrong way. */
export function cellMeasure(cells: Cells, cell: number): number {
  const { points, vertices, stride } = cells;
  const first = cell * stride;
  if (cells.dimension === 1) return points[vertices[first + 1]] - points[vertices[first]];
  if (cells.dimension === 3) return volumeOf(cells, cell);
  const a = 2 * vertices[first];
  let twice = 0;
  for (let corner = first + 2; corner < first + stride && vertices[corner] >= 0; corner++) {
    const b = 2 * vertices[corner - 1];
    const c = 2 * vertices[corner];
    twice +=
      (points[b] - points[a]) * (points[c + 1] - points[a + 1]) -
      (points[b + 1] - points[a + 1]) * (points[c] - points[a]);
  }
  return twice / 2;
}

/** The parabola between the ends of a facet whose middle lies `bulge` off theirs. */
export function parabola(cells: Cells, facet: number, bulge: readonly number[]): Bend {
  const [from, to] = facetVertices(cells, facet).map((vertex) => pointOf(cells, vertex));
  return (share) =>
    from.map((start, axis) => start + share * (to[axis] - start) + 4 * share * (1 - share) * bulge[axis]);
}

/** Whether any facet or edge is curved. */
export function hasCurves({ bends, curvedEdges }: Cells): boolean {
  return Boolean(bends?.size || curvedEdges?.size);
}

/** The cells that have a curved facet or edge. */
export function curvedCells(cells: Cells): number[] {
  const { bends, curvedEdges, vertices } = cells;
  if (!curvedEdges?.size) return [...new Set(Array.from(bends?.keys() ?? [], (facet) => cellOfFacet(cells, facet)))];
  const isEnd = new Uint8Array(countPoints(cells));
  for (const key of curvedEdges.keys()) isEnd[edgeEnds(key)[0]] = 1;
  const touching = indicesWhere(vertices.length, (entry) => isEnd[vertices[entry]] > 0);
  return [...new Set(touching.map((entry) => cellOfFacet(cells, entry)))].filter((cell) => bulgesOf(cells, cell));
}

/** For each edge of a cell, how far the middle of its curve lies off that of its chord; undefined if all are straight. */
export function bulgesOf(cells: Cells, cell: number): (readonly number[])[] | undefined {
  const { curvedEdges } = cells;
  if (cells.dimension === 3) {
    if (!curvedEdges?.size) return undefined;
    const own = verticesOf(cells, cell);
    const bulges = edgesOf(shapeOf(cells, cell)).map(([from, to]) => curvedEdges.get(edgeKey(own[from], own[to])));
    return bulges.some(Boolean) ? bulges.map((bulge) => bulge ?? [0, 0, 0]) : undefined;
  }
  const facets = verticesOf(cells, cell).map((_, side) => cell * cells.stride + side);
  if (!facets.some((facet) => cells.bends?.has(facet))) return undefined;
  return facets.map((facet) => {
    const middle = facetCentre(cells, facet);
    return (cells.bends?.get(facet)?.(0.5) ?? middle).map((value, axis) => value - middle[axis]);
  });
}

/** The least and the greatest coordinate along each axis. */
export function boundsOf({ points, dimension }: Pick<Cells, "points" | "dimension">): [low: number, high: number][] {
  return Array.from({ length: dimension }, (_, axis) => {
    let low = Infinity;
    let high = -Infinity;
    for (let index = axis; index < points.length; index += dimension) {
      if (points[index] < low) low = points[index];
      if (points[index] > high) high = points[index];
    }
    return [low, high];
  });
}

/** A distance below which two points of the mesh differ by rounding only. */
export function roundingDistance(cells: Cells): number {
  return Math.max(...boundsOf(cells).map(([low, high]) => 1e-10 * (high - low) + 2e-15 * Math.max(-low, high)));
}

/** The numbers in [0, count) that pass a test. */
export function indicesWhere(count: number, test: (index: number) => boolean): Int32Array {
  let found = new Int32Array(Math.min(count, 1024));
  let length = 0;
  for (let index = 0; index < count; index++) {
    if (!test(index)) continue;
    if (length === found.length) {
      const full = found;
      (found = new Int32Array(Math.min(count, 4 * length))).set(full);
    }
    found[length++] = index;
  }
  return found.slice(0, length);
}

/** The numbers from 0 up to `count`. */
export function allBelow(count: number): Int32Array {
  const numbers = new Int32Array(count);
  for (let index = 0; index < count; index++) numbers[index] = index;
  return numbers;
}

/** Groups entries, such as cells or facets, by a key. */
export function groupedBy<Key>(entries: Iterable<number>, keyOf: (entry: number) => Key): Map<Key, Int32Array> {
  const groups = new Map<Key, number[]>();
  for (const entry of entries) {
    const key = keyOf(entry);
    (groups.get(key) ?? groups.set(key, []).get(key))?.push(entry);
  }
  return new Map(Array.from(groups, ([key, group]) => [key, Int32Array.from(group)]));
}
