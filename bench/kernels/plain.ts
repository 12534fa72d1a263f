// The kernels as one would write them by hand for their one case. This file runs as JavaScript, and is also compiled as
// AssemblyScript without SIMD, so it keeps to what both languages have. Each writes its result to `result`.

type Whole = number;
type Doubles = Float64Array;
type Ints = Int32Array;

/** The integral of (1 + xy)^2 over triangles. `rule` has a weight and two coordinates for each of its points. */
export function quadrature(
  count: Whole,
  cells: Ints,
  points: Doubles,
  ruleSize: Whole,
  rule: Doubles,
  result: Doubles,
): void {
  let sum = 0.0;
  for (let cell = 0; cell < count; cell++) {
    const a = 2 * cells[3 * cell];
    const b = 2 * cells[3 * cell + 1];
    const c = 2 * cells[3 * cell + 2];
    const x0 = points[a];
    const y0 = points[a + 1];
    const x1 = points[b] - x0;
    const y1 = points[b + 1] - y0;
    const x2 = points[c] - x0;
    const y2 = points[c + 1] - y0;
    let own = 0.0;
    for (let k = 0; k < 3 * ruleSize; k += 3) {
      const s = rule[k + 1];
      const t = rule[k + 2];
      const value = 1 + (x0 + s * x1 + t * x2) * (y0 + s * y1 + t * y2);
      own += rule[k] * value * value;
    }
    sum += own * (x1 * y2 - x2 * y1);
  }
  result[0] = sum;
}

/**
 * Adds up the stiffness matrices of triangles with `width` nodes, for the diffusion 1 + xy. For each point, `rule` has a
 * weight, two coordinates, and the two reference derivatives of each basis function. `local` is scratch.
 */
export function elements(
  count: Whole,
  width: Whole,
  nodes: Ints,
  cells: Ints,
  points: Doubles,
  ruleSize: Whole,
  rule: Doubles,
  local: Doubles,
  rowStart: Ints,
  columns: Ints,
  result: Doubles,
): void {
  for (let cell = 0; cell < count; cell++) {
    const first = width * cell;
    const a = 2 * cells[3 * cell];
    const b = 2 * cells[3 * cell + 1];
    const c = 2 * cells[3 * cell + 2];
    const x0 = points[a];
    const y0 = points[a + 1];
    const x1 = points[b] - x0;
    const y1 = points[b + 1] - y0;
    const x2 = points[c] - x0;
    const y2 = points[c + 1] - y0;
    const inverse = 1 / (x1 * y2 - x2 * y1);
    const ss = (x2 * x2 + y2 * y2) * inverse;
    const st = -(x1 * x2 + y1 * y2) * inverse;
    const tt = (x1 * x1 + y1 * y1) * inverse;
    for (let entry = 0; entry < width * width; entry++) local[entry] = 0;
    for (let point = 0; point < ruleSize; point++) {
      const k = point * (3 + 2 * width);
      const s = rule[k + 1];
      const t = rule[k + 2];
      const weight = rule[k] * (1 + (x0 + s * x1 + t * x2) * (y0 + s * y1 + t * y2));
      for (let i = 0; i < width; i++) {
        const ds = weight * rule[k + 3 + 2 * i];
        const dt = weight * rule[k + 4 + 2 * i];
        const fs = ss * ds + st * dt;
        const ft = st * ds + tt * dt;
        for (let j = 0; j <= i; j++) local[i * width + j] += fs * rule[k + 3 + 2 * j] + ft * rule[k + 4 + 2 * j];
      }
    }
    for (let i = 0; i < width; i++) {
      const start = rowStart[nodes[first + i]];
      for (let j = 0; j < width; j++) {
        const column = nodes[first + j];
        let entry = start;
        while (columns[entry] < column) entry++;
        result[entry] += local[j <= i ? i * width + j : j * width + i];
      }
    }
  }
}

export function expression(count: Whole, points: Doubles, result: Doubles): void {
  for (let point = 0; point < count; point++) {
    const x = points[2 * point];
    const y = points[2 * point + 1];
    result[point] = (1 + x * y) * Math.sin(Math.PI * x) * Math.cos(Math.PI * y) + Math.exp(-x);
  }
}

