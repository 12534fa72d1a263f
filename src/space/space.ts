import { inRanges } from "../../bindings/blocks.js";
import type { Expression } from "../expression/graph.js";
import type { Jet } from "../expression/jet.js";
import { cellCentre, cellOfFacet, shapeOf } from "../mesh/cells.js";
import type { Mesh } from "../mesh/mesh.js";
import type { Shape } from "../mesh/shapes.js";

export type Vector = readonly Expression[];

/** The functions of an element at a point, with their gradients by the coordinates of that point. */
export type Basis = (point: Vector) => Jet[];

/** What a basis or a table may depend on: numbers for one cell, or gathered rows for a batch. */
export interface CellData {
  readonly shape: Shape;
  /** The vertices, less the first. */
  readonly offsets: readonly Vector[];
  /** The entries of `Space.nodeData` for one of the cell's nodes. */
  dataOf(node: number): Vector;
  /** The value, once it is known to be at least `least`; otherwise the cell is refused with `reason`. */
  require(value: Expression, least: number, reason: string): Expression;
}

/** The nodes of a cell are its vertices, then those inside each side, then those inside it, then any slopes. */
export interface Element {
  readonly size: number;
  /** The nodes that are values. */
  readonly valueCount: number;
  /** Where the nodes inside a side lie, as shares of it. They are symmetric. */
  readonly sideShares: readonly number[];
  /** The reference points of the nodes inside the cell. */
  readonly innerPoints: readonly (readonly number[])[];
  /** Whether its points are offsets from the cell's first vertex, and not points of the reference cell. */
  readonly isPhysical?: boolean;
  /** The reference points of all nodes, if they do not start with the vertices. */
  readonly nodePoints?: readonly (readonly number[])[];
  /** In a solid, the nodes on each side, if they are more than its vertices. */
  readonly onSides?: readonly (readonly number[])[];
  /** If its functions jump inside the cell: the intervals or quadrilaterals of the reference cell on which they do not. */
  readonly parts?: readonly { readonly corners: readonly (readonly number[])[]; basisOn(cell: CellData): Basis }[];
  basisOn(cell: CellData): Basis;
}

/** A slope that the values along a boundary determine: the derivative along `direction`, which suits `facet`. */
export interface BoundSlope {
  readonly node: number;
  readonly direction: readonly number[];
  readonly facet: number;
}

/** Piecewise polynomials, or the like, on a mesh. The mesh's points are the first nodes. */
export interface Space {
  readonly mesh: Mesh;
  readonly degree: number;
  readonly nodeCount: number;
  /** The nodes that are values. Any others are slopes: one for each axis, for each point of the mesh. */
  readonly valueCount: number;
  /** The coordinates of the nodes. */
  readonly points: Float64Array;
  /** `stride` nodes for each cell, in the order of its element, padded with -1. */
  readonly nodes: Int32Array;
  readonly stride: number;
  /** Whether cells follow the mesh's curved facets, as parabolas. */
  readonly isCurved: boolean;
  /** A vector for each node. For a slope, what the gradient gains for each unit of it. */
  readonly nodeData?: Float64Array;
  /** The slopes along facets with Dirichlet values, which those values determine. */
  readonly boundSlopes?: readonly BoundSlope[];
  /** Three numbers for each facet. */
  readonly sideData?: Float64Array;
  /** Cells that have another element, the same for all. */
  readonly variants?: ReadonlyMap<number, Element>;
  /** Nodes that have no unknown, because their value is a combination of others. */
  readonly slaves?: ReadonlyMap<number, Combination>;
  /** Whether each cell has nodes of its own, among which the mesh's points do not come first. */
  readonly isBroken?: boolean;
  /** In a body with a symmetry, the size of the ring or shell that a point stands for. It weighs all integrals. */
  radialWeight?(position: Vector): Expression;
  /** Whether the mesh's points are nodes only in name, with no unknown. */
  readonly hasIdleVertices?: boolean;
  elementOf(shape: Shape): Element;
}

export type Combination = readonly (readonly [index: number, weight: number])[];

/** The nodes on a side that are values: its ends, then those between. */
export function sideNodes({ sides }: Shape, { sideShares, onSides }: Element, side: number): readonly number[] {
  return (
    onSides?.[side] ?? [
      ...sides[side],
      ...sideShares.map((_, index) => sides.length + side * sideShares.length + index),
    ]
  );
}

export function facetNodes(space: Space, facet: number): number[] {
  const { geometry } = space.mesh;
  const cell = cellOfFacet(geometry, facet);
  const shape = shapeOf(geometry, cell);
  return sideNodes(shape, space.elementOf(shape), facet % geometry.stride)
    .slice(space.hasIdleVertices ? 2 : 0)
    .map((node) => space.nodes[cell * space.stride + node]);
}

