// Banded LU with partial pivoting.
import { type Doubles, inRanges, type Scope, withScope } from "../../bindings/blocks.js";
import { requireRoom } from "../../bindings/heap.js";
import { CovolumeError } from "../errors/error.js";
import { formatCount } from "../errors/wording.js";
import { type Inverse, requireRegular, singular, SUSPECT_PIVOT } from "./factor.js";
import * as kernels from "../../bindings/generated/kernels.js";

export interface BandSource {
  readonly size: number;
  readonly lower: number;
  readonly upper: number;
  /** Writes rows [first, end) to `target`, lower + upper + 1 entries each, with 0 outside the matrix. */
  read(first: number, end: number, target: Doubles): void;
}

/** The entries that are loaded and then factored while they are still in the cache. */
const CHUNK_ENTRIES = 16384;

/** The reciprocal of the largest entry of each column, once the rows are scaled. */
function columnScaleOf(scope: Scope, source: BandSource, rowScale: Doubles): Doubles {
  const { size, lower, upper } = source;
  const width = lower + upper + 1;
  const largest = new Float64Array(size);
  const rowsPerChunk = Math.ceil(CHUNK_ENTRIES / width);
  const chunk = scope.rawDoubles(rowsPerChunk * width);
  const measure = (first: number, end: number): void => {
    source.read(first, end, chunk);
    const values = chunk.view;
    const scales = rowScale.view;
    for (let row = first; row < end; row++) {
      for (let column = Math.max(0, row - lower); column < Math.min(size, row + upper + 1); column++) {
        const value = values[(row - first) * width + column - row + lower];
        largest[column] = Math.max(largest[column], Math.abs(value) * scales[row]);
      }
    }
  };
  inRanges(size, measure, rowsPerChunk);
  return scope.doubles(largest.map((value) => 1 / value));
}

/** Any `riders` are replaced by their solutions, and take each step while its rows are still in the cache. */
export function factorBand(scope: Scope, source: BandSource, riders?: Doubles): Inverse {
  const { size, lower, upper } = source;
  const width = lower + upper + 1;
  requireRoom(8 * size * (width + lower + 2), `A band of ${formatCount(size)} rows and ${width} diagonals`);
  const rowScale = scope.rawDoubles(size);
  const band = {
    size,
    lower,
    upper,
    rows: scope.rawDoubles(size * (width + lower)),
    scale: rowScale,
    steps: scope.rawInts(2 * size),
  };
  const rowsPerChunk = Math.ceil(CHUNK_ENTRIES / width);
  const each = (vectors: Doubles | undefined): Doubles[] =>
    Array.from({ length: (vectors?.length ?? 0) / size }, (_, index) => (vectors as Doubles).part(index * size, size));
  const substituteBack = (vector: Doubles): void =>
    inRanges(size, (first, end) => kernels.backwardBand(size - end, size - first, band, vector));
  const inverse = {
    size,
    rowScale,
    apply(vectors: Doubles): void {
      for (const vector of each(vectors)) {
        kernels.multiplyEntries(size, vector, vector, rowScale);
        inRanges(size, (first, end) => kernels.forwardBand(first, end, band, vector));
        substituteBack(vector);
      }
    },
  };
  withScope((scratch) => {
    const chunk = scratch.rawDoubles(Math.min(size, rowsPerChunk) * width);
    let done = 0;
    let smallest = Infinity;
    const advance = (first: number, end: number): void => {
      source.read(first, end, chunk);
      const badRow = kernels.loadBand(first, end, band, chunk);
      if (badRow >= 0)
        throw new CovolumeError("invalid-input", `Row ${badRow} of the matrix holds a value that is not finite.`);
      const ready = end === size ? size : Math.max(done, end - lower);
      smallest = Math.min(smallest, kernels.factorBand(done, ready, band));
      if (smallest === 0) throw singular("a column depends on those before it, or is empty");
      for (const vector of each(riders)) {
        kernels.multiplyEntries(end - first, vector.part(first), vector.part(first), rowScale.part(first));
        kernels.forwardBand(done, ready, band, vector);
      }
      done = ready;
    };
    inRanges(size, advance, rowsPerChunk);
    if (smallest < SUSPECT_PIVOT) requireRegular(inverse, columnScaleOf(scratch, source, rowScale));
  });
  each(riders).forEach(substituteBack);
  return inverse;
}
