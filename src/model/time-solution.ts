import type { TimeReport, TimeSnapshot } from "../solvers/snapshot.js";
import { type Field, NodalField } from "../space/field.js";
import { type Result, type Solution, SteadySolution } from "./solution.js";

/** The state after a step. Its `outflow` is the mean over that step, so that it balances the change in storage. */
export interface TimeSolution extends Solution {
  readonly time: number;
  /** The length of the step that led to it. */
  readonly step: number;
  /** du/dt */
  readonly rate: Field;
  readonly report: TimeReport;
}

/** All species at one time. */
export interface SystemSolution<Name extends string = string> {
  readonly time: number;
  readonly step: number;
  readonly species: Readonly<Record<Name, TimeSolution>>;
  readonly report: TimeReport;
}

/** @internal */
export class TransientSolution extends SteadySolution implements TimeSolution {
  declare readonly report: TimeReport;
  readonly time: number;
  readonly step: number;
  readonly rate: NodalField;

  constructor(result: Result & { readonly snapshot: TimeSnapshot }) {
    super(result);
    const { time, step, rates, dataTime } = result.snapshot;
    this.time = time;
    this.step = step;
    this.rate = new NodalField(this.space, rates[result.own], this.parameters, dataTime);
  }
}
