import type { Doubles } from "../../bindings/blocks.js";
import { isCrossing, type Poles } from "../assemble/poles.js";
import { attempt } from "./newton.js";

/** How much larger than at its ends the residual is, close to a pole on a step. */
const SURGE = 100;
const BISECTIONS = 40;

/** Tells steps that cross a pole from those that pass a point such as 0 in u/(exp(u) - 1), where the law stays bounded. */
export class PoleGuard {
  /** Whether it has refused a step. */
  hasRefused = false;

  constructor(private readonly poles: Poles) {}

  /** `place` makes `state` the present one. It is left at `to`. */
  crosses(
    from: Float64Array,
    to: Float64Array,
    state: Doubles,
    place: () => void,
    residualNorm: () => number,
  ): boolean {
    if (this.poles.isEmpty) return false;
    const moveTo = (share: number): void =>
      state.view.set(share === 1 ? to : from.map((value, dof) => value + share * (to[dof] - value)));
    const signsAt = (share: number): Float64Array[] => (moveTo(share), place(), this.poles.signs());
    const residualAt = (share: number): number => {
      moveTo(share);
      const found = attempt(residualNorm);
      return typeof found === "number" ? found : Infinity;
    };
    const before = signsAt(0);
    const operands = this.poles.operands();
    const after = signsAt(1);
    if (this.poles.hasPoleBetween(operands, this.poles.operands())) return true;
    if (!isCrossing(before, after)) return false;
    if (this.hasRefused) return true;
    let low = 0;
    let high = 1;
    for (let step = 0; step < BISECTIONS; step++) {
      if (isCrossing(before, signsAt((low + high) / 2))) high = (low + high) / 2;
      else low = (low + high) / 2;
    }
    this.hasRefused = residualAt(high + 2 ** -BISECTIONS) > SURGE * Math.max(residualAt(0), residualAt(1));
    return this.hasRefused;
  }
}
