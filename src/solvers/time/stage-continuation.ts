// A stage of a fixed step that Newton's method fails on, with no shorter step to fall back on. Its equations are reached
// from those of a step of length 0, which the old state solves, with any jumps of the laws widened on the way.
import type { Doubles } from "../../../bindings/blocks.js";
import type { Softness } from "../../expression/soften.js";
import { attempt } from "../newton.js";

const MOST_INCREMENTS = 400;
const LEAST_INCREMENT = 1e-7;
const WIDE = 1e-2;

/**
 * `solveAt` solves the equations of a share of the step, from the present state. Returns whether it has reached the whole
 * step. The softness ends as near to `narrow` as a solution could be followed.
 */
export function continueStage(
  state: Doubles,
  solveAt: (share: number) => void,
  softness: Softness | undefined,
  narrow: number,
): boolean {
  const succeeds = (share: number): boolean => {
    const before = state.copy();
    const failure = attempt(() => solveAt(share));
    if (failure) state.view.set(before);
    return !failure;
  };
  const soft = softness?.hasEffect ? softness : undefined;
  if (soft) soft.width = WIDE;
  let reached = 0;
  let increment = 0.25;
  for (let count = 0; reached < 1; count++) {
    if (count > MOST_INCREMENTS || increment < LEAST_INCREMENT) return false;
    const share = Math.min(1, reached + increment);
    const isReached = succeeds(share);
    if (isReached) reached = share;
    increment *= isReached ? 2 : 1 / 4;
  }
  for (let factor = 0.1; soft && soft.width > narrow && factor < 0.95;) {
    const { width } = soft;
    soft.width = Math.max(narrow, factor * width);
    if (succeeds(1)) continue;
    soft.width = width;
    factor = Math.sqrt(factor);
  }
  return true;
}
