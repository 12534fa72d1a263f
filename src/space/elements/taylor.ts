// Polynomials on each control volume of the barycentre dual, as their Taylor series about its vertex.
import { dot, subtract } from "../../expression/graph.js";
import { affine, type Jet, product } from "../../expression/jet.js";
import { mapCell } from "../../mesh/mapping.js";
import type { Mesh } from "../../mesh/mesh.js";
import type { Shape } from "../../mesh/shapes.js";
import { type DualCell, medianDual, tensorDual } from "../dual.js";
import type { Basis, CellData, Element, Space } from "../space.js";

export function barycentreDual(shape: Shape): DualCell {
  return shape.dimension === 1 ? tensorDual(shape, [0.5]) : medianDual(shape.vertices);
}

/** The powers of x and y in each function, the constant first. */
export function taylorPowers(dimension: number, degree: number): number[][] {
  const totals = Array.from({ length: degree + 1 }, (_, total) => total);
  return totals.flatMap((total) =>
    dimension === 1 ? [[total]] : totals.slice(0, total + 1).map((up) => [total - up, up]),
  );
}

/** The cell's nodes are the value at each vertex, and then the further coefficients of each. Lengths are in `unit`. */
function taylorElement(shape: Shape, degree: number, unit: number): Element {
  const powers = taylorPowers(shape.dimension, degree);
  const corners = shape.vertices.length;
  const size = corners * powers.length;
  const basisAround =
    (vertex: number) =>
    ({ offsets }: CellData): Basis =>
    (point) => {
      const { position } = mapCell(shape, offsets)(point);
      const gradients = shape.gradients(point);
      const coordinates = position.map((value, axis): Jet => ({
        value: dot([1 / unit], [subtract(value, offsets[vertex][axis])]),
        slope: point.map((_, along) =>
          dot(
            gradients.map((slope) => dot([1 / unit], [slope[along]])),
            offsets.map((offset) => offset[axis]),
          ),
        ),
      }));
      const [zero, one] = [0, 1].map((value) =>
        affine(
          value,
          point.map(() => 0),
          point,
        ),
      );
      const jets = new Array<Jet>(size).fill(zero);
      powers.forEach((power, k) => {
        const factors = power.flatMap((count, axis) => new Array<Jet>(count).fill(coordinates[axis]));
        jets[k === 0 ? vertex : corners + vertex * (powers.length - 1) + k - 1] = product(one, ...factors);
      });
      return jets;
    };
  const parts = barycentreDual(shape).volumes.map(({ node, corners: own }) => ({
    corners: own as number[][],
    basisOn: basisAround(node),
  }));
  return {
    size,
    valueCount: corners,
    sideShares: [],
    innerPoints: [],
    parts,
    basisOn: (cell) => (point) => {
      const weights = shape.values(point) as number[];
      return parts[weights.indexOf(Math.max(...weights))].basisOn(cell)(point);
    },
  };
}

export function taylorSpace(mesh: Mesh, degree: number): Space & { readonly unit: number } {
  const { geometry, pointCount, cellCount, dimension } = mesh;
  const unit = (mesh.measure / cellCount) ** (1 / dimension);
  const more = taylorPowers(dimension, degree).length - 1;
  const elements = new Map(geometry.shapes.map((shape) => [shape, taylorElement(shape, degree, unit)]));
  const stride = geometry.stride * (more + 1);
  const nodes = new Int32Array(stride * cellCount).fill(-1);
  const points = new Float64Array(dimension * pointCount * (more + 1));
  for (let cell = 0; cell < cellCount; cell++) {
    const vertices = mesh.cell(cell);
    nodes.set(
      [
        ...vertices,
        ...vertices.flatMap((vertex) => Array.from({ length: more }, (_, k) => pointCount + vertex * more + k)),
      ],
      cell * stride,
    );
  }
  for (let node = 0; node < pointCount * (more + 1); node++) {
    const vertex = node < pointCount ? node : Math.floor((node - pointCount) / more);
    points.set(geometry.points.subarray(dimension * vertex, dimension * (vertex + 1)), dimension * node);
  }
  return {
    mesh,
    degree,
    unit,
    nodes,
    points,
    stride,
    nodeCount: pointCount * (more + 1),
    valueCount: pointCount,
    isCurved: false,
    elementOf: (shape) => elements.get(shape) as Element,
  };
}
