import * as v from "valibot";
import { speciesInTime } from "../equations/scalar/evolve.js";
import { readTransient, type TransientModel } from "../equations/scalar/read.js";
import { solveModel } from "../equations/scalar/solve.js";
import { CovolumeError, type Warning } from "../errors/error.js";
import { check, checkFields, isList, record, wholeNumber } from "../errors/validate.js";
import { discoveringNonlinearity } from "../expression/callback.js";
import { type Coefficient, readScalar, type Scalar } from "../expression/coefficient.js";
import { readSolverOptions } from "../linalg/automatic.js";
import { requireCellCount } from "../mesh/geometry.js";
import { checkMesh, type Mesh } from "../mesh/mesh.js";
import { readModel } from "../model/model.js";
import type { Problem } from "../model/problem.js";
import { checkScheme, type Scheme } from "../model/scheme.js";
import type { SteadySolution } from "../model/solution.js";
import type { TimeProblem } from "../model/transient.js";
import { fve } from "../schemes/fve/fve.js";
import { Marcher } from "../solvers/time/marcher.js";
import { readTime } from "../solvers/time/settings.js";
import { errorNorms, type ErrorNorms } from "../space/error-norms.js";
import { meanShortfall } from "../space/integrals.js";
import { differenceOf } from "./difference.js";
import { manufacture } from "./manufacture.js";
import { superconvergentErrors } from "./superconvergence.js";

/** What `converge` takes. */
export interface ConvergenceOptions {
  /** The solution that the source and the boundary data are derived from. Without it, levels are compared. */
  readonly exact?: string | number;
  /** How many meshes: the problem's own, and then each a refinement of the one before. By default 4. */
  readonly levels?: number;
  /** A list of schemes, or schemes by the names to show. By default the problem's own. */
  readonly schemes?: readonly Scheme[] | Readonly<Record<string, Scheme>>;
}

export type SuperconvergentErrors = Readonly<Record<"averages" | "values" | "slopes", number>>;

/** One scheme on one mesh. */
export interface ConvergenceRow {
  readonly cells: number;
  readonly unknowns: number;
  /** The mean size of a cell: the length, or the root of the area. */
  readonly size: number;
  readonly errors: ErrorNorms;
  /** Against the row before. An order is left out where an error is rounding, or infinite. */
  readonly orders: Partial<ErrorNorms>;
  /** For a discontinuous scheme with `exact`: the largest errors of the cell means and at its superconvergent points. */
  readonly superconvergence?: {
    readonly errors: SuperconvergentErrors;
    readonly orders: Partial<SuperconvergentErrors>;
  };
  readonly milliseconds: number;
}

/** The errors of each scheme on each mesh. */
export interface ConvergenceStudy {
  /** What the errors are measured against. With `"finer"`, the last mesh serves only as the reference. */
  readonly reference: "exact" | "finer";
  readonly series: readonly { readonly name: string; readonly rows: readonly ConvergenceRow[] }[];
  readonly warnings: readonly Warning[];
}

/** An error below this share of the solution is rounding. */
const ROUNDING = 1e-12;

function readSchemes(given: unknown): [string, Scheme][] {
  const entries = isList(given)
    ? Array.from(given, (scheme) => [checkScheme(scheme).label, scheme] as const)
    : Object.entries(check(record, given, "converge: schemes"));
  if (entries.length === 0)
    throw new CovolumeError("invalid-input", "converge: schemes must hold at least one scheme.");
  return entries.map(([name, scheme]) => [name, checkScheme(scheme)]);
}

/** Where only the mean fixes the level of a solution, its mean is made that of the exact one. */
function errorsOf({ space, values, hasNullSpace }: SteadySolution, exact: Scalar): ErrorNorms {
  const shift = hasNullSpace ? meanShortfall(space, values, exact) : 0;
  return errorNorms(space, shift === 0 ? values : values.map((value) => value + shift), exact);
}

function rowOf(
  { mesh, report, values }: SteadySolution,
  errors: ErrorNorms,
  before: ConvergenceRow | undefined,
): ConvergenceRow {
  const size = (mesh.measure / mesh.cellCount) ** (1 / mesh.dimension);
  const largest = values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  const scales = {
    max: largest,
    l2: largest * Math.sqrt(mesh.measure),
    h1: (largest * Math.sqrt(mesh.measure)) / size,
  };
  const orders = (["l2", "h1", "max"] as const).flatMap((norm) => {
    const order = before ? Math.log2(before.errors[norm] / errors[norm]) : NaN;
    return Number.isFinite(order) && errors[norm] > ROUNDING * scales[norm] ? [[norm, order] as const] : [];
  });
  return {
    cells: mesh.cellCount,
    unknowns: report.unknowns,
    size,
    errors,
    orders: Object.fromEntries(orders),
    milliseconds: report.timings.total,
  };
}

