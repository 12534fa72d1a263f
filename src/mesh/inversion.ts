// Where a point lies in one cell.
import { bulgesOf, type Cells, cornersOf, shapeOf } from "./cells.js";
import { mapCell } from "./mapping.js";
import { centreOf } from "./shapes.js";

export interface Location {
  readonly cell: number;
  /** On the reference cell; for a polygon, the offset from its first vertex. */
  readonly reference: number[];
  /** How far the point is outside the cell. */
  readonly distance: number;
}

/** A parabola misses the arc that it stands for by less than this share of its bulge. */
const ARC_MISS = 0.01;

/** The middle of a face, which its edges only imply, misses a sphere by more. */
const SURFACE_MISS = 0.1;

/** `corners` are relative to the point. */
function inPolygon(cell: number, corners: number[][]): Location {
  let nearest = corners[0];
  let isInside = true;
  corners.forEach(([x, y], side) => {
    const [dx, dy] = corners[(side + 1) % corners.length].map((value, axis) => value - corners[side][axis]);
    isInside &&= x * dy - y * dx >= 0;
    const share = Math.max(0, Math.min(1, -(x * dx + y * dy) / (dx * dx + dy * dy)));
    if (Math.hypot(x + share * dx, y + share * dy) < Math.hypot(...nearest)) nearest = [x + share * dx, y + share * dy];
  });
  const place = isInside ? [0, 0] : nearest;
  return { cell, reference: place.map((value, axis) => value - corners[0][axis]), distance: Math.hypot(...place) };
}

/** Inverts the map of a cell by Newton's method, staying inside the reference cell. */
export function locateInCell(cells: Cells, cell: number, point: readonly number[], isCurved: boolean): Location {
  const shape = shapeOf(cells, cell);
  const corners = cornersOf(cells, cell).map((corner) => corner.map((value, axis) => value - point[axis]));
  if (shape.name === "polygon") return inPolygon(cell, corners);
  const bulges = isCurved ? bulgesOf(cells, cell) : undefined;
  const frameAt = mapCell(shape, corners, bulges);
  let reference = centreOf(shape);
  for (let step = 0, earlier = Infinity; ; step++) {
    const frame = frameAt(reference);
    const miss = frame.position as number[];
    const next = shape.clamp(
      (frame.adjugate as number[][]).map(
        (row, axis) =>
          reference[axis] - row.reduce((sum, entry, k) => sum + entry * miss[k], 0) / (frame.determinant as number),
      ),
    );
    const moves = next.some((value, axis) => Math.abs(value - reference[axis]) > 4 * Number.EPSILON);
    const distance = Math.hypot(...miss);
    // The map of a curved solid is costly, and for a point outside it the steps only creep along its surface.
    const hasStalled = bulges && shape.dimension === 3 && step > 2 && distance > 0.99 * earlier;
    earlier = distance;
    if (moves && !hasStalled && step < 40 && next.every(Number.isFinite)) {
      reference = next;
      continue;
    }
    const slack =
      (shape.dimension === 3 ? SURFACE_MISS : ARC_MISS) *
      Math.max(0, ...(bulges ?? []).map((bulge) => Math.hypot(...bulge)));
    // Within the slack it counts as inside, but after any cell that really holds the point.
    return { cell, reference, distance: distance <= slack ? 1e-12 * distance : distance };
  }
}
