// What a scheme is: a trial space, and a table of numbers for each reference cell.
import { invalid } from "../errors/validate.js";
import type { Mesh } from "../mesh/mesh.js";
import type { Shape } from "../mesh/shapes.js";
import type { Space } from "../space/space.js";

/** @internal A reference point, with what each test functional gives to a quantity there. */
export interface TablePoint<Weight> {
  readonly point: readonly number[];
  readonly weights: readonly Weight[];
}

/**
 * @internal The equation of test functional i is
 *
 *     - sum over `flux` of  weights[i] . adj(J) (velocity u - diffusion grad u)
 *     + sum over `volume` of  weights[i] det(J) (advection . grad u + reaction u - source)
 *     + sum over `sides` of  weights[i] |side| (the flux out through the boundary)  =  0.
 *
 * There is a functional for each node. They add up to the integral over the cell, which makes the scheme conservative.
 */
export interface ReferenceTable {
  readonly flux: readonly TablePoint<readonly number[]>[];
  readonly volume: readonly TablePoint<number>[];
  readonly sides: readonly (readonly TablePoint<number>[])[];
}

/** @internal */
export interface TableScheme {
  /** The polynomial degree that the tables integrate exactly. */
  readonly quadrature: number;
  spaceOn(mesh: Mesh): Space;
  tableOf(shape: Shape, quadrature: number): ReferenceTable;
}

/** A way to discretise a problem, as made by `fve` or `fem`. */
export class Scheme {
  readonly name: string;
  /** The name, with the options that were given. */
  readonly label: string;
  /** @internal */
  readonly method: TableScheme;

  /** @internal */
  constructor(name: string, options: object, method: TableScheme) {
    const given = Object.entries(options).filter(([, value]) => value !== undefined);
    this.label = [name, ...given.map(([option, value]) => `${option} ${String(value)}`)].join(", ");
    this.name = name;
    this.method = method;
  }
}

/** @internal */
export function checkScheme(value: unknown): Scheme {
  if (value instanceof Scheme) return value;
  throw invalid("scheme", "must be the result of a call such as fve() or fem()", value);
}
