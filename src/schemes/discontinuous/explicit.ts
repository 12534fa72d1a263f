// du/dt of a discontinuous scheme, without any global matrix: its mass is a block for each cell.
import { type Doubles, withScope } from "../../../bindings/blocks.js";
import type { Csr } from "../../../bindings/generated/kernels.js";
import { addBlock, type Assembler, type Assembly } from "../../assemble/assembler.js";
import type { Discrete } from "../../assemble/discrete.js";
import type { Component } from "../../assemble/dof-map.js";
import { Items, type Term } from "../../assemble/items.js";
import { cellPattern } from "../../assemble/sparsity.js";
import type { Timed } from "../../assemble/timed.js";
import { CovolumeError } from "../../errors/error.js";
import { total } from "../../expression/effects.js";
import { type Clock, inOrder } from "../../expression/graph.js";
import { run } from "../../expression/program.js";
import { ritzValues } from "../../linalg/arnoldi.js";
import { type Complex, scaled } from "../../linalg/hessenberg.js";
import { copyOf, diagonalOf } from "../../linalg/storage.js";
import type { CellGrid } from "../../mesh/grid.js";
import type { Operator } from "../../solvers/time/operator.js";
import { byLinearity, timedLoads } from "../../solvers/time/parts.js";
import { lineOperator, type LineOperator } from "./lines.js";
import * as kernels from "../../../bindings/generated/kernels.js";

/** The inverse of one component's mass, whose columns are its degrees of freedom. Its diagonal goes to `masses`. */
function inverseMass({ clock }: Discrete, component: Component, terms: Term[], masses: Doubles): Csr {
  const { resident, table, unknown } = component;
  const mass = cellPattern(resident);
  const reads = clock.reads;
  for (const { form, count } of terms.filter((term) => term.unknown === unknown)) {
    const blocks = form.isLinear ? form.blocks("newton") : [];
    run(
      blocks.flatMap(({ test: { rows }, products }) => addBlock(mass, rows, rows, products)),
      count,
    );
    if (!form.isLinear || clock.reads !== reads)
      throw new CovolumeError(
        "unsupported",
        'With this scheme an explicit stepper needs a storage that depends on neither t nor u. Use "tr-bdf2".',
      );
  }
  withScope((scope) => {
    const diagonal = diagonalOf(scope, mass).view;
    const { view } = masses;
    for (let node = 0; node < diagonal.length; node++) view[component.dofOf(node)] = Math.abs(diagonal[node]);
    if (!kernels.invertBlocks(mass, scope.rawDoubles(resident.space.stride)))
      throw new CovolumeError("unsupported", 'An explicit stepper needs storage above 0 everywhere. Use "tr-bdf2".');
  });
  if (table) kernels.renumber(0, mass.columns.length, mass.columns, table, mass.columns);
  return mass;
}

export class ExplicitOperator implements Operator {
  readonly size: number;
  readonly hasUnitMass = true;
  readonly isConstant: boolean;
  readonly #clock: Clock;
  readonly #masses: Doubles;
  readonly #inverses: Csr[];
  /** The terms in u, each with the assembly that leaves out what `#loads` has. */
  readonly #assemblers: { readonly assembler: Assembler; readonly assembly: Assembly }[];
  readonly #loads: Timed<Doubles>[];
  readonly #lines: LineOperator | undefined;

  /** On a grid, `reach` is how many cells each way one cell acts on. */
  constructor(
    private readonly discrete: Discrete,
    grid: CellGrid | undefined,
    reach: number,
  ) {
    const { scope, dofs, clock } = discrete;
    const { now } = clock;
    this.size = dofs.size;
    this.#clock = clock;
    this.#masses = scope.rawDoubles(this.size);
    const stored = discrete.formulation.parts.mass?.(new Items(dofs, { isByNode: true })).flat() ?? [];
    this.#inverses = dofs.components.map((component) => inverseMass(discrete, component, stored, this.#masses));

    const { linear, nonlinear } = byLinearity(discrete, "stiffness");
    this.#assemblers = [
      { assembler: discrete.assembler(linear.flat()), assembly: { rhs: "homogeneous" } as const },
      ...(nonlinear.length > 0
        ? [{ assembler: discrete.assembler(nonlinear), assembly: { rhs: "residual" } as const }]
        : []),
    ];
    const asRate = (load: Doubles): Doubles =>
      withScope((scratch) => {
        this.#divide(copyOf(scratch, load), 1, load);
        return load;
      });
    this.#loads = timedLoads(discrete, linear, asRate).filter(
      (load) => kernels.largestMagnitude(this.size, load.at(now)) !== 0 || !load.isConstant,
    );
    this.isConstant = nonlinear.length === 0 && !this.#readsTime(linear.flat());
    if (grid && dofs.components.length === 1 && this.isConstant)
      this.#lines = lineOperator(
        scope,
        grid,
        dofs.unknowns[0].space.degree + 1,
        reach,
        this.#masses,
        (source, target) => this.#apply(now, source, target),
      );
  }

  /** Whether the matrices of linear terms depend on the time. Functions show that only by running. */
  #readsTime(terms: Term[]): boolean {
    const reads = this.#clock.reads;
    withScope((scope) => {
      const sink = scope.doubles(1);
      for (const { form, count } of terms) {
        const factors = form.blocks("newton").flatMap(({ products }) => products.flatMap((product) => product.factors));
        const leaves = inOrder(factors.map(({ coefficient }) => coefficient)).filter(
          (node) => node.kind === "call" || node.kind === "variable",
        );
        run(
          leaves.map((leaf) => total(sink, 0, leaf)),
          leaves.length > 0 ? count : 0,
        );
      }
    });
    return this.#clock.reads !== reads;
  }

  #divide(vector: Doubles, factor: number, target: Doubles): void {
    this.#inverses.forEach((inverse, own) =>
      kernels.multiplyStrided(inverse, factor, vector, this.#inverses.length, target.part(own)),
    );
  }

  /** The stiffness without the loads of the linear terms. */
  #apply(time: number, state: Doubles, target: Doubles): void {
    this.discrete.show(time, state);
    for (const { assembler, assembly } of this.#assemblers) assembler.fill(assembly);
    const [sum, other] = this.#assemblers.map(({ assembler }) => assembler.rhs);
    if (other) kernels.combine(this.size, sum, 1, sum, 1, other);
    this.#divide(sum, -1, target);
  }

  evaluate(_: string, time: number, state: Doubles, target: Doubles): void {
    if (this.#lines) this.#lines.apply(state, target);
    else this.#apply(time, state, target);
    for (const load of this.#loads) kernels.combine(this.size, target, 1, target, -1, load.at(time));
  }

  get advance(): Operator["advance"] {
    const lines = this.#lines;
    const loads = this.#loads.map((load) => load.at(this.#clock.now));
    if (!lines || this.#loads.some(({ isConstant }) => !isConstant)) return undefined;
    return (base, size, source, target) => {
      lines.apply(source, target, base, -size);
      for (const load of loads) kernels.combine(this.size, target, 1, target, size, load);
    };
  }

  solve(): void {
    throw new Error("An explicit operator has no implicit stage.");
  }

  /** With a unit mass and no constraints, there is nothing to do. */
  filter(): void {}

  restart(): void {}

  magnitudes(vector: Doubles): number[] {
    return this.discrete.dofs.magnitudes(vector);
  }

  spectrum(time: number, state: Doubles): Complex[] {
    const differenced = (): Complex[] =>
      withScope((scope) => {
        const base = scope.rawDoubles(this.size);
        const moved = scope.rawDoubles(this.size);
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
