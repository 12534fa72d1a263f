// Evaluates a field at very many points, in plain numbers wherever its element allows that.
import { check, invalid, isList, list } from "../errors/validate.js";
import { bulgesOf, countVertices } from "../mesh/cells.js";
import type { Location } from "../mesh/inversion.js";
import type { Shape } from "../mesh/shapes.js";
import { StraightMap } from "../mesh/straight-map.js";
import { lobattoPoints } from "../quadrature/gauss.js";
import { locateAll } from "./probe.js";
import type { Space } from "./space.js";
import { CellView } from "./view.js";

/** A function on the cells of a space. */
export interface Sampled {
  readonly values: Float64Array;
  valueIn(location: Omit<Location, "distance">): number;
  gradientIn(location: Omit<Location, "distance">): number[];
}

/** On the reference cell, a point this far inside is in no other cell, and one this far outside is on a side. */
const INSIDE = 1e-8;
const ON_SIDE = -1e-13;

/** Beyond this many points of a grid, tabulating a basis costs more than it is likely to save. */
const MOST_GRID_POINTS = 220;

/** An element's functions as polynomials in each reference coordinate, by their values on a grid of Lobatto points. */
class GridBasis {
  readonly #line: readonly number[];
  readonly #dimension: number;
  /** For each point of the grid, the nodes whose functions are not zero there, and their values. */
  readonly #rows: { nodes: number[]; weights: number[] }[];
  /** The Lagrange polynomials along each axis, and their derivatives. */
  readonly #factors: Float64Array;
  readonly #slopes: Float64Array;
  /** The value, and then the derivatives by s, t and r. */
  readonly result = new Float64Array(4);

  private constructor(line: readonly number[], dimension: number, valuesAt: (point: number[]) => number[]) {
    this.#line = line;
    this.#dimension = dimension;
    this.#factors = new Float64Array(3 * line.length).fill(1);
    this.#slopes = new Float64Array(3 * line.length);
    this.#rows = Array.from({ length: line.length ** dimension }, (_, index) => {
      const values = valuesAt(
        Array.from(
          { length: dimension },
          (_share, axis) => line[Math.floor(index / line.length ** axis) % line.length],
        ),
      );
      const nodes = [...values.keys()].filter((node) => values[node] !== 0);
      return { nodes, weights: nodes.map((node) => values[node]) };
    });
  }

  /** Undefined if the functions depend on the cell, or are not such polynomials to rounding. */
  static of({ elementOf, degree }: Space, shape: Shape): GridBasis | undefined {
    const element = elementOf(shape);
    const { dimension } = shape;
    const isPlain = !element.isPhysical && !element.parts && element.size === element.valueCount;
    if (!isPlain || shape.name === "polygon" || (degree + 1) ** dimension > MOST_GRID_POINTS) return undefined;
    const basis = element.basisOn(new CellView(shape, element, shape.vertices, () => []));
    const valuesAt = (point: number[]): number[] => basis(point).map(({ value }) => value as number);
    const grid = new GridBasis(degree === 0 ? [0.5] : lobattoPoints(degree), dimension, valuesAt);
    const trial = [0.37, 0.29, 0.23].slice(0, dimension);
    const nodal = Float64Array.from({ length: element.size }, (_, node) => Math.cos(node));
    grid.evaluate(nodal, trial);
    const miss = valuesAt(trial).reduce((rest, value, node) => rest - value * nodal[node], grid.result[0]);
    return Math.abs(miss) < 1e-13 ? grid : undefined;
  }

  evaluate(nodal: Float64Array, reference: ArrayLike<number>): void {
    const line = this.#line;
    const factors = this.#factors;
    const slopes = this.#slopes;
    const { length } = line;
    for (let axis = 0; axis < this.#dimension; axis++) {
      for (let own = 0; own < length; own++) {
        let value = 1;
        let slope = 0;
        let scale = 1;
        for (let other = 0; other < length; other++) {
          if (other === own) continue;
          slope = slope * (reference[axis] - line[other]) + value;
          value *= reference[axis] - line[other];
          scale *= line[own] - line[other];
        }
        factors[axis * length + own] = value / scale;
        slopes[axis * length + own] = slope / scale;
      }
    }
    const result = this.result.fill(0);
    for (let index = 0, j = length, k = 2 * length; index < this.#rows.length;) {
      let value = 0;
      let slope = 0;
      for (let i = 0; i < length; i++) {
        const { nodes, weights } = this.#rows[index++];
        let atPoint = 0;
        for (let entry = 0; entry < nodes.length; entry++) atPoint += weights[entry] * nodal[nodes[entry]];
        value += factors[i] * atPoint;
        slope += slopes[i] * atPoint;
      }
      result[0] += value * factors[j] * factors[k];
      result[1] += slope * factors[j] * factors[k];
      result[2] += value * slopes[j] * factors[k];
      result[3] += value * factors[j] * slopes[k];
      if (++j < 2 * length) continue;
      j = length;
      k++;
    }
  }
}

