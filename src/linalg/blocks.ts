// Systems whose unknowns are several fields, which may differ in size by many decades.
import { type Doubles, type Scope } from "../../bindings/blocks.js";
import * as kernels from "../../bindings/generated/kernels.js";
import type { Csr } from "../../bindings/generated/kernels.js";
import { multigrid } from "./multigrid.js";
import { incompleteLu, type Preconditioner } from "./preconditioners.js";
import { allocateMatrix, copyOf, diagonalOf, trimMatrix } from "./storage.js";

export interface FieldBlocks {
  /** The field of each row. */
  readonly fieldOf: Int32Array;
  /** The usual size of each field; 0 if it is not known. */
  readonly sizes: readonly number[];
}

/** Some rows of a matrix, with their entries in the same columns. */
function diagonalBlock(scope: Scope, matrix: Csr, rows: Int32Array): Csr {
  const placeOf = new Int32Array(matrix.size).fill(-1);
  rows.forEach((row, place) => (placeOf[row] = place));
  const most = rows.reduce((sum, row) => sum + matrix.rowStart.view[row + 1] - matrix.rowStart.view[row], 0);
  const block = allocateMatrix(scope, rows.length, most);
  const from = { rowStart: matrix.rowStart.view, columns: matrix.columns.view, values: matrix.values.view };
  const to = { rowStart: block.rowStart.view, columns: block.columns.view, values: block.values.view };
  let count = 0;
  to.rowStart[0] = 0;
  rows.forEach((row, place) => {
    for (let entry = from.rowStart[row]; entry < from.rowStart[row + 1]; entry++) {
      if (placeOf[from.columns[entry]] < 0 || from.values[entry] === 0) continue;
      to.columns[count] = placeOf[from.columns[entry]];
      to.values[count++] = from.values[entry];
    }
    to.rowStart[place + 1] = count;
  });
  return trimMatrix(block);
}

/**
 * Two stages (Wallis, "Incomplete Gaussian elimination as a preconditioning for generalized conjugate gradient
 * acceleration"). A Gauss-Seidel sweep over the fields, with multigrid for each, takes the smooth errors. Incomplete LU
 * of the whole then takes what the fields do to each other at a point.
 */
export function byFields(scope: Scope, matrix: Csr, { fieldOf, sizes }: FieldBlocks): Preconditioner {
  const fields = sizes.map((_, field) => {
    const rows = Int32Array.from(fieldOf.keys()).filter((row) => fieldOf[row] === field);
    const [right, change] = [0, 1].map(() => scope.rawDoubles(rows.length));
    return { rows, right, change, cycle: multigrid(scope, diagonalBlock(scope, matrix, rows)) };
  });
  const smooth = incompleteLu(scope, matrix);
  const [left, correction] = [0, 1].map(() => scope.rawDoubles(matrix.size));
  return (residual, result) => {
    result.view.fill(0);
    left.view.set(residual.view);
    for (const { rows, right, change, cycle } of fields) {
      const [whole, part] = [left, right].map(({ view }) => view);
      for (let place = 0; place < rows.length; place++) part[place] = whole[rows[place]];
      cycle(right, change);
      const [all, own] = [result, change].map(({ view }) => view);
      for (let place = 0; place < rows.length; place++) all[rows[place]] = own[place];
      left.view.set(residual.view);
      kernels.addScaledProduct(matrix, -1, result, left);
    }
    smooth(left, correction);
    kernels.combine(matrix.size, result, 1, result, 1, correction);
  };
}

/** A field of unknown size gets that which its loads, and the other fields, give it through the diagonal. */
function completedSizes(
  matrix: Csr,
  diagonal: Float64Array,
  rhs: Float64Array,
  { fieldOf, sizes }: FieldBlocks,
): number[] {
  const [rowStart, columns, values] = [matrix.rowStart, matrix.columns, matrix.values].map(({ view }) => view);
  let known = [...sizes];
  for (let pass = 0; pass < sizes.length && known.includes(0); pass++) {
    const found = [...known];
    fieldOf.forEach((field, row) => {
      if (known[field] > 0 || diagonal[row] === 0) return;
      let load = Math.abs(rhs[row]);
      for (let entry = rowStart[row]; entry < rowStart[row + 1]; entry++)
        load += Math.abs(values[entry]) * known[fieldOf[columns[entry]]];
      found[field] = Math.max(found[field], load / Math.abs(diagonal[row]));
    });
    known = found;
  }
  return known.map((size) => size || 1);
}

/** The same system with every field of size 1, and equations of one size, so that a residual weighs all fields alike. */
export function evenedOut(
  scope: Scope,
  matrix: Csr,
  rhs: Doubles,
  blocks: FieldBlocks,
): { matrix: Csr; rowScale: Doubles; columnScale: Doubles } {
  const { fieldOf } = blocks;
  const diagonal = diagonalOf(scope, matrix).copy();
  const sizes = completedSizes(matrix, diagonal, rhs.view, blocks);
  const columnScale = Float64Array.from(fieldOf, (field) => sizes[field]);
  // One factor for all rows of a field keeps the symmetry of its block. Constrained rows would spoil a mean, but not a median.
  const pivots = sizes.map((_, field) =>
    diagonal
      .filter((_pivot, row) => fieldOf[row] === field)
      .map(Math.abs)
      .sort(),
  );
  const factors = pivots.map((own, field) => 1 / (own[own.length >> 1] * sizes[field] || 1));
  const rowScale = Float64Array.from(fieldOf, (field) => factors[field]);
  const scaled = { ...matrix, values: copyOf(scope, matrix.values) };
  const [rowStart, columns, values] = [scaled.rowStart, scaled.columns, scaled.values].map(({ view }) => view);
  for (let row = 0; row < matrix.size; row++)
    for (let entry = rowStart[row]; entry < rowStart[row + 1]; entry++)
      values[entry] *= rowScale[row] * columnScale[columns[entry]];
  return { matrix: scaled, rowScale: scope.doubles(rowScale), columnScale: scope.doubles(columnScale) };
}
