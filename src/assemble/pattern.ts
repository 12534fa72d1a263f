import { inRanges, type Ints, type Scope, withScope } from "../../bindings/blocks.js";
import * as kernels from "../../bindings/generated/kernels.js";
import type { Csr } from "../../bindings/generated/kernels.js";
import { MOST_THREADS, sharesOf, together } from "../../bindings/team.js";
import { countEntries, unset } from "../linalg/storage.js";
import type { ResidentSpace } from "../space/batches.js";
import type { Discretisation } from "./discretisation.js";
import { couplingsOf } from "./seams.js";

/** Fewer rows are not worth waking threads for. */
const LEAST_SHARED = 10_000;

/** Each entry becomes a square block. */
function inBlocks(scope: Scope, pattern: Csr, width: number): Csr {
  const [rowStart, columns] = [scope.ints(width * pattern.size + 1), scope.rawInts(width ** 2 * countEntries(pattern))];
  const wide = { ...pattern, size: width * pattern.size, rowStart, columns };
  kernels.widenToBlocks(pattern, width, wide);
  for (const block of [pattern.rowStart, pattern.columns]) block.release();
  return wide;
}

/** `fill` gives the unknowns of `cellCount` sets of `stride`, padded with -1. */
export function patternOf(
  scope: Scope,
  size: number,
  cellCount: number,
  stride: number,
  fill: (scratch: Scope) => Ints,
): Csr {
  const rowStart = scope.ints(size + 1);
  const columns = scope.rawInts(size + MOST_THREADS + cellCount * stride * (stride - 1));
  const pattern = { size, rowStart, columns, values: scope.rawDoubles(0) };
  withScope((scratch) => {
    const members = fill(scratch);
    // Each thread lists the cells of its own rows, and writes those where the rows before them cannot reach.
    const parts = sharesOf(size, size >= LEAST_SHARED ? undefined : 1).map(([low, high], thread) => ({
      low,
      high,
      own: thread === 0 ? pattern : { ...pattern, rowStart: scratch.rawInts(size + 1) },
      incidence: {
        cellCount,
        stride,
        members,
        start: scratch.ints(size + 1),
        cells: scratch.rawInts(members.length),
        low,
        high,
      },
      lastRow: unset(scratch.rawInts(size + 1)),
      spare: scratch.rawInts(size + 1),
    }));
    together(parts, ({ incidence }) => {
      inRanges(cellCount, (first, end) => kernels.countIncidence(first, end, incidence));
      inRanges(cellCount, (first, end) => kernels.listIncidence(first, end, incidence));
    });
    parts.reduce(
      (start, { low, high, own, incidence }) =>
        (own.rowStart.view[low] = start) + high - low + incidence.start.view[high] * (stride - 1) + 1,
      0,
    );
    together(parts, ({ low, high, own, incidence, lastRow, spare }) =>
      inRanges(high - low, (first, end) =>
        kernels.buildPattern(low + first, low + end, incidence, own, lastRow, spare),
      ),
    );
    for (const { low, high, own } of parts.slice(1)) {
      const [starts, found] = [rowStart.view, own.rowStart.view];
      columns.view.copyWithin(starts[low], found[low], found[high]);
      for (let row = low + 1, gap = found[low] - starts[low]; row <= high; row++) starts[row] = found[row] - gap;
    }
  });
  columns.shrink(countEntries(pattern));
  return pattern;
}

/** A matrix of zeros with an entry for every two nodes that share a cell. */
export function cellPattern({ scope, space, nodes }: ResidentSpace): Csr {
  const pattern = patternOf(scope, space.nodeCount, space.mesh.cellCount, space.stride, () => nodes);
  return { ...pattern, values: scope.doubles(pattern.columns.length) };
}

/** A matrix of zeros with an entry for every two unknowns that meet in an equation. */
export function emptyMatrix(discretisation: Discretisation): Csr {
  const {
    resident: { scope, space, nodes },
    numbering,
    unknownOf: tables,
    method,
  } = discretisation;
  const [width, { cells }, cliques] = [tables.length, numbering, method.extension?.cliques?.()];
  const unknownOf = width === 1 ? tables[0] : scope.ints(numbering.unknownOf.map((unknown) => unknown / width));
  const { stride } = cliques ?? space;
  const extra = couplingsOf(discretisation).flatMap((clique) =>
    clique.flatMap((one, index) =>
      clique.slice(0, index).flatMap((other) => [one, other, ...new Array<number>(stride - 2).fill(-1)]),
    ),
  );
  const length = (cliques?.members ?? nodes).length + extra.length;
  const pattern = patternOf(scope, numbering.count / width, length / stride, stride, (scratch) => {
    if (cliques) return scratch.ints(cliques.members);
    if (!unknownOf) return nodes;
    const [members, order] = [scratch.rawInts(length), cells && scratch.ints(cells)];
    members.view.set(extra, nodes.length);
    if (order)
      inRanges(space.mesh.cellCount, (first, end) => kernels.gatherRows(first, end, order, stride, nodes, members));
    inRanges(nodes.length, (first, end) => kernels.renumber(first, end, order ? members : nodes, unknownOf, members));
    return members;
  });
  const whole = width === 1 ? pattern : inBlocks(scope, pattern, width);
  return { ...whole, values: scope.doubles(whole.columns.length) };
}
