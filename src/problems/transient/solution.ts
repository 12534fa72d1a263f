import { NodalField } from "../../space/field.js";
import { type Result, SteadySolution } from "../solution.js";
import type { TimeReport, TimeSolution } from "./types.js";

export class TransientSolution extends SteadySolution implements TimeSolution {
  declare readonly report: TimeReport;
  readonly rate: NodalField;

  constructor(
    result: Result & { readonly report: TimeReport },
    readonly time: number,
    readonly step: number,
    rates: Float64Array,
  ) {
    super(result);
    this.rate = new NodalField(this.space, rates, this.parameters, result.time);
  }
}
