// The discrete problem: all that a solver sees.
import type { Doubles, Scope } from "../../bindings/blocks.js";
import type { Csr } from "../../bindings/generated/kernels.js";
import { requireRoom } from "../../bindings/heap.js";
import { formatCount } from "../errors/wording.js";
import { Clock } from "../expression/graph.js";
import type { Unknown } from "../form/unknown.js";
import { Assembler } from "./assembler.js";
import { Constraints } from "./constraints.js";
import { DofMap } from "./dof-map.js";
import { Items, type Term } from "./items.js";
import { sparsityOf } from "./sparsity.js";

/**
 *     d/dt mass(u) + stiffness(u) + explicit(u) = 0,    or for a wave    mass(u'') + damping(u') + stiffness(u) = 0
 *
 * `stiffness` is the whole spatial operator, loads included, but for what a semi-implicit stepper takes explicitly.
 */
export type PartName = "mass" | "stiffness" | "explicit" | "damping";

/** An equation and a scheme, put together. It holds no memory, and can be discretised as often as needed. */
export interface Formulation {
  readonly unknowns: readonly Unknown[];
  /** The terms of each part, in groups whose loads may change at different times, such as the cells and the rest. */
  readonly parts: Partial<Record<PartName, (items: Items) => Term[][]>>;
  /** The law's own flux through the constrained facets. It tells how two of them share the reaction at their corner. */
  constrainedFlux?(items: Items): Term[];
  /** The same for a flux under the time derivative. */
  constrainedStoredFlux?(items: Items): Term[];
  /** What the coefficients read the time from. */
  readonly clock?: Clock;
}

/** By dimension, what mesh, matrix and multigrid take together for each degree of freedom. No solver needs less. */
const LEAST_BYTES = [0, 150, 500, 900];

/** Refuses, before any of it is allocated, what cannot fit. */
export function requireRoomFor({ unknowns }: Formulation, share = 1): void {
  const count = unknowns.reduce((sum, { space, components }) => sum + components * space.nodeCount, 0);
  const bytes = share * count * LEAST_BYTES[unknowns[0].space.mesh.dimension];
  requireRoom(bytes, `A problem with ${formatCount(count)} unknowns`);
}

export class Discrete {
  readonly dofs: DofMap;
  readonly clock: Clock;
  readonly #terms = new Map<PartName, Term[][]>();
  #constraints: Constraints | undefined;
  #pattern: Csr | undefined;

  constructor(
    readonly scope: Scope,
    readonly formulation: Formulation,
  ) {
    this.dofs = new DofMap(scope, formulation.unknowns);
    this.clock = formulation.clock ?? new Clock(0);
  }

  get constraints(): Constraints {
    return (this.#constraints ??= new Constraints(this.dofs, this.clock));
  }

  /** Makes a time and a state those that terms are evaluated at. */
  show(time: number, state: Doubles): void {
    this.clock.now = time;
    this.dofs.place(state);
  }

  get partNames(): PartName[] {
    return Object.keys(this.formulation.parts) as PartName[];
  }

  terms(part: PartName): Term[][] {
    const terms = this.#terms.get(part) ?? this.formulation.parts[part]?.(new Items(this.dofs)) ?? [];
    this.#terms.set(part, terms);
    return terms;
  }

  /** The matrices of all assemblers share one pattern. */
  assembler(terms: readonly Term[]): Assembler {
    return new Assembler(this.dofs, terms, () => {
      this.#pattern ??= sparsityOf(this.dofs, this.partNames.flatMap((part) => this.terms(part)).flat());
      return { ...this.#pattern, values: this.scope.doubles(this.#pattern.columns.length) };
    });
  }
}
