// The range of each operation over ranges of its operands, after Moore, "Interval Analysis".
import type { OperationName } from "./operations.js";

/** What is certain of an expression on a box. Each level implies those below it, so they compare as numbers. */
export const Regularity = {
  /** It may have a pole, leave the domain of a function, or call JavaScript. */
  unknown: 0,
  /** It is defined everywhere, but may jump. */
  defined: 1,
  /** It may have a kink, or an infinite slope. */
  continuous: 2,
  smooth: 3,
} as const;

/** A closed range, whose ends may be infinite. */
export interface Interval {
  readonly least: number;
  readonly most: number;
}

/** Holds every value that an expression takes on a box, wherever it has one. */
export interface Range extends Interval {
  /** One of `Regularity`. */
  readonly regularity: number;
}

const { unknown, defined, continuous, smooth } = Regularity;

/** An end that is NaN, as Infinity - Infinity is, tells nothing. */
export function range(least: number, most: number, regularity: number = smooth): Range {
  return { least: Number.isNaN(least) ? -Infinity : least, most: Number.isNaN(most) ? Infinity : most, regularity };
}

export const ANYTHING = range(-Infinity, Infinity, unknown);

export const holdsZero = ({ least, most }: Interval): boolean => least <= 0 && most >= 0;

const isPoint = ({ least, most }: Interval): boolean => least === most;

const spanning = (values: readonly number[], regularity: number = smooth): Range =>
  range(Math.min(...values), Math.max(...values), regularity);

/** An infinite end stands for large finite numbers, so its product with 0 is 0. */
const times = (a: number, b: number): number => (a === 0 || b === 0 ? 0 : a * b);

function product(a: Interval, b: Interval, regularity: number = smooth): Range {
  const ends = [times(a.least, b.least), times(a.least, b.most), times(a.most, b.least), times(a.most, b.most)];
  return spanning(ends, regularity);
}

function quotient(a: Interval, b: Interval): Range {
  if (!holdsZero(b)) return spanning([a.least / b.least, a.least / b.most, a.most / b.least, a.most / b.most]);
  if (b.least === 0 && b.most > 0) return product(a, range(1 / b.most, Infinity), unknown);
  return b.most === 0 && b.least < 0 ? product(a, range(-Infinity, 1 / b.least), unknown) : ANYTHING;
}

export function magnitude({ least, most }: Interval): Range {
  if (least >= 0) return range(least, most);
  return most <= 0 ? range(-most, -least) : range(0, Math.max(-least, most), continuous);
}

/** For a function that is monotone on its domain, and has the regularity `atEnds` at the finite ends of that. */
function monotone(f: (a: number) => number, from = -Infinity, to = Infinity, atEnds: number = continuous) {
  return ({ least, most }: Interval): Range => {
    if (most < from || least > to) return ANYTHING;
    const touches = (least === from && from > -Infinity) || (most === to && to < Infinity);
    const regularity = least < from || most > to ? unknown : touches ? atEnds : smooth;
    return spanning([f(Math.max(least, from)), f(Math.min(most, to))], regularity);
  };
}

function power(base: Interval, exponent: Interval): Range {
  if (isPoint(exponent) && Number.isInteger(exponent.least)) {
    const whole = Math.abs(exponent.least);
    const { least, most } = whole % 2 === 0 ? magnitude(base) : base;
    const raised = range(least ** whole, most ** whole);
    if (exponent.least >= 0) return raised;
    return { ...quotient(range(1, 1), raised), regularity: holdsZero(base) ? unknown : smooth };
  }
  // A negative base has powers where the exponent is whole, and those can have either sign.
  if (base.most < 0 || (base.least < 0 && !isPoint(exponent))) return ANYTHING;
  const ends = [Math.max(0, base.least), base.most].flatMap((end) => [end ** exponent.least, end ** exponent.most]);
  return spanning(ends, base.least > 0 ? smooth : base.least === 0 && exponent.least > 0 ? continuous : unknown);
}

/** Whether the range holds phase + k period, for a whole k. */
function meets({ least, most }: Interval, phase: number, period: number): boolean {
  return !(Math.ceil((least - phase) / period) > Math.floor((most - phase) / period));
}

function wave(f: (a: number) => number, crest: number) {
  return (a: Interval): Range =>
    range(
      meets(a, crest + Math.PI, 2 * Math.PI) ? -1 : Math.min(f(a.least), f(a.most)),
      meets(a, crest, 2 * Math.PI) ? 1 : Math.max(f(a.least), f(a.most)),
    );
}

