import { remembered } from "../expression/remembered.js";

/** A quadrature rule: points of a reference cell, with weights that add up to its measure. */
export type Rule = readonly { readonly point: readonly number[]; readonly weight: number }[];

/** The Legendre polynomials up to the given degree, at x in [-1, 1]. */
export function legendreValues(degree: number, x: number): number[] {
  const values = [1];
  for (let n = 1; n <= degree; n++) values.push(((2 * n - 1) * x * values[n - 1] - (n - 1) * (values[n - 2] ?? 0)) / n);
  return values;
}

/** The Legendre polynomial of the given degree at x in (-1, 1), and its derivative. */
function legendre(degree: number, x: number): [value: number, slope: number] {
  const [previous, value] = legendreValues(degree, x).slice(-2);
  return [value, (degree * (previous - x * value)) / (1 - x * x)];
}

const gaussRuleWith = remembered((count: number): Rule =>
  Array.from({ length: count }, (_, index) => {
    let root = -Math.cos((Math.PI * (index + 0.75)) / (count + 0.5));
    // The start is within 2% of the root, from where Newton's method doubles the digits at each step.
    for (let step = 0; step < 6; step++) {
      const [value, slope] = legendre(count, root);
      root -= value / slope;
    }
    return { point: [(1 + root) / 2], weight: 1 / ((1 - root * root) * legendre(count, root)[1] ** 2) };
  }),
);

/** The Gauss rule on [0, 1] with the fewest points that is exact to the given degree. */
export function gaussRule(degree: number): Rule {
  return gaussRuleWith((degree >> 1) + 1);
}

/** The product of Gauss rules on [0, 1]^dimension, exact to the given degree in each variable. */
export function cubeRule(dimension: number, degree: number): Rule {
  if (dimension === 0) return [{ point: [], weight: 1 }];
  const line = gaussRule(degree);
  return cubeRule(dimension - 1, degree).flatMap((inner) =>
    line.map(({ point, weight }) => ({ point: [...inner.point, ...point], weight: inner.weight * weight })),
  );
}

export function gaussPoints(count: number): number[] {
  return gaussRule(2 * count - 1).map(({ point: [x] }) => x);
}

/** The ends of [0, 1], and between them the extrema of the Legendre polynomial of the given degree. */
export function lobattoPoints(degree: number): number[] {
  const inner = Array.from({ length: degree - 1 }, (_, index) => {
    let root = -Math.cos((Math.PI * (index + 1)) / degree);
    for (let step = 0; step < 8; step++) {
      const [value, slope] = legendre(degree, root);
      root += ((1 - root * root) * slope) / (degree * (degree + 1) * value);
    }
    return root;
  });
  return [0, ...inner.map((root, index) => 0.5 + (root - inner[inner.length - 1 - index]) / 4), 1];
}

/** The root of a function that changes sign between two points. */
export function bisect(valueAt: (x: number) => number, ends: readonly number[]): number {
  let [low, high] = ends;
  const sign = Math.sign(valueAt(low));
  for (let step = 0; step < 60; step++) {
    const middle = (low + high) / 2;
    if (Math.sign(valueAt(middle)) === sign) low = middle;
    else high = middle;
  }
  return (low + high) / 2;
}

/** The inner points of the Radau rule on [0, 1] that also has the right end. Each lies between two Gauss points. */
export function radauPoints(count: number): number[] {
  const gauss = gaussPoints(count + 1);
  const gap = (x: number): number =>
    legendreValues(count + 1, 2 * x - 1)
      .slice(-2)
      .reduce((a, b) => b - a);
  return gauss.slice(1).map((end, index) => bisect(gap, [gauss[index], end]));
}

/** Where the polynomial with the given ascending roots has its extrema. */
export function criticalPoints(roots: readonly number[]): number[] {
  const slopeAt = (x: number): number =>
    roots.reduce(
      (sum, _, own) => sum + roots.reduce((product, root, k) => (k === own ? product : product * (x - root)), 1),
      0,
    );
  return roots.slice(1).map((root, index) => bisect(slopeAt, [roots[index], root]));
}

/** The rule on the Lobatto points of a degree. It is exact to twice that, less one. */
export function lobattoRule(degree: number): Rule {
  return lobattoPoints(degree).map((share) => ({
    point: [share],
    weight: 1 / (degree * (degree + 1) * legendreValues(degree, 2 * share - 1)[degree] ** 2),
  }));
}
