// Runs a problem in time, whatever its scheme.
import type { Scope } from "../../../bindings/blocks.js";
import { CovolumeError, type Warning } from "../../errors/error.js";
import { formatNumber } from "../../errors/wording.js";
import { discoveringNonlinearity, FoundNonlinear } from "../../expression/callback.js";
import { Held } from "../../linalg/held.js";
import { boundsOf } from "../../mesh/cells.js";
import { warnOnce } from "../monitor.js";
import type { TransientProblem } from "../problem.js";
import type { TimeSnapshot } from "../snapshot.js";
import { Evolution } from "./evolution.js";
import { Forcing } from "./forcing.js";
import { Integrator, type Step } from "./integrator.js";

/** The results after all steps, those at the stops and the end, or the last alone. */
export type Wanted = "steps" | "stops" | "end";
import { requireEnd } from "./settings.js";

/** A problem with its scheme, and the way from a snapshot to its result. */
export interface TransientSetup<Result> extends TransientProblem {
  resultOf(snapshot: TimeSnapshot): Result;
}

interface Run<Result> {
  readonly problem: TransientSetup<Result>;
  readonly evolution: Evolution;
  readonly integrator: Integrator;
}

/** A run, which holds WASM memory until it is closed or collected. */
export class Marcher<Result> {
  readonly #held: Held<Run<Result>>;
  #steps = 0;
  readonly #timings = { assembly: 0, solve: 0 };

  /** With `isInteractive`, the caller's code runs between the steps. */
  constructor(
    private readonly setUp: () => TransientSetup<Result>,
    private readonly isInteractive = false,
  ) {
    const started = performance.now();
    this.#held = new Held(() => undefined as unknown as Run<Result>);
    this.#begin();
    this.#timings.assembly = performance.now() - started;
  }

  /** A function that turns out to use u makes the problem another, which takes over from the present state. */
  #begin(earlier?: Integrator): void {
    const state = earlier?.present.state.copy();
    const start = (scope: Scope): Run<Result> => {
      const problem = this.setUp();
      problem.monitor.progress("time", 0);
      const { clock, unknowns } = problem.formulation;
      const isWatched = this.isInteractive && Boolean(problem.forcing?.functions.length);
      if (clock) clock.isWatched = isWatched;
      const warn = (warning: Warning): void => warnOnce(problem.monitor, warning);
      const bounds = boundsOf(unknowns[0].space.mesh.geometry).map(([least, most]) => ({ least, most }));
      const forcing = problem.forcing && new Forcing(problem.forcing, bounds, warn);
      const evolution = new Evolution(scope, problem);
      const from = earlier?.time ?? problem.time.start;
      const settings = { ...problem.time, start: from, stops: problem.time.stops.filter((stop) => stop > from) };
      const integrator = new Integrator(scope, evolution.operator, settings, state ?? evolution.initial, {
        forcing,
        isWatched,
        warn,
      });
      return { problem, evolution, integrator };
    };
    discoveringNonlinearity(() => this.#held.replace(start));
  }

  #resultOf(step: Step): Result {
    const { problem, evolution, integrator } = this.#held.value;
    const { assembly, solve } = this.#timings;
    const progress = {
      steps: this.#steps,
      rejectedSteps: integrator.rejections,
      timings: { assembly, solve, total: assembly + solve },
    };
    return problem.resultOf(evolution.snapshotOf(step, progress));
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
      evolution.onStep(step);
      this.#timings.solve += performance.now() - started;
      const { start, end } = problem.time;
      problem.monitor.progress("time", (step.time - start) / (end - start));
      const isWanted = wanted === "steps" || (wanted === "stops" && step.isStop);
      return isWanted || integrator.isDone ? this.#resultOf(step) : undefined;
    } catch (error) {
      if (!(error instanceof FoundNonlinear)) throw error instanceof CovolumeError ? this.#explain(error) : error;
      this.#begin(integrator);
      return this.#advance(wanted);
    }
  }

  *results(wanted: Wanted): Generator<Result, void> {
    try {
      if (wanted !== "steps") requireEnd(this.#held.value.problem.time);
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
