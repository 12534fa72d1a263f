// How time is stepped through, as users state it.

/** A method for one time step. */
export type Stepper =
  | "esdirk4"
  | "dormand-prince"
  | "tr-bdf2"
  | "backward-euler"
  | "crank-nicolson"
  | "midpoint"
  | "theta"
  | "semi-implicit"
  | "forward-euler"
  | "ssp-rk3"
  | "rk4";

/** The span of a run, and how it is stepped through. */
export interface TimeOptions {
  /** By default 0. */
  readonly start?: number;
  readonly end: number;
  /** A fixed step. Without it, the step is controlled to `tolerance`. */
  readonly step?: number;
  /** By default the solver chooses, and with a fixed step takes `"tr-bdf2"`, unless the scheme has one of its own. */
  readonly stepper?: Stepper;
  /** For `"theta"` and `"semi-implicit"`, the weight of the new time; by default 1. */
  readonly theta?: number;
  /** The error of each step, relative to the solution, or to its range if that is less; by default 1e-6. */
  readonly tolerance?: number;
  /** By default a fiftieth of the span, unless `step` is given. */
  readonly maxStep?: number;
  /** Times that a step must end at. Data may jump there. */
  readonly stops?: ArrayLike<number>;
}
