// The terms on the faces between cells, and on boundaries whose values are imposed by a flux.
import type { Items, Term } from "../../assemble/items.js";
import type { Scalar } from "../../expression/coefficient.js";
import { add, dot, type Expression, multiply, subtract } from "../../expression/graph.js";
import { contractVector, type Summand } from "../../form/contraction.js";
import type { LocalForm } from "../../form/local-form.js";
import { type VolumePoint, weightsOf } from "../../form/table.js";
import { cellOfFacet, countVertices, indicesWhere } from "../../mesh/cells.js";
import { column, mapNormal } from "../../mesh/mapping.js";
import { shapeWith } from "../../mesh/shapes.js";
import type { InterfaceCondition } from "../../model/interfaces.js";
import type { Material } from "../../model/materials.js";
import type { Model } from "../../model/model.js";
import type { FittedSpecies } from "../../model/scheme.js";
import { type FacetBatch, facetBatches } from "../../space/batches.js";
import type { Vector } from "../../space/space.js";
import type { CellView } from "../../space/view.js";
import { acrossInterface, type Passage } from "./contact.js";
import { Convection, type Side } from "./convection.js";
import { grouped, isMinus, materialKeys, materialsAt, shifted, turnOf, weightOf } from "./items.js";
import type { ConvectionOptions } from "./options.js";
import { penalisedFlux, type Penalty, type Trace } from "./penalty.js";

/** A boundary value at a point of a side, given the values inside. */
export type Sampler = (value: Scalar, view: CellView, side: number, point: Vector, inside: Vector) => Expression;

export const atPoint: Sampler = (value, view, _, point, inside) => value.at(view.frameAt(point).position, inside);

export interface FaceTerms {
  /** The problem as it was stated, with its boundary values. */
  readonly model: Model;
  readonly convection?: ConvectionOptions;
  readonly penalty?: Penalty;
  readonly sampler?: Sampler;
  /** The law of the faces, if they are an interface. */
  readonly condition?: InterfaceCondition;
}

interface Half {
  readonly batch: FacetBatch;
  readonly materials: Material[];
  /** The same points of the face for both halves, in the same order. */
  readonly entries: readonly VolumePoint[];
}

/** A Galerkin rule on a side of a solid. `corners` are its vertices, in the order that the first half has them in. */
function solidEntries(view: CellView, corners: readonly number[], degree: number): VolumePoint[] {
  const face = shapeWith(2, corners.length);
  const vertices = corners.map((corner) => view.shape.vertices[corner]);
  return face.rule(degree).map((entry) => {
    const point = vertices[0].map((first, axis) =>
      vertices.every((vertex) => vertex[axis] === first)
        ? first
        : dot(face.values(entry.point), column(vertices, axis)),
    );
    const weight = corners.length === 3 ? 2 * entry.weight : entry.weight;
    return { point, weights: weightsOf(view.basis(point).map(({ value }) => multiply(weight, value))) };
  });
}

/** `first` is the first of the facets across, if this is the second half. */
function halfOf(
  items: Items,
  { method, unknowns, own }: FittedSpecies,
  model: Model,
  facets: Int32Array,
  first?: number,
): Half {
  const [batch] = facetBatches(items.first(unknowns[own]).resident, facets);
  const materials = materialsAt(model, facets[0]);
  const { view, side } = batch;
  if (model.mesh.dimension === 3) {
    const corners = view.shape.sides[side];
    const turned = first === undefined ? corners : turnOf(model, first, facets[0]).map((place) => corners[place]);
    return { batch, materials, entries: solidEntries(view, turned, method.quadrature) };
  }
  // The other cell runs along the face the other way.
  const entries = method.tableOf(view, method.quadrature, materials[own]).sides[side];
  return { batch, materials, entries: first === undefined ? entries : entries.toReversed() };
}

