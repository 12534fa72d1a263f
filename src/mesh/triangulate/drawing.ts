// A domain as users draw it, and its edges.
import * as v from "valibot";
import { CovolumeError } from "../../errors/error.js";
import {
  check,
  checkFields,
  checkNumbers,
  invalid,
  isList,
  list,
  positiveNumber,
  record,
} from "../../errors/validate.js";
import { formatNumber, formatPoint } from "../../errors/wording.js";
import { arcBetween, type Curve, distance, type Place, scaledDistance } from "./curves.js";

/** An edge from the point before. It is straight, unless `centre` or `through` makes it an arc. */
export interface Edge {
  readonly to: ArrayLike<number>;
  readonly name?: string;
  /** The arc runs anticlockwise around it, unless `clockwise` is set. */
  readonly centre?: ArrayLike<number>;
  readonly clockwise?: boolean;
  /** Makes the arc a part of the ellipse with these half axes along x and y. */
  readonly radii?: ArrayLike<number>;
  /** Any point of the arc between its ends. */
  readonly through?: ArrayLike<number>;
}

/** Points, or edges to points. An outline closes by itself; an edge in first place then comes from the last point. */
export type Steps = readonly (ArrayLike<number> | Edge)[];

/** A path, a path with a name for its unnamed edges, a circle, or an ellipse with its half axes along x and y. */
export type Outline =
  | Steps
  | { readonly path: Steps; readonly name?: string }
  | { readonly centre: ArrayLike<number>; readonly radius: number; readonly name?: string }
  | { readonly centre: ArrayLike<number>; readonly radii: ArrayLike<number>; readonly name?: string };

export interface Path {
  /** Where it was given, for messages. */
  readonly field: string;
  readonly role: "outline" | "hole" | "region" | "curve";
  readonly edges: readonly (Curve & { readonly name: string | undefined })[];
}

const name = v.optional(v.pipe(v.string("must be text"), v.notValues(["", "*"], 'must be a name other than "*"')));

/** The tips of a thinner ellipse would need edges as short as the distance at which points count as one. */
const MOST_ASPECT = 1000;

export function readPlace(given: unknown, field: string): Place {
  const { 0: x, 1: y } = checkNumbers(given, field, 2);
  return [x, y];
}

function readRadii(given: unknown, field: string): Place {
  const [a, b] = readPlace(given, field).map((radius, axis) => check(positiveNumber, radius, `${field}[${axis}]`));
  if (Math.max(a / b, b / a) > MOST_ASPECT)
    throw invalid(field, `must be within a factor of ${MOST_ASPECT} of each other`, given);
  return [a, b];
}

function centreThrough(
  [from, through, to]: Place[],
  aspect: number,
  field: string,
): { centre: Place; isClockwise: boolean } {
  const ax = through[0] - from[0];
  const ay = (through[1] - from[1]) / aspect;
  const bx = to[0] - from[0];
  const by = (to[1] - from[1]) / aspect;
  const cross = ax * by - ay * bx;
  const a = ax * ax + ay * ay;
  const b = bx * bx + by * by;
  if (!(Math.abs(cross) > 1e-6 * Math.sqrt(a * b)))
    throw new CovolumeError("invalid-mesh", `${field}.through is in line with the ends of its arc.`);
  return {
    centre: [from[0] + (by * a - ay * b) / (2 * cross), from[1] + (aspect * (ax * b - bx * a)) / (2 * cross)],
    isClockwise: cross < 0,
  };
}

