import { CovolumeError } from "../errors/error.js";
import { formatPoint } from "../errors/wording.js";
import { type Cells, countCells, countPoints, facetCentre, facetEnd, facetVertices, shapeOf } from "./cells.js";

/** In `Topology.opposite`: a facet of the outer boundary. */
export const OUTER = -1;
/** In `Topology.opposite`: the padding of a cell with fewer sides. */
const NO_FACET = -2;

export interface Topology {
  /** For each facet, the same facet as the neighbouring cell has it. */
  readonly opposite: Int32Array;
  /**
   * The quadrilaterals that face two triangles, each with the ends of the diagonal between those. All three facets are
   * inner ones: the triangles are opposite to the quadrilateral, and that to the first of them.
   */
  readonly splitSides?: ReadonlyMap<number, readonly number[]>;
  /** A facet with these vertices, or -1. */
  find(...vertices: number[]): number;
}

function overlap(cells: Cells, facet: number): CovolumeError {
  return new CovolumeError(
    "invalid-mesh",
    `Two cells overlap at the facet around ${formatPoint(facetCentre(cells, facet))}: ` +
      "a cell is listed twice, or the mesh is folded. Check the cells there.",
  );
}

/** The two points by which both its cells know the middle of a quadrilateral facet. */
export function diagonalOf(cells: Cells, facet: number, splitSides: Topology["splitSides"]): readonly number[] {
  const corners = facetVertices(cells, facet);
  const place = corners.indexOf(Math.min(...corners));
  return splitSides?.get(facet) ?? [corners[place], corners[(place + 2) % 4]];
}

/** Joins each outer quadrilateral to the two outer triangles that cover it, if there are such. */
function joinSplitSides(cells: Cells, { opposite, find }: Topology): Map<number, number[]> {
  const splitSides = new Map<number, number[]>();
  for (let facet = opposite.indexOf(OUTER); facet >= 0; facet = opposite.indexOf(OUTER, facet + 1)) {
    const corners = facetVertices(cells, facet);
    for (let turn = 0; corners.length === 4 && turn < 2; turn++) {
      const [a, b, c, d] = corners.map((_, k) => corners[(k + turn) % 4]);
      const halves = [find(a, b, c), find(a, c, d)];
      if (halves.some((half) => opposite[half] !== OUTER)) continue;
      for (const half of halves) opposite[half] = facet;
      opposite[facet] = Math.min(...halves);
      splitSides.set(facet, [a, c]);
    }
  }
  return splitSides;
}

/** A face is known by its size, its least vertex and the two beside that, which the neighbour has in the other order. */
function connectSolids(cells: Cells): Topology {
  const { vertices, stride } = cells;
  const pointCount = countPoints(cells);
  const heads = new Int32Array(pointCount).fill(-1);
  const next = new Int32Array(vertices.length);
  const keys = new Float64Array(vertices.length);
  const opposite = new Int32Array(vertices.length).fill(NO_FACET);
  const keyOf = (size: number, one: number, other: number): number => (2 * size - 7) * (one * pointCount + other);
  const search = (least: number, key: number): number => {
    let facet = heads[least];
    while (facet >= 0 && keys[facet] !== key) facet = next[facet];
    return facet;
  };
  for (let cell = 0, count = countCells(cells); cell < count; cell++) {
    const first = cell * stride;
    let facet = first;
    for (const side of shapeOf(cells, cell).sides) {
      const size = side.length;
      let place = 0;
      for (let k = 1; k < size; k++) if (vertices[first + side[k]] < vertices[first + side[place]]) place = k;
      const least = vertices[first + side[place]];
      const after = vertices[first + side[(place + 1) % size]];
      const before = vertices[first + side[(place + size - 1) % size]];
      if (search(least, (keys[facet] = keyOf(size, after, before))) >= 0) throw overlap(cells, facet);
      const partner = (opposite[facet] = search(least, keyOf(size, before, after)));
      if (partner !== OUTER) opposite[partner] = facet;
      next[facet] = heads[least];
      heads[least] = facet++;
    }
  }
  const find = (...face: number[]): number => {
    const place = face.indexOf(Math.min(...face));
    const after = face[(place + 1) % face.length];
    const before = face.at(place - 1) as number;
    return Math.max(
      search(face[place], keyOf(face.length, after, before)),
      search(face[place], keyOf(face.length, before, after)),
    );
  };
  return { opposite, find, splitSides: joinSplitSides(cells, { opposite, find }) };
}

/** Pairs the facets of consistently oriented cells, in time proportional to their number. */
export function connect(cells: Cells): Topology {
  const { vertices, dimension } = cells;
  if (dimension === 3) return connectSolids(cells);
  const pointCount = countPoints(cells);
  // The facets are listed by their lesser end, each with its greater end.
  const start = new Int32Array(pointCount + 2);
  for (let facet = 0; facet < vertices.length; facet++) {
    if (vertices[facet] >= 0) start[Math.min(vertices[facet], facetEnd(cells, facet)) + 2]++;
  }
  for (let point = 2; point < start.length; point++) start[point] += start[point - 1];
  const listed = new Int32Array(2 * start[pointCount + 1]);
  for (let facet = 0; facet < vertices.length; facet++) {
    if (vertices[facet] < 0) continue;
    const end = facetEnd(cells, facet);
    const place = 2 * start[Math.min(vertices[facet], end) + 1]++;
    // The last bit tells the direction: neighbours must run along their common facet in opposite ways.
    listed[place] = 2 * Math.max(vertices[facet], end) + (dimension === 1 ? facet % 2 : Number(vertices[facet] < end));
    listed[place + 1] = facet;
  }

  const opposite = new Int32Array(vertices.length).fill(NO_FACET);
  const waiting = new Int32Array(2 * pointCount).fill(-1);
  for (let point = 0; point < pointCount; point++) {
    const first = 2 * start[point];
    for (let place = first; place < 2 * start[point + 1]; place += 2) {
      const key = listed[place];
      const facet = listed[place + 1];
      if (waiting[key] >= first) {
        throw overlap(cells, facet);
      }
      waiting[key] = place;
      const partner = waiting[key ^ 1] >= first ? listed[waiting[key ^ 1] + 1] : OUTER;
      opposite[facet] = partner;
      if (partner !== OUTER) opposite[partner] = facet;
    }
  }

  return {
    opposite,
    find(first, second) {
      const lesser = Math.min(first, second);
      for (let place = 2 * start[lesser]; place < 2 * start[lesser + 1]; place += 2) {
        if (listed[place] >> 1 === Math.max(first, second)) return listed[place + 1];
      }
      return -1;
    },
  };
}
