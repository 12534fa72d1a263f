import { CovolumeError } from "../errors/error.js";
import { invalid } from "../errors/validate.js";
import { findNamed, quote } from "../errors/wording.js";
import { type Coefficient, readScalar } from "../expression/coefficient.js";
import { dot } from "../expression/graph.js";
import type { Location } from "../mesh/inversion.js";
import type { Mesh } from "../mesh/mesh.js";
import { INTERVAL } from "../mesh/shapes.js";
import { errorNorms, type ErrorNorms } from "./error-norms.js";
import { integrate } from "./integrals.js";
import { locate } from "./probe.js";
import { Sampler } from "./sampler.js";
import type { Space } from "./space.js";
import { between, viewOf } from "./view.js";

/** Which cell counts at a point where several meet. */
export interface ProbeOptions {
  /** Which cell to read where several meet: a region's name, or `"minus"` or `"plus"`, which in 1D are left and right. */
  readonly side?: string;
}

/** A function on a mesh. */
export interface Field {
  readonly mesh: Mesh;
  /** The values at the nodes. In a continuous field the mesh's points come first; with `dg` each cell has its own. */
  readonly values: Float64Array;
  /** In 1D the point may be a number. A point outside the mesh is an error. */
  at(point: number | ArrayLike<number>, options?: ProbeOptions): number;
  /** One entry for each axis. */
  gradientAt(point: number | ArrayLike<number>, options?: ProbeOptions): number[];
  /** The values at many points, whose coordinates come in one flat list. A point outside the mesh gives NaN. */
  sample(points: ArrayLike<number>): Float64Array;
  /** Over the whole mesh, or one region. */
  integral(region?: string): number;
  /** The distance to `exact`, to three digits. It may use the problem's parameters. */
  error(exact: Coefficient): ErrorNorms;
}

/** @internal A field that is given by its values at the nodes of a space. */
export class NodalField implements Field {
  readonly mesh: Mesh;
  readonly values: Float64Array;
  readonly #space: Space;
  readonly #time: number;
  readonly #parameters: ReadonlyMap<string, number>;
  #sampler: Sampler | undefined;

  constructor(space: Space, values: Float64Array, parameters: ReadonlyMap<string, number>, time = 0) {
    this.#time = time;
    this.mesh = space.mesh;
    this.values = values;
    this.#space = space;
    this.#parameters = parameters;
  }

  get parameters(): ReadonlyMap<string, number> {
    return this.#parameters;
  }

  /** The t of its coefficients, and of an exact solution. */
  get dataTime(): number {
    return this.#time;
  }

  /** That of the polynomials which would draw it well. */
  get degree(): number {
    return this.#space.degree;
  }

  get space(): Space {
    return this.#space;
  }

  at(point: number | ArrayLike<number>, options?: ProbeOptions): number {
    return this.valueIn(locate(this.#space, point, options, "at"));
  }

  gradientAt(point: number | ArrayLike<number>, options?: ProbeOptions): number[] {
    return this.gradientIn(locate(this.#space, point, options, "gradientAt"));
  }

  /** Whether it is the sum of its values times the functions of its space. */
  get isNodal(): boolean {
    return this.valueIn === NodalField.prototype.valueIn;
  }

  get sampler(): Sampler {
    return (this.#sampler ??= new Sampler(this.#space, this.isNodal));
  }

  sample(points: ArrayLike<number>): Float64Array {
    return this.sampler.sample([this], points);
  }

  /** The value and the gradient at a point, which is not checked; undefined outside the mesh. */
  probe(point: ArrayLike<number>): { value: number; gradient: number[] } | undefined {
    const { sampler } = this;
    return sampler.moveTo(point) ? sampler.valueAndGradient(this) : undefined;
  }

  valueIn({ cell, reference }: Omit<Location, "distance">): number {
    const { stride, nodes, degree, isBroken } = this.#space;
    // Graphs ask for this millions of times.
    if (stride === 2 && degree === 1 && !isBroken && !this.#space.elementOf(INTERVAL).parts)
      return (1 - reference[0]) * this.values[nodes[2 * cell]] + reference[0] * this.values[nodes[2 * cell + 1]];
    return dot(viewOf(this.#space, cell).sample(reference).values, this.valuesOf(cell)) as number;
  }

  gradientIn({ cell, reference }: Omit<Location, "distance">): number[] {
    const view = viewOf(this.#space, cell);
    // At a straight corner of a quadrilateral the map has no inverse; just inside, it has.
    const [here, middle] = [reference, view.centre].map((point) => view.frameAt(point).determinant as number);
    return view
      .sample(here > 1e-6 * middle ? reference : between(reference, view.centre, 1e-6))
      .gradientOf(this.valuesOf(cell)) as number[];
  }

  integral(region?: string): number {
    return integrate(this.#space, this.values, cellsToIntegrate(this.mesh, region));
  }

  error(exact: Coefficient): ErrorNorms {
    const context = { dimension: this.mesh.dimension, parameters: this.#parameters, time: this.#time };
    return errorNorms(this.#space, this.values, readScalar(exact, context, "the exact solution"));
  }

  valuesOf(cell: number, all = this.values): number[] {
    const { nodes, stride } = this.#space;
    const values = [];
    for (let entry = cell * stride; entry < (cell + 1) * stride && nodes[entry] >= 0; entry++)
      values.push(all[nodes[entry]]);
    return values;
  }
}

/** @internal The cells of the region that `integral` was given; undefined for all. */
export function cellsToIntegrate({ sets }: Mesh, region: string | undefined): Int32Array | undefined {
  if (region === undefined) return undefined;
  if (!sets.region.has(region) && (typeof region === "function" || /^[uxyz]$|[*^/+(]/.test(region)))
    throw new CovolumeError(
      "unknown-name",
      `integral takes the name of a region, and no region is named ${quote(String(region))}. It integrates the field itself. ` +
        "The integral of u^2 is error(0).l2 ** 2, and that of (u - f)^2 is error(f).l2 ** 2.",
    );
  return findNamed(sets.region, region, "region", "integral");
}

/** @internal */
export function checkField(value: unknown, field: string): NodalField {
  if (value instanceof NodalField) return value;
  throw invalid(field, "must be a field, such as the result of solve", value);
}
