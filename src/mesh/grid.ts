// Recognises a mesh of intervals, or of rectangles or bricks between lines along the axes.
import { type Cells, countCells } from "./cells.js";
import { type Lattice, latticeOf } from "./lattice.js";
import { shapeWith } from "./shapes.js";

export interface CellGrid {
  /** The cells along each axis. */
  readonly counts: number[];
  readonly lattice: Lattice;
  /** The cell at each crossing, with x running fastest. */
  readonly cells: Int32Array;
}

/** Undefined unless each cell starts at its lower left corner, as those of `rectangle` do. */
export function gridOf(geometry: Cells): CellGrid | undefined {
  const { dimension, stride, vertices } = geometry;
  const lattice = stride === 2 ** dimension && !geometry.curvedEdges?.size ? latticeOf(geometry) : undefined;
  if (!lattice) return undefined;
  const counts = lattice.lines.map(({ length }) => length - 1);
  const placeOf = new Int32Array(lattice.points.length);
  lattice.points.forEach((point, place) => (placeOf[point] = place));
  const cells = new Int32Array(countCells(geometry));
  if (counts.reduce((product, count) => product * count) !== cells.length) return undefined;
  const width = counts[0] + 1;
  const depth = (counts[1] ?? 0) + 1;
  const steps = shapeWith(dimension, stride).vertices.map(([i, j = 0, k = 0]) => i + width * (j + depth * k));
  for (let cell = 0; cell < cells.length; cell++) {
    const first = placeOf[vertices[cell * stride]];
    for (let corner = 1; corner < stride; corner++)
      if (placeOf[vertices[cell * stride + corner]] !== first + steps[corner]) return undefined;
    const row = Math.floor(first / width);
    cells[(first % width) + counts[0] * (row - Math.floor(row / depth))] = cell;
  }
  return { counts, cells, lattice };
}