/** The nodes on the plus side of an interface, in the order of those on the minus side. In the plane that runs the other way. */
export function partnerNodes(space: Space, minus: number, plus: number): number[] {
  const nodes = facetNodes(space, plus);
  if (space.mesh.dimension === 3) return inOrderOf(space, facetNodes(space, minus), nodes);
  const ends = space.hasIdleVertices ? 0 : space.mesh.dimension;
  return [...nodes.slice(0, ends).reverse(), ...nodes.slice(ends).reverse()];
}

/** Some points of a solid, in the order of others that lie in the same places but for a shift. */
export function inOrderOf(
  { points }: Pick<Space, "points">,
  own: readonly number[],
  images: readonly number[],
): number[] {
  const gap = (from: number, to: number, axis: number): number => points[3 * to + axis] - points[3 * from + axis];
  const shift = [0, 1, 2].map((axis) => own.reduce((sum, from, k) => sum + gap(from, images[k], axis), 0) / own.length);
  return own.map((from) => {
    const distances = images.map((to) => Math.hypot(...shift.map((way, axis) => gap(from, to, axis) - way)));
    return images[distances.indexOf(Math.min(...distances))];
  });
}

/** The nodes of each of some facets in turn, and beside each the index of its facet. */
export function nodesOnFacets(space: Space, facets: ArrayLike<number>): { nodes: number[]; owners: number[] } {
  const { geometry } = space.mesh;
  const sides = new Map(
    geometry.shapes.map((shape) => [
      shape,
      shape.sides.map((_, side) => sideNodes(shape, space.elementOf(shape), side).slice(space.hasIdleVertices ? 2 : 0)),
    ]),
  );
  const nodes: number[] = [];
  const owners: number[] = [];
  for (let index = 0; index < facets.length; index++) {
    const cell = cellOfFacet(geometry, facets[index]);
    for (const node of sides.get(shapeOf(geometry, cell))?.[facets[index] % geometry.stride] ?? []) {
      nodes.push(space.nodes[cell * space.stride + node]);
      owners.push(index);
    }
  }
  return { nodes, owners };
}

/** The slopes at a point of the mesh, if the space has any. */
export function slopeNodes({ valueCount, nodeCount, mesh: { pointCount } }: Space, point: number): number[] {
  const count = point < pointCount ? (nodeCount - valueCount) / pointCount : 0;
  return Array.from({ length: count }, (_, index) => valueCount + point * count + index);
}

export function nodePoint({ points, mesh: { dimension } }: Space, node: number): number[] {
  return Array.from(points.subarray(node * dimension, (node + 1) * dimension));
}

/** The nodes of a cell. */
export function cellNodes({ nodes, stride }: Space, cell: number): number[] {
  return Array.from(nodes.subarray(cell * stride, (cell + 1) * stride)).filter((node) => node >= 0);
}

/** The cells that have any of some nodes. */
export function cellsTouching(space: Space, touched: Iterable<number>): Int32Array {
  const { nodes, stride } = space;
  // Shifted by one, for the padding.
  const isTouched = new Uint8Array(space.nodeCount + 1);
  for (const node of touched) isTouched[node + 1] = 1;
  const cells: number[] = [];
  inRanges(nodes.length, (first, end) => {
    for (let entry = first; entry < end; entry++)
      if (isTouched[nodes[entry] + 1]) cells.push(Math.floor(entry / stride));
  });
  return Int32Array.from(cells.filter((cell, index) => cell !== cells[index - 1]));
}

function inwards({ mesh: { geometry, dimension }, nodes, stride, points }: Space): Float64Array {
  const moved = points.slice();
  for (let first = 0; first < nodes.length; first += stride) {
    const centre = cellCentre(geometry, first / stride);
    for (let entry = first; entry < first + stride && nodes[entry] >= 0; entry++) {
      for (let axis = 0, place = dimension * nodes[entry]; axis < dimension; axis++, place++) {
        const way = centre[axis] - points[place];
        moved[place] +=
          Math.sign(way) *
          Math.min(Math.abs(way), 1e-15 * Math.abs(way) + 4 * Number.EPSILON * Math.abs(points[place]));
      }
    }
  }
  return moved;
}

/** Where a function is sampled for the nodes that are values. On an interface, or in a broken space, it is just inside, so that each side gets its own trace. */
export function samplePoints(space: Space): Float64Array {
  const { geometry, dimension } = space.mesh;
  const own = space.points.subarray(0, dimension * space.valueCount);
  if (space.isBroken) return inwards(space);
  if (!geometry.interfaces) return own;
  const points = own.slice();
  for (const facet of [...geometry.interfaces.minus, ...geometry.interfaces.plus]) {
    const centre = cellCentre(geometry, cellOfFacet(geometry, facet));
    for (const node of facetNodes(space, facet)) {
      const point = nodePoint(space, node);
      const way = centre.map((value, axis) => value - point[axis]);
      const share = Math.min(
        0.5,
        Math.max(1e-13, (8 * dimension ** 4 * Number.EPSILON * Math.hypot(...point)) / Math.hypot(...way)),
      );
      points.set(
        point.map((value, axis) => value + share * way[axis]),
        dimension * node,
      );
    }
  }
  return points;
}
