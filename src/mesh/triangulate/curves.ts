// Straight edges, and arcs of circles and ellipses: points on them, and where two of them meet.
import { bisect } from "../../quadrature/gauss.js";
import { meetingsWithEllipse } from "./ellipses.js";

export type Place = readonly [x: number, y: number];

/** The points centre + radius (cos a, aspect sin a), for a range of angles a. */
export interface Arc {
  readonly centre: Place;
  readonly radius: number;
  /** 1 for a circle. */
  readonly aspect: number;
  /** The angle of its start, and how far it turns, anticlockwise if positive. */
  readonly start: number;
  readonly sweep: number;
}

export interface Curve {
  readonly from: Place;
  readonly to: Place;
  readonly arc?: Arc;
}

const TURN = 2 * Math.PI;

export function distance(a: Place, b: Place): number {
  return Math.hypot(a[0] - b[0], a[1] - b[1]);
}

/** The distance after y is divided by `aspect`, which makes circles of ellipses. */
export function scaledDistance(a: Place, b: Place, aspect: number): number {
  return Math.hypot(a[0] - b[0], (a[1] - b[1]) / aspect);
}

export function angleAround(centre: Place, place: Place, aspect = 1): number {
  return Math.atan2((place[1] - centre[1]) / aspect, place[0] - centre[0]);
}

/** The arc from one place to another; a whole turn if they are the same. */
export function arcBetween(from: Place, to: Place, centre: Place, isClockwise: boolean, aspect: number): Arc {
  const start = angleAround(centre, from, aspect);
  const turn = (angleAround(centre, to, aspect) - start + TURN) % TURN;
  const sweep = isClockwise ? turn - TURN : turn || TURN;
  return { centre, radius: scaledDistance(centre, from, aspect), aspect, start, sweep };
}

/** For an ellipse, it is that of its circle, before the stretch along y. */
export function lengthOf({ from, to, arc }: Curve): number {
  return arc ? arc.radius * Math.abs(arc.sweep) : distance(from, to);
}

/** How much longer than `lengthOf` says a curve is around the share `t` of the way. */
export function stretchAt({ arc }: Curve, t: number): number {
  return arc ? Math.sqrt(1 + (arc.aspect ** 2 - 1) * Math.cos(arc.start + t * arc.sweep) ** 2) : 1;
}

/** The share at which a curve is at the distance `reach` from its start (0) or its end (1). It is short of `limit`. */
export function shareAtDistance(curve: Curve, end: number, reach: number, limit: number): number {
  const { arc } = curve;
  if (arc && arc.aspect !== 1)
    return bisect((share) => distance(placeOn(curve, share), placeOn(curve, end)) - reach, [end, limit]);
  const share = (arc ? 2 * arc.radius * Math.asin(reach / (2 * arc.radius)) : reach) / lengthOf(curve);
  return end === 0 ? share : 1 - share;
}

/** The point at the share `t` of the way. */
export function placeOn({ from, to, arc }: Curve, t: number): Place {
  if (t === 0 || t === 1) return t === 0 ? from : to;
  if (!arc) return [from[0] + t * (to[0] - from[0]), from[1] + t * (to[1] - from[1])];
  const angle = arc.start + t * arc.sweep;
  return [arc.centre[0] + arc.radius * Math.cos(angle), arc.centre[1] + arc.aspect * arc.radius * Math.sin(angle)];
}

/** The share of the way at which the curve comes closest to a place; for an ellipse, by the scaled distance. */
export function shareAt({ from, to, arc }: Curve, place: Place): number {
  const dx = to[0] - from[0];
  const dy = to[1] - from[1];
  if (!arc)
    return Math.max(0, Math.min(1, ((place[0] - from[0]) * dx + (place[1] - from[1]) * dy) / (dx * dx + dy * dy)));
  const offset = angleAround(arc.centre, place, arc.aspect) - arc.start - arc.sweep / 2;
  return Math.max(0, Math.min(1, 0.5 + (offset - TURN * Math.round(offset / TURN)) / arc.sweep));
}

/** Left, right, bottom and top. For an arc it is that of its whole circle or ellipse. */
export function boxOf({ from, to, arc }: Curve): number[] {
  return [0, 1].flatMap((axis) =>
    arc
      ? [-1, 1].map((sign) => arc.centre[axis] + sign * arc.radius * arc.aspect ** axis)
      : [Math.min(from[axis], to[axis]), Math.max(from[axis], to[axis])],
  );
}

/** Where a circle meets the line through `foot`, its point nearest to the centre, along the unit vector `along`. */
function chordEnds({ centre, radius }: Arc, foot: Place, along: Place, tolerance: number): Place[] {
  const apart = distance(centre, foot);
  if (apart > radius - tolerance) return [foot];
  const half = Math.sqrt((radius - apart) * (radius + apart));
  return [-half, half].map((step) => [foot[0] + step * along[0], foot[1] + step * along[1]]);
}

/** Places that include all where the two whole lines, circles or ellipses meet, unless they coincide. */
function candidates(first: Curve, second: Curve, tolerance: number): Place[] {
  if (first.arc && first.arc.aspect !== 1) return meetingsWithEllipse(first.arc, second, tolerance);
  if (second.arc && second.arc.aspect !== 1) return meetingsWithEllipse(second.arc, first, tolerance);
  if (first.arc && second.arc) {
    const { centre, radius } = first.arc;
    const other = second.arc;
    const apart = distance(centre, other.centre);
    if (apart <= tolerance) return [];
    const dx = (other.centre[0] - centre[0]) / apart;
    const dy = (other.centre[1] - centre[1]) / apart;
    const reach = (apart * apart + radius * radius - other.radius * other.radius) / (2 * apart);
    return chordEnds(first.arc, [centre[0] + reach * dx, centre[1] + reach * dy], [-dy, dx], tolerance);
  }
  if (first.arc) return candidates(second, first, tolerance);
  const { from, to } = first;
  const along: Place = [(to[0] - from[0]) / lengthOf(first), (to[1] - from[1]) / lengthOf(first)];
  const onLine = (step: number): Place => [from[0] + step * along[0], from[1] + step * along[1]];
  if (second.arc) {
    const { centre } = second.arc;
    return chordEnds(
      second.arc,
      onLine((centre[0] - from[0]) * along[0] + (centre[1] - from[1]) * along[1]),
      along,
      tolerance,
    );
  }
  const dx = second.to[0] - second.from[0];
  const dy = second.to[1] - second.from[1];
  const cross = along[0] * dy - along[1] * dx;
  return Math.abs(cross) <= tolerance
    ? []
    : [onLine(((second.from[0] - from[0]) * dy - (second.from[1] - from[1]) * dx) / cross)];
}

/** Where two curves cross or touch. If they overlap, the ends of the overlap. */
export function meetings(first: Curve, second: Curve, tolerance: number): Place[] {
  const isOn = (curve: Curve, place: Place): boolean =>
    distance(place, placeOn(curve, shareAt(curve, place))) <= tolerance;
  return [first.from, first.to, second.from, second.to, ...candidates(first, second, tolerance)].filter(
    (place) => isOn(first, place) && isOn(second, place),
  );
}
