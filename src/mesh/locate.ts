// Point location in a tree of bounding boxes. A box is split when a search first enters it, so one probe costs about as
// much as reading the mesh twice, and many probes cost a logarithm each.
import { type Cells, countCells, facetCentre, roundingDistance } from "./cells.js";
import { type Location, locateInCell } from "./inversion.js";

interface Box {
  readonly first: number;
  readonly end: number;
  /** Low and high for each axis. */
  readonly bounds: number[];
  halves?: Box[];
}

const LEAF = 8;

export class Locator {
  readonly #cells: Cells;
  readonly #order: Int32Array;
  readonly #root: Box;
  readonly #tolerance: number;

  /** How far a cell can reach outside the box of its vertices. */
  readonly #margin: number;

  /** With `isCurved`, cells follow the curved facets. */
  constructor(
    cells: Cells,
    private readonly isCurved = false,
  ) {
    this.#cells = cells;
    this.#order = new Int32Array(countCells(cells));
    for (let cell = 0; cell < this.#order.length; cell++) this.#order[cell] = cell;
    this.#root = this.#box(0, this.#order.length);
    this.#margin = this.#tolerance = roundingDistance(cells);
    for (const [facet, bend] of isCurved ? (cells.bends ?? []) : []) {
      const middle = bend(0.5);
      const [x, y] = facetCentre(cells, facet);
      this.#margin = Math.max(this.#margin, 1.1 * Math.hypot(middle[0] - x, middle[1] - y));
    }
    // The bubbles of a solid's edges add up to at most 3.
    for (const bulge of isCurved ? (cells.curvedEdges?.values() ?? []) : [])
      this.#margin = Math.max(this.#margin, 3 * Math.hypot(...bulge));
  }

  /** The cells that hold the point to within rounding, the best first. None if it is outside the mesh. */
  find(point: readonly number[]): Location[] {
    const found: Location[] = [];
    const holds = ({ bounds }: Box): boolean =>
      point.every(
        (value, axis) => value >= bounds[2 * axis] - this.#margin && value <= bounds[2 * axis + 1] + this.#margin,
      );
    const pending = [this.#root];
    for (let box = pending.pop(); box; box = pending.pop()) {
      if (!holds(box)) continue;
      if (box.end - box.first > 1) {
        pending.push(...(box.halves ?? this.#split(box)));
      } else {
        const location = locateInCell(this.#cells, this.#order[box.first], point, this.isCurved);
        if (location.distance <= this.#tolerance) found.push(location);
      }
    }
    return found.sort((a, b) => a.distance - b.distance || a.cell - b.cell);
  }

  /** The first cell around the point that passes a test, always in the same order; -1 if none does. */
  search(point: ArrayLike<number>, passes: (cell: number) => boolean, box = this.#root): number {
    const { first, end, bounds } = box;
    for (let axis = 0; axis < point.length; axis++)
      if (!(point[axis] >= bounds[2 * axis] && point[axis] <= bounds[2 * axis + 1])) return -1;
    if (end - first > LEAF) {
      const halves = box.halves ?? this.#split(box);
      const cell = this.search(point, passes, halves[0]);
      return cell < 0 ? this.search(point, passes, halves[1]) : cell;
    }
    for (let index = first; index < end; index++)
      if (this.#spans(this.#order[index], point) && passes(this.#order[index])) return this.#order[index];
    return -1;
  }

  /** Whether a cell has vertices on both sides of the point, along each axis. */
  #spans(cell: number, point: ArrayLike<number>): boolean {
    const { points, vertices, stride, dimension } = this.#cells;
    for (let axis = 0; axis < dimension; axis++) {
      let sides = 0;
      for (let entry = cell * stride; entry < (cell + 1) * stride && vertices[entry] >= 0; entry++) {
        const value = points[vertices[entry] * dimension + axis];
        sides |= (value <= point[axis] ? 1 : 0) | (value >= point[axis] ? 2 : 0);
      }
      if (sides < 3) return false;
    }
    return true;
  }

  #box(first: number, end: number): Box {
    const { points, vertices, stride, dimension } = this.#cells;
    const order = this.#order;
    const bounds = [];
    for (let axis = 0; axis < dimension; axis++) {
      let low = Infinity;
      let high = -Infinity;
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
    const spans = Array.from({ length: dimension }, (_, along) => bounds[2 * along + 1] - bounds[2 * along]);
    const axis = spans.indexOf(Math.max(...spans));
    const cut = bounds[2 * axis] + bounds[2 * axis + 1];
    let middle = first;
    for (let index = first; index < end; index++) {
      const cell = order[index];
      const one = vertices[cell * stride];
      const other = vertices[cell * stride + dimension];
      if (points[one * dimension + axis] + points[other * dimension + axis] >= cut) continue;
      order[index] = order[middle];
      order[middle++] = cell;
    }
    if (middle === first || middle === end) middle = (first + end) >> 1;
    return (box.halves = [this.#box(first, middle), this.#box(middle, end)]);
  }
}
