import type { Coefficient } from "../../expression/coefficient.js";
import type { Mesh } from "../../mesh/mesh.js";
import type { ProbeOptions } from "../../space/field.js";

export interface GradientSample {
  readonly point: number[];
  readonly gradient: number[];
}

/** What `recoverGradient` takes. */
export interface RecoveryOptions {
  /**
   * `"patch"`, the default, fits polynomials to the scheme's superconvergent samples, and is good everywhere. `"average"`
   * is the mean over the cells that hold a point. `"biquadratic"` interpolates blocks of two by two rectangles.
   */
  readonly method?: "patch" | "average" | "biquadratic";
}

/** A better gradient than the field's own. It is continuous within each material, but the biquadratic one jumps between its blocks. */
export interface RecoveredGradient {
  readonly mesh: Mesh;
  /** At the mesh's points, with one entry for each axis. */
  readonly values: Float64Array;
  at(point: number | ArrayLike<number>, options?: ProbeOptions): number[];
  /** The points at which the field's own gradient is superconvergent, with that gradient. */
  samples(): GradientSample[];
  /** The distance to the gradient of `exact`: in L2, and the largest at the points of the mesh. */
  error(exact: Coefficient): { readonly l2: number; readonly max: number };
}
