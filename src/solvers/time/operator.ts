// What a stepper knows of a problem: d/dt mass(u) + stiffness(u) + explicit(u) = 0, with some degrees of freedom constrained.
import type { Doubles } from "../../../bindings/blocks.js";
import type { PartName } from "../../assemble/discrete.js";
import type { Complex } from "../../linalg/hessenberg.js";

/** The factor of each part in an implicit equation, where that of the mass is 1. */
export type Weights = Readonly<Partial<Record<"stiffness" | "damping", number>>>;

/** A part at some time and state, with its factor in the balance of a step. */
export interface BalanceTerm {
  /** `"forced"` is the mass, where it changes because Dirichlet values jump. */
  readonly part: PartName | "forced";
  readonly time: number;
  readonly state: Doubles;
  readonly weight: number;
}

/** Vectors are whole blocks, never parts of one. */
export interface Operator {
  readonly size: number;
  /** Whether the mass matrix is the identity, and nothing is constrained. */
  readonly hasUnitMass?: boolean;
  /** Whether its linearisation is known to be the same at all times and states. */
  readonly isConstant: boolean;
  evaluate(part: PartName, time: number, state: Doubles, target: Doubles): void;
  /** Turns `state`, a guess, into the solution of mass + weights . parts = rhs that has the Dirichlet values. */
  solve(time: number, weights: Weights, rhs: Doubles, state: Doubles): void;
  /** Solves the same as linearised, with Dirichlet values of 0, in place. Unless `isFresh`, it may use an earlier linearisation. */
  filter(time: number, weights: Weights, state: Doubles, vector: Doubles, isFresh?: boolean): void;
  /** Gives a state its Dirichlet values, and settles the unknowns that store nothing. */
  restart(time: number, state: Doubles): void;
  /** The largest magnitude of each unknown; NaN if any entry is not finite. */
  magnitudes(vector: Doubles): number[];
  /** The least and the greatest value of each unknown. */
  extremes?(state: Doubles): number[][];
  /** For each unknown, the size below which it is only the rounding of the others' terms. */
  readonly floors?: readonly number[];
  /** Hears what each unknown's errors are measured against. */
  measureBy?(scales: readonly number[]): void;
  /** Hears where a step starts. Returns whether its mass counts from there. */
  startStep?(time: number, state: Doubles): boolean;
  /** Whether its laws have bounds, jumps or a stored amount that is not linear, which a high order would gain nothing on. */
  readonly isRough?: boolean;
  /** After Newton's method has failed: softens the jumps of its laws, and returns whether that has changed anything. */
  soften?(): boolean;
  /** The largest rate at which a node decays by itself, which is below the fastest of all; Infinity if it cannot be explicit. */
  nodalRate?(time: number, state: Doubles): number;
  /** After a restart: the longest step whose right-hand side keeps the digits of the mass. */
  longestFirstStep?(time: number, state: Doubles): number;
  /** Estimates of the outer eigenvalues of du/dt, as linearised. */
  spectrum(time: number, state: Doubles): Complex[];
  /** The most that a semi-implicit step amplifies any change of the state, beyond what an implicit one does. */
  amplification?(time: number, state: Doubles, size: number, theta: number): number;
  /** target = base - size stiffness(source), in one pass. Only an operator that is linear, and never changes, has it. */
  readonly advance?: (base: Doubles, size: number, source: Doubles, target: Doubles) => void;
  /** Moves a state along the flow for a step that ends at `time`. */
  carry?(time: number, size: number, state: Doubles, target: Doubles): void;
  /** Mends the state after each stage, as a slope limiter does. */
  limit?(time: number, state: Doubles): void;
  /** The longest step that keeps it monotone. With this, the step follows the stability limit and not an error. */
  courantStep?(time: number, state: Doubles): number;
}
