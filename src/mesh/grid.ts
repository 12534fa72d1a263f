// Recognises a mesh of intervals, or of rectangles between lines along the axes.
import { type Cells, countCells } from "./cells.js";
import { latticeOf } from "./lattice.js";

export interface CellGrid {
  /** The cells along each axis. */
  readonly counts: number[];
  /** The cell at each crossing, with x running fastest. */
  readonly cells: Int32Array;
}

/** Undefined unless each cell starts at its lower left corner, as those of `rectangle` do. */
export function gridOf(geometry: Cells): CellGrid | undefined {
  const { dimension, stride, vertices } = geometry;
  const lattice = stride === 2 ** dimension ? latticeOf(geometry) : undefined;
  if (!lattice) return undefined;
  const [counts, placeOf] = [lattice.lines.map(({ length }) => length - 1), new Int32Array(lattice.points.length)];
  lattice.points.forEach((point, place) => (placeOf[point] = place));
  const [width, cells] = [counts[0] + 1, new Int32Array(countCells(geometry))];
  if (counts.reduce((product, count) => product * count) !== cells.length) return undefined;
  for (let cell = 0; cell < cells.length; cell++) {
    const first = placeOf[vertices[cell * stride]];
    if (
      ![0, 1, width + 1, width]
        .slice(0, stride)
        .every((step, corner) => placeOf[vertices[cell * stride + corner]] === first + step)
    )
      return undefined;
    cells[first - Math.floor(first / width)] = cell;
  }
  return { counts, cells };
}
