// Orders of nodes and cells in which neighbours are close together.
import { withScope } from "../../bindings/blocks.js";
import { mortonKeys, sortByDigit } from "../../bindings/generated/kernels.js";
import { boundsOf } from "../mesh/cells.js";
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
    scattered += Number(Math.max(...own) - Math.min(...own) > 4 * Math.sqrt(nodeCount));
  }
  return scattered > SAMPLES / 4;
}

/** The numbers from 0, in the order of their keys, which have 30 bits. */
function sortedByKey(keys: Int32Array): Int32Array {
  const count = keys.length;
  return withScope((scope) => {
    const [one, other, starts] = [scope.rawInts(2 * count), scope.rawInts(2 * count), scope.rawInts(1025)];
    const { view } = one;
    view.set(keys);
    for (let index = 0; index < count; index++) view[count + index] = index;
    sortByDigit(count, 0, one, other, starts);
    sortByDigit(count, 10, other, one, starts);
    sortByDigit(count, 20, one, other, starts);
    return other.part(count).copy();
  });
}

/** Undefined if the nodes' own order will do. In 1D it is from left to right, which gives the narrowest band. */
export function nodeOrder(space: Space): Int32Array | undefined {
  const { mesh, points, nodeCount } = space;
  if (mesh.dimension === 1) {
    if (points.every((x, node) => node === 0 || x > points[node - 1])) return undefined;
    return Int32Array.from(points.keys()).sort((a, b) => points[a] - points[b]);
  }
  if (nodeCount < LEAST_NODES || !isScattered(space)) return undefined;
  const [[left, right], [bottom, top]] = boundsOf({ points, dimension: 2 });
  const keys = withScope((scope) => {
    const block = scope.rawInts(nodeCount);
    mortonKeys(nodeCount, scope.doubles(points), left, bottom, Math.max(right - left, top - bottom), block);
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
