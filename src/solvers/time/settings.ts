import * as v from "valibot";
import { CovolumeError } from "../../errors/error.js";
import { checkFields, checkNumbers, finiteNumber, invalid, oneOf, positiveNumber } from "../../errors/validate.js";
import { formatCount, formatNumber } from "../../errors/wording.js";
import { tolerance } from "../../linalg/automatic.js";
import type { Stepper } from "./options.js";
import { STEPPERS, type Tableau } from "./tableaux.js";

export interface TimeSettings {
  readonly start: number;
  readonly end: number;
  readonly step: number | undefined;
  readonly stepper: Stepper;
  /** Whether the stepper is only a first choice, which the solver may change. */
  readonly isAutomatic: boolean;
  readonly theta: number;
  readonly tableau: Tableau;
  /** Undefined if the caller gave none. */
  readonly tolerance: number | undefined;
  readonly maxStep: number;
  /** Ascending, and after the start. */
  readonly stops: readonly number[];
}

export const DEFAULT_TIME_TOLERANCE = 1e-6;

export const STEPPER_NAMES = Object.keys(STEPPERS) as Stepper[];

const FIELDS = {
  start: v.optional(finiteNumber),
  end: finiteNumber,
  step: v.optional(positiveNumber),
  stepper: v.optional(oneOf(STEPPER_NAMES)),
  theta: v.optional(
    v.custom<number>((value) => typeof value === "number" && value >= 0 && value <= 1, "must be from 0 to 1"),
  ),
  tolerance: v.optional(tolerance),
  maxStep: v.optional(positiveNumber),
  stops: v.optional(v.unknown()),
};

const MOST_STEPS = 1e9;

/** Refuses a run that would not end, as after a slip of units. One that hands out each step is the caller's to end. */
export function requireEnd({ start, end, step, maxStep }: TimeSettings): void {
  const count = (end - start) / (step ?? maxStep);
  if (count <= MOST_STEPS) return;
  throw new CovolumeError(
    "invalid-input",
    `time.${step === undefined ? "maxStep" : "step"} asks for ${formatNumber(count)} steps, and a run to the end may have ` +
      `${formatCount(MOST_STEPS)}. Check its units; or use march, which has no limit.`,
  );
}

export function readTime(given: unknown, usualStepper: Stepper = "tr-bdf2"): TimeSettings {
  const {
    start = 0,
    end,
    theta,
    stepper = theta === undefined ? usualStepper : "theta",
    ...time
  } = checkFields(FIELDS, given, "time");
  if (!(end > start)) throw invalid("time.end", `must be after the start, ${start}`, end);
  if (theta !== undefined && stepper !== "theta" && stepper !== "semi-implicit")
    throw new CovolumeError(
      "conflict",
      `time.theta has no meaning for the stepper "${stepper}". Leave one of them out.`,
    );
  if (time.step !== undefined && time.tolerance !== undefined)
    throw new CovolumeError("conflict", "time.tolerance has no meaning with a fixed step. Leave one of them out.");
  if (time.tolerance !== undefined && time.tolerance < 1e-14)
    throw invalid("time.tolerance", "must be at least 1e-14, or rounding would exceed it", time.tolerance);
  const least = 1e-14 * Math.max(Math.abs(start), Math.abs(end));
  for (const field of ["step", "maxStep"] as const)
    if ((time[field] ?? least) < least)
      throw invalid(`time.${field}`, "must be large enough to change the time", time[field]);
  const stops = Array.from(checkNumbers(time.stops ?? [], "time.stops"), (stop, index) => {
    if (stop >= start - least && stop <= end + least) return stop >= end - least ? end : stop;
    throw invalid(`time.stops[${index}]`, `must be from ${start} to ${end}`, stop);
  }).sort((a, b) => a - b);
  const maxStep = time.maxStep ?? time.step ?? (end - start) / 50;
  return {
    start,
    end,
    stepper,
    isAutomatic:
      stepper === "tr-bdf2" && time.step === undefined && (given as { stepper?: unknown }).stepper === undefined,
    theta: theta ?? 1,
    tableau: STEPPERS[stepper](theta ?? 1),
    step: time.step && Math.min(time.step, maxStep),
    tolerance: time.tolerance,
    maxStep,
    stops: stops.filter((stop, index) => stop > (stops[index - 1] ?? start) + least),
  };
}
