// Runs a problem in time, whatever its scheme.
import { CovolumeError } from "../../errors/error.js";
import { formatNumber } from "../../errors/wording.js";
import { FoundNonlinear } from "../../expression/callback.js";
import { Held } from "../../linalg/held.js";
import type { TimeSolution } from "../../model/time-solution.js";
import type { TimeReport } from "../../solvers/snapshot.js";
import { Integrator, type Step } from "../../time/integrator.js";
import type { Operator } from "../../time/operator.js";
import { continuousEvolution } from "./continuous.js";
import type { TransientModel } from "./read.js";

export type RunProgress = Pick<TimeReport, "steps" | "rejectedSteps" | "timings">;

/** What a scheme makes of a problem in time. */
export interface Evolution {
  readonly operator: Operator;
  readonly initial: Float64Array;
  onStep?(step: Step): void;
  /** One for each species. */
  solutionsAt(step: Step, progress: RunProgress): TimeSolution[];
}

type Wanted = "steps" | "stops" | "end";

interface Run {
  readonly problem: TransientModel;
  readonly evolution: Evolution;
  readonly integrator: Integrator;
}

/** A run, which holds WASM memory until it is closed or collected. `wrap` makes a result of the species' solutions. */
export class Marcher<Result> {
  readonly #held: Held<Run>;
  #steps = 0;
  readonly #timings = { assembly: 0, solve: 0 };

  constructor(
    private readonly read: () => TransientModel,
    private readonly wrap: (solutions: TimeSolution[], names: readonly string[]) => Result,
  ) {
    const started = performance.now();
    this.#held = new Held(() => undefined as unknown as Run);
    this.#begin();
    this.#timings.assembly = performance.now() - started;
  }

  /** A function that turns out to use u makes the problem another, which takes over from the present state. */
  #begin(earlier?: Integrator): void {
    const state = earlier?.present.state.copy();
    for (;;) {
      try {
        return this.#held.replace((scope) => {
          const problem = this.read();
          problem.species[0].model.progress("time", 0);
          const evolution = continuousEvolution(scope, problem);
          const { start, stops } = problem.time;
          const from = earlier?.time ?? start;
          const settings = { ...problem.time, start: from, stops: stops.filter((stop) => stop > from) };
          return {
            problem,
            evolution,
            integrator: new Integrator(scope, evolution.operator, settings, state ?? evolution.initial),
          };
        });
      } catch (error) {
        if (!(error instanceof FoundNonlinear)) throw error;
      }
    }
  }

  #resultOf(step: Step): Result {
    const { problem, evolution, integrator } = this.#held.value;
    const { assembly, solve } = this.#timings;
    const progress = {
      steps: this.#steps,
      rejectedSteps: integrator.rejections,
      timings: { assembly, solve, total: assembly + solve },
    };
    return this.wrap(evolution.solutionsAt(step, progress), problem.names);
  }

  /** Adds the time and the last good state. */
  #explain(error: CovolumeError): CovolumeError {
    const { integrator } = this.#held.value;
    let solution: Result | undefined;
    try {
      solution = this.#resultOf(integrator.present);
    } catch (second) {
      // Coefficients that fail at the present state leave it without outflows.
      if (!(second instanceof CovolumeError)) throw second;
    }
    const isSingular = error.code === "singular";
    const advice = isSingular ? " Check that storage, or some other term, acts on u everywhere." : "";
    if (error.code !== "unstable" || this.#steps > 0)
      error.message = `At t = ${formatNumber(integrator.time)}: ${error.message}${advice}`;
    return Object.defineProperty(Object.assign(error, { time: integrator.time }), "solution", { value: solution });
  }

  /** Takes a step, and returns its result if that is wanted. The last always is. */
  #advance(wanted: Wanted): Result | undefined {
    const started = performance.now();
    const { problem, evolution, integrator } = this.#held.value;
    try {
      const step = integrator.advance();
      this.#steps++;
      evolution.onStep?.(step);
      this.#timings.solve += performance.now() - started;
      const { start, end } = problem.time;
      problem.species[0].model.progress("time", (step.time - start) / (end - start));
      const isWanted = wanted === "steps" || (wanted === "stops" && step.dataTime < step.time);
      return isWanted || integrator.isDone ? this.#resultOf(step) : undefined;
    } catch (error) {
      if (!(error instanceof FoundNonlinear)) throw error instanceof CovolumeError ? this.#explain(error) : error;
      this.#begin(integrator);
      return this.#advance(wanted);
    }
  }

  *results(wanted: Wanted): Generator<Result, void> {
    try {
      while (!this.#held.value.integrator.isDone) {
        const result = this.#advance(wanted);
        if (result !== undefined) yield result;
      }
    } finally {
      this.#held.dispose();
    }
  }

  /** The result at the end. */
  finish(): Result {
    return [...this.results("end")][0];
  }
}
