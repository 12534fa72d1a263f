import { inRanges, type Scope, withScope } from "../../bindings/blocks.js";
import * as kernels from "../../bindings/generated/kernels.js";
import type { Csr } from "../../bindings/generated/kernels.js";
import { countEntries, unset } from "../linalg/storage.js";
import type { Discretisation } from "./discretisation.js";
import { couplingsOf } from "./seams.js";

/** Each entry becomes a square block. */
function inBlocks(scope: Scope, pattern: Csr, width: number): Csr {
  const [rowStart, columns] = [scope.ints(width * pattern.size + 1), scope.rawInts(width ** 2 * countEntries(pattern))];
  const wide = { ...pattern, size: width * pattern.size, rowStart, columns };
  kernels.widenToBlocks(pattern, width, wide);
  for (const block of [pattern.rowStart, pattern.columns]) block.release();
  return wide;
}

/** A matrix of zeros with an entry for every two unknowns that share a cell. */
export function emptyMatrix(discretisation: Discretisation): Csr {
  const {
    resident: { scope, space, nodes },
    numbering,
    unknownOf: tables,
  } = discretisation;
  const [width, { cells }] = [tables.length, numbering];
  const size = numbering.count / width;
  const unknownOf = width === 1 ? tables[0] : scope.ints(numbering.unknownOf.map((unknown) => unknown / width));
  const { stride } = space;
  const extra = couplingsOf(discretisation).flatMap((clique) =>
    clique.flatMap((one, index) =>
      clique.slice(0, index).flatMap((other) => [one, other, ...new Array<number>(stride - 2).fill(-1)]),
    ),
  );
  const [meshCells, cellCount] = [space.mesh.cellCount, space.mesh.cellCount + extra.length / stride];
  const rowStart = scope.ints(size + 1);
  const columns = scope.rawInts(size + cellCount * stride * (stride - 1));
  const pattern = { size, rowStart, columns, values: scope.rawDoubles(0) };
  withScope((scratch) => {
    const members = unknownOf ? scratch.rawInts(stride * cellCount) : nodes;
    if (extra.length > 0) members.view.set(extra, nodes.length);
    if (cells) {
      const order = scratch.ints(cells);
      inRanges(meshCells, (first, end) => kernels.gatherRows(first, end, order, stride, nodes, members));
    }
    if (unknownOf)
      inRanges(nodes.length, (first, end) => kernels.renumber(first, end, cells ? members : nodes, unknownOf, members));
    const incidence = {
      cellCount,
      stride,
      members,
      start: scratch.ints(size + 1),
      cells: scratch.rawInts(members.length),
    };
    inRanges(cellCount, (first, end) => kernels.countIncidence(first, end, incidence));
    inRanges(cellCount, (first, end) => kernels.listIncidence(first, end, size, incidence));
    const [lastRow, spare] = [unset(scratch.rawInts(size + 1)), scratch.rawInts(size + 1)];
    inRanges(size, (first, end) => kernels.buildPattern(first, end, incidence, pattern, lastRow, spare));
  });
  columns.shrink(countEntries(pattern));
  const whole = width === 1 ? pattern : inBlocks(scope, pattern, width);
  return { ...whole, values: scope.doubles(whole.columns.length) };
}
