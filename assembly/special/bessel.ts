/**
 * n! (2/x)^n exp(-x) I_n(x), for a small whole n and x >= 0: the modified Bessel function without its growth, and 1 at 0.
 * The series and the asymptotic expansion are 10.25.2 and 10.40.1 of the NIST Digital Library of Mathematical Functions.
 */
export function scaledBessel(order: f64, x: f64): f64 {
  let term: f64 = 1;
  let sum: f64 = 1;
  if (x < 25) {
    for (let k: f64 = 1; term > 1e-17 * sum; k++) sum += term *= (0.25 * x * x) / (k * (k + order));
    return sum * Math.exp(-x);
  }
  for (let k: f64 = 1; abs(term) > 1e-17; k++)
    sum += term *= ((2 * k - 1) * (2 * k - 1) - 4 * order * order) / (8 * k * x);
  for (let k: f64 = 1; k <= order; k++) sum *= (2 * k) / x;
  return sum / sqrt(2 * Math.PI * x);
}
