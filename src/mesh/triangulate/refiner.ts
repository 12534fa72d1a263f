// Delaunay refinement (Ruppert, "A Delaunay refinement algorithm for quality 2-dimensional mesh generation"). New points
// are placed from a front of finished triangles, where they make triangles of the wanted size (Rebay, "Efficient
// unstructured mesh generation by means of Delaunay triangulation and Bowyer-Watson algorithm"), which leaves most of
// them nearly equilateral.
import { requireCellCount } from "../geometry.js";
import type { Arrangement } from "./arrangement.js";
import type { Sizing } from "./boundary.js";
import { placeOn, shareAtDistance } from "./curves.js";
import { tooClose } from "./initial.js";
import { next, previous, type Segment, triangleOf, type Triangles } from "./triangles.js";
import { type Tips, Wedges } from "./wedges.js";

const LEAST_ANGLE = (25.001 * Math.PI) / 180;

/** A point that mends an angle sees the shortest edge at this angle or more (Ungor, "Off-centers"). */
const MENDED_ANGLE = (32 * Math.PI) / 180;

/** The largest circumradius, over the size. That of an equilateral triangle is 0.577. */
const MOST_RADIUS = 0.74;

enum State {
  /** Its size has not been looked up yet. */
  New,
  Good,
  Bad,
}

export class Refiner {
  readonly #states: State[] = [];
  /** The size at each vertex. */
  readonly #sizes: number[] = [];
  readonly #wedges: Wedges;
  #fresh: number[];
  /** A split that the triangles around it could not take, because the arc bulges past them. */
  blocked: { segment: Segment; share: number } | undefined;

