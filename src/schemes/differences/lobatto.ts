import { derivedScalar, type Scalar } from "../../expression/coefficient.js";
import { dot, type Expression } from "../../expression/graph.js";
import type { Table } from "../../form/table.js";
import { solveDense } from "../../linalg/dense.js";
import { type CellGrid, gridOf } from "../../mesh/grid.js";
import { intervalOf } from "../../mesh/lattice.js";
import type { Model } from "../../model/model.js";
import { type Method, Scheme } from "../../model/scheme.js";
import { gaussRule, legendreValues, lobattoPoints, lobattoRule } from "../../quadrature/gauss.js";
import { lagrangeSpace } from "../../space/elements/lagrange.js";
import { type Basis, sideNodes, type Vector } from "../../space/space.js";
import type { CellView } from "../../space/view.js";
import { degreeFrom, refusal, requireDegree } from "../checks.js";
import { choice, readOptions } from "../declare.js";
import { galerkinTable, testedTable } from "../tables.js";
import { diagonalisingPreconditioner, solveDiagonalised } from "./diagonalised.js";

/** What `lobattoFd` takes. */
export interface LobattoFdOptions {
  /** By default 2. */
  readonly degree?: number;
  /** `"projected"` keeps the values at the ends of each facet, and their moments up to degree - 2, in place of those at the nodes. */
  readonly boundaryValues?: "nodal" | "projected";
}

/** Galerkin's table, by the rule on the element's own nodes. */
function lobattoTable(view: CellView, degree: number): Table {
  const line = lobattoRule(degree);
  const { shape, element } = view;
  const weightOf = (share: Expression): number =>
    line.find(({ point }) => Math.abs(point[0] - (share as number)) < 1e-9)?.weight as number;
  const rule = view.nodePoints.map((point) => ({ point, weight: point.map(weightOf).reduce((a, b) => a * b) }));
  // What should be 0 is made so, which leaves the stencil of differences.
  const snapped = (value: Expression): number => (Math.abs(value as number) < 1e-11 ? 0 : (value as number));
  const basis: Basis = (point) =>
    view.basis(point).map(({ value, slope }) => ({ value: snapped(value), slope: slope.map(snapped) }));
  const sides = shape.sides.map((_, side) =>
    sideNodes(shape, element, side).map((node) => ({ ...rule[node], weight: rule[node].weight / line[0].weight })),
  );
  return { ...testedTable(basis, rule, sides), basis };
}

/** The M-type projection along each axis, as a coefficient that holds at the nodes. */
function projectedValue(value: Scalar, { lattice }: CellGrid, degree: number): Scalar {
  const nodes = lobattoPoints(degree);
  const rule = gaussRule(2 * degree + 3);
  const shares = [0, 1, ...rule.map(({ point: [share] }) => share)];
  const functionalsOf = (samples: { share: number; weight: number; end: number }[]): number[][] => [
    ...[0, 1].map((end) => samples.map((sample) => Number(sample.end === end))),
    ...nodes
      .slice(2)
      .map((_, order) => samples.map(({ share, weight }) => weight * legendreValues(order, 2 * share - 1)[order])),
  ];
  const wanted = functionalsOf(shares.map((share, k) => ({ share, weight: rule[k - 2]?.weight ?? 0, end: k })));
  const own = functionalsOf(lobattoRule(degree).map(({ point: [share], weight }) => ({ share, weight, end: share })));
  const factors = solveDense(
    own,
    shares.map((_, k) => wanted.map((row) => row[k])),
  );
  const calls = lattice.lines.map((lines) => {
    const find = (x: number): { start: number; width: number; node: number } => {
      const cell = intervalOf(lines, x);
      const start = lines[cell];
      const width = lines[cell + 1] - lines[cell];
      const node = nodes.findIndex((share) => Math.abs(start + share * width - x) < 1e-4 * width);
      // Across a grid line there is nothing to project, and the samples stay on it.
      return node % degree === 0 ? { start: x, width: 0, node: 0 } : { start, width, node };
    };
    return shares.map((share, k) => [
      ([x]: number[]) => find(x).start + share * find(x).width,
      ([x]: number[]) => factors[k][find(x).node],
    ]);
  });
  const along = (point: Vector, axis: number): Expression => {
    if (axis === point.length) return value.at(point);
    const samples = calls[axis].map((pair) =>
      pair.map((evaluate): Expression => ({ kind: "call", evaluate, operands: [point[axis]] })),
    );
    return dot(
      samples.map(([, weight]) => weight),
      samples.map(([place]) => along(point.with(axis, place), axis + 1)),
    );
  };
  return value.constant === undefined ? derivedScalar((point) => along(point, 0)) : value;
}

/** @internal */
export const LOBATTO_FD = {
  name: "lobattoFd",
  summary: "Differences of order degree + 2 on grids, with a fast solver.",
  options: {
    degree: degreeFrom(1),
    boundaryValues: choice("how the nodes of a boundary get their values", ["nodal", "projected"]),
  },
  create: lobattoFd,
};

/**
 * Tensor elements whose integrals are taken at their own Gauss-Lobatto nodes, which makes them differences (Li and Zhang,
 * "Superconvergence of high order finite difference schemes based on variational formulation for elliptic equations").
 * It takes the grids of `interval`, `rectangle` and `box`. From degree 2 on, the nodal values have order degree + 2.
 *
 * With the Lobatto weights W, and the matrix D that differentiates at the nodes, on each cell and along each axis:
 *
 *     D^T W diffusion D u + W reaction u = W source
 */
export function lobattoFd(options: LobattoFdOptions = {}): Scheme {
  const { degree = 2, boundaryValues } = readOptions(LOBATTO_FD, options);
  const fitTo = (model: Model): Method => {
    const { mesh, boundary } = model;
    const grid = mesh.geometry.bends?.size ? undefined : gridOf(mesh.geometry);
    if (!grid)
      throw refusal(
        "lobattoFd",
        "a mesh other than a grid of rectangles or bricks along the axes",
        `fem({ degree: ${degree} })`,
      );
    requireDegree("lobattoFd", mesh, degree);
    const space = lagrangeSpace(mesh, degree);
    const projected = (): Model["boundary"] => ({
      ...boundary,
      dirichlet: boundary.dirichlet.map((own) => ({ ...own, value: projectedValue(own.value, grid, degree) })),
    });
    const method: Method = {
      space,
      quadrature: 2 * degree - 1,
      needsDirectSolver: mesh.dimension < 3,
      model: boundaryValues === "projected" ? { ...model, boundary: projected() } : undefined,
      preconditionerFor: (numbering) => diagonalisingPreconditioner(model, space, grid, numbering),
      // The check that the data of a pure Neumann problem balance asks for better rules.
      tableOf: (view, quadrature) =>
        quadrature < 2 * degree ? lobattoTable(view, degree) : galerkinTable(view, quadrature),
      accelerate: (started) => solveDiagonalised(model, method, grid, started),
    };
    return method;
  };
  return new Scheme("lobattoFd", options, fitTo, { takesSolids: true });
}
