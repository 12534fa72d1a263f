// Cells in batches of one shape, as the items of a program.
import { type Doubles, type Ints, type Scope, withScope } from "../../bindings/blocks.js";
import { store } from "../expression/effects.js";
import { type Expression, gather, item, lookup, type Node } from "../expression/graph.js";
import { run } from "../expression/program.js";
import { bulgesOf, cellOfFacet, countVertices, allBelow } from "../mesh/cells.js";
import { firstUnmatched, matchingOf } from "../mesh/matching.js";
import { edgesOf, type Shape, shapeWith } from "../mesh/shapes.js";
import type { Element, Space } from "./space.js";
import { CellView, type Origin } from "./view.js";

/** A space with its tables in WASM memory. */
export interface ResidentSpace {
  readonly scope: Scope;
  readonly space: Space;
  readonly points: Doubles;
  readonly vertices: Ints;
  readonly nodes: Ints;
  readonly nodeData: Doubles;
  readonly sideData: Doubles | undefined;
}

/** The tables of the mesh are those of `earlier`, if that is given and has the same. */
export function upload(scope: Scope, space: Space, earlier?: ResidentSpace): ResidentSpace {
  const { geometry } = space.mesh;
  const other = earlier?.space.mesh.geometry === geometry ? earlier : undefined;
  const vertices = other?.vertices ?? scope.ints(geometry.vertices);
  const nodes = space.nodes === geometry.vertices ? vertices : scope.ints(space.nodes);
  return {
    scope,
    space,
    points: other?.points ?? scope.doubles(geometry.points),
    vertices,
    nodes,
    nodeData: scope.doubles(space.nodeData ?? 0),
    sideData: space.sideData && scope.doubles(space.sideData),
  };
}

/** Cells of one shape, which are all straight or all curved. */
export interface Batch {
  readonly count: number;
  /** The cell of each item; undefined if they are all the cells, in order. */
  readonly cells: Int32Array | undefined;
  /** The current item's cell, its nodes, and its map and basis. */
  readonly cell: Node;
  readonly nodes: Node[];
  readonly view: CellView;
}

function vectorAt(table: Doubles, index: Node, length: number, stride = length, start = 0): Node[] {
  return Array.from({ length }, (_, axis) => gather(table, index, stride, start + axis));
}

/** The nodes and the basis that a space has on the cells of a batch, which may be that of another space. */
export function alongside(
  { space, nodes: table, nodeData, sideData }: ResidentSpace,
  { cell, view }: { readonly cell: Node; readonly view: Pick<CellView, "shape" | "corners" | "bulges"> },
  element = space.elementOf(view.shape),
): Pick<Batch, "nodes" | "view"> {
  const { shape, corners, bulges } = view;
  const { dimension, stride } = space.mesh.geometry;
  const nodes = Array.from({ length: element.size }, (_, node) => lookup(table, cell, space.stride, node));
  const sides = sideData && corners.map((_, side) => vectorAt(sideData, cell, 3, 3 * stride, 3 * side));
  const dataOf = (node: number): Node[] => vectorAt(nodeData, nodes[node], dimension);
  return { nodes, view: new CellView(shape, element, corners, dataOf, bulges, sides) };
}

/** The same for a space on any mesh; undefined unless that has all the cells, with one element on them. */
export function matchedWith(resident: ResidentSpace, view: CellView): Pick<Batch, "nodes" | "view"> | undefined {
  const { geometry, cells, cell, scope } = view.origin as Origin;
  const { mesh, variants } = resident.space;
  const matching = matchingOf(geometry, mesh.geometry);
  if (variants?.size || firstUnmatched(matching, cells) !== undefined) return undefined;
  return alongside(resident, { cell: matching === "identical" ? cell : lookup(scope.ints(matching), cell), view });
}

export function batchOf(
  resident: ResidentSpace,
  shape: Shape,
  cells: Int32Array | undefined,
  isCurved: boolean,
  element?: Element,
): Batch {
  const { space, scope } = resident;
  const { geometry } = space.mesh;
  const { dimension, stride } = geometry;
  const cell = cells ? lookup(scope.ints(cells), item) : item;
  const corners = Array.from({ length: shape.vertexCount }, (_, corner) =>
    vectorAt(resident.points, lookup(resident.vertices, cell, stride, corner), dimension),
  );
  const table =
    isCurved && cells ? scope.doubles(Array.from(cells, (each) => bulgesOf(geometry, each) ?? []).flat(2)) : undefined;
  const bulges =
    table &&
    edgesOf(shape).map((_, edge, { length }) => vectorAt(table, item, dimension, dimension * length, dimension * edge));
  const count = cells?.length ?? space.mesh.cellCount;
  const { nodes, view } = alongside(resident, { cell, view: { shape, corners, bulges } }, element);
  view.origin = { scope, geometry, cells, cell };
  return { count, cells, cell, nodes, view };
}

