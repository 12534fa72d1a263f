// Point location in a tree of bounding boxes. A box is split when a search first enters it, so one probe costs about as
// much as reading the mesh twice, and many probes cost a logarithm each.
import { type Cells, cornersOf, countCells, roundingDistance, shapeOf } from "./cells.js";
import { mapCell } from "./mapping.js";
import { centreOf } from "./shapes.js";

export interface Location {
  readonly cell: number;
  readonly reference: number[];
  /** How far the point is outside the cell. */
  readonly distance: number;
}

interface Box {
  readonly first: number;
  readonly end: number;
  /** Low and high for each axis. */
  readonly bounds: number[];
  halves?: Box[];
}

const LEAF = 8;

/** Inverts the map of one cell by Newton's method, staying inside the reference cell. */
function locateInCell(cells: Cells, cell: number, point: readonly number[]): Location {
  const shape = shapeOf(cells, cell);
  const corners = cornersOf(cells, cell).map((corner) => corner.map((value, axis) => value - point[axis]));
  const frameAt = mapCell(shape, corners);
  let reference = centreOf(shape);
  for (let step = 0; ; step++) {
    const frame = frameAt(reference);
    const miss = frame.position as number[];
    const next = shape.clamp(
      (frame.adjugate as number[][]).map((row, axis) => {
        return (
          reference[axis] - row.reduce((sum, entry, k) => sum + entry * miss[k], 0) / (frame.determinant as number)
        );
      }),
    );
    const moves = next.some((value, axis) => Math.abs(value - reference[axis]) > 4 * Number.EPSILON);
    if (!moves || step === 40 || !next.every(Number.isFinite))
      return { cell, reference, distance: Math.hypot(...miss) };
    reference = next;
  }
}

export class Locator {
  readonly #cells: Cells;
  readonly #order: Int32Array;
  readonly #root: Box;
  readonly #tolerance: number;

  constructor(cells: Cells) {
    this.#cells = cells;
    this.#order = new Int32Array(countCells(cells));
    for (let cell = 0; cell < this.#order.length; cell++) this.#order[cell] = cell;
    this.#root = this.#box(0, this.#order.length);
    this.#tolerance = roundingDistance(cells);
  }

  /** The cells that hold the point to within rounding, the best first. None if it is outside the mesh. */
  find(point: readonly number[]): Location[] {
    const found: Location[] = [];
    const holds = ({ bounds }: Box): boolean =>
      point.every(
        (value, axis) => value >= bounds[2 * axis] - this.#tolerance && value <= bounds[2 * axis + 1] + this.#tolerance,
      );
    const pending = [this.#root];
    for (let box = pending.pop(); box; box = pending.pop()) {
      if (!holds(box)) continue;
      if (box.end - box.first > 1) {
        pending.push(...(box.halves ?? this.#split(box)));
      } else {
        const location = locateInCell(this.#cells, this.#order[box.first], point);
        if (location.distance <= this.#tolerance) found.push(location);
      }
    }
    return found.sort((a, b) => a.distance - b.distance || a.cell - b.cell);
  }

  #box(first: number, end: number): Box {
    const { points, vertices, stride, dimension } = this.#cells;
    const order = this.#order;
    const bounds = [];
    for (let axis = 0; axis < dimension; axis++) {
      let [low, high] = [Infinity, -Infinity];
      for (let index = first; index < end; index++) {
        for (let entry = order[index] * stride, last = entry + stride; entry < last && vertices[entry] >= 0; entry++) {
          const value = points[vertices[entry] * dimension + axis];
          if (value < low) low = value;
          if (value > high) high = value;
        }
      }
      bounds.push(low, high);
    }
    return { first, end, bounds };
  }

  #split(box: Box): Box[] {
    const { first, end, bounds } = box;
    // The boxes of single cells are cheap to make again, and too many to keep.
    if (end - first <= LEAF) return Array.from({ length: end - first }, (_, k) => this.#box(first + k, first + k + 1));
    const { points, vertices, stride, dimension } = this.#cells;
    const order = this.#order;
    const axis = dimension > 1 && bounds[3] - bounds[2] > bounds[1] - bounds[0] ? 1 : 0;
    const cut = bounds[2 * axis] + bounds[2 * axis + 1];
    let middle = first;
    for (let index = first; index < end; index++) {
      const cell = order[index];
      const [one, other] = [vertices[cell * stride], vertices[cell * stride + dimension]];
      if (points[one * dimension + axis] + points[other * dimension + axis] >= cut) continue;
      order[index] = order[middle];
      order[middle++] = cell;
    }
    if (middle === first || middle === end) middle = (first + end) >> 1;
    return (box.halves = [this.#box(first, middle), this.#box(middle, end)]);
  }
}
