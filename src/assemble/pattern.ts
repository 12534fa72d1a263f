import { inRanges, type Ints, withScope } from "../../bindings/blocks.js";
import * as kernels from "../../bindings/generated/kernels.js";
import type { Csr } from "../../bindings/generated/kernels.js";
import { countEntries, unset } from "../linalg/storage.js";
import type { ResidentSpace } from "../space/batches.js";
import type { Numbering } from "../space/numbering.js";

/** A matrix of zeros with an entry for every two unknowns that share a cell. Without `unknownOf`, nodes are unknowns. */
export function emptyMatrix(
  { scope, space, nodes }: ResidentSpace,
  { count: size, cells }: Numbering,
  unknownOf?: Ints,
): Csr {
  const { stride } = space;
  const { cellCount } = space.mesh;
  const rowStart = scope.ints(size + 1);
  const columns = scope.rawInts(size + cellCount * stride * (stride - 1));
  const pattern = { size, rowStart, columns, values: scope.rawDoubles(0) };
  withScope((scratch) => {
    const members = unknownOf ? scratch.rawInts(nodes.length) : nodes;
    if (cells) {
      const order = scratch.ints(cells);
      inRanges(cellCount, (first, end) => kernels.gatherRows(first, end, order, stride, nodes, members));
    }
    if (unknownOf)
      inRanges(nodes.length, (first, end) => kernels.renumber(first, end, cells ? members : nodes, unknownOf, members));
    const incidence = {
      cellCount,
      stride,
      members,
      start: scratch.ints(size + 1),
      cells: scratch.rawInts(nodes.length),
    };
    inRanges(cellCount, (first, end) => kernels.countIncidence(first, end, incidence));
    inRanges(cellCount, (first, end) => kernels.listIncidence(first, end, size, incidence));
    const [lastRow, spare] = [unset(scratch.rawInts(size + 1)), scratch.rawInts(size + 1)];
    inRanges(size, (first, end) => kernels.buildPattern(first, end, incidence, pattern, lastRow, spare));
  });
  columns.shrink(countEntries(pattern));
  return { ...pattern, values: scope.doubles(columns.length) };
}
