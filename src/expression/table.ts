// Tables of measured values, as expressions of their arguments.
import * as v from "valibot";
import { CovolumeError } from "../errors/error.js";
import { check, checkFields, checkNumbers, invalid, isList, list, oneOf } from "../errors/validate.js";
import type { NamedFunction } from "./functions.js";
import { add, apply, dot, entry, type Expression, multiply, search, subtract } from "./graph.js";

/** Pairs of an argument and a value, or values on a grid of one to three axes. Beyond its ends it keeps its end values. */
export type DataTable =
  | readonly ArrayLike<number>[]
  | {
      readonly axes: readonly ArrayLike<number>[];
      /** The first axis runs fastest. */
      readonly values: ArrayLike<number>;
      /** By default `"linear"`. With `"step"` a value holds up to the next point; `"cubic"` is monotone, for one axis. */
      readonly interpolation?: "linear" | "step" | "cubic";
    };

export const INTERPOLATIONS = ["linear", "step", "cubic"] as const;

interface Grid {
  /** Each ascends. */
  readonly axes: Float64Array[];
  readonly values: Float64Array;
}

function requireMonotone(points: Float64Array, fieldOf: (index: number) => string): void {
  const direction = Math.sign(points[1] - points[0]);
  for (let index = 1; index < points.length; index++) {
    const step = Math.sign(points[index] - points[index - 1]);
    if (step !== 0 && step === direction) continue;
    const fault =
      step === 0
        ? `repeats the point ${points[index]}. For a jump, use the interpolation "step", or two points close together`
        : `is ${points[index]}, after ${points[index - 1]}. The points must all rise, or all fall`;
    throw new CovolumeError("invalid-input", `${fieldOf(index)} ${fault}.`);
  }
}

function ascending({ axes, values }: Grid): Grid {
  let stride = 1;
  let sorted = values;
  for (const points of axes) {
    const { length } = points;
    const mirror = (index: number): number => index + stride * (length - 1 - 2 * (Math.floor(index / stride) % length));
    if (points[1] < points[0]) sorted = sorted.map((_, index, all) => all[mirror(index)]);
    stride *= length;
  }
  return { axes: axes.map((points) => points.toSorted()), values: sorted };
}

function readPairs(given: ArrayLike<unknown>, field: string): Grid {
  if (given.length === 0) throw invalid(field, "must have at least one pair", given);
  const pairs = Array.from(given, (pair, index) => checkNumbers(pair, `${field}[${index}]`, 2));
  const points = Float64Array.from(pairs, (pair) => pair[0]);
  requireMonotone(points, (index) => `${field}[${index}]`);
  return { axes: [points], values: Float64Array.from(pairs, (pair) => pair[1]) };
}

function readGrid(given: { axes: ArrayLike<unknown>; values: unknown }, field: string): Grid {
  if (given.axes.length < 1 || given.axes.length > 3 || !isList(given.axes[0]))
    throw invalid(`${field}.axes`, "must be one to three lists of points, such as [[0, 1, 2]]", given.axes);
  const axes = Array.from(given.axes, (own, axis) => {
    const points = Float64Array.from(checkNumbers(own, `${field}.axes[${axis}]`));
    if (points.length === 0) throw invalid(`${field}.axes[${axis}]`, "must have at least one point", own);
    requireMonotone(points, (index) => `${field}.axes[${axis}][${index}]`);
    return points;
  });
  const count = axes.reduce((product, { length }) => product * length, 1);
  return { axes, values: Float64Array.from(checkNumbers(given.values, `${field}.values`, count)) };
}

/** The interval of an axis that holds an argument, and the share of it that lies below. */
function locator(points: Float64Array): (argument: Expression) => { place: Expression; share: Expression } {
  const starts = points.subarray(0, -1);
  const inverseWidths = starts.map((start, index) => 1 / (points[index + 1] - start));
  return (argument) => {
    if (starts.length === 0) return { place: 0, share: 0 };
    const inside = apply("min", apply("max", argument, points[0]), points[starts.length]);
    const place = search(starts, argument);
    return { place, share: multiply(subtract(inside, entry(starts, place)), entry(inverseWidths, place)) };
  };
}

