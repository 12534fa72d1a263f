// Progress, cancellation and warnings, which every kind of problem has.
import * as v from "valibot";
import { CovolumeError, type Warning } from "../errors/error.js";
import { callable, check } from "../errors/validate.js";

/** How far the work has come. */
export interface Progress {
  readonly stage: "assembly" | "solve" | "time";
  /** How much of the stage is done, from 0 to 1. */
  readonly fraction: number;
}

/** @internal */
export interface Monitor {
  /** Collects all warnings about the problem and its solution. */
  readonly warnings: Warning[];
  /** Tells the caller, and throws if the caller has cancelled. */
  progress(stage: Progress["stage"], fraction: number): void;
}

const LISTENER = v.optional(callable<(progress: Progress) => void>());
const SIGNAL = v.optional(
  v.custom<AbortSignal>(
    (value) => typeof (value as AbortSignal | null)?.aborted === "boolean",
    "must be an AbortSignal",
  ),
);

/** @internal */
export function progressOf(problem: Readonly<Record<string, unknown>>): Monitor["progress"] {
  const onProgress = check(LISTENER, problem.onProgress, "problem.onProgress");
  const signal = check(SIGNAL, problem.signal, "problem.signal");
  return (stage, fraction) => {
    onProgress?.({ stage, fraction });
    if (signal?.aborted) throw new CovolumeError("cancelled", "The solve was cancelled.", { cause: signal.reason });
  };
}

/** @internal Adds a warning, unless there is one with its code. */
export function warnOnce({ warnings }: Monitor, warning: Warning): void {
  if (!warnings.some(({ code }) => code === warning.code)) warnings.push(warning);
}
