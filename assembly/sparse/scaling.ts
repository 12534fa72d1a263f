// Scalings by powers of two, which cause no rounding.
import { Doubles, Ints, larger } from "../arrays";
import { Csr } from "./csr";

/** The binary exponent of a magnitude; 0 for zero. @inline */
export function exponentOf(value: f64): i32 {
  return value == 0 ? 0 : <i32>((reinterpret<u64>(value) >> 52) & 2047) - 1023;
}

/** 2^exponent, kept within the normal numbers. @inline */
export function powerOfTwo(exponent: i32): f64 {
  return reinterpret<f64>((<u64>(max(-1022, min(1023, exponent)) + 1023)) << 52);
}

/** Replaces each entry d by a power of two near 1 / sqrt|d|. */
export function invertRoots(size: i32, values: Doubles): void {
  for (let index = 0; index < size; index++) values[index] = powerOfTwo(-(exponentOf(values[index]) >> 1));
}

/** scale[i] = a power of two near the reciprocal of the largest magnitude in row i. */
export function scaleRows(matrix: Csr, scale: Doubles): void {
  for (let row = 0; row < matrix.size; row++) {
    let largest: f64 = 0;
    for (let entry = matrix.rowStart[row], end = matrix.rowStart[row + 1]; entry < end; entry++) {
      largest = larger(largest, abs(matrix.values[entry]));
    }
    scale[row] = powerOfTwo(-exponentOf(largest));
  }
}

/**
 * One sweep of Ruiz, "A scaling algorithm to equilibrate both rows and columns norms in matrices": it moves the largest
 * entry of each row and column towards 1. Returns whether it changed anything. `largest` is scratch.
 */
export function equilibrate(matrix: Csr, rowScale: Doubles, columnScale: Doubles, largest: Doubles): bool {
  let changed = 0;
  largest.clear(matrix.size);
  for (let row = 0; row < matrix.size; row++) {
    const scale = rowScale[row];
    let inRow: f64 = 0;
    for (let entry = matrix.rowStart[row], end = matrix.rowStart[row + 1]; entry < end; entry++) {
      const column = matrix.columns[entry];
      const size = abs(matrix.values[entry]) * scale * columnScale[column];
      inRow = larger(inRow, size);
      largest[column] = larger(largest[column], size);
    }
    const shift = exponentOf(inRow) / 2;
    rowScale[row] = powerOfTwo(exponentOf(scale) - shift);
    changed |= shift;
  }
  for (let column = 0; column < matrix.size; column++) {
    const shift = exponentOf(largest[column]) / 2;
    columnScale[column] = powerOfTwo(exponentOf(columnScale[column]) - shift);
    changed |= shift;
  }
  return changed != 0;
}

/**
 * Scales so that the logarithms of the entries are least in the mean square (Curtis and Reid, "On the automatic scaling
 * of matrices for Gaussian elimination"), by `sweeps` rounds of averaging. Unlike the largest entries, that undoes any
 * scaling that the matrix came with. The pattern is symmetric, and `mirror` has its transposed places.
 */
export function centreExponents(matrix: Csr, mirror: Ints, sweeps: i32, rowScale: Doubles, columnScale: Doubles): void {
  columnScale.clear(matrix.size);
  for (let half = 0; half < 2 * sweeps; half++) {
    const own = half & 1 ? columnScale : rowScale;
    const other = half & 1 ? rowScale : columnScale;
    for (let line = 0; line < matrix.size; line++) {
      let sum: f64 = 0;
      let count = 0;
      for (let entry = matrix.rowStart[line]; entry < matrix.rowStart[line + 1]; entry++) {
        const value = matrix.values[half & 1 ? mirror[entry] : entry];
        if (value == 0) continue;
        sum += other[matrix.columns[entry]] + exponentOf(value);
        count++;
      }
      own[line] = -sum / max(1, count);
    }
  }
  for (let line = 0; line < matrix.size; line++) {
    rowScale[line] = powerOfTwo(<i32>nearest(rowScale[line]));
    columnScale[line] = powerOfTwo(<i32>nearest(columnScale[line]));
  }
}