function specialErrors(
  solution: SteadySolution,
  exact: unknown,
  before: ConvergenceRow | undefined,
): Pick<ConvergenceRow, "superconvergence"> {
  const { method, mesh, parameters, dataTime: time } = solution;
  if (!method.superconvergence || solution.hasNullSpace) return {};
  const errors = superconvergentErrors(
    solution,
    readScalar(exact, { dimension: mesh.dimension, parameters, time }, "exact"),
  );
  const orders = Object.entries(errors).map(
    ([name, error]) => [name, Math.log2((before?.superconvergence?.errors[name as "values"] ?? NaN) / error)] as const,
  );
  return {
    superconvergence: { errors, orders: Object.fromEntries(orders.filter(([, order]) => Number.isFinite(order))) },
  };
}

/** @internal Solves a problem, steady or not, with the data that `exact` gives if there is one. */
export function solveWith(
  problem: Problem | TimeProblem,
  exact: unknown,
): { solution: SteadySolution; errors(): ErrorNorms } {
  if (!("time" in problem)) {
    const stated = readModel(problem);
    const derived = exact === undefined ? undefined : manufacture(stated, exact);
    const solution = solveModel(derived?.model ?? stated);
    return { solution, errors: () => errorsOf(solution, derived?.exact as Scalar) };
  }
  const read = (): TransientModel => {
    const stated = readTransient(problem, "scalar");
    const derived = exact === undefined ? undefined : manufacture(stated.species[0].model, exact);
    return derived
      ? { ...stated, species: [{ ...stated.species[0], model: derived.model, initial: [derived.exact] }] }
      : stated;
  };
  const solution = new Marcher(() => speciesInTime(read(), ([only]) => only)).finish();
  return { solution, errors: () => solution.error(exact as Coefficient) };
}

/** Solves a problem on finer and finer meshes, and measures the errors and the orders at which they fall. A fixed time step is halved with the cells. */
export function converge(problem: Problem | TimeProblem, options: ConvergenceOptions = {}): ConvergenceStudy {
  return discoveringNonlinearity(() => study(problem, options));
}

function study(problem: Problem | TimeProblem, options: ConvergenceOptions): ConvergenceStudy {
  const anything = v.optional(v.unknown());
  const {
    exact,
    levels = 4,
    ...given
  } = checkFields({ exact: anything, levels: v.optional(wholeNumber(2)), schemes: anything }, options, "converge");
  const { mesh, scheme, solver, time } = check(record, problem, "problem") as Partial<TimeProblem>;
  const meshes: Mesh[] = [checkMesh(mesh, "mesh")];
  requireCellCount(
    meshes[0].cellCount * 2 ** (meshes[0].dimension * (levels - 1)),
    `converge: with ${levels} levels, the last mesh`,
  );
  const warnings = new Map<string, Warning>();
  const series = readSchemes(given.schemes ?? [scheme ?? fve()]).map(([name, each]) => {
    const rows: ConvergenceRow[] = [];
    for (let level = 0, coarse: SteadySolution | undefined; level < levels; level++) {
      const step = time && readTime(time).step;
      const { solution, errors } = solveWith(
        {
          ...problem,
          mesh: (meshes[level] ??= meshes[level - 1].refined()),
          scheme: each,
          // An iteration must not stop while its error could still show among the discretisation's.
          solver: { ...readSolverOptions(solver), tolerance: solver?.tolerance ?? 1e-15 },
          ...(step && { time: { ...time, step: step / 2 ** level } }),
        },
        exact,
      );
      if (exact !== undefined)
        rows.push({ ...rowOf(solution, errors(), rows.at(-1)), ...specialErrors(solution, exact, rows.at(-1)) });
      else if (coarse) rows.push(rowOf(coarse, differenceOf(coarse, solution), rows.at(-1)));
      coarse = solution;
      for (const warning of solution.report.warnings)
        if (exact === undefined || warning.code !== "blocked-outflow") warnings.set(warning.code, warning);
      if (exact === undefined || level > 0 || !solution.model.hasSources) continue;
      warnings.set("source-replaced", {
        code: "source-replaced",
        message: "The source and the boundary data are derived from exact, in place of the problem's own.",
      });
    }
    return { name, rows };
  });
  return { reference: exact === undefined ? "finer" : "exact", series, warnings: [...warnings.values()] };
}
