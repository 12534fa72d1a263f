// The flux through each outer facet, taken from the discrete equations so that everything balances.
import type { Doubles } from "../../bindings/blocks.js";
import { addTo, store } from "../expression/effects.js";
import { add, item, negate } from "../expression/graph.js";
import { run } from "../expression/program.js";
import { facetMeasure, indicesWhere } from "../mesh/cells.js";
import { facetNodes, type Space } from "../space/space.js";
import { cellContributions, type Discretisation, facetContributions } from "./discretisation.js";

function cellsTouching({ resident: { space } }: Discretisation, facets: Int32Array[]): Int32Array {
  const { nodes, stride } = space;
  // Shifted by one, for the padding.
  const isTouched = new Uint8Array(space.nodeCount + 1);
  for (const list of facets)
    for (const facet of list) for (const node of facetNodes(space, facet)) isTouched[node + 1] = 1;
  return indicesWhere(space.mesh.cellCount, (cell) => {
    let touches = 0;
    for (let entry = cell * stride; entry < (cell + 1) * stride; entry++) touches |= isTouched[nodes[entry] + 1];
    return touches > 0;
  });
}

interface FacetEnd {
  readonly facet: number;
  readonly node: number;
  readonly size: number;
}

function endsOf(space: Space, lists: Int32Array[]): FacetEnd[] {
  return lists
    .flatMap((facets) => Array.from(facets))
    .flatMap((facet) =>
      facetNodes(space, facet).map((node) => ({ facet, node, size: facetMeasure(space.mesh.geometry, facet) })),
    );
}

function increase(sums: Map<number, number>, key: number, amount: number): void {
  sums.set(key, (sums.get(key) ?? 0) + amount);
}

/** Each end, with its share by size among the ends that have the same owner. */
function shares(ends: FacetEnd[], ownerOf: (node: number) => number): [FacetEnd, number][] {
  const sizes = new Map<number, number>();
  for (const { node, size } of ends) increase(sizes, ownerOf(node), size);
  return ends.map((end) => [end, end.size / (sizes.get(ownerOf(end.node)) as number)]);
}

/**
 * The integral of J.n over each facet where it is not 0. The solution is the present state. `surplus` holds any load
 * that was added at each node after assembly, and is used up.
 *
 * A flux law gives its facets' outflow directly. What is left over at a node with a prescribed value, or on a periodic
 * side, leaves through the facets of that kind that meet there, in proportion to their sizes.
 */
export function facetOutflows(discretisation: Discretisation, surplus: Doubles): Map<number, number> {
  const { model, resident, numbering } = discretisation;
  const outflows = new Map<number, number>();
  const fixed = model.boundary.values.map(({ facets }) => facets);
  const periodic = model.boundary.periodic.map(({ low, high }) => [low, high]);
  for (const local of facetContributions(discretisation)) {
    const { nodes, facets, count } = local.batch;
    const parts = local.surpluses();
    const totals = resident.scope.rawDoubles(count);
    run(
      [
        store(totals, item, negate(add(...parts.slice(0, local.batch.view.element.valueCount)))),
        ...nodes.map((node, i) => addTo(surplus, node, parts[i])),
      ],
      count,
    );
    totals.view.forEach((outflow, index) => outflows.set(facets[index], outflow));
  }
  for (const local of cellContributions(
    discretisation,
    cellsTouching(discretisation, [...fixed, ...periodic.flat()]),
  )) {
    const parts = local.surpluses();
    run(
      local.batch.nodes.map((node, i) => addTo(surplus, node, parts[i])),
      local.batch.count,
    );
  }

  const left = surplus.view;
  const periodicEnds = periodic.map((sides) => endsOf(resident.space, sides));
  const fixedEnds = endsOf(resident.space, fixed);
  const merged = new Map<number, number>();
  for (const node of new Set([fixedEnds, ...periodicEnds].flat().map((end) => end.node))) {
    increase(merged, numbering.unknownOf[node], left[node]);
  }
  for (const [{ facet, node }, share] of shares(fixedEnds, (node) => numbering.unknownOf[node])) {
    const outflow = share * (merged.get(numbering.unknownOf[node]) as number);
    increase(outflows, facet, outflow);
    left[node] -= outflow;
  }
  // At a corner of two periodic axes each takes the whole surplus: what crosses the other cancels between the images.
  for (const ends of periodicEnds) {
    for (const [{ facet, node }, share] of shares(ends, (node) => node)) increase(outflows, facet, share * left[node]);
  }
  return outflows;
}
