// What the error of a step is measured against: for each unknown its size, or the range that it has covered if that is
// less. So a small signal on a large offset is followed as closely as it would be without.
import type { Doubles } from "../../../bindings/blocks.js";
import type { Operator } from "./operator.js";

/** Of the size of an unknown: an error below this is rounding. */
const ROUNDING = 1e-11;

/** An unknown that has decayed is followed down to this share of the most that it had. */
const DECAYED = 1e-3;

export class ErrorScales {
  /** Whether each unknown is below the size that its errors are measured against. */
  isUnresolved: boolean[] = [];
  readonly #leastSizes: number[] = [];
  readonly #leastRanges: number[] = [];
  #covered: number[][] | undefined;

  constructor(
    private readonly operator: Operator,
    private readonly tolerance: number,
  ) {}

  /** For an attempt from `state` to `result`, whose magnitudes are `sizes`. */
  of(state: Doubles, result: Doubles, sizes: readonly number[]): number[] {
    const { operator } = this;
    const old = operator.magnitudes(state);
    const united = (one: number[][], other: number[][]): number[][] =>
      one.map(([low, high], own) => [Math.min(low, other[own][0]), Math.max(high, other[own][1])]);
    const before = operator.extremes?.(state);
    this.#covered = before && united(before, this.#covered ?? before);
    const reached = this.#covered && united(this.#covered, operator.extremes?.(result) as number[][]);
    return sizes.map((size, own) => {
      // A solution that starts from nothing has no size but the one that a first, long attempt gives it.
      this.#leastSizes[own] = Math.max(
        this.#leastSizes[own] ?? 0,
        (old[own] === 0 ? 0.1 : 1e-6) * size,
        DECAYED * old[own],
      );
      const noise = operator.floors?.[own] ?? 1e-10 * Math.max(...sizes);
      const whole = Math.max(old[own], size, this.#leastSizes[own]);
      this.isUnresolved[own] = size < whole * 1e3 * this.tolerance;
      if (!this.#covered || !reached) return Math.max(whole, noise, Number.MIN_VALUE);
      const [known, range] = [this.#covered, reached].map((all) => all[own][1] - all[own][0]);
      if (known <= ROUNDING * old[own]) this.#leastRanges[own] = Math.max(this.#leastRanges[own] ?? 0, 0.1 * range);
      const varying = Math.max(range, this.#leastRanges[own] ?? 0, (ROUNDING / this.tolerance) * whole);
      return Math.max(Math.min(whole, varying), noise, Number.MIN_VALUE);
    });
  }
}
