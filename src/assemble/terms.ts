// Sums of products of a test weight, a trial value and a quantity, collected into the entries of a local system.
import { dot, type Expression, multiply, weighted } from "../expression/graph.js";
import type { TablePoint } from "../form/table.js";
import type { Vector } from "../space/space.js";

interface Term {
  readonly tests: TablePoint["weights"];
  readonly trial: Vector;
  readonly quantity: Expression;
}

/** Numbers go into the weights of a sum, so that a table of numbers costs one instruction for each entry. */
function contract(terms: readonly Term[], rows: number, columns: number): Expression[][] {
  const entries = Array.from({ length: rows }, () =>
    Array.from({ length: columns }, () => ({ weights: [] as number[], parts: [] as Expression[] })),
  );
  for (const { tests, trial, quantity } of terms) {
    const products = trial.map((value) => (typeof value === "number" ? quantity : multiply(value, quantity)));
    for (const [row, weight] of tests) {
      const scaled = typeof weight === "number" ? quantity : multiply(weight, quantity);
      trial.forEach((value, column) => {
        if (value === 0 || weight === 0) return;
        const { weights, parts } = entries[row][column];
        weights.push((typeof weight === "number" ? weight : 1) * (typeof value === "number" ? value : 1));
        parts.push(
          typeof value === "number" ? scaled : typeof weight === "number" ? products[column] : multiply(value, scaled),
        );
      });
    }
  }
  return entries.map((row) => row.map(({ weights, parts }) => weighted(weights, parts)));
}

export class Terms {
  readonly #terms: Term[] = [];

  constructor(
    private readonly rows: number,
    private readonly columns: number,
  ) {}

  add(tests: Term["tests"], trial: Vector, quantity: Expression): void {
    if (quantity !== 0) this.#terms.push({ tests, trial, quantity });
  }

  /** All that the entries are made of. */
  get ingredients(): Expression[] {
    return this.#terms.flatMap(({ tests, trial, quantity }) => [
      quantity,
      ...trial,
      ...tests.map(([, weight]) => weight),
    ]);
  }

  matrix(): Expression[][] {
    return contract(this.#terms, this.rows, this.columns);
  }

  /** The matrix times a vector, at a fraction of the matrix's cost. */
  times(vector: Vector): Expression[] {
    const terms = this.#terms.map(({ tests, trial, quantity }) => ({
      tests,
      trial: [1],
      quantity: multiply(quantity, dot(trial, vector)),
    }));
    return contract(terms, this.rows, 1).flat();
  }
}
