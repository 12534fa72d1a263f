// Orders of nodes and cells in which neighbours are close together.
import { withScope } from "../../bindings/blocks.js";
import { mortonKeys, sortByDigit } from "../../bindings/generated/kernels.js";
import { boundsOf, indicesWhere } from "../mesh/cells.js";
import type { Space } from "./space.js";

/** A smaller problem fits the cache in any order. */
const LEAST_NODES = 20_000;
const SAMPLES = 256;

/** Whether the nodes of most cells are further apart than those of a grid that is numbered row by row. */
function isScattered({ mesh, nodes, stride, nodeCount }: Space): boolean {
  let scattered = 0;
  for (let sample = 0; sample < SAMPLES; sample++) {
    const cell = Math.floor(((sample * 0.618034) % 1) * mesh.cellCount);
    const own = nodes.subarray(cell * stride, (cell + 1) * stride).filter((node) => node >= 0);
    scattered += Number(Math.max(...own) - Math.min(...own) > 4 * nodeCount ** (1 - 1 / mesh.dimension));
  }
  return scattered > SAMPLES / 4;
}

/** The numbers from 0, in the order of their keys, which have 30 bits. */
function sortedByKey(keys: Int32Array): Int32Array {
  const count = keys.length;
  return withScope((scope) => {
    const one = scope.rawInts(2 * count);
    const other = scope.rawInts(2 * count);
    const starts = scope.rawInts(1025);
    const { view } = one;
    view.set(keys);
    for (let index = 0; index < count; index++) view[count + index] = index;
    sortByDigit(count, 0, one, other, starts);
    sortByDigit(count, 10, other, one, starts);
    sortByDigit(count, 20, one, other, starts);
    return other.part(count).copy();
  });
}

/** Merges the ascending runs of the points, of which a mesh has few. Undefined if there is only one. */
function leftToRight(points: Float64Array): Int32Array | undefined {
  const breaks = indicesWhere(points.length, (node) => node === 0 || points[node] < points[node - 1]);
  if (breaks.length === 1) return undefined;
  let order = new Int32Array(points.length);
  let merged = new Int32Array(points.length);
  for (let node = 0; node < order.length; node++) order[node] = node;
  for (let width = 1; width < breaks.length; width *= 2, [order, merged] = [merged, order]) {
    for (let run = 0; run < breaks.length; run += 2 * width) {
      const [start, middle, end] = [0, 1, 2].map((half) => breaks[run + half * width] ?? order.length);
      for (let place = start, left = start, right = middle; place < end; place++)
        merged[place] =
          right === end || (left < middle && points[order[left]] <= points[order[right]])
            ? order[left++]
            : order[right++];
    }
  }
  return order;
}

/** Undefined if the nodes' own order will do. In 1D it is from left to right, which gives the narrowest band. */
export function nodeOrder(space: Space): Int32Array | undefined {
  const { mesh, points, nodeCount } = space;
  if (space.isBroken) return undefined;
  if (mesh.dimension === 1) return leftToRight(points);
  if (nodeCount < LEAST_NODES || !isScattered(space)) return undefined;
  const bounds = boundsOf({ points, dimension: mesh.dimension });
  const keys = withScope((scope) => {
    const block = scope.rawInts(nodeCount);
    const side = Math.max(...bounds.map(([low, high]) => high - low));
    mortonKeys(
      nodeCount,
      mesh.dimension,
      scope.doubles(points),
      scope.doubles(bounds.map(([low]) => low)),
      side,
      block,
    );
    return block.copy();
  });
  return sortedByKey(keys);
}

/** The cells in the order of their first unknowns. */
export function cellOrder({ mesh, nodes, stride }: Space, unknownOf: Int32Array): Int32Array {
  const keys = new Int32Array(mesh.cellCount);
  for (let cell = 0; cell < keys.length; cell++) keys[cell] = unknownOf[nodes[cell * stride]];
  return sortedByKey(keys);
}
