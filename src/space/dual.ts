// Dual cells: how a reference cell is divided among the control volumes of its nodes.
import { centreOf, meanOf, type Shape } from "../mesh/shapes.js";

type Corners = readonly (readonly number[])[];

export interface DualCell {
  /** Intervals or anticlockwise quadrilaterals, each a part of one node's control volume. */
  readonly volumes: readonly { readonly node: number; readonly corners: Corners }[];
  /** Points or segments between two control volumes. The normal points out of `from`, and is as long as the face. */
  readonly faces: readonly {
    readonly from: number;
    readonly to: number;
    readonly corners: Corners;
    readonly normal: readonly number[];
  }[];
  /** For each side of the cell, the parts that bound each control volume, and their shares of the side. */
  readonly sides: readonly (readonly { readonly node: number; readonly corners: Corners; readonly share: number }[])[];
}

/** The dual that joins the midpoints of the sides to the mean of the vertices. */
export function barycentreDual(shape: Shape): DualCell {
  const { vertices, sides } = shape;
  const centre = centreOf(shape);
  if (shape.dimension === 1) {
    return {
      volumes: [
        { node: 0, corners: [vertices[0], centre] },
        { node: 1, corners: [centre, vertices[1]] },
      ],
      faces: [{ from: 0, to: 1, corners: [centre], normal: [1] }],
      sides: vertices.map((vertex, node) => [{ node, corners: [vertex], share: 1 }]),
    };
  }
  const middles = sides.map((ends) => meanOf(shape, ends));
  return {
    volumes: vertices.map((vertex, node) => ({
      node,
      corners: [vertex, middles[node], centre, middles.at(node - 1) as number[]],
    })),
    faces: sides.map(([from, to], side) => {
      const middle = middles[side];
      return { from, to, corners: [middle, centre], normal: [centre[1] - middle[1], middle[0] - centre[0]] };
    }),
    sides: sides.map((ends, side) =>
      ends.map((node) => ({ node, corners: [vertices[node], middles[side]], share: 0.5 })),
    ),
  };
}
