// The norms of a system whose unknowns differ in size, perhaps by many decades. Each unknown is measured against its own
// size, and its equations against the size of their terms.
import type { Doubles } from "../../bindings/blocks.js";
import type { Csr } from "../../bindings/generated/kernels.js";
import type { DofMap } from "../assemble/dof-map.js";
import { norm } from "../linalg/storage.js";

/** An unknown that is this much smaller than what the others feed into it is the rounding of their terms. */
const NOISE = 1e-4;

export class Weighing {
  /** For each unknown, the least size that it counts as having. */
  floors: number[];
  #weights: number[];

  constructor(private readonly dofs: DofMap) {
    this.floors = dofs.unknowns.map(() => 0);
    this.#weights = dofs.unknowns.map(() => 1);
  }

  get #isSingle(): boolean {
    return this.#weights.length === 1;
  }

  normOf(residual: Doubles): number {
    if (this.#isSingle) return norm(residual);
    const { unknownOf } = this.dofs;
    const { view } = residual;
    let largest = 0;
    for (let dof = 0; dof < view.length; dof++)
      largest = Math.max(largest, Math.abs(view[dof] * this.#weights[unknownOf[dof]]));
    let sum = 0;
    for (let dof = 0; dof < view.length && largest > 0; dof++)
      sum += ((view[dof] * this.#weights[unknownOf[dof]]) / largest) ** 2;
    return largest * Math.sqrt(sum);
  }

  /** Takes the scales from a Jacobian and the sizes of the unknowns. The norm of `residual` stays what it was. */
  update(matrix: Csr, sizes: readonly number[], residual?: Doubles): void {
    if (this.#isSingle) return;
    const { unknownOf } = this.dofs;
    const [rowStart, columns, values] = [matrix.rowStart, matrix.columns, matrix.values].map(({ view }) => view);
    const totals = sizes.map(() => ({ own: 0, others: 0, rows: 0 }));
    for (let row = 0; row < matrix.size; row++) {
      const total = totals[unknownOf[row]];
      total.rows++;
      for (let entry = rowStart[row]; entry < rowStart[row + 1]; entry++) {
        const unknown = unknownOf[columns[entry]];
        if (unknown === unknownOf[row]) total.own += Math.abs(values[entry]);
        else total.others += Math.abs(values[entry]) * sizes[unknown];
      }
    }
    this.floors = totals.map(({ own, others }) => (own > 0 ? (NOISE * others) / own : 0));
    const weights = totals.map(({ own, others, rows }, unknown) => rows / (own * sizes[unknown] + others));
    if (!residual || !weights.every((weight) => weight > 0 && weight < Infinity)) return;
    const before = this.normOf(residual);
    this.#weights = weights;
    const factor = before / this.normOf(residual) || 1;
    this.#weights = weights.map((weight) => factor * weight);
  }
}
