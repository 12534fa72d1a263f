// A discrete problem in time: its operator, its first state, and the way from a step to a snapshot.
import type { Doubles, Scope } from "../../../bindings/blocks.js";
import { Discrete, requireRoomFor } from "../../assemble/discrete.js";
import { Reactions } from "../../assemble/reactions.js";
import type { TransientProblem } from "../problem.js";
import type { TimeReport, TimeSnapshot } from "../snapshot.js";
import { AssembledOperator } from "./assembled.js";
import type { Step } from "./integrator.js";
import type { Operator } from "./operator.js";
import { SecondOrder } from "./second-order.js";

const STEPS_PER_INSPECTION = 64;

export class Evolution {
  readonly operator: Operator;
  readonly initial: Float64Array;
  readonly #discrete: Discrete;
  readonly #assembled: AssembledOperator | undefined;
  readonly #wave: SecondOrder | undefined;
  readonly #reactions: Reactions;
  readonly #slope: Doubles;
  #steps = 0;

  constructor(
    scope: Scope,
    private readonly problem: TransientProblem,
  ) {
    const { formulation, time } = problem;
    requireRoomFor(formulation);
    const discrete = (this.#discrete = new Discrete(scope, formulation));
    const { values, rates } = problem.initial();
    const guards = problem.guards?.(discrete);
    const isExplicit = !rates && !time.tableau.explicitRows && time.tableau.rows.every((row) => row.at(-1) === 0);
    const explicit = isExplicit ? problem.explicitOperator?.(discrete) : undefined;
    const isControlled = time.step === undefined && !guards?.carry;
    const operator = explicit ?? (this.#assembled = new AssembledOperator(discrete, problem, isControlled));
    this.#wave = rates && this.#assembled && new SecondOrder(scope, this.#assembled, time.end - time.start);
    this.operator = this.#wave ?? Object.assign(operator, guards);

    this.initial = new Float64Array(this.operator.size);
    this.initial.set(discrete.dofs.vectorOf(values));
    if (rates) this.initial.set(discrete.dofs.vectorOf(rates), discrete.dofs.size);
    problem.adjustStart?.(discrete, this.initial);
    this.#reactions = new Reactions(discrete);
    this.#slope = scope.rawDoubles(this.operator.size);
  }

  /** Lets the equation look at the first state, and if the operator changes, at some later ones. */
  onStep({ dataTime, state }: Step): void {
    const isDue = this.#steps === 0 || (this.#steps % STEPS_PER_INSPECTION === 0 && !this.operator.isConstant);
    this.#steps++;
    if (!isDue || !this.problem.inspect) return;
    this.#discrete.show(dataTime, this.#wave?.halves(state)[0] ?? state);
    this.problem.inspect(this.#discrete);
  }

  snapshotOf(step: Step, progress: Pick<TimeReport, "steps" | "rejectedSteps" | "timings">): TimeSnapshot {
    const wave = this.#wave;
    const { dofs } = this.#discrete;
    for (const { part, time, state, weight } of step.terms.flatMap((term) => wave?.translate(term) ?? term)) {
      this.#discrete.show(time, state);
      this.#reactions.add(part, weight);
    }
    if (!wave) step.slope(this.#slope);
    const [state, rate] = wave?.halves(step.state) ?? [step.state, this.#slope];
    const { outcome = { solver: "none", residual: 0 }, iterations = 0, factorizations = 0 } = this.#assembled ?? {};
    const warnings = [...this.problem.monitor.warnings];
    return {
      time: step.time,
      dataTime: step.dataTime,
      step: step.size,
      values: dofs.nodalValues(state),
      rates: dofs.nodalValues(rate),
      dofValues: dofs.differences(state),
      outflows: this.#reactions.finish(),
      warnings: this.problem.warnings?.map((own) => [...own]),
      report: { unknowns: dofs.size, ...outcome, iterations, factorizations, ...progress, warnings },
    };
  }
}
