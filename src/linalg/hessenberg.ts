// The eigenvalues of a small Hessenberg matrix, by the QR algorithm with Wilkinson's shift in complex arithmetic (Golub
// and Van Loan, "Matrix Computations", section 7.5).

export type Complex = readonly [real: number, imaginary: number];

export const plus = (a: Complex, b: Complex): Complex => [a[0] + b[0], a[1] + b[1]];
export const minus = (a: Complex, b: Complex): Complex => [a[0] - b[0], a[1] - b[1]];
export const times = (a: Complex, b: Complex): Complex => [a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]];
export const scaled = (a: Complex, factor: number): Complex => [factor * a[0], factor * a[1]];
export const conjugate = (a: Complex): Complex => [a[0], -a[1]];
export const modulus = (a: Complex): number => Math.hypot(a[0], a[1]);
export const over = (a: Complex, b: Complex): Complex =>
  scaled(times(a, scaled(conjugate(b), 1 / modulus(b))), 1 / modulus(b));

export function squareRoot(a: Complex): Complex {
  const size = Math.sqrt(modulus(a));
  const angle = Math.atan2(a[1], a[0]) / 2;
  return [size * Math.cos(angle), size * Math.sin(angle)];
}

/** One step on the leading block of the given size. */
function sweep(rows: Complex[][], size: number, shift: Complex): void {
  for (let k = 0; k < size; k++) rows[k][k] = minus(rows[k][k], shift);
  const turn = (a: Complex, b: Complex, [c, s]: Complex[]): Complex[] => [
    plus(times(conjugate(c), a), times(conjugate(s), b)),
    minus(times(c, b), times(s, a)),
  ];
  const rotations = rows.slice(1, size).map((below, k) => {
    const length = Math.hypot(modulus(rows[k][k]), modulus(below[k]));
    const rotation: Complex[] =
      length === 0
        ? [
            [1, 0],
            [0, 0],
          ]
        : [rows[k][k], below[k]].map((entry) => scaled(entry, 1 / length));
    for (let column = k; column < size; column++)
      [rows[k][column], below[column]] = turn(rows[k][column], below[column], rotation);
    return rotation.map(conjugate);
  });
  rotations.forEach((rotation, k) => {
    for (const row of rows.slice(0, k + 2)) [row[k], row[k + 1]] = turn(row[k], row[k + 1], rotation);
  });
  for (let k = 0; k < size; k++) rows[k][k] = plus(rows[k][k], shift);
}

const MOST_SWEEPS = 100;

export function hessenbergEigenvalues(given: readonly (readonly Complex[])[]): Complex[] {
  const scale = Math.max(...given.map((row) => Math.max(...row.map(modulus)))) || 1;
  const rows = given.map((row) => row.map((entry) => scaled(entry, 1 / scale)));
  for (let size = rows.length; size > 1; size--) {
    for (let step = 1; step <= MOST_SWEEPS && modulus(rows[size - 1][size - 2]) > 1e-15; step++) {
      const [a, b, c, d] = rows.slice(size - 2, size).flatMap((row) => row.slice(size - 2, size));
      const half = scaled(minus(a, d), 0.5);
      const root = squareRoot(plus(times(half, half), times(b, c)));
      const [move] = [plus(half, root), minus(half, root)].sort((one, other) => modulus(one) - modulus(other));
      // Now and then an arbitrary shift breaks a cycle.
      sweep(rows, size, plus(d, step % 10 === 0 ? times(c, [0.6, 0.7]) : move));
    }
  }
  return rows.map((row, k) => scaled(row[k], scale));
}

/** Any small matrix is first brought to that form, by elimination with pivoting. */
export function denseEigenvalues(given: readonly (readonly Complex[])[]): Complex[] {
  const rows = given.map((row) => [...row]);
  for (let next = 1; next + 1 < rows.length; next++) {
    const best = rows.reduce(
      (found, row, index) => (index > next && modulus(row[next - 1]) > modulus(rows[found][next - 1]) ? index : found),
      next,
    );
    [rows[next], rows[best]] = [rows[best], rows[next]];
    for (const row of rows) [row[next], row[best]] = [row[best], row[next]];
    for (let below = next + 1; below < rows.length && modulus(rows[next][next - 1]) > 0; below++) {
      const factor = over(rows[below][next - 1], rows[next][next - 1]);
      rows[below] = rows[below].map((entry, column) => minus(entry, times(factor, rows[next][column])));
      for (const row of rows) row[next] = plus(row[next], times(factor, row[below]));
    }
  }
  return hessenbergEigenvalues(rows);
}
