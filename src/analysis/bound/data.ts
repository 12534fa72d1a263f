// Shows that the quadrature of a bound misses nothing in the data, or says where it may.
import { formatPoint } from "../../errors/wording.js";
import type { Scalar } from "../../expression/coefficient.js";
import { formula } from "../../expression/formula.js";
import { allBelow, pointOf } from "../../mesh/cells.js";
import type { Geometry } from "../../mesh/geometry.js";
import type { Material } from "../../model/materials.js";
import type { Model } from "../../model/model.js";
import { byMaterial } from "../../model/regions.js";
import { type Datum, type Fault, middleOf, type Piece, Resolution } from "./resolution.js";

export interface Examined {
  /** The data are resolved once each triangle is cut into 4^level parts. */
  readonly level: number;
  readonly caveats: string[];
}

/** How close to a side, as a share of the domain, a jump is taken to lie on it. Mesh generators round to about a tenth of it. */
const ROUNDING = 2e-11;

/** The rules of a facet have enough points for data that are resolved after it is halved so often. */
const FACET_DEPTH = 4;

const FIRST_SAMPLES = 100;

const scalar = (name: string, given: Scalar | undefined): Datum[] =>
  given ? [{ name, at: (point) => [given.at(point)] }] : [];

function dataOf({ diffusion, reaction, source }: Material): Datum[] {
  const tensor: Datum = {
    name: "The diffusion",
    at: (point) => [diffusion.at(point)].flat(2),
    // The pivots of its symmetric part.
    divisors: ([xx, xy, yx, yy]) =>
      diffusion.isMatrix ? [xx, formula`${yy} - (${xy} + ${yx})/${xx}*(${xy} + ${yx})/4`] : [xx],
  };
  return [tensor, ...scalar("The reaction", reaction), ...scalar("The source", source)];
}

const toward = (from: readonly number[], to: readonly number[], share: number): number[] =>
  from.map((start, axis) => start + share * (to[axis] - start));

const distance = (a: readonly number[], b: readonly number[]): number => Math.hypot(a[0] - b[0], a[1] - b[1]);

function childrenOf(piece: Piece): Piece[] {
  const middles = piece.map((corner, k) => toward(corner, piece[(k + 1) % piece.length], 0.5));
  if (piece.length === 2) return piece.map((end) => [end, middles[0]]);
  return [middles, ...piece.map((corner, k) => [corner, middles[k], middles[(k + 2) % 3]])];
}

/** A segment or a triangle, without a margin of at least the given width. */
function inset(piece: Piece, margin: number): Piece {
  const [a, b, c] = piece;
  const longest = Math.max(...piece.map((corner, k) => distance(corner, piece[(k + 1) % piece.length])));
  const height =
    piece.length === 2 ? longest : Math.abs((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])) / longest;
  const middle = middleOf(piece);
  return piece.map((corner) => toward(corner, middle, Math.min(0.01, (piece.length * margin) / height)));
}

/** Triangles, or their facets. */
class Pieces {
  constructor(
    private readonly geometry: Geometry,
    readonly cornerCount: 2 | 3,
  ) {}

