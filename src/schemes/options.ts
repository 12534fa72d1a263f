// The options that all schemes of continuous elements share.
import * as v from "valibot";
import { CovolumeError } from "../errors/error.js";
import { wholeNumber } from "../errors/validate.js";

export interface ElementOptions {
  /** The polynomial degree. Only 1 is supported. */
  readonly degree?: number;
  /** The polynomial degree that is integrated exactly. The default keeps the scheme's order. */
  readonly quadrature?: number;
}

export const ELEMENT_FIELDS = { degree: v.optional(wholeNumber(1)), quadrature: v.optional(wholeNumber(0, 30)) };

/** Refuses an option that is given with any value but the one that is supported. */
export function requireOnly<Value>(scheme: string, option: string, given: Value | undefined, supported: Value): void {
  if (given === undefined || given === supported) return;
  const [wanted, offered] = [given, supported].map((value) => JSON.stringify(value));
  throw new CovolumeError("unsupported", `${scheme}: ${option} ${wanted} is not supported. Use ${offered}.`);
}
