// Options that several factories have.

export interface QuadratureOption {
  /** The polynomial degree that is integrated exactly. The default keeps the scheme's order. */
  readonly quadrature?: number;
}

export interface MassOption {
  /**
   * How the terms in u itself are taken: throughout, at the node, as their interpolant, or at each cell's centre.
   * `"lumped-storage"` lumps only what is under the time derivative.
   */
  readonly mass?: "consistent" | "lumped" | "lumped-storage" | "interpolated" | "centre";
}

/** The control volumes of quadratic elements on triangles and polygons. */
export interface QuadraticDualOptions {
  /** The share of each side that belongs to the vertex at its end, below 1/2. */
  readonly alpha?: number;
  /** How far a vertex's volume reaches towards the mean of the vertices, below 1. */
  readonly beta?: number;
}
