import { cellOfFacet, shapeOf } from "../mesh/cells.js";
import type { Mesh } from "../mesh/mesh.js";
import type { Basis, Shape } from "../mesh/shapes.js";

/** A nodal basis on a reference cell. */
export interface Element extends Basis {
  readonly size: number;
  /** Where the nodes lie. */
  readonly points: readonly (readonly number[])[];
  /** The nodes that lie on each side. */
  readonly sideNodes: readonly (readonly number[])[];
}

/** Continuous piecewise polynomials on a mesh. The mesh's points are the first nodes. */
export interface Space {
  readonly mesh: Mesh;
  readonly degree: number;
  readonly nodeCount: number;
  /** The coordinates of the nodes. */
  readonly points: Float64Array;
  /** `stride` nodes for each cell, in the order of its element, padded with -1. */
  readonly nodes: Int32Array;
  readonly stride: number;
  elementOf(shape: Shape): Element;
}

export function linearElement({ values, gradients, vertices, sides }: Shape): Element {
  return { values, gradients, size: vertices.length, points: vertices, sideNodes: sides };
}

/** Linear on intervals and triangles, and bilinear on the reference square of a quadrilateral. */
export function linearSpace(mesh: Mesh): Space {
  const { points, vertices, stride } = mesh.geometry;
  return { mesh, degree: 1, nodeCount: mesh.pointCount, points, nodes: vertices, stride, elementOf: linearElement };
}

export function facetNodes(space: Space, facet: number): number[] {
  const { geometry } = space.mesh;
  const cell = cellOfFacet(geometry, facet);
  const { sideNodes } = space.elementOf(shapeOf(geometry, cell));
  return sideNodes[facet % geometry.stride].map((node) => space.nodes[cell * space.stride + node]);
}

export function nodePoint({ points, mesh: { dimension } }: Space, node: number): number[] {
  return Array.from(points.subarray(node * dimension, (node + 1) * dimension));
}
