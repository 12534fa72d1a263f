// Where a solution is better than it is elsewhere: in its cell means, and at special points of each cell.
import { withScope } from "../../bindings/blocks.js";
import { Reactions } from "../assemble/reactions.js";
import { revisitSolution } from "../equations/scalar/species.js";
import { CovolumeError } from "../errors/error.js";
import { invalid } from "../errors/validate.js";
import { evaluateAt, type Scalar } from "../expression/coefficient.js";
import { store } from "../expression/effects.js";
import { dot, type Expression, gather, item, subtract } from "../expression/graph.js";
import { run } from "../expression/program.js";
import { type Solution, SteadySolution } from "../model/solution.js";
import { lobattoPoints } from "../quadrature/gauss.js";
import { cellBatches, upload } from "../space/batches.js";
import { meanOver, perCell } from "../space/corners.js";
import { checkField, type Field } from "../space/field.js";

/** Points, with a number at each. */
export interface Samples {
  /** One coordinate for each axis. */
  readonly points: Float64Array;
  readonly values: Float64Array;
}

/** Where the value and each derivative gain an order, with what the solution has there. */
export interface SuperconvergentPoints extends Samples {
  /** For each axis, the derivative along it. With diffusion, a discontinuous scheme's has its jumps lifted into it. */
  readonly slopes: readonly Samples[];
}

/** The mean of a field over each cell. */
export function cellAverages(field: Field): Float64Array {
  const { space, values } = checkField(field, "cellAverages: the field");
  return perCell(space, values, 1, (view, nodal) => [meanOver(view, space.degree + 3, (basis) => dot(basis, nodal))]);
}

function checkSolution(solution: unknown, method: string): SteadySolution {
  if (solution instanceof SteadySolution) return solution;
  throw invalid(`${method}: the solution`, "must be a result of solve or evolve", solution);
}

/** @internal The nodal values of the lifted gradient along each axis, if the scheme has one. */
export function liftedGradientOf(solution: SteadySolution): Float64Array[] | undefined {
  const lift = solution.model.isScalar ? solution.method.extension?.liftedGradient : undefined;
  return lift && revisitSolution(solution, ({ dofs }) => lift(dofs).map((block) => block.copy()));
}

/** The points of each cell at which the value and the derivatives gain an order, with what the solution has there. */
export function superconvergentPoints(solution: Solution): SuperconvergentPoints {
  const checked = checkSolution(solution, "superconvergentPoints");
  const { method, space } = checked;
  const { dimension, geometry } = checked.mesh;
  const { stressPoints } = method;
  const isTensor =
    geometry.shapes.every(({ name }) => name === "interval" || name === "quadrilateral") &&
    !space.elementOf(geometry.shapes[0]).isPhysical;
  const sharesOf =
    method.superconvergence ??
    (stressPoints && isTensor
      ? () => ({
          values: [space.degree > 1 && space.valueCount === space.nodeCount ? lobattoPoints(space.degree) : [0, 1]],
          slopes: [[...stressPoints]],
        })
      : undefined);
  if (!sharesOf || dimension === 3)
    throw new CovolumeError(
      "unsupported",
      "No superconvergent points are known for this scheme on these cells. Use recoverGradient.",
    );
  const lifted = liftedGradientOf(checked);
  const samplesOf = (slopeAxis: number): Samples =>
    withScope((scope) => {
      const resident = upload(scope, space);
      const source = scope.doubles(lifted?.[slopeAxis] ?? checked.values);
      const tables = (method.model ?? checked.model).materials.parts.flatMap(({ material, cells }) => {
        const shares = sharesOf(material);
        const [xs, ys] = Array.from({ length: dimension }, (_, axis) =>
          ((list) => list[axis] ?? list[0])(axis === slopeAxis ? shares.slopes : shares.values),
        );
        const points = (ys?.map((y) => [y]) ?? [[]]).flatMap((rest) => xs.map((x) => [x, ...rest]));
        return cellBatches(resident, cells).map(({ view, nodes, count }) => {
          const nodal = nodes.map((node) => gather(source, node));
          const entries = points.flatMap((point): Expression[] => {
            const { frame, values, gradientOf } = view.sample(point);
            return [...frame.position, slopeAxis < 0 || lifted ? dot(values, nodal) : gradientOf(nodal)[slopeAxis]];
          });
          const table = scope.rawDoubles(count * entries.length);
          run(
            entries.map((entry, index) => store(table, item, entry, entries.length, index)),
            count,
          );
          return table.copy();
        });
      });
      const all = new Float64Array(tables.reduce((sum, { length }) => sum + length, 0));
      tables.reduce((start, table) => (all.set(table, start), start + table.length), 0);
      return {
        points: all.filter((_, index) => index % (dimension + 1) < dimension),
        values: all.filter((_, index) => index % (dimension + 1) === dimension),
      };
    });
  return { ...samplesOf(-1), slopes: Array.from({ length: dimension }, (_, axis) => samplesOf(axis)) };
}

/** @internal The largest errors of the cell means, and at the superconvergent points. */
export function superconvergentErrors(
  solution: SteadySolution,
  exact: Scalar,
): { averages: number; values: number; slopes: number } {
  const { space, values, mesh } = solution;
  const samples = superconvergentPoints(solution);
  const largest = (errors: Float64Array): number => errors.reduce((most, error) => Math.max(most, Math.abs(error)), 0);
  const errorAt = ({ points, values: own }: Samples, at: Scalar["at"]): number =>
    largest(evaluateAt({ at }, points, mesh.dimension).map((value, index) => value - own[index]));
  return {
    averages: largest(
      perCell(space, values, 1, (view, nodal) => [
        meanOver(view, 2 * space.degree + 5, (basis, position) => subtract(dot(basis, nodal), exact.at(position))),
      ]),
    ),
    values: errorAt(samples, exact.at),
    slopes: Math.max(...samples.slopes.map((each, axis) => errorAt(each, (point) => exact.gradientAt(point, 0)[axis]))),
  };
}

/** The traces of u and of J that a discontinuous scheme takes at each point of a 1D mesh. They converge the fastest of all. */
export function numericalTraces(solution: Solution): { readonly values: Float64Array; readonly fluxes: Float64Array } {
  const checked = checkSolution(solution, "numericalTraces");
  const { model, method } = checked;
  const { geometry, dimension, pointCount } = checked.mesh;
  const traceAt = method.extension?.traceAt;
  if (!traceAt || dimension > 1 || !model.isScalar)
    throw new CovolumeError("unsupported", "numericalTraces needs a scalar 1D solution of dg or spectralVolume.");
  const outflows = revisitSolution(checked, (discrete) => {
    const reactions = new Reactions(discrete, true);
    reactions.add("stiffness", 1);
    return reactions.finish()[0];
  });
  const values = new Float64Array(pointCount);
  const fluxes = new Float64Array(pointCount);
  geometry.vertices.forEach((point, facet) => {
    values[point] = traceAt(facet, (other) => checked.valueIn({ cell: other >> 1, reference: [other % 2] }));
    fluxes[point] = (2 * (facet % 2) - 1) * (outflows.get(facet) ?? 0);
  });
  return { values, fluxes };
}