  #vertex(member: number, corner: number): number {
    const facet = this.cornerCount === 3 ? 3 * member : member;
    return this.geometry.vertices[facet - (facet % 3) + ((facet + corner) % 3)];
  }

  at(member: number): Piece {
    return Array.from({ length: this.cornerCount }, (_, corner) =>
      pointOf(this.geometry, this.#vertex(member, corner)),
    );
  }

  /** Two opposite corners of the box around some. */
  bounds(members: Int32Array): number[][] {
    const { points } = this.geometry;
    const low = [Infinity, Infinity];
    const high = [-Infinity, -Infinity];
    for (const member of members)
      for (let corner = 0; corner < this.cornerCount; corner++)
        for (let axis = 0, vertex = this.#vertex(member, corner); axis < 2; axis++) {
          low[axis] = Math.min(low[axis], points[2 * vertex + axis]);
          high[axis] = Math.max(high[axis], points[2 * vertex + axis]);
        }
    return [low, high];
  }

  /** Two groups that are not empty, on either side of a plane where that is possible. */
  split(members: Int32Array, axis: number, place: number): Int32Array[] {
    const isBelow = (member: number): boolean => this.geometry.points[2 * this.#vertex(member, 0) + axis] < place;
    const groups = [members.filter(isBelow), members.filter((member) => !isBelow(member))];
    const half = members.length >> 1;
    return groups.every(({ length }) => length > 0) ? groups : [members.subarray(0, half), members.subarray(half)];
  }
}

interface Finding {
  /** How often a piece had to be cut. */
  readonly depth: number;
  readonly fault?: Fault;
  readonly place?: readonly number[];
}

/** The first fault among the parts, or else their greatest depth. */
function worstOf<Part>(parts: readonly Part[], examine: (part: Part) => Finding): Finding {
  let depth = 0;
  for (const part of parts) {
    const found = examine(part);
    if (found.fault) return found;
    depth = Math.max(depth, found.depth);
  }
  return { depth };
}

/** Whole groups of pieces are tried first, so smooth data cost little on a large mesh. */
function search(resolution: Resolution, pieces: Pieces, all: Int32Array, margin: number, mostDepth: number): Finding {
  const inPiece = (piece: Piece, depth: number): Finding => {
    const fault = resolution.faultOn(piece);
    if (!fault) return { depth };
    if (depth === mostDepth) return { depth: 0, fault, place: middleOf(piece) };
    return worstOf(childrenOf(piece), (child) => inPiece(child, depth + 1));
  };
  const inGroup = (members: Int32Array): Finding => {
    if (members.length <= 2) return worstOf([...members], (member) => inPiece(inset(pieces.at(member), margin), 0));
    const [low, high] = pieces.bounds(members);
    if (!resolution.faultOn([low, high, [low[0], high[1]], [high[0], low[1]]])) return { depth: 0 };
    const axis = Number(high[1] - low[1] > high[0] - low[0]);
    return worstOf(pieces.split(members, axis, (low[axis] + high[axis]) / 2), inGroup);
  };
  const count = Math.min(all.length, FIRST_SAMPLES);
  // Steps of the golden ratio fall into no rhythm with the rows of a grid.
  for (let index = 0; index < count; index++)
    resolution.sample(middleOf(pieces.at(all[Math.floor(((index * 0.618034) % 1) * all.length)])));
  return inGroup(all);
}

/** The end of a facet at which a value differs from its limit along that facet. */
function jumpAtEnds(
  resolution: Resolution,
  facet: Piece,
  margin: number,
  rounding: number,
): readonly number[] | undefined {
  const inner = inset(facet, margin);
  return facet.find((end, k) => {
    const [own, near, next] = [end, inner[k], toward(end, inner[k], 2)].map((point) => resolution.sample(point)[0]);
    return Math.abs(own - near) > 2 * Math.abs(near - next) + rounding;
  });
}

function caveatOf(name: string, { fault, place = [] }: Finding): string {
  const near = formatPoint(place);
  return fault === "jump"
    ? `${name} may jump inside a cell or a facet, near ${near}. Fit the mesh to the jump.`
    : `${name} is singular near ${near}, or varies too fast to be integrated on this mesh. Refine it there.`;
}

/** For a linear problem on triangles, whose solution reaches the magnitude `largest`. The level is at most `mostLevel`. */
export function examineData({ mesh, materials, boundary }: Model, largest: number, mostLevel: number): Examined {
  const cells = new Pieces(mesh.geometry, 3);
  const sides = new Pieces(mesh.geometry, 2);
  const [low, high] = sides.bounds(mesh.geometry.outerFacets);
  const margin = ROUNDING * distance(low, high) + 8 * Number.EPSILON * Math.max(...[...low, ...high].map(Math.abs));
  const caveats = new Set<string>();
  let level = 0;
  const examine = (datum: Datum, pieces: Pieces, members: Int32Array | undefined): void => {
    const resolution = new Resolution(datum);
    if (resolution.isConstant || members?.length === 0) return;
    if (resolution.isOpaque) {
      caveats.add(
        `${datum.name} is known only at points, and may do anything between them. Write it as an expression.`,
      );
      return;
    }
    const all = members ?? allBelow(mesh.cellCount);
    // The two rules of a part have a point in each of its quarters.
    const found = search(resolution, pieces, all, margin, pieces === cells ? mostLevel + 1 : FACET_DEPTH);
    if (pieces === cells) level = Math.max(level, found.depth - 1);
    if (found.fault) caveats.add(caveatOf(datum.name, found));
    if (found.fault || datum.rounding === undefined) return;
    for (const facet of all) {
      const end = jumpAtEnds(resolution, sides.at(facet), margin, datum.rounding);
      if (end)
        return void caveats.add(
          `${datum.name} jumps at ${formatPoint(end)}, so the exact solution has no finite energy.`,
        );
    }
  };
  for (const part of materials.parts) dataOf(part.material).forEach((datum) => examine(datum, cells, part.cells));
  for (const { facets, value } of boundary.dirichlet)
    examine({ name: "A boundary value", at: (point) => [value.at(point)], rounding: 1e-12 * largest }, sides, facets);
  for (const { facets, law } of boundary.natural) {
    for (const name of ["inflow", "transfer", "ambient"] as const)
      scalar(`The ${name}`, law[name]).forEach((datum) => examine(datum, sides, facets));
    for (const [material, own] of law.incoming ? byMaterial(mesh, materials, facets) : [])
      examine({ name: "The inflow", at: (point) => law.incoming?.(material, point) ?? [] }, sides, own);
  }
  return { level, caveats: [...caveats] };
}
