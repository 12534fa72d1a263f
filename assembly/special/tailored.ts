// The cells of the tailored finite point method. In y, the integral of 1 / diffusion, each solves -U'' + c U = F exactly,
// for a c that is linear. Scaled to s in [0, 1], the homogeneous equation is U'' = (p + (q - p) s) U.
import { Doubles } from "../arrays";
import { airyExponent, FAR, scaledAiry, sumExpansion, taylorStep } from "./airy";

/**
 * A cell's data are c at its two ends, and then `terms` Legendre coefficients each of width / diffusion and of width
 * times source. `rule` has a Gauss rule of `terms` points on [0, 1], points first. `work` has 8 entries.
 */
@unmanaged
export class Tailoring {
  terms!: i32;
  rule!: Doubles;
  work!: Doubles;
}

/** The integral of sqrt(|c|) over a length, where c is linear and has one sign. It does not cancel. */
function phase(from: f64, to: f64, length: f64): f64 {
  return (2 * length * (abs(from) + sqrt(from * to) + abs(to))) / (3 * (sqrt(abs(from)) + sqrt(abs(to))));
}

/** Two solutions at s are work[0] exp(-work[2]) and work[1] exp(work[2]). Returns their Wronskian. */
function solutionsAt(p: f64, q: f64, s: f64, work: Doubles): f64 {
  const slope = q - p;
  const c = p + slope * s;
  const pair = work.from(4);
  work[2] = 0;
  if (max(abs(p), abs(q)) <= 4) {
    for (let which = 0; which < 2; which++) {
      pair[0] = 1 - which;
      pair[1] = which;
      taylorStep(p, slope, s, pair);
      work[which] = pair[0];
    }
    return 1;
  }
  const root = Math.cbrt(slope);
  if (p * q > 0 && min(abs(p), abs(q)) >= FAR * root * root) {
    // The expansions, about the cell's own start. Without a slope they are exponentials, or sines.
    const size = 1 / sqrt(sqrt(abs(c)));
    const turn = phase(p, c, s);
    sumExpansion((1.5 * slope) / (c * sqrt(abs(c))), c < 0, false, pair);
    if (c > 0) {
      work[0] = size * (pair[0] - pair[1]);
      work[1] = size * (pair[0] + pair[1]);
      work[2] = turn;
      return 2;
    }
    work[0] = size * (Math.cos(turn) * pair[0] + Math.sin(turn) * pair[1]);
    work[1] = size * (Math.sin(turn) * pair[0] - Math.cos(turn) * pair[1]);
    return 1;
  }
  const z = c / (root * root);
  scaledAiry(z, pair);
  work[0] = pair[slope > 0 ? 0 : 1];
  work[1] = pair[slope > 0 ? 1 : 0];
  work[2] = abs(airyExponent(z) - airyExponent(p / (root * root)));
  return abs(root) / Math.PI;
}

/** At x in [0, 1], writes the two series of a cell to work[0] and work[1], and returns y there. */
function seriesAt(cell: Doubles, terms: i32, x: f64, work: Doubles): f64 {
  const t = 2 * x - 1;
  const sources = cell.from(2 + terms);
  let before: f64 = 1;
  let now = t;
  let stretch = cell[2];
  let source = sources[0];
  let y = cell[2] * x;
  for (let k = 1; k < terms; k++) {
    const next = (f64(2 * k + 1) * t * now - f64(k) * before) / f64(k + 1);
    stretch += cell[2 + k] * now;
    source += sources[k] * now;
    y += (cell[2 + k] * (next - before)) / f64(4 * k + 2);
    before = now;
    now = next;
  }
  work[0] = stretch;
  work[1] = source;
  return y;
}

/** A solution that has decayed by this exponent is rounding. */
const SPENT: f64 = 38;

/** For the solution that is 1 at `near` and 0 at `far`: its flux at `far`, and its integrals against c and the source. */
function tailorEnd(cell: Doubles, tailoring: Tailoring, near: f64, far: f64, result: Doubles): void {
  const terms = tailoring.terms;
  const work = tailoring.work;
  const start = seriesAt(cell, terms, near, work);
  const end = seriesAt(cell, terms, far, work);
  const length = abs(end - start);
  const p = (cell[0] + ((cell[1] - cell[0]) * start) / cell[2]) * length * length;
  const q = (cell[0] + ((cell[1] - cell[0]) * end) / cell[2]) * length * length;
  const wronskian = solutionsAt(p, q, 1, work);
  const falling = work[0];
  const rising = work[1];
  const exponent = work[2];
  solutionsAt(p, q, 0, work);
  const scale = 1 / (work[0] * rising - work[1] * falling * Math.exp(-2 * exponent));
  let uptake: f64 = 0;
  let load: f64 = 0;
  // Pieces over which the exponent or the phase changes by little enough for the rule.
  const pieces = max(1, ceil((sqrt(max(abs(p), abs(q))) * 4) / f64(terms)));
  const width = (far - near) / pieces;
  for (let piece: f64 = 0; piece < pieces && (piece == 0 || work[2] < SPENT || q < 0); piece++) {
    for (let index = 0; index < terms; index++) {
      const s = (seriesAt(cell, terms, near + width * (piece + tailoring.rule[index]), work) - start) / (end - start);
      const weight = abs(width) * tailoring.rule[terms + index];
      const stretch = work[0];
      const source = work[1];
      solutionsAt(p, q, s, work);
      const value =
        exponent == 0
          ? work[0] * rising - work[1] * falling
          : work[0] * rising * Math.exp(-work[2]) - work[1] * falling * Math.exp(work[2] - 2 * exponent);
      uptake += weight * value * (p + (q - p) * s) * stretch;
      load += weight * value * source;
    }
    if (work[2] > 20 * SPENT) break;
  }
  result[0] = (wronskian * scale * Math.exp(-exponent)) / length;
  result[1] = (scale * uptake) / (length * length);
  result[2] = scale * load;
}

/** The part [from, to] of a cell gives, for each end: the conductance between them, the end's uptake, and its load. */
export function tailorPart(cell: Doubles, tailoring: Tailoring, from: f64, to: f64, result: Doubles): void {
  tailorEnd(cell, tailoring, from, to, result);
  tailorEnd(cell, tailoring, to, from, result.from(3));
}

export function tailorCells(count: i32, cells: Doubles, tailoring: Tailoring, results: Doubles): void {
  for (let cell = 0; cell < count; cell++)
    tailorPart(cells.from(cell * (2 + 2 * tailoring.terms)), tailoring, 0, 1, results.from(6 * cell));
}
