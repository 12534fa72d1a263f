// du/dt of a discontinuous scheme, without any global matrix: its mass is a block for each cell.
import { type Doubles, type Ints, type Scope, withScope } from "../../../bindings/blocks.js";
import * as kernels from "../../../bindings/generated/kernels.js";
import type { Csr } from "../../../bindings/generated/kernels.js";
import { cellContributions, type Contribution, contributionsOf } from "../../assemble/contributions.js";
import type { Discretisation } from "../../assemble/discretisation.js";
import { place, Timed } from "../../assemble/parts.js";
import { cellPattern } from "../../assemble/pattern.js";
import { STORAGE } from "../../assemble/selections.js";
import { type Assembly, System } from "../../assemble/system.js";
import { CovolumeError } from "../../errors/error.js";
import { addToMatrix, total } from "../../expression/effects.js";
import { type Clock, inOrder } from "../../expression/graph.js";
import { run } from "../../expression/program.js";
import { ritzValues } from "../../linalg/arnoldi.js";
import { type Complex, scaled } from "../../linalg/hessenberg.js";
import { diagonalOf } from "../../linalg/storage.js";
import type { CellGrid } from "../../mesh/grid.js";
import type { Operator } from "../../time/operator.js";
import { lineOperator, type LineOperator } from "./lines.js";

/** The inverse of one species' mass, whose columns are its unknowns. Its diagonal goes to `masses`. */
function inverseMass(discretisation: Discretisation, clock: Clock, masses: Doubles): Csr {
  const {
    resident,
    numbering: { unknownOf },
  } = discretisation;
  const [mass, reads] = [cellPattern(resident), clock.reads];
  for (const { form, nodes, batch } of cellContributions(discretisation, STORAGE)) {
    const { matrix } = form;
    if (form.isLinear)
      run(
        nodes.map((row, test) => addToMatrix(mass, row, nodes, matrix[test])),
        batch.count,
      );
    if (!form.isLinear || clock.reads !== reads)
      throw new CovolumeError(
        "unsupported",
        'With this scheme an explicit stepper needs a storage that depends on neither t nor u. Use "tr-bdf2".',
      );
  }
  withScope((scope) => {
    const [diagonal, { view }] = [diagonalOf(scope, mass).view, masses];
    for (let node = 0; node < diagonal.length; node++) view[unknownOf[node]] = Math.abs(diagonal[node]);
    if (!kernels.invertBlocks(mass, scope.rawDoubles(resident.space.stride)))
      throw new CovolumeError("unsupported", 'An explicit stepper needs storage above 0 everywhere. Use "tr-bdf2".');
  });
  const [table] = discretisation.unknownOf.slice(discretisation.own);
  if (table) kernels.renumber(0, mass.columns.length, mass.columns, table, mass.columns);
  return mass;
}

export class ExplicitOperator implements Operator {
  readonly size: number;
  readonly hasUnitMass = true;
  isConstant = false;
  readonly #scope: Scope;
  readonly #clock: Clock;
  readonly #masses: Doubles;
  readonly #inverses: Csr[];
  /** The terms in u, each with the assembly that leaves out what `#loads` has. */
  readonly #systems: [System, Assembly][];
  readonly #loads: Timed<Doubles>[];
  #lines: LineOperator | undefined;
  #groups: Ints | undefined;

