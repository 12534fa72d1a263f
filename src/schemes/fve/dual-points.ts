// The dual points of schemes of any degree (Wang, Lv and Li, "New superconvergent structures developed from the finite
// volume element method in 1D").
import { CovolumeError } from "../../errors/error.js";
import { checkNumbers, invalid } from "../../errors/validate.js";
import { findNamed } from "../../errors/wording.js";
import { affine, product } from "../../expression/jet.js";
import { bisect, criticalPoints, gaussRule } from "../../quadrature/gauss.js";

export type DualPointsName = "3-1" | "4-1" | "5-1" | "6-1";

/** What a set of dual points makes of a scheme in 1D. */
export interface DualPointsAnalysis {
  readonly points: number[];
  /** Of the interpolatory rule on [-1, 1] with these points, and the highest degree for which it is exact. */
  readonly weights: number[];
  readonly exactness: number;
  /** The largest r for which the k-r orthogonal condition holds; undefined if not even k-(k-1) does. */
  readonly orthogonality: number | undefined;
  /** The real points of [-1, 1] at which the leading error of the values vanishes. */
  readonly valuePoints: number[];
  /** In the two norms, of the slope at the dual points, and of the value at the value points. */
  readonly orders: { readonly h1: number; readonly l2: number; readonly slopes: number; readonly values: number };
}

function polynomialAt(roots: readonly number[], x: number): { value: number; slope: number } {
  const { value, slope } = product({ value: 1, slope: [0] }, ...roots.map((root) => affine(-root, [1], [x])));
  return { value: value as number, slope: slope[0] as number };
}

function integral(valueAt: (x: number) => number, degree: number, end = 1): number {
  return gaussRule(degree).reduce(
    (sum, { point: [share], weight }) => sum + (end + 1) * weight * valueAt(-1 + share * (end + 1)),
    0,
  );
}

function symmetrised(points: readonly number[]): number[] {
  return points.map((point, index) => (point - points[points.length - 1 - index]) / 2 + 0);
}

function readSymmetric(given: unknown, field: string): number[] {
  const points = Array.from(checkNumbers(given, field)).sort((a, b) => a - b);
  const isSymmetric = points.every((point, index) => Math.abs(point + points[points.length - 1 - index]) <= 1e-12);
  if (points.length > 0 && isSymmetric && points.every((point, index) => index === 0 || point > points[index - 1]))
    return symmetrised(points);
  throw invalid(field, "must list different points that are symmetric about 0, with both signs", given);
}

/**
 * The dual points of an even degree for which the values superconverge at the given points, which include -1, 0 and 1:
 * the paper's Method II. Its Method I, for an odd degree, is to choose the dual points themselves at will.
 */
export function dualPointsFor(valuePoints: ArrayLike<number>): number[] {
  const roots = readSymmetric(valuePoints, "dualPointsFor: the points");
  if (roots.length % 2 === 0 || roots[0] !== -1)
    throw invalid("dualPointsFor: the points", "must run from -1 to 1, and include 0", valuePoints);
  return symmetrised(criticalPoints(roots));
}

const bothSigns = (...points: number[]): number[] => [...new Set([...points, ...points.map((point) => 0 - point)])];

const NAMED = new Map<string, () => number[]>([
  ["3-1", () => bothSigns(0, Math.sqrt(5 / 9))],
  ["4-1", () => dualPointsFor(bothSigns(0, 1 / 2, 1))],
  ["5-1", () => bothSigns(0, Math.sqrt(15) / 4, (5 * Math.sqrt(7)) / 21)],
  ["6-1", () => dualPointsFor(bothSigns(0, 1 / 19, 19 / 20, 1))],
]);

/** @internal Ascending. */
export function readDualPoints(given: unknown, field: string): number[] {
  const points = readSymmetric(typeof given === "string" ? findNamed(NAMED, given, "scheme", field)() : given, field);
  if (points[0] > -1) return points;
  throw new CovolumeError("invalid-input", `${field} must lie strictly between -1 and 1.`);
}

/** Tests a set of dual points for the orthogonal conditions, and finds where its scheme superconverges. */
export function analyzeDualPoints(dualPoints: ArrayLike<number> | DualPointsName): DualPointsAnalysis {
  const points = readDualPoints(dualPoints, "analyzeDualPoints: the points");
  const degree = points.length;
  const nodal = (x: number): number => polynomialAt(points, x).value;
  const weights = points.map((point, index) => {
    const others = points.toSpliced(index, 1);
    return integral((x) => polynomialAt(others, x).value, degree) / polynomialAt(others, point).value;
  });
  // The rule is exact for as many further degrees as the nodal polynomial has moments that vanish.
  const size = Math.sqrt(integral((x) => nodal(x) ** 2, 2 * degree));
  let exactness = degree - 1;
  const vanishes = (power: number): boolean =>
    Math.abs(integral((x) => x ** power * nodal(x), degree + power)) < 1e-10 * size;
  while (exactness < 2 * degree - 1 && vanishes(exactness + 1 - degree)) exactness++;
  const orthogonality = weights.every((weight) => weight > 0) && exactness >= degree ? exactness - 1 : undefined;

  const error = (x: number): number => integral(nodal, degree, x);
  const inner = points
    .slice(1)
    .flatMap((point, index) => (error(points[index]) * error(point) < 0 ? bisect(error, [points[index], point]) : []));
  const gain = Math.min(2, (orthogonality ?? degree - 2) - degree + 2);
  return {
    points,
    weights,
    exactness,
    orthogonality,
    valuePoints: exactness >= degree ? symmetrised([-1, ...inner, 1]) : [],
    orders: { h1: degree, l2: degree + Math.min(1, gain), slopes: degree + Math.min(1, gain), values: degree + gain },
  };
}
