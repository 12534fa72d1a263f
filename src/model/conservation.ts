// A hyperbolic system, dU/dt + div flux(U) = 0, in the form that the discontinuous schemes take.
import { derivedScalar, type Scalar } from "../expression/coefficient.js";
import type { Expression } from "../expression/graph.js";
import type { Vector } from "../space/space.js";
import { mapMaterials } from "./materials.js";
import type { Model } from "./model.js";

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

/** The state beyond some facets, which may depend on that inside. */
export interface Exterior {
  readonly name: string;
  readonly facets: Int32Array;
  readonly state: readonly Scalar[];
}

/** The balance of each conserved quantity. `domain` has the mesh, the clock and the rest, and no coefficients. */
export function balancesOf(law: ConservationLaw, domain: Model, exteriors: readonly Exterior[]): Model[] {
  const models: Model[] = law.names.map((name, own) => ({
    ...domain,
    name,
    conservationLaw: law,
    materials: mapMaterials(domain.materials, (material) => ({
      ...material,
      flux: material.flux.map((_, axis) => derivedScalar((point, u) => law.flux(u as Vector, point)[own][axis], true)),
    })),
    boundary: {
      ...domain.boundary,
      dirichlet: exteriors.map(({ state, ...place }) => ({ ...place, value: state[own] })),
    },
    isScalar: false,
    warnings: [],
    system: () => models,
  }));
  return models;
}
