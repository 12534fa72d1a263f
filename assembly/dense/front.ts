import { Doubles, Ints } from "../arrays";
import { updateTrailing } from "./tiles";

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
  /** Whether the host has threads that are free to help. */
  isShared!: i32;
}

/** The host's, which calls `updateTrailing` on each of its threads. */
declare function shareUpdate(
  first: i32,
  end: i32,
  depth: i32,
  left: Doubles,
  right: Doubles,
  step: i32,
  matrix: Doubles,
  leading: i32,
): void;

/** Waking the threads costs about as much as an update of this many strips. */
const LEAST_SHARED_STRIPS: i32 = 40;

/** Takes a panel that is `width` columns deep from the rest of the front, which has `strips` strips from `corner` on. */
export function updateFront(front: Front, width: i32, strips: i32, right: Doubles, step: i32, corner: Doubles): void {
  const first = width >> 2;
  if (front.isShared && strips - first >= LEAST_SHARED_STRIPS)
    shareUpdate(first, strips, width, front.lowerPanel, right, step, corner, front.leading);
  else updateTrailing(0, 1, first, strips, width, front.lowerPanel, right, step, corner, front.leading);
}
