// The test functionals of a cell, as points and weights.
import type { Expression } from "../expression/graph.js";
import type { Basis, Vector } from "../space/space.js";

/** What some functions or functionals have at a point. Those that are left out have 0. */
export type Weights = readonly (readonly [index: number, weight: Expression])[];

/** A point of the element's reference cell, with what each test functional gives to a quantity there. */
export interface TablePoint {
  readonly point: Vector;
  readonly weights: Weights;
  /** Where the coefficients are taken, in x and y, if not at the point. */
  readonly position?: Vector;
}

export interface FluxPoint extends TablePoint {
  readonly direction: Vector;
}

export interface VolumePoint extends TablePoint {
  /** In place of det(J). */
  readonly measure?: Expression;
  /** The node whose value stands for the unknown here, in place of the trial function. */
  readonly node?: number;
}

/**
 * With J the Jacobian of the map from the reference cell, the residual of a test functional for a law is
 *
 *     - sum over `flux`       weight direction . adj(J) flux
 *     + sum over `advection`  weight det(J) advection
 *     + sum over `mass`       weight det(J) reaction
 *     - sum over `load`       weight det(J) source
 *     + sum over `sides`      weight |side| (the flux out through the boundary).
 *
 * The part of the source that depends on the unknowns goes with `mass`. There is a functional for each node, and those
 * of the values add up to the integral over the cell, which makes the scheme conservative. On a reference cell a table
 * is plain numbers; it may also depend on the cell.
 */
export interface Table {
  readonly flux: readonly FluxPoint[];
  readonly advection: readonly VolumePoint[];
  readonly mass: readonly VolumePoint[];
  /** In place of `mass`, under the time derivative. */
  readonly storage?: readonly VolumePoint[];
  readonly load: readonly VolumePoint[];
  readonly sides: readonly (readonly VolumePoint[])[];
  /** In place of the element's own. */
  readonly basis?: Basis;
}

/** The entries of a vector that are not 0. */
export function weightsOf(values: Vector): Weights {
  const weights: [number, Expression][] = [];
  for (let index = 0; index < values.length; index++) if (values[index] !== 0) weights.push([index, values[index]]);
  return weights;
}
