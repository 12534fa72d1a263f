// Bounds on the unknowns, by the primal-dual active set method (Hintermueller, Ito and Kunisch, "The primal-dual active set
// strategy as a semismooth Newton method"). A node that passes its bound is pinned to it, and one that the equations pull
// away from its bound is released, until neither happens.
import type { Doubles } from "../../bindings/blocks.js";
import type { Csr } from "../../bindings/generated/kernels.js";
import type { Discrete } from "../assemble/discrete.js";
import { Timed } from "../assemble/timed.js";
import { CovolumeError } from "../errors/error.js";
import { formatNumber, formatPoint } from "../errors/wording.js";
import { evaluateAt } from "../expression/coefficient.js";
import { nodePoint, samplePoints } from "../space/space.js";
import type { NonlinearSystem } from "./newton.js";

const MOST_ROUNDS = 400;
/** Of the size of the state, and of the largest force on a bound. */
const ROUNDING = 1e-12;

/** Ends a solve whose state has passed a bound. */
class Pinned extends Error {}

type Limits = readonly [least: Float64Array, most: Float64Array];

function limitsOf({ dofs }: Discrete): Limits {
  const limits = [-Infinity, Infinity].map((end) => new Float64Array(dofs.size).fill(end));
  for (const component of dofs.components) {
    const { bounds, space } = component.unknown;
    [bounds?.min, bounds?.max].forEach((bound, side) => {
      const values = bound ? evaluateAt(bound, samplePoints(space), space.mesh.dimension) : [];
      values.forEach((value, node) => component.dofOf(node) >= 0 && (limits[side][component.dofOf(node)] = value));
    });
  }
  return [limits[0], limits[1]];
}

export class ActiveSet {
  /** It changes whenever the set does. */
  version = 0;
  /** By degree of freedom: 0 at the lower bound, and 1 at the upper. */
  readonly #sides = new Map<number, number>();
  readonly #limits: Timed<Limits>;
  readonly #isGiven: Set<number>;

  constructor(private readonly discrete: Discrete) {
    this.#isGiven = new Set(discrete.constraints.fixed);
    this.#limits = new Timed(discrete.clock, () => limitsOf(discrete));
  }

  static of(discrete: Discrete): ActiveSet | undefined {
    return discrete.dofs.unknowns.some(({ bounds }) => bounds) ? new ActiveSet(discrete) : undefined;
  }

  #conflict(dof: number, what: (name: string) => string): CovolumeError {
    const { component, node } = this.discrete.dofs.find(dof);
    const { name, space } = component.unknown;
    return new CovolumeError("conflict", `At ${formatPoint(nodePoint(space, node))}, ${what(name)}.`);
  }

  #apply(time: number, state: Doubles): void {
    const limits = this.#limits.at(time);
    const { constraints } = this.discrete;
    constraints.pin(new Map(Array.from(this.#sides, ([dof, side]) => [dof, limits[side][dof]])));
    constraints.impose(constraints.valuesAt(time), state);
  }

  /** Pins the nodes that have passed a bound, and returns whether there were any. */
  confine(time: number, state: Doubles): boolean {
    const [least, most] = this.#limits.at(time);
    const before = this.#sides.size;
    state.view.forEach((value, dof) => {
      if (least[dof] > most[dof]) throw this.#conflict(dof, (name) => `bounds.min of ${name} is above bounds.max`);
      const bound = value < least[dof] ? least[dof] : value > most[dof] ? most[dof] : value;
      if (Math.abs(bound - value) <= ROUNDING * Math.abs(bound) || this.#sides.has(dof)) return;
      if (!this.#isGiven.has(dof)) this.#sides.set(dof, Number(value > bound));
      else if (!this.discrete.dofs.find(dof).component.unknown.surface)
        throw this.#conflict(
          dof,
          (name) => `the boundary value ${formatNumber(value)} of ${name} lies outside its bounds`,
        );
    });
    if (this.#sides.size === before) return false;
    this.version++;
    this.#apply(time, state);
    return true;
  }

  /** Releases the nodes that are pulled inwards, and `layers - 1` layers of their neighbours. `force` is -R. */
  #release(force: Float64Array, layers: number, pattern: Csr): boolean {
    const { unknownOf, unknowns } = this.discrete.dofs;
    const largest = unknowns.map(() => 0);
    for (const dof of this.#sides.keys())
      largest[unknownOf[dof]] = Math.max(largest[unknownOf[dof]], Math.abs(force[dof]));
    const isPulled = ([dof, side]: [number, number]): boolean =>
      (1 - 2 * side) * force[dof] > ROUNDING * largest[unknownOf[dof]];
    let front = [...this.#sides].filter(isPulled).map(([dof]) => dof);
    if (front.length === 0) return false;
    const [rowStart, columns] = [pattern.rowStart, pattern.columns].map(({ view }) => view);
    for (const dof of front) this.#sides.delete(dof);
    for (let layer = 1; layer < layers && front.length > 0; layer++)
      front = front.flatMap((dof) =>
        [...columns.subarray(rowStart[dof], rowStart[dof + 1])].filter((other) => this.#sides.delete(other)),
      );
    this.version++;
    return true;
  }

  /** The same equations, whose iteration ends as soon as a state passes a bound. */
  guarded(system: NonlinearSystem, time: number): NonlinearSystem {
    const checked =
      <Given extends unknown[], Result>(work: (...given: Given) => Result) =>
      (...given: Given): Result => {
        if (this.confine(time, system.state)) throw new Pinned();
        return work(...given);
      };
    const { kept } = system;
    return {
      ...system,
      residualNorm: checked(system.residualNorm),
      kept: kept && { ...kept, correction: checked(kept.correction) },
    };
  }

  /**
   * `solve` finds the state with the present set pinned, and `force` gives -R there, in all rows. The plain method releases
   * one layer of nodes a round. So the layers double until too many are released, and from then on the most are halved.
   */
  settle(time: number, state: Doubles, solve: () => void, force: () => Float64Array, pattern: () => Csr): void {
    let layers = 0.25;
    let mostLayers = Infinity;
    for (let round = 0; round < MOST_ROUNDS; round++) {
      this.#apply(time, state);
      this.confine(time, state);
      let hasPinned = true;
      try {
        solve();
        hasPinned = this.confine(time, state);
      } catch (error) {
        if (!(error instanceof Pinned)) throw error;
      }
      if (hasPinned) {
        if (layers > 1) mostLayers = layers / 2;
        layers = Math.min(layers, 0.5);
        continue;
      }
      layers = Math.min(2 * layers, mostLayers);
      if (!this.#release(force(), layers, pattern())) return;
    }
    throw new CovolumeError("not-converged", `The set of nodes at the bounds did not settle in ${MOST_ROUNDS} rounds.`);
  }
}
