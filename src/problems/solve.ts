// The driver of steady scalar problems.
import { type Doubles, withScope } from "../../bindings/blocks.js";
import { combine } from "../../bindings/generated/kernels.js";
import { requireRoom } from "../../bindings/heap.js";
import type { Discretisation } from "../assemble/discretisation.js";
import { facetOutflows } from "../assemble/outflow.js";
import { prescribeValues } from "../assemble/prescribed.js";
import { assemble, type System } from "../assemble/system.js";
import { CovolumeError } from "../errors/error.js";
import { formatPoint } from "../errors/wording.js";
import { linearSolver } from "../linalg/automatic.js";
import type { Coordinates } from "../linalg/ordering.js";
import { type Model, readModel } from "../model/model.js";
import type { Problem } from "../model/problem.js";
import { fve } from "../schemes/fve/fve.js";
import { upload } from "../space/batches.js";
import { numberUnknowns } from "../space/numbering.js";
import { nodePoint } from "../space/space.js";
import { solveFloating, tieDown } from "./floating.js";
import { type Report, type Solution, SteadySolution } from "./solution.js";

/** What mesh, matrix and multigrid take together for each unknown in 2D. No solver needs less. */
const LEAST_BYTES_PER_UNKNOWN = [0, 150, 500];

function coordinatesOf({ resident: { space }, numbering }: Discretisation): Coordinates {
  const { dimension } = space.mesh;
  return Array.from({ length: dimension }, (_, axis) => {
    const values = new Float64Array(numbering.count);
    for (let node = 0; node < space.nodeCount; node++)
      values[numbering.unknownOf[node]] = space.points[node * dimension + axis];
    return values;
  });
}

/** Says what a singular matrix means for the problem, and where, if some equation is empty. */
function explain(cause: CovolumeError, { resident, numbering }: Discretisation, { matrix }: System): CovolumeError {
  const [rowStart, values] = [matrix.rowStart.view, matrix.values.view];
  const node = numbering.unknownOf.findIndex((row) =>
    values.subarray(rowStart[row], rowStart[row + 1]).every((value) => value === 0),
  );
  const reason =
    node >= 0
      ? `no term acts on u at ${formatPoint(nodePoint(resident.space, node))}. Give diffusion or reaction there.`
      : "its matrix is singular. Check that a value or a transfer holds on some boundary, that diffusion is not 0, " +
        "and that a negative reaction is not at resonance.";
  return new CovolumeError("singular", `The problem has no unique solution: ${reason}`, { cause });
}

/** Replaces the system's load by its solution. `added` is any load that had to be added at the nodes. */
function solveSystem(
  discretisation: Discretisation,
  system: System,
): Pick<Report, "solver" | "iterations" | "residual"> & { added?: Doubles } {
  const { model } = discretisation;
  const floating = tieDown(discretisation, system);
  system.anchors.release();
  model.progress("solve", 0);
  try {
    return withScope((scope) => {
      const solver = linearSolver(scope, system.matrix, model.solver, {
        dimension: model.mesh.dimension,
        coordinates: () => coordinatesOf(discretisation),
        onFraction: (fraction) => model.progress("solve", fraction),
        warn: (warning) => model.warnings.push(warning),
      });
      if (!floating) return solver.solve(system.load);
      let outcome = { solver: "", iterations: 0, residual: 0 };
      const added = solveFloating(discretisation, floating, system.load, (vector) => (outcome = solver.solve(vector)));
      return { ...outcome, added };
    });
  } catch (error) {
    throw error instanceof CovolumeError && error.code === "singular" ? explain(error, discretisation, system) : error;
  }
}

/** @internal */
export function solveModel(model: Model, started: number): SteadySolution {
  const { method } = model.scheme ?? fve();
  const space = method.spaceOn(model.mesh);
  requireRoom(
    space.nodeCount * LEAST_BYTES_PER_UNKNOWN[model.mesh.dimension],
    `A problem with ${space.nodeCount.toLocaleString("en")} unknowns`,
  );
  return withScope((scope) => {
    const numbering = numberUnknowns(space, model.boundary.periodic);
    const unknownOf = numbering.isIdentity ? undefined : scope.ints(numbering.unknownOf);
    const discretisation = { model, method, resident: upload(scope, space), numbering, unknownOf };
    const system = assemble(discretisation);
    const known = prescribeValues(discretisation, system);
    const assembled = performance.now();
    const { solver, iterations, residual, added } = solveSystem(discretisation, system);
    const solved = performance.now();
    model.progress("solve", 1);

    combine(numbering.count, known, 1, known, 1, system.load);
    const [solution, values] = [known.view, new Float64Array(space.nodeCount)];
    for (let node = 0; node < values.length; node++) values[node] = solution[numbering.unknownOf[node]];
    const outflows = facetOutflows(discretisation, scope.doubles(values), added ?? scope.doubles(space.nodeCount));
    const timings = { assembly: assembled - started, solve: solved - assembled, total: performance.now() - started };
    const report = { unknowns: numbering.count, solver, iterations, residual, timings, warnings: model.warnings };
    return new SteadySolution(model, space, values, outflows, report, added !== undefined);
  });
}

/** Solves div(J) + advection . grad u + reaction u = source, with J = velocity u - diffusion grad u. */
export function solve(problem: Problem): Solution {
  const started = performance.now();
  return solveModel(readModel(problem), started);
}