/** It jumps at the origin, and across the negative x axis, where it has the value from above. */
function angle(y: Interval, x: Interval): Range {
  if (y.least < 0 && y.most >= 0 && x.least < 0) return range(-Math.PI, Math.PI, defined);
  const corners = [y.least, y.most].flatMap((up) => [x.least, x.most].map((along) => Math.atan2(up + 0, along + 0)));
  return spanning(corners, holdsZero(x) && holdsZero(y) ? defined : smooth);
}

function truth(isAlways: boolean, isNever: boolean): Range {
  return isAlways ? range(1, 1) : isNever ? range(0, 0) : range(0, 1, defined);
}

const areSame = (a: Interval, b: Interval): boolean => isPoint(a) && isPoint(b) && a.least === b.least;
const areApart = (a: Interval, b: Interval): boolean => a.most < b.least || b.most < a.least;

function staircase(f: (a: number) => number) {
  return ({ least, most }: Interval): Range => range(f(least), f(most), f(least) === f(most) ? smooth : defined);
}

function extreme(f: (a: number, b: number) => number) {
  return (a: Interval, b: Interval): Range =>
    range(f(a.least, b.least), f(a.most, b.most), a.most <= b.least || b.most <= a.least ? smooth : continuous);
}

/** The series and the continued fraction are 7.6.2 and 7.9.1 of the NIST Digital Library of Mathematical Functions. */
function erf(x: number): number {
  if (Math.abs(x) >= 2) return Math.sign(x) * (1 - erfc(Math.abs(x)));
  let sum = 1;
  for (let n = 40; n > 0; n--) sum = 1 + (sum * 2 * x * x) / (2 * n + 1);
  return (2 / Math.sqrt(Math.PI)) * Math.exp(-x * x) * x * sum;
}

function erfc(x: number): number {
  if (x < 2) return 1 - erf(x);
  let fraction = x;
  for (let n = 60; n > 0; n--) fraction = x + n / 2 / fraction;
  return Math.exp(-x * x) / (Math.sqrt(Math.PI) * fraction);
}

/** The regularity is that of the operation alone, as if its operands were smooth. Equal operands are one object. */
export const RULES: Readonly<Record<Exclude<OperationName, "select">, (a: Interval, b: Interval) => Range>> = {
  multiply: (a, b) => (a === b ? product(magnitude(a), magnitude(a)) : product(a, b)),
  divide: quotient,
  power,
  min: extreme(Math.min),
  max: extreme(Math.max),
  less: (a, b) => truth(a.most < b.least, a.least >= b.most),
  lessOrEqual: (a, b) => truth(a.most <= b.least, a.least > b.most),
  equal: (a, b) => truth(areSame(a, b), areApart(a, b)),
  notEqual: (a, b) => truth(areApart(a, b), areSame(a, b)),
  abs: magnitude,
  sqrt: monotone(Math.sqrt, 0),
  cbrt: (a) => range(Math.cbrt(a.least), Math.cbrt(a.most), holdsZero(a) ? continuous : smooth),
  floor: staircase(Math.floor),
  ceil: staircase(Math.ceil),
  exp: monotone(Math.exp),
  log: monotone(Math.log, 0, Infinity, unknown),
  sin: wave(Math.sin, Math.PI / 2),
  cos: wave(Math.cos, 0),
  tan: (a) => (meets(a, Math.PI / 2, Math.PI) ? ANYTHING : range(Math.tan(a.least), Math.tan(a.most))),
  asin: monotone(Math.asin, -1, 1),
  acos: monotone(Math.acos, -1, 1),
  atan2: angle,
  sinh: monotone(Math.sinh),
  cosh: (a) => range(Math.cosh(magnitude(a).least), Math.cosh(magnitude(a).most)),
  tanh: monotone(Math.tanh),
  asinh: monotone(Math.asinh),
  acosh: monotone(Math.acosh, 1),
  atanh: monotone(Math.atanh, -1, 1, unknown),
  erf: monotone(erf),
  erfc: monotone(erfc),
  // A mean of exp(x (cos(angle) - 1)) over the angles.
  bessel: (order, x) => (isPoint(order) && x.least >= 0 ? range(0, 1) : ANYTHING),
};
