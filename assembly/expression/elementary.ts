// Vector sine, cosine and exponential, good to two units in the last place. Arguments are reduced as in Cody and Waite,
// "Software Manual for the Elementary Functions", and a Taylor polynomial does the rest.
import { addProduct, Doubles, lessProduct } from "../arrays";
import { Block } from "./code";

/** 1 / n!, for n up to 21. Constants are read from memory, because engines rebuild a vector literal on every use. */
const inverseFactorials = changetype<Doubles>(
  memory.data<f64>([
    1.0,
    1.0,
    1.0 / 2.0,
    1.0 / 6.0,
    1.0 / 24.0,
    1.0 / 120.0,
    1.0 / 720.0,
    1.0 / 5040.0,
    1.0 / 40320.0,
    1.0 / 362880.0,
    1.0 / 3628800.0,
    1.0 / 39916800.0,
    1.0 / 479001600.0,
    1.0 / 6227020800.0,
    1.0 / 87178291200.0,
    1.0 / 1307674368000.0,
    1.0 / 20922789888000.0,
    1.0 / 355687428096000.0,
    1.0 / 6402373705728000.0,
    1.0 / 121645100408832000.0,
    1.0 / 2432902008176640000.0,
    1.0 / 51090942171709440000.0,
  ]),
);

/** Adding it rounds to an integer, which then stands in the low bits. */
const ROUNDER: f64 = 6755399441055744.0;

/** 1 / pi, then pi in three parts; the first two have 33 bits, so their multiples are exact. */
const pi = changetype<Doubles>(
  memory.data<f64>([0.3183098861837907, 3.1415926534682512, 1.2154201012607932e-10, 4.044532497591901e-21]),
);
/** 1 / ln 2, then ln 2 in two parts. */
const ln2 = changetype<Doubles>(memory.data<f64>([1.4426950408889634, 0.6931471803691238, 1.9082149292705877e-10]));

/** Whether every lane is a number of magnitude at most `limit`. */
function isWithin(row: Doubles, limit: f64): bool {
  const both = f64x2.splat(limit);
  let inside = i32x4.splat(-1);
  for (let lane = 0; lane < Block.Lanes; lane += 2)
    inside = v128.and(inside, f64x2.le(f64x2.abs(row.pair(lane)), both));
  return i64x2.all_true(inside);
}

/** 1 / n! + x / (n + step)!. @inline */
function twoTerms(n: i32, step: i32, x: v128): v128 {
  return addProduct(inverseFactorials.twice(n), inverseFactorials.twice(n + step), x);
}

/** target = sin(source), or the cosine. The two rows differ. */
export function sine(target: Doubles, source: Doubles, isCosine: bool): void {
  if (!isWithin(source, 1e5)) {
    for (let lane = 0; lane < Block.Lanes; lane++)
      target[lane] = isCosine ? Math.cos(source[lane]) : Math.sin(source[lane]);
    return;
  }
  // With r = x - (k - phase) pi, both sin x (phase 0) and cos x (phase 1/2) are (-1)^k sin r.
  const phase = f64x2.splat(isCosine ? 0.5 : 0);
  const rounder = f64x2.splat(ROUNDER);
  // Two short loops overlap their iterations better than one long one.
  for (let lane = 0; lane < Block.Lanes; lane += 2) {
    const x = source.pair(lane);
    const rounded = f64x2.add(addProduct(phase, x, pi.twice(0)), rounder);
    const turns = f64x2.sub(f64x2.sub(rounded, rounder), phase);
    const rest = lessProduct(lessProduct(lessProduct(x, turns, pi.twice(1)), turns, pi.twice(2)), turns, pi.twice(3));
    target.setPair(lane, v128.xor(rest, i64x2.shl(rounded, 63)));
  }
  const one = f64x2.splat(1);
  const minusOne = f64x2.splat(-1);
  for (let lane = 0; lane < Block.Lanes; lane += 2) {
    const rest = target.pair(lane);
    const z = f64x2.mul(f64x2.mul(rest, minusOne), rest);
    const z2 = f64x2.mul(z, z);
    const z4 = f64x2.mul(z2, z2);
    const tail = addProduct(addProduct(twoTerms(11, 2, z), twoTerms(15, 2, z), z2), twoTerms(19, 2, z), z4);
    const series = addProduct(addProduct(twoTerms(3, 2, z), twoTerms(7, 2, z), z2), tail, z4);
    target.setPair(lane, f64x2.pmax(f64x2.pmin(addProduct(rest, f64x2.mul(rest, z), series), one), minusOne));
  }
}