  /** On a grid, `reach` is how many cells each way one cell acts on. */
  constructor(
    private readonly species: readonly Discretisation[],
    grid: CellGrid | undefined,
    reach: number,
  ) {
    const [
      {
        resident: { scope, space },
        model,
        numbering,
      },
    ] = species;
    [this.#scope, this.#clock, this.size] = [scope, model.clock as Clock, numbering.count];
    this.#masses = scope.rawDoubles(this.size);
    this.#inverses = species.map((each) => inverseMass(each, this.#clock, this.#masses));
    const groups = species.flatMap((each) => contributionsOf(each));
    const linear = new Set(groups.flat().filter(({ form }) => form.isLinear));
    const systemOf = (list: Contribution[]): System => new System(scope, this.size, () => this.#inverses[0], list);
    const kinds = [
      [[...linear], "product"],
      [groups.flat().filter((local) => !linear.has(local)), "residual"],
    ] as [Contribution[], Assembly][];
    this.#systems = kinds.filter(([list]) => list.length > 0).map(([list, assembly]) => [systemOf(list), assembly]);
    const loaded = groups.map((group) =>
      group.filter((local) => linear.has(local) && local.form.load.some((entry) => entry !== 0)),
    );
    this.#loads = loaded
      .filter(({ length }) => length > 0)
      .map((group) => {
        const [system, rate] = [systemOf(group), scope.rawDoubles(this.size)];
        return new Timed(this.#clock, () => {
          system.fill("load");
          this.#divide(system.load, 1, rate);
          return rate;
        });
      })
      .filter((load) => kernels.largestMagnitude(this.size, load.at(this.#clock.now)) !== 0 || !load.isConstant);
    if (linear.size < groups.flat().length) return;
    const { now } = this.#clock;
    this.isConstant = !this.#readsTime([...linear]);
    if (grid && species.length === 1 && this.isConstant)
      this.#lines = lineOperator(scope, grid, space.degree + 1, reach, this.#masses, (source, target) =>
        this.#apply(now, source, target),
      );
  }

  /** Whether the matrices of linear terms depend on the time. Functions show that only by running. */
  #readsTime(contributions: Contribution[]): boolean {
    const reads = this.#clock.reads;
    withScope((scope) => {
      const sink = scope.doubles(1);
      for (const { form, batch } of contributions) {
        const leaves = inOrder(form.matrix.flat()).filter((node) => node.kind === "call" || node.kind === "variable");
        run(
          leaves.map((leaf) => total(sink, 0, leaf)),
          leaves.length > 0 ? batch.count : 0,
        );
      }
    });
    return this.#clock.reads !== reads;
  }

  #divide(vector: Doubles, factor: number, target: Doubles): void {
    this.#inverses.forEach((inverse, own) =>
      kernels.multiplyStrided(inverse, factor, vector, this.species.length, target.part(own)),
    );
  }

  /** The loss without the loads of the linear terms. */
  #apply(time: number, state: Doubles, target: Doubles): void {
    this.#clock.now = time;
    place(this.species[0], state);
    for (const [system, assembly] of this.#systems) system.fill(assembly);
    const [sum, other] = this.#systems.map(([{ load }]) => load);
    if (other) kernels.combine(this.size, sum, 1, sum, 1, other);
    this.#divide(sum, -1, target);
  }

  evaluate(_: string, time: number, state: Doubles, target: Doubles): void {
    if (this.#lines) this.#lines.apply(state, target);
    else this.#apply(time, state, target);
    for (const load of this.#loads) kernels.combine(this.size, target, 1, target, -1, load.at(time));
  }

  get advance(): Operator["advance"] {
    const [lines, loads] = [this.#lines, this.#loads.map((load) => load.at(this.#clock.now))];
    if (!lines || this.#loads.some(({ isConstant }) => !isConstant)) return undefined;
    return (base, size, source, target) => {
      lines.apply(source, target, base, -size);
      for (const load of loads) kernels.combine(this.size, target, 1, target, size, load);
    };
  }

  solve(): void {
    throw new Error("An explicit operator has no implicit stage.");
  }

  /** With a unit mass and no prescribed unknowns, there is nothing to do. */
  filter(): void {}

  restart(): void {}

  magnitudes(vector: Doubles): number[] {
    const count = this.species.length;
    if (count === 1) return [kernels.largestMagnitude(this.size, vector)];
    const groups = (this.#groups ??= this.#scope.ints(new Int32Array(this.size).map((_, unknown) => unknown % count)));
    return withScope((scope) => {
      const largest = scope.doubles(count);
      kernels.largestInGroups(this.size, vector, groups, largest);
      return Array.from(largest.view);
    });
  }

  spectrum(time: number, state: Doubles): Complex[] {
    const differenced = (): Complex[] =>
      withScope((scope) => {
        const [base, moved] = [scope.rawDoubles(this.size), scope.rawDoubles(this.size)];
        const reach = (this.isConstant ? 1 : 1e-7) * (kernels.largestMagnitude(this.size, state) || 1);
        this.#apply(time, state, base);
        return ritzValues(this.#masses, (vector, image) => {
          const step = reach / kernels.largestMagnitude(this.size, vector);
          kernels.combine(this.size, moved, 1, state, step, vector);
          this.#apply(time, moved, image);
          kernels.combine(this.size, image, 1 / step, image, -1 / step, base);
        });
      });
    return (this.#lines?.eigenvalues() ?? differenced()).map((value) => scaled(value, -1));
  }
}
