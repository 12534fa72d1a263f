// Runge-Kutta methods, explicit or diagonally implicit.
import { type Complex, minus, over, plus, scaled, times } from "../../linalg/hessenberg.js";

/** Stage 0 is the old state. Stages after `result` serve only the estimate of the error. */
export interface Tableau {
  /** For each later stage, the weights of the stiffness at the stages up to and including itself. */
  readonly rows: readonly (readonly number[])[];
  /** The same for the explicit part, without the stage itself. */
  readonly explicitRows?: readonly (readonly number[])[];
  readonly result: number;
  /** The weights of a more or less accurate rule, whose distance from the result estimates the error. */
  readonly reference: readonly number[];
  /** The power of the step in that distance. */
  readonly errorOrder: number;
  /** The weights of the states that give du/dt times the step, at its end. */
  readonly slope: readonly number[];
  readonly isAlwaysStable: boolean;
}

/** The further stage, in the middle of the step, lets Simpson's rule judge it with the same matrix. */
function thetaMethod(theta: number): Tableau {
  return {
    rows: [
      [1 - theta, theta],
      [3 / 8 - theta / 2, 1 / 8 - theta / 2, theta],
    ],
    result: 1,
    reference: [1 / 6, 1 / 6, 2 / 3],
    errorOrder: theta === 0.5 ? 3 : 2,
    slope: [-1, 1],
    isAlwaysStable: theta >= 0.5,
  };
}

/** With the estimate of Hosea and Shampine, "Analysis and implementation of TR-BDF2". */
function trapezoidThenBackward(): Tableau {
  const d = 1 - Math.SQRT1_2;
  const w = Math.SQRT2 / 4;
  return {
    rows: [
      [d, d],
      [w, w, d],
    ],
    result: 2,
    reference: [(1 - w) / 3, (3 * w + 1) / 3, d / 3],
    errorOrder: 3,
    slope: [(w / d - 1) / d, -w / d / d, 1 / d],
    isAlwaysStable: true,
  };
}

// prettier-ignore
export const STEPPERS = {
  "tr-bdf2": trapezoidThenBackward,
  "backward-euler": () => ({ ...thetaMethod(1), rows: [[0, 1]], reference: [1 / 2, 1 / 2] }),
  "crank-nicolson": () => thetaMethod(0.5),
  "forward-euler": () => ({ ...thetaMethod(0), rows: [[1, 0]], reference: [1 / 2, 1 / 2] }),
  theta: thetaMethod,
  "semi-implicit": (theta) => ({ ...thetaMethod(theta), explicitRows: [[1], [3 / 8, 1 / 8]], errorOrder: 2, isAlwaysStable: false }),
  midpoint: () => ({
    rows: [[0, 1 / 2], [0, 1, 0]],
    result: 2, reference: [1 / 2, 0, 1 / 2], errorOrder: 3, slope: [-1, 0, 1], isAlwaysStable: true,
  }),
  "ssp-rk3": () => ({
    rows: [[1, 0], [1 / 4, 1 / 4, 0], [1 / 6, 1 / 6, 2 / 3, 0]],
    result: 3, reference: [1 / 2, 1 / 2], errorOrder: 3, slope: [-3, -1, 4], isAlwaysStable: false,
  }),
  rk4: () => ({
    rows: [[1 / 2, 0], [0, 1 / 2, 0], [0, 0, 1, 0], [1 / 6, 1 / 3, 1 / 3, 1 / 6, 0]],
    result: 4, reference: [1 / 6, 1 / 3, 1 / 3, 0, 1 / 6], errorOrder: 4, slope: [2, -2, -4, -2, 6], isAlwaysStable: false,
  }),
} satisfies Record<string, (theta: number) => Tableau>;

/** By the number of stages: the weights that give the derivative of the Taylor polynomial. */
const NESTED_SLOPES: Record<number, number[]> = { 1: [-1, 1], 3: [3 / 2, -3 / 2, -3, 3], 4: [8 / 3, 4 / 3, -4, -4, 4] };

/**
 * On a linear problem that never changes, each explicit method here is the Taylor polynomial of its number of stages. By
 * Horner's rule every stage then needs only the one before.
 */
export function nestedForm(tableau: Tableau): Tableau {
  const count = tableau.result;
  const rows = Array.from({ length: count }, (_, before) => [
    ...new Array<number>(before).fill(0),
    1 / (count - before),
    0,
  ]);
  return { ...tableau, rows, slope: NESTED_SLOPES[count] };
}

/** What one step multiplies the solution of du/dt = lambda u by, for z = step lambda. */
export function amplificationOf({ rows, result }: Tableau, z: Complex): Complex {
  const stages: Complex[] = [[1, 0]];
  for (const row of rows.slice(0, result)) {
    const known = stages.reduce((sum: Complex, stage, index) => plus(sum, scaled(times(z, stage), row[index])), [1, 0]);
    stages.push(over(known, minus([1, 0], scaled(z, row[stages.length]))));
  }
  return stages[result];
}
