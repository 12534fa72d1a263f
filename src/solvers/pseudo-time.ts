// Pseudo-transient continuation (Kelley and Keyes, "Convergence analysis of pseudo-transient continuation"). The problem
//
//     mass du/dt + R(u) = 0
//
// is followed by backward Euler steps, which grow as long as Newton's method takes them easily, until it has settled. So
// it ends at the root that a run in time would reach. The Dirichlet values are ramped up over the first unit of time, and
// any jumps of the coefficients are softened until the end.
import { withScope } from "../../bindings/blocks.js";
import { CovolumeError } from "../errors/error.js";
import { formatNumber } from "../errors/wording.js";
import { basisIntegrals } from "../space/integrals.js";
import { warnOnce } from "./monitor.js";
import { attempt } from "./newton.js";
import type { SteadyEquations } from "./nonlinear.js";

const STEP_TOLERANCE = 1e-3;
const MOST_STEPS_EACH = 12;
/** Steps grow only while they change the state by less than this share, so that they follow its course. */
const LARGE_CHANGE = 0.3;
const SETTLED_CHANGE = 1e-4;
/** A step this much shorter than an earlier one means that the state runs away, or has met the end of a function's domain. */
const COLLAPSE = 1e-7;

const FIRST_SOFTNESS = 1e-2;
const LAST_SOFTNESS = 1e-9;
/** A ramp moves the solution by no more than its width, and a mesh that resolves so thin a one is rare. */
const TOLERATED_SOFTNESS = 1e-3;

export class PseudoTime {
  steps = 0;
  /** The norms of the steady residual: at the start, and after each step. */
  readonly residuals: number[] = [];

  /** `budget` is the most Newton steps in all. */
  constructor(
    private readonly equations: SteadyEquations,
    private readonly tolerance: number,
    private budget: number,
  ) {}

