// Elimination orders that keep the factors sparse.
import { inRanges, type Ints, type Scope, withScope } from "../../bindings/blocks.js";
import * as kernels from "../../bindings/generated/kernels.js";
import { type Csr, Quotient } from "../../bindings/generated/kernels.js";
import { countEntries } from "./storage.js";

/** One array for each axis, with an entry for each unknown. */
export type Coordinates = readonly ArrayLike<number>[];

const MOST_UNSPLIT = 256;
const PIVOTS_PER_CALL = 2048;

/** Returns the size of the largest part that could not be split. */
function dissect(graph: Csr, coordinates: Coordinates, order: Ints): number {
  const { size } = graph;
  return withScope((scope) => {
    const axes = coordinates.length;
    const records = scope.rawDoubles(2 * axes * size);
    const coordinate = scope.rawDoubles(size);
    coordinates.forEach((values, axis) => {
      coordinate.view.set(values);
      inRanges(size, (first, end) => kernels.describeVertices(first, end, graph, axes, axis, coordinate, records));
    });
    const view = order.view;
    for (let vertex = 0; vertex < size; vertex++) view[vertex] = vertex;
    return kernels.dissect(size, axes, records, order);
  });
}

/** Undefined if the coordinates say too little about the graph: many vertices coincide, or all are coupled. */
export function dissectionOrder(scope: Scope, graph: Csr, coordinates: Coordinates): Ints | undefined {
  const order = scope.rawInts(graph.size);
  if (dissect(graph, coordinates, order) <= MOST_UNSPLIT) return order;
  order.release();
  return undefined;
}

export function minimumDegreeOrder(scope: Scope, graph: Csr): Ints {
  const { size } = graph;
  const order = scope.rawInts(size);
  withScope((scratch) => {
    const capacity = Math.ceil(1.2 * countEntries(graph)) + 2 * size;
    const [heads, buckets, chain] = Array.from({ length: 3 }, () => scratch.rawInts(size));
    const vertices = scratch.rawInts(8 * size);
    const lists = scratch.rawInts(capacity);
    const state = scratch.ints(Quotient.Count);
    const quotient = { size, vertices, lists, capacity, heads, buckets, chain, order, state };
    kernels.startMinimumDegree(graph, quotient);
    while (!kernels.continueMinimumDegree(quotient, PIVOTS_PER_CALL));
  });
  return order;
}
