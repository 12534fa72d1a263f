import type { BlockSystem, Outcome } from "../assemble/blocks.js";
import type { Prescribed } from "../assemble/prescribed.js";
import type { Setting } from "../model/setting.js";
import type { Report } from "../model/solution.js";

/** A driver in three parts, of which the middle one gives plain data, and so can run on another thread. */
export interface Stages<Prepared, Data, Result> {
  prepare(problem: unknown): Prepared;
  compute(prepared: Prepared): Data;
  wrap(prepared: Prepared, data: Data): Result;
}

export function runStages<Prepared, Data, Result>(
  { prepare, compute, wrap }: Stages<Prepared, Data, Result>,
  problem: unknown,
): Result {
  const prepared = prepare(problem);
  return wrap(prepared, compute(prepared));
}

type Solver = (assembled: ReturnType<BlockSystem["assemble"]>, onFraction: (fraction: number) => void) => Outcome;

/** Assembles and solves, by default directly, and tells the caller how far it is. */
export function solveBlocks(
  { progress, started, warnings }: Setting,
  system: BlockSystem,
  prescribed: Prescribed,
  solver: Solver = (_, onFraction) => system.solveDirectly(prescribed, onFraction),
): Report {
  progress("assembly", 0);
  const assembled = system.assemble(prescribed, (fraction) => progress("assembly", fraction));
  progress("assembly", 1);
  const assembly = performance.now() - started;
  progress("solve", 0);
  const outcome = solver(assembled, (fraction) => progress("solve", fraction));
  progress("solve", 1);
  const total = performance.now() - started;
  return { unknowns: system.size, ...outcome, timings: { assembly, solve: total - assembly, total }, warnings };
}
