// Closed outlines on a mesh: where a field exceeds a level, and around a set of cells.
import { cellOfFacet, countCells, countPoints, countVertices, facetEnd } from "../mesh/cells.js";
import type { Geometry } from "../mesh/geometry.js";
import type { Frame } from "./axes.js";
import { type Line, simplify } from "./scene.js";

/** Joins directed links between keys into runs, which are loops wherever the links close. */
export class Links {
  readonly #next = new Map<number, number>();
  /** Where a key has several links, all but one. */
  readonly #others = new Map<number, number[]>();

  add(from: number, to: number): void {
    if (this.#next.has(from)) this.#others.set(from, [...(this.#others.get(from) ?? []), to]);
    else this.#next.set(from, to);
  }

  /** Uses the links up. `place` appends the pixel of a key. */
  lines(place: (key: number, line: Line) => void): Line[] {
    const lines: Line[] = [];
    // Open runs come first, each from its head.
    const reached = new Set(this.#next.values());
    const heads = [...this.#next.keys()].filter((key) => !reached.has(key));
    for (const starts of [heads, this.#next.keys()])
      for (const start of starts) {
        const line: Line = [];
        for (let key: number | undefined = start; key !== undefined; key = this.#take(key)) place(key, line);
        lines.push(line);
      }
    return lines;
  }

  #take(key: number): number | undefined {
    const next = this.#next.get(key);
    const other = this.#others.get(key)?.pop();
    this.#next.delete(key);
    if (other !== undefined) this.#next.set(key, other);
    return next;
  }
}

/** Finer than a print can show. */
const FINEST = 0.1;
const MOST_COORDINATES = 100_000;

/** Simplifies groups of lines as finely as a small file allows. */
export function thinned(groups: Line[][]): Line[][] {
  let result = groups;
  for (let tolerance = FINEST; ; tolerance *= 2) {
    result = result.map((lines) =>
      lines
        .map((line) => simplify(line, tolerance))
        .filter((line) => line.length > 4 || line[0] !== line[2] || line[1] !== line[3]),
    );
    if (result.flat().reduce((sum, line) => sum + line.length, 0) <= MOST_COORDINATES) return result;
    // What is no larger than the tolerance goes, open or closed.
    result = result.map((lines) =>
      lines.filter((line) => line.some((value, index) => Math.abs(value - line[index % 2]) > 2 * tolerance)),
    );
  }
}

/** The lines along some facets. */
export function facetLines(geometry: Geometry, facets: Iterable<number>, { x, y }: Frame): Line[] {
  const links = new Links();
  for (const facet of facets) links.add(geometry.vertices[facet], facetEnd(geometry, facet));
  return links.lines((point, line) => line.push(x(geometry.points[2 * point]), y(geometry.points[2 * point + 1])));
}

/** The facets around a set of cells. */
export function borderOf(geometry: Geometry, cells: Int32Array): number[] {
  const isInside = new Uint8Array(countCells(geometry));
  for (const cell of cells) isInside[cell] = 1;
  const { opposite } = geometry.topology;
  const border = [];
  for (const cell of cells) {
    for (let facet = cell * geometry.stride, end = facet + countVertices(geometry, cell); facet < end; facet++) {
      if (opposite[facet] < 0 || !isInside[cellOfFacet(geometry, opposite[facet])]) border.push(facet);
    }
  }
  return border;
}

/** The lines on which `values`, linear on a fan of triangles in each cell, equal `level`. */
export function isolines(geometry: Geometry, values: Float64Array, level: number, frame: Frame): Line[] {
  return outlineAbove(geometry, values, level, frame, []);
}

/** The outline of where such values are at least `level`, as far as it runs inside or along `facets`. */
export function outlineAbove(
  geometry: Geometry,
  values: Float64Array,
  level: number,
  { x, y }: Frame,
  facets: Iterable<number> = geometry.outerFacets,
): Line[] {
  const { points, vertices, stride } = geometry;
  const count = countPoints(geometry);
  // The key of a point is that of an edge from it to itself.
  const edge = (a: number, b: number): number => Math.min(a, b) * count + Math.max(a, b);
  const links = new Links();
  for (let first = 0; first < vertices.length; first += stride) {
    for (let corner = first + 2; corner < first + stride && vertices[corner] >= 0; corner++) {
      const a = vertices[first];
      const b = vertices[corner - 1];
      const c = vertices[corner];
      const isA = values[a] >= level;
      const isB = values[b] >= level;
      const isC = values[c] >= level;
      if (isA === isB && isB === isC) continue;
      const leaving = isA && !isB ? edge(a, b) : isB && !isC ? edge(b, c) : edge(c, a);
      links.add(leaving, !isA && isB ? edge(a, b) : !isB && isC ? edge(b, c) : edge(c, a));
    }
  }
  for (const facet of facets) {
    const a = vertices[facet];
    const b = facetEnd(geometry, facet);
    const isA = values[a] >= level;
    const isB = values[b] >= level;
    if (isA || isB) links.add(edge(a, isA ? a : b), edge(isB ? b : a, b));
  }
  return links.lines((key, line) => {
    const b = key % count;
    const a = (key - b) / count;
    const share = a === b ? 0 : (level - values[a]) / (values[b] - values[a]);
    line.push(
      x(points[2 * a] + share * (points[2 * b] - points[2 * a])),
      y(points[2 * a + 1] + share * (points[2 * b + 1] - points[2 * a + 1])),
    );
  });
}
