// Straight edges and arcs of circles: points on them, and where two of them meet.

export type Place = readonly [x: number, y: number];

export interface Arc {
  readonly centre: Place;
  readonly radius: number;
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

export function angleAround(centre: Place, place: Place): number {
  return Math.atan2(place[1] - centre[1], place[0] - centre[0]);
}

/** The arc from one place to another; a whole circle if they are the same. */
export function arcBetween(from: Place, to: Place, centre: Place, isClockwise: boolean): Arc {
  const start = angleAround(centre, from);
  const turn = (angleAround(centre, to) - start + TURN) % TURN;
  return { centre, radius: distance(centre, from), start, sweep: isClockwise ? turn - TURN : turn || TURN };
}

export function lengthOf({ from, to, arc }: Curve): number {
  return arc ? arc.radius * Math.abs(arc.sweep) : distance(from, to);
}

/** The point at the share `t` of the way. */
export function placeOn({ from, to, arc }: Curve, t: number): Place {
  if (t === 0 || t === 1) return t === 0 ? from : to;
  if (!arc) return [from[0] + t * (to[0] - from[0]), from[1] + t * (to[1] - from[1])];
  const angle = arc.start + t * arc.sweep;
  return [arc.centre[0] + arc.radius * Math.cos(angle), arc.centre[1] + arc.radius * Math.sin(angle)];
}

/** The share of the way at which the curve comes closest to a place. */
export function shareAt({ from, to, arc }: Curve, place: Place): number {
  const dx = to[0] - from[0];
  const dy = to[1] - from[1];
  if (!arc)
    return Math.max(0, Math.min(1, ((place[0] - from[0]) * dx + (place[1] - from[1]) * dy) / (dx * dx + dy * dy)));
  const offset = angleAround(arc.centre, place) - arc.start - arc.sweep / 2;
  return Math.max(0, Math.min(1, 0.5 + (offset - TURN * Math.round(offset / TURN)) / arc.sweep));
}

/** Left, right, bottom and top. For an arc it is that of its circle. */
export function boxOf({ from, to, arc }: Curve): number[] {
  return [0, 1].flatMap((axis) =>
    arc
      ? [arc.centre[axis] - arc.radius, arc.centre[axis] + arc.radius]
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

/** Places that include all where the two whole lines or circles meet, unless they coincide. */
function candidates(first: Curve, second: Curve, tolerance: number): Place[] {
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