  /** The number of Newton steps, or the failure. The state is then what it was. */
  #iterate(tolerance: number, maxSteps: number, isUndamped = false): number | CovolumeError {
    const { equations } = this;
    // A shorter step in time is the cheaper remedy for a poor Newton step.
    const shortestLength = equations.inertia && 1 / 8;
    let count = -1;
    const onResidual = (): void => void count++;
    const failure = attempt(() =>
      equations.iterate({ tolerance, maxSteps, onResidual, skipsPicard: true, shortestLength, isUndamped, advice: "" }),
    );
    equations.inertia = undefined;
    this.budget -= Math.max(1, count);
    return failure ?? count;
  }

  /** The lumped mass, in units that make a time of 1 that of a typical cell of each unknown. */
  #masses(): Float64Array {
    const { dofs } = this.equations.discrete;
    const { diagonal, residual } = this.equations.scales();
    const sizes = dofs.magnitudes(this.equations.state);
    const masses = new Float64Array(dofs.size);
    for (const component of dofs.components) {
      const integrals = withScope((scope) => basisIntegrals({ ...component.resident, scope }).copy());
      const own = [...new Set(Array.from(integrals, (_, node) => component.dofOf(node)))].filter((dof) => dof >= 0);
      const mean = integrals.reduce((sum, integral) => sum + Math.abs(integral) / own.length, 0);
      // Some functions of a high degree have no integral.
      const least = component.unknown.space.degree > 1 ? 0.1 * mean : 0;
      integrals.forEach(
        (integral, node) =>
          component.dofOf(node) >= 0 && (masses[component.dofOf(node)] += Math.max(least, Math.abs(integral))),
      );
      const meanOf = (values: Float64Array): number => own.reduce((sum, dof) => sum + values[dof] / own.length, 0);
      const rate =
        meanOf(diagonal) || meanOf(residual) / (sizes[dofs.unknowns.indexOf(component.unknown)] || 1) || mean;
      for (const dof of own) masses[dof] *= rate / mean;
    }
    return masses;
  }

  /** The masses at the first start where the equations are defined, which is then the state. */
  #begin(): Float64Array | undefined {
    for (const start of this.equations.starts(true)) {
      this.equations.state.view.set(start);
      const masses = attempt(() => this.#masses());
      if (!(masses instanceof CovolumeError)) return masses;
    }
    return undefined;
  }

  #record(): void {
    this.residuals.push(this.equations.residualNorm());
    this.equations.noteProgress(0);
  }

  /** The largest change of any unknown since some state, as a share of its size. */
  #changeSince(earlier: Float64Array): number {
    const { state, discrete } = this.equations;
    const sizes = this.equations.sizes();
    const reaches = withScope((scope) =>
      discrete.dofs.magnitudes(scope.doubles(state.view.map((value, dof) => value - earlier[dof]))),
    );
    return Math.max(...reaches.map((reach, own) => reach / Math.max(sizes[own], Number.MIN_VALUE)));
  }

  /** Whether plain steps reach a root from the present state, which otherwise stays. */
  #finishes(isUndamped = false): boolean {
    const { state } = this.equations;
    const before = state.copy();
    const hasFailed = typeof this.#iterate(this.tolerance, 2 * MOST_STEPS_EACH, isUndamped) !== "number";
    if (hasFailed) state.view.set(before);
    return !hasFailed;
  }

  /** Takes the softening away again, as far as a root can be followed. A law that jumps may have none without any. */
  #harden(): void {
    const { softness, monitor } = this.equations.problem;
    for (let factor = 0.1; softness && softness.width > LAST_SOFTNESS && factor < 0.9;) {
      const { width } = softness;
      softness.width *= factor;
      if (this.#finishes(true) || this.#finishes()) continue;
      softness.width = width;
      factor = Math.sqrt(factor);
    }
    const width = softness?.width ?? 0;
    const message = `A coefficient jumps with the solution, and was solved with a ramp of ${formatNumber(width)} times the solution's size in place of the jump.`;
    if (width > TOLERATED_SOFTNESS) warnOnce(monitor, { code: "softened", message });
  }

  /** Returns why it failed, if it did. */
  run(): string | undefined {
    const { equations } = this;
    const { state, discrete, problem } = equations;
    if (problem.softness?.hasEffect) problem.softness.width = FIRST_SOFTNESS;
    const masses = this.#begin();
    if (!masses) return "it has no start";
    const start = state.copy();
    let time = 0;
    let step = 1;
    let longest = 0;
    let lastChange = 0;
    let hasFailed = false;
    while (this.budget > 0 && step > Math.max(COLLAPSE * longest, 1e-30)) {
      const anchor = state.copy();
      const share = Math.min(1, time + step);
      const values = Array.from(
        equations.values,
        ([dof, value]) => [dof, value + (1 - share) * (start[dof] - value)] as const,
      );
      discrete.constraints.impose(new Map(values), state);
      equations.inertia = { anchor, masses: masses.map((mass) => mass / step) };
      const count = this.#iterate(STEP_TOLERANCE, MOST_STEPS_EACH);
      if (typeof count !== "number") {
        state.view.set(anchor);
        step /= 4;
        hasFailed = true;
        continue;
      }
      time += step;
      longest = Math.max(longest, step);
      this.steps++;
      this.#record();
      const change = this.#changeSince(anchor);
      if (time > 1 && change < SETTLED_CHANGE && change <= lastChange && this.#finishes()) {
        this.#harden();
        this.#record();
        return undefined;
      }
      lastChange = change;
      step *=
        hasFailed || count > 8 ? 1 : change > LARGE_CHANGE || count > 5 ? 2 : change > 0.1 * LARGE_CHANGE ? 4 : 16;
      hasFailed = false;
    }
    const size = formatNumber(Math.max(...discrete.dofs.magnitudes(state)));
    return `it ${this.budget > 0 ? "runs away, or out of the domain of a coefficient," : "has not settled"} after ${this.steps} steps, at a size of ${size}`;
  }
}
