// Airy functions: the expansions of section 9.7 of the NIST Digital Library of Mathematical Functions far out, and
// between them Taylor steps of the differential equation, each in the direction in which its solution does not decay.
import { Doubles } from "../arrays";

/** Beyond this the expansions are good to rounding. */
export const FAR: f64 = 10;

/** Moves a solution of y'' = (c + slope s) y, its value and derivative in `pair`, from s = 0 to `step`. */
export function taylorStep(c: f64, slope: f64, step: f64, pair: Doubles): void {
  const even = c * step * step;
  const odd = slope * step * step * step;
  let oldest: f64 = 0;
  let older = pair[0];
  let old = pair[1] * step;
  let value = older + old;
  let derivative = old;
  const least = 1e-18 * (abs(older) + abs(old));
  for (let k: f64 = 2; abs(oldest) + abs(older) + abs(old) > least; k++) {
    const term = (even * older + odd * oldest) / (k * (k - 1));
    value += term;
    derivative += k * term;
    oldest = older;
    older = old;
    old = term;
  }
  pair[0] = value;
  if (step != 0) pair[1] = derivative / step;
}

/**
 * The sums of u_k r^k over even and over odd k, to `sums`. If `isOscillating`, every other term of each is negated. For
 * the derivative, v_k takes the place of u_k.
 */
export function sumExpansion(r: f64, isOscillating: bool, isDerivative: bool, sums: Doubles): void {
  sums[0] = 1;
  sums[1] = 0;
  let term: f64 = 1;
  for (let k = 1; abs(term) > 1e-17; k++) {
    term *= (r * f64((6 * k - 5) * (6 * k - 1))) / f64(72 * k);
    const own = isDerivative ? (term * f64(6 * k + 1)) / f64(1 - 6 * k) : term;
    sums[k & 1] += isOscillating && (k & 2) != 0 ? -own : own;
  }
}

function walk(from: f64, to: f64, pair: Doubles): void {
  const steps = max(1, ceil(abs(to - from)));
  for (let k: f64 = 0; k < steps; k++) taylorStep(from + ((to - from) * k) / steps, 1, (to - from) / steps, pair);
}

/** (2/3) z^(3/2), and 0 for a negative z. */
export function airyExponent(z: f64): f64 {
  return z > 0 ? (2 * z * sqrt(z)) / 3 : 0;
}

/** Ai(z) exp(e) and Bi(z) exp(-e), with e the exponent above, to the first two of four entries. */
export function scaledAiry(z: f64, result: Doubles): void {
  const work = result.from(2);
  const far = max(FAR, abs(z));
  const zeta = airyExponent(far);
  const size = 1 / sqrt(Math.PI * sqrt(far));
  sumExpansion(1 / zeta, z < 0, false, work);
  const even = size * work[0];
  const odd = size * work[1];
  if (z <= -FAR) {
    const cosine = Math.cos(zeta - Math.PI / 4);
    const sine = Math.sin(zeta - Math.PI / 4);
    result[0] = cosine * even + sine * odd;
    result[1] = cosine * odd - sine * even;
    return;
  }
  result[0] = (even - odd) / 2;
  result[1] = even + odd;
  if (z >= FAR) return;
  if (z > 1) {
    sumExpansion(1 / zeta, false, true, work);
    work[1] = (sqrt(FAR) * size * (work[1] - work[0])) / 2;
    work[0] = result[0];
  } else {
    work[0] = 0.3550280538878172;
    work[1] = -0.2588194037928068;
  }
  walk(z > 1 ? FAR : 0, z, work);
  result[0] = work[0] * Math.exp(airyExponent(z) - (z > 1 ? zeta : 0));
  work[0] = 0.6149266274460007;
  work[1] = 0.4482883573538264;
  walk(0, z, work);
  result[1] = work[0] * Math.exp(-airyExponent(z));
}
