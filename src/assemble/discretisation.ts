// A model and a scheme, as batches of cells and facets with their local systems.
import type { Ints } from "../../bindings/blocks.js";
import { byMaterial } from "../model/flow.js";
import type { Model } from "../model/model.js";
import type { TableScheme } from "../model/scheme.js";
import { type Batch, cellBatches, type FacetBatch, facetBatches, type ResidentSpace } from "../space/batches.js";
import type { Numbering } from "../space/numbering.js";
import { cellSystem, facetSystem, type LocalSystem } from "./forms.js";

export interface Discretisation {
  readonly model: Model;
  readonly method: TableScheme;
  readonly resident: ResidentSpace;
  readonly numbering: Numbering;
  /** `numbering.unknownOf` in WASM memory; undefined if nodes are unknowns. */
  readonly unknownOf: Ints | undefined;
}

export interface Contribution<Items extends Batch = Batch> extends LocalSystem {
  readonly batch: Items;
}

/** The contributions of all cells, or of the given ones. */
export function cellContributions(
  { model, method, resident, numbering }: Discretisation,
  listed = numbering.cells,
): Contribution[] {
  const parts = listed ? model.materials.split(listed) : model.materials.parts;
  return parts.flatMap(({ material, cells }) => {
    return cellBatches(resident, cells).map((batch) => {
      return { batch, ...cellSystem(batch, method.tableOf(batch.shape, method.quadrature), material) };
    });
  });
}

/** The contributions of the facets whose flux is given by a law. */
export function facetContributions({ model, method, resident }: Discretisation): Contribution<FacetBatch>[] {
  return model.boundary.fluxes.flatMap(({ facets, law }) =>
    [...byMaterial(model.mesh, model.materials, facets)].flatMap(([material, chosen]) =>
      facetBatches(resident, chosen).map((batch) => {
        return { batch, ...facetSystem(batch, method.tableOf(batch.shape, method.quadrature), material, law) };
      }),
    ),
  );
}
