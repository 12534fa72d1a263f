// What an equation hands to the solvers: its formulation, and what it knows about solving it.
import type { Csr } from "../../bindings/generated/kernels.js";
import type { Discrete, Formulation } from "../assemble/discrete.js";
import type { Items, Term } from "../assemble/items.js";
import type { Warning } from "../errors/error.js";
import type { Scalar } from "../expression/coefficient.js";
import type { Softness } from "../expression/soften.js";
import type { Circumstances, LinearSolver, SolverOptions } from "../linalg/automatic.js";
import type { Monitor } from "./monitor.js";
import type { Forcings } from "./time/forcing.js";
import type { Operator } from "./time/operator.js";
import type { TimeSettings } from "./time/settings.js";

export interface DiscreteProblem {
  readonly formulation: Formulation;
  readonly monitor: Monitor;
  /** The lists that each component collects its warnings in, if it has its own. */
  readonly warnings?: readonly Warning[][];
  readonly solver?: SolverOptions;
  /** Whether its matrices are known not to suit multigrid. */
  readonly needsDirectSolver?: boolean;
  /** Whether its equations differ so much in size that they must be scaled for pivoting. */
  readonly hasMixedUnits?: boolean;
  /** What softens the jumps and roots of its coefficients. */
  readonly softness?: Softness;
  /** Changes a first state, beyond its nodal values. */
  adjustStart?(discrete: Discrete, state: Float64Array): void;
  /** Looks at a solution, which is the present state, and may warn. */
  inspect?(discrete: Discrete): void;
}

/** Iterative refinement that a linear problem needs, whatever its matrix looks like. */
export interface Refinement {
  readonly steps: "one" | "all";
  /** A relative change below this that no longer shrinks is rounding. */
  readonly noise?: number;
  /** What to say if it does not converge. */
  readonly failure?: string;
}

/** A state that solves a nonlinear problem already, or nearly. */
export interface Prediction {
  readonly state: Float64Array;
  /** The residual that the work started from. */
  readonly residual: number;
  readonly jumps: number[];
}

/** The equations with their coefficients frozen at a state, which has the Dirichlet values. */
export interface FrozenEquations {
  /** Their solution, and its change for a unit load on `dof`. That row is otherwise taken as satisfied. */
  respond(dof: number): { solution: Float64Array; response: Float64Array; residual: number } | undefined;
}

export interface SteadyProblem extends DiscreteProblem {
  /** Whether some coefficient is a function of the caller's. */
  readonly hasFunctions: boolean;
  /** Where Newton's method starts, by component. By default at the mean of the Dirichlet values and of `levels`. */
  readonly guesses?: readonly (Scalar | undefined)[];
  levels?(component: number): number[];
  predict?(discrete: Discrete, frozen: FrozenEquations): Prediction | undefined;
  /** One that suits the matrix better than multigrid does. */
  preconditioner?(discrete: Discrete): Circumstances["preconditioner"];
  /** An iteration that is tried first. It needs no regular matrix, only a system that has a solution. */
  iteration?(discrete: Discrete, matrix: Csr, onFraction: (fraction: number) => void): LinearSolver | undefined;
  /** Takes the place of our linear solvers. */
  outside?(matrix: Csr): LinearSolver;
  /** It sees the matrix before any constraint. */
  refinement?(matrix: Csr): Refinement | undefined;
  /** The stiffness terms by rules of `extra` more degrees, which tell whether an imbalance is that of the data. */
  accurateTerms?(items: Items, extra: number): Term[];
  /** What a singular matrix means, if no equation is empty. */
  readonly whySingular?: string;
}

/** What a scheme may add to the steps. */
export type Guards = Pick<Operator, "limit" | "courantStep" | "carry">;

export interface TransientProblem extends DiscreteProblem {
  readonly time: TimeSettings;
  /** The nodal values at the start, by component. For an equation of second order, those of du/dt as well. */
  initial(): { readonly values: Float64Array[]; readonly rates?: Float64Array[] };
  /** The coefficients that use the time, for steps that must not skip over what those do. */
  readonly forcing?: Forcings;
  /** An operator for explicit steppers that needs no matrix. */
  explicitOperator?(discrete: Discrete): Operator | undefined;
  guards?(discrete: Discrete): Guards | undefined;
}
