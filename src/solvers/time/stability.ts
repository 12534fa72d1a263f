// The longest step that a conditionally stable stepper can take.
import type { Doubles } from "../../../bindings/blocks.js";
import { modulus, scaled } from "../../linalg/hessenberg.js";
import type { Operator } from "./operator.js";
import type { TimeSettings } from "./settings.js";
import { amplificationOf } from "./tableaux.js";

/** The most that a step may amplify a mode beyond its true growth. Over the whole span, a factor of 2 is the most. */
const MOST_EXCESS = 1e-3;

/** A semi-implicit step is allowed a weak growth: the doubt in its estimate, or a factor of 100 over the span. */
function allowedGrowth(share: number): number {
  return 1 + Math.max(0.02, Math.min(0.1, Math.log(100) * share));
}

/** `wanted` if that is stable, and otherwise the limit. */
export function stableStep(
  operator: Operator,
  settings: TimeSettings,
  time: number,
  state: Doubles,
  wanted: number,
): number {
  const { tableau, start, end, theta } = settings;
  const spectrum = tableau.explicitRows && theta >= 0.5 ? [] : operator.spectrum(time, state);
  const isStable = (size: number): boolean => {
    const slack = 1 + 1e-12 + Math.min(MOST_EXCESS, (Math.LN2 * size) / (end - start));
    const isTame = spectrum.every((value) => {
      const z = scaled(value, size);
      return modulus(amplificationOf(tableau, z)) <= slack * Math.max(1, Math.exp(2 * z[0]));
    });
    return (
      isTame &&
      (!tableau.explicitRows ||
        (operator.amplification?.(time, state, size, theta) ?? 0) <= allowedGrowth(size / (end - start)))
    );
  };
  if (isStable(wanted)) return wanted;
  let low = wanted / 2;
  let high = wanted;
  while (low > 1e-30 * wanted && !isStable(low)) [low, high] = [low / 2, low];
  for (let step = 0; step < (tableau.explicitRows ? 6 : 30); step++) {
    const middle = (low + high) / 2;
    if (isStable(middle)) low = middle;
    else high = middle;
  }
  return low;
}
