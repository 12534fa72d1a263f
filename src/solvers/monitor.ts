// Progress, cancellation and warnings, which every kind of problem has.
import * as v from "valibot";
import { CovolumeError, type Warning } from "../errors/error.js";
import { callable } from "../errors/validate.js";

/** How far the work has come. */
export interface Progress {
  readonly stage: "assembly" | "solve" | "time";
  /** How much of the stage is done, from 0 to 1. */
  readonly fraction: number;
}

interface Listeners {
  readonly onProgress?: (progress: Progress) => void;
  readonly signal?: { readonly aborted: boolean; readonly reason?: unknown };
}

/** @internal */
export interface Monitor {
  /** Collects all warnings about the problem and its solution. */
  readonly warnings: Warning[];
  /** Tells the caller, and throws if the caller has cancelled. */
  progress(stage: Progress["stage"], fraction: number): void;
}

/** @internal */
export const MONITOR_FIELDS = {
  onProgress: v.optional(callable<Listeners["onProgress"]>()),
  signal: v.optional(
    v.custom<Listeners["signal"]>(
      (value) => typeof (value as Listeners["signal"])?.aborted === "boolean",
      "must be an AbortSignal",
    ),
  ),
};

/** @internal */
export function progressOf({ onProgress, signal }: Listeners): Monitor["progress"] {
  return (stage, fraction) => {
    onProgress?.({ stage, fraction });
    if (signal?.aborted) throw new CovolumeError("cancelled", "The solve was cancelled.", { cause: signal.reason });
  };
}

/** @internal Adds a warning, unless there is one with its code. */
export function warnOnce({ warnings }: Monitor, warning: Warning): void {
  if (!warnings.some(({ code }) => code === warning.code)) warnings.push(warning);
}
