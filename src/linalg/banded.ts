// Banded matrices, and those that are solved as such.
import { type Scope, withScope } from "../../bindings/blocks.js";
import { CovolumeError } from "../errors/error.js";
import { checkFields, checkNumbers, invalid, list, wholeNumber } from "../errors/validate.js";
import { type BandSource, factorBand } from "./band.js";
import type { Inverse } from "./factor.js";
import type { Factorization } from "./factorize.js";
import { Held } from "./held.js";
import { checkLength, solveEach, type Vector } from "./transfer.js";

/** A square matrix, by the diagonals around its main one. */
export interface BandedMatrix {
  /** The number of diagonals below the main one, and above it. */
  readonly lower: number;
  readonly upper: number;
  /** Row by row, lower + upper + 1 entries each: row i holds columns i - lower to i + upper, with 0 outside the matrix. */
  readonly values: Vector;
}

/** Three diagonals of square blocks. */
export interface BlockTridiagonalMatrix {
  readonly blockSize: number;
  /** Block after block, each row by row. `lower` and `upper` have one block less than `diagonal`. */
  readonly lower: Vector;
  readonly diagonal: Vector;
  readonly upper: Vector;
}

function readBand(matrix: unknown, field: string): BandSource {
  const { lower, upper, ...given } = checkFields(
    { lower: wholeNumber(0), upper: wholeNumber(0), values: list },
    matrix,
    field,
  );
  const width = lower + upper + 1;
  const values = checkLength(given.values, `${field}: values`);
  const size = values.length / width;
  if (size < 1 || !Number.isInteger(size))
    throw invalid(`${field}: values`, `must have ${width} entries for each row`, values);
  // Anything but 0 outside the matrix shows that the band was laid out another way.
  for (let row = 0; row < size; row = row + 1 < lower ? row + 1 : Math.max(row + 1, size - upper)) {
    for (let offset = 0; offset < width; offset++) {
      const column = row - lower + offset;
      if ((column >= 0 && column < size) || values[row * width + offset] === 0) continue;
      const place = `values[${row * width + offset}] stands for row ${row} and column ${column}`;
      throw new CovolumeError(
        "invalid-input",
        `${field}: ${place}, outside the matrix, and must be 0. The band goes row by row.`,
      );
    }
  }
  return {
    size,
    lower,
    upper,
    read: (first, end, target) => target.view.set(values.subarray(first * width, end * width)),
  };
}

function readBlocks(matrix: unknown, field: string): BandSource {
  const { blockSize, ...given } = checkFields(
    { blockSize: wholeNumber(1), lower: list, diagonal: list, upper: list },
    matrix,
    field,
  );
  const area = blockSize * blockSize;
  const blocks = given.diagonal.length / area;
  if (blocks < 1 || !Number.isInteger(blocks))
    throw invalid(`${field}: diagonal`, `must have ${area} entries for each block`, given.diagonal);
  const parts = (["lower", "diagonal", "upper"] as const).map((name) => {
    return checkNumbers(given[name], `${field}: ${name}`, area * (name === "diagonal" ? blocks : blocks - 1));
  });
  const half = 2 * blockSize - 1;
  return {
    size: blocks * blockSize,
    lower: half,
    upper: half,
    read(first, end, target) {
      const view = target.view.fill(0);
      for (let row = first; row < end; row++) {
        const start = (row - first) * (2 * half + 1) + blockSize - 1 - (row % blockSize);
        parts.forEach((part, side) => {
          const from = (side === 0 ? row - blockSize : row) * blockSize;
          for (let k = 0; k < blockSize && from >= 0 && from < part.length; k++)
            view[start + side * blockSize + k] = part[from + k];
        });
      }
    },
  };
}

/** @internal */
export function solveBand(scope: Scope, source: BandSource, rhs: unknown): Float64Array | Float64Array[] {
  return solveEach(scope, source.size, rhs, (vectors) => void factorBand(scope, source, vectors));
}

/** Solves a banded system by LU with partial pivoting. */
export function solveBanded(matrix: BandedMatrix, rhs: Vector): Float64Array;
export function solveBanded(matrix: BandedMatrix, rhs: readonly Vector[]): Float64Array[];
export function solveBanded(matrix: BandedMatrix, rhs: unknown): Float64Array | Float64Array[] {
  return withScope((scope) => solveBand(scope, readBand(matrix, "solveBanded"), rhs));
}

/** Solves a block tridiagonal system. It pivots across the blocks, so a singular diagonal block does no harm. */
export function solveBlockTridiagonal(matrix: BlockTridiagonalMatrix, rhs: Vector): Float64Array;
export function solveBlockTridiagonal(matrix: BlockTridiagonalMatrix, rhs: readonly Vector[]): Float64Array[];
export function solveBlockTridiagonal(matrix: BlockTridiagonalMatrix, rhs: unknown): Float64Array | Float64Array[] {
  return withScope((scope) => solveBand(scope, readBlocks(matrix, "solveBlockTridiagonal"), rhs));
}

class BandedLu implements Factorization {
  readonly size: number;
  readonly #held: Held<Inverse>;

  constructor(source: BandSource) {
    this.size = source.size;
    this.#held = new Held((scope) => factorBand(scope, source));
  }

  solve(rhs: Vector): Float64Array;
  solve(rhs: readonly Vector[]): Float64Array[];
  solve(rhs: unknown): Float64Array | Float64Array[] {
    const inverse = this.#held.value;
    return withScope((scope) => solveEach(scope, this.size, rhs, inverse.apply));
  }

  dispose(): void {
    this.#held.dispose();
  }
}

/** LU with partial pivoting, for many solves with one band. */
export function factorizeBanded(matrix: BandedMatrix): Factorization {
  return new BandedLu(readBand(matrix, "factorizeBanded"));
}
