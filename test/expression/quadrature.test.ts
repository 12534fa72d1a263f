import { expect, test } from "vitest";
import { cubeRule } from "../../src/quadrature/gauss.js";
import { triangleRule } from "../../src/quadrature/triangle.js";
import { expectRelative } from "../support/checks.js";

const factorial = (n: number): number => (n < 2 ? 1 : n * factorial(n - 1));

test.each([0, 1, 2, 3, 4, 5, 6, 9, 30])("the rules of degree %d integrate their monomials", (degree) => {
  for (let i = 0; i <= degree; i++) {
    const j = degree - i;
    const [onSquare, onTriangle] = [cubeRule(2, degree), triangleRule(degree)].map((rule) => {
      expect(rule.every(({ weight }) => weight > 0)).toBe(true);
      return rule.reduce((sum, { point: [x, y], weight }) => sum + weight * x ** i * y ** j, 0);
    });
    expectRelative(onSquare, 1 / ((i + 1) * (j + 1)), 1e-13);
    expectRelative(onTriangle, (factorial(i) * factorial(j)) / factorial(degree + 2), 1e-13);
  }
});
