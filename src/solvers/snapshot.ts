// What the solvers give: plain data, which can cross between threads, and of which an equation makes its result.
import { withScope } from "../../bindings/blocks.js";
import { Discrete, type Formulation } from "../assemble/discrete.js";
import { type Outflows, Reactions } from "../assemble/reactions.js";
import type { Warning } from "../errors/error.js";

/** How a problem was solved. */
export interface Report {
  /** The size of the linear system: the nodes, with periodic images counted once. */
  readonly unknowns: number;
  /** `"thomas"`, `"banded-lu"`, `"cholesky"`, `"lu"`, or an iteration and its preconditioner, such as `"cg+amg"`. */
  readonly solver: string;
  /** Of the linear solver, in all; 0 for a direct one. */
  readonly iterations: number;
  /** |b - A u| / |b|, in the Euclidean norm. For a nonlinear problem, the last of `history`. */
  readonly residual: number;
  /** For a nonlinear problem, the residual at the start and after each step, relative to the first. */
  readonly history?: readonly number[];
  /** If plain Newton steps failed: how the solver went on by itself, and in how many steps. */
  readonly continuation?: { readonly method: "pseudo-transient"; readonly steps: number };
  /** For one jump law in a steady problem that is otherwise linear: the jump of each solution that was found. */
  readonly jumps?: readonly number[];
  /** In milliseconds. `assembly` includes the sparsity pattern and the boundary values. */
  readonly timings: { readonly assembly: number; readonly solve: number; readonly total: number };
  readonly warnings: readonly Warning[];
}

/** The counts and the timings are of the whole run so far. `residual` is that of the last solve that was checked. */
export interface TimeReport extends Report {
  readonly steps: number;
  readonly rejectedSteps: number;
  readonly factorizations: number;
}

/** @internal A state of the unknowns. Its lists are by component. */
export interface State {
  readonly values: readonly Float64Array[];
  /** Where some degrees of freedom are differences, which hold more digits than the nodal values do. */
  readonly dofValues?: Float64Array;
  /** The time at which the coefficients were taken. */
  readonly dataTime?: number;
}

/** @internal */
export interface Snapshot extends State {
  readonly outflows: Outflows;
  readonly report: Report;
  /** Whether some level is fixed only by its mean, as in a pure Neumann problem. */
  readonly hasNullSpace?: boolean;
  /** Where each component has warnings of its own. Those of the report are then the first one's. */
  readonly warnings?: readonly (readonly Warning[])[];
  /** Of a complex solution. */
  readonly imaginary?: Snapshot;
}

/** @internal The state after a step. Its outflows are the means over that step. */
export interface TimeSnapshot extends Snapshot {
  readonly time: number;
  readonly step: number;
  readonly rates: readonly Float64Array[];
  readonly report: TimeReport;
}

/** @internal Discretises a problem again, for some work at a state that was reached earlier. */
export function revisit<Found>(formulation: Formulation, state: State, work: (discrete: Discrete) => Found): Found {
  return withScope((scope) => {
    const discrete = new Discrete(scope, formulation);
    discrete.show(state.dataTime ?? 0, scope.doubles(state.dofValues ?? discrete.dofs.vectorOf(state.values)));
    return work(discrete);
  });
}

/**
 * @internal Outflows cost a small problem as much as its solve, so they wait until they are read. With functions among the
 * coefficients they cannot: those may give other values by then. `loads` were added at the nodes to balance the data.
 */
export function withOutflows(
  { formulation, hasFunctions }: { readonly formulation: Formulation; readonly hasFunctions: boolean },
  solved: Omit<Snapshot, "outflows">,
  loads: readonly Float64Array[] = [],
): Snapshot {
  const sum = (): Outflows =>
    revisit(formulation, solved, (discrete) => {
      const reactions = new Reactions(discrete);
      reactions.addLoad(loads);
      reactions.add("stiffness", 1);
      return reactions.finish();
    });
  let outflows = hasFunctions ? sum() : undefined;
  return {
    ...solved,
    get outflows() {
      return (outflows ??= sum());
    },
  };
}
