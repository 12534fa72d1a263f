// Adds the element matrices and vectors of some terms up to the global ones.
import type { Doubles } from "../../bindings/blocks.js";
import { clearEntries, type Csr, largestMagnitude } from "../../bindings/generated/kernels.js";
import { inShares } from "../../bindings/team.js";
import { CovolumeError } from "../errors/error.js";
import { addProducts, addSums, addTo, addToMatrix, type Effect, type OuterProduct } from "../expression/effects.js";
import { add, type Node } from "../expression/graph.js";
import { compile, type Program } from "../expression/program.js";
import { contractMatrix, type Product, contractVector, isLoopedMatrix, isLoopedVector } from "../form/contraction.js";
import type { Exclusion, Linearisation, LocalForm } from "../form/local-form.js";
import type { DofMap } from "./dof-map.js";
import type { Term } from "./items.js";

/** What one pass over the terms writes, at the present state and time. */
export interface Assembly {
  readonly matrix?: Linearisation;
  /** With the residual R = A u - b, the right-hand side is b, -R, or -A u. */
  readonly rhs?: "load" | "residual" | "homogeneous";
  /** As `LocalForm.exclusions` has them. */
  readonly exclusions?: "frozen" | "live";
}

/** matrix(rows, columns) += an element matrix: entry by entry if it is small, and otherwise by the looping kernel. */
export function addBlock(matrix: Csr, rows: readonly Node[], columns: readonly Node[], products: Product[]): Effect[] {
  if (isLoopedMatrix(products, rows.length, columns.length))
    return [addProducts(matrix, rows, columns, products as OuterProduct[])];
  const entries = contractMatrix(products, rows.length, columns.length);
  return rows.map((row, test) => addToMatrix(matrix, row, columns, entries[test]));
}

/** The equations of all degrees of freedom, before any is constrained. Each kind of assembly is compiled once. */
export class Assembler {
  readonly rhs: Doubles;
  /** Positive at some degree of freedom of each item that has an exclusion. Missing if none has. */
  readonly exclusions: Partial<Record<Exclusion["side"], Doubles>> = {};
  readonly #programs = new Map<string, Program[]>();
  #matrix: Csr | undefined;

  /** `makeMatrix` gives a matrix of zeros, when one is first needed. */
  constructor(
    private readonly dofs: DofMap,
    private readonly terms: readonly Term[],
    private readonly makeMatrix: () => Csr,
  ) {
    this.rhs = dofs.scope.doubles(dofs.size);
  }

  get matrix(): Csr {
    return (this.#matrix ??= this.makeMatrix());
  }

  get isLinear(): boolean {
    return this.terms.every(({ form }) => form.isLinear);
  }

  #rhsEffects(form: LocalForm, kind: NonNullable<Assembly["rhs"]>): Effect[] {
    return form.dofs.flatMap((dofs) => {
      const { rows } = dofs;
      const summands = form.summands(dofs, kind === "load" ? "constant" : kind);
      if (summands.length === 0) return [];
      if (isLoopedVector(summands, rows.length))
        return addSums(this.rhs, rows, summands as Parameters<typeof addSums>[2], -1);
      const entries = contractVector(summands, rows.length, -1);
      return entries.flatMap((entry, test) => (entry === 0 ? [] : addTo(this.rhs, rows[test], entry)));
    });
  }

  #exclusionEffects(form: LocalForm, isFrozen: boolean): Effect[] {
    const exclusions = form.exclusions(isFrozen);
    return form.dofs.flatMap((dofs) =>
      (["right", "left"] as const).flatMap((side) => {
        const strength = add(
          ...exclusions.flatMap((each) => (each.dofs === dofs && each.side === side ? each.strength : [])),
        );
        if (strength === 0) return [];
        return addTo((this.exclusions[side] ??= this.dofs.scope.doubles(this.dofs.size)), dofs.columns[0], strength);
      }),
    );
  }

  #programsOf({ matrix, rhs, exclusions }: Assembly): Program[] {
    const key = [matrix, rhs, exclusions].join();
    const programs =
      this.#programs.get(key) ??
      this.terms.map(({ form }) => {
        const effects = [
          ...(matrix
            ? form
                .blocks(matrix)
                .flatMap(({ test, trial, products }) => addBlock(this.matrix, test.rows, trial.columns, products))
            : []),
          ...(rhs ? this.#rhsEffects(form, rhs) : []),
          ...(exclusions ? this.#exclusionEffects(form, exclusions === "frozen") : []),
        ];
        return compile(this.dofs.scope, effects, true);
      });
    this.#programs.set(key, programs);
    return programs;
  }

  fill(assembly: Assembly, onFraction?: (fraction: number) => void): void {
    const targets = [...(assembly.matrix ? [this.matrix.values] : []), ...(assembly.rhs ? [this.rhs] : [])];
    // Also the first time: a fresh page that is read before it is written costs two faults.
    for (const target of targets) inShares(target.length, (first, end) => clearEntries(first, end, target));
    const programs = this.#programsOf(assembly);
    const itemCount = this.terms.reduce((sum, { count }) => sum + count, 0);
    let before = 0;
    this.terms.forEach(({ count }, index) => {
      programs[index](count, (done) => onFraction?.((before + done) / itemCount));
      before += count;
    });
    if (targets.some((values) => Number.isNaN(largestMagnitude(values.length, values)))) {
      throw new CovolumeError(
        "invalid-coefficient",
        "The equations overflow. Choose units that make the numbers smaller.",
      );
    }
  }
}
