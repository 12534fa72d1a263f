import { invalid, isList } from "../errors/validate.js";
import type { Coefficient } from "../expression/coefficient.js";
import type { Mesh } from "../mesh/mesh.js";
import { type ErrorNorms } from "./error-norms.js";
import type { Field, NodalField, ProbeOptions } from "./field.js";
import { locate } from "./probe.js";

/** A function on a mesh that has several components: a vector, or a stress. */
export interface VectorField {
  readonly mesh: Mesh;
  /** Each as a field of its own. */
  readonly components: readonly Field[];
  /** The components at the first node, then those at the second, and so on. */
  readonly values: Float64Array;
  at(point: ArrayLike<number>, options?: ProbeOptions): number[];
  /** A row for each component. */
  gradientAt(point: ArrayLike<number>, options?: ProbeOptions): number[][];
  /** The components at the first point, then those at the second, and so on. A point outside the mesh gives NaN. */
  sample(points: ArrayLike<number>): Float64Array;
  integral(region?: string): number[];
  /** `l2` and `h1` are taken over all components together, and `max` is the largest of any. */
  error(exact: readonly Coefficient[]): ErrorNorms;
}

const STRESS_NAMES: Readonly<Record<number, string[]>> = {
  3: ["xx", "yy", "xy"],
  4: ["xx", "yy", "xy", "hoop"],
  6: ["xx", "yy", "zz", "yz", "xz", "xy"],
};

/** @internal What the components of a vector or a stress are called. */
export function componentNames(count: number, dimension: number): string[] {
  if (count === dimension) return ["x", "y", "z"].slice(0, count);
  return STRESS_NAMES[count] ?? Array.from({ length: count }, (_, index) => String(index + 1));
}

/** @internal Its components share one space. */
export class NodalVectorField implements VectorField {
  readonly mesh: Mesh;
  #values: Float64Array | undefined;

  constructor(readonly components: readonly NodalField[]) {
    this.mesh = components[0].mesh;
  }

  /** What the components are called. */
  get suffixes(): string[] {
    return componentNames(this.components.length, this.mesh.dimension);
  }

  get values(): Float64Array {
    if (this.#values) return this.#values;
    const { length } = this.components;
    const all = new Float64Array(length * this.components[0].values.length);
    this.components.forEach(({ values }, own) => {
      for (let node = 0; node < values.length; node++) all[length * node + own] = values[node];
    });
    return (this.#values = all);
  }

  at(point: ArrayLike<number>, options?: ProbeOptions): number[] {
    const location = locate(this.components[0].space, point, options, "at");
    return this.components.map((component) => component.valueIn(location));
  }

  gradientAt(point: ArrayLike<number>, options?: ProbeOptions): number[][] {
    const location = locate(this.components[0].space, point, options, "gradientAt");
    return this.components.map((component) => component.gradientIn(location));
  }

  sample(points: ArrayLike<number>): Float64Array {
    return this.components[0].sampler.sample(this.components, points);
  }

  integral(region?: string): number[] {
    return this.components.map((component) => component.integral(region));
  }

  error(exact: readonly Coefficient[]): ErrorNorms {
    if (!isList(exact) || exact.length !== this.components.length)
      throw invalid("the exact solution", `must list ${this.components.length} coefficients`, exact);
    const errors = this.components.map((component, index) => component.error(exact[index]));
    return {
      l2: Math.hypot(...errors.map(({ l2 }) => l2)),
      h1: Math.hypot(...errors.map(({ h1 }) => h1)),
      max: Math.max(...errors.map(({ max }) => max)),
    };
  }
}
