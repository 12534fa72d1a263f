// A model and a scheme, as batches of cells and facets with their local systems.
import type { Doubles, Ints, Scope } from "../../bindings/blocks.js";
import { dot, type Expression, gather, lookup, type Node, subtract } from "../expression/graph.js";
import { byMaterial } from "../model/flow.js";
import type { Model } from "../model/model.js";
import type { Method } from "../model/scheme.js";
import {
  type Batch,
  cellBatches,
  type FacetBatch,
  facetBatches,
  type ResidentSpace,
  upload,
} from "../space/batches.js";
import { type Numbering, numberUnknowns } from "../space/numbering.js";
import { cellSystem, facetSystem, type LocalSystem, type State } from "./forms.js";

export interface Discretisation {
  readonly model: Model;
  readonly method: Method;
  readonly resident: ResidentSpace;
  readonly numbering: Numbering;
  /** `numbering.unknownOf` in WASM memory; undefined if nodes are unknowns. */
  readonly unknownOf: Ints | undefined;
  /** The present u, by unknown, and then one more entry: its size. */
  readonly state: Doubles;
}

export function discretise(scope: Scope, model: Model, method: Method): Discretisation {
  const numbering = numberUnknowns(method.space, model.boundary.periodic);
  const unknownOf = numbering.isIdentity ? undefined : scope.ints(numbering.unknownOf);
  return {
    model,
    method,
    resident: upload(scope, method.space),
    numbering,
    unknownOf,
    state: scope.doubles(numbering.count + 1),
  };
}

export interface Contribution<Items extends Batch = Batch> extends LocalSystem {
  readonly batch: Items;
  readonly unknowns: Node[];
  /** For each node, load - A u at the present u: what the item leaves for that node to pass on. */
  surpluses(): Expression[];
}

function contribution<Items extends Batch>(
  { model, unknownOf, state, numbering }: Discretisation,
  batch: Items,
  build: (state?: State) => LocalSystem,
): Contribution<Items> {
  const unknowns = batch.nodes.map((node) => (unknownOf ? lookup(unknownOf, node) : node));
  const nodal = unknowns.map((unknown) => gather(state, unknown));
  const local = build(model.isNonlinear ? { nodal, scale: gather(state, batch.cell, 0, numbering.count) } : undefined);
  return {
    ...local,
    batch,
    unknowns,
    surpluses: () => local.matrix.map((row, test) => subtract(local.load[test], dot(row, nodal))),
  };
}

/** The contributions of all cells, or of the given ones. */
export function cellContributions(
  discretisation: Discretisation,
  listed = discretisation.numbering.cells,
): Contribution[] {
  const { model, method, resident } = discretisation;
  return (listed ? model.materials.split(listed) : model.materials.parts).flatMap(({ material, cells }) =>
    cellBatches(resident, cells).map((batch) =>
      contribution(discretisation, batch, (state) =>
        cellSystem(batch.view, method.tableOf(batch.view, method.quadrature), material, state),
      ),
    ),
  );
}

/** The contributions of the facets whose flux is given by a law; and in a space with slopes, of those with values. */
export function facetContributions(discretisation: Discretisation): Contribution<FacetBatch>[] {
  const { model, method, resident } = discretisation;
  const withValues = method.space.valueCount < method.space.nodeCount ? model.boundary.values : [];
  return [...model.boundary.fluxes, ...withValues.map(({ facets }) => ({ facets, law: undefined }))].flatMap(
    ({ facets, law }) =>
      [...byMaterial(model.mesh, model.materials, facets)].flatMap(([material, chosen]) =>
        facetBatches(resident, chosen).map((batch) =>
          contribution(discretisation, batch, (state) =>
            facetSystem(batch.view, batch.side, method.tableOf(batch.view, method.quadrature), material, law, state),
          ),
        ),
      ),
  );
}
