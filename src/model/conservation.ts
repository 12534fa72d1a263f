// A hyperbolic system, dU/dt + div flux(U) = 0, in the form that the discontinuous schemes take.
import type { Expression } from "../expression/graph.js";
import type { Vector } from "../space/space.js";

/** |A| (right - left) for each conserved quantity, and the fastest speed. Both are times the normal's length. */
export interface RiemannSolution {
  readonly dissipation: Vector;
  readonly speed: Expression;
}

export interface ConservationLaw {
  /** Of the conserved quantities. */
  readonly names: readonly string[];
  /** A vector for each. */
  flux(state: Vector, position: Vector): readonly Vector[];
  riemann(left: Vector, right: Vector, normal: Vector, position: Vector): RiemannSolution;
  /** Not 0 for a state that the equations take. */
  isAdmissible(state: Vector): Expression;
}
