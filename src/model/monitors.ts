// Progress and cancellation, which every kind of problem has.
import * as v from "valibot";
import { CovolumeError } from "../errors/error.js";
import { callable } from "../errors/validate.js";
import type { Problem, Progress } from "./problem.js";

export const MONITOR_FIELDS = {
  onProgress: v.optional(callable<Problem["onProgress"]>()),
  signal: v.optional(
    v.custom<Problem["signal"]>(
      (value) => typeof (value as Problem["signal"])?.aborted === "boolean",
      "must be an AbortSignal",
    ),
  ),
};

/** A function that tells the caller, and throws if the caller has cancelled. */
export function progressOf({
  onProgress,
  signal,
}: Pick<Problem, "onProgress" | "signal">): (stage: Progress["stage"], fraction: number) => void {
  return (stage, fraction) => {
    onProgress?.({ stage, fraction });
    if (signal?.aborted) throw new CovolumeError("cancelled", "The solve was cancelled.", { cause: signal.reason });
  };
}