function stridesOf({ axes }: Grid): number[] {
  return axes.map((_, axis) => axes.slice(0, axis).reduce((product, { length }) => product * length, 1));
}

function stepwise(grid: Grid): NamedFunction["build"] {
  return (...point) => {
    const places = point.map((argument, axis) => search(grid.axes[axis], argument));
    return entry(grid.values, dot(stridesOf(grid), places));
  };
}

function multilinear(grid: Grid): NamedFunction["build"] {
  const locators = grid.axes.map(locator);
  const strides = stridesOf(grid);
  return (...point) => {
    const found = point.map((argument, axis) => locators[axis](argument));
    const places = found.map(({ place }) => place);
    const corner = dot(strides, places);
    const along = (axis: number, offset: number): Expression => {
      if (axis < 0) return entry(grid.values, add(corner, offset));
      const low = along(axis - 1, offset);
      const { share } = found[axis];
      return share === 0 ? low : add(low, multiply(share, subtract(along(axis - 1, offset + strides[axis]), low)));
    };
    return along(point.length - 1, 0);
  };
}

/**
 * Slopes that keep a piecewise cubic monotone between its points: a weighted harmonic mean of the two secants (Fritsch and
 * Butland, "A method for constructing local monotone piecewise cubic interpolants"), and at an end a limited parabola's.
 */
function monotoneSlopes(widths: Float64Array, secants: Float64Array): Float64Array {
  const last = widths.length - 1;
  const atEnd = (near: number, far: number): number => {
    if (last === 0) return secants[0];
    const slope = secants[near] + (widths[near] * (secants[near] - secants[far])) / (widths[near] + widths[far]);
    if (slope * secants[near] <= 0) return 0;
    return Math.abs(slope) > 3 * Math.abs(secants[near]) ? 3 * secants[near] : slope;
  };
  return new Float64Array(last + 2).map((_, point) => {
    if (point === 0) return atEnd(0, 1);
    if (point > last) return atEnd(last, last - 1);
    if (Math.sign(secants[point - 1]) * Math.sign(secants[point]) <= 0) return 0;
    const before = 2 * widths[point] + widths[point - 1];
    const after = widths[point] + 2 * widths[point - 1];
    return (before + after) / (before / secants[point - 1] + after / secants[point]);
  });
}

function monotoneCubic({ axes: [points], values }: Grid): NamedFunction["build"] {
  const locate = locator(points);
  const widths = points.slice(1).map((end, index) => end - points[index]);
  const secants = widths.map((width, index) => (values[index + 1] - values[index]) / width);
  const slopes = monotoneSlopes(widths, secants);
  // Hermite's cubic, in powers of the share, from the highest down.
  const coefficients = [
    widths.map((width, k) => width * (slopes[k] + slopes[k + 1] - 2 * secants[k])),
    widths.map((width, k) => width * (3 * secants[k] - 2 * slopes[k] - slopes[k + 1])),
    widths.map((width, k) => width * slopes[k]),
    values,
  ];
  return (argument) => {
    const { place, share } = locate(argument);
    return coefficients.reduce((sum: Expression, own) => add(multiply(sum, share), entry(own, place)), 0);
  };
}

const FIELDS = { axes: list, values: list, interpolation: v.optional(oneOf(INTERPOLATIONS)) };

/** A table as a function. It keeps a copy of the numbers. */
export function readDataTable(given: unknown, field: string): NamedFunction {
  if (typeof given !== "object" || given === null) throw invalid(field, "must be a table or a field", given);
  if ("file" in given)
    throw new CovolumeError("unsupported", `${field}.file is for problem files. In code, give the numbers themselves.`);
  const stated = isList(given) ? undefined : checkFields(FIELDS, given, field);
  const grid = ascending(stated ? readGrid(stated, field) : readPairs(check(list, given, field), field));
  const arity = grid.axes.length;
  if (stated?.interpolation === "step") return { arity, build: stepwise(grid) };
  if (stated?.interpolation === "cubic" && arity > 1)
    throw new CovolumeError("unsupported", `${field}.interpolation "cubic" is for one axis. Use "linear".`);
  const isCubic = stated?.interpolation === "cubic" && grid.values.length > 1;
  return { arity, build: isCubic ? monotoneCubic(grid) : multilinear(grid) };
}
