import { solve } from "../equations/scalar/solve.js";
import { CovolumeError } from "../errors/error.js";
import { callable, checkFields, positiveNumber, wholeNumber } from "../errors/validate.js";
import { formatCount, formatNumber, formatPoint } from "../errors/wording.js";
import { cellCentre, cellMeasure, indicesWhere } from "../mesh/cells.js";
import { inTriangles, refineMarked } from "../mesh/subdivide.js";
import { readModel } from "../model/model.js";
import type { Problem } from "../model/problem.js";
import type { Solution } from "../model/solution.js";
import { fem } from "../schemes/fem.js";
import { errorBound, requireBoundable } from "./bound/bound.js";
import * as v from "valibot";

/** One mesh of an adaptive run. */
export interface AdaptiveStep {
  readonly cells: number;
  readonly unknowns: number;
  readonly bound: number;
}

/** A solution with the bound that it has reached. */
export interface AdaptiveResult {
  /** On the last mesh. */
  readonly solution: Solution;
  /** As `errorBound` gives them. */
  readonly bound: number;
  readonly guaranteed: boolean;
  readonly caveats: readonly string[];
  /** One entry for each mesh. */
  readonly history: readonly AdaptiveStep[];
}

/** What `solveAdaptive` takes. */
export interface AdaptiveOptions {
  /** The error that may be left, in the energy norm. It is absolute. */
  readonly tolerance: number;
  /** By default 1,000,000. */
  readonly maxUnknowns?: number;
  /** Hears of each mesh's result. */
  readonly onStep?: (result: AdaptiveResult) => void;
}

/** @internal The cells with at least half the largest share. Mirror images tie, so rounding must not part them. */
export function markedCells(shares: Float64Array): Int32Array {
  const least = (0.5 - 1e-9) * shares.reduce((most, share) => Math.max(most, share), 0);
  return indicesWhere(shares.length, (cell) => shares[cell] >= least);
}

/** A cell must span this share of its distance from the origin, for its shape to have digits left. */
const LEAST_SIZE = 1e-11;

const MOST_STEPS = 400;

/** @internal */
export const ADAPTIVE_FIELDS = { tolerance: positiveNumber, maxUnknowns: v.optional(wholeNumber(1)) };

/** @internal The result on each mesh. */
export function* adaptiveSteps(
  problem: Problem,
  { tolerance, maxUnknowns = 1_000_000 }: AdaptiveOptions,
): Generator<AdaptiveResult, void> {
  const model = readModel(problem);
  requireBoundable(model, "solveAdaptive");
  const scheme = model.scheme ?? fem({ degree: 2 });
  const history: AdaptiveStep[] = [];
  if (scheme.name === "lobattoFd" || scheme.name === "shortleyWeller")
    throw new CovolumeError(
      "unsupported",
      `solveAdaptive makes triangles of any shape, which ${scheme.name} does not take. Use fem() or fve().`,
    );
  let best: AdaptiveResult | undefined;
  for (let mesh = model.mesh.geometry.stride === 3 ? model.mesh : inTriangles(model.mesh).mesh; ;) {
    const solution = solve({ ...problem, mesh, scheme });
    const { bound, cells, guaranteed, caveats } = errorBound(solution);
    const { unknowns } = solution.report;
    history.push({ cells: mesh.cellCount, unknowns, bound });
    const result = { solution, bound, guaranteed, caveats, history: [...history] };
    yield result;
    if (bound <= tolerance) return;
    const kept = (best = best && best.bound < bound ? best : result);
    const failure = (reason: string): CovolumeError =>
      Object.assign(
        new CovolumeError(
          "not-converged",
          [
            `The bound is ${formatNumber(kept.bound)}, above the tolerance ${formatNumber(tolerance)}, and ${reason}.`,
            ...caveats,
          ].join(" "),
        ),
        { solution: kept.solution, bound: kept.bound },
      );
    const { geometry } = mesh;
    const marked = markedCells(cells);
    const tiny = marked.find(
      (cell) => Math.sqrt(cellMeasure(geometry, cell)) < LEAST_SIZE * Math.hypot(...cellCentre(geometry, cell)),
    );
    if (tiny !== undefined || history.length === MOST_STEPS)
      throw failure(
        `the cells at ${formatPoint(cellCentre(geometry, tiny ?? marked[0]))} can get no smaller. Allow a larger tolerance`,
      );
    const finer = refineMarked(mesh, marked);
    if (scheme.fitTo(model.on(finer)).space.nodeCount > maxUnknowns)
      throw failure(
        `the next mesh would have more than ${formatCount(maxUnknowns)} unknowns. Raise maxUnknowns or the tolerance`,
      );
    mesh = finer;
  }
}

/**
 * Refines the mesh where the error is, until its bound is below the tolerance. Quadrilaterals are cut into triangles, and
 * the default scheme is `fem({ degree: 2 })`. If it has to give up, the error has the best `solution` and its `bound`.
 */
export function solveAdaptive(problem: Problem, options: AdaptiveOptions): AdaptiveResult {
  const settings = checkFields(
    { ...ADAPTIVE_FIELDS, onStep: v.optional(callable<AdaptiveOptions["onStep"]>()) },
    options,
    "solveAdaptive: options",
  );
  let last: AdaptiveResult | undefined;
  for (last of adaptiveSteps(problem, settings)) settings.onStep?.(last);
  return last as AdaptiveResult;
}
