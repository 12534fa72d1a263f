// Cuts some cells of a plane mesh into triangles, and keeps the names, the curves and any map.
import { type Bend, countVertices, facetEnd, indicesWhere } from "./cells.js";
import { Geometry, requireCellCount } from "./geometry.js";
import { imageOf } from "./map.js";
import { Mesh, renumberedSets } from "./mesh.js";
import { requireValid } from "./orient.js";

/** A finer mesh, in which the children of each cell follow each other. */
export interface Subdivision {
  readonly mesh: Mesh;
  /** The children of cell c are those from entry c up to entry c + 1. */
  readonly firstChild: Int32Array;
}

/** The corners of the triangles in a cell with n vertices. Corner n + k is the middle of side k. */
type Cut = readonly number[];

/** The side of the parent that a child's side lies on, and the shares of it at which the child's starts and ends. */
function placeOnParent(
  from: number,
  to: number,
  count: number,
): [side: number, start: number, end: number] | undefined {
  const side = from % count;
  if (to === (side + 1) % count) return [side, from < count ? 0 : 0.5, 1];
  return from < count && to === count + side ? [side, 0, 0.5] : undefined;
}

/** The old points, and the middles of the facets that are halved. */
function withMiddles(geometry: Geometry, isHalved: Uint8Array): { points: Float64Array; middles: Int32Array } {
  const { points: old, bends } = geometry.preimage ?? geometry;
  const { opposite } = geometry.topology;
  const halved = indicesWhere(isHalved.length, (facet) => isHalved[facet] > 0 && opposite[facet] < facet);
  const points = new Float64Array(old.length + 2 * halved.length);
  const middles = new Int32Array(isHalved.length);
  points.set(old);
  halved.forEach((facet, index) => {
    const point = old.length / 2 + index;
    const from = geometry.vertices[facet];
    const to = facetEnd(geometry, facet);
    middles[facet] = point;
    if (opposite[facet] >= 0) middles[opposite[facet]] = point;
    points.set(
      bends?.get(facet)?.(0.5) ?? [0, 1].map((axis) => (old[2 * from + axis] + old[2 * to + axis]) / 2),
      2 * point,
    );
  });
  return { points, middles };
}

function subdivided(mesh: Mesh, isHalved: Uint8Array, cutOf: (cell: number) => Cut): Subdivision {
  const { geometry, cellCount, sets } = mesh;
  const { stride, preimage } = geometry;
  const { points, middles } = withMiddles(geometry, isHalved);
  const cuts = Array.from({ length: cellCount }, (_, cell) => cutOf(cell));
  const firstChild = new Int32Array(cellCount + 1);
  cuts.forEach((cut, cell) => (firstChild[cell + 1] = firstChild[cell] + cut.length / 3));
  requireCellCount(firstChild[cellCount], "The refined mesh");
  const vertices = new Int32Array(3 * firstChild[cellCount]);
  for (let cell = 0, entry = 0; cell < cellCount; cell++) {
    const first = cell * stride;
    const count = countVertices(geometry, cell);
    for (const corner of cuts[cell])
      vertices[entry++] = corner < count ? geometry.vertices[first + corner] : middles[first + corner - count];
  }
  const piecesOf = (facet: number): { piece: number; start: number; end: number }[] => {
    const cell = Math.floor(facet / stride);
    return cuts[cell].flatMap((from, entry, cut) => {
      const place = placeOnParent(from, cut[entry % 3 === 2 ? entry - 2 : entry + 1], countVertices(geometry, cell));
      return place?.[0] === facet % stride
        ? { piece: 3 * firstChild[cell] + entry, start: place[1], end: place[2] }
        : [];
    });
  };
  const bends = new Map(
    Array.from((preimage ?? geometry).bends ?? []).flatMap(([facet, bend]) =>
      piecesOf(facet).map(({ piece, start, end }): [number, Bend] => [
        piece,
        end - start === 1 ? bend : (share) => bend(start + share * (end - start)),
      ]),
    ),
  );
  const ofFacets = (facets: Int32Array): Int32Array =>
    Int32Array.from(Array.from(facets).flatMap(piecesOf), ({ piece }) => piece).sort();
  const ofCells = (cells: Int32Array): Int32Array => {
    const children: number[] = [];
    for (const cell of cells)
      for (let child = firstChild[cell]; child < firstChild[cell + 1]; child++) children.push(child);
    return Int32Array.from(children);
  };
  const cells = { dimension: 2, stride: 3, vertices, points, bends };
  const outerFacets = ofFacets(geometry.outerFacets);
  if (bends.size > 0 && !preimage)
    requireValid(cells, (cell) => `The curves bend too much for refinement: cell ${cell}`);
  const source = preimage && { points, bends, move: preimage.move };
  const finer = new Geometry(source ? imageOf(cells, source, outerFacets) : cells, outerFacets, source);
  return { mesh: new Mesh(finer, renumberedSets(sets, ofCells, ofFacets), mesh.warnings), firstChild };
}

