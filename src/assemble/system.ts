// Adds the local systems up to the global one.
import type { Doubles, Scope } from "../../bindings/blocks.js";
import { clearEntries, type Csr, largestMagnitude } from "../../bindings/generated/kernels.js";
import { inShares } from "../../bindings/team.js";
import { CovolumeError } from "../errors/error.js";
import { jacobian } from "../expression/differentiate.js";
import { addTo, addToMatrix, type Effect } from "../expression/effects.js";
import { negate } from "../expression/graph.js";
import { compile, type Program } from "../expression/program.js";
import type { Contribution } from "./contributions.js";

/** What each kind of assembly writes. The residual is load - A u, at the present u. */
const ASSEMBLIES = {
  linear: { matrix: "frozen", vector: "load" },
  matrix: { matrix: "frozen", vector: undefined },
  load: { matrix: undefined, vector: "load" },
  residual: { matrix: undefined, vector: "surpluses" },
  product: { matrix: undefined, vector: "products" },
  rates: { matrix: undefined, vector: "rates" },
  picard: { matrix: "frozen", vector: "surpluses" },
  /** The same, for a problem that is to be solved as it stands. */
  frozen: { matrix: "frozen", vector: "surpluses" },
  newton: { matrix: "jacobian", vector: "surpluses" },
} as const;

export type Assembly = keyof typeof ASSEMBLIES;

/** The equations of all unknowns, before any value is prescribed. They can be filled often. */
export class System {
  readonly load: Doubles;
  /** Positive at some unknown of each cell or facet that fixes the level of the solution. */
  readonly anchors: Doubles;
  readonly #programs = new Map<Assembly, Program[]>();
  #hasAnchors = false;
  #matrix: Csr | undefined;

  /** `makeMatrix` gives a matrix of zeros, when one is first needed. */
  constructor(
    private readonly scope: Scope,
    size: number,
    private readonly makeMatrix: () => Csr,
    private readonly contributions: readonly Contribution[],
  ) {
    [this.load, this.anchors] = [0, 1].map(() => scope.doubles(size));
  }

  get matrix(): Csr {
    return (this.#matrix ??= this.makeMatrix());
  }

  #effectsOf({ form, state, rows, columns }: Contribution, assembly: Assembly): Effect[] {
    const wanted = ASSEMBLIES[assembly];
    const vector = wanted.vector && form[wanted.vector];
    const onLoad = rows.map((row, test) => (vector && vector[test] !== 0 ? [addTo(this.load, row, vector[test])] : []));
    if (!wanted.matrix) return onLoad.flat();
    const isExact = vector && wanted.matrix === "jacobian" && !form.isLinear;
    const entries = isExact ? jacobian(vector.map(negate), state.nodal.flat(), state.scale) : form.matrix;
    const effects = rows.flatMap((row, test) => [
      addToMatrix(this.matrix, row, entries[test].length === columns.length ? columns : rows, entries[test]),
      ...onLoad[test],
    ]);
    const anchor = vector ? form.anchor(assembly === "frozen") : 0;
    return anchor === 0 ? effects : [...effects, addTo(this.anchors, rows[0], anchor)];
  }

  fill(assembly: Assembly, onFraction?: (fraction: number) => void): void {
    const { matrix, vector } = ASSEMBLIES[assembly];
    const targets = [...(matrix ? [this.matrix.values] : []), ...(vector ? [this.load] : [])];
    // Also the first time: a fresh page that is read before it is written costs two faults.
    for (const target of targets) inShares(target.length, (first, end) => clearEntries(first, end, target));
    if (matrix && vector && this.#hasAnchors) this.anchors.view.fill(0);
    this.#hasAnchors ||= Boolean(matrix && vector);
    const programs =
      this.#programs.get(assembly) ??
      this.contributions.map((local) => compile(this.scope, this.#effectsOf(local, assembly), true));
    this.#programs.set(assembly, programs);
    const itemCount = this.contributions.reduce((sum, { batch }) => sum + batch.count, 0);
    let before = 0;
    this.contributions.forEach(({ batch: { count } }, index) => {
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
