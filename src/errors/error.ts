/** What went wrong, in a form that programs can rely on. */
export type ErrorCode =
  | "invalid-input"
  | "unknown-name"
  | "conflict"
  | "unsupported"
  | "syntax"
  | "invalid-coefficient"
  | "invalid-mesh"
  | "invalid-file"
  | "outside-mesh"
  | "unbalanced"
  | "singular"
  | "not-positive-definite"
  | "not-converged"
  | "unstable"
  | "blow-up"
  | "out-of-memory"
  | "disposed"
  | "cancelled"
  | "worker-failed"
  | "wasm-unavailable";

/** Every failure of the library. `code` is stable; the message names the cause and the remedy. */
export class CovolumeError extends Error {
  override readonly name = "CovolumeError";
  readonly code: ErrorCode;
  /** Where a nonlinear iteration failed: its relative residuals. */
  declare readonly history?: readonly number[];

  /** Where a run in time failed: how far it got, and its last good state, of the kind that it would have returned. */
  declare readonly time?: number;
  declare readonly solution?: unknown;

  /** Where an adaptive run gave up, `solution` is its best, and this is the bound on that. */
  declare readonly bound?: number;

  /** For a mistake in a problem file, its line, from 1. */
  declare readonly line?: number;

  constructor(code: ErrorCode, message: string, options?: { cause?: unknown }) {
    super(message, options);
    this.code = code;
  }
}

/** Something that the caller should know, though the work went on. */
export interface Warning {
  readonly code: string;
  readonly message: string;
}
