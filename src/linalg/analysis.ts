// The analysis of a caller's matrix, kept outside WASM memory so that it needs no disposing of.
import * as v from "valibot";
import { type Ints, type Scope, withScope } from "../../bindings/blocks.js";
import * as kernels from "../../bindings/generated/kernels.js";
import type { Csr } from "../../bindings/generated/kernels.js";
import { CovolumeError } from "../errors/error.js";
import { checkFields, checkNumbers, invalid, list } from "../errors/validate.js";
import { singular } from "./factor.js";
import { checkSquare, type SparseMatrix, uploadMatrix } from "./matrix.js";
import type { Coordinates } from "./ordering.js";
import { canonical, diagonalOf, type SymmetricPattern, withSymmetricPattern } from "./storage.js";
import { analyzePattern, type Symbolic } from "./symbolic.js";
import type { Vector } from "./transfer.js";

/** What `analyze` takes. */
export interface AnalysisOptions {
  /** The position of each unknown, as one array for each of up to three axes. On a mesh it gives much smaller factors. */
  readonly coordinates?: readonly Vector[];
}

/** @internal A matrix that is ready for its numeric factorisation. */
export interface Prepared {
  readonly pattern: SymmetricPattern;
  readonly symbolic: Symbolic;
  readonly fingerprint: number;
  /** Where each column was moved to, if the columns were permuted to fill the diagonal. */
  readonly placeOf: Int32Array | undefined;
}

/** @internal */
export function checkCoordinates(given: ArrayLike<unknown> | undefined, size: number): Coordinates | undefined {
  if (given === undefined) return undefined;
  if (given.length < 1 || given.length > 3)
    throw invalid("coordinates", "must be one array for each of 1 to 3 axes", given);
  return Array.from(given, (axis, index) => checkNumbers(axis, `coordinates[${index}]`, size));
}

/**
 * An unsymmetric pattern with gaps in its diagonal is often a good one with its equations in another order. A symmetric
 * one, as of a saddle point, is left alone: pivoting deals with its zeros at less cost.
 */
function diagonalFilling(matrix: Csr): Int32Array | undefined {
  return withScope((scope) => {
    const [rowOf, visited, path, cursor] = Array.from({ length: 4 }, () => scope.rawInts(matrix.size + 1));
    if (!kernels.lacksDiagonal(matrix) || kernels.measureAsymmetry(matrix, diagonalOf(scope, matrix), cursor) >= 0)
      return undefined;
    const row = kernels.matchColumns(matrix, rowOf, visited, path, cursor);
    if (row >= 0)
      throw singular(`row ${row} and some before it have entries in fewer columns than there are of those rows`);
    return rowOf.part(0, matrix.size).copy();
  });
}

function arrange(scope: Scope, matrix: Csr, placeOf: Int32Array | undefined): SymmetricPattern {
  if (!placeOf) return withSymmetricPattern(scope, matrix);
  withScope((scratch) =>
    kernels.renumber(0, matrix.columns.length, matrix.columns, scratch.ints(placeOf), matrix.columns),
  );
  return withSymmetricPattern(scope, canonical(scope, matrix));
}

/** @internal */
export function prepare(scope: Scope, given: SparseMatrix, coordinates: Coordinates | undefined): Prepared {
  const matrix = uploadMatrix(scope, given);
  const fingerprint = kernels.fingerprint(matrix);
  const placeOf = diagonalFilling(matrix);
  const pattern = arrange(scope, matrix, placeOf);
  return { pattern, fingerprint, placeOf, symbolic: analyzePattern(scope, pattern.matrix, coordinates) };
}

function blocksOf({ tree, fronts }: Symbolic): Ints[] {
  return [tree.order, tree.position, fronts.pivotStart, fronts.rowStart, fronts.rows, fronts.parent, fronts.childCount];
}

/** The order of elimination and the structure of the factors, for all matrices with one pattern. */
export class Analysis {
  readonly size: number;
  /** The entries of one triangular factor, if no pivot has to wait. */
  readonly entries: number;
  /** The floating-point operations of a Cholesky factorisation. LU takes twice as many. */
  readonly operations: number;
  readonly #prepared: Omit<Prepared, "pattern">;
  readonly #arrays: Int32Array[];

  /** @internal */
  constructor(prepared: Prepared) {
    this.size = prepared.symbolic.tree.size;
    this.entries = prepared.symbolic.entries;
    this.operations = prepared.symbolic.operations;
    this.#prepared = prepared;
    this.#arrays = blocksOf(prepared.symbolic).map((block) => block.copy());
    Object.freeze(this);
  }

  /** @internal */
  restore(scope: Scope, given: SparseMatrix): Prepared {
    const { symbolic, fingerprint, placeOf } = this.#prepared;
    const matrix = uploadMatrix(scope, given);
    if (matrix.size !== this.size || kernels.fingerprint(matrix) !== fingerprint) {
      throw new CovolumeError(
        "conflict",
        "The matrix does not have the pattern that was analysed. Analyse or factorise it anew.",
      );
    }
    const [order, position, pivotStart, rowStart, rows, parent, childCount] = this.#arrays.map((array) =>
      scope.ints(array),
    );
    const tree = { size: this.size, order, position, parent: order };
    const fronts = { count: symbolic.fronts.count, pivotStart, rowStart, rows, parent, childCount };
    return { pattern: arrange(scope, matrix, placeOf), fingerprint, placeOf, symbolic: { ...symbolic, tree, fronts } };
  }
}

/** Orders and analyses a square matrix. Give the result to `factorize` for each matrix with the same pattern. */
export function analyze(matrix: SparseMatrix, options: AnalysisOptions = {}): Analysis {
  const { rowCount } = checkSquare(matrix, "analyze: the matrix");
  const { coordinates } = checkFields({ coordinates: v.optional(list) }, options, "analyze");
  return withScope((scope) => new Analysis(prepare(scope, matrix, checkCoordinates(coordinates, rowCount))));
}