function readStep(
  given: unknown,
  field: string,
): { to: Place; isEdge: boolean; edgeFrom(from: Place): Path["edges"][number] } {
  const step = checkFields(
    {
      to: list,
      name,
      centre: v.optional(list),
      through: v.optional(list),
      radii: v.optional(list),
      clockwise: v.optional(v.boolean("must be true or false")),
    },
    isList(given) ? { to: readPlace(given, field) } : given,
    field,
  );
  const to = readPlace(step.to, `${field}.to`);
  if (step.centre && step.through)
    throw new CovolumeError("conflict", `${field} has both centre and through. Give one.`);
  if (step.clockwise !== undefined && !step.centre)
    throw new CovolumeError("conflict", `${field}.clockwise needs a centre.`);
  if (step.radii && !step.centre && !step.through)
    throw new CovolumeError("conflict", `${field}.radii needs a centre, or a point to pass through.`);
  const halfAxes = step.radii && readRadii(step.radii, `${field}.radii`);
  const aspect = halfAxes ? halfAxes[1] / halfAxes[0] : 1;
  const edgeFrom = (from: Place): Path["edges"][number] => {
    if (!step.centre && !step.through) return { from, to, name: step.name };
    const { centre, isClockwise } = step.centre
      ? { centre: readPlace(step.centre, `${field}.centre`), isClockwise: step.clockwise ?? false }
      : centreThrough([from, readPlace(step.through, `${field}.through`), to], aspect, field);
    const radii = [from, to].map((end) => scaledDistance(centre, end, aspect));
    const stray = halfAxes && [from, to].find((_, end) => !(Math.abs(radii[end] / halfAxes[0] - 1) < 1e-3));
    if (stray) {
      const message = `${field}: ${formatPoint(stray)} is not on the ellipse with these radii around ${formatPoint(centre)}.`;
      throw new CovolumeError("invalid-mesh", message);
    }
    if (!halfAxes && !(Math.abs(radii[0] / radii[1] - 1) < 1e-3)) {
      const message = `${field}.centre is ${radii.map(formatNumber).join(" and ")} from the ends of its arc, which must be the same.`;
      throw new CovolumeError("invalid-mesh", message);
    }
    // Ends that were typed to a few digits stay, and the centre moves to suit them.
    const dx = to[0] - from[0];
    const dy = to[1] - from[1];
    const shift = (radii[1] ** 2 - radii[0] ** 2) / (2 * (dx * dx + (dy / aspect) ** 2)) || 0;
    return {
      from,
      to,
      name: step.name,
      arc: arcBetween(from, to, [centre[0] + shift * dx, centre[1] + shift * dy], isClockwise, aspect),
    };
  };
  return { to, isEdge: Boolean(step.name ?? step.centre ?? step.through), edgeFrom };
}

function readSteps(given: ArrayLike<unknown>, field: string, isClosed: boolean): Path["edges"] {
  const steps = Array.from(given, (step, index) => readStep(step, `${field}[${index}]`));
  if (steps.length < 2) throw invalid(field, "must have at least two points", given);
  if (!isClosed && steps[0].isEdge)
    throw new CovolumeError("invalid-input", `${field}[0] must be a point: nothing comes before it.`);
  return steps.flatMap(({ to, isEdge, edgeFrom }, index) => {
    const from = (steps.at(index - 1) as (typeof steps)[number]).to;
    // A repeated point, as where a path is closed by hand, makes no edge.
    const isRepeat = distance(from, to) <= 1e-14 * Math.hypot(...to);
    if (isRepeat && isEdge)
      throw new CovolumeError("invalid-mesh", `${field}[${index}] ends where it starts, at ${formatPoint(to)}.`);
    return isRepeat || (index === 0 && !isClosed) ? [] : edgeFrom(from);
  });
}

function readEllipse(given: unknown, field: string): Path["edges"] {
  const circle = checkFields(
    { centre: list, radius: v.optional(positiveNumber), radii: v.optional(list), name },
    given,
    field,
  );
  const { radius, radii } = circle;
  if (radius !== undefined && radii)
    throw new CovolumeError("conflict", `${field} has both radius and radii. Give one.`);
  if (radius === undefined && !radii)
    throw new CovolumeError("invalid-input", `${field}.radius is missing. Give that, or radii for an ellipse.`);
  const centre = readPlace(circle.centre, `${field}.centre`);
  const [a, b] = readRadii(radii ?? [radius, radius], `${field}.radii`);
  const quarter = (index: number): Place => [
    centre[0] + a * [1, 0, -1, 0, 1][index],
    centre[1] + b * [0, 1, 0, -1, 0][index],
  ];
  return [0, 1, 2, 3].map((index) => {
    const from = quarter(index);
    const to = quarter(index + 1);
    return { from, to, name: circle.name, arc: arcBetween(from, to, centre, false, b / a) };
  });
}

/** `unnamed` is the name of the edges that have none. */
export function readPath(given: unknown, field: string, role: Path["role"], unnamed?: string): Path {
  const isEllipse = !isList(given) && check(record, given, field).path === undefined;
  const named = isEllipse
    ? undefined
    : checkFields({ path: list, name }, isList(given) ? { path: given } : given, field);
  const edges = named
    ? readSteps(named.path, isList(given) ? field : `${field}.path`, role !== "curve")
    : readEllipse(given, field);
  if (edges.length === 0 || (role !== "curve" && edges.length < 3 && !edges.some(({ arc }) => arc))) {
    throw new CovolumeError("invalid-mesh", `${field} has too few different points.`);
  }
  return { field, role, edges: edges.map((edge) => ({ ...edge, name: edge.name ?? named?.name ?? unnamed })) };
}
