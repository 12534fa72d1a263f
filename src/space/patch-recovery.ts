// Zienkiewicz and Zhu, "The superconvergent patch recovery and a posteriori error estimates": around each vertex a
// polynomial is fitted to the good samples of a gradient or a stress, and the polynomials are blended across each cell.
import { cellOfFacet, shapeOf, verticesOf } from "../mesh/cells.js";
import type { Location } from "../mesh/inversion.js";
import { wachspress } from "./elements/serendipity.js";
import type { Space } from "./space.js";
import { viewOf } from "./view.js";

export interface PatchSample {
  readonly point: readonly number[];
  readonly values: ArrayLike<number>;
}

export interface Sampled {
  readonly space: Space;
  samplesOf(cell: number): PatchSample[];
  /** The same for cells between which the values do not jump. */
  materialOf(cell: number): unknown;
}

type Fit = (point: readonly number[]) => number[];

/** A patch grows until its samples determine a polynomial, but by no more than this many rings of cells. */
const MOST_RINGS = 4;

/** A column of which less is left, once the others are taken out, is not determined by the samples. */
const INDEPENDENT = 1e-2;

/** The least squares fit by modified Gram-Schmidt; undefined if the samples do not determine it. */
function fit(samples: readonly PatchSample[], degree: number): Fit | undefined {
  const axes = samples[0].point.map((_, axis) => samples.map(({ point }) => point[axis]));
  const ranges = axes.map((values) => [
    (Math.max(...values) + Math.min(...values)) / 2,
    (Math.max(...values) - Math.min(...values)) / 2 || 1,
  ]);
  // Chebyshev polynomials on the patch's bounding box stay well apart at any degree.
  const termsAt = (point: readonly number[]): number[] => {
    const [xs, ys = [1]] = point.map((value, axis) => {
      const terms = [1, (value - ranges[axis][0]) / ranges[axis][1]];
      for (let n = 2; n <= degree; n++) terms.push(2 * terms[1] * terms[n - 1] - terms[n - 2]);
      return terms.slice(0, degree + 1);
    });
    return ys.flatMap((y, power) => xs.slice(0, degree + 1 - power).map((x) => x * y));
  };
  const rows = samples.map(({ point, values }) => [...termsAt(point), ...Array.from(values)]);
  const count = rows[0].length - samples[0].values.length;
  const upper: number[][] = [];
  for (let column = 0; column < count; column++) {
    const norm = Math.hypot(...rows.map((row) => row[column]));
    if (!(norm > INDEPENDENT * Math.sqrt(rows.length))) return undefined;
    const shares = (upper[column] = rows[0].map(
      (_, other) => rows.reduce((sum, row) => sum + row[column] * row[other], 0) / norm ** 2,
    ));
    for (const row of rows)
      for (let other = column + 1; other < row.length; other++) row[other] -= shares[other] * row[column];
  }
  const coefficients = Array.from(samples[0].values, (_, axis) => {
    const solution = upper.map((shares) => shares[count + axis]);
    for (let column = count - 1; column > 0; column--)
      for (let row = 0; row < column; row++) solution[row] -= upper[row][column] * solution[column];
    return solution;
  });
  return (point) => {
    const terms = termsAt(point);
    return coefficients.map((row) => row.reduce((sum, value, index) => sum + value * terms[index], 0));
  };
}

/** Fits are made when they are first needed, so one probe costs little more than listing the cells of each vertex. */
export class PatchRecovery {
  /** The corners that share a vertex form a list. */
  readonly #firstCorner: Int32Array;
  readonly #nextCorner: Int32Array;
  readonly #fits = new Map<unknown, Fit[]>();
  readonly #samples: PatchSample[][] = [];

  constructor(private readonly field: Sampled) {
    const { geometry, pointCount } = field.space.mesh;
    this.#firstCorner = new Int32Array(pointCount).fill(-1);
    this.#nextCorner = geometry.vertices.map((vertex, corner) => {
      const next = this.#firstCorner[vertex];
      if (vertex >= 0) this.#firstCorner[vertex] = corner;
      return next;
    });
  }

  at({ cell, reference }: Omit<Location, "distance">, point: readonly number[]): number[] {
    const shape = shapeOf(this.field.space.mesh.geometry, cell);
    const weights =
      shape.name === "polygon"
        ? wachspress(viewOf(this.field.space, cell))(reference).coordinates.map(({ value }) => value)
        : shape.values(reference);
    const sum: number[] = [];
    verticesOf(this.field.space.mesh.geometry, cell).forEach((vertex, corner) => {
      if (weights[corner] === 0) return;
      this.#fitAround(
        vertex,
        this.field.materialOf(cell),
      )(point).forEach((value, axis) => (sum[axis] = (sum[axis] ?? 0) + (weights[corner] as number) * value));
    });
    return sum;
  }

  #cellsAround(vertices: Iterable<number>, material: unknown): number[] {
    const cells = new Set<number>();
    for (const vertex of vertices) {
      for (let corner = this.#firstCorner[vertex]; corner >= 0; corner = this.#nextCorner[corner])
        cells.add(cellOfFacet(this.field.space.mesh.geometry, corner));
    }
    return [...cells].filter((cell) => this.field.materialOf(cell) === material);
  }

  #fitAround(vertex: number, material: unknown): Fit {
    const fits = this.#fits.get(material) ?? (this.#fits.set(material, []).get(material) as Fit[]);
    return (fits[vertex] ??= this.#makeFit(vertex, material));
  }

  #makeFit(vertex: number, material: unknown): Fit {
    const { space } = this.field;
    const { geometry } = space.mesh;
    let cells = this.#cellsAround([vertex], material);
    const neighbours = cells.flatMap((cell) => {
      const corners = verticesOf(geometry, cell);
      return [1, -1].map((step) => corners.at((corners.indexOf(vertex) + step) % corners.length));
    });
    // At a boundary the cells lie to one side, and their samples could only just determine the fit.
    const isSurrounded = geometry.dimension === 1 ? cells.length === 2 : new Set(neighbours).size === cells.length;
    for (let ring = 1; ; ring++) {
      const samples = cells.flatMap((cell) => (this.#samples[cell] ??= this.field.samplesOf(cell)));
      // A mesh that is too small or too thin takes the highest degree that it can.
      for (
        let degree = space.degree;
        (isSurrounded || ring > 1) && degree >= (ring < MOST_RINGS ? space.degree : 0);
        degree--
      ) {
        const found = fit(samples, degree);
        if (found) return found;
      }
      cells = this.#cellsAround(
        cells.flatMap((cell) => verticesOf(geometry, cell)),
        material,
      );
    }
  }
}
