// A conservation law as one balance for each of its quantities, which the discontinuous schemes take.
import { derivedScalar, type Scalar } from "../../expression/coefficient.js";
import type { ConservationLaw } from "../../model/conservation.js";
import { mapMaterials } from "../../model/materials.js";
import type { Model } from "../../model/model.js";
import type { Vector } from "../../space/space.js";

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
