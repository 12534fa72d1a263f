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
