import { cubeRule, gaussRule, type Rule } from "./gauss.js";
import { triangleRule } from "./triangle.js";

/** The product of a rule on the unit triangle and one on [0, 1], each exact to the given degree. */
export function prismRule(degree: number): Rule {
  return gaussRule(degree).flatMap(({ point: [z], weight }) =>
    triangleRule(degree).map((inner) => ({ point: [...inner.point, z], weight: weight * inner.weight })),
  );
}

/** A rule on the unit cube that is exact to the given degree in each variable, even with a factor (1 - z)^2. */
export function collapsingRule(degree: number): Rule {
  return gaussRule(degree + 2).flatMap(({ point: [z], weight }) =>
    cubeRule(2, degree).map((inner) => ({ point: [...inner.point, z], weight: weight * inner.weight })),
  );
}

/** On the pyramid 0 <= x, y <= 1 - z. It is exact to the given degree in each of x / (1 - z), y / (1 - z) and z. */
export function pyramidRule(degree: number): Rule {
  return collapsingRule(degree).map(({ point: [x, y, z], weight }) => ({
    point: [(1 - z) * x, (1 - z) * y, z],
    weight: weight * (1 - z) ** 2,
  }));
}
