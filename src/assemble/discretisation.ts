// A model and a scheme, with their unknowns.
import { type Doubles, type Ints, type Scope } from "../../bindings/blocks.js";
import type { FluxLaw } from "../model/boundary.js";
import type { Material } from "../model/materials.js";
import type { Model } from "../model/model.js";
import type { Method } from "../model/scheme.js";
import { type ResidentSpace, upload } from "../space/batches.js";
import type { Numbering } from "../space/numbering.js";
import type { ExtendedMethod } from "./extension.js";
import { numberModel } from "./seams.js";

/** One species of a problem. The unknowns of all species at a node follow each other. */
export interface Discretisation {
  readonly model: Model;
  readonly method: ExtendedMethod;
  readonly resident: ResidentSpace;
  readonly numbering: Numbering;
  /** For each species, the unknown of each node, in WASM memory; undefined if nodes are unknowns. */
  readonly unknownOf: readonly (Ints | undefined)[];
  readonly own: number;
  /** Whether its equations are kept apart by node, and not added up for each unknown. */
  readonly isByNode?: boolean;
  /** The present u, by unknown, and then one more entry: its size. */
  readonly state: Doubles;
}

/** The methods must number their nodes alike. */
export function discretiseSpecies(
  scope: Scope,
  stated: readonly Model[],
  methods: readonly Method[],
): Discretisation[] {
  const models = stated.map((model, own) => methods[own].model ?? model);
  const shared = numberModel(models[0], methods[0].space);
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

/** Some of the terms of a problem. Interfaces go with the point sources. */
export interface Selection {
  material(material: Material): Material;
  /** Undefined if none of it belongs. */
  law(law: FluxLaw): FluxLaw | undefined;
  readonly hasPointSources: boolean;
  /** Whether they stand under the time derivative. */
  readonly isStored?: boolean;
}

export const ALL_TERMS: Selection = { material: (material) => material, law: (law) => law, hasPointSources: true };

/** One species of a vector of unknowns, by node. */
export function nodalValues({ numbering, state }: Discretisation, vector = state): Float64Array {
  const [{ unknownOf, isIdentity, relations }, { view }] = [numbering, vector];
  const values = isIdentity ? view.slice(0, unknownOf.length) : new Float64Array(unknownOf.length);
  if (!isIdentity)
    for (let node = 0; node < values.length; node++) values[node] = unknownOf[node] < 0 ? 0 : view[unknownOf[node]];
  for (const [node, terms] of relations?.expansions ?? [])
    values[node] = terms.reduce((sum, [unknown, weight]) => sum + weight * view[unknown], 0);
  return values;
}

/** The reverse: writes the unknowns of one species. Nodes that are not given are left as they are. */
export function setUnknowns(
  { numbering: { unknownOf, relations } }: Discretisation,
  values: Float64Array,
  target: Float64Array,
): Float64Array {
  for (let node = 0; node < values.length; node++) if (unknownOf[node] >= 0) target[unknownOf[node]] = values[node];
  const differences = Array.from(relations?.links ?? [], ([unknown, { parent }]) => [
    unknown,
    target[unknown] - target[parent],
  ]);
  for (const [unknown, difference] of differences) target[unknown] = difference;
  return target;
}
