// The Euler equations of an ideal gas on a line, as users state them.
import type { Coefficient } from "../expression/coefficient.js";
import type { TimeReport } from "../solvers/snapshot.js";
import type { Field } from "../space/field.js";
import type { TimeSolution } from "./time-solution.js";
import type { TimeProblem } from "./transient.js";

/** A gas, by its primitive variables. */
export interface GasState {
  readonly density: Coefficient;
  /** By default 0. */
  readonly velocity?: Coefficient;
  readonly pressure: Coefficient;
}

/** The Euler equations of an ideal gas on a line. */
export interface GasProblem extends Pick<
  TimeProblem,
  "mesh" | "periodic" | "parameters" | "time" | "onProgress" | "signal"
> {
  /** `dg`, `spectralVolume` or `monotoneFv`; by default `dg()`, which has a limiter here. */
  readonly scheme?: TimeProblem["scheme"];
  /** The ratio of the specific heats; by default 1.4. */
  readonly gamma?: number;
  readonly initial: GasState;
  /** An end is a wall, unless it is open or has a state outside it. */
  readonly boundary?: Readonly<Record<string, { readonly open: true } | GasState>>;
}

/** A gas at one time. */
export interface GasSolution {
  readonly time: number;
  readonly step: number;
  /** What is conserved. */
  readonly density: TimeSolution;
  readonly momentum: TimeSolution;
  readonly energy: TimeSolution;
  /** Interpolated at the nodes. */
  readonly velocity: Field;
  readonly pressure: Field;
  readonly report: TimeReport;
}
