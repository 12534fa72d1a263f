// Inverts the maps of straight cells in plain numbers, for callers that locate very many points.
import { type Cells, countVertices } from "./cells.js";
import { normalOf } from "./mapping.js";
import { centreOf, type Shape, shapeWith } from "./shapes.js";

interface Tabulated {
  /** For each product of s, t and r, numbered by its bits, its factor in the function of each vertex. */
  readonly factors: Float64Array;
  /** Four numbers for each side: how far inside it a point is, as an affine function of s, t and r. */
  readonly planes: Float64Array;
  readonly centre: readonly number[];
}

/** Undefined unless the shape's map is linear in each coordinate. */
function tabulate(shape: Shape): Tabulated | undefined {
  if (shape.name === "polygon") return undefined;
  const { dimension, vertexCount } = shape;
  const centre = centreOf(shape);
  const rows = Array.from(
    { length: 2 ** dimension },
    (_, bits) => shape.values(centre.map((_share, axis) => (bits >> axis) & 1)) as number[],
  );
  for (let bit = 1; bit < rows.length; bit *= 2)
    rows.forEach((row, bits) => bits & bit && row.forEach((_, vertex) => (row[vertex] -= rows[bits ^ bit][vertex])));
  const trial = [0.1, 0.2, 0.3].slice(0, dimension);
  const products = rows.map((_, bits) =>
    trial.reduce((all, share, axis) => ((bits >> axis) & 1 ? all * share : all), 1),
  );
  const fits = (shape.values(trial) as number[]).every(
    (value, vertex) => Math.abs(rows.reduce((rest, row, bits) => rest - row[vertex] * products[bits], value)) < 1e-14,
  );
  if (!fits) return undefined;
  const factors = new Float64Array(8 * vertexCount);
  factors.set(rows.flat());
  const planes = shape.sides.flatMap((side, index) => {
    const corners = side.map((vertex) => shape.vertices[vertex]);
    const [a, b = 0, c = 0] = dimension === 1 ? [2 * index - 1] : (normalOf(corners) as number[]);
    const [s, t = 0, r = 0] = corners[0];
    return [a * s + b * t + c * r, -a, -b, -c];
  });
  return { factors, planes: Float64Array.from(planes), centre: [...centre, 0, 0] };
}

/** It works in three dimensions; the axes that a mesh lacks map to themselves. */
export class StraightMap {
  /** Of the last point. */
  readonly reference = new Float64Array(3);
  /** There, the gradient of each reference coordinate in turn. */
  readonly inverse = new Float64Array(9);
  readonly #cells: Cells;
  readonly #shapes: (Tabulated | undefined)[] = [];
  /** Eight factors for each axis of the last cell, as offsets from its first vertex. */
  readonly #terms = new Float64Array(24);
  /** For each axis, the miss and its three derivatives. */
  readonly #rows = new Float64Array(12);
  #cell = -1;
  #shape: Tabulated | undefined;

  constructor(cells: Cells, shapes: readonly Shape[]) {
    this.#cells = cells;
    for (const { vertexCount } of shapes) this.#shapes[vertexCount] = tabulate(shapeWith(cells.dimension, vertexCount));
  }

  #load(cell: number): void {
    const { points, vertices, stride, dimension } = this.#cells;
    const count = countVertices(this.#cells, cell);
    const terms = this.#terms.fill(0);
    this.#cell = cell;
    this.#shape = this.#shapes[count];
    if (!this.#shape) return;
    const { factors } = this.#shape;
    for (let axis = dimension; axis < 3; axis++) terms[8 * axis + (1 << axis)] = 1;
    for (let vertex = 1, first = cell * stride; vertex < count; vertex++) {
      for (let axis = 0; axis < dimension; axis++) {
        const offset = points[dimension * vertices[first + vertex] + axis] - points[dimension * vertices[first] + axis];
        for (let bits = 1; bits < 1 << dimension; bits++)
          terms[8 * axis + bits] += factors[bits * count + vertex] * offset;
      }
    }
  }

  /** How far inside the reference cell the point is, by Newton's method: negative outside, and NaN if it cannot tell. */
  depthOf(cell: number, point: ArrayLike<number>): number {
    if (cell !== this.#cell) this.#load(cell);
    if (!this.#shape) return NaN;
    const { centre, planes } = this.#shape;
    const { points, vertices, stride, dimension } = this.#cells;
    const { reference, inverse } = this;
    const terms = this.#terms;
    const rows = this.#rows;
    const isAffine = planes.length === 4 * (dimension + 1);
    for (let axis = 0; axis < 3; axis++) reference[axis] = centre[axis];
    for (let step = 0, atCentre = 0, change = 1; change > 1e-12; step++) {
      const s = reference[0];
      const t = reference[1];
      const r = reference[2];
      for (let axis = 0, k = 0; axis < 3; axis++, k += 8) {
        const offset = axis < dimension ? point[axis] - points[dimension * vertices[cell * stride] + axis] : 0;
        const twist = terms[k + 3] + r * terms[k + 7];
        const byT = terms[k + 2] + r * terms[k + 6];
        const byS = terms[k + 1] + r * terms[k + 5] + t * twist;
        rows[4 * axis] = s * byS + t * byT + r * terms[k + 4] - offset;
        rows[4 * axis + 1] = byS;
        rows[4 * axis + 2] = byT + s * twist;
        rows[4 * axis + 3] = terms[k + 4] + s * terms[k + 5] + t * (terms[k + 6] + s * terms[k + 7]);
      }
      for (let i = 0, j = 1, k = 2; i < 3; i++, j = k, k = i - 1) {
        inverse[3 * i] = rows[5 + j] * rows[9 + k] - rows[9 + j] * rows[5 + k];
        inverse[3 * i + 1] = rows[9 + j] * rows[1 + k] - rows[1 + j] * rows[9 + k];
        inverse[3 * i + 2] = rows[1 + j] * rows[5 + k] - rows[5 + j] * rows[1 + k];
      }
      const determinant = inverse[0] * rows[1] + inverse[1] * rows[5] + inverse[2] * rows[9];
      atCentre ||= determinant;
      if (step > 12 || !(determinant > 1e-6 * atCentre)) return NaN;
      for (let entry = 0; entry < 9; entry++) inverse[entry] /= determinant;
      change = 0;
      for (let i = 0; i < 3; i++) {
        const move = inverse[3 * i] * rows[0] + inverse[3 * i + 1] * rows[4] + inverse[3 * i + 2] * rows[8];
        reference[i] -= move;
        if (!isAffine) change += Math.abs(move);
      }
    }
    let depth = Infinity;
    for (let k = 0; k < planes.length; k += 4)
      depth = Math.min(
        depth,
        planes[k] + planes[k + 1] * reference[0] + planes[k + 2] * reference[1] + planes[k + 3] * reference[2],
      );
    return depth;
  }
}
