// A steady problem whose linear system another program solves.
import { type Doubles, withScope } from "../../../bindings/blocks.js";
import type { Csr } from "../../../bindings/generated/kernels.js";
import { CovolumeError } from "../../errors/error.js";
import { discoveringNonlinearity } from "../../expression/callback.js";
import type { LinearSolver } from "../../linalg/automatic.js";
import type { Accuracy } from "../../linalg/factor.js";
import { DEFAULT_TOLERANCE, iterate } from "../../linalg/iterate.js";
import { conjugateGradients } from "../../linalg/krylov.js";
import { identity } from "../../linalg/preconditioners.js";
import { readModel } from "../../model/model.js";
import type { Problem } from "../../model/problem.js";
import type { Solution } from "../../model/solution.js";
import { solveSteady } from "../../solvers/steady.js";
import { scalarSetup } from "./solve.js";
import { schemeOf } from "./species.js";

function unsolved(residual: number, tolerance: number): CovolumeError {
  return new CovolumeError(
    "not-converged",
    `The vector does not solve this problem: the relative residual is ${residual.toExponential(1)}, and the tolerance ` +
      `${tolerance.toExponential()}. Give the problem that was written, solve more accurately, or raise solver.tolerance.`,
  );
}

/** `exchange` gets the system, with the means to hand in its solution. Without one, the result means nothing. */
export function solveOutside(
  problem: Problem,
  caller: string,
  solver: string,
  exchange: (matrix: Csr, load: Doubles, accept: (values: Float64Array) => void) => void,
): Solution {
  const started = performance.now();
  const refusal = (reason: string): CovolumeError =>
    new CovolumeError("unsupported", `${caller} needs a problem that is one linear system, but ${reason}.`);
  return discoveringNonlinearity(() => {
    const model = readModel(problem);
    const scheme = schemeOf(model);
    const { tolerance = DEFAULT_TOLERANCE, ...others } = model.solver;
    const unused = Object.entries(others).find(([, value]) => value !== undefined);
    if (model.isNonlinear) throw refusal("this one depends on u");
    const method = scheme.fitTo(model);
    if (method.solve || method.accelerate) throw refusal(`${scheme.name} has a way of solving of its own`);
    if (unused) throw new CovolumeError("conflict", `solver.${unused[0]} has no meaning for ${caller}. Leave it out.`);
    let isUsed = false;
    const outside = (matrix: Csr): LinearSolver => ({
      solve(load) {
        if (isUsed) throw refusal("with a flow and nothing that fixes the level of u it takes several");
        isUsed = true;
        let accuracy: Accuracy = { residual: 0, iterations: 0 };
        exchange(matrix, load, (values) =>
          withScope((scope) => {
            const solution = scope.doubles(values);
            const precondition = identity();
            // No step is taken: this is the test that our own iterations must pass.
            const test = { method: conjugateGradients, precondition, tolerance, maxIterations: 0 };
            accuracy = iterate(matrix, load, solution, { ...test, fail: (residual) => unsolved(residual, tolerance) });
            load.view.set(solution.view);
          }),
        );
        return { ...accuracy, solver };
      },
    });
    const setup = scalarSetup(model, method);
    return setup.resultOf(solveSteady({ ...setup, outside }, started));
  });
}
