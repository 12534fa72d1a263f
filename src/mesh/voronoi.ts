// Meshes of convex polygons: centroidal Voronoi cells in a rectangle (Du, Faber and Gunzburger, "Centroidal Voronoi
// tessellations"). Seeds near the sides are mirrored in them, which makes the sides edges of the diagram.
import Delaunator from "delaunator";
import * as v from "valibot";
import { CovolumeError } from "../errors/error.js";
import { checkFields, checkNumbers, list, wholeNumber } from "../errors/validate.js";
import { type Cells, facetVertices } from "./cells.js";
import { validGeometry } from "./create.js";
import { requireCellCount } from "./geometry.js";
import { Mesh } from "./mesh.js";
import { qualityOf } from "./quality.js";

/** What `voronoi` takes. */
export interface VoronoiOptions {
  /** The ends of the rectangle; by default 0 and 1. */
  readonly x?: ArrayLike<number>;
  readonly y?: ArrayLike<number>;
  readonly cells: number;
  /** Another number gives another mesh; by default 1. */
  readonly seed?: number;
  /** How many times each cell's seed moves to its centroid, which makes the cells rounder; by default 10. */
  readonly smoothing?: number;
}

/** The corners of each cell, anticlockwise, as numbers of points. Lengths are in units of the mean spacing. */
interface Diagram {
  readonly points: Float64Array;
  readonly cells: number[][];
}

/** No cell is wider than this, for seeds that are spread evenly. */
const REACH = 4;

function diagramOf(seeds: number[], sides: number[]): Diagram {
  const all = [...seeds];
  const reach = REACH * Math.max(1, 1 / Math.min(...sides));
  for (let index = 0; index < seeds.length; index++) {
    for (const end of [0, sides[index % 2]]) {
      if (Math.abs(seeds[index] - end) < reach)
        all.push(...seeds.slice(index & ~1, (index | 1) + 1).with(index % 2, 2 * end - seeds[index]));
    }
  }
  const { triangles, halfedges } = new Delaunator(Float64Array.from(all));
  const points = new Float64Array((2 * triangles.length) / 3);
  const leaving = new Int32Array(all.length / 2);
  for (let edge = 0; edge < triangles.length; edge += 3) {
    const a = 2 * triangles[edge];
    const b = 2 * triangles[edge + 1];
    const c = 2 * triangles[edge + 2];
    const bx = all[b] - all[a];
    const by = all[b + 1] - all[a + 1];
    const cx = all[c] - all[a];
    const cy = all[c + 1] - all[a + 1];
    const bb = bx * bx + by * by;
    const cc = cx * cx + cy * cy;
    const twice = 2 * (bx * cy - by * cx);
    points[(2 * edge) / 3] = all[a] + (cy * bb - by * cc) / twice;
    points[(2 * edge) / 3 + 1] = all[a + 1] + (bx * cc - cx * bb) / twice;
    for (let k = 0; k < 3; k++) leaving[triangles[edge + k]] = edge + k;
  }
  const cells = Array.from({ length: seeds.length / 2 }, (_, seed) => {
    const corners = [];
    let edge = leaving[seed];
    do {
      corners.push(Math.floor(edge / 3));
      edge = halfedges[edge] % 3 === 2 ? halfedges[edge] - 2 : halfedges[edge] + 1;
    } while (edge !== leaving[seed]);
    return corners;
  });
  return { points, cells };
}

function centroidsOf({ points, cells }: Diagram): number[] {
  const centroids: number[] = [];
  for (const corners of cells) {
    const x = points[2 * corners[0]];
    const y = points[2 * corners[0] + 1];
    let area = 0;
    let alongX = 0;
    let alongY = 0;
    for (let k = 2; k < corners.length; k++) {
      const ax = points[2 * corners[k - 1]] - x;
      const ay = points[2 * corners[k - 1] + 1] - y;
      const bx = points[2 * corners[k]] - x;
      const by = points[2 * corners[k] + 1] - y;
      area += ax * by - ay * bx;
      alongX += (ax * by - ay * bx) * (ax + bx);
      alongY += (ax * by - ay * bx) * (ay + by);
    }
    centroids.push(x + alongX / (3 * area), y + alongY / (3 * area));
  }
  return centroids;
}

