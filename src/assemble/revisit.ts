// Discretises a scalar solution again, for what is asked of it after its solve.
import { withScope } from "../../bindings/blocks.js";
import type { Result } from "../model/solution.js";
import { ALL_TERMS, type Discretisation, discretise, setUnknowns } from "./discretisation.js";
import { Outflows } from "./outflow.js";
import { place } from "./parts.js";

type Solved = Omit<Result, "outflows">;

/** Does some work at the solution's own state and time. */
export function revisit<Found>(
  { model, method, values, unknowns, time = 0 }: Solved,
  work: (discretisation: Discretisation) => Found,
): Found {
  return withScope((scope) => {
    const discretisation = discretise(scope, model, method);
    const { count } = discretisation.numbering;
    if (model.clock) model.clock.now = time;
    place(
      discretisation,
      scope.doubles(unknowns?.subarray(0, count) ?? setUnknowns(discretisation, values, new Float64Array(count))),
    );
    return work(discretisation);
  });
}

/**
 * Outflows cost a small problem as much as its solve, so they wait until they are read. With functions they cannot: those
 * may give other values by then. `added` is the load by node that balanced a floating problem.
 */
export function withOutflows(solved: Solved, added?: Float64Array): Result {
  const sum = (): Result["outflows"] =>
    revisit(solved, (discretisation) => {
      const sums = new Outflows(discretisation);
      if (added) sums.surplus.view.set(added);
      sums.add(ALL_TERMS, 1);
      return sums.finish();
    });
  let outflows = solved.model.hasFunctions ? sum() : undefined;
  return {
    ...solved,
    get outflows() {
      return (outflows ??= sum());
    },
  };
}