/** Stands at one point of a space at a time. What it finds there does not depend on where it stood before. */
export class Sampler {
  readonly #space: Space;
  readonly #map: StraightMap;
  /** By the number of vertices. */
  readonly #bases: (GridBasis | undefined)[] = [];
  readonly #nodal: Float64Array;
  /** Where a field may jump across a side, a point on one is left to the search of `at`, so that the two agree. */
  readonly #leastDepth: number;
  #cell = 0;
  /** What that search found, if it was needed. */
  #searched: Location | undefined;

  /** With `isNodal`, a field is the sum of its values times the functions of the elements. */
  constructor(space: Space, isNodal: boolean) {
    const { geometry } = space.mesh;
    this.#space = space;
    this.#map = new StraightMap(geometry, geometry.shapes);
    this.#nodal = new Float64Array(space.stride);
    for (const shape of isNodal && !space.variants ? geometry.shapes : [])
      this.#bases[shape.vertexCount] = GridBasis.of(space, shape);
    const isContinuous =
      !space.isBroken && !geometry.interfaces && geometry.shapes.every(({ vertexCount }) => this.#bases[vertexCount]);
    this.#leastDepth = isContinuous ? ON_SIDE : INSIDE;
  }

  #depthOf(cell: number, point: ArrayLike<number>): number {
    const { isCurved, mesh } = this.#space;
    return isCurved && bulgesOf(mesh.geometry, cell) ? NaN : this.#map.depthOf(cell, point);
  }

  /** Tells whether the point is in the mesh. The cell of the last point is tried first. */
  moveTo(point: ArrayLike<number>): boolean {
    this.#searched = undefined;
    if (this.#depthOf(this.#cell, point) > INSIDE) return true;
    const { locator } = this.#space.mesh.geometry;
    const cell = locator.search(point, (candidate) => this.#depthOf(candidate, point) > this.#leastDepth);
    if (cell < 0) this.#searched = locateAll(this.#space, Array.from(point))[0];
    this.#cell = this.#searched?.cell ?? Math.max(0, cell);
    return cell >= 0 || this.#searched !== undefined;
  }

  get #location(): Omit<Location, "distance"> {
    const { dimension } = this.#space.mesh;
    return this.#searched ?? { cell: this.#cell, reference: Array.from(this.#map.reference).slice(0, dimension) };
  }

  #evaluate({ values }: Sampled): Float64Array | undefined {
    const { nodes, stride, mesh } = this.#space;
    const basis = this.#bases[countVertices(mesh.geometry, this.#cell)];
    if (!basis) return undefined;
    for (let k = 0, first = this.#cell * stride; k < stride && nodes[first + k] >= 0; k++)
      this.#nodal[k] = values[nodes[first + k]];
    basis.evaluate(this.#nodal, this.#searched?.reference ?? this.#map.reference);
    return basis.result;
  }

  value(field: Sampled): number {
    return this.#evaluate(field)?.[0] ?? field.valueIn(this.#location);
  }

  valueAndGradient(field: Sampled): { value: number; gradient: number[] } {
    const result = this.#evaluate(field);
    if (!result || this.#searched)
      return { value: result?.[0] ?? field.valueIn(this.#location), gradient: field.gradientIn(this.#location) };
    const { inverse } = this.#map;
    const gradient = [];
    for (let axis = 0; axis < this.#space.mesh.dimension; axis++)
      gradient.push(result[1] * inverse[axis] + result[2] * inverse[3 + axis] + result[3] * inverse[6 + axis]);
    return { value: result[0], gradient };
  }

  /** The values of some fields at each point in turn; NaN outside the mesh. */
  sample(fields: readonly Sampled[], given: unknown): Float64Array {
    const { dimension } = this.#space.mesh;
    const points = check(list, given, "sample: points");
    if (points.length % dimension !== 0 || isList(points[0]))
      throw invalid("sample: points", `must be one flat list, with ${dimension} coordinates for each point`, points);
    const result = new Float64Array((fields.length * points.length) / dimension).fill(NaN);
    const point = new Float64Array(dimension);
    for (let entry = 0, place = 0; entry < points.length; place += fields.length) {
      for (let axis = 0; axis < dimension; axis++, entry++) {
        if (!Number.isFinite(points[entry]))
          throw invalid(`sample: points[${entry}]`, "must be a finite number", points[entry]);
        point[axis] = points[entry] as number;
      }
      if (!this.moveTo(point)) continue;
      for (let own = 0; own < fields.length; own++) result[place + own] = this.value(fields[own]);
    }
    return result;
  }
}
