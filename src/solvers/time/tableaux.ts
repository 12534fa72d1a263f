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

/** The weights of the states at some shares of a step that give the slope at its end: that of their polynomial. */
function slopeWeights(shares: readonly (number | undefined)[]): number[] {
  const known = shares.filter((share) => share !== undefined);
  return shares.map((own) => {
    if (own === undefined) return 0;
    const inner = known.filter((share) => share !== own && share !== 1);
    if (own === 1) return inner.reduce((sum, share) => sum + 1 / (1 - share), 0);
    return inner.reduce((product, share) => (product * (1 - share)) / (own - share), 1 / (own - 1));
  });
}

/**
 * Order 4, L-stable, with stages of order 2: the implicit half of ARK4(3)6L[2]SA (Kennedy and Carpenter, "Additive
 * Runge-Kutta schemes for convection-diffusion-reaction equations").
 */
function fourthOrderImplicit(): Tableau {
  const rows = [
    [1 / 4, 1 / 4],
    [8611 / 62500, -1743 / 31250, 1 / 4],
    [5012029 / 34652500, -654441 / 2922500, 174375 / 388108, 1 / 4],
    [15267082809 / 155376265600, -71443401 / 120774400, 730878875 / 902184768, 2285395 / 8070912, 1 / 4],
    [82889 / 524892, 0, 15625 / 83664, 69875 / 102672, -2260 / 8211, 1 / 4],
  ];
  // The weights that make sum w_i u_i the slope that the last stage has, given the first stage's. That one's part is 0.
  const slope = rows.map((): number => 0);
  for (let stage = rows.length - 1; stage >= 0; stage--)
    slope[stage] =
      4 *
      rows.reduce(
        (rest, row, later) => rest - (later > stage ? slope[later] * row[stage + 1] : 0),
        Number(stage === rows.length - 1),
      );
  return {
    rows,
    result: 5,
    // prettier-ignore
    reference: [4586570599 / 29645900160, 0, 178811875 / 945068544, 814220225 / 1159782912, -3700637 / 11593932, 61727 / 225920],
    errorOrder: 4,
    slope: [-slope.reduce((sum, weight) => sum + weight), ...slope],
    isAlwaysStable: true,
  };
}

/** Order 5 (Dormand and Prince, "A family of embedded Runge-Kutta formulae"). */
function dormandPrince(): Tableau {
  return {
    rows: [
      [1 / 5, 0],
      [3 / 40, 9 / 40, 0],
      [44 / 45, -56 / 15, 32 / 9, 0],
      [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729, 0],
      [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656, 0],
      [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84, 0],
    ],
    result: 6,
    reference: [5179 / 57600, 0, 7571 / 16695, 393 / 640, -92097 / 339200, 187 / 2100, 1 / 40],
    errorOrder: 5,
    slope: slopeWeights([0, undefined, 3 / 10, 4 / 5, undefined, undefined, 1]),
    isAlwaysStable: false,
  };
}

// prettier-ignore
export const STEPPERS = {
  esdirk4: fourthOrderImplicit,
  "dormand-prince": dormandPrince,
  "tr-bdf2": trapezoidThenBackward,
  "backward-euler": () => ({ ...thetaMethod(1), rows: [[0, 1]], reference: [1 / 2, 1 / 2] }),
  "crank-nicolson": () => thetaMethod(0.5),
  "forward-euler": () => ({ ...thetaMethod(0), rows: [[1, 0]], reference: [1 / 2, 1 / 2] }),
  theta: thetaMethod,
  "semi-implicit": (theta) => ({ ...thetaMethod(theta), explicitRows: [[1], [3 / 8, 1 / 8]], errorOrder: 2, isAlwaysStable: false }),
  midpoint: () => ({
    rows: [[0, 1 / 2], [0, 1, 0], [1 / 8, 0, -1 / 8, 1 / 2]],
    result: 2, reference: [1 / 6, 0, 1 / 6, 2 / 3], errorOrder: 3, slope: [-1, 0, 1], isAlwaysStable: true,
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