/** Merges the ends of edges that are shorter than `shortest`. A point on a side stays on it. */
function merged({ points, cells }: Diagram, sides: number[], shortest: number): Cells {
  const link = new Int32Array(points.length / 2).map((_, point) => point);
  const rootOf = (point: number): number => (link[point] === point ? point : (link[point] = rootOf(link[point])));
  const places = points.map(
    (value, index) => [0, sides[index % 2]].find((end) => Math.abs(value - end) < 1e-8) ?? value,
  );
  const isOnSide = (index: number): boolean => places[index] === 0 || places[index] === sides[index % 2];
  for (const corners of cells) {
    corners.forEach((corner, k) => {
      const a = 2 * rootOf(corner);
      const b = 2 * rootOf(corners[(k + 1) % corners.length]);
      if (a === b || Math.hypot(places[a] - places[b], places[a + 1] - places[b + 1]) >= shortest) return;
      for (const axis of [0, 1])
        if (!isOnSide(a + axis))
          places[a + axis] = isOnSide(b + axis) ? places[b + axis] : (places[a + axis] + places[b + axis]) / 2;
      link[b / 2] = a / 2;
    });
  }
  const rings = cells.map((corners) => [...new Set(corners.map(rootOf))]);
  const stride = rings.reduce((most, { length }) => Math.max(most, length), 0);
  const vertices = new Int32Array(stride * cells.length).fill(-1);
  const numberOf = link.map(() => -1);
  const kept: number[] = [];
  rings.forEach((ring, cell) =>
    ring.forEach((point, k) => {
      if (numberOf[point] < 0) numberOf[point] = kept.push(places[2 * point], places[2 * point + 1]) / 2 - 1;
      vertices[cell * stride + k] = numberOf[point];
    }),
  );
  return { dimension: 2, stride, vertices, points: Float64Array.from(kept) };
}

/** A rectangle in convex polygons, most of them hexagons, with the boundaries `left`, `right`, `bottom` and `top`. */
export function voronoi(options: VoronoiOptions): Mesh {
  const {
    cells,
    seed = 1,
    smoothing = 10,
    ...given
  } = checkFields(
    {
      x: v.optional(list),
      y: v.optional(list),
      cells: wholeNumber(1),
      seed: v.optional(wholeNumber(0, 2 ** 30)),
      smoothing: v.optional(wholeNumber(0, 1000)),
    },
    options,
    "voronoi",
  );
  requireCellCount(10 * cells, "Counting its corners as cells, the Voronoi mesh");
  const ends = (["x", "y"] as const).map((axis) => {
    const { 0: low, 1: high } = checkNumbers(given[axis] ?? [0, 1], `voronoi: ${axis}`, 2);
    if (high > low) return [low, high];
    throw new CovolumeError("invalid-mesh", `voronoi: ${axis} must ascend, but ${high} follows ${low}.`);
  });
  const [width, height] = ends.map(([low, high]) => high - low);
  const sides = [Math.sqrt((cells * width) / height), Math.sqrt((cells * height) / width)];

  // One seed at random in each box of some rows. The generator is that of Park and Miller.
  let state = seed + 1;
  const random = (): number => 0.1 + (0.8 * (state = (state * 48271) % 2147483647)) / 2147483647;
  const rows = Math.max(1, Math.min(cells, Math.round(sides[1])));
  let seeds = Array.from({ length: rows }, (_, row) => {
    const count = Math.floor(((row + 1) * cells) / rows) - Math.floor((row * cells) / rows);
    return Array.from({ length: count }, (_box, column) => [
      (sides[0] * (column + random())) / count,
      (sides[1] * (row + random())) / rows,
    ]);
  }).flat(2);
  for (let round = 0; round < smoothing; round++) seeds = centroidsOf(diagramOf(seeds, sides));
  const diagram = diagramOf(seeds, sides);

  // Short edges harm the conditioning. They are merged as far as that leaves every cell strictly convex.
  for (let shortest = 0.12 * Math.min(1, ...sides); ; shortest /= 2) {
    const unit = merged(diagram, sides, shortest);
    if (shortest > 1e-6 && !isStrictlyConvex(unit)) continue;
    const points = unit.points.map((value, index) => {
      const [low, high] = ends[index % 2];
      return value === sides[index % 2] ? high : low + ((high - low) * value) / sides[index % 2];
    });
    const geometry = validGeometry({ ...unit, points }, (cell) => `Cell ${cell} of the Voronoi mesh`);
    const boundary = ["left", "right", "bottom", "top"].map((name, index) => {
      const isOnSide = (vertex: number): boolean => points[2 * vertex + (index >> 1)] === ends[index >> 1][index & 1];
      return [name, geometry.outerFacets.filter((facet) => facetVertices(geometry, facet).every(isOnSide))] as const;
    });
    return new Mesh(geometry, { boundary: new Map(boundary) });
  }
}

function isStrictlyConvex(cells: Cells): boolean {
  try {
    validGeometry(cells, String);
    return (qualityOf(cells).largestAngle as number) < 178;
  } catch (error) {
    if (error instanceof CovolumeError) return false;
    throw error;
  }
}
