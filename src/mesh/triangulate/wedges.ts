// The tips of sharp corners. Where the mesh lies on both sides of a sharp corner's edges, mending one thin triangle makes
// another nearer the tip, without end (Shewchuk, "Mesh generation for domains with small angles"). So close to the tip,
// triangles that span the corner are left as they are (Miller, Pav and Walkington, "When and why Ruppert's algorithm
// works").
import type { Arrangement } from "./arrangement.js";
import { distance, type Place } from "./curves.js";
import type { Triangles } from "./triangles.js";

/** The width of a corner of 25 degrees, over the distance from its tip. */
const SHARP = 0.433;

/** How far the tip of each corner reaches. */
export type Tips = readonly number[];

/** A share of the shortest edge at each corner, in a mesh that has not been refined yet. */
export function findTips({ points, segments, segmentOf, twins }: Triangles, { corners }: Arrangement): Tips {
  const found = corners.map(() => ({ shortest: Infinity, isInner: false }));
  segmentOf.forEach((index, edge) => {
    const ends = index < 0 ? [] : segments[index].ends;
    const [from, to] = ends.map((vertex): Place => [points[2 * vertex], points[2 * vertex + 1]]);
    for (const corner of ends.flatMap((vertex) => found[vertex] ?? [])) {
      corner.shortest = Math.min(corner.shortest, distance(from, to));
      corner.isInner ||= twins[edge] >= 0;
    }
  });
  // With the mesh on one side only, refinement ends by itself, and the tip is no more than a safeguard.
  return found.map(({ shortest, isInner }) => shortest / (isInner ? 4 : 256));
}

export class Wedges {
  /** For each vertex on the drawing that is not a corner. */
  readonly pieceOf = new Map<number, number>();

  constructor(
    private readonly mesh: Triangles,
    private readonly arrangement: Arrangement,
    private readonly tips: Tips,
  ) {
    for (const { piece, ends, shares } of mesh.segments) if (shares[0] > 0) this.pieceOf.set(ends[0], piece);
  }

  #place(vertex: number): Place {
    return [this.mesh.points[2 * vertex], this.mesh.points[2 * vertex + 1]];
  }

  /** Whether the edge between two vertices runs across the tip of a sharp corner. */
  spans(from: number, to: number): boolean {
    const one = this.pieceOf.get(from);
    const other = this.pieceOf.get(to);
    if (one === undefined || other === undefined || one === other) return false;
    const { pieces, corners } = this.arrangement;
    return pieces[one].ends.some((corner) => {
      const far = Math.max(distance(corners[corner], this.#place(from)), distance(corners[corner], this.#place(to)));
      return (
        pieces[other].ends.includes(corner) &&
        far <= this.tips[corner] &&
        distance(this.#place(from), this.#place(to)) < SHARP * far
      );
    });
  }
}
