// The symmetric eigenproblem, by Householder reduction and implicit QR steps with Wilkinson's shift (Golub and Van
// Loan, "Matrix Computations", section 8.3). Matrices are row-major, and every inner loop runs along a row.
import { addProduct, Doubles, lessProduct } from "../arrays";
import { addMultiple, shortDot } from "./vectors";

/**
 * Reduces `matrix`, which is used up, to the tridiagonal `diagonal` and `beside`, and applies the same reflections to
 * the rows of `vectors`. `work` has an entry for each row.
 */
export function tridiagonalise(
  size: i32,
  matrix: Doubles,
  vectors: Doubles,
  diagonal: Doubles,
  beside: Doubles,
  work: Doubles,
): void {
  for (let step = 0; step < size; step++) {
    const rest = size - step - 1;
    const reflector = matrix.from(step * (size + 1) + 1);
    diagonal[step] = reflector[-1];
    beside[step] = rest > 0 ? reflector[0] : 0;
    if (rest < 2 || shortDot(rest - 1, reflector.from(1), reflector.from(1)) < 1e-290) continue;
    const length = copysign(sqrt(shortDot(rest, reflector, reflector)), reflector[0]);
    beside[step] = -length;
    reflector[0] += length;
    const scale = 1 / (length * reflector[0]);
    const block = reflector.from(size);
    for (let row = 0; row < rest; row++) work[row] = scale * shortDot(rest, block.from(row * size), reflector);
    addMultiple(rest, work, -0.5 * scale * shortDot(rest, work, reflector), reflector);
    for (let row = 0; row < rest; row++) {
      addMultiple(rest, block.from(row * size), -reflector[row], work);
      addMultiple(rest, block.from(row * size), -work[row], reflector);
    }
    const rows = vectors.from((step + 1) * size);
    work.clear(size);
    for (let row = 0; row < rest; row++) addMultiple(size, work, reflector[row], rows.from(row * size));
    for (let row = 0; row < rest; row++) addMultiple(size, rows.from(row * size), -scale * reflector[row], work);
  }
}

function rotateRows(size: i32, first: Doubles, second: Doubles, cosine: f64, sine: f64): void {
  const c = f64x2.splat(cosine);
  const s = f64x2.splat(sine);
  let index = 0;
  for (; index + 1 < size; index += 2) {
    const a = first.pair(index);
    const b = second.pair(index);
    first.setPair(index, addProduct(f64x2.mul(c, a), s, b));
    second.setPair(index, lessProduct(f64x2.mul(c, b), s, a));
  }
  if (index == size) return;
  const a = first[index];
  first[index] = cosine * a + sine * second[index];
  second[index] = cosine * second[index] - sine * a;
}

/** One shifted QR step on rows `top` to `bottom`, which chases a bulge down the diagonal. */
function chaseBulge(top: i32, bottom: i32, diagonal: Doubles, beside: Doubles, vectors: Doubles, length: i32): void {
  const half = (diagonal[bottom - 1] - diagonal[bottom]) / 2;
  const coupling = beside[bottom - 1] * beside[bottom - 1];
  let lead = diagonal[top] - diagonal[bottom] + coupling / (half + copysign(sqrt(half * half + coupling), half));
  let bulge = beside[top];
  for (let row = top; row < bottom; row++) {
    const radius = sqrt(lead * lead + bulge * bulge);
    const cosine = radius > 0 ? lead / radius : 1;
    const sine = radius > 0 ? bulge / radius : 0;
    if (row > top) beside[row - 1] = radius;
    const mixed = (diagonal[row + 1] - diagonal[row]) * sine + 2 * cosine * beside[row];
    diagonal[row] += sine * mixed;
    diagonal[row + 1] -= sine * mixed;
    lead = beside[row] = cosine * mixed - beside[row];
    bulge = sine * beside[row + 1];
    if (row + 1 < bottom) beside[row + 1] *= cosine;
    rotateRows(length, vectors.from(row * length), vectors.from((row + 1) * length), cosine, sine);
  }
}

/**
 * Turns `diagonal` into the eigenvalues of a tridiagonal matrix with entries of about unit size, and rotates the rows of
 * `vectors`, each of `length` entries, along with it. Returns whether it converged.
 */
export function diagonalise(size: i32, diagonal: Doubles, beside: Doubles, vectors: Doubles, length: i32): bool {
  for (let bottom = size - 1, steps = 0; bottom > 0;) {
    let top = bottom;
    while (top > 0 && abs(beside[top - 1]) > 1e-16 * (abs(diagonal[top - 1]) + abs(diagonal[top])) + 1e-30) top--;
    if (top == bottom) bottom--;
    else if (++steps > 30 * size) return false;
    else chaseBulge(top, bottom, diagonal, beside, vectors, length);
  }
  return true;
}
