// Algebraic multigrid as a preconditioner: one V-cycle, with a forward Gauss-Seidel sweep on the way down and a backward
// one on the way up, so that it is symmetric if the matrix is. The first level is aggregated, which keeps the rest small;
// those are coarsened classically, which keeps the cycle as good as two levels are.
import { type Doubles, inRanges, type Scope, withScope } from "../../bindings/blocks.js";
import * as kernels from "../../bindings/generated/kernels.js";
import { type Csr, Interpolation } from "../../bindings/generated/kernels.js";
import { directSolver } from "./direct.js";
import { type Preconditioner, split, splitInPlace } from "./preconditioners.js";
import { galerkinProduct } from "./product.js";
import { allocateMatrix, canonical, countEntries, diagonalOf, releaseMatrix, trimMatrix } from "./storage.js";

/** Up to this size a level is solved directly. */
const COARSEST = 400;

/** So is a level that coarsening would leave larger than this share of itself. */
const LEAST_COARSENING = 0.85;

function coarsen(scope: Scope, matrix: Csr, diagonal: Doubles): { interpolation: Csr; coarseSize: number } {
  const { size } = matrix;
  const interpolation = allocateMatrix(scope, size, Interpolation.MostParents * size);
  return withScope((scratch) => {
    const strong = { size, start: scratch.ints(size + 1), members: scratch.rawInts(countEntries(matrix)) };
    const coarseIndex = scratch.rawInts(size);
    const coarseSize = withScope((lists) => {
      const start = lists.ints(size + 1);
      inRanges(size, (first, end) => kernels.findStrong(first, end, matrix, diagonal, strong, start));
      const dependants = { size, start, members: lists.rawInts(strong.start.view[size]) };
      const longest = kernels.listDependants(strong, dependants);
      return kernels.chooseCoarse(
        strong,
        dependants,
        longest,
        lists.rawInts(4 * (size + 2 * longest + 1)),
        coarseIndex,
      );
    });
    const stencil = {
      slot: scratch.ints(size),
      unknowns: scratch.rawInts(size + 2),
      weights: scratch.rawDoubles(size + 2),
    };
    inRanges(size, (first, end) => {
      kernels.interpolateRows(first, end, matrix, diagonal, strong, coarseIndex, stencil, interpolation);
    });
    return { interpolation: trimMatrix(interpolation), coarseSize };
  });
}

/** Far fewer coarse unknowns than `coarsen` leaves, at a fraction of its cost. */
function aggregate(scope: Scope, matrix: Csr, diagonal: Doubles): ReturnType<typeof coarsen> {
  const { size } = matrix;
  return withScope((scratch) => {
    const thresholds = scratch.rawDoubles(size);
    const seeded = scratch.rawInts(size);
    const aggregateOf = scratch.rawInts(size);
    let coarseSize = 0;
    inRanges(size, (first, end) => kernels.findThresholds(first, end, matrix, diagonal, thresholds, seeded));
    inRanges(
      size,
      (first, end) => (coarseSize = kernels.seedAggregates(first, end, matrix, thresholds, seeded, coarseSize)),
    );
    inRanges(size, (first, end) => kernels.joinAggregates(first, end, matrix, thresholds, seeded, aggregateOf));
    const interpolation = allocateMatrix(scope, size, countEntries(matrix) + 1);
    inRanges(size, (first, end) =>
      kernels.smoothAggregates(first, end, matrix, thresholds, aggregateOf, interpolation),
    );
    return { interpolation: trimMatrix(interpolation), coarseSize };
  });
}

function exactSolve(scope: Scope, matrix: Csr): Preconditioner {
  const { inverse } = directSolver(scope, matrix, {});
  return (residual, result) => {
    result.view.set(residual.view);
    inverse.apply(result);
  };
}

/** A coarse level's matrix is ours: its columns are in no order, and it is released once it is split. */
function buildLevel(scope: Scope, matrix: Csr, isCoarse: boolean): Preconditioner {
  const directly = (): Preconditioner => exactSolve(scope, isCoarse ? canonical(scope, matrix) : matrix);
  if (matrix.size <= COARSEST) return directly();
  const diagonal = diagonalOf(scope, matrix);
  const { interpolation, coarseSize } = (isCoarse ? coarsen : aggregate)(scope, matrix, diagonal);
  if (coarseSize > LEAST_COARSENING * matrix.size) return directly();
  const coarse = galerkinProduct(scope, matrix, interpolation, coarseSize);
  const { lower, upper, inverseDiagonal } = (isCoarse ? split : splitInPlace)(scope, matrix, diagonal);
  if (isCoarse) releaseMatrix(matrix);
  const solveCoarse = coarseSize > 0 ? buildLevel(scope, coarse, true) : undefined;
  const coarseResidual = scope.rawDoubles(coarseSize);
  const correction = scope.rawDoubles(coarseSize);
  return (residual, result) => {
    kernels.solveLower(lower, inverseDiagonal, residual, result);
    if (solveCoarse) {
      coarseResidual.view.fill(0);
      kernels.restrictResidual(upper, result, interpolation, coarseResidual);
      solveCoarse(coarseResidual, correction);
      kernels.addProductTo(interpolation, correction, result);
    }
    kernels.sweepBack(lower, upper, inverseDiagonal, residual, result);
  };
}

export function multigrid(scope: Scope, matrix: Csr): Preconditioner {
  return buildLevel(scope, matrix, false);
}
