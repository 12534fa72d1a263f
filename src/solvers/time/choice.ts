// The default stepper for controlled steps: implicit, but explicit for as long as the problem is not stiff.
import type { Doubles } from "../../../bindings/blocks.js";
import type { Operator } from "./operator.js";
import type { Stepper } from "./options.js";
import { DEFAULT_TIME_TOLERANCE, type TimeSettings } from "./settings.js";

/** From this tolerance up, the steps of order 2 are the cheaper ones. */
const LOOSE_TOLERANCE = 1e-4;

/** An implicit step, with its Newton steps and factorisations, costs about as much as this many explicit ones. */
const COST_RATIO = 4;
/** The step times the fastest rate, up to which Dormand and Prince's method is stable. */
const STABLE_REACH = 3.3;

const FIRST_INTERVAL = 8;

export class StepperChoice {
  stepper: Stepper;
  #interval = FIRST_INTERVAL;
  #due = FIRST_INTERVAL;

  constructor(
    private readonly operator: Operator,
    private readonly settings: TimeSettings,
  ) {
    this.stepper = this.#implicit;
  }

  get #implicit(): Stepper {
    const { operator, settings } = this;
    const isLoose = (settings.tolerance ?? DEFAULT_TIME_TOLERANCE) >= LOOSE_TOLERANCE;
    return isLoose || operator.isRough || operator.limit || operator.carry ? "tr-bdf2" : "esdirk4";
  }

  /**
   * After each step. `size` is that of the next, and `isHeldBack` says whether stability sets it. `limitOf` gives the
   * longest explicit step. Returns the factor for the size. The checks cost some steps' work, so they become rarer.
   */
  review(time: number, state: Doubles, size: number, isHeldBack: boolean, limitOf: () => number): number {
    const { operator } = this;
    const isExplicit = this.stepper === "dormand-prince";
    if (!isExplicit || operator.isRough) this.stepper = this.#implicit;
    if (--this.#due > 0) return 1;
    this.#interval = Math.min(256, 2 * this.#interval);
    this.#due = this.#interval;
    if (isExplicit) {
      if (!isHeldBack) return 1;
      // Whether accuracy allows much longer steps shows only when some are tried.
      this.stepper = this.#implicit;
      this.#due = FIRST_INTERVAL / 2;
      return 2 * COST_RATIO;
    }
    // A linear problem that never changes keeps its factorisations, and gains nothing.
    if (operator.isConstant || operator.isRough || operator.limit || operator.carry) return 1;
    const mayPay = size * (operator.nodalRate?.(time, state) ?? Infinity) < COST_RATIO * STABLE_REACH;
    if (mayPay && COST_RATIO * limitOf() > size) this.stepper = "dormand-prince";
    return 1;
  }
}
