// Element vectors and matrices, from quantities at points and the tabulated test and trial functions there.
import { type Expression, multiply, weighted } from "../expression/graph.js";
import type { Weights } from "./table.js";

/** tests (x) the sum of coefficient trial: what one point adds to an element matrix. */
export interface Product {
  readonly tests: Weights;
  readonly factors: readonly { readonly trial: Weights; readonly coefficient: Expression }[];
}

/** A sum that is being collected. Numbers go into its weights, so that a table of numbers costs one instruction. */
class Sum {
  readonly #weights: number[] = [];
  readonly #terms: Expression[] = [];

  add(weight: number, term: Expression): void {
    this.#weights.push(weight);
    this.#terms.push(term);
  }

  get value(): Expression {
    return this.#terms.length === 0 ? 0 : weighted(this.#weights, this.#terms);
  }
}

/** What one point adds to an element vector. */
export interface Summand {
  readonly tests: Weights;
  readonly quantity: Expression;
}

/** r_i = factor sum_q tests_qi quantity_q */
export function contractVector(entries: readonly Summand[], size: number, factor = 1): Expression[] {
  const sums = Array.from({ length: size }, () => new Sum());
  for (const { tests, quantity } of entries) {
    if (quantity === 0) continue;
    for (const [row, weight] of tests) {
      if (typeof weight !== "number") sums[row].add(factor, multiply(weight, quantity));
      else if (weight !== 0) sums[row].add(factor * weight, quantity);
    }
  }
  return sums.map(({ value }) => value);
}

/** K_ij = sum_q tests_qi sum_f coefficient_qf trial_qfj, with an expression for each entry. */
export function contractMatrix(products: readonly Product[], rows: number, columns: number): Expression[][] {
  const sums = Array.from({ length: rows }, () => Array.from({ length: columns }, () => new Sum()));
  for (const { tests, factors } of products) {
    for (const { trial, coefficient } of factors) {
      const byTrial = trial.map(([, value]) =>
        typeof value === "number" ? coefficient : multiply(value, coefficient),
      );
      for (const [row, weight] of tests) {
        if (weight === 0) continue;
        const isNumber = typeof weight === "number";
        const byTest = isNumber ? coefficient : multiply(weight, coefficient);
        trial.forEach(([column, value], index) => {
          const sum = sums[row][column];
          if (typeof value === "number") sum.add(isNumber ? weight * value : value, byTest);
          else if (isNumber) sum.add(weight, byTrial[index]);
          else sum.add(1, multiply(value, byTest));
        });
      }
    }
  }
  return sums.map((row) => row.map(({ value }) => value));
}

/** From this many rows and columns on, a loop over the points is faster than an instruction for each entry. */
const LEAST_LOOPED = 16;

const isNumeric = (weights: Weights): boolean => weights.every((entry) => typeof entry[1] === "number");

/** Whether a matrix is large, and made of dense tables of plain numbers, which the looping kernel takes. */
export function isLoopedMatrix(products: readonly Product[], rows: number, columns: number): boolean {
  if (Math.min(rows, columns) < LEAST_LOOPED) return false;
  const trials = [...new Set(products.flatMap(({ factors }) => factors.map(({ trial }) => trial)))];
  const filled = trials.reduce((count, trial) => count + trial.length, 0) / (trials.length * columns);
  return filled > 0.25 && trials.every(isNumeric) && products.every(({ tests }) => isNumeric(tests));
}

/** The same for a vector. Unrolled, it runs a little faster, so it must be larger for the loop to pay. */
export function isLoopedVector(summands: readonly Summand[], rows: number): boolean {
  return rows >= 2 * LEAST_LOOPED && summands.every(({ tests }) => isNumeric(tests));
}
