import { gaussRule, type Rule } from "./gauss.js";
import { triangleRule } from "./triangle.js";

/** The four points with the barycentric coordinates (a, a, a, 1 - 3a). */
function nearVertices(a: number, weight: number): Rule {
  return [0, 1, 2, 3].map((own) => ({ point: [0, 1, 2].map((axis) => (axis === own ? 1 - 3 * a : a)), weight }));
}

/** The six points with the barycentric coordinates (a, a, 1/2 - a, 1/2 - a). */
function nearEdges(a: number, weight: number): Rule {
  return [
    [a, 0.5 - a],
    [0.5 - a, a],
  ].flatMap(([odd, even]) =>
    [0, 1, 2].map((own) => ({ point: [0, 1, 2].map((axis) => (axis === own ? odd : even)), weight })),
  );
}

/**
 * A rule with positive weights on the unit tetrahedron, exact to the given degree. That of degree 5 is from Walkington,
 * "Quadrature on simplices of arbitrary dimension"; beyond, it is a collapsed prism.
 */
export function tetrahedronRule(degree: number): Rule {
  if (degree <= 1) return [{ point: [1 / 4, 1 / 4, 1 / 4], weight: 1 / 6 }];
  if (degree === 2) return nearVertices((5 - Math.sqrt(5)) / 20, 1 / 24);
  if (degree <= 5)
    return [
      ...nearVertices(0.3108859192633006, 0.018781320953002643),
      ...nearVertices(0.09273525031089122, 0.012248840519393659),
      ...nearEdges(0.04550370412564965, 0.007091003462846911),
    ];
  return gaussRule(degree + 2).flatMap(({ point: [z], weight }) =>
    triangleRule(degree).map((inner) => ({
      point: [...inner.point.map((share) => (1 - z) * share), z],
      weight: weight * inner.weight * (1 - z) ** 2,
    })),
  );
}