/** Sorts entries, of which each cell has `perCell`, by the kind of their cell. */
function byKind(
  { mesh: { geometry }, isCurved, variants }: Space,
  entries: Int32Array,
  perCell: number,
): { shape: Shape; isCurved: boolean; element: Element | undefined; entries: Int32Array }[] {
  // 1 for a curved cell, and 2 for one with the other element.
  const traits = new Uint8Array(isCurved || variants ? geometry.vertices.length / geometry.stride : 0);
  if (isCurved) for (const cell of geometry.curvedCells) traits[cell] = 1;
  for (const cell of variants?.keys() ?? []) traits[cell] |= 2;
  const kinds = new Uint8Array(entries.length);
  const counts = new Array<number>(4 * geometry.stride + 4).fill(0);
  const only = geometry.shapes.length === 1 ? geometry.shapes[0].vertexCount : 0;
  for (let index = 0; index < entries.length; index++) {
    const cell = Math.floor(entries[index] / perCell);
    counts[(kinds[index] = 4 * (only || countVertices(geometry, cell)) + (traits.length > 0 ? traits[cell] : 0))]++;
  }
  const lists = counts.map((count) => new Int32Array(count));
  for (let index = entries.length - 1; index >= 0; index--)
    lists[kinds[index]][--counts[kinds[index]]] = entries[index];
  return lists.flatMap((list, kind) =>
    list.length === 0
      ? []
      : [
          {
            shape: shapeWith(geometry.dimension, kind >> 2),
            isCurved: kind % 2 === 1,
            element: variants?.get(Math.floor(list[0] / perCell)),
            entries: list,
          },
        ],
  );
}

/** Splits the given cells, or all, by kind. */
export function cellBatches(resident: ResidentSpace, cells?: Int32Array): Batch[] {
  const { space } = resident;
  const { shapes } = space.mesh.geometry;
  if (shapes.length === 1 && !space.isCurved && !space.variants)
    return cells?.length === 0 ? [] : [batchOf(resident, shapes[0], cells, false)];
  const kinds = byKind(space, cells ?? allBelow(space.mesh.cellCount), 1);
  return kinds.map(({ shape, isCurved, element, entries }) => batchOf(resident, shape, entries, isCurved, element));
}

export interface FacetBatch extends Batch {
  readonly side: number;
  readonly facets: Int32Array;
}

/** Splits facets by the kind of their cell and the side that they are of it. */
export function facetBatches(resident: ResidentSpace, all: Int32Array): FacetBatch[] {
  const { geometry } = resident.space.mesh;
  const cellOf = (facet: number): number => cellOfFacet(geometry, facet);
  return byKind(resident.space, all, geometry.stride).flatMap(({ shape, isCurved, element, entries }) =>
    shape.sides.flatMap((_, side) => {
      const facets = entries.filter((facet) => facet % geometry.stride === side);
      if (facets.length === 0) return [];
      const batch = batchOf(resident, shape, facets.map(cellOf), isCurved, element);
      (batch.view.origin as Origin).side = side;
      return [{ ...batch, side, facets }];
    }),
  );
}

/** Some numbers for each of some facets. */
export function perFacet(
  given: ResidentSpace,
  facets: Int32Array,
  compute: (batch: FacetBatch) => Expression[],
): Map<number, Float64Array> {
  const results = new Map<number, Float64Array>();
  withScope((scope) => {
    for (const batch of facetBatches({ ...given, scope }, facets)) {
      const entries = compute(batch);
      const table = scope.rawDoubles(entries.length * batch.count);
      run(
        entries.map((entry, index) => store(table, item, entry, entries.length, index)),
        batch.count,
      );
      const numbers = table.copy();
      batch.facets.forEach((facet, index) =>
        results.set(facet, numbers.subarray(index * entries.length, (index + 1) * entries.length)),
      );
    }
  });
  return results;
}