/** What a half has at one of its points. Its nodes come from `first` on among those of the face. */
function traceOf(
  form: LocalForm,
  { unknowns, own }: FittedSpecies,
  half: Half,
  entry: VolumePoint,
  first: number,
): Trace & Side {
  const { view, side } = half.batch;
  const { point, node } = entry;
  const padded = (factors: Vector): Vector => [...new Array<number>(first).fill(0), ...factors];
  const values = node === undefined ? view.basis(point).map(({ value }) => value) : view.unit(node);
  return {
    view,
    side,
    point,
    materials: half.materials,
    position: view.frameAt(point).position,
    diffusion: half.materials[own].diffusion,
    u: unknowns.map((unknown) => form.sample(unknown, padded(values))[0]),
    sample: (factors) => form.sample(unknowns[own], padded(factors), false)[0],
  };
}

/** With one half, `values` has each species' boundary value, if it has one. Returns the outflow of each half, and the rates. */
function addFace(
  form: LocalForm,
  species: FittedSpecies,
  { model, convection, penalty, sampler = atPoint, condition }: FaceTerms,
  halves: Half[],
  values: (Scalar | undefined)[],
): { outflows: Expression[]; rates: Summand[] } {
  const { own, unknowns } = species;
  const { view, side, facets } = halves[0].batch;
  const starts = [0, view.element.size];
  const factor = (halves.length > 1 ? penalty?.inner : penalty?.outer(isMinus(model, facets[0]))) ?? 0;
  const diffuses =
    halves.some(({ materials }) => !materials[own].diffusion.isZero) && (factor !== 0 || penalty?.mean !== 0);
  const rates: Summand[] = [];
  const across = (traces: (Trace & Side)[], outer: Side, normal: Vector): Passage => {
    if (condition && penalty) return acrossInterface(form, condition, penalty, traces, normal);
    const crossing =
      convection && new Convection(convection, model, own, form.scale).across([traces[0], outer], normal);
    const jump = subtract(outer.u[own], traces[0].u[own]);
    const diffusive = penalty && diffuses ? penalisedFlux(penalty, factor, traces, normal, jump) : undefined;
    const flux = add(crossing?.flux ?? 0, diffusive?.flux ?? 0);
    return { drifts: [0, 0], rates: [0, 0], ...crossing, flux, symmetry: diffusive?.symmetry ?? [[], []] };
  };
  const outflows = halves[0].entries.map((first, index) => {
    const entries = halves.map((half) => half.entries[index]);
    const traces = halves.map((half, which) => traceOf(form, species, half, entries[which], starts[which]));
    const [inner] = traces;
    const outer = traces[1] ?? {
      ...inner,
      u: inner.u.map((inside, k) => (values[k] ? sampler(values[k], view, side, first.point, inner.u) : inside)),
    };
    const normal = mapNormal(view.frameAt(first.point), view.outward(side));
    const weight = weightOf(first, view.element.valueCount);
    const { flux, gain = 0, drifts, symmetry, rates: ownRates } = across(traces, outer, normal);
    entries.forEach(({ weights, node = 0 }, which) => {
      const start = starts[which];
      form.add(unknowns[own], shifted(weights, start), [dot([1 - 2 * which, 1], [flux, drifts[which]])]);
      form.add(unknowns[own], shifted(weights, start), [multiply(-which, gain)], "reaction");
      symmetry[which].forEach((term, test) => form.add(unknowns[own], [[start + test, weight]], [term]));
      rates.push({ tests: [[start + node, weight]], quantity: ownRates[which] });
    });
    return [flux, dot([-1, -1], [flux, gain])].map((leaving) => multiply(weight, leaving));
  });
  return { outflows: halves.map((_, which) => add(...column(outflows, which))), rates };
}

