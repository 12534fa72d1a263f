// The items of face terms: which cells and facets they are.
import { CovolumeError } from "../../errors/error.js";
import { add, type Expression } from "../../expression/graph.js";
import type { TablePoint, Weights } from "../../form/table.js";
import { cellOfFacet, facetCentre, facetNormal, groupedBy, roundingDistance } from "../../mesh/cells.js";
import type { Material } from "../../model/materials.js";
import type { Model } from "../../model/model.js";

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
  return [...groupedBy(entries, keyOf).values()];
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

/** The weight of a point in its rule. The tests of values add up to 1. */
export function weightOf({ weights }: TablePoint, valueCount: number): Expression {
  return add(...weights.flatMap(([test, weight]) => (test < valueCount ? [weight] : [])));
}

/** The tests of a cell whose nodes come from `first` on among an item's. */
export function shifted(tests: Weights, first: number): Weights {
  return tests.map(([test, weight]) => [first + test, weight]);
}
