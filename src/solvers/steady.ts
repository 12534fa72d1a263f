// Finds the steady state of any discrete problem.
import { withScope } from "../../bindings/blocks.js";
import type { Assembler } from "../assemble/assembler.js";
import { Discrete, requireRoomFor } from "../assemble/discrete.js";
import { CovolumeError } from "../errors/error.js";
import { requireCompatible } from "./compatibility.js";
import { LinearStep } from "./linear-step.js";
import { SteadyEquations } from "./nonlinear.js";
import type { SteadyProblem } from "./problem.js";
import { mayHaveDrifted, refine } from "./refinement.js";
import { refuseRigidMotions } from "./rigid-motions.js";
import { findRoot } from "./root.js";
import { type Report, type Snapshot, withOutflows } from "./snapshot.js";

/** Of all the memory that a solve needs, for mesh and matrix. */
const SHARE_OF_ASSEMBLY = 0.3;

interface Run {
  readonly problem: SteadyProblem;
  readonly discrete: Discrete;
  readonly assembler: Assembler;
  readonly step: LinearStep;
  /** The milliseconds since the problem was handed in. */
  elapsed(): number;
}

/** Each way to solve leaves the solution as the present state, and gives the time of its assembly. */
type Outcome = Partial<Report> & { readonly assembly: number };

function solveLinear({ problem, discrete, assembler, step, elapsed }: Run): Outcome {
  const { dofs, constraints } = discrete;
  const { progress } = problem.monitor;
  const values = constraints.valuesAt(discrete.clock.now);
  assembler.fill({ matrix: "newton", rhs: "load", exclusions: "live" }, (fraction) => progress("assembly", fraction));
  const required = problem.refinement?.(assembler.matrix);
  constraints.condense(assembler.matrix, { rhs: assembler.rhs, values });
  const assembly = elapsed();
  progress("assembly", 1);

  progress("solve", 0);
  constraints.impose(values, dofs.state);
  step.solve(
    (fraction) => progress("solve", fraction),
    (solve) => {
      dofs.state.view.set(assembler.rhs.view);
      constraints.impose(values, dofs.state);
      if (!solve || problem.outside) return;
      const isScalar = dofs.components.length === 1 && !problem.hasMixedUnits;
      const hasDrifted = isScalar && required?.steps !== "all" && mayHaveDrifted(dofs, assembler);
      if (hasDrifted || required) refine(dofs, assembler, solve, hasDrifted || !required ? { steps: "all" } : required);
    },
  );
  return { assembly };
}

function solveNonlinear({ problem, discrete, assembler, step, elapsed }: Run): Outcome {
  const equations = new SteadyEquations(problem, discrete, assembler, step);
  const setUp = elapsed();
  problem.monitor.progress("assembly", 1);
  problem.monitor.progress("solve", 0);
  try {
    return { ...findRoot(equations), assembly: setUp + equations.assemblyTime };
  } catch (error) {
    // Where the total is kept, an imbalance does not depend on the state, and is the likelier cause.
    const { nullSpace } = step;
    const isStuck = error instanceof CovolumeError && error.code === "not-converged";
    if (isStuck && nullSpace?.parts.every(({ keepsTotal }) => keepsTotal))
      requireCompatible(problem, discrete, nullSpace);
    throw error;
  }
}

/** `started` is when the caller began to read the problem. */
export function solveSteady(problem: SteadyProblem, started = performance.now()): Snapshot {
  const { formulation, monitor } = problem;
  const elapsed = (): number => performance.now() - started;
  const timings = { assembly: 0, solve: 0, total: 0 };
  requireRoomFor(formulation, problem.outside ? SHARE_OF_ASSEMBLY : 1);
  const { loads, ...solved } = withScope((scope) => {
    monitor.progress("assembly", 0);
    const discrete = new Discrete(scope, formulation);
    const { dofs } = discrete;
    for (const unknown of dofs.unknowns) refuseRigidMotions(discrete, unknown);
    const assembler = discrete.assembler(discrete.terms("stiffness").flat());
    const step = new LinearStep(problem, discrete, assembler);

    const solve = step.isOnce ? solveLinear : solveNonlinear;
    const { assembly, ...outcome } = solve({ problem, discrete, assembler, step, elapsed });
    if (step.nullSpace) requireCompatible(problem, discrete, step.nullSpace);
    Object.assign(timings, { assembly, solve: elapsed() - assembly });
    monitor.progress("solve", 1);

    problem.inspect?.(discrete);
    return {
      values: dofs.nodalValues(),
      dofValues: dofs.differences(),
      report: { unknowns: dofs.size, ...step.outcome, ...outcome, timings, warnings: monitor.warnings },
      warnings: problem.warnings,
      hasNullSpace: step.nullSpace !== undefined,
      loads: step.nullSpace?.balancingLoads,
    };
  });
  const snapshot = withOutflows(problem, solved, loads);
  timings.total = elapsed();
  return snapshot;
}
