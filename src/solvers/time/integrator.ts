// Chooses the steps. A controlled step is the largest one over a power of 2, so that a factorisation serves many.
import type { Doubles, Scope } from "../../../bindings/blocks.js";
import { CovolumeError, type Warning } from "../../errors/error.js";
import { formatNumber } from "../../errors/wording.js";
import { remembered } from "../../expression/remembered.js";
import { attempt } from "../newton.js";
import { StepperChoice } from "./choice.js";
import { ErrorScales } from "./error-scales.js";
import type { Forcing } from "./forcing.js";
import type { BalanceTerm, Operator } from "./operator.js";
import type { Stepper } from "./options.js";
import { Regrowth } from "./regrowth.js";
import { RungeKutta } from "./runge-kutta.js";
import { DEFAULT_TIME_TOLERANCE, type TimeSettings } from "./settings.js";
import { stableStep } from "./stability.js";
import { STEPPERS, type Tableau } from "./tableaux.js";

/** A state that was reached. Its vectors last until the next step. */
export interface Step {
  readonly time: number;
  /** The time that its data were taken at: just before a stop. */
  readonly dataTime: number;
  /** Whether it is one of the stops that the caller has listed. */
  readonly isStop?: boolean;
  /** 0 if only the state is known. */
  readonly size: number;
  readonly state: Doubles;
  readonly terms: readonly BalanceTerm[];
  slope(target: Doubles): void;
}

/** A step may be stretched by this share to land on a stop. */
const STRETCH = 1e-7;
const STEPS_PER_CHECK = 256;
const ATTEMPTS_PER_REVIEW = 5000;

/** The share of the stability limit that a chosen step takes. */
const MARGIN = 0.9;

export interface Surroundings {
  readonly forcing?: Forcing;
  /** Whether the caller's functions may have changed between any two steps. */
  readonly isWatched: boolean;
  warn(warning: Warning): void;
}

/** Where the next attempt ends, and the time just before any jump of the data there. */
interface Aim {
  readonly time: number;
  readonly dataTime: number;
  readonly size: number;
  readonly isStop: boolean;
  /** Whether it is where a whole step ends. */
  readonly isPlanned: boolean;
}

export class Integrator {
  time: number;
  steps = 0;
  rejections = 0;
  #stepper: RungeKutta;
  readonly #stepperOf: (name: Stepper) => RungeKutta;
  readonly #choice: StepperChoice | undefined;
  readonly #scales: ErrorScales;
  readonly #regrowth: Regrowth;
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
  /** Whether the data may jump where the next step starts. */
  #isAtBreak = true;
  #isLimitDue = true;
  #review: { time: number; gain: number };