/** `lower` and `upper` have one entry less than the others. `ratios` is scratch. */
export function thomas(
  size: Whole,
  lower: Doubles,
  diagonal: Doubles,
  upper: Doubles,
  rhs: Doubles,
  ratios: Doubles,
  result: Doubles,
): void {
  let inverse = 1 / diagonal[0];
  let value = rhs[0] * inverse;
  result[0] = value;
  for (let row = 1; row < size; row++) {
    const ratio = upper[row - 1] * inverse;
    ratios[row - 1] = ratio;
    inverse = 1 / (diagonal[row] - lower[row - 1] * ratio);
    value = (rhs[row] - lower[row - 1] * value) * inverse;
    result[row] = value;
  }
  for (let row = size - 2; row >= 0; row--) {
    value = result[row] - ratios[row] * value;
    result[row] = value;
  }
}

/** Elimination without pivoting, in a band of rows that have `half` entries on each side. `work` is as long as it is. */
export function banded(size: Whole, half: Whole, band: Doubles, rhs: Doubles, work: Doubles, result: Doubles): void {
  const width = 2 * half + 1;
  for (let row = 0; row < size; row++) {
    const start = row * width;
    for (let k = 0; k < width; k++) work[start + k] = band[start + k];
    let value = rhs[row];
    for (let k = row < half ? half - row : 0; k < half; k++) {
      const pivot = (row - half + k) * width + half;
      const factor = work[start + k] * work[pivot];
      for (let j = 1; j <= half; j++) work[start + k + j] -= factor * work[pivot + j];
      value -= factor * result[row - half + k];
    }
    work[start + half] = 1 / work[start + half];
    result[row] = value;
  }
  for (let row = size - 1; row >= 0; row--) {
    const pivot = row * width + half;
    let value = result[row];
    for (let j = 1; j <= half && row + j < size; j++) value -= work[pivot + j] * result[row + j];
    result[row] = value * work[pivot];
  }
}

export function product(
  size: Whole,
  rowStart: Ints,
  columns: Ints,
  values: Doubles,
  vector: Doubles,
  result: Doubles,
): void {
  for (let row = 0; row < size; row++) {
    let sum = 0.0;
    for (let entry = rowStart[row], end = rowStart[row + 1]; entry < end; entry++)
      sum += values[entry] * vector[columns[entry]];
    result[row] = sum;
  }
}

/**
 * LU by rows without pivoting, on a pattern that has its fill already, and then one solve. `pivots` is where the diagonal
 * lies in each row. `factors` and `dense` are scratch.
 */
export function sparseLu(
  size: Whole,
  rowStart: Ints,
  columns: Ints,
  pivots: Ints,
  values: Doubles,
  rhs: Doubles,
  factors: Doubles,
  dense: Doubles,
  result: Doubles,
): void {
  for (let row = 0; row < size; row++) {
    const start = rowStart[row];
    const pivot = pivots[row];
    const end = rowStart[row + 1];
    for (let entry = start; entry < end; entry++) dense[columns[entry]] = values[entry];
    let value = rhs[row];
    for (let entry = start; entry < pivot; entry++) {
      const above = columns[entry];
      const factor = dense[above] * factors[pivots[above]];
      factors[entry] = factor;
      for (let other = pivots[above] + 1, last = rowStart[above + 1]; other < last; other++)
        dense[columns[other]] -= factor * factors[other];
      value -= factor * result[above];
    }
    factors[pivot] = 1 / dense[row];
    for (let entry = pivot + 1; entry < end; entry++) factors[entry] = dense[columns[entry]];
    result[row] = value;
  }
  for (let row = size - 1; row >= 0; row--) {
    let value = result[row];
    for (let entry = pivots[row] + 1, end = rowStart[row + 1]; entry < end; entry++)
      value -= factors[entry] * result[columns[entry]];
    result[row] = value * factors[pivots[row]];
  }
}
