// Chooses the steps. A controlled step is the largest one over a power of 2, so that a factorisation serves many.
import type { Doubles, Scope } from "../../../bindings/blocks.js";
import { CovolumeError } from "../../errors/error.js";
import { formatNumber } from "../../errors/wording.js";
import { attempt } from "../newton.js";
import type { BalanceTerm, Operator } from "./operator.js";
import { RungeKutta } from "./runge-kutta.js";
import { DEFAULT_TIME_TOLERANCE, type TimeSettings } from "./settings.js";
import { stableStep } from "./stability.js";

/** A state that was reached. Its vectors last until the next step. */
export interface Step {
  readonly time: number;
  /** The time that its data were taken at: just before a stop. */
  readonly dataTime: number;
  /** 0 if only the state is known. */
  readonly size: number;
  readonly state: Doubles;
  readonly terms: readonly BalanceTerm[];
  slope(target: Doubles): void;
}

/** A step may be stretched by this share to land on a stop. */
const STRETCH = 1e-7;
const STEPS_PER_CHECK = 256;
const ATTEMPTS_PER_REVIEW = 20_000;

/** The share of the stability limit that a chosen step takes. */
const MARGIN = 0.9;

export class Integrator {
  time: number;
  steps = 0;
  rejections = 0;
  readonly #stepper: RungeKutta;
  /** The state before boundary values last jumped. */
  readonly #before: Doubles;
  /** The time since which the step has been the same, and how many there were: sums would drift. */
  #origin: number;
  #taken = 0;
  #size: number;
  #longest: number;
  /** What the last accepted step allows the next to be multiplied by. */
  #growth = 1;
  #nextStop = 0;
  #isAtStop = true;
  /** For each species, the least size that errors are measured against. */
  readonly #floors: number[] = [];
  #review: { time: number; gain: number };

  constructor(
    scope: Scope,
    private readonly operator: Operator,
    private readonly settings: TimeSettings,
    initial: Float64Array,
  ) {
    this.#stepper = new RungeKutta(scope, operator, settings.tableau, this.#isJudged);
    this.#stepper.state.view.set(initial);
    this.#before = scope.rawDoubles(operator.size);
    this.time = this.#origin = settings.start;
    this.#size = this.#longest = settings.step ?? settings.maxStep;
    this.#review = { time: this.time, gain: 0 };
  }

