// The sparsity pattern: an entry for every two degrees of freedom that meet in a cell or in a term.
import { inRanges, type Ints, type Scope, withScope } from "../../bindings/blocks.js";
import * as kernels from "../../bindings/generated/kernels.js";
import type { Csr } from "../../bindings/generated/kernels.js";
import { MOST_THREADS, sharesOf, together } from "../../bindings/team.js";
import type { Node } from "../expression/graph.js";
import { countEntries, unset } from "../linalg/storage.js";
import { allBelow } from "../mesh/cells.js";
import type { ResidentSpace } from "../space/batches.js";
import type { DofMap } from "./dof-map.js";
import type { Term } from "./items.js";

/** Fewer rows are not worth waking threads for. */
const LEAST_SHARED = 10_000;

/** Each entry becomes a square block. */
function inBlocks(scope: Scope, pattern: Csr, width: number): Csr {
  const rowStart = scope.ints(width * pattern.size + 1);
  const columns = scope.rawInts(width ** 2 * countEntries(pattern));
  const wide = { ...pattern, size: width * pattern.size, rowStart, columns };
  kernels.widenToBlocks(pattern, width, wide);
  for (const block of [pattern.rowStart, pattern.columns]) block.release();
  return wide;
}

/** Couples the members of each of `cellCount` cliques. `fill` lists them, `stride` for each, padded with -1. */
function patternOf(scope: Scope, size: number, cellCount: number, stride: number, fill: (scratch: Scope) => Ints): Csr {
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
      const starts = rowStart.view;
      const found = own.rowStart.view;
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

/** The entries of either pattern. Both are released. */
function union(scope: Scope, one: Csr, other: Csr): Csr {
  const rowStart = scope.ints(one.size + 1);
  const columns = scope.rawInts(countEntries(one) + countEntries(other));
  const whole = { ...one, rowStart, columns };
  inRanges(one.size, (first, end) => kernels.unitePatterns(first, end, one, other, whole));
  for (const block of [one.rowStart, one.columns, other.rowStart, other.columns]) block.release();
  columns.shrink(countEntries(whole));
  return whole;
}

/** What an index of a program is for each of its items. */
function indicesOf(index: Node, count: number): Int32Array {
  if (index.kind !== "lookup") return allBelow(count);
  const indices = indicesOf(index.operands[0] as Node, count).slice();
  const { view } = index.table;
  for (let item = 0; item < count; item++) indices[item] = view[indices[item] * index.stride];
  return indices;
}

/** The pattern of the cells of a single block, by its nodes. */
function blockPattern({ scope, components: [{ resident, block, table }] }: DofMap): Csr {
  const { space, nodes } = resident;
  const { count, cells, unknownOf, isIdentity } = block.numbering;
  return patternOf(scope, count, space.mesh.cellCount, space.stride, (scratch) => {
    if (isIdentity) return nodes;
    const indices = table && block.width === 1 ? table : scratch.ints(unknownOf);
    const members = scratch.rawInts(nodes.length);
    const order = cells && scratch.ints(cells);
    if (order)
      inRanges(cells.length, (first, end) => kernels.gatherRows(first, end, order, space.stride, nodes, members));
    inRanges(nodes.length, (first, end) => kernels.renumber(first, end, order ? members : nodes, indices, members));
    return members;
  });
}

/** The pattern of the cells of several blocks. */
function mixedPattern({ scope, size, components }: DofMap): Csr {
  const { cellCount } = components[0].unknown.space.mesh;
  const stride = components.reduce((sum, { unknown }) => sum + unknown.space.stride, 0);
  return patternOf(scope, size, cellCount, stride, (scratch) => {
    const members = scratch.rawInts(cellCount * stride);
    const { view } = members;
    let start = 0;
    for (const component of components) {
      const { nodes, stride: own } = component.unknown.space;
      for (let cell = 0; cell < cellCount; cell++) {
        for (let place = 0; place < own; place++) {
          const node = nodes[cell * own + place];
          view[cell * stride + start + place] = node < 0 ? -1 : component.dofOf(node);
        }
      }
      start += own;
    }
    return members;
  });
}

/** The pattern of some terms. With a `width` above 1 it is by nodes, for which one component stands. */
function termPattern({ scope, size }: DofMap, terms: readonly Term[], width: number): Csr {
  const cliques = terms.map(({ form }) => form.dofs.slice(0, width > 1 ? 1 : undefined).flatMap((own) => own.columns));
  const stride = Math.max(...cliques.map(({ length }) => length));
  const total = terms.reduce((sum, { count }) => sum + count, 0);
  return patternOf(scope, size / width, total, stride, (scratch) => {
    const members = unset(scratch.rawInts(total * stride));
    const { view } = members;
    let start = 0;
    terms.forEach(({ count }, term) => {
      cliques[term].forEach((column, place) => {
        const dofs = indicesOf(column, count);
        for (let item = 0; item < count; item++) view[start + item * stride + place] = Math.floor(dofs[item] / width);
      });
      start += count * stride;
    });
    return members;
  });
}

/** It has no values. */
export function sparsityOf(dofs: DofMap, terms: readonly Term[]): Csr {
  const { scope, blocks } = dofs;
  if (!dofs.hasOneMesh) return termPattern(dofs, terms, 1);
  const width = blocks.length === 1 ? blocks[0].width : 1;
  const wide = terms.filter(({ isWide, form }) => isWide && !form.isEmpty);
  const ofCells = blocks.length === 1 ? blockPattern(dofs) : mixedPattern(dofs);
  const pattern = wide.length > 0 ? union(scope, ofCells, termPattern(dofs, wide, width)) : ofCells;
  return width === 1 ? pattern : inBlocks(scope, pattern, width);
}
