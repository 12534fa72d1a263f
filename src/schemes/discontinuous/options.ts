// Options that the schemes with fluxes between two states share.

export interface ConvectionOptions {
  /**
   * The flux between two states. All but `"lax-friedrichs"` are the upwind flux if J is linear in u. By default
   * `"godunov"`. `"upwind"` goes by the mean speed, and is right only if the speed keeps its sign.
   */
  readonly convection?: "godunov" | "engquist-osher" | "upwind" | "lax-friedrichs";
  /** For `"lax-friedrichs"`: a fixed bound on the speed of the waves, in place of the local one. */
  readonly speed?: number;
}

export interface LimiterOption {
  /** Keeps each cell within the means around it, except at smooth extrema. By default on where the flux is not linear. */
  readonly limiter?: boolean;
}

export interface TraceOption {
  /** For the LDG fluxes: the side of each face that gives u, while the other gives its gradient. */
  readonly trace?: "minus" | "plus" | "mean";
}
