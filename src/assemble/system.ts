// Adds the local systems up to the global one.
import type { Doubles } from "../../bindings/blocks.js";
import { type Csr, largestMagnitude } from "../../bindings/generated/kernels.js";
import { CovolumeError } from "../errors/error.js";
import { addTo, addToMatrix, type Effect } from "../expression/effects.js";
import { add } from "../expression/graph.js";
import { run } from "../expression/program.js";
import { cellContributions, type Contribution, type Discretisation, facetContributions } from "./discretisation.js";
import { emptyMatrix } from "./pattern.js";

/**
 * What is assembled. A linear problem takes its matrix and load. A nonlinear one takes its residual, load - A u, at the
 * present u: alone, with the matrix A, or with the Jacobian.
 */
export type Assembly = "linear" | "residual" | "picard" | "newton";

/** The equations of all unknowns, before any value is prescribed. The pattern is made once, and can be filled often. */
export class System {
  readonly matrix: Csr;
  readonly load: Doubles;
  /** Positive at some unknown of each cell or facet that fixes the level of the solution. */
  readonly anchors: Doubles;
  readonly #contributions: Contribution[];
  #isFilled = false;

  constructor(discretisation: Discretisation) {
    const { resident, numbering, unknownOf } = discretisation;
    this.matrix = emptyMatrix(resident, numbering, unknownOf);
    [this.load, this.anchors] = [0, 1].map(() => resident.scope.doubles(numbering.count));
    this.#contributions = [...cellContributions(discretisation), ...facetContributions(discretisation)];
  }

  #effectsOf({ unknowns, matrix, correction, load, anchor, surpluses }: Contribution, assembly: Assembly): Effect[] {
    const vector = assembly === "linear" ? load : surpluses();
    const onLoad = unknowns.map((row, test) => (vector[test] === 0 ? [] : [addTo(this.load, row, vector[test])]));
    if (assembly === "residual") return onLoad.flat();
    const rows = unknowns.flatMap((row, test) => {
      const entries =
        assembly === "newton" ? matrix[test].map((entry, trial) => add(entry, correction[test][trial])) : matrix[test];
      return [addToMatrix(this.matrix, row, unknowns, entries), ...onLoad[test]];
    });
    return anchor === 0 ? rows : [...rows, addTo(this.anchors, unknowns[0], anchor)];
  }

  fill(assembly: Assembly, onFraction: (fraction: number) => void): void {
    const targets = assembly === "residual" ? [this.load] : [this.matrix.values, this.load, this.anchors];
    if (this.#isFilled) for (const target of targets) target.view.fill(0);
    this.#isFilled = true;
    const itemCount = this.#contributions.reduce((sum, { batch }) => sum + batch.count, 0);
    let before = 0;
    for (const local of this.#contributions) {
      run(this.#effectsOf(local, assembly), local.batch.count, (done) => onFraction((before + done) / itemCount));
      before += local.batch.count;
    }
    if (targets.slice(0, 2).some((values) => Number.isNaN(largestMagnitude(values.length, values)))) {
      throw new CovolumeError(
        "invalid-coefficient",
        "The equations overflow. Choose units that make the numbers smaller.",
      );
    }
  }
}
