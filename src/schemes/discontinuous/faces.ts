// The terms on the faces between cells, and on boundaries whose values are imposed by a flux.
import type { Contribution } from "../../assemble/contributions.js";
import type { Discretisation } from "../../assemble/discretisation.js";
import { outwardOf } from "../../assemble/forms.js";
import type { Residual } from "../../assemble/residual.js";
import type { Scalar } from "../../expression/coefficient.js";
import { add, dot, type Expression, multiply, negate, subtract } from "../../expression/graph.js";
import type { VolumePoint } from "../../form/table.js";
import { cellOfFacet, countVertices, indicesWhere } from "../../mesh/cells.js";
import { mapNormal } from "../../mesh/mapping.js";
import type { Material } from "../../model/materials.js";
import type { Model } from "../../model/model.js";
import { type FacetBatch, facetBatches } from "../../space/batches.js";
import type { Vector } from "../../space/space.js";
import type { CellView } from "../../space/view.js";
import { Convection } from "./convection.js";
import { grouped, isMinus, materialKeys, materialsAt, residualItems, Rows, weightOf } from "./items.js";
import type { ConvectionOptions } from "./options.js";
import { penalisedFlux, type Penalty } from "./penalty.js";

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

function halfOf({ resident, method, own }: Discretisation, model: Model, facets: Int32Array): Half {
  const [[batch], materials] = [facetBatches(resident, facets), materialsAt(model, facets[0])];
  return { batch, materials, entries: method.tableOf(batch.view, method.quadrature, materials[own]).sides[batch.side] };
}

/** With one half, `values` has each species' boundary value, if it has one. */
function residualOf(
  { model, convection, penalty, sampler = atPoint }: FaceTerms,
  own: number,
  halves: Half[],
  values: (Scalar | undefined)[],
  nodal: readonly Vector[],
  scale: Expression,
): Residual {
  const [
    {
      batch: { view, side, facets },
    },
  ] = halves;
  const starts = [0, view.element.size];
  const [rows, rates, outflows] = [new Rows(nodal[0].length), new Rows(nodal[0].length), new Rows(1)];
  halves[0].entries.forEach((first, index) => {
    // The other cell runs along the face the other way.
    const entries = halves.map((half, which) => (which === 0 ? first : half.entries[half.entries.length - 1 - index]));
    const traces = halves.map(({ batch: { view: cell }, materials }, which) => {
      const { point, node } = entries[which];
      const all = nodal.map((list) => list.slice(starts[which], starts[which] + cell.element.size));
      const trial = node === undefined ? cell.basis(point).map(({ value }) => value) : cell.unit(node);
      return {
        view: cell,
        point,
        materials,
        position: cell.frameAt(point).position,
        diffusion: materials[own].diffusion,
        nodal: all[own],
        u: all.map((list) => dot(trial, list)),
      };
    });
    const [inner] = traces;
    const outer = traces[1] ?? {
      ...inner,
      u: inner.u.map((value, species) =>
        values[species] ? sampler(values[species], view, side, first.point, inner.u) : value,
      ),
    };
    const [normal, weight] = [
      mapNormal(view.frameAt(first.point), outwardOf(view, side)),
      weightOf(first, view.element.valueCount),
    ];
    const crossing = convection && new Convection(convection, model, own, scale).across([inner, outer], normal);
    const factor = halves.length > 1 ? penalty?.inner : penalty?.outer(isMinus(model, facets[0]));
    const diffuses =
      penalty && traces.some(({ diffusion }) => !diffusion.isZero) && (factor !== 0 || penalty.mean !== 0);
    const diffusive = diffuses
      ? penalisedFlux(
          penalty,
          factor ?? 0,
          traces,
          normal,
          subtract(outer.u[own], inner.u[own]),
          halves.map(({ batch }) => batch.side),
        )
      : undefined;
    const flux = add(crossing?.flux ?? 0, diffusive?.flux ?? 0);
    entries.forEach(({ weights, node }, which) => {
      rows.add(weights, dot([2 * which - 1, -1], [flux, crossing?.drifts[which] ?? 0]), starts[which]);
      diffusive?.losses[which].forEach((loss, test) => rows.add([[test, negate(weight)]], loss, starts[which]));
      rates.add([[node ?? 0, weight]], crossing?.rates[which] ?? 0, starts[which]);
    });
    outflows.add([[0, weight]], flux);
  });
  const [outflow] = outflows.sums;
  return { surpluses: rows.sums, rates: rates.sums, outflows: [outflow, multiply(-1, outflow)] };
}

function contributionOf(
  discretisation: Discretisation,
  terms: FaceTerms,
  lists: Int32Array[],
  values: (Scalar | undefined)[] = [],
): Contribution {
  const halves = lists.map((facets) => halfOf(discretisation, terms.model, facets));
  const build = (nodal: readonly Vector[], scale: Expression): Residual =>
    residualOf(terms, discretisation.own, halves, values, nodal, scale);
  return residualItems(
    discretisation,
    lists[0].length,
    halves.flatMap(({ batch }) => batch.nodes),
    build,
    lists,
    lists.length === 1,
  );
}

/** A number that is equal for the same side of cells of the same shape and materials. */
function facetKeys(model: Model): (facet: number) => number {
  const [{ geometry }, materialKey] = [model.mesh, materialKeys(model)];
  return (facet) => {
    const cell = cellOfFacet(geometry, facet);
    return 32 * materialKey(cell) + 4 * countVertices(geometry, cell) + (facet % geometry.stride);
  };
}

export function innerFaces(
  discretisation: Discretisation,
  terms: FaceTerms,
  partners: Int32Array,
  isOuterOnly: boolean,
): Contribution[] {
  const [{ geometry }, keyOf] = [terms.model.mesh, facetKeys(terms.model)];
  const firsts = isOuterOnly
    ? geometry.outerFacets.filter((facet) => partners[facet] > facet)
    : indicesWhere(partners.length, (facet) => partners[facet] > facet);
  return grouped(firsts, (facet) => keyOf(facet) * 2 ** 26 + keyOf(partners[facet])).map((facets) =>
    contributionOf(discretisation, terms, [facets, facets.map((facet) => partners[facet])]),
  );
}

/** For each facet with a boundary value, the number of its condition. */
export function conditionsOf({ boundary }: Model): Map<number, number> {
  return new Map(
    boundary.values.flatMap(({ facets }, index) => Array.from(facets, (facet) => [facet, index] as const)),
  );
}

/** The facets of the species' values that pass `isWeak`. A species without a value there keeps its own trace outside. */
export function outerFaces(
  discretisation: Discretisation,
  terms: FaceTerms,
  isWeak: (facet: number) => boolean = () => true,
): Contribution[] {
  const { model } = terms;
  const [species, keyOf] = [model.system(), facetKeys(model)];
  const conditions = species.map(conditionsOf);
  const keys = (facet: number): string =>
    [keyOf(facet), isMinus(model, facet), ...conditions.map((each) => each.get(facet))].join();
  return grouped([...conditions[discretisation.own].keys()].filter(isWeak), keys).map((facets) =>
    contributionOf(
      discretisation,
      terms,
      [facets],
      species.map(({ boundary }, index) => boundary.values[conditions[index].get(facets[0]) ?? -1]?.value),
    ),
  );
}
