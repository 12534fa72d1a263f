// The example of Xiong and Chen, and of Feng, Li, He and Liu: -Laplace u + u^3 = g.
export const EXACT = "y*(1 - x)*sin(x*(1 - y))";
export const SOURCE = `2*(x*(1 - x) + y*(1 - y))*cos(x*(1 - y)) + (x^2 + (1 - y)^2)*${EXACT} + (${EXACT})^3`;

/** u and its gradient. */
export function exactAt([x, y]: number[]) {
  const sine = Math.sin(x * (1 - y));
  const cosine = Math.cos(x * (1 - y));
  return [y * (1 - x) * sine, y * ((1 - x) * (1 - y) * cosine - sine), (1 - x) * (sine - x * y * cosine)];
}
