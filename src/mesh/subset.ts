// Some of the cells of a mesh, as a mesh of their own.
import { cellOfFacet, countCells, countPoints, countVertices, indicesWhere } from "./cells.js";
import { edgeEnds, edgeKey } from "./edges.js";
import { Geometry } from "./geometry.js";
import type { Placement } from "./map.js";
import type { Mesh, NamedSets } from "./mesh.js";
import { OUTER } from "./topology.js";

/** The place of each of `count` numbers among `kept`, or -1. */
function placesIn(kept: Int32Array, count: number): Int32Array {
  const places = new Int32Array(count).fill(-1);
  kept.forEach((member, place) => (places[member] = place));
  return places;
}

/** The same names for other members, of which -1 stands for none. Names that are left without any are dropped. */
function renumbered(
  named: Iterable<readonly [string, Int32Array]>,
  numberOf: (member: number) => number,
): Map<string, Int32Array> {
  const result = new Map<string, Int32Array>();
  for (const [name, members] of named) {
    const kept = members.map(numberOf).filter((member) => member >= 0);
    if (kept.length > 0) result.set(name, Int32Array.from(new Set([...(result.get(name) ?? []), ...kept])).sort());
  }
  return result;
}

/**
 * @internal The mesh of some cells, which are ascending, and at least one. Its cell k is `cells[k]`, side for side, and its
 * points keep their order. Its stride is that of its own largest cell. New outer facets join the boundary `cut`, and
 * those on a named curve also a boundary of that name.
 */
export function submesh(mesh: Mesh, cells: Int32Array): Mesh {
  const { geometry, sets, dimension } = mesh;
  const { preimage, interfaces } = geometry;
  const stride = cells.reduce((most, cell) => Math.max(most, countVertices(geometry, cell)), 0);
  const parentOf = (entry: number): number => cells[Math.floor(entry / stride)] * geometry.stride + (entry % stride);
  const corners = new Int32Array(stride * cells.length).map((_, entry) => geometry.vertices[parentOf(entry)]);
  const isUsed = new Uint8Array(countPoints(geometry));
  for (const vertex of corners) if (vertex >= 0) isUsed[vertex] = 1;
  const used = indicesWhere(isUsed.length, (point) => isUsed[point] > 0);
  const newPoint = placesIn(used, isUsed.length);
  const newCell = placesIn(cells, countCells(geometry));
  const newFacet = (facet: number): number => {
    const cell = newCell[cellOfFacet(geometry, facet)];
    return cell < 0 ? -1 : cell * stride + (facet % geometry.stride);
  };
  const placed = ({ points, bends, curvedEdges }: Placement): Placement => ({
    points: new Float64Array(dimension * used.length).map(
      (_, entry) => points[dimension * used[Math.floor(entry / dimension)] + (entry % dimension)],
    ),
    curvedEdges: new Map(
      Array.from(curvedEdges ?? []).flatMap(([key, bulge]) => {
        const [from, to] = edgeEnds(key).map((point) => newPoint[point]);
        return from < 0 || to < 0 ? [] : [[edgeKey(from, to), bulge] as const];
      }),
    ),
    bends: new Map(
      Array.from(bends ?? [], ([facet, bend]) => [newFacet(facet), bend] as const).filter(([facet]) => facet >= 0),
    ),
  });
  const paired = (own: Int32Array, other: Int32Array): Int32Array =>
    own.map(newFacet).filter((facet, index) => facet >= 0 && newFacet(other[index]) >= 0);
  const part = new Geometry(
    {
      dimension,
      stride,
      vertices: corners.map((vertex) => (vertex < 0 ? vertex : newPoint[vertex])),
      hasCollapsedSides: geometry.hasCollapsedSides,
      interfaces: interfaces && {
        minus: paired(interfaces.minus, interfaces.plus),
        plus: paired(interfaces.plus, interfaces.minus),
      },
      ...placed(geometry),
    },
    undefined,
    preimage && { ...placed(preimage), move: preimage.move },
  );

  const { opposite } = geometry.topology;
  const isOuter = (facet: number): boolean => part.topology.opposite[facet] === OUTER;
  const cut = part.outerFacets.map(parentOf).filter((facet) => opposite[facet] !== OUTER);
  const exposed = Array.from(sets.curve, ([name, facets]) => {
    const sides = Int32Array.from([...facets, ...facets.map((facet) => opposite[facet])]);
    return [name, sides.filter((facet) => isOuter(newFacet(facet)))] as const;
  });
  const names: NamedSets = {
    region: renumbered(sets.region, (cell) => newCell[cell]),
    boundary: renumbered([...sets.boundary, ["cut", cut], ...exposed], newFacet),
    curve: renumbered(sets.curve, (facet) => (isOuter(newFacet(facet)) ? -1 : newFacet(facet))),
    marker: renumbered(sets.marker, (point) => newPoint[point]),
  };
  return mesh.rebuilt(part, names);
}
