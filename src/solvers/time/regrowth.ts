import type { Doubles, Scope } from "../../../bindings/blocks.js";
import type { Warning } from "../../errors/error.js";
import { formatNumber } from "../../errors/wording.js";
import type { Operator } from "./operator.js";
import type { Tableau } from "./tableaux.js";

/** A gain of this much shows in the result. */
const HARMFUL_GAIN = 30;

/**
 * A solution that has all but died out is no longer followed closely, which does no harm unless it grows back by itself,
 * errors and all. This tells such growth from that by a source: the linearised step then amplifies the state.
 */
export class Regrowth {
  #gains: number[] = [];
  #lastSizes: number[] = [];
  #work: Doubles | undefined;

  constructor(
    private readonly scope: Scope,
    private readonly operator: Operator,
    private readonly warn: (warning: Warning) => void,
  ) {}

  /** After each step. */
  follow(time: number, size: number, { rows }: Tableau, state: Doubles, isUnresolved: readonly boolean[]): void {
    const { operator } = this;
    if (!isUnresolved.includes(true) && this.#gains.length === 0) return;
    const share = rows[0][1] || 0.25;
    const sizes = operator.magnitudes(state);
    const growths = sizes.map((own, unknown) => own / this.#lastSizes[unknown] || 1);
    this.#lastSizes = sizes;
    const isGrowing = growths.map((growth, own) => growth > 1.05 && growth < Infinity && isUnresolved[own]);
    const amplified = isGrowing.includes(true) ? this.#amplified(time, size * share, state) : [];
    this.#gains = sizes.map((own, unknown) => {
      const gain = this.#gains[unknown] ?? 1;
      const isByItself = isGrowing[unknown] && amplified[unknown] > own * growths[unknown] ** (0.3 * share);
      if (!isUnresolved[unknown] && gain > HARMFUL_GAIN) this.#warnAt(time);
      return isUnresolved[unknown]
        ? Math.max(1, isByItself || growths[unknown] < 1 ? gain * growths[unknown] : gain)
        : 1;
    });
    if (!isUnresolved.includes(true)) this.#gains = [];
  }

  /** The magnitudes of (mass + weight stiffness)^-1 mass state. */
  #amplified(time: number, weight: number, state: Doubles): number[] {
    const work = (this.#work ??= this.scope.rawDoubles(this.operator.size));
    this.operator.evaluate("mass", time, state, work);
    this.operator.filter(time, { stiffness: weight }, state, work, !this.operator.isConstant);
    return this.operator.magnitudes(work);
  }

  #warnAt(time: number): void {
    const message =
      `By t = ${formatNumber(time)} the solution has grown back from a size that was too small for the steps to control, and may be far off. ` +
      "Take a much smaller time.tolerance, or a fixed step.";
    this.warn({ code: "regrowth", message });
  }
}
