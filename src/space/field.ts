import * as v from "valibot";
import { CovolumeError } from "../errors/error.js";
import { checkFields, checkNumbers, invalid } from "../errors/validate.js";
import { findNamed, formatNumber, formatPoint, quote } from "../errors/wording.js";
import { AXES, type Coefficient, readScalar } from "../expression/coefficient.js";
import { dot } from "../expression/graph.js";
import { boundsOf, cornersOf, shapeOf } from "../mesh/cells.js";
import type { Location } from "../mesh/locate.js";
import { mapCell } from "../mesh/mapping.js";
import type { Mesh } from "../mesh/mesh.js";
import { gradientOf } from "./batches.js";
import { errorNorms, type ErrorNorms } from "./error-norms.js";
import { integrate } from "./integrals.js";
import type { Space } from "./space.js";

export interface ProbeOptions {
  /** Which cell to read where several meet: a region's name, or in 1D `"minus"` (the left) or `"plus"`. */
  readonly side?: string;
}

/** A function on a mesh. */
export interface Field {
  readonly mesh: Mesh;
  /** The values at the nodes. The mesh's points come first, in their order. */
  readonly values: Float64Array;
  /** In 1D the point may be a number. A point outside the mesh is an error. */
  at(point: number | ArrayLike<number>, options?: ProbeOptions): number;
  /** One entry for each axis. */
  gradientAt(point: number | ArrayLike<number>, options?: ProbeOptions): number[];
  /** Over the whole mesh, or one region. */
  integral(region?: string): number;
  /** The distance to `exact`, to three digits. It may use the problem's parameters. */
  error(exact: Coefficient): ErrorNorms;
}

function hasMember(members: Int32Array, member: number): boolean {
  let [low, high] = [0, members.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (members[middle] < member) low = middle + 1;
    else high = middle;
  }
  return members[low] === member;
}

/** @internal The cell that holds a caller's point, and where in it the point is. */
export function locate(mesh: Mesh, given: unknown, options: unknown, method: string): Location {
  const coordinates = typeof given === "number" && mesh.dimension === 1 ? [given] : given;
  const point = Array.from(checkNumbers(coordinates, `${method}: the point`, mesh.dimension));
  const found = mesh.geometry.locator.find(point);
  if (found.length === 0) {
    const extent = boundsOf(mesh.geometry).map(
      (ends, axis) => `${AXES[axis]} from ${ends.map(formatNumber).join(" to ")}`,
    );
    throw new CovolumeError(
      "outside-mesh",
      `${method}: [${point.join(", ")}] is outside the mesh, which spans ${extent.join(" and ")}.`,
    );
  }
  const side =
    options === undefined
      ? undefined
      : checkFields({ side: v.optional(v.string("must be a name")) }, options, method).side;
  if (side === undefined) return found[0];
  if (mesh.dimension === 1 && (side === "minus" || side === "plus")) {
    // The cell on the left holds the point at its right end.
    found.sort((a, b) => a.reference[0] - b.reference[0]);
    return found[side === "plus" ? 0 : found.length - 1];
  }
  const region = findNamed(mesh.sets.region, side, "region", `${method}: side`);
  const inside = found.find(({ cell }) => hasMember(region, cell));
  if (inside) return inside;
  throw new CovolumeError("outside-mesh", `${method}: ${formatPoint(point)} is not in the region ${quote(side)}.`);
}

/** @internal A field of a continuous space. */
export class NodalField implements Field {
  readonly mesh: Mesh;
  readonly values: Float64Array;
  readonly #space: Space;
  readonly #parameters: ReadonlyMap<string, number>;

  constructor(space: Space, values: Float64Array, parameters: ReadonlyMap<string, number>) {
    this.mesh = space.mesh;
    this.values = values;
    this.#space = space;
    this.#parameters = parameters;
  }

  get space(): Space {
    return this.#space;
  }

  at(point: number | ArrayLike<number>, options?: ProbeOptions): number {
    return this.valueIn(locate(this.mesh, point, options, "at"));
  }

  gradientAt(point: number | ArrayLike<number>, options?: ProbeOptions): number[] {
    return this.gradientIn(locate(this.mesh, point, options, "gradientAt"));
  }

  valueIn({ cell, reference }: Omit<Location, "distance">): number {
    const element = this.#space.elementOf(shapeOf(this.mesh.geometry, cell));
    return dot(element.values(reference), this.#valuesOf(cell, element.size)) as number;
  }

  gradientIn({ cell, reference }: Omit<Location, "distance">): number[] {
    const shape = shapeOf(this.mesh.geometry, cell);
    const element = this.#space.elementOf(shape);
    // At a straight corner of a quadrilateral the map has no inverse; just inside, it has.
    const frameAt = mapCell(shape, cornersOf(this.mesh.geometry, cell));
    const isRegular =
      (frameAt(reference).determinant as number) > 1e-6 * (frameAt(reference.map(() => 0.5)).determinant as number);
    const point = isRegular ? reference : reference.map((value) => value + 1e-6 * (0.5 - value));
    return gradientOf(element, this.#valuesOf(cell, element.size), point, frameAt(point)) as number[];
  }

  integral(region?: string): number {
    const cells = region === undefined ? undefined : findNamed(this.mesh.sets.region, region, "region", "integral");
    return integrate(this.#space, this.values, cells);
  }

  error(exact: Coefficient): ErrorNorms {
    const context = { dimension: this.mesh.dimension, parameters: this.#parameters };
    return errorNorms(this.#space, this.values, readScalar(exact, context, "the exact solution"));
  }

  #valuesOf(cell: number, count: number): number[] {
    const { nodes, stride } = this.#space;
    const values = [];
    for (let node = 0; node < count; node++) values.push(this.values[nodes[cell * stride + node]]);
    return values;
  }
}

/** @internal */
export function checkField(value: unknown, field: string): NodalField {
  if (value instanceof NodalField) return value;
  throw invalid(field, "must be a field, such as the result of solve", value);
}
