// Ways into the library's parts, for the norms and identities of the papers.
import { type Field, type Mesh, type Problem, type Solution, type TimeProblem } from "covolume";
import { withScope } from "../../bindings/blocks.js";
import { solveWith } from "../../src/analysis/convergence.js";
import { addScalarCell } from "../../src/equations/scalar/terms.js";
import { store } from "../../src/expression/effects.js";
import { dot, gather, item, multiply } from "../../src/expression/graph.js";
import { run } from "../../src/expression/program.js";
import { LocalForm } from "../../src/form/local-form.js";
import { readModel } from "../../src/model/model.js";
import { cellBatches, upload } from "../../src/space/batches.js";
import { NodalField } from "../../src/space/field.js";
import { perCell } from "../../src/space/corners.js";
import { nodePoint } from "../../src/space/space.js";
import { viewOf } from "../../src/space/view.js";

/** Solves a problem whose source and boundary data are derived from `exact`. */
export const solveFor = (exact: string, problem: Problem | TimeProblem): Solution => solveWith(problem, exact).solution;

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
  return withScope((scope) => {
    const values = scope.doubles(field.values);
    return cellBatches(upload(scope, spaceOf(field))).flatMap(({ view, nodes, cells, count }) => {
      const nodal = nodes.map((node) => gather(values, node));
      const { dimension } = view.shape;
      const rows = view.shape.rule(degree).map(({ point, weight }) => {
        const { frame, values: basis, gradientOf } = view.sample(point);
        return [multiply(weight, frame.determinant), dot(basis, nodal), ...frame.position, ...gradientOf(nodal)];
      });
      const entries = rows.flat();
      const table = scope.doubles(count * entries.length);
      run(
        entries.map((entry, index) => store(table, item, entry, entries.length, index)),
        count,
      );
      const numbers = table.copy();
      return Array.from({ length: count * rows.length }, (_, index) => {
        const [weight, value, ...rest] = numbers.subarray(index * rows[0].length, (index + 1) * rows[0].length);
        const own = Math.floor(index / rows.length);
        return {
          cell: cells?.[own] ?? own,
          weight,
          value,
          point: rest.slice(0, dimension),
          gradient: rest.slice(dimension),
        };
      });
    });
  });
}

/** The element matrix and load of the first cell, for constant coefficients. */
export function elementSystem(problem: Problem & { mesh: Mesh }) {
  const model = readModel(problem);
  const method = problem.scheme?.fitTo(model) as ReturnType<NonNullable<Problem["scheme"]>["fitTo"]>;
  const view = viewOf(method.space, 0);
  const material = model.materials.of(0);
  const nodes = view.unit(-1).map(() => item);
  const dofs = { rows: nodes, columns: nodes, values: view.unit(-1) };
  const form = new LocalForm(() => [dofs], 1);
  const equation = { unknowns: [{ name: "u", space: method.space, components: 1 }], own: 0 };
  addScalarCell({ form, viewOf: () => view }, equation, material, method.tableOf(view, method.quadrature, material));
  return { matrix: form.matrix(dofs, "picard") as number[][], load: form.vector(dofs, "constant", -1) as number[] };
}

/** The field at some shares of each axis of each cell. `places` says which they are. */
export function gridSamples(field: Field, [xs, ys]: number[][]) {
  const all = (ys?.map((_, j) => [j]) ?? [[]]).flatMap((rest) => xs.map((_, i) => [i, ...rest]));
  const { dimension } = field.mesh;
  const width = 1 + 2 * dimension;
  const numbers = perCell(spaceOf(field), field.values, width * all.length, (view, nodal) =>
    all.flatMap((places) => {
      const { frame, values, gradientOf } = view.sample(places.map((place, axis) => [xs, ys][axis][place]));
      return [dot(values, nodal), ...frame.position, ...gradientOf(nodal)];
    }),
  );
  return Array.from({ length: numbers.length / width }, (_, index) => {
    const [value, ...rest] = numbers.subarray(index * width, (index + 1) * width);
    return { places: all[index % all.length], value, point: rest.slice(0, dimension), gradient: rest.slice(dimension) };
  });
}
