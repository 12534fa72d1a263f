import { type Scope, withScope } from "../../bindings/blocks.js";
import * as kernels from "../../bindings/generated/kernels.js";
import type { Csr } from "../../bindings/generated/kernels.js";
import { allocateMatrix, countEntries, releaseMatrix, transposed, trimMatrix, unset } from "./storage.js";

const ROWS_PER_CALL = 4096;

/** left right, with the columns of each row in no order. */
export function sparseProduct(scope: Scope, left: Csr, right: Csr, columnCount: number): Csr {
  return withScope((scratch) => {
    const lastRow = unset(scratch.rawInts(columnCount));
    const sums = scratch.doubles(columnCount);
    // A guess, with room for one full row past it. Pages that stay untouched cost nothing.
    let lastStart = Math.ceil(1.5 * Math.max(countEntries(left), countEntries(right)));
    let product = allocateMatrix(scope, left.size, lastStart + columnCount);
    for (let row = 0; row < left.size;) {
      const end = Math.min(left.size, row + ROWS_PER_CALL);
      row = kernels.multiplyRows(row, end, left, right, product, lastStart, lastRow, sums);
      if (row === end) continue;
      const full = product;
      lastStart = 2 * full.columns.length;
      product = allocateMatrix(scope, left.size, lastStart + columnCount);
      for (const part of ["rowStart", "columns", "values"] as const) product[part].view.set(full[part].view);
      releaseMatrix(full);
    }
    return trimMatrix(product);
  });
}

/** P^T A P, for an interpolation P with `coarseSize` columns. Its columns come in no order. */
export function galerkinProduct(scope: Scope, matrix: Csr, interpolation: Csr, coarseSize: number): Csr {
  return withScope((scratch) => {
    const half = sparseProduct(scratch, matrix, interpolation, coarseSize);
    return sparseProduct(scope, transposed(scratch, interpolation, coarseSize), half, coarseSize);
  });
}
