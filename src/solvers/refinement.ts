// Iterative refinement against the equations themselves. The matrix loses digits which the residual, summed from fluxes,
// still has: its rows miss 0 by a rounding of their size, which in a good conductor acts like a source.
import { inRanges, withScope } from "../../bindings/blocks.js";
import { combine, largestMagnitude } from "../../bindings/generated/kernels.js";
import type { Assembler } from "../assemble/assembler.js";
import type { DofMap } from "../assemble/dof-map.js";
import { CovolumeError } from "../errors/error.js";
import { diagonalOf } from "../linalg/storage.js";
import type { Solve } from "./linear-step.js";
import type { Refinement } from "./problem.js";

const MOST_STEPS = 40;

/** The share of the range of u that rounding may cost before it is mended, and that may be left afterwards. */
const SUSPECT_SHARE = 1e-6;
const TOLERATED_SHARE = 1e-8;

const TOO_MUCH_CONTRAST =
  "The materials differ too much for the digits of a double. Use fewer cells, or a smaller contrast.";

const isLine = ({ unknowns }: DofMap): boolean => unknowns[0].space.mesh.dimension === 1;

/** The range of the present u, and how far all those sources together would move it through the poorest conductor. */
function measure(dofs: DofMap, { matrix }: Assembler): { range: number; drift: number } {
  return withScope((scope) => {
    const diagonal = diagonalOf(scope, matrix).view;
    const values = dofs.state.view;
    const found = Float64Array.of(0, Infinity, Infinity, -Infinity);
    inRanges(matrix.size, (first, end) => {
      let [sum, weakest, least, most] = found;
      for (let row = first; row < end; row++) {
        const size = Math.abs(diagonal[row]);
        const value = values[row];
        sum += size * Math.abs(value);
        if (size < weakest && size > 0) weakest = size;
        if (value < least) least = value;
        if (value > most) most = value;
      }
      found.set([sum, weakest, least, most]);
    });
    const [sum, weakest, least, most] = found;
    // On a line, the resistances of all cells add up.
    const resistance = (isLine(dofs) ? matrix.size : 1) / weakest;
    return { range: most - least, drift: Number.EPSILON * sum * resistance };
  });
}

/** For one scalar with one unit throughout. */
export function mayHaveDrifted(dofs: DofMap, assembler: Assembler): boolean {
  const { range, drift } = measure(dofs, assembler);
  return drift > SUSPECT_SHARE * range;
}

/** Improves the present state. A line is refined to its last digit, since that is cheap. */
export function refine(dofs: DofMap, assembler: Assembler, solve: Solve, refinement: Refinement): void {
  const { steps, noise = 1e-11, failure = TOO_MUCH_CONTRAST } = refinement;
  const { state, size } = dofs;
  const { rhs } = assembler;
  let before = Infinity;
  for (let step = 0; step < MOST_STEPS; step++) {
    assembler.fill({ rhs: "residual" });
    solve(rhs);
    combine(size, state, 1, state, 1, rhs);
    if (steps === "one") return;
    const largest = largestMagnitude(size, state) || 1;
    const change = largestMagnitude(size, rhs) / largest;
    const share = isLine(dofs) ? 0 : measure(dofs, assembler).range / largest;
    const left = change * Math.min(1, change / (step === 0 ? share || 1 : before));
    if (left < Math.max(1e-15, TOLERATED_SHARE * share) || (change < noise && change > before / 2)) return;
    if (step > 2 && change > before) break;
    before = change;
  }
  throw new CovolumeError("not-converged", failure);
}