function squaredDistance({ points }: Geometry, from: number, to: number): number {
  return (points[2 * to] - points[2 * from]) ** 2 + (points[2 * to + 1] - points[2 * from + 1]) ** 2;
}

/** Lengths that differ by less than this factor count as equal. */
const TIE = 1 + 1e-9;

const WHOLE: Cut = [0, 1, 2];
const DIAGONAL_CUTS: Cut[] = [
  [0, 1, 2, 0, 2, 3],
  [0, 1, 3, 1, 2, 3],
];

/** Cuts each quadrilateral along the diagonal between its larger angles. */
export function inTriangles(mesh: Mesh): Subdivision {
  const { geometry } = mesh;
  const { vertices, stride } = geometry;
  return subdivided(mesh, new Uint8Array(vertices.length), (cell) => {
    if (countVertices(geometry, cell) === 3) return WHOLE;
    const squared = (from: number, to: number): number =>
      squaredDistance(geometry, vertices[cell * stride + from], vertices[cell * stride + to]);
    /** Of the angle at a corner. */
    const cosine = (corner: number): number => {
      const before = (corner + 3) % 4;
      const after = (corner + 1) % 4;
      const a = squared(corner, before);
      const b = squared(corner, after);
      return (a + b - squared(before, after)) / (2 * Math.sqrt(a * b));
    };
    return DIAGONAL_CUTS[Number(cosine(1) + cosine(3) < cosine(0) + cosine(2) - 1e-9)];
  });
}

/** With the longest side first, by whether the second and the third are halved too: green, blue, blue and red. */
const COLOURED_CUTS: Cut[] = [
  [0, 3, 2, 3, 1, 2],
  [0, 3, 2, 3, 1, 4, 3, 4, 2],
  [0, 3, 5, 3, 2, 5, 3, 1, 2],
  [0, 3, 5, 3, 1, 4, 5, 4, 2, 4, 5, 3],
];

/**
 * Halves the sides of the marked triangles, and the longest side of any triangle that has a halved one, which keeps the
 * angles bounded (Verfürth, "A Review of A Posteriori Error Estimation and Adaptive Mesh-Refinement Techniques").
 */
export function refineMarked(mesh: Mesh, marked: Iterable<number>): Mesh {
  const { geometry, cellCount } = mesh;
  const { vertices } = geometry;
  const { opposite } = geometry.topology;
  const longest = new Uint8Array(cellCount);
  const isHalved = new Uint8Array(vertices.length);
  for (let facet = 0, most = 0; facet < vertices.length; facet++) {
    const length = squaredDistance(geometry, vertices[facet], facetEnd(geometry, facet));
    if (facet % 3 === 0 || length > TIE * most) {
      most = length;
      longest[Math.floor(facet / 3)] = facet % 3;
    }
  }
  for (const cell of marked) {
    isHalved.fill(1, 3 * cell, 3 * cell + 3);
    for (let side = 0; side < 3; side++) {
      for (let facet = opposite[3 * cell + side]; facet >= 0 && !isHalved[facet];) {
        isHalved[facet] = 1;
        const next = facet - (facet % 3) + longest[Math.floor(facet / 3)];
        facet = isHalved[next] ? -1 : opposite[next];
        isHalved[next] = 1;
      }
    }
  }
  const turned = [0, 1, 2].map((turn) =>
    COLOURED_CUTS.map((cut) => cut.map((corner) => corner - (corner % 3) + ((corner + turn) % 3))),
  );
  return subdivided(mesh, isHalved, (cell) => {
    const flag = (step: number): number => isHalved[3 * cell + ((longest[cell] + step) % 3)];
    return flag(0) ? turned[longest[cell]][flag(1) + 2 * flag(2)] : WHOLE;
  }).mesh;
}
