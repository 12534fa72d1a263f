// The terms of a discrete problem, as parts of an operator. What does not depend on the time is assembled once.
import { type Doubles, withScope } from "../../../bindings/blocks.js";
import * as kernels from "../../../bindings/generated/kernels.js";
import type { Csr } from "../../../bindings/generated/kernels.js";
import type { Assembler, Assembly } from "../../assemble/assembler.js";
import type { Discrete, PartName } from "../../assemble/discrete.js";
import type { Term } from "../../assemble/items.js";
import { Timed } from "../../assemble/timed.js";
import type { Linearisation } from "../../form/local-form.js";
import { diagonalOf } from "../../linalg/storage.js";

/** A function of the time and the state. */
export interface Part {
  readonly isLinear: boolean;
  /** Whether it is linear, and its matrix is known not to change. */
  readonly isConstant: boolean;
  /** Of a linear part: a number that changes whenever its matrix has. */
  versionAt?(time: number): number;
  /** target += weight part. With `isByFluxes` it is summed from fluxes, whose rounding cancels between the nodes. */
  addTo(target: Doubles, weight: number, time: number, state: Doubles, isByFluxes?: boolean): void;
  /** All parts have one pattern. */
  linearise(time: number, state: Doubles, kind: Linearisation): Csr;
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

/** A part that is assembled anew at each state. */
function reassembled(discrete: Discrete, assembler: Assembler): Part {
  const fill = (time: number, state: Doubles, assembly: Assembly): Assembler => {
    discrete.show(time, state);
    assembler.fill(assembly);
    return assembler;
  };
  return {
    isLinear: false,
    isConstant: false,
    addTo: (target, weight, time, state) =>
      kernels.combine(target.length, target, 1, target, -weight, fill(time, state, { rhs: "residual" }).rhs),
    linearise: (time, state, kind) => fill(time, state, { matrix: kind }).matrix,
  };
}

/** The loads b of groups of linear terms. Each is apart, so that a boundary that changes costs no assembly of the cells. */
export function timedLoads(
  discrete: Discrete,
  groups: readonly Term[][],
  finish = (load: Doubles): Doubles => load,
): Timed<Doubles>[] {
  return groups
    .map((group) => group.filter(({ form }) => form.hasLoad))
    .filter((group) => group.length > 0)
    .map((group) => {
      const assembler = discrete.assembler(group);
      return new Timed(discrete.clock, () => {
        assembler.fill({ rhs: "load" });
        return finish(assembler.rhs);
      });
    });
}

function linearPart(discrete: Discrete, groups: Term[][]): Part {
  const whole = discrete.assembler(groups.flat());
  let contrast = 1;
  let version = 0;
  let earlier: Float64Array | undefined;
  const matrix = new Timed(discrete.clock, () => {
    const { reads } = discrete.clock;
    whole.fill({ matrix: "newton" });
    const { view } = whole.matrix.values;
    if (earlier && view.every((value, entry) => value === earlier?.[entry])) return whole.matrix;
    earlier = discrete.clock.reads === reads ? undefined : view.slice();
    version++;
    contrast = contrastOf(whole.matrix);
    return whole.matrix;
  });
  const loads = timedLoads(discrete, groups);
  const byFluxes = reassembled(discrete, whole);
  return {
    isLinear: true,
    get isConstant() {
      return matrix.isConstant;
    },
    versionAt: (time) => (matrix.at(time), version),
    addTo(target, weight, time, state, isByFluxes) {
      const present = matrix.at(time);
      if (isByFluxes || contrast > MOST_CONTRAST) return byFluxes.addTo(target, weight, time, state);
      kernels.addScaledProduct(present, weight, state, target);
      for (const load of loads) kernels.combine(target.length, target, 1, target, -weight, load.at(time));
    },
    linearise: (time) => matrix.at(time),
  };
}

/** The linear terms of a part, in their groups, and the others. */
export function byLinearity(discrete: Discrete, name: PartName): { linear: Term[][]; nonlinear: Term[] } {
  const groups = discrete.terms(name).map((group) => group.filter(({ form }) => !form.isEmpty));
  return {
    linear: groups.map((group) => group.filter(({ form }) => form.isLinear)),
    nonlinear: groups.flat().filter(({ form }) => !form.isLinear),
  };
}

/** They add up to the residual of the terms of one name. */
export function partsOf(discrete: Discrete, name: PartName): Part[] {
  const { linear, nonlinear } = byLinearity(discrete, name);
  return [
    ...(linear.flat().length > 0 || nonlinear.length === 0 ? [linearPart(discrete, linear)] : []),
    ...(nonlinear.length > 0 ? [reassembled(discrete, discrete.assembler(nonlinear))] : []),
  ];
}
