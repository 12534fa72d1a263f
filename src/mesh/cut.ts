// Cuts a mesh open, so that the two sides of an interface have points of their own. The old points keep their numbers.
import { cellOfFacet, type Cells, countCells, countPoints, curvedCells, indicesWhere, shapeOf } from "./cells.js";
import { edgeKey } from "./edges.js";
import { Geometry } from "./geometry.js";
import { intervalOf } from "./lattice.js";
import { Mesh } from "./mesh.js";
import { edgesOf } from "./shapes.js";

export interface Cut {
  /** The facets on the minus side of each interface, and their partners. */
  readonly sides: readonly { readonly minus: Int32Array; readonly plus: Int32Array }[];
  readonly mesh: Mesh;
}

const joined = (lists: readonly ArrayLike<number>[]): Int32Array =>
  Int32Array.from(lists.flatMap((list) => Array.from(list)));

function opened(
  mesh: Mesh,
  cells: Omit<Cells, "interfaces">,
  outer: Int32Array,
  sides: Cut["sides"],
  sets: Partial<Mesh["sets"]>,
): Cut {
  const interfaces = { minus: joined(sides.map(({ minus }) => minus)), plus: joined(sides.map(({ plus }) => plus)) };
  const geometry = new Geometry({ ...cells, interfaces }, joined([outer, interfaces.minus, interfaces.plus]).sort());
  return { sides, mesh: new Mesh(geometry, { ...mesh.sets, ...sets }, mesh.warnings) };
}

/** For each of some ascending positions, the cells whose ends or inside hold it, to rounding: the left one first. */
export function cellsAround({ geometry, cellCount }: Mesh, positions: readonly number[]): number[][] {
  const { points, vertices } = geometry;
  const lines = Float64Array.from([-Infinity, ...positions, Infinity]);
  const found = positions.map((): number[] => []);
  for (let cell = 0, index = 0; cell < cellCount; cell++) {
    const left = points[vertices[2 * cell]];
    const right = points[vertices[2 * cell + 1]];
    const slack = 4 * Number.EPSILON * Math.max(Math.abs(left), Math.abs(right));
    if (!(lines[index] < left - slack && left - slack <= lines[index + 1])) index = intervalOf(lines, left - slack);
    for (let next = index; positions[next] <= right + slack; next++) found[next].push(cell);
  }
  return found.map((cells) => cells.sort((a, b) => points[vertices[2 * a]] - points[vertices[2 * b]]));
}

/** `around` is from `cellsAround`. A cell keeps its number for its first piece; `pieces` lists those of each split cell. */
export function cutLine(
  mesh: Mesh,
  positions: readonly number[],
  around: number[][],
): Cut & { readonly pieces: number[][] } {
  const { geometry } = mesh;
  const inside = around.filter(({ length }) => length === 1).length;
  const points = new Float64Array(geometry.points.length + positions.length + inside);
  const vertices = new Int32Array(geometry.vertices.length + 2 * inside);
  points.set(geometry.points);
  vertices.set(geometry.vertices);
  let pointCount = countPoints(geometry);
  let cellCount = countCells(geometry);
  const pieces = new Map<number, number[]>();
  const lastPiece = (cell: number): number => pieces.get(cell)?.at(-1) ?? cell;
  const sides = positions.map((position, index) => {
    const [parent, neighbour] = around[index];
    const left = lastPiece(parent);
    const right = neighbour ?? cellCount++;
    if (neighbour === undefined) {
      vertices[2 * right + 1] = vertices[2 * left + 1];
      vertices[2 * left + 1] = pointCount++;
      pieces.set(parent, [...(pieces.get(parent) ?? [parent]), right]);
    }
    vertices[2 * right] = pointCount++;
    points[vertices[2 * left + 1]] = points[vertices[2 * right]] = position;
    return { minus: Int32Array.of(2 * left + 1), plus: Int32Array.of(2 * right) };
  });
  const moved = (facets: Int32Array): Int32Array =>
    facets.map((facet) => (facet % 2 === 1 ? 2 * lastPiece(facet >> 1) + 1 : facet)).sort();
  const grown = (cells: Int32Array): Int32Array => {
    const added = Array.from(cells.filter((cell) => pieces.has(cell))).flatMap(
      (cell) => pieces.get(cell)?.slice(1) ?? [],
    );
    const all = new Int32Array(cells.length + added.length);
    all.set(cells);
    all.set(
      added.sort((a, b) => a - b),
      cells.length,
    );
    return all;
  };
  const each = (kind: keyof Mesh["sets"], change: typeof moved): Map<string, Int32Array> =>
    new Map(Array.from(mesh.sets[kind], ([name, members]) => [name, change(members)]));
  const sets = { region: each("region", grown), boundary: each("boundary", moved), curve: each("curve", moved) };
  return {
    ...opened(mesh, { dimension: 1, stride: 2, points, vertices }, moved(geometry.outerFacets), sides, sets),
    pieces: [...pieces.values()],
  };
}

