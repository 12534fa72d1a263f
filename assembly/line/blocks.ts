// Matrices that are dense blocks along the diagonal, as the mass of discontinuous elements is.
import { Doubles } from "../arrays";
import { addMultiple } from "../dense/vectors";
import { Csr, rowProduct } from "../sparse/csr";

/** Inverts each block in place, by Gauss and Jordan's method. `order` is scratch for a block's rows. False if one is singular. */
export function invertBlocks(matrix: Csr, order: Doubles): bool {
  for (let first = 0; first < matrix.size; first += matrix.rowStart[first + 1] - matrix.rowStart[first]) {
    const size = matrix.rowStart[first + 1] - matrix.rowStart[first];
    const block = matrix.values.from(matrix.rowStart[first]);
    for (let step = 0; step < size; step++) {
      let best = step;
      for (let row = step + 1; row < size; row++)
        if (abs(block[row * size + step]) > abs(block[best * size + step])) best = row;
      order[step] = best;
      for (let column = 0; best != step && column < size; column++)
        block.swap(step * size + column, best * size + column);
      const pivotRow = block.from(step * size);
      if (pivotRow[step] == 0) return false;
      const inverse = 1 / pivotRow[step];
      pivotRow[step] = 1;
      for (let column = 0; column < size; column++) pivotRow[column] *= inverse;
      for (let row = 0; row < size; row++) {
        if (row == step) continue;
        const factor = block[row * size + step];
        block[row * size + step] = 0;
        addMultiple(size, block.from(row * size), -factor, pivotRow);
      }
    }
    for (let step = size - 1; step >= 0; step--) {
      const other = i32(order[step]);
      for (let row = 0; other != step && row < size; row++) block.swap(row * size + step, row * size + other);
    }
  }
  return true;
}

/** target[stride k] = factor (matrix vector)[k]: one species of a vector that has `stride` of them. */
export function multiplyStrided(matrix: Csr, factor: f64, vector: Doubles, stride: i32, target: Doubles): void {
  for (let row = 0; row < matrix.size; row++)
    target[stride * row] =
      factor * rowProduct(matrix.rowStart[row], matrix.rowStart[row + 1], matrix.columns, matrix.values, vector);
}
