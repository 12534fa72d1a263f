// The items of face terms: which cells and facets they are, and the equations of a list of nodes.
import type { Contribution } from "../../assemble/contributions.js";
import type { Discretisation, Selection } from "../../assemble/discretisation.js";
import type { State } from "../../assemble/local.js";
import { type Residual, ResidualEquations } from "../../assemble/residual.js";
import { CovolumeError } from "../../errors/error.js";
import { derivedScalar } from "../../expression/coefficient.js";
import { add, dot, type Expression, gather, item, lookup, type Node } from "../../expression/graph.js";
import type { TablePoint } from "../../form/table.js";
import { cellOfFacet, facetCentre, facetNormal, roundingDistance } from "../../mesh/cells.js";
import { isZero, type Material, materialOf } from "../../model/materials.js";
import type { Model } from "../../model/model.js";
import type { Vector } from "../../space/space.js";

/** For each facet, the one across it, also over periodic sides; or a negative number. */
export function partnersOf({ mesh: { geometry }, boundary }: Model): Int32Array {
  const partners = geometry.topology.opposite.slice();
  const tolerance = 100 * roundingDistance(geometry);
  for (const { axis, low, high } of boundary.periodic) {
    const along = (facet: number): number => facetCentre(geometry, facet)[1 - axis] ?? 0;
    const [lows, highs] = [low, high].map((facets) => facets.toSorted((a, b) => along(a) - along(b)));
    if (
      lows.length !== highs.length ||
      lows.some((facet, index) => Math.abs(along(facet) - along(highs[index])) > tolerance)
    )
      throw new CovolumeError("invalid-mesh", "periodic: the two sides must be meshed alike.");
    lows.forEach((facet, index) => ([partners[facet], partners[highs[index]]] = [highs[index], facet]));
  }
  return partners;
}

/** Whether a facet belongs to the minus side of its face: the left, or the lower. */
export function isMinus({ mesh: { geometry } }: Model, facet: number): boolean {
  const [x, y = 0] = facetNormal(geometry, facet);
  return x + 0.618034 * y > 0;
}

/** Groups entries whose keys are equal. */
export function grouped(entries: Iterable<number>, keyOf: (entry: number) => string | number): Int32Array[] {
  const groups = new Map<string | number, number[]>();
  for (const entry of entries) {
    const key = keyOf(entry);
    (groups.get(key) ?? groups.set(key, []).get(key))?.push(entry);
  }
  return Array.from(groups.values(), (group) => Int32Array.from(group));
}

/** A number that is equal for cells that have the same materials in all species. */
export function materialKeys(model: Model): (cell: number) => number {
  const lists = model.system().map(({ materials }) => ({
    materials,
    index: new Map(materials.parts.map(({ material }, index) => [material, index])),
  }));
  if (lists.every(({ index }) => index.size === 1)) return () => 0;
  return (cell) =>
    lists.reduce((key, { materials, index }) => key * index.size + (index.get(materials.of(cell)) as number), 0);
}

export function materialsAt(model: Model, facet: number): Material[] {
  return model.system().map(({ materials, mesh }) => materials.of(cellOfFacet(mesh.geometry, facet)));
}

/** Which kinds of terms a selection has. */
export function termsIn(selection: Selection, dimension: number): { convection: boolean; diffusion: boolean } {
  const one = derivedScalar(() => 1);
  const { velocity, diffusion } = selection.material(
    materialOf(dimension, { velocity: new Array(dimension).fill(one), diffusion: one }),
  );
  return { convection: !isZero(velocity), diffusion: !diffusion.isZero };
}

/** The sums, for each row, of what tests give to some quantities. */
export class Rows {
  readonly #terms: [Expression[], Expression[]][];

  constructor(count: number) {
    this.#terms = Array.from({ length: count }, () => [[], []]);
  }

  add(tests: TablePoint["weights"], quantity: Expression, first = 0): void {
    for (const [row, weight] of quantity === 0 ? [] : tests) {
      if (weight === 0) continue;
      this.#terms[first + row][0].push(weight);
      this.#terms[first + row][1].push(quantity);
    }
  }

  get sums(): Expression[] {
    return this.#terms.map(([weights, quantities]) => (weights.length === 0 ? 0 : dot(weights, quantities)));
  }
}

/** The weight of a point in its rule. The tests of values add up to 1. */
export function weightOf({ weights }: TablePoint, valueCount: number): Expression {
  return add(...weights.flatMap(([test, weight]) => (test < valueCount ? [weight] : [])));
}

/** `facets` has a list for each of the residual's outflows. */
export function residualItems(
  { unknownOf, own, state: values, numbering }: Discretisation,
  count: number,
  nodes: Node[],
  build: (nodal: readonly Vector[], scale: Expression) => Residual,
  facets: Int32Array[] = [],
  isHeld = false,
): Contribution {
  const unknowns = unknownOf.map((table) => nodes.map((node) => (table ? lookup(table, node) : node)));
  const scale = gather(values, item, 0, numbering.count);
  const state: State = {
    nodal: unknowns.map((list) => list.map((unknown) => gather(values, unknown))),
    own,
    scale,
    rowCount: nodes.length,
  };
  const form = new ResidualEquations(state, (nodal) => build(nodal, scale), isHeld);
  const sides = (): ReturnType<NonNullable<Contribution["sides"]>> =>
    facets.map((list, index) => ({ facets: list, outflow: form.residual.outflows?.[index] ?? 0 }));
  return {
    batch: { count },
    nodes,
    valueCount: nodes.length,
    form,
    state,
    rows: unknowns[own],
    columns: unknowns.flat(),
    sides,
  };
}