/** The curves of a solid's edges, once its cells have other vertices. */
function curvedEdgesOf(geometry: Cells, vertices: Int32Array): Cells["curvedEdges"] {
  const entries = curvedCells(geometry).flatMap((cell) =>
    edgesOf(shapeOf(geometry, cell)).flatMap(([from, to]) => {
      const keyIn = (list: Int32Array): number =>
        edgeKey(list[cell * geometry.stride + from], list[cell * geometry.stride + to]);
      const bulge = geometry.curvedEdges?.get(keyIn(geometry.vertices));
      return bulge ? [[keyIn(vertices), bulge] as const] : [];
    }),
  );
  return new Map(entries);
}

/** Cuts a plane or a solid along inner facets. Around each of their points, the cells that still hang together get one copy of it. */
export function cutAlong(mesh: Mesh, minusSides: readonly Int32Array[]): Cut {
  const { geometry, dimension } = mesh;
  const { stride } = geometry;
  const { opposite } = geometry.topology;
  const sides = minusSides.map((minus) => ({ minus, plus: minus.map((facet) => opposite[facet]) }));
  const cut = new Set(joined(sides.flatMap(({ minus, plus }) => [minus, plus])));
  /** As places in `vertices`. */
  const cornersOf = (facet: number): number[] =>
    shapeOf(geometry, cellOfFacet(geometry, facet)).sides[facet % stride].map((own) => facet - (facet % stride) + own);
  const isOnCut = new Uint8Array(mesh.pointCount + 1);
  for (const facet of cut) for (const corner of cornersOf(facet)) isOnCut[geometry.vertices[corner] + 1] = 1;
  const vertices = geometry.vertices.slice();
  const added: number[] = [];
  const seen = new Set<number>();
  const used = new Set<number>();
  // The minus side comes first, and so keeps the old numbers.
  for (const start of joined([
    ...minusSides.flatMap((minus) =>
      [0, 1, 2, 3].map((k) => Array.from(minus).flatMap((facet) => cornersOf(facet).slice(k, k + 1))),
    ),
    indicesWhere(vertices.length, (corner) => isOnCut[vertices[corner] + 1] > 0),
  ])) {
    if (seen.has(start)) continue;
    const old = geometry.vertices[start];
    const point = used.has(old) ? mesh.pointCount + added.push(...mesh.point(old)) / dimension - 1 : old;
    used.add(old);
    for (const fan = [start]; fan.length > 0;) {
      const corner = fan.pop() as number;
      if (seen.has(corner)) continue;
      seen.add(corner);
      vertices[corner] = point;
      shapeOf(geometry, Math.floor(corner / stride)).sides.forEach((own, side) => {
        const facet = corner - (corner % stride) + side;
        if (own.includes(corner % stride) && opposite[facet] >= 0 && !cut.has(facet))
          fan.push(...cornersOf(opposite[facet]).filter((other) => geometry.vertices[other] === old));
      });
    }
  }
  const curvedEdges = geometry.curvedEdges && curvedEdgesOf(geometry, vertices);
  const points = new Float64Array(geometry.points.length + added.length);
  points.set(geometry.points);
  points.set(added, geometry.points.length);
  return opened(
    mesh,
    { dimension, stride, points, vertices, curvedEdges, bends: geometry.bends },
    geometry.outerFacets,
    sides,
    {},
  );
}

/** A line with a point at each of some ascending positions, which is not cut open there. */
export function splitLine(mesh: Mesh, positions: readonly number[]): Mesh {
  const around = cellsAround(mesh, positions);
  const { points: old, vertices: ends } = mesh.geometry;
  const isInside = (position: number, [cell, other]: number[]): boolean =>
    other === undefined && position > old[ends[2 * cell]] && position < old[ends[2 * cell + 1]];
  const inside = positions.filter((position, index) => isInside(position, around[index]));
  if (inside.length === 0) return mesh;
  const { geometry, sets } = cutLine(mesh, inside, cellsAround(mesh, inside)).mesh;
  // Each cut has added a point and its copy.
  const vertices = geometry.vertices.map((point) =>
    point < old.length ? point : old.length + ((point - old.length) >> 1),
  );
  const points = Float64Array.from([...old, ...inside]);
  return new Mesh(new Geometry({ dimension: 1, stride: 2, points, vertices }), sets, mesh.warnings);
}