  /** Whether errors control the step. */
  get #isJudged(): boolean {
    return this.settings.step === undefined && (!this.operator.courantStep || this.settings.tolerance !== undefined);
  }

  get isDone(): boolean {
    return this.time >= this.settings.end;
  }

  /** The last good state, whatever has failed since. */
  get present(): Step {
    const { time } = this;
    const { state } = this.#stepper;
    const terms = (["stiffness", "explicit"] as const).map((part) => ({ part, time, state, weight: 1 }));
    return { time, dataTime: time, size: 0, state, terms, slope: (target) => target.view.fill(0) };
  }

  /** Data that jump at a time are taken this far to one side of it. */
  #beside(time: number, side: number): number {
    return time + side * 4 * Number.EPSILON * (Math.abs(time) || 1e-100 * (this.settings.end - this.settings.start));
  }

  #resize(size: number): void {
    if (size !== this.#size) {
      this.#size = size;
      this.#origin = this.time;
      this.#taken = 0;
    }
  }

  #respectLimit(time: number): void {
    const { operator, settings } = this;
    const { step, maxStep, stepper, tableau } = settings;
    const { state } = this.#stepper;
    if (tableau.isAlwaysStable && !operator.courantStep) return;
    const isDue =
      this.steps === 0 || (!operator.isConstant && (operator.courantStep || this.steps % STEPS_PER_CHECK === 0));
    if (!isDue) return;
    const wanted = step ? Math.min(step, settings.end - settings.start) : maxStep / MARGIN;
    const limit = operator.courantStep?.(time, state) ?? stableStep(operator, settings, time, state, wanted);
    if (step === undefined) {
      this.#longest = Math.min(maxStep, limit < wanted ? MARGIN * limit : maxStep);
      this.#resize(this.#isJudged ? Math.min(this.#size, this.#longest) : this.#longest);
    } else if (wanted > limit * (1 + 1e-9) && !tableau.isAlwaysStable) {
      throw new CovolumeError(
        "unstable",
        `time.step is ${formatNumber(step)}, above the stability limit of "${stepper}" here, ${formatNumber(Number(limit.toPrecision(4)))}. ` +
          'Take a smaller step, leave the step out, or use an implicit stepper such as "tr-bdf2".',
      );
    }
  }

  /** The error of the last attempt, over what is allowed. */
  #judge(sizes: number[]): number {
    const old = this.operator.magnitudes(this.#stepper.state);
    const largest = Math.max(...sizes);
    const ratios = this.#stepper.errors().map((error, species) => {
      // A solution that starts from nothing has no size but the one that a first, long attempt gives it.
      const guess = old[species] === 0 ? 0.1 * sizes[species] : 1e-6 * sizes[species];
      this.#floors[species] = Math.max(this.#floors[species] ?? 0, guess, 1e-3 * old[species]);
      return error / Math.max(old[species], sizes[species], this.#floors[species], 1e-10 * largest, Number.MIN_VALUE);
    });
    return Math.max(...ratios) / (this.settings.tolerance ?? DEFAULT_TIME_TOLERANCE);
  }

  #requireProgress(failure: CovolumeError | undefined): void {
    const { start, end } = this.settings;
    let isStuck = this.#size < Math.max(16 * Number.EPSILON * Math.abs(this.time), 1e-30 * (end - start));
    if ((this.steps + this.rejections) % ATTEMPTS_PER_REVIEW === 0 && this.steps > 0 && this.#size < this.#longest) {
      const gain = this.time - this.#review.time;
      isStuck ||= gain < 1e-4 * (end - this.time) && gain < 2 * this.#review.gain;
      this.#review = { time: this.time, gain };
    }
    if (!isStuck) return;
    const size = formatNumber(Math.max(...this.operator.magnitudes(this.#stepper.state)));
    throw (
      failure ??
      new CovolumeError(
        "blow-up",
        `The step has shrunk to ${formatNumber(this.#size)}, and u has reached ${size}: it blows up, or the data jump. List the times of jumps in time.stops.`,
      )
    );
  }

  /** Whether the step stands. If not, the next attempt is shorter. */
  #try(size: number, end: number): boolean {
    const isJudged = this.#isJudged;
    const work = (): number => {
      this.#stepper.attempt(size, end);
      const sizes = this.operator.magnitudes(this.#stepper.result);
      if (!sizes.every((largest) => largest < 1e250)) return NaN;
      return isJudged ? this.#judge(sizes) : 0;
    };
    const error = isJudged ? attempt(work) : work();
    const blowUp = (): CovolumeError =>
      new CovolumeError("blow-up", "The solution grows beyond all numbers. If it should not, take a smaller step.");
    if (!isJudged) {
      if (Number.isNaN(error)) throw blowUp();
      return true;
    }
    const isKnown = typeof error === "number" && error < Infinity;
    const room = isKnown ? Math.floor(Math.log2(0.9 * error ** (-1 / this.settings.tableau.errorOrder))) : -2;
    if (isKnown && error <= 1) {
      this.#growth = size < this.#size * (1 - STRETCH) ? 1 : 2 ** Math.max(0, Math.min(2, room));
      return true;
    }
    this.rejections++;
    let shorter = this.#size;
    while (shorter > size * 2 ** Math.max(-10, Math.min(-1, room)) * (1 + 2 * STRETCH)) shorter /= 2;
    this.#resize(shorter);
    this.#requireProgress(typeof error === "number" ? (isKnown ? undefined : blowUp()) : error);
    return false;
  }

  /** Takes one step. */
  advance(): Step {
    const stepper = this.#stepper;
    const { stops, end } = this.settings;
    const isRestart = this.#isAtStop;
    const from = this.#isAtStop ? this.#beside(this.time, 1) : this.time;
    if (isRestart) {
      this.#before.view.set(stepper.state.view);
      this.operator.restart(from, stepper.state);
      this.operator.limit?.(from, stepper.state);
      stepper.startAt(from);
      this.#origin = this.time;
      this.#taken = 0;
    }
    this.#respectLimit(from);
    const target = stops[this.#nextStop] ?? end;
    for (;;) {
      const planned = this.#origin + (this.#taken + 1) * this.#size;
      const slack = STRETCH * this.#size + 4 * Number.EPSILON * Math.abs(target);
      const lands = planned >= target - slack;
      const size = planned > target + slack ? target - this.time : this.#size;
      const isStop = lands && this.#nextStop < stops.length;
      const time = lands ? target : planned;
      const dataTime = isStop ? this.#beside(time, -1) : time;
      if (!this.#try(size, dataTime)) continue;

      const { terms, slope } = stepper.record();
      if (isRestart) {
        terms.push({ part: "forced", time: from, state: stepper.state, weight: 1 / size });
        terms.push({ part: "forced", time: from, state: this.#before, weight: -1 / size });
      }
      stepper.accept();
      this.time = time;
      this.#isAtStop = isStop;
      this.#nextStop += Number(isStop);
      this.#taken++;
      this.steps++;
      this.#resize(Math.min(this.#longest, this.#growth * this.#size));
      if (this.settings.step === undefined) this.#requireProgress(undefined);
      return { time, dataTime, size, state: stepper.state, terms, slope };
    }
  }
}
