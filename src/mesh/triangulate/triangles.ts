// A constrained Delaunay triangulation that points can be added to.
//
// Triangle t has the half-edges 3t to 3t + 2, anticlockwise. A segment is an edge that lies on the drawing.
import { incircle, orient2d } from "robust-predicates";

export interface Segment {
  readonly piece: number;
  /** Its vertices in the direction of the piece, and their shares of the piece's length. */
  readonly ends: readonly [number, number];
  readonly shares: readonly [number, number];
}

export const next = (edge: number): number => (edge % 3 === 2 ? edge - 2 : edge + 1);
export const previous = (edge: number): number => (edge % 3 === 0 ? edge + 2 : edge - 1);
export const triangleOf = (edge: number): number => (edge / 3) | 0;

export class Triangles {
  readonly points: number[] = [];
  /** For each half-edge: its first vertex; its twin, or -1 at the boundary; and its place in `segments`, or -1. */
  readonly starts: number[] = [];
  readonly twins: number[] = [];
  readonly segmentOf: number[] = [];
  readonly segments: Segment[] = [];
  /** For each triangle, the part of the drawing that it is in. */
  readonly faces: number[] = [];
  /** The triangles that the last `findCavity` found, and the half-edges around them. */
  readonly cavity: number[] = [];
  readonly rim: number[] = [];
  readonly #marks: number[] = [];
  #stamp = 0;
  /** For each vertex of the rim, the new triangle that starts there. */
  readonly #fan = new Map<number, number>();

  /** Whether a point lies strictly to the left of a half-edge. */
  sees(edge: number, x: number, y: number): boolean {
    const { points } = this;
    const a = 2 * this.starts[edge];
    const b = 2 * this.starts[next(edge)];
    // The library's y axis points down.
    return orient2d(points[a], points[a + 1], points[b], points[b + 1], x, y) < 0;
  }

  /** Whether a point sees a half-edge at an obtuse angle, by more than rounding. */
  encroaches(edge: number, x: number, y: number): boolean {
    const { points } = this;
    const a = 2 * this.starts[edge];
    const b = 2 * this.starts[next(edge)];
    const product = (points[a] - x) * (points[b] - x) + (points[a + 1] - y) * (points[b + 1] - y);
    return product < -1e-9 * ((points[a] - points[b]) ** 2 + (points[a + 1] - points[b + 1]) ** 2);
  }

  #isInCircle(triangle: number, x: number, y: number): boolean {
    const { points, starts } = this;
    const a = 2 * starts[3 * triangle];
    const b = 2 * starts[3 * triangle + 1];
    const c = 2 * starts[3 * triangle + 2];
    return incircle(points[a], points[a + 1], points[b], points[b + 1], points[c], points[c + 1], x, y) > 0;
  }

  /**
   * Finds the triangles that a new point displaces (Bowyer, Watson), without crossing a segment. It starts from a
   * triangle, or from both sides of the segment `split`, which is then not part of the rim.
   */
  findCavity(triangle: number, x: number, y: number, split = -1): void {
    const { cavity, rim, twins } = this;
    const marks = this.#marks;
    const stamp = ++this.#stamp;
    while (marks.length < this.faces.length) marks.push(0);
    cavity.length = rim.length = 0;
    cavity.push(triangle);
    if (split >= 0 && twins[split] >= 0) cavity.push(triangleOf(twins[split]));
    for (const seed of cavity) marks[seed] = stamp;
    for (const inside of cavity) {
      for (let edge = 3 * inside; edge < 3 * inside + 3; edge++) {
        if (split >= 0 && (edge === split || twins[edge] === split)) continue;
        const neighbour = triangleOf(twins[edge]);
        if (this.segmentOf[edge] >= 0) rim.push(edge);
        else if (marks[neighbour] === stamp) continue;
        else if (!this.#isInCircle(neighbour, x, y)) rim.push(edge);
        else marks[(cavity[cavity.length] = neighbour)] = stamp;
      }
    }
  }

  /**
   * Joins a new point to the rim, and leaves the new triangles in `cavity`. If it splits a segment, `halves` are the
   * places in `segments` of the two new ones.
   */
  fillCavity(x: number, y: number, halves: readonly number[] = []): void {
    const { cavity, rim, starts, twins, segmentOf, faces } = this;
    const vertex = this.points.push(x, y) / 2 - 1;
    const old = rim.map((edge) => [
      starts[edge],
      starts[next(edge)],
      twins[edge],
      segmentOf[edge],
      faces[triangleOf(edge)],
    ]);
    const fan = this.#fan;
    fan.clear();
    old.forEach(([from, to, twin, segment, face], index) => {
      const triangle = (cavity[index] ??= faces.length);
      const edge = 3 * triangle;
      faces[triangle] = face;
      starts[edge] = from;
      starts[edge + 1] = to;
      starts[edge + 2] = vertex;
      twins[edge] = twin;
      twins[edge + 1] = twins[edge + 2] = -1;
      if (twin >= 0) twins[twin] = edge;
      segmentOf[edge] = segment;
      segmentOf[edge + 1] = halves.find((half) => this.segments[half].ends.includes(to)) ?? -1;
      segmentOf[edge + 2] = halves.find((half) => this.segments[half].ends.includes(from)) ?? -1;
      fan.set(from, triangle);
    });
    for (const triangle of cavity) {
      const following = fan.get(starts[3 * triangle + 1]);
      if (following !== undefined) twins[(twins[3 * following + 2] = 3 * triangle + 1)] = 3 * following + 2;
    }
  }
}
