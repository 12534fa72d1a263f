// Cells in batches of one shape, as the items of a program.
import type { Doubles, Ints, Scope } from "../../bindings/blocks.js";
import { dot, type Expression, gather, item, lookup, type Node } from "../expression/graph.js";
import { cellOfFacet, countVertices, indicesWhere } from "../mesh/cells.js";
import { column, type Frame, mapCell, mapGradient } from "../mesh/mapping.js";
import { type Shape, SHAPES } from "../mesh/shapes.js";
import type { Element, Space } from "./space.js";

/** A space with its tables in WASM memory. */
export interface ResidentSpace {
  readonly scope: Scope;
  readonly space: Space;
  readonly points: Doubles;
  readonly vertices: Ints;
  readonly nodes: Ints;
}

export function upload(scope: Scope, space: Space): ResidentSpace {
  const { geometry } = space.mesh;
  const vertices = scope.ints(geometry.vertices);
  const nodes = space.nodes === geometry.vertices ? vertices : scope.ints(space.nodes);
  return { scope, space, points: scope.doubles(geometry.points), vertices, nodes };
}

export interface Batch {
  readonly count: number;
  /** The cell of each item; undefined if they are all the cells, in order. */
  readonly cells: Int32Array | undefined;
  readonly shape: Shape;
  readonly element: Element;
  /** The current item's cell, and its nodes. */
  readonly cell: Node;
  readonly nodes: Node[];
  frameAt(point: readonly Expression[]): Frame;
}

export function batchOf(resident: ResidentSpace, shape: Shape, cells: Int32Array | undefined): Batch {
  const { space } = resident;
  const { dimension, stride } = space.mesh.geometry;
  const cell = cells ? lookup(resident.scope.ints(cells), item) : item;
  const corners = shape.vertices.map((vertex, corner) => {
    const index = lookup(resident.vertices, cell, stride, corner);
    return vertex.map((_, axis) => gather(resident.points, index, dimension, axis));
  });
  const element = space.elementOf(shape);
  const nodes = Array.from({ length: element.size }, (_, node) => lookup(resident.nodes, cell, space.stride, node));
  return {
    count: cells?.length ?? space.mesh.cellCount,
    cells,
    shape,
    element,
    cell,
    nodes,
    frameAt: mapCell(shape, corners),
  };
}

/** Splits the given cells, or all, by shape. */
export function cellBatches(resident: ResidentSpace, cells?: Int32Array): Batch[] {
  const { geometry, cellCount } = resident.space.mesh;
  const shapes = SHAPES[geometry.dimension];
  const isMixed = shapes[geometry.stride - 1] && geometry.vertices.includes(-1);
  if (!isMixed) return [batchOf(resident, shapes[geometry.stride] as Shape, cells)];
  return [geometry.stride - 1, geometry.stride].flatMap((count) => {
    const fits = (cell: number): boolean => countVertices(geometry, cell) === count;
    const chosen = cells ? cells.filter(fits) : indicesWhere(cellCount, fits);
    return chosen.length > 0 ? [batchOf(resident, shapes[count] as Shape, chosen)] : [];
  });
}

export interface FacetBatch extends Batch {
  readonly side: number;
  readonly facets: Int32Array;
}

/** Splits facets by the shape of their cell and the side that they are of it. */
export function facetBatches(resident: ResidentSpace, all: Int32Array): FacetBatch[] {
  const { geometry } = resident.space.mesh;
  return (Object.values(SHAPES[geometry.dimension]) as Shape[]).flatMap((shape) =>
    shape.sides.flatMap((_, side) => {
      const facets = all.filter((facet) => {
        return (
          facet % geometry.stride === side &&
          countVertices(geometry, cellOfFacet(geometry, facet)) === shape.vertices.length
        );
      });
      const cells = facets.map((facet) => cellOfFacet(geometry, facet));
      return facets.length > 0 ? [{ ...batchOf(resident, shape, cells), side, facets }] : [];
    }),
  );
}

/** The gradient, at a reference point, of the function with the given nodal values. */
export function gradientOf(
  element: Element,
  values: readonly Expression[],
  point: readonly Expression[],
  frame: Frame,
): Expression[] {
  const gradients = element.gradients(point);
  return mapGradient(
    frame,
    point.map((_, axis) => dot(column(gradients, axis), values)),
  );
}
