// A model and a scheme, as batches of cells and facets with their local forms.
import { type Doubles, type Ints, type Scope } from "../../bindings/blocks.js";
import { gather, lookup, type Node } from "../expression/graph.js";
import type { FluxLaw } from "../model/boundary.js";
import { byMaterial } from "../model/flow.js";
import type { Material } from "../model/materials.js";
import type { Model } from "../model/model.js";
import type { Method, Table } from "../model/scheme.js";
import {
  type Batch,
  cellBatches,
  type FacetBatch,
  facetBatches,
  type ResidentSpace,
  upload,
} from "../space/batches.js";
import { type Numbering, numberUnknowns } from "../space/numbering.js";
import { locate } from "../space/probe.js";
import { cellForm, facetForm, Form, type State } from "./forms.js";

/** One species of a problem. The unknowns of all species at a node follow each other. */
export interface Discretisation {
  readonly model: Model;
  readonly method: Method;
  readonly resident: ResidentSpace;
  readonly numbering: Numbering;
  /** For each species, the unknown of each node, in WASM memory; undefined if nodes are unknowns. */
  readonly unknownOf: readonly (Ints | undefined)[];
  readonly own: number;
  /** The present u, by unknown, and then one more entry: its size. */
  readonly state: Doubles;
}

/** The methods must number their nodes alike. */
export function discretiseSpecies(
  scope: Scope,
  models: readonly Model[],
  methods: readonly Method[],
): Discretisation[] {
  const shared = numberUnknowns(methods[0].space, models[0].boundary.periodic);
  const numberings = models.map((_, own): Numbering => {
    if (models.length === 1) return shared;
    const unknownOf = shared.unknownOf.map((unknown) => unknown * models.length + own);
    return { ...shared, count: shared.count * models.length, unknownOf, isIdentity: false };
  });
  const unknownOf = numberings.map((numbering) => (numbering.isIdentity ? undefined : scope.ints(numbering.unknownOf)));
  const state = scope.doubles(numberings[0].count + 1);
  return models.map((model, own) => {
    const method = methods[own];
    return { model, method, resident: upload(scope, method.space), numbering: numberings[own], unknownOf, own, state };
  });
}

export function discretise(scope: Scope, model: Model, method: Method): Discretisation {
  return discretiseSpecies(scope, [model], [method])[0];
}

/** Some of the terms of a problem. */
export interface Selection {
  material(material: Material): Material;
  /** Undefined if none of it belongs. */
  law(law: FluxLaw): FluxLaw | undefined;
  readonly hasPointSources: boolean;
  /** Whether they stand under the time derivative. */
  readonly isStored?: boolean;
}

export const ALL_TERMS: Selection = { material: (material) => material, law: (law) => law, hasPointSources: true };

export interface Contribution<Items extends Batch = Batch> {
  readonly batch: Items;
  readonly form: Form;
  readonly state: State;
  /** The unknowns of its equations, and those of all species, in the order of `state.nodal`. */
  readonly rows: Node[];
  readonly columns: Node[];
}

function contribution<Items extends Batch>(
  { unknownOf, own, state: values, numbering }: Discretisation,
  batch: Items,
  build: (state: State) => Form,
): Contribution<Items> {
  const unknowns = unknownOf.map((table) => batch.nodes.map((node) => (table ? lookup(table, node) : node)));
  const nodal = unknowns.map((list) => list.map((unknown) => gather(values, unknown)));
  const state = { nodal, own, scale: gather(values, batch.cell, 0, numbering.count) };
  return { batch, form: build(state), state, rows: unknowns[own], columns: unknowns.flat() };
}

function tableOf({ method }: Discretisation, { view }: Batch, material: Material, { isStored }: Selection): Table {
  const table = method.tableOf(view, method.quadrature, material);
  return isStored ? { ...table, mass: table.storage ?? table.mass } : table;
}

/** The contributions of all cells, or of the given ones. */
export function cellContributions(
  discretisation: Discretisation,
  selection = ALL_TERMS,
  listed = discretisation.numbering.cells,
): Contribution[] {
  const { model, resident } = discretisation;
  return (listed ? model.materials.split(listed) : model.materials.parts).flatMap(({ material, cells }) =>
    cellBatches(resident, cells).map((batch) =>
      contribution(discretisation, batch, (state) =>
        cellForm(batch.view, tableOf(discretisation, batch, material, selection), selection.material(material), state),
      ),
    ),
  );
}

/** The contributions of the facets whose flux is given by a law; and in a space with slopes, of those with values. */
export function facetContributions(discretisation: Discretisation, selection = ALL_TERMS): Contribution<FacetBatch>[] {
  const { model, method, resident } = discretisation;
  const withLaws = model.boundary.fluxes
    .map(({ facets, law }) => ({ facets, law: selection.law(law) }))
    .filter(({ law }) => law);
  const withValues = method.space.valueCount < method.space.nodeCount ? model.boundary.values : [];
  return [...withLaws, ...withValues.map(({ facets }) => ({ facets, law: undefined }))].flatMap(({ facets, law }) =>
    [...byMaterial(model.mesh, model.materials, facets)].flatMap(([material, chosen]) =>
      facetBatches(resident, chosen).map((batch) =>
        contribution(discretisation, batch, (state) =>
          facetForm(
            batch.view,
            batch.side,
            tableOf(discretisation, batch, material, selection),
            selection.material(material),
            law,
            state,
          ),
        ),
      ),
    ),
  );
}

export function pointContributions(discretisation: Discretisation, selection = ALL_TERMS): Contribution[] {
  const { model, resident } = discretisation;
  return (selection.hasPointSources ? model.pointSources : []).map(({ at, rate }) => {
    const { cell, reference } = locate(resident.space, at, undefined, "pointSources");
    const [batch] = cellBatches(resident, Int32Array.of(cell));
    return contribution(discretisation, batch, (state) => {
      const form = new Form(batch.view, state);
      form.addPointSource(reference, rate);
      return form;
    });
  });
}

/** The contributions of the cells, and those of everything else. */
export function contributionsOf(discretisation: Discretisation, selection = ALL_TERMS): Contribution[][] {
  const others = [facetContributions, pointContributions].flatMap((list): Contribution[] =>
    list(discretisation, selection),
  );
  return [cellContributions(discretisation, selection), others];
}

/** One species of a vector of unknowns, by node. */
export function nodalValues(
  { numbering: { unknownOf, isIdentity }, state }: Discretisation,
  vector = state,
): Float64Array {
  const { view } = vector;
  if (isIdentity) return view.slice(0, unknownOf.length);
  const values = new Float64Array(unknownOf.length);
  for (let node = 0; node < values.length; node++) values[node] = view[unknownOf[node]];
  return values;
}
