// Where an ellipse meets a line, a circle or another ellipse.
import { bisect } from "../../quadrature/gauss.js";
import type { Arc, Curve, Place } from "./curves.js";

const SAMPLES = 256;
const STEP = 1e-5;

/** A quadratic of the offset from `origin` that vanishes on a whole line or ellipse, and near it is at most the distance. */
function equationOf({ from, to, arc }: Curve, [x0, y0]: Place): (x: number, y: number) => number {
  if (arc) {
    const { centre, radius, aspect } = arc;
    const cx = centre[0] - x0;
    const cy = centre[1] - y0;
    return (x, y) => (Math.min(1, aspect) * ((x - cx) ** 2 + ((y - cy) / aspect) ** 2 - radius ** 2)) / (2 * radius);
  }
  const dx = to[0] - from[0];
  const dy = to[1] - from[1];
  return (x, y) => ((x - (from[0] - x0)) * dy - (y - (from[1] - y0)) * dx) / Math.hypot(dx, dy);
}

/**
 * Places that include all where a whole ellipse meets the line or ellipse of another curve, unless they coincide. Around
 * the ellipse the other's equation has at most four extrema. It touches at one that is 0, and crosses between two others
 * of opposite signs.
 */
export function meetingsWithEllipse({ centre, radius, aspect }: Arc, other: Curve, tolerance: number): Place[] {
  const equation = equationOf(other, centre);
  const gapAt = (angle: number): number => equation(radius * Math.cos(angle), aspect * radius * Math.sin(angle));
  const slopeAt = (angle: number): number => gapAt(angle + STEP) - gapAt(angle - STEP);
  // The offset keeps the samples off the axes, where extrema often are.
  const angles = Array.from({ length: SAMPLES + 1 }, (_, index) => (2 * Math.PI * (index + 0.382)) / SAMPLES);
  if (angles.every((angle) => Math.abs(gapAt(angle)) <= tolerance)) return [];
  const extrema = angles.slice(1).flatMap((end, index) => {
    const ends = [angles[index], end];
    return slopeAt(ends[0]) * slopeAt(end) < 0 ? bisect(slopeAt, ends) : [];
  });
  const signAt = (angle: number): number => (Math.abs(gapAt(angle)) <= tolerance ? 0 : Math.sign(gapAt(angle)));
  return extrema
    .flatMap((angle, index) => {
      const next = extrema[index + 1] ?? extrema[0] + 2 * Math.PI;
      if (signAt(angle) === 0) return angle;
      return signAt(angle) === -signAt(next) ? bisect(gapAt, [angle, next]) : [];
    })
    .map((angle) => [centre[0] + radius * Math.cos(angle), centre[1] + aspect * radius * Math.sin(angle)]);
}
