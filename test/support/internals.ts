// Ways into the library's parts, for the norms and identities of the papers.
import { type Field, type Mesh, type Problem, type Solution } from "covolume";
import { manufacture } from "../../src/analysis/manufacture.js";
import { cellSystem } from "../../src/assemble/forms.js";
import { readModel } from "../../src/model/model.js";
import { solveModel } from "../../src/problems/solve.js";
import { NodalField } from "../../src/space/field.js";
import { nodePoint } from "../../src/space/space.js";
import { viewOf } from "../../src/space/view.js";

/** Solves a problem whose source and boundary data are derived from `exact`. */
export const solveFor = (exact: string, problem: Problem): Solution =>
  solveModel(manufacture(readModel(problem), exact).model, 0);

export const spaceOf = (field: Field) => (field as NodalField).space;
export const nodesOf = (field: Field) =>
  Array.from({ length: spaceOf(field).valueCount }, (_, node) => nodePoint(spaceOf(field), node));

/** The field less the interpolant of a function. */
export function lessInterpolant(field: Field, exact: (point: number[]) => number): Field {
  return new NodalField(
    spaceOf(field),
    Float64Array.from(nodesOf(field), (point, node) => field.values[node] - exact(point)),
    new Map(),
  );
}

/** The points of a Gauss rule on each cell, with the field's value and gradient there. */
export function gaussSamples(field: Field, degree: number) {
  return Array.from({ length: field.mesh.cellCount }, (_, cell) => {
    const [view, nodal] = [viewOf(spaceOf(field), cell), (field as NodalField).valuesOf(cell)];
    return view.shape.rule(degree).map(({ point, weight }) => {
      const { frame, values, gradientOf } = view.sample(point);
      const value = values.reduce((sum: number, basis, node) => sum + (basis as number) * nodal[node], 0);
      return {
        cell,
        point: frame.position as number[],
        weight: weight * (frame.determinant as number),
        value,
        gradient: gradientOf(nodal) as number[],
      };
    });
  }).flat();
}

/** The element matrix and load of the first cell, for constant coefficients. */
export function elementSystem(problem: Problem & { mesh: Mesh }) {
  const model = readModel(problem);
  const method = problem.scheme?.fitTo(model) as ReturnType<NonNullable<Problem["scheme"]>["fitTo"]>;
  const view = viewOf(method.space, 0);
  return cellSystem(view, method.tableOf(view, method.quadrature), model.materials.of(0), undefined) as {
    matrix: number[][];
    load: number[];
  };
}
