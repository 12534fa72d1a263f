// Lagrange elements of any degree. Their nodes are Lobatto points, which keep the basis well conditioned.
import { dot } from "../../expression/graph.js";
import { affine, combination, type Jet, product } from "../../expression/jet.js";
import { solveDense } from "../../linalg/dense.js";
import { difference, normalOf } from "../../mesh/mapping.js";
import type { Mesh } from "../../mesh/mesh.js";
import type { Shape } from "../../mesh/shapes.js";
import { lobattoPoints } from "../../quadrature/gauss.js";
import { buildSpace } from "../build.js";
import { solidSpace } from "../solids.js";
import type { Basis, Element, Space, Vector } from "../space.js";
import { solidNodes, spanningFunctions } from "./solid-bases.js";

/** The Lagrange polynomials of some nodes along one axis. */
export function lagrangePolynomials(nodes: readonly number[], point: Vector, axis: number): Jet[] {
  return nodes.map((own, index) =>
    product(
      ...nodes.flatMap((other, k) =>
        k === index
          ? []
          : affine(
              other / (other - own),
              point.map((_, along) => (along === axis ? 1 / (own - other) : 0)),
              point,
            ),
      ),
    ),
  );
}

/** For each node of an interval, a quadrilateral or a hexahedron, its place along each axis, from 0 to `degree`. */
export function latticeOf({ vertices, sides, dimension }: Shape, degree: number): number[][] {
  const inner = Array.from({ length: degree - 1 }, (_, index) => index + 1);
  const corners = vertices.map((vertex) => vertex.map((end) => degree * end));
  if (dimension === 3) {
    const steps = [0, ...inner, degree];
    const all = steps.flatMap((k) => steps.flatMap((j) => steps.map((i) => [i, j, k])));
    return [...corners, ...all.filter((places) => places.some((place) => place % degree !== 0))];
  }
  if (dimension === 1) return [...corners, ...inner.map((step) => [step])];
  const onSides = sides.flatMap(([from, to]) =>
    inner.map((step) => corners[from].map((start, axis) => start + step * (vertices[to][axis] - vertices[from][axis]))),
  );
  return [...corners, ...onSides, ...inner.flatMap((j) => inner.map((i) => [i, j]))];
}

function tensorBasis(shape: Shape, line: number[]): { points: number[][]; basis: Basis } {
  const lattice = latticeOf(shape, line.length - 1);
  return {
    points: lattice.map((places) => places.map((place) => line[place])),
    basis(point) {
      const factors = point.map((_, axis) => lagrangePolynomials(line, point, axis));
      return lattice.map((places) => product(...places.map((place, axis) => factors[axis][place])));
    },
  };
}

/** The combinations of some functions that are 1 at one point, and 0 at the others. */
function nodalBasis(points: number[][], monomials: Basis): { points: number[][]; basis: Basis } {
  const rows = points.map((point) => monomials(point).map(({ value }) => value as number));
  // What should be 0 is made so, to keep the tables short.
  const factors = solveDense(
    rows,
    rows.map((row, node) => row.map((_, k) => Number(k === node))),
  ).map((column) => {
    return Array.from(column, (factor) => (Math.abs(factor) < 1e-12 ? 0 : factor));
  });
  return {
    points,
    basis(point) {
      const terms = monomials(point);
      return factors.map((row) => combination(row, terms));
    },
  };
}

/** The nodes are those of Blyth and Pozrikidis, "A Lobatto interpolation grid over the triangle". */
function triangleBasis(shape: Shape, line: number[]): { points: number[][]; basis: Basis } {
  const degree = line.length - 1;
  const isInner = ([i, j]: number[]): boolean => i > 0 && j > 0 && i + j < degree;
  const lattice = latticeOf(shape, degree).filter((places, index) => index < 3 * degree || isInner(places));
  const points = lattice.map(([i, j]) =>
    [i, j].map((own, axis) => (1 + 2 * line[own] - line[[j, i][axis]] - line[degree - i - j]) / 3),
  );
  // Products of the barycentric coordinates, one for each node, span the polynomials of this degree.
  const monomials: Basis = (point) => {
    const coordinates = [affine(0, [1, 0], point), affine(0, [0, 1], point), affine(1, [-1, -1], point)];
    return lattice.map(([i, j]) =>
      product(...[i, j, degree - i - j].flatMap((power, k) => new Array<Jet>(power).fill(coordinates[k]))),
    );
  };
  return nodalBasis(points, monomials);
}

function solidElement(shape: Shape, line: number[]): Element {
  const { points, basis } =
    shape.name === "hexahedron"
      ? tensorBasis(shape, line)
      : nodalBasis(solidNodes(shape, line), spanningFunctions(shape, line.length - 1));
  const onSides = shape.sides.map((side) => {
    const corners = side.map((corner) => shape.vertices[corner]);
    const heightOf = (node: number): number => dot(normalOf(corners), difference(points[node], corners[0])) as number;
    return [...points.keys()].filter((node) => Math.abs(heightOf(node)) < 1e-12);
  });
  return {
    size: points.length,
    valueCount: points.length,
    sideShares: [],
    innerPoints: points.slice(shape.vertexCount),
    onSides,
    basisOn: () => basis,
  };
}

/** `shares` are the places of the nodes along an edge, if not the Lobatto points. */
export function lagrangeElement(shape: Shape, degree: number, shares?: number[]): Element {
  const corners = shape.vertices.length;
  if (degree === 1) {
    const basis: Basis = (point) => {
      const gradients = shape.gradients(point);
      return shape.values(point).map((value, node) => ({ value, slope: gradients[node] }));
    };
    return { size: corners, valueCount: corners, sideShares: [], innerPoints: [], basisOn: () => basis };
  }
  const line = shares ?? lobattoPoints(degree);
  if (shape.dimension === 3) return solidElement(shape, line);
  const { points, basis } = (shape.name === "triangle" ? triangleBasis : tensorBasis)(shape, line);
  const sideShares = shape.dimension === 1 ? [] : line.slice(1, -1);
  const innerPoints = points.slice(corners * (1 + sideShares.length));
  return { size: points.length, valueCount: points.length, sideShares, innerPoints, basisOn: () => basis };
}

/** Continuous piecewise polynomials. From degree 2 on, the cells follow curved facets. */
export function lagrangeSpace(mesh: Mesh, degree: number): Space {
  if (mesh.dimension === 3 && degree > 1) return solidSpace(mesh, degree, (shape) => lagrangeElement(shape, degree));
  return buildSpace(mesh, degree, (shape) => lagrangeElement(shape, degree), degree > 1);
}
