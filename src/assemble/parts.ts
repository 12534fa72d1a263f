// The terms of a discretised problem, as parts of an operator. What does not depend on the time is assembled once.
import { type Doubles, type Scope, withScope } from "../../bindings/blocks.js";
import * as kernels from "../../bindings/generated/kernels.js";
import type { Csr } from "../../bindings/generated/kernels.js";
import type { Clock } from "../expression/graph.js";
import { diagonalOf } from "../linalg/storage.js";
import type { Part } from "../time/assembled.js";
import type { Contribution } from "./contributions.js";
import { type Assembly, System } from "./system.js";

/** Work whose result stands until the time changes, and for good if it never looked at the time. */
export class Timed<Result> {
  isConstant = false;
  #last: { time: number; result: Result } | undefined;

  constructor(
    private readonly clock: Clock,
    private readonly work: () => Result,
  ) {}

  at(time: number): Result {
    if (this.#last && (this.isConstant || this.#last.time === time)) return this.#last.result;
    const { clock } = this;
    [clock.now, this.#last] = [time, undefined];
    const reads = clock.reads;
    this.#last = { time, result: this.work() };
    this.isConstant = clock.reads === reads;
    return this.#last.result;
  }
}

/** What all parts of one problem share. */
export interface Workbench {
  readonly scope: Scope;
  readonly clock: Clock;
  /** The discretisations' state. */
  readonly state: Doubles;
  /** A matrix of zeros. All have one pattern. */
  newMatrix(): Csr;
}

/** Makes a vector the present u. */
export function place({ state }: Pick<Workbench, "state">, vector: Doubles): void {
  const largest = kernels.largestMagnitude(vector.length, vector);
  const { view } = state;
  view.set(vector.view);
  view[vector.length] = largest || 1;
}

function systemOf(bench: Workbench, contributions: Contribution[]): System {
  return new System(bench.scope, bench.state.length - 1, bench.newMatrix, contributions);
}

function fillAt(bench: Workbench, system: System, time: number, state: Doubles, assembly: Assembly): System {
  bench.clock.now = time;
  place(bench, state);
  system.fill(assembly);
  return system;
}

/** Beyond it, the rounding of a good conductor's rows would act like a source, which a sum of fluxes does not have. */
const MOST_CONTRAST = 1e6;

function contrastOf(matrix: Csr): number {
  return withScope((scope) => {
    const diagonal = diagonalOf(scope, matrix);
    const least = diagonal.view.reduce((own, entry) => (entry === 0 ? own : Math.min(own, Math.abs(entry))), Infinity);
    return kernels.largestMagnitude(matrix.size, diagonal) / least;
  });
}

/** The loads of each group are kept apart, so that a boundary that changes does not cost an assembly of the cells. */
function linearPart(bench: Workbench, groups: Contribution[][]): Part {
  const whole = systemOf(bench, groups.flat());
  let contrast = 1;
  const matrix = new Timed(bench.clock, () => {
    whole.fill("matrix");
    contrast = contrastOf(whole.matrix);
    return whole.matrix;
  });
  const loads = groups
    .map((group) => group.filter(({ form }) => form.load.some((entry) => entry !== 0)))
    .filter((group) => group.length > 0)
    .map((group) => {
      const system = systemOf(bench, group);
      return new Timed(bench.clock, () => {
        system.fill("load");
        return system.load;
      });
    });
  return {
    isLinear: true,
    get isConstant() {
      return matrix.isConstant;
    },
    addTo(target, weight, time, state) {
      const present = matrix.at(time);
      if (contrast > MOST_CONTRAST)
        return kernels.combine(
          target.length,
          target,
          1,
          target,
          -weight,
          fillAt(bench, whole, time, state, "residual").load,
        );
      kernels.addScaledProduct(present, weight, state, target);
      for (const load of loads) kernels.combine(target.length, target, 1, target, -weight, load.at(time));
    },
    linearise: (time) => matrix.at(time),
  };
}

function nonlinearPart(bench: Workbench, contributions: Contribution[]): Part {
  const system = systemOf(bench, contributions);
  return {
    isLinear: false,
    isConstant: false,
    addTo: (target, weight, time, state) =>
      kernels.combine(target.length, target, 1, target, -weight, fillAt(bench, system, time, state, "residual").load),
    linearise: (time, state, kind) => fillAt(bench, system, time, state, kind).matrix,
  };
}

/** The sum of A u - load over some groups of contributions. */
export function partsOf(bench: Workbench, groups: Contribution[][]): Part[] {
  const nonlinear = groups.flat().filter(({ form }) => !form.isLinear);
  const linear = groups.map((group) => group.filter((local) => !nonlinear.includes(local) && !local.form.isEmpty));
  return [
    ...(linear.flat().length > 0 || nonlinear.length === 0 ? [linearPart(bench, linear)] : []),
    ...(nonlinear.length > 0 ? [nonlinearPart(bench, nonlinear)] : []),
  ];
}
