// The modes of any linear, symmetric discrete problem: stiffness u = eigenvalue mass u, with homogeneous constraints.
import { withScope } from "../../bindings/blocks.js";
import { type Csr, dropZeros } from "../../bindings/generated/kernels.js";
import { Discrete, requireRoomFor } from "../assemble/discrete.js";
import { CovolumeError } from "../errors/error.js";
import type { LinearSolver } from "../linalg/automatic.js";
import { eigenpairs, isSymmetric, type Wanted } from "../linalg/pencil.js";
import { allocateMatrix, countEntries, trimMatrix, withSymmetricPattern } from "../linalg/storage.js";
import { indicesWhere } from "../mesh/cells.js";
import type { DiscreteProblem } from "./problem.js";
import type { Snapshot } from "./snapshot.js";

export interface ModalProblem extends Pick<DiscreteProblem, "formulation" | "monitor">, Pick<Wanted, "isMixed"> {
  /** What to do if its matrices are not symmetric. */
  readonly remedy: string;
}

/** Its values are the components of the first mode, then those of the second, and so on. */
export interface ModalSnapshot extends Snapshot {
  readonly eigenvalues: Float64Array;
}

/** One part, in the local frames, on the free degrees of freedom. */
function freeMatrix(discrete: Discrete, part: "stiffness" | "mass", free: Int32Array, remedy: string): Csr {
  const { scope, constraints } = discrete;
  const assembler = discrete.assembler(discrete.terms(part).flat());
  if (!assembler.isLinear)
    throw new CovolumeError(
      "unsupported",
      "solveModes needs a linear problem, but a coefficient depends on u. Write a term in u as reaction.",
    );
  assembler.fill({ matrix: "newton" });
  const whole = assembler.matrix;
  constraints.condense(whole);
  const kept = allocateMatrix(scope, free.length, countEntries(whole));
  const placeOf = new Int32Array(whole.size).fill(-1);
  free.forEach((dof, place) => (placeOf[dof] = place));
  const [starts, columns, values] = [whole.rowStart, whole.columns, whole.values].map(({ view }) => view);
  const [keptStarts, keptColumns, keptValues] = [kept.rowStart, kept.columns, kept.values].map(({ view }) => view);
  for (let row = 0, length = 0; row < free.length; keptStarts[++row] = length) {
    for (let entry = starts[free[row]]; entry < starts[free[row] + 1]; entry++) {
      if (placeOf[columns[entry]] < 0) continue;
      keptColumns[length] = placeOf[columns[entry]];
      keptValues[length++] = values[entry];
    }
  }
  whole.values.release();
  dropZeros(kept);
  const { matrix } = withSymmetricPattern(scope, trimMatrix(kept));
  if (isSymmetric(matrix)) return matrix;
  throw new CovolumeError(
    "unsupported",
    `solveModes needs a symmetric problem, whose eigenvalues are real, but the ${part} matrix is not symmetric. ${remedy}`,
  );
}

export function findModes(
  problem: ModalProblem,
  wanted: Pick<Wanted, "count" | "near">,
  started: number,
): ModalSnapshot {
  const { formulation, monitor, isMixed, remedy } = problem;
  requireRoomFor(formulation);
  return withScope((scope) => {
    monitor.progress("assembly", 0);
    const discrete = new Discrete(scope, formulation);
    const { dofs, constraints } = discrete;
    const fixed = new Set(constraints.fixed);
    const free = indicesWhere(dofs.size, (dof) => !fixed.has(dof));
    const stiffness = freeMatrix(discrete, "stiffness", free, remedy);
    const mass = freeMatrix(discrete, "mass", free, remedy);
    const assembly = performance.now() - started;
    monitor.progress("assembly", 1);

    const coordinates = dofs.coordinates().map((axis) => Float64Array.from(free, (dof) => axis[dof]));
    const onFraction = (fraction: number): void => monitor.progress("solve", fraction);
    const { pairs, steps } = eigenpairs(stiffness, mass, { ...wanted, isMixed, coordinates, onFraction });
    if (pairs.some(({ value, noise }) => value !== 0 && noise > 1e-3 * Math.abs(value)))
      monitor.warnings.push({
        code: "rounding",
        message: "Rounding may cost the smallest eigenvalues their third digit, or all. Use fewer cells.",
      });
    const values = pairs.flatMap(({ vector }) => {
      // The constraints turn what a solver gives them back from the local frames.
      const placing: LinearSolver = {
        solve({ view }) {
          view.fill(0);
          free.forEach((dof, place) => (view[dof] = vector[place]));
          return { residual: 0, iterations: 0, solver: "none" };
        },
      };
      constraints.solve(placing, dofs.state);
      return dofs.nodalValues();
    });
    monitor.progress("solve", 1);
    const total = performance.now() - started;
    return {
      eigenvalues: Float64Array.from(pairs, ({ value }) => value),
      values,
      outflows: [],
      report: {
        unknowns: dofs.size,
        solver: "lanczos",
        iterations: steps,
        residual: Math.max(...pairs.map(({ residual }) => residual)),
        timings: { assembly, solve: total - assembly, total },
        warnings: monitor.warnings,
      },
    };
  });
}
