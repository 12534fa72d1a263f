// The work on which each kernel is timed, both for us and for plain.ts.
import { fem, rectangle } from "covolume";
import { analyze, factorize, solveBanded, type SparseMatrix } from "covolume/linalg";
import type { Scope } from "../../bindings/blocks.js";
import { multiply as multiplyMatrix } from "../../bindings/generated/kernels.js";
import { readScalar } from "../../src/expression/coefficient.js";
import { store, total } from "../../src/expression/effects.js";
import { dot, gather, item, multiply } from "../../src/expression/graph.js";
import { compile } from "../../src/expression/program.js";
import { prepare } from "../../src/linalg/analysis.js";
import { uploadMatrix } from "../../src/linalg/matrix.js";
import { solveByThomas } from "../../src/linalg/thomas.js";
import { sourceOf } from "../../src/linalg/tridiagonal.js";
import { TRIANGLE } from "../../src/mesh/shapes.js";
import { readModel } from "../../src/model/model.js";
import { cellBatches, upload } from "../../src/space/batches.js";
import { lagrangeSpace } from "../../src/space/elements/lagrange.js";
import { viewOf } from "../../src/space/view.js";
import { assemblerOf } from "../assembly.js";
import { bandMatrix, stencilMatrix, tridiagonal } from "../workloads.js";
import type { Argument } from "./scalar.js";
import type * as plain from "./plain.js";

export interface Case {
  /** The function of plain.ts, and its arguments. */
  readonly kernel: keyof typeof plain;
  readonly given: readonly Argument[];
  ours(): Float64Array;
  /** What the plain code needs at least. A sine or an exponential counts as 20 flops. */
  readonly flops: number;
  readonly bytes: number;
}

const zeros = (length: number): Float64Array => new Float64Array(length);
const scalarOf = (text: string): ReturnType<typeof readScalar> =>
  readScalar(text, { dimension: 2, parameters: new Map() }, "expression");

function quadrature(scope: Scope): Case {
  const space = lagrangeSpace(rectangle({ cells: 300, shape: "triangle" }), 1);
  const [{ view, count }] = cellBatches(upload(scope, space));
  const rule = TRIANGLE.rule(6);
  const sum = scope.doubles(1);
  const values = rule.map(({ point }) => scalarOf("(1 + x*y)^2").at(view.frameAt(point).position));
  const integral = dot(
    rule.map(({ weight }) => weight),
    values,
  );
  const program = compile(scope, [total(sum, 0, multiply(integral, view.frameAt([0, 0]).determinant))]);
  const table = Float64Array.from(rule.flatMap(({ weight, point }) => [weight, ...point]));
  return {
    kernel: "quadrature",
    given: [count, space.nodes, space.points, rule.length, table, zeros(1)],
    ours: () => (sum.view.fill(0), program(count), sum.view),
    flops: count * (9 + 13 * rule.length),
    bytes: count * 20,
  };
}

function elements(scope: Scope, degree: number): Case {
  const model = readModel({ mesh: rectangle({ cells: 300 / degree, shape: "triangle" }), diffusion: "1 + x*y" });
  const method = fem({ degree }).fitTo(model);
  const { space } = method;
  const count = model.mesh.cellCount;
  const { discrete, system } = assemblerOf(scope, model, method);
  const width = space.stride;
  const rule = TRIANGLE.rule(2 * degree);
  const { rowStart, columns, values } = system.matrix;
  // The reference derivatives, by the chain rule on the first cell.
  const view = viewOf(space, 0);
  const [origin, ...corners] = view.corners as number[][];
  const table = rule.flatMap(({ weight, point }) => [
    weight,
    ...point,
    ...Array.from({ length: width }, (_, node) => view.sample(point).gradientOf(view.unit(node))).flatMap((gradient) =>
      corners.map((corner) => dot(gradient, [corner[0] - origin[0], corner[1] - origin[1]]) as number),
    ),
  ]);
  const pattern = [rowStart.copy(), columns.copy(), zeros(values.length)];
  return {
    kernel: "elements",
    given: [
      count,
      width,
      space.nodes.map((node) => discrete.dofs.components[0].dofOf(node)),
      model.mesh.geometry.vertices,
      model.mesh.geometry.points,
      rule.length,
      Float64Array.from(table),
      zeros(width ** 2),
      ...pattern,
    ],
    ours: () => (system.fill({ matrix: "newton" }), values.view),
    flops: count * (20 + width ** 2 + rule.length * (11 + 8 * width + 2 * width * (width + 1))),
    bytes: 4 * count * width + 16 * space.nodeCount + 20 * values.length,
  };
}