  constructor(
    scope: Scope,
    private readonly operator: Operator,
    private settings: TimeSettings,
    initial: Float64Array,
    private readonly surroundings: Surroundings,
  ) {
    const isJudged = this.#isJudged;
    const tableauOf = (name: Stepper): Tableau => STEPPERS[name](settings.theta);
    this.#stepperOf = remembered((name) => new RungeKutta(scope, operator, tableauOf(name), isJudged));
    this.#choice = settings.isAutomatic && isJudged ? new StepperChoice(operator, settings) : undefined;
    const stepper = this.#choice?.stepper ?? settings.stepper;
    this.settings = { ...settings, stepper, tableau: tableauOf(stepper) };
    this.#stepper = this.#stepperOf(stepper);
    this.#stepper.state.view.set(initial);
    this.#scales = new ErrorScales(operator, settings.tolerance ?? DEFAULT_TIME_TOLERANCE);
    this.#regrowth = new Regrowth(scope, operator, surroundings.warn);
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
      this.#isLimitDue || (!operator.isConstant && (operator.courantStep || this.steps % STEPS_PER_CHECK === 0));
    if (!isDue) return;
    this.#isLimitDue = false;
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
    const scales = this.#scales.of(this.#stepper.state, this.#stepper.result, sizes);
    this.operator.measureBy?.(scales);
    const ratios = this.#stepper.errors().map((error, species) => error / scales[species]);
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
        `The step has shrunk to ${formatNumber(this.#size)}, and u has reached ${size}: it blows up, or a function jumps. List the times of such jumps in time.stops.`,
      )
    );
  }

  /** Whether Newton's method has failed, or a step in five is rejected: then a law may be chattering around its jump. */
  #isStruggling(outcome: number | CovolumeError): boolean {
    return typeof outcome !== "number" || this.rejections > 20 + this.steps / 5;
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
    const hidesPulse = isKnown && error <= 1 && this.surroundings.forcing?.hidesPulse(this.#stepper.times);
    if (isKnown && error <= 1 && !hidesPulse) {
      this.#growth = size < this.#size * (1 - STRETCH) ? 1 : 2 ** Math.max(0, Math.min(2, room));
      return true;
    }
    this.rejections++;
    if (this.#isStruggling(error) && this.operator.soften?.()) this.#stepper.startAt(this.#stepper.times[0]);
    let shorter = this.#size;
    while (shorter > size * 2 ** Math.max(-10, Math.min(-1, room)) * (1 + 2 * STRETCH)) shorter /= 2;
    this.#resize(shorter);
    this.#requireProgress(typeof error === "number" ? (isKnown ? undefined : blowUp()) : error);
    return false;
  }

  /** Lets the default stepper change, between two steps. */
  #reconsider(from: number): void {
    const { operator, settings } = this;
    if (!this.#choice || this.steps === 0) return;
    const { state } = this.#stepper;
    const explicit = { ...settings, tableau: STEPPERS["dormand-prince"]() };
    const limitOf = (): number => MARGIN * stableStep(operator, explicit, from, state, settings.maxStep / MARGIN);
    const isHeldBack = this.#longest < settings.maxStep && this.#size > 0.4 * this.#longest;
    const factor = this.#choice.review(from, state, this.#size, isHeldBack, limitOf);
    const { stepper } = this.#choice;
    if (stepper === settings.stepper) return;
    this.settings = { ...settings, stepper, tableau: STEPPERS[stepper](settings.theta) };
    this.#stepper = this.#stepperOf(stepper);
    this.#stepper.state.view.set(state.view);
    this.#stepper.startAt(from);
    this.#longest = settings.maxStep;
    this.#isLimitDue = true;
    this.#resize(Math.min(this.#longest, factor * this.#size));
  }

  /** A step ends early at a stop, at a point of a table, and if its size is ours to choose, where an expression breaks. */
  #aim(from: number): Aim {
    const { stops, end, step } = this.settings;
    const { forcing } = this.surroundings;
    const target = stops[this.#nextStop] ?? end;
    const planned = this.#origin + (this.#taken + 1) * this.#size;
    const slack = STRETCH * this.#size + 4 * Number.EPSILON * Math.abs(target);
    const lands = planned >= target - slack;
    const whole = lands ? target : planned;
    const after = this.#beside(this.#beside(from, 1), 1);
    const knot = forcing?.nextKnot(after) ?? Infinity;
    const reach = Math.min(this.#beside(knot, -1) || Infinity, whole + slack);
    const found = Math.min(
      knot,
      step === undefined && after < reach ? (forcing?.nextBreak(after, reach) ?? Infinity) : Infinity,
    );
    // A break within rounding of the step's end is taken to lie there, but a pulse is never moved by a share of a long step.
    const blur = Math.min(slack, 1e-12 * Math.abs(whole));
    if (found < whole - blur) {
      return {
        time: found,
        dataTime: this.#beside(found, -1),
        size: found - this.time,
        isStop: false,
        isPlanned: false,
      };
    }
    const isStop = lands && this.#nextStop < stops.length;
    const jump = found <= whole + blur ? Math.min(found, whole) : isStop ? whole : undefined;
    const size = planned > target + slack ? target - this.time : this.#size - (this.time - (planned - this.#size));
    const isWhole = Math.abs(size - this.#size) <= slack;
    const dataTime = jump === undefined ? whole : this.#beside(jump, -1);
    return { time: whole, dataTime, size: isWhole ? this.#size : size, isStop, isPlanned: true };
  }

  /** Takes one step. */
  advance(): Step {
    const { operator } = this;
    const isRestart = this.#isAtBreak;
    const from = isRestart ? this.#beside(this.time, 1) : this.time;
    this.#reconsider(from);
    const stepper = this.#stepper;
    if (operator.startStep?.(from, stepper.state)) stepper.forgetMass();
    if (isRestart) {
      this.#before.view.set(stepper.state.view);
      operator.restart(from, stepper.state);
      operator.limit?.(from, stepper.state);
      stepper.startAt(from);
      const longest = this.#isJudged ? (operator.longestFirstStep?.(from, stepper.state) ?? Infinity) : Infinity;
      // Below a hundred-millionth of the step, the mass is only the first trace of what a source will bring.
      while (this.#size > longest && this.#size > 1e-8 * this.#longest) this.#resize(this.#size / 2);
    }
    this.#respectLimit(from);
    let aim = this.#aim(from);
    while (!this.#try(aim.size, aim.dataTime)) aim = this.#aim(from);

    const { time, dataTime, size, isStop, isPlanned } = aim;
    const { terms, slope } = stepper.record();
    if (isRestart) {
      terms.push({ part: "forced", time: from, state: stepper.state, weight: 1 / size });
      terms.push({ part: "forced", time: from, state: this.#before, weight: -1 / size });
    }
    stepper.accept();
    if (this.#isJudged)
      this.#regrowth.follow(dataTime, size, this.settings.tableau, stepper.state, this.#scales.isUnresolved);
    this.time = time;
    this.#isAtBreak = dataTime < time || this.surroundings.isWatched;
    this.#nextStop += Number(isStop);
    this.steps++;
    // Fixed steps go back to their grid after a point of a table.
    this.#taken += Number(isPlanned);
    if (isStop || (!isPlanned && this.settings.step === undefined)) {
      this.#origin = time;
      this.#taken = 0;
    }
    this.#resize(Math.min(this.#longest, this.#growth * this.#size));
    if (this.settings.step === undefined) this.#requireProgress(undefined);
    return { time, dataTime, size, isStop, state: stepper.state, terms, slope };
  }
}
