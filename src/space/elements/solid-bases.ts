// The nodes of tetrahedra, prisms and pyramids, and functions that span their Lagrange spaces.
import { type Expression, multiply, subtract } from "../../expression/graph.js";
import { affine, type Jet, product } from "../../expression/jet.js";
import { collapsedShares, edgesOf, meanOf, type Shape } from "../../mesh/shapes.js";
import type { Basis } from "../space.js";

/** Up to degree 3: the vertices, then the nodes inside the edges, the sides and the cell. `line` has those of an edge. */
export function solidNodes(shape: Shape, line: readonly number[]): number[][] {
  const inner = line.slice(1, -1);
  const isCubic = inner.length === 2;
  const along = (from: readonly number[], to: readonly number[]): number[][] =>
    inner.map((share) => from.map((start, axis) => start + share * (to[axis] - start)));
  const onEdge = (from: number, to: number): number[][] => along(shape.vertices[from], shape.vertices[to]);
  const onSides = shape.sides.flatMap(([a, b, c, d]) => {
    if (d === undefined) return isCubic ? [meanOf(shape, [a, b, c])] : [];
    return onEdge(a, d).flatMap((start, k) => along(start, onEdge(b, c)[k]));
  });
  const inside = shape.name === "prism" ? inner.map((height) => [1 / 3, 1 / 3, height]) : [[1 / 3, 1 / 3, 1 / 3]];
  return [
    ...shape.vertices.map((vertex) => [...vertex]),
    ...edgesOf(shape).flatMap(([from, to]) => onEdge(from, to)),
    ...onSides,
    ...(isCubic && shape.name !== "tetrahedron" ? inside : []),
  ];
}

function power(base: Expression, exponent: number): Expression {
  return exponent > 0 ? multiply(base, power(base, exponent - 1)) : 1;
}

/**
 * The polynomials of a degree on a tetrahedron, and their products in (s, t) and in r on a prism. On a pyramid, with
 * h = 1 - r, they are (s / h)^i (t / h)^j h^k for i, j <= k <= degree, which hold those polynomials and have the traces of
 * the neighbours (Bergot, Cohen and Duruflé, "Higher-order finite elements for hybrid meshes using new nodal pyramidal elements").
 */
export function spanningFunctions({ name }: Shape, degree: number): Basis {
  const steps = [...Array(degree + 1).keys()];
  const exponents = steps
    .flatMap((k) => steps.flatMap((j) => steps.map((i) => [i, j, k])))
    .filter(([i, j, k]) => (name === "pyramid" ? Math.max(i, j) <= k : i + j + (name === "prism" ? 0 : k) <= degree));
  if (name === "pyramid")
    return (point) => {
      const [a, b] = collapsedShares(point);
      const height = subtract(1, point[2]);
      const term = (factor: number, i: number, j: number, k: number): Expression =>
        multiply(factor, multiply(multiply(power(a, i), power(b, j)), power(height, k)));
      return exponents.map(([i, j, k]) => ({
        value: term(1, i, j, k),
        slope: [term(i, i - 1, j, k - 1), term(j, i, j - 1, k - 1), term(i + j - k, i, j, k - 1)],
      }));
    };
  // Products of barycentric coordinates, since each basis function needs few of those.
  return (point) => {
    const upright = name === "prism" ? 0 : -1;
    const factors = [
      affine(0, [1, 0, 0], point),
      affine(0, [0, 1, 0], point),
      affine(0, [0, 0, 1], point),
      affine(1, [-1, -1, upright], point),
      affine(1, [0, 0, -1], point),
    ];
    return exponents.map(([i, j, k]) => {
      const powers = [i, j, k, degree - i - j + upright * k, name === "prism" ? degree - k : 0];
      return product(...powers.flatMap((count, index) => new Array<Jet>(count).fill(factors[index])));
    });
  };
}