function expression(scope: Scope): Case {
  const count = 200_000;
  const points = zeros(2 * count).map((_, index) => (index * Math.SQRT2) % 1);
  const table = scope.doubles(points);
  const values = scope.doubles(count);
  const point = [0, 1].map((axis) => gather(table, item, 2, axis));
  const program = compile(scope, [store(values, item, scalarOf("(1 + x*y)*sin(pi*x)*cos(pi*y) + exp(-x)").at(point))]);
  return {
    kernel: "expression",
    given: [count, points, zeros(count)],
    ours: () => (program(count), values.view),
    flops: 67 * count,
    bytes: 24 * count,
  };
}

function thomas(): Case {
  const size = 1e6;
  const arrays = tridiagonal(size);
  const solution = zeros(size);
  // As `solveTridiagonal` does, but into an array that is there already, as the plain code may.
  const source = sourceOf(arrays, solution);
  return {
    kernel: "thomas",
    given: [size, ...arrays, zeros(size), zeros(size)],
    ours: () => (solveByThomas(source), solution),
    flops: 9 * size,
    bytes: 40 * size,
  };
}

function banded(): Case {
  const size = 30_000;
  const half = 32;
  const matrix = bandMatrix(size, half);
  const rhs = zeros(size).fill(1);
  return {
    kernel: "banded",
    given: [size, half, matrix.values as Float64Array, rhs, zeros(matrix.values.length), zeros(size)],
    ours: () => solveBanded(matrix, rhs),
    flops: size * half * (2 * half + 5),
    bytes: 16 * matrix.values.length,
  };
}

function product(scope: Scope): Case {
  const { matrix } = stencilMatrix(1000, 9);
  const { rowCount, rowStart, columns, values } = matrix;
  const vector = zeros(rowCount).map((_, row) => Math.sin(row));
  const resident = uploadMatrix(scope, matrix);
  const source = scope.doubles(vector);
  const target = scope.doubles(rowCount);
  return {
    kernel: "product",
    given: [rowCount, rowStart, columns, values, vector, zeros(rowCount)],
    ours: () => (multiplyMatrix(resident, source, target, source), target.view),
    flops: 2 * values.length,
    bytes: 12 * values.length + 20 * rowCount,
  };
}

/** The rows of a symmetric pattern in the order of elimination, with their fill as zeros (Liu's row subtrees). */
function filledRows(
  { rowStart, columns, values }: SparseMatrix,
  order: Int32Array,
  position: Int32Array,
): Map<number, number>[] {
  const rows = Array.from(order, () => new Map<number, number>());
  const parents: number[] = [];
  order.forEach((old, row) => {
    for (let entry = rowStart[old]; entry < rowStart[old + 1]; entry++) {
      let column = position[columns[entry]];
      for (; column < row && !rows[row].has(column); column = parents[column] ??= row) {
        rows[row].set(column, 0);
        if (!rows[column].has(row)) rows[column].set(row, 0);
      }
      rows[row].set(position[columns[entry]], values[entry]);
    }
  });
  return rows;
}

function sparseLu(scope: Scope): Case {
  const { matrix, coordinates } = stencilMatrix(200, 9);
  const size = matrix.rowCount;
  const analysis = analyze(matrix, { coordinates });
  const { tree } = prepare(scope, matrix, coordinates).symbolic;
  const order = tree.order.part(0, size).copy();
  const rhs = zeros(size).fill(1);
  const rows = filledRows(matrix, order, tree.position.copy()).map((row) => [...row].sort(([a], [b]) => a - b));
  const rowStart = new Int32Array(size + 1);
  rows.forEach(({ length }, row) => (rowStart[row + 1] = rowStart[row] + length));
  const pivots = Int32Array.from(rows, (own, row) => rowStart[row] + own.findIndex(([column]) => column === row));
  const entries = rows.flat();
  const columns = Int32Array.from(entries, ([column]) => column);
  const values = Float64Array.from(entries, ([, value]) => value);
  return {
    kernel: "sparseLu",
    given: [size, rowStart, columns, pivots, values, rhs, zeros(values.length), zeros(size), zeros(size)],
    ours() {
      const factors = factorize(matrix, { kind: "lu", analysis });
      const solution = factors.solve(rhs);
      factors.dispose();
      return solution.map((_, row) => solution[order[row]]);
    },
    flops: pivots.reduce((sum, pivot, row) => sum + 2 * (rowStart[row + 1] - pivot - 1) ** 2, 0),
    bytes: 16 * values.length,
  };
}

export const CASES: Record<string, (scope: Scope) => Case> = {
  "Quadrature loop, degree 6": quadrature,
  "Element matrices and scatter, degree 1": (scope) => elements(scope, 1),
  "Element matrices and scatter, degree 3": (scope) => elements(scope, 3),
  "Expression with sin, cos and exp": expression,
  "Thomas, 1e6 rows": thomas,
  "Banded LU, half-width 32": banded,
  "Sparse product, 1e6 rows": product,
  "Sparse LU, 4e4 rows": sparseLu,
};