/** `lists` has the facets of each half. */
function faceTerm(
  items: Items,
  species: FittedSpecies,
  terms: FaceTerms,
  lists: Int32Array[],
  values: (Scalar | undefined)[] = [],
): Term {
  const unknown = species.unknowns[species.own];
  const halves = lists.map((facets, which) =>
    halfOf(items, species, terms.model, facets, which > 0 ? lists[0][0] : undefined),
  );
  const nodes = halves.flatMap(({ batch }) => batch.nodes);
  return items.onNodes(unknown, lists[0].length, nodes, (form) => {
    const { outflows, rates } = addFace(form, species, terms, halves, values);
    if (lists.length === 1) form.excludeConstants(unknown, ["right", "left"]);
    return {
      outflows: () => lists.map((facets, which) => ({ facets, outflow: [outflows[which]] })),
      rates: contractVector(rates, nodes.length),
    };
  });
}

/** A number that is equal for the same side of cells of the same shape and materials. */
function facetKeys(model: Model): (facet: number) => number {
  const { geometry } = model.mesh;
  const materialKey = materialKeys(model);
  return (facet) => {
    const cell = cellOfFacet(geometry, facet);
    return 128 * materialKey(cell) + 8 * countVertices(geometry, cell) + (facet % geometry.stride);
  };
}

/** The faces between some facets and their partners, in groups that are alike. */
function pairedFaces(
  items: Items,
  species: FittedSpecies,
  terms: FaceTerms,
  firsts: Int32Array,
  partnerOf: (facet: number) => number,
): Term[] {
  const { model } = terms;
  const keyOf = facetKeys(model);
  const pairKey = (facet: number): number => keyOf(facet) * 2 ** 26 + keyOf(partnerOf(facet));
  const solidKey = (facet: number): string => `${pairKey(facet)} ${turnOf(model, facet, partnerOf(facet))[0]}`;
  return grouped(firsts, model.mesh.dimension === 3 ? solidKey : pairKey).map((facets) =>
    faceTerm(items, species, terms, [facets, facets.map(partnerOf)]),
  );
}

export function innerFaces(items: Items, species: FittedSpecies, terms: FaceTerms, partners: Int32Array): Term[] {
  const { geometry } = terms.model.mesh;
  // In a solid the lower side comes first, which nearly halves the number of groups.
  const rankOf = (facet: number): number =>
    (geometry.dimension === 3 ? (facet % geometry.stride) * partners.length : 0) + facet;
  const isFirst = (facet: number): boolean => partners[facet] >= 0 && rankOf(partners[facet]) > rankOf(facet);
  const firsts = items.focus.isOuterOnly
    ? geometry.outerFacets.filter(isFirst)
    : indicesWhere(partners.length, isFirst);
  return pairedFaces(items, species, terms, firsts, (facet) => partners[facet]);
}

/** All that crosses the interfaces, convection included. */
export function interfaceFaces(items: Items, species: FittedSpecies, terms: FaceTerms): Term[] {
  return terms.model.interfaces.flatMap((condition) => {
    const partners = new Map(Array.from(condition.minus, (facet, index) => [facet, condition.plus[index]]));
    return pairedFaces(
      items,
      species,
      { ...terms, condition },
      condition.minus,
      (facet) => partners.get(facet) as number,
    );
  });
}

/** For each facet with a boundary value, the number of its condition. */
export function conditionsOf({ boundary }: Model): Map<number, number> {
  return new Map(
    boundary.dirichlet.flatMap(({ facets }, index) => Array.from(facets, (facet) => [facet, index] as const)),
  );
}

/** The facets of the species' values that pass `isWeak`. A species without a value there keeps its own trace outside. */
export function outerFaces(
  items: Items,
  species: FittedSpecies,
  terms: FaceTerms,
  isWeak: (facet: number) => boolean = () => true,
): Term[] {
  const { model } = terms;
  const keyOf = facetKeys(model);
  const conditions = model.system().map(conditionsOf);
  const keys = (facet: number): string =>
    [keyOf(facet), isMinus(model, facet), ...conditions.map((each) => each.get(facet))].join();
  return grouped([...conditions[species.own].keys()].filter(isWeak), keys).map((facets) =>
    faceTerm(
      items,
      species,
      terms,
      [facets],
      model.system().map(({ boundary }, index) => boundary.dirichlet[conditions[index].get(facets[0]) ?? -1]?.value),
    ),
  );
}