  constructor(
    private readonly mesh: Triangles,
    private readonly arrangement: Arrangement,
    private readonly sizing: Sizing,
    tips: Tips,
  ) {
    this.#wedges = new Wedges(mesh, arrangement, tips);
    this.#fresh = [...mesh.faces.keys()];
    for (const triangle of this.#fresh) this.#states[triangle] = State.New;
  }

  /** Refines until every triangle is good, or a split is blocked. It goes in rounds, so that sizes come in blocks. */
  run(): void {
    for (let bad: number[] = []; !this.blocked;) {
      bad = [...new Set([...bad, ...this.#judgeFresh()])].filter((triangle) => this.#states[triangle] === State.Bad);
      if (bad.length === 0) return;
      requireCellCount(2 * this.mesh.faces.length, "With this size and these corners the mesh");
      const encroached = bad.filter((triangle) => this.#encroachedEdge(triangle) >= 0);
      const front =
        encroached.length > 0 ? encroached : bad.filter((triangle) => this.#isOnFront(this.#shortestEdge(triangle)));
      for (const triangle of front.length > 0 ? front : bad) {
        if (this.#states[triangle] === State.Bad && !this.blocked) this.#mend(triangle);
      }
    }
  }

  #squaredLength(edge: number): number {
    const { points, starts } = this.mesh;
    const a = 2 * starts[edge];
    const b = 2 * starts[next(edge)];
    return (points[a] - points[b]) ** 2 + (points[a + 1] - points[b + 1]) ** 2;
  }

  #shortestEdge(triangle: number): number {
    const edge = 3 * triangle;
    const shorter = this.#squaredLength(edge + 1) < this.#squaredLength(edge) ? edge + 1 : edge;
    return this.#squaredLength(edge + 2) < this.#squaredLength(shorter) ? edge + 2 : shorter;
  }

  /** The cotangent of the angle opposite a half-edge. */
  #cotangent(edge: number): number {
    const { points, starts } = this.mesh;
    const apex = 2 * starts[previous(edge)];
    const ax = points[2 * starts[edge]] - points[apex];
    const ay = points[2 * starts[edge] + 1] - points[apex + 1];
    const bx = points[2 * starts[next(edge)]] - points[apex];
    const by = points[2 * starts[next(edge)] + 1] - points[apex + 1];
    return (ax * bx + ay * by) / Math.abs(ax * by - ay * bx);
  }

  #isOnFront(edge: number): boolean {
    return this.mesh.segmentOf[edge] >= 0 || this.#states[triangleOf(this.mesh.twins[edge])] === State.Good;
  }

  #encroachedEdge(triangle: number): number {
    const { segmentOf, starts, points } = this.mesh;
    for (let edge = 3 * triangle; edge < 3 * triangle + 3; edge++) {
      const apex = 2 * starts[previous(edge)];
      if (segmentOf[edge] >= 0 && this.mesh.encroaches(edge, points[apex], points[apex + 1])) return edge;
    }
    return -1;
  }

  /** Whether the angle opposite a half-edge is in a corner of the drawing, which no refinement can widen. */
  #facesCorner(edge: number): boolean {
    const { segmentOf, starts } = this.mesh;
    return (
      (segmentOf[next(edge)] >= 0 && segmentOf[previous(edge)] >= 0) ||
      this.#wedges.spans(starts[edge], starts[next(edge)])
    );
  }

  /** Looks up the sizes for the new vertices and triangles, and returns those triangles. */
  #judgeFresh(): number[] {
    const { points, starts } = this.mesh;
    const fresh = this.#fresh;
    const sizes = this.#sizes;
    const known = 2 * sizes.length;
    const places = new Float64Array(2 * fresh.length + points.length - known);
    fresh.forEach((triangle, index) => {
      for (let edge = 3 * triangle; edge < 3 * triangle + 3; edge++) {
        places[2 * index] += points[2 * starts[edge]] / 3;
        places[2 * index + 1] += points[2 * starts[edge] + 1] / 3;
      }
    });
    places.set(points.slice(known), 2 * fresh.length);
    const found = this.sizing(places);
    for (const size of found.subarray(fresh.length)) sizes.push(size);
    fresh.forEach((triangle, index) => {
      const first = 3 * triangle;
      const size = Math.min(
        found[index],
        (sizes[starts[first]] + sizes[starts[first + 1]] + sizes[starts[first + 2]]) / 3,
      );
      const shortest = this.#shortestEdge(triangle);
      const cotangent = this.#cotangent(shortest);
      const isLarge = (this.#squaredLength(shortest) * (1 + cotangent ** 2)) / 4 > (MOST_RADIUS * size) ** 2;
      const isThin = cotangent * Math.tan(LEAST_ANGLE) > 1 && !this.#facesCorner(shortest);
      this.#states[triangle] = isLarge || isThin || this.#encroachedEdge(triangle) >= 0 ? State.Bad : State.Good;
    });
    this.#fresh = [];
    return fresh;
  }

  #mend(triangle: number): void {
    const { mesh } = this;
    const encroached = this.#encroachedEdge(triangle);
    if (encroached >= 0) return this.#split(encroached);
    // The new point lies over the middle of the shortest edge, no further off than the circumcentre. Heights are in
    // units of half that edge.
    const edge = this.#shortestEdge(triangle);
    const from = mesh.starts[edge];
    const to = mesh.starts[next(edge)];
    const size = (this.#sizes[from] + this.#sizes[to]) / Math.sqrt(this.#squaredLength(edge));
    const height = Math.min(
      this.#cotangent(edge),
      1 / Math.tan(MENDED_ANGLE / 2),
      Math.sqrt(Math.max(1.2, size * size - 1)),
    );
    const ax = mesh.points[2 * from];
    const ay = mesh.points[2 * from + 1];
    const bx = mesh.points[2 * to];
    const by = mesh.points[2 * to + 1];
    const x = (ax + bx - height * (by - ay)) / 2;
    const y = (ay + by + height * (bx - ax)) / 2;
    mesh.findCavity(triangle, x, y);
    const obstacle = mesh.rim.find(
      (side) => mesh.segmentOf[side] >= 0 && (mesh.encroaches(side, x, y) || !mesh.sees(side, x, y)),
    );
    if (obstacle !== undefined) return this.#split(obstacle);
    if (!this.#fits(x, y, 2)) throw tooClose([x, y]);
    this.#insert(x, y);
  }

  /** Whether the point sees all of the cavity's rim, and that has `extra` more edges than there are triangles. */
  #fits(x: number, y: number, extra: number): boolean {
    const { mesh } = this;
    return mesh.rim.length === mesh.cavity.length + extra && mesh.rim.every((edge) => mesh.sees(edge, x, y));
  }

  #insert(x: number, y: number, halves?: number[]): void {
    const { mesh } = this;
    mesh.fillCavity(x, y, halves);
    for (const triangle of mesh.cavity) {
      if (this.#states[triangle] !== State.New) this.#fresh.push(triangle);
      this.#states[triangle] = State.New;
    }
  }

  /** Splits a segment, on its curve. Next to a corner the distance is a power of two, so that all its sides agree. */
  #split(edge: number, mayYield = true): void {
    const { mesh } = this;
    const index = mesh.segmentOf[edge];
    const segment = mesh.segments[index];
    const { ends, shares } = segment;
    const piece = this.arrangement.pieces[segment.piece];
    const length = Math.sqrt(this.#squaredLength(edge));
    if (length < 1e-11 * this.arrangement.extent) throw tooClose(placeOn(piece, shares[0]));
    const shell = this.arrangement.extent * 2 ** Math.round(Math.log2(length / 2 / this.arrangement.extent));
    const startsAtCorner = shares[0] === 0;
    const endsAtCorner = shares[1] === 1;
    const [corner, limit] = startsAtCorner ? shares : shares.toReversed();
    const share =
      startsAtCorner === endsAtCorner ? (shares[0] + shares[1]) / 2 : shareAtDistance(piece, corner, shell, limit);
    const [x, y] = placeOn(piece, share);
    mesh.findCavity(triangleOf(edge), x, y, edge);
    // The new point may lie beyond the chord of another arc, which then has to move out first.
    const chord = mesh.rim.find((side) => mesh.segmentOf[side] >= 0 && !mesh.sees(side, x, y));
    if (chord !== undefined && mayYield && this.arrangement.pieces[mesh.segments[mesh.segmentOf[chord]].piece].arc)
      return this.#split(chord, false);
    if (!this.#fits(x, y, mesh.twins[edge] < 0 ? 1 : 2)) return void (this.blocked = { segment, share });
    const vertex = mesh.points.length / 2;
    this.#wedges.pieceOf.set(vertex, segment.piece);
    mesh.segments[index] = { ...segment, ends: [ends[0], vertex], shares: [shares[0], share] };
    const added = mesh.segments.push({ ...segment, ends: [vertex, ends[1]], shares: [share, shares[1]] }) - 1;
    this.#insert(x, y, [index, added]);
  }
}
