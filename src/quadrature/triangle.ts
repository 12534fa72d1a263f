import { gaussRule, type Rule } from "./gauss.js";

/** The three points with barycentric coordinates (a, a, 1 - 2a). `share` is each one's part of the area. */
function orbit(a: number, share: number): Rule {
  const b = 1 - 2 * a;
  return [
    [a, a],
    [b, a],
    [a, b],
  ].map((point) => ({ point, weight: share / 2 }));
}

function centre(share: number): Rule {
  return [{ point: [1 / 3, 1 / 3], weight: share / 2 }];
}

/**
 * A rule with positive weights on the triangle (0, 0), (1, 0), (0, 1), exact to the given degree. Up to degree 5 these
 * are the symmetric rules in Stroud, "Approximate Calculation of Multiple Integrals"; beyond, a collapsed square.
 */
export function triangleRule(degree: number): Rule {
  if (degree <= 1) return centre(1);
  if (degree === 2) return orbit(1 / 6, 1 / 3);
  if (degree <= 4) {
    const spread = Math.sqrt(38 - 44 * Math.sqrt(0.4));
    const bias = Math.sqrt(213125 - 53320 * Math.sqrt(10));
    return [1, -1].flatMap((sign) => orbit((8 - Math.sqrt(10) + sign * spread) / 18, (620 + sign * bias) / 3720));
  }
  if (degree === 5) {
    const root = Math.sqrt(15);
    return [...centre(9 / 40), ...[1, -1].flatMap((sign) => orbit((6 + sign * root) / 21, (155 + sign * root) / 1200))];
  }
  return gaussRule(degree + 1).flatMap(({ point: [x], weight }) =>
    gaussRule(degree).map((inner) => ({
      point: [x, (1 - x) * inner.point[0]],
      weight: weight * inner.weight * (1 - x),
    })),
  );
}

/**
 * The three points of equal weight that have the same moments up to degree 2 as a rule in the plane, with the first on
 * the line from the centroid to `towards` (Stroud, "Numerical integration formulas of degree two").
 */
export function threePointRule(rule: Rule, towards: readonly number[]): Rule {
  const area = rule.reduce((sum, { weight }) => sum + weight, 0);
  const mean = (term: (point: readonly number[]) => number): number =>
    rule.reduce((sum, { point, weight }) => sum + weight * term(point), 0) / area;
  const x = mean((point) => point[0]);
  const y = mean((point) => point[1]);
  const xx = mean(([s]) => (s - x) ** 2);
  const xy = mean(([s, t]) => (s - x) * (t - y));
  const yy = mean(([, t]) => (t - y) ** 2);
  const dx = towards[0] - x;
  const dy = towards[1] - y;
  // Two conjugate radii of the ellipse of inertia.
  const nx = xy * dx - xx * dy;
  const ny = yy * dx - xy * dy;
  const scale = 1 / Math.sqrt(dx * ny - dy * nx);
  const root = Math.sqrt(xx * yy - xy * xy);
  return [0, 1, 2].map((third) => {
    const [along, across] = [Math.cos, Math.sin].map((wave) => Math.SQRT2 * scale * wave((2 * Math.PI * third) / 3));
    return { point: [x + root * along * dx + across * nx, y + root * along * dy + across * ny], weight: area / 3 };
  });
}
