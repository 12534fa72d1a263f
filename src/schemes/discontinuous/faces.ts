// The terms on the faces between cells, and on boundaries whose values are imposed by a flux.
import type { Items, Term } from "../../assemble/items.js";
import type { Scalar } from "../../expression/coefficient.js";
import { add, dot, type Expression, multiply, subtract } from "../../expression/graph.js";
import { contractVector, type Summand } from "../../form/contraction.js";
import type { LocalForm } from "../../form/local-form.js";
import type { VolumePoint } from "../../form/table.js";
import { cellOfFacet, countVertices, indicesWhere } from "../../mesh/cells.js";
import { mapNormal } from "../../mesh/mapping.js";
import type { Material } from "../../model/materials.js";
import type { Model } from "../../model/model.js";
import type { FittedSpecies } from "../../model/scheme.js";
import { type FacetBatch, facetBatches } from "../../space/batches.js";
import type { Vector } from "../../space/space.js";
import type { CellView } from "../../space/view.js";
import { Convection, type Side } from "./convection.js";
import { grouped, isMinus, materialKeys, materialsAt, shifted, weightOf } from "./items.js";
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
}

interface Half {
  readonly batch: FacetBatch;
  readonly materials: Material[];
  readonly entries: readonly VolumePoint[];
}

function halfOf(items: Items, { method, unknowns, own }: FittedSpecies, model: Model, facets: Int32Array): Half {
  const [batch] = facetBatches(items.first(unknowns[own]).resident, facets);
  const materials = materialsAt(model, facets[0]);
  return { batch, materials, entries: method.tableOf(batch.view, method.quadrature, materials[own]).sides[batch.side] };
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

/** With one half, `values` has each species' boundary value, if it has one. Returns the outflow and the rates. */
function addFace(
  form: LocalForm,
  species: FittedSpecies,
  { model, convection, penalty, sampler = atPoint }: FaceTerms,
  halves: Half[],
  values: (Scalar | undefined)[],
): { outflow: Expression; rates: Summand[] } {
  const { own, unknowns } = species;
  const { view, side, facets } = halves[0].batch;
  const starts = [0, view.element.size];
  const factor = (halves.length > 1 ? penalty?.inner : penalty?.outer(isMinus(model, facets[0]))) ?? 0;
  const diffuses =
    halves.some(({ materials }) => !materials[own].diffusion.isZero) && (factor !== 0 || penalty?.mean !== 0);
  const rates: Summand[] = [];
  const outflows = halves[0].entries.map((first, index) => {
    // The other cell runs along the face the other way.
    const entries = halves.map((half, which) => (which === 0 ? first : half.entries[half.entries.length - 1 - index]));
    const traces = halves.map((half, which) => traceOf(form, species, half, entries[which], starts[which]));
    const [inner] = traces;
    const outer = traces[1] ?? {
      ...inner,
      u: inner.u.map((inside, k) => (values[k] ? sampler(values[k], view, side, first.point, inner.u) : inside)),
    };
    const normal = mapNormal(view.frameAt(first.point), view.outward(side));
    const weight = weightOf(first, view.element.valueCount);
    const crossing = convection && new Convection(convection, model, own, form.scale).across([inner, outer], normal);
    const jump = subtract(outer.u[own], inner.u[own]);
    const diffusive = penalty && diffuses ? penalisedFlux(penalty, factor, traces, normal, jump) : undefined;
    const flux = add(crossing?.flux ?? 0, diffusive?.flux ?? 0);
    entries.forEach(({ weights, node = 0 }, which) => {
      const start = starts[which];
      form.add(unknowns[own], shifted(weights, start), [dot([1 - 2 * which, 1], [flux, crossing?.drifts[which] ?? 0])]);
      diffusive?.symmetry[which].forEach((term, test) => form.add(unknowns[own], [[start + test, weight]], [term]));
      rates.push({ tests: [[start + node, weight]], quantity: crossing?.rates[which] ?? 0 });
    });
    return multiply(weight, flux);
  });
  return { outflow: add(...outflows), rates };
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
  const halves = lists.map((facets) => halfOf(items, species, terms.model, facets));
  const nodes = halves.flatMap(({ batch }) => batch.nodes);
  return items.onNodes(unknown, lists[0].length, nodes, (form) => {
    const { outflow, rates } = addFace(form, species, terms, halves, values);
    if (lists.length === 1) form.excludeConstants(unknown, ["right", "left"]);
    return {
      outflows: () => lists.map((facets, which) => ({ facets, outflow: [multiply(1 - 2 * which, outflow)] })),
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
    return 32 * materialKey(cell) + 4 * countVertices(geometry, cell) + (facet % geometry.stride);
  };
}

export function innerFaces(items: Items, species: FittedSpecies, terms: FaceTerms, partners: Int32Array): Term[] {
  const { geometry } = terms.model.mesh;
  const keyOf = facetKeys(terms.model);
  const firsts = items.focus.isOuterOnly
    ? geometry.outerFacets.filter((facet) => partners[facet] > facet)
    : indicesWhere(partners.length, (facet) => partners[facet] > facet);
  return grouped(firsts, (facet) => keyOf(facet) * 2 ** 26 + keyOf(partners[facet])).map((facets) =>
    faceTerm(items, species, terms, [facets, facets.map((facet) => partners[facet])]),
  );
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
