// M u'' + C u' + loss(u) = 0 as a system of first order in u and v = u'. A stage then takes one solve of the size of u,
// and Crank-Nicolson becomes Newmark's method of average acceleration.
import type { Doubles, Scope } from "../../bindings/blocks.js";
import { combine } from "../../bindings/generated/kernels.js";
import { type Complex, scaled, squareRoot } from "../linalg/hessenberg.js";
import type { AssembledOperator } from "./assembled.js";
import type { Operator, PartName, Term, Weights } from "./operator.js";

/** The content is (u, M v), and the loss (-v, C v + loss(u)). M and C must be linear. */
export class SecondOrder implements Operator {
  readonly size: number;
  readonly #work: Doubles[];

  constructor(
    scope: Scope,
    private readonly inner: AssembledOperator,
    private readonly span: number,
  ) {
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
    const [[u, v], [upper, lower]] = [this.halves(state), this.halves(target)];
    if (part === "content") {
      upper.view.set(u.view);
      return this.inner.evaluate("content", time, v, lower);
    }
    this.inner.evaluate("damping", time, v, upper);
    this.inner.evaluate("loss", time, u, lower);
    this.#combine(lower, 1, lower, 1, upper);
    this.#combine(upper, -1, v, 0, v);
  }

  /** The right side of the equation for u alone: (M + weight C) upper + weight lower. */
  #reduced(time: number, weight: number, [upper, lower]: Doubles[]): Doubles {
    const [sum, damped] = this.#work;
    this.inner.evaluate("content", time, upper, sum);
    this.inner.evaluate("damping", time, upper, damped);
    this.#combine(damped, 1, damped, 1, lower);
    this.#combine(sum, 1, sum, weight, damped);
    return sum;
  }

  /** How fast the boundary values change, by a one-sided difference of second order, put into v. */
  #imposeRates(time: number, v: Doubles): void {
    const [step, fixed] = [1e-6 * this.span, this.inner.fixed(time)];
    const [now, next, last] = [0, 1, 2].map((k) => {
      this.inner.impose(time + k * step, v);
      const { view } = v;
      return Float64Array.from(fixed, (unknown) => view[unknown]);
    });
    const { view } = v;
    fixed.forEach((unknown, k) => (view[unknown] = (4 * (next[k] - now[k]) - (last[k] - now[k])) / (2 * step)));
  }

  solve(time: number, { loss: weight = 0 }: Weights, rhs: Doubles, state: Doubles): void {
    const [[u, v], [upper, lower]] = [this.halves(state), this.halves(rhs)];
    if (weight > 0) {
      this.inner.solve(
        time,
        { loss: weight * weight, damping: weight },
        this.#reduced(time, weight, [upper, lower]),
        u,
      );
      return this.#combine(v, 1 / weight, u, -1 / weight, upper);
    }
    const [change] = this.#work;
    u.view.set(upper.view);
    this.restart(time, state);
    this.inner.evaluate("content", time, v, change);
    this.#combine(change, 1, lower, -1, change);
    this.inner.filter(time, {}, v, change);
    this.#combine(v, 1, v, 1, change);
  }

  /** Only the half for u is filtered, since only that is measured. */
  filter(time: number, { loss: weight = 0 }: Weights, state: Doubles, vector: Doubles): void {
    const [[u], [upper, lower]] = [this.halves(state), this.halves(vector)];
    const { view } = upper;
    for (const unknown of this.inner.fixed(time)) view[unknown] = 0;
    if (weight === 0) return;
    const reduced = this.#reduced(time, weight, [upper, lower]);
    this.inner.filter(time, { loss: weight * weight, damping: weight }, u, reduced);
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

  /** The undamped waves, and the decay that damping alone would give. */
  spectrum(time: number, state: Doubles): Complex[] {
    const [u] = this.halves(state);
    const waves = this.inner.spectrum(time, u).map(squareRoot);
    return [...waves, ...waves.map((root) => scaled(root, -1)), ...this.inner.spectrum(time, u, "damping")];
  }

  /** A term of the balance, in the parts of the equation of second order. */
  translate(term: Term): Term[] {
    const [u, v] = this.halves(term.state);
    return term.part === "loss"
      ? [
          { ...term, state: u },
          { ...term, part: "damping", state: v },
        ]
      : [{ ...term, state: v }];
  }
}
