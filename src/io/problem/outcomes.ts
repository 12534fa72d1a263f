// Solves what a problem file states, whatever its equation.
import { ADAPTIVE_FIELDS, type AdaptiveOptions, type AdaptiveResult, adaptiveSteps } from "../../analysis/adaptive.js";
import { requireBoundable } from "../../analysis/bound/bound.js";
import { solveEquation } from "../../equations/equation.js";
import { marcherOf } from "../../equations/march.js";
import { hasModes, MODES } from "../../equations/modes/modes.js";
import { type Entry, type Equation, EQUATIONS, type Totals } from "../../equations/registry.js";
import { CovolumeError } from "../../errors/error.js";
import { checkFields, checkNames } from "../../errors/validate.js";
import type { BendingSolution } from "../../model/bending.js";
import type { ElasticitySolution } from "../../model/elasticity.js";
import { readModel } from "../../model/model.js";
import type { Problem } from "../../model/problem.js";
import { about, type Fields, fields, NUMBER } from "../../model/schema.js";
import type { StokesSolution } from "../../model/stokes.js";
import type { Report } from "../../solvers/snapshot.js";
import type { TimeOptions } from "../../solvers/time/options.js";
import type { Field } from "../../space/field.js";
import type { VectorField } from "../../space/vector-field.js";

/** The solution of a problem file, at one time or on one mesh if it has several. */
export interface Outcome {
  readonly time?: number;
  readonly fields: Readonly<Record<string, Field | VectorField>>;
  /** For a flow, a solid, a plate or a beam, what its function returned. Otherwise the first field is a solution. */
  readonly result?: StokesSolution | ElasticitySolution | BendingSolution;
  /** If the file asks for modes. The fields are then `mode1`, `mode2` and so on. */
  readonly eigenvalues?: Float64Array;
  readonly adaptive?: Omit<AdaptiveResult, "solution">;
}

/** An outcome, with all that is needed to show it without knowing its equation. */
export interface DescribedOutcome extends Outcome {
  readonly report: Report;
  /** If `result` can be plotted as a whole: what that picture is called, and the field whose colours it has. */
  readonly picture?: { readonly name: string; readonly field: string };
  /** What passes through a named boundary. */
  totals(boundary: string): Totals;
}

type Stated = Readonly<Record<string, unknown>>;

const ADAPTIVE = about(
  "Refines the mesh until the error in energy is below the tolerance.",
  fields({ tolerance: NUMBER, maxUnknowns: NUMBER }, "tolerance"),
);

const WANTED_MODES = about(
  "Finds the lowest eigenvalues and their modes, or those nearest to near.",
  fields({ count: NUMBER, near: NUMBER }, "count"),
);

/** The argument of `solveModes`. */
function modalProblem(equation: Equation, { modes, ...problem }: Stated): Stated {
  const other = ["time", "adaptive"].find((field) => problem[field] !== undefined);
  if (other) throw new CovolumeError("conflict", `modes does not go with ${other}. Leave one of them out.`);
  return { ...problem, ...checkNames(["count", "near"], modes, "modes"), equation };
}

function modalOutcome(problem: Stated): DescribedOutcome {
  const { eigenvalues, modes, report } = solveEquation(MODES, problem);
  return {
    eigenvalues,
    fields: Object.fromEntries(modes.map((mode, index) => [`mode${index + 1}`, mode])),
    report,
    totals: () => ({}),
  };
}

/** @internal Those of its problems in time include those of its steady ones. */
export function fieldsOf(equation: Equation): Fields {
  const { steady, inTime } = EQUATIONS[equation];
  return {
    ...steady?.fields,
    ...inTime?.fields,
    ...(hasModes(equation) && { modes: WANTED_MODES }),
    ...(equation === "scalar" && { adaptive: ADAPTIVE }),
  };
}

/** An equation that has both kinds of problem is steady unless it has a time. */
function kindOf({ steady, inTime }: Entry, problem: Stated): Pick<Entry, "steady" | "inTime"> {
  return steady && !(inTime && "time" in problem) ? { steady } : { inTime };
}

/** @internal Refuses all that can be refused without solving. */
export function checkStated(equation: Equation, stated: Stated): void {
  if (stated.modes !== undefined) return void MODES.read(modalProblem(equation, stated));
  const { adaptive, ...problem } = stated;
  const { steady, inTime } = kindOf(EQUATIONS[equation], problem);
  if (adaptive === undefined) return void (steady ?? inTime)?.equation.read(problem);
  if (inTime) throw new CovolumeError("conflict", "adaptive needs a steady problem, but this one has time.");
  const model = readModel(problem);
  checkFields(ADAPTIVE_FIELDS, adaptive, "adaptive");
  requireBoundable(model, "adaptive");
}

function described(entry: Entry, result: { readonly report: Report; readonly time?: number }): DescribedOutcome {
  return {
    ...(result.time !== undefined && { time: result.time }),
    ...(entry.isWhole && { result: result as Outcome["result"], picture: entry.picture }),
    fields: entry.fieldsOf(result),
    report: result.report,
    totals: (boundary) => entry.totalsOf?.(result, boundary) ?? {},
  };
}

/** @internal `stops` are times that are wanted, besides the problem's own stops and its end. */
export function* outcomesOf(
  equation: Equation,
  stated: Stated,
  stops: ArrayLike<number>,
): Generator<DescribedOutcome, void> {
  const { adaptive, ...problem } = stated;
  const entry = EQUATIONS[equation];
  const { steady, inTime } = kindOf(entry, problem);
  if (inTime) {
    const time = problem.time as TimeOptions;
    const stopping = { ...problem, time: { ...time, stops: [...Array.from(time.stops ?? []), ...Array.from(stops)] } };
    for (const result of marcherOf(inTime.equation, stopping).results("stops")) yield described(entry, result);
  } else if (stops.length > 0) {
    throw new CovolumeError("conflict", "The problem is steady: it has no time to stop at.");
  } else if (stated.modes !== undefined) {
    yield modalOutcome(modalProblem(equation, stated));
  } else if (adaptive) {
    for (const { solution, ...rest } of adaptiveSteps(problem as unknown as Problem, adaptive as AdaptiveOptions))
      yield { ...described(entry, solution), adaptive: rest };
  } else if (steady) {
    yield described(entry, solveEquation(steady.equation, problem));
  }
}