export function exponential(target: Doubles, source: Doubles): void {
  if (!isWithin(source, 700)) {
    for (let lane = 0; lane < Block.Lanes; lane++) target[lane] = Math.exp(source[lane]);
    return;
  }
  const rounder = f64x2.splat(ROUNDER);
  for (let lane = 0; lane < Block.Lanes; lane += 2) {
    const x = source.pair(lane);
    const rounded = addProduct(rounder, x, ln2.twice(0));
    const doublings = f64x2.sub(rounded, rounder);
    const r = lessProduct(lessProduct(x, doublings, ln2.twice(1)), doublings, ln2.twice(2));
    const r2 = f64x2.mul(r, r);
    const r4 = f64x2.mul(r2, r2);
    let series = addProduct(twoTerms(10, 1, r), twoTerms(12, 1, r), r2);
    series = addProduct(addProduct(twoTerms(6, 1, r), twoTerms(8, 1, r), r2), series, r4);
    series = addProduct(addProduct(twoTerms(2, 1, r), twoTerms(4, 1, r), r2), series, r4);
    const reduced = f64x2.add(inverseFactorials.twice(0), addProduct(r, r2, series));
    target.setPair(lane, i64x2.add(reduced, i64x2.shl(rounded, 52)));
  }
}

const ROOT_PI: f64 = 1.772453850905516;
const SERIES_LIMIT: f64 = 1.5;

/** Abramowitz and Stegun, "Handbook of Mathematical Functions", 7.1.6: a series without cancellation. */
export function erf(x: f64): f64 {
  if (!(abs(x) < SERIES_LIMIT)) return copysign(1 - erfc(abs(x)), x);
  let sum: f64 = 1;
  for (let odd = 55; odd > 1; odd -= 2) sum = 1 + (2 * x * x * sum) / odd;
  return (2 / ROOT_PI) * x * sum * Math.exp(-x * x);
}

/** The continued fraction 7.1.14 of the same book. */
export function erfc(x: f64): f64 {
  if (isNaN(x)) return x;
  if (x < SERIES_LIMIT) return 1 - erf(x);
  let tail = x;
  for (let n = 12 + <i32>(220 / (x * x)); n > 0; n--) tail = x + (0.5 * n) / tail;
  return Math.exp(-x * x) / (ROOT_PI * tail);
}

/** 1 - 2 / (exp(x)^2 + 1); below 1/4, where that cancels, Lambert's continued fraction. The rows must differ. */
export function hyperbolicTangent(target: Doubles, source: Doubles): void {
  const one = f64x2.splat(1);
  exponential(target, source);
  for (let lane = 0; lane < Block.Lanes; lane += 2) {
    const x = source.pair(lane);
    const growth = target.pair(lane);
    const far = f64x2.sub(one, f64x2.div(f64x2.splat(2), f64x2.add(f64x2.mul(growth, growth), one)));
    const square = f64x2.mul(x, x);
    let above = f64x2.splat(13);
    let below = one;
    for (let odd = 11; odd > 0; odd -= 2) {
      const next = f64x2.add(f64x2.mul(f64x2.splat(odd), above), f64x2.mul(square, below));
      below = above;
      above = next;
    }
    const near = f64x2.div(f64x2.mul(x, below), above);
    target.setPair(lane, v128.bitselect(near, far, f64x2.lt(square, f64x2.splat(0.0625))));
  }
}
