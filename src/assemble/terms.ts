// Sums of products of a test weight, a trial value and a quantity, collected into the entries of a local system.
import { type Expression, multiply, weighted } from "../expression/graph.js";
import type { TablePoint } from "../model/scheme.js";

interface Sum {
  readonly weights: number[];
  readonly terms: Expression[];
}

export class Terms {
  readonly #entries: Sum[][];

  constructor(rows: number, columns: number) {
    this.#entries = Array.from({ length: rows }, () =>
      Array.from({ length: columns }, () => ({ weights: [], terms: [] })),
    );
  }

  /** Numbers go into the weights of a sum, so that a table of numbers costs one instruction for each entry. */
  add(tests: TablePoint["weights"], trial: readonly Expression[], quantity: Expression): void {
    if (quantity === 0) return;
    const products = trial.map((value) => (typeof value === "number" ? quantity : multiply(value, quantity)));
    for (const [row, weight] of tests) {
      const scaled = typeof weight === "number" ? quantity : multiply(weight, quantity);
      trial.forEach((value, column) => {
        if (value === 0 || weight === 0) return;
        const { weights, terms } = this.#entries[row][column];
        weights.push((typeof weight === "number" ? weight : 1) * (typeof value === "number" ? value : 1));
        terms.push(
          typeof value === "number" ? scaled : typeof weight === "number" ? products[column] : multiply(value, scaled),
        );
      });
    }
  }

  contract(): Expression[][] {
    return this.#entries.map((row) => row.map(({ weights, terms }) => weighted(weights, terms)));
  }
}
