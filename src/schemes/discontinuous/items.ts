// The items of face terms: which cells and facets they are.
import { CovolumeError } from "../../errors/error.js";
import { add, type Expression } from "../../expression/graph.js";
import type { TablePoint, Weights } from "../../form/table.js";
import { cellOfFacet, facetCentre, facetNormal, facetVertices, groupedBy, roundingDistance } from "../../mesh/cells.js";
import { difference } from "../../mesh/mapping.js";
import type { Material } from "../../model/materials.js";
import type { Model } from "../../model/model.js";
import { inOrderOf } from "../../space/space.js";

/** For each facet, the one across it, also over periodic sides but not over interfaces; or a negative number. */
export function partnersOf({ mesh: { geometry }, boundary, interfaces }: Model): Int32Array {
  const partners = geometry.topology.opposite.slice();
  const tolerance = 100 * roundingDistance(geometry);
  for (const { axis, low, high } of boundary.periodic) {
    const compare = (one: number, other: number): number => {
      const gaps = difference(facetCentre(geometry, one), facetCentre(geometry, other)) as number[];
      return gaps.find((gap, along) => along !== axis && Math.abs(gap) > tolerance) ?? 0;
    };
    const [lows, highs] = [low, high].map((facets) => facets.toSorted(compare));
    if (lows.length !== highs.length || lows.some((facet, index) => compare(facet, highs[index]) !== 0))
      throw new CovolumeError("invalid-mesh", "periodic: the two sides must be meshed alike.");
    lows.forEach((facet, index) => ([partners[facet], partners[highs[index]]] = [highs[index], facet]));
  }
  for (const { minus, plus } of interfaces) for (const facet of [...minus, ...plus]) partners[facet] = -1;
  return partners;
}

/** For each vertex of a solid's facet, its place among those of the partner. */
export function turnOf({ mesh: { geometry } }: Model, facet: number, partner: number): number[] {
  const [own, others] = [facet, partner].map((side) => facetVertices(geometry, side));
  const images = own.every((vertex) => others.includes(vertex)) ? own : inOrderOf(geometry, own, others);
  return images.map((vertex) => others.indexOf(vertex));
}

/** Whether a facet belongs to the minus side of its face: the left, the lower, or the front. */
export function isMinus({ mesh: { geometry } }: Model, facet: number): boolean {
  const [x, y = 0, z = 0] = facetNormal(geometry, facet);
  return x + 0.618034 * y + 0.414214 * z > 0;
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
