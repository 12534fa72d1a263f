import { CovolumeError } from "../errors/error.js";
import { formatPoint } from "../errors/wording.js";
import { type Cells, countPoints, facetCentre, facetEnd } from "./cells.js";
import { shapeWith } from "./shapes.js";

/** In `Topology.opposite`: a facet of the outer boundary. */
export const OUTER = -1;
/** In `Topology.opposite`: the padding of a cell with fewer sides. */
const NO_FACET = -2;

export interface Topology {
  /** For each facet, the same facet as the neighbouring cell has it. */
  readonly opposite: Int32Array;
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

/** A face is known by its least vertex and the two beside that, which the neighbour has in the other order. */
function connectSolids(cells: Cells): Topology {
  const { vertices, stride } = cells;
  const { sides } = shapeWith(3, stride);
  const pointCount = countPoints(cells);
  const heads = new Int32Array(pointCount).fill(-1);
  const next = new Int32Array(vertices.length);
  const keys = new Float64Array(vertices.length);
  const opposite = new Int32Array(vertices.length).fill(NO_FACET);
  const search = (least: number, key: number): number => {
    let facet = heads[least];
    while (facet >= 0 && keys[facet] !== key) facet = next[facet];
    return facet;
  };
  for (let facet = 0; facet < vertices.length; facet++) {
    const first = facet - (facet % stride);
    const side = sides[facet % stride];
    if (!side) continue;
    let place = 0;
    for (let k = 1; k < side.length; k++) if (vertices[first + side[k]] < vertices[first + side[place]]) place = k;
    const least = vertices[first + side[place]];
    const after = vertices[first + side[(place + 1) % side.length]];
    const before = vertices[first + side[(place + side.length - 1) % side.length]];
    if (search(least, (keys[facet] = after * pointCount + before)) >= 0) throw overlap(cells, facet);
    const partner = (opposite[facet] = search(least, before * pointCount + after));
    if (partner !== OUTER) opposite[partner] = facet;
    next[facet] = heads[least];
    heads[least] = facet;
  }
  return {
    opposite,
    find(...face) {
      const place = face.indexOf(Math.min(...face));
      const after = face[(place + 1) % face.length];
      const before = face.at(place - 1) as number;
      return Math.max(
        search(face[place], after * pointCount + before),
        search(face[place], before * pointCount + after),
      );
    },
  };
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
