// What a method may have beyond its table, if its cells are coupled through faces.
import type { Doubles } from "../../bindings/blocks.js";
import type { Scalar } from "../expression/coefficient.js";
import type { Method } from "../model/scheme.js";
import type { Operator } from "../time/operator.js";
import type { TimeSettings } from "../time/settings.js";
import type { Contribution } from "./contributions.js";
import type { Discretisation, Selection } from "./discretisation.js";

export interface Extension {
  /** With `isOuterOnly`, those that give the flux through outer facets are enough. */
  contributions(discretisation: Discretisation, selection: Selection, isOuterOnly?: boolean): Contribution[];
  /** Sets of nodes that meet in an equation, padded with -1, in place of those of the cells. */
  cliques?(): { readonly stride: number; readonly members: Int32Array };
  /** The nodal values of a first state; undefined asks for the projection with the mass. */
  start?(initial: Scalar, projection: "interpolation" | undefined): Float64Array | undefined;
  /** An operator for explicit steppers that needs no matrix. */
  explicit?(species: readonly Discretisation[]): Operator;
  /** What the operator gains: a limiter, and a step that follows the speed of the waves. */
  guards?(species: readonly Discretisation[], settings: TimeSettings): Pick<Operator, "limit" | "courantStep">;
  /** In 1D, the trace of u at a facet, from the value that each cell has at its own. */
  traceAt?(facet: number, valueAt: (facet: number) => number): number;
  /** The gradient with the jumps lifted into it, by axis and then by node, at the present state. */
  liftedGradient?(discretisation: Discretisation): Doubles[];
}

export type ExtendedMethod = Method & { readonly extension?: Extension };
