// Solids with curved edges. Each edge is a parabola, and a cell is its straight self plus a bubble for each edge.
import type { Warning } from "../errors/error.js";
import { formatPoint } from "../errors/wording.js";
import { remembered } from "../expression/remembered.js";
import { bulgesOf, cellCentre, type Cells, cornersOf, curvedCells, pointOf, shapeOf, verticesOf } from "./cells.js";
import { edgeKey } from "./edges.js";
import { bubblesAt } from "./mapping.js";
import { edgesOf, meanOf, type Shape } from "./shapes.js";

/** The sum of weights[k] vectors[k]. */
function blend(weights: readonly number[], vectors: readonly (readonly number[])[]): number[] {
  const sum = [0, 0, 0];
  for (let k = 0; k < weights.length; k++)
    for (let axis = 0; axis < 3; axis++) sum[axis] += weights[k] * vectors[k][axis];
  return sum;
}

/** How far a reference point lies off its place in the straight cell, given the bulges of the edges. */
export function displacementAt(
  shape: Shape,
  point: readonly number[],
): (bulges: readonly (readonly number[])[]) => number[] {
  const weights = bubblesAt(shape, point).map(({ value }) => value as number);
  return (bulges) => blend(weights, bulges);
}

/** At the nodes of degree 2 and the points of a rule, for each axis: the slopes of the vertices' functions and the bubbles. */
const sampledSlopes = remembered((shape: Shape): number[][][] =>
  [
    ...shape.vertices,
    ...[...edgesOf(shape), ...shape.sides].map((part) => meanOf(shape, part)),
    ...shape.rule(4).map(({ point }) => point),
  ].map((point) => {
    const slopes = [...shape.gradients(point), ...bubblesAt(shape, point).map(({ slope }) => slope)] as number[][];
    return [0, 1, 2].map((axis) => slopes.map((slope) => slope[axis]));
  }),
);

function isFolded(cells: Cells, cell: number): boolean {
  const offsets = cornersOf(cells, cell).map((corner, _, [origin]) => corner.map((own, axis) => own - origin[axis]));
  const vectors = [...offsets, ...(bulgesOf(cells, cell) ?? [])];
  return sampledSlopes(shapeOf(cells, cell)).some((slopes) => {
    const [a, b, c] = slopes.map((weights) => blend(weights, vectors));
    const determinant =
      a[0] * (b[1] * c[2] - b[2] * c[1]) + a[1] * (b[2] * c[0] - b[0] * c[2]) + a[2] * (b[0] * c[1] - b[1] * c[0]);
    return !(determinant > 0);
  });
}

/** Takes from `curvedEdges` those of the cells that they fold over, until none is. Returns those cells. */
export function straightenFolds(cells: Cells, curvedEdges: Map<number, readonly number[]>): number[] {
  const curved = { ...cells, curvedEdges };
  const straightened: number[] = [];
  for (let suspects = curvedCells(curved); suspects.length > 0;) {
    const moved = new Set<number>();
    for (const cell of suspects.filter((each) => isFolded(curved, each))) {
      const own = verticesOf(cells, cell);
      for (const [from, to] of edgesOf(shapeOf(cells, cell)))
        if (curvedEdges.delete(edgeKey(own[from], own[to]))) moved.add(own[from]);
      straightened.push(cell);
    }
    const isMoved = (cell: number): boolean => verticesOf(cells, cell).some((vertex) => moved.has(vertex));
    suspects = moved.size > 0 ? curvedCells(curved).filter(isMoved) : [];
  }
  return straightened;
}

/**
 * Fills `curvedEdges` from the nodes in the middle of a file's edges, each given with the two points of the mesh that it
 * lies between. The warning, if any, is of cells that had to stay straight.
 */
export function curveEdges(
  cells: Cells,
  curvedEdges: Map<number, readonly number[]>,
  middles: Iterable<readonly [from: number, to: number, middle: ArrayLike<number>]>,
): Warning[] {
  for (const [from, to, middle] of middles) {
    const start = pointOf(cells, from);
    const chord = pointOf(cells, to).map((value, axis) => value - start[axis]);
    const bulge = chord.map((value, axis) => middle[axis] - start[axis] - value / 2);
    if (Math.hypot(...bulge) > 1e-8 * Math.hypot(...chord)) curvedEdges.set(edgeKey(from, to), bulge);
  }
  const folded = straightenFolds(cells, curvedEdges);
  if (folded.length === 0) return [];
  const message =
    `Curved edges fold the cell around ${formatPoint(cellCentre(cells, folded[0]))} over` +
    `${folded.length > 1 ? `, and ${folded.length - 1} more` : ""}, so they are taken as straight. ` +
    "Use smaller cells there, or in Gmsh set Mesh.HighOrderOptimize = 1.";
  return [{ code: "folded-cells", message }];
}
