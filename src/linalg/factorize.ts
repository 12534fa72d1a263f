import * as v from "valibot";
import { type Scope, withScope } from "../../bindings/blocks.js";
import { keepHalf } from "../../bindings/generated/kernels.js";
import { CovolumeError } from "../errors/error.js";
import { checkFields, isList, list, oneOf } from "../errors/validate.js";
import { Analysis, type AnalysisOptions, checkCoordinates, prepare, type Prepared } from "./analysis.js";
import { factorAnalysed } from "./direct.js";
import { type Inverse, solveRefined } from "./factor.js";
import { Held } from "./held.js";
import { checkSquare, csr, type SparseMatrix } from "./matrix.js";
import type { FactorKind } from "./multifrontal.js";
import { trimMatrix } from "./storage.js";
import { solveEach, type Vector } from "./transfer.js";

/** A factorisation that can be used many times. It holds WASM memory until it is disposed of or collected. */
export interface Factorization {
  readonly size: number;
  solve(rhs: Vector): Float64Array;
  /** Several right-hand sides at once, which is faster than one by one. */
  solve(rhs: readonly Vector[]): Float64Array[];
  dispose(): void;
}

/** The factors of a sparse matrix, whose values can be replaced. */
export interface SparseFactorization extends Factorization {
  readonly kind: "lu" | "cholesky";
  /**
   * Factorises new values on the same pattern, without ordering or analysing again. They are a matrix, or a replacement
   * for the first matrix's `values`. If it fails, the old factors stay.
   */
  refactor(values: SparseMatrix | Vector): void;
}

/** What `factorize` takes. */
export interface FactorizeOptions extends AnalysisOptions {
  /** By default Cholesky if the matrix is symmetric and positive definite, and otherwise LU. */
  readonly kind?: "lu" | "cholesky";
  /** The result of `analyze` for a matrix with the same pattern. */
  readonly analysis?: Analysis;
}

interface Factors extends Prepared {
  readonly name: FactorKind;
  readonly inverse: Inverse;
}

function factor(scope: Scope, prepared: Prepared, kind: FactorKind | undefined): Factors {
  // With its columns permuted an unsymmetric matrix could pass for a symmetric one.
  let pattern = prepared.placeOf ? { ...prepared.pattern, asymmetry: Infinity } : prepared.pattern;
  if (kind === "cholesky") {
    keepHalf(pattern.matrix, prepared.symbolic.tree.position);
    pattern = { ...pattern, matrix: { ...trimMatrix(pattern.matrix), isHalf: true } };
  }
  return { ...prepared, pattern, ...factorAnalysed(scope, pattern, prepared.symbolic, { kind }) };
}

class Multifrontal implements SparseFactorization {
  readonly size: number;
  readonly #matrix: SparseMatrix;
  readonly #wanted: FactorKind | undefined;
  readonly #held: Held<Factors>;
  #kind: FactorKind;
  #analysis: Analysis | undefined;

  constructor(matrix: SparseMatrix, kind: FactorKind | undefined, analyse: (scope: Scope) => Prepared) {
    this.size = matrix.rowCount;
    this.#matrix = matrix;
    this.#wanted = kind;
    this.#held = new Held((scope) => factor(scope, analyse(scope), kind));
    this.#kind = this.#held.value.name;
  }

  get kind(): FactorKind {
    return this.#kind;
  }

  solve(rhs: Vector): Float64Array;
  solve(rhs: readonly Vector[]): Float64Array[];
  solve(rhs: unknown): Float64Array | Float64Array[] {
    const { pattern, inverse, placeOf } = this.#held.value;
    return withScope((scope) =>
      solveEach(scope, this.size, rhs, (vectors) => {
        solveRefined(pattern.matrix, inverse, vectors);
        if (!placeOf) return;
        const permuted = vectors.copy();
        const view = vectors.view;
        for (let start = 0; start < view.length; start += this.size) {
          placeOf.forEach((place, column) => (view[start + column] = permuted[start + place]));
        }
      }),
    );
  }

  refactor(values: SparseMatrix | Vector): void {
    const current = this.#held.value;
    const { rowStart, columns } = this.#matrix;
    const matrix = isList(values) ? csr({ rowStart, columns, values }) : checkSquare(values, "refactor: the matrix");
    const analysis = (this.#analysis ??= new Analysis(current));
    this.#held.replace((scope) => factor(scope, analysis.restore(scope, matrix), this.#wanted));
    this.#kind = this.#held.value.name;
  }

  dispose(): void {
    this.#held.dispose();
  }
}

/**
 * A sparse direct factorisation of a square matrix, given whole. Every solution is refined and its backward error is
 * checked before it is returned.
 */
export function factorize(matrix: SparseMatrix, options: FactorizeOptions = {}): SparseFactorization {
  const { rowCount } = checkSquare(matrix, "factorize: the matrix");
  const { kind, coordinates, analysis } = checkFields(
    {
      kind: v.optional(oneOf(["lu", "cholesky"])),
      coordinates: v.optional(list),
      analysis: v.optional(v.custom<Analysis>((value) => value instanceof Analysis, "must be the result of analyze")),
    },
    options,
    "factorize",
  );
  if (analysis && coordinates)
    throw new CovolumeError("conflict", "factorize: an analysis has its order already. Give coordinates to analyze.");
  const positions = checkCoordinates(coordinates, rowCount);
  return new Multifrontal(
    matrix,
    kind,
    (scope) => analysis?.restore(scope, matrix) ?? prepare(scope, matrix, positions),
  );
}
