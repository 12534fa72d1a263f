// M u'' + C u' + stiffness(u) = 0 as a system of first order in u and v = u'. A stage then takes one solve of the size of u,
// and Crank-Nicolson becomes Newmark's method of average acceleration.
import type { Doubles, Scope } from "../../../bindings/blocks.js";
import { combine } from "../../../bindings/generated/kernels.js";
import type { PartName } from "../../assemble/discrete.js";
import { CovolumeError } from "../../errors/error.js";
import { type Complex, scaled, squareRoot } from "../../linalg/hessenberg.js";
import type { AssembledOperator } from "./assembled.js";
import type { BalanceTerm, Operator, Weights } from "./operator.js";

/** The mass is (u, M v), and the stiffness (-v, C v + stiffness(u)). M and C must be linear. */
export class SecondOrder implements Operator {
  readonly size: number;
  readonly #work: Doubles[];

  constructor(
    scope: Scope,
    private readonly inner: AssembledOperator,
    private readonly span: number,
  ) {
    if ([inner.parts.get("mass"), inner.parts.get("damping")].some((parts) => parts?.some(({ isLinear }) => !isLinear)))
      throw new CovolumeError("unsupported", "The storage and the damping of a wave must not depend on u.");
    this.size = 2 * inner.size;
    this.#work = [0, 1].map(() => scope.rawDoubles(inner.size));
  }

  get isConstant(): boolean {
    return this.inner.isConstant;
  }

  halves(vector: Doubles): Doubles[] {
    return [0, 1].map((half) => vector.part(half * this.inner.size, this.inner.size));
  }

  #combine(target: Doubles, a: number, first: Doubles, b: number, second: Doubles): void {
    combine(this.inner.size, target, a, first, b, second);
  }

  evaluate(part: PartName, time: number, state: Doubles, target: Doubles): void {
    const [u, v] = this.halves(state);
    const [upper, lower] = this.halves(target);
    if (part === "mass") {
      upper.view.set(u.view);
      return this.inner.evaluate("mass", time, v, lower);
    }
    this.inner.evaluate("damping", time, v, upper);
    this.inner.evaluate("stiffness", time, u, lower);
    this.#combine(lower, 1, lower, 1, upper);
    this.#combine(upper, -1, v, 0, v);
  }

  /** The right side of the equation for u alone: (M + weight C) upper + weight lower. */
  #reduced(time: number, weight: number, [upper, lower]: Doubles[]): Doubles {
    const [sum, damped] = this.#work;
    this.inner.evaluate("mass", time, upper, sum);
    this.inner.evaluate("damping", time, upper, damped);
    this.#combine(damped, 1, damped, 1, lower);
    this.#combine(sum, 1, sum, weight, damped);
    return sum;
  }

  /** How fast the Dirichlet values change, by a one-sided difference of second order, put into v. */
  #imposeRates(time: number, v: Doubles): void {
    const step = 1e-6 * this.span;
    const { constraints } = this.inner.discrete;
    const [now, next, last] = [0, 1, 2].map((k) => constraints.valuesAt(time + k * step));
    const gain = (values: typeof now, dof: number): number => (values.get(dof) as number) - (now.get(dof) as number);
    const rates = Array.from(now.keys(), (dof) => [dof, (4 * gain(next, dof) - gain(last, dof)) / (2 * step)] as const);
    constraints.impose(new Map(rates), v);
  }

  solve(time: number, { stiffness: weight = 0 }: Weights, rhs: Doubles, state: Doubles): void {
    const [u, v] = this.halves(state);
    const [upper, lower] = this.halves(rhs);
    if (weight > 0) {
      this.inner.solve(
        time,
        { stiffness: weight * weight, damping: weight },
        this.#reduced(time, weight, [upper, lower]),
        u,
      );
      return this.#combine(v, 1 / weight, u, -1 / weight, upper);
    }
    const [change] = this.#work;
    u.view.set(upper.view);
    this.restart(time, state);
    this.inner.evaluate("mass", time, v, change);
    this.#combine(change, 1, lower, -1, change);
    this.inner.filter(time, {}, v, change);
    this.#combine(v, 1, v, 1, change);
  }

  /** Only the half for u is filtered, since only that is measured. */
  filter(time: number, { stiffness: weight = 0 }: Weights, state: Doubles, vector: Doubles): void {
    const [u] = this.halves(state);
    const [upper, lower] = this.halves(vector);
    this.inner.discrete.constraints.clear(upper);
    if (weight === 0) return;
    const reduced = this.#reduced(time, weight, [upper, lower]);
    this.inner.filter(time, { stiffness: weight * weight, damping: weight }, u, reduced);
    upper.view.set(reduced.view);
  }

  restart(time: number, state: Doubles): void {
    const [u, v] = this.halves(state);
    this.inner.impose(time, u);
    this.#imposeRates(time, v);
  }

  magnitudes(vector: Doubles): number[] {
    return this.inner.magnitudes(this.halves(vector)[0]);
  }

  extremes(state: Doubles): number[][] {
    return this.inner.extremes(this.halves(state)[0]);
  }

  /** The undamped waves, and the decay that damping alone would give. */
  spectrum(time: number, state: Doubles): Complex[] {
    const [u] = this.halves(state);
    const waves = this.inner.spectrum(time, u).map(squareRoot);
    return [...waves, ...waves.map((root) => scaled(root, -1)), ...this.inner.spectrum(time, u, "damping")];
  }

  /** A term of the balance, in the parts of the equation of second order. */
  translate(term: BalanceTerm): BalanceTerm[] {
    const [u, v] = this.halves(term.state);
    return term.part === "stiffness"
      ? [
          { ...term, state: u },
          { ...term, part: "damping", state: v },
        ]
      : [{ ...term, state: v }];
  }
}
