// Iterative refinement against the equations themselves. The matrix loses digits which the residual, summed from fluxes,
// still has: its rows miss 0 by a rounding of their size, which in a good conductor acts like a source.
import { type Doubles, inRanges, withScope } from "../../bindings/blocks.js";
import { combine, largestMagnitude } from "../../bindings/generated/kernels.js";
import type { Discretisation } from "../assemble/discretisation.js";
import type { Prescribed } from "../assemble/prescribed.js";
import type { System } from "../assemble/system.js";
import { CovolumeError } from "../errors/error.js";
import { diagonalOf } from "../linalg/storage.js";

const MOST_STEPS = 40;

/** The share of the range of u that rounding may cost before it is mended, and that may be left afterwards. */
const [SUSPECT_SHARE, TOLERATED_SHARE] = [1e-6, 1e-8];

/** Whether the entries span enough decades to cost digits. */
export function hasContrast({ matrix }: System): boolean {
  const values = matrix.values.view;
  const least = 1e-3 * largestMagnitude(values.length, matrix.values);
  for (let entry = 0; entry < values.length; entry++)
    if (values[entry] !== 0 && Math.abs(values[entry]) < least) return true;
  return false;
}

/** The range of the present u, and how far all those sources together would move it through the poorest conductor. */
function measure({ state, model }: Discretisation, { matrix }: System): { range: number; drift: number } {
  return withScope((scope) => {
    const [diagonal, values] = [diagonalOf(scope, matrix).view, state.view];
    const found = Float64Array.of(0, Infinity, Infinity, -Infinity);
    inRanges(matrix.size, (first, end) => {
      let [sum, weakest, least, most] = found;
      for (let row = first; row < end; row++) {
        const [size, value] = [Math.abs(diagonal[row]), values[row]];
        sum += size * Math.abs(value);
        if (size < weakest && size > 0) weakest = size;
        if (value < least) least = value;
        if (value > most) most = value;
      }
      found.set([sum, weakest, least, most]);
    });
    // On a line, the resistances of all cells add up.
    const resistance = (model.mesh.dimension === 1 ? matrix.size : 1) / found[1];
    return { range: found[3] - found[2], drift: Number.EPSILON * found[0] * resistance };
  });
}

export function mayHaveDrifted(discretisation: Discretisation, system: System): boolean {
  const { range, drift } = measure(discretisation, system);
  return drift > SUSPECT_SHARE * range;
}

/** Improves the discretisation's state. Returns the change, relative to that state. */
export function refineOnce(
  { state }: Discretisation,
  system: System,
  prescribed: Prescribed,
  solve: (vector: Doubles) => void,
): number {
  const { load } = system;
  system.fill("residual");
  for (const unknown of prescribed.keys()) load.view[unknown] = 0;
  solve(load);
  combine(load.length, state, 1, state, 1, load);
  return largestMagnitude(load.length, load) / (largestMagnitude(load.length, state) || 1);
}

/** Materials may differ so much that one step is not enough. A line is refined to its last digit, since that is cheap. */
export function refineFully(...given: Parameters<typeof refineOnce>): void {
  const [discretisation, system] = given;
  const { model, state } = discretisation;
  for (let step = 0, before = Infinity; step < MOST_STEPS; step++) {
    const change = refineOnce(...given);
    const share =
      model.mesh.dimension > 1 ? measure(discretisation, system).range / largestMagnitude(state.length, state) : 0;
    const left = change * Math.min(1, step === 0 ? change / (share || 1) : change / before);
    if (left < Math.max(1e-15, TOLERATED_SHARE * (share || 0)) || (change < 1e-11 && change > before / 2)) return;
    if (step > 2 && change > before) break;
    before = change;
  }
  throw new CovolumeError(
    "not-converged",
    "The materials differ too much for the digits of a double. Use fewer cells, or a smaller contrast.",
  );
}
