// What a stepper knows of a problem: d/dt content(u) + loss(u) + explicit(u) = 0, with some unknowns prescribed.
import type { Doubles } from "../../bindings/blocks.js";
import type { Complex } from "../linalg/hessenberg.js";

/** `explicit` is the part of the loss that a semi-implicit stepper takes from the old state. `damping` is a wave's. */
export type PartName = "content" | "loss" | "explicit" | "damping";

/** The factor of each part in an implicit equation, where that of the content is 1. */
export type Weights = Readonly<Partial<Record<"loss" | "damping", number>>>;

/** A part at some time and state, with its factor in the balance of a step. */
export interface Term {
  /** `"forced"` is the content, where it changes because boundary values jump. */
  readonly part: PartName | "forced";
  readonly time: number;
  readonly state: Doubles;
  readonly weight: number;
}

/** Vectors are whole blocks, never parts of one. */
export interface Operator {
  readonly size: number;
  /** Whether the content is the state itself, and no unknown is prescribed. */
  readonly hasUnitMass?: boolean;
  /** Whether its linearisation is known to be the same at all times and states. */
  readonly isConstant: boolean;
  evaluate(part: PartName, time: number, state: Doubles, target: Doubles): void;
  /** Turns `state`, a guess, into the solution of content + weights . parts = rhs that has the boundary values. */
  solve(time: number, weights: Weights, rhs: Doubles, state: Doubles): void;
  /** Solves the same as linearised, with boundary values of 0, in place. It may use an earlier linearisation. */
  filter(time: number, weights: Weights, state: Doubles, vector: Doubles): void;
  /** Gives a state its boundary values, and settles the unknowns that store nothing. */
  restart(time: number, state: Doubles): void;
  /** The largest magnitude of each species; NaN if any entry is not finite. */
  magnitudes(vector: Doubles): number[];
  /** Estimates of the outer eigenvalues of du/dt, as linearised. */
  spectrum(time: number, state: Doubles): Complex[];
  /** The most that a semi-implicit step amplifies any change of the state, beyond what an implicit one does. */
  amplification?(time: number, state: Doubles, size: number, theta: number): number;
  /** target = base - size loss(source), in one pass. Only an operator that is linear, and never changes, has it. */
  readonly advance?: (base: Doubles, size: number, source: Doubles, target: Doubles) => void;
  /** Moves a state along the flow for a step that ends at `time`. */
  carry?(time: number, size: number, state: Doubles, target: Doubles): void;
  /** Mends the state after each stage, as a slope limiter does. */
  limit?(time: number, state: Doubles): void;
  /** The longest step that keeps it monotone. With this, the step follows the stability limit and not an error. */
  courantStep?(time: number, state: Doubles): number;
}
