import { Doubles, Ints } from "../arrays";

/**
 * A dense matrix whose leading rows and columns are to be eliminated, and where the factors go.
 *
 * `matrix` is column-major with `leading >= size + 3`; three rows and columns of zeros follow it, so that every tile is
 * whole. The factors are trapezoids with reciprocals on the diagonal: `lower` is L, and `upper` is U transposed.
 */
@unmanaged
export class Front {
  size!: i32;
  leading!: i32;
  /** The rows and columns that are complete, and so may be pivots. */
  candidates!: i32;
  matrix!: Doubles;
  /** Labels, swapped along with the rows and columns. */
  rows!: Ints;
  columns!: Ints;
  lower!: Doubles;
  upper!: Doubles;
  /** Packed panels: Panel.Width (size + 3) entries each. */
  lowerPanel!: Doubles;
  upperPanel!: Doubles;
}
