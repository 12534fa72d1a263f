// The numeric factorisation of a sparse matrix, and solves with it.
import { type Doubles, inRanges, type Scope, withScope } from "../../bindings/blocks.js";
import {
  type Csr,
  Entry,
  type Factor,
  Outcome,
  Panel,
  Progress,
  type Workspace,
} from "../../bindings/generated/kernels.js";
import { largestHole, requireRoom } from "../../bindings/heap.js";
import { CovolumeError } from "../errors/error.js";
import { formatCount } from "../errors/wording.js";
import { type Inverse, requireRegular, singular, SUSPECT_PIVOT } from "./factor.js";
import { countEntries, diagonalOf, filled } from "./storage.js";
import type { Symbolic } from "./symbolic.js";
import * as kernels from "../../bindings/generated/kernels.js";

export type FactorKind = "lu" | "cholesky";

/** Hears the share of a piece of work that is done, and may throw to stop it. */
export type OnFraction = (fraction: number) => void;

const FRONTS_PER_CALL = 512;
const LEAST_HOLE = 2 ** 17;
const MOST_SCALING_SWEEPS = 12;
const CENTRING_SWEEPS = 30;

function scalesOf(
  scope: Scope,
  matrix: Csr,
  kind: FactorKind,
  isCentred: boolean,
): Pick<Factor, "rowScale" | "columnScale"> {
  if (kind === "cholesky") {
    const scale = diagonalOf(scope, matrix);
    kernels.invertRoots(matrix.size, scale);
    return { rowScale: scale, columnScale: scale };
  }
  const rowScale = filled(scope, matrix.size, 1);
  const columnScale = filled(scope, matrix.size, 1);
  withScope((scratch) => {
    if (isCentred) {
      const mirror = scratch.rawInts(countEntries(matrix));
      kernels.findMirrors(matrix, scratch.rawInts(matrix.size), mirror);
      kernels.centreExponents(matrix, mirror, CENTRING_SWEEPS, rowScale, columnScale);
    }
    const largest = scratch.rawDoubles(matrix.size);
    for (let sweep = 0; sweep < MOST_SCALING_SWEEPS; sweep++) {
      if (!kernels.equilibrate(matrix, rowScale, columnScale, largest)) break;
    }
  });
  return { rowScale, columnScale };
}

function frontEntries(capacity: number): number {
  return (capacity + 4) * (capacity + 5 + 2 * Panel.Width);
}

function badPivot(kind: FactorKind, unknown: number): CovolumeError {
  if (kind === "lu") return singular(`column ${unknown} depends on the others, or is empty`);
  return new CovolumeError(
    "not-positive-definite",
    `The matrix is not positive definite: the pivot of row ${unknown} is not positive. Use LU.`,
  );
}

/** Enlarges the buffer that the kernel stopped for. */
function enlarge(
  outcome: Outcome,
  work: Workspace,
  scope: Scope,
  scratch: Scope,
  budget: { left: number; increment: number },
): void {
  const progress = work.progress.copy();
  const needed = progress[Progress.Detail];
  if (outcome === Outcome.NeedsStore) {
    work.store.shrink(progress[Progress.StoreUsed]);
    budget.left -= progress[Progress.StoreUsed];
    // Holes in the heap are filled first; then comes the rest of what was foreseen; then more, for delayed pivots.
    const hole = Math.floor(largestHole() / 8);
    const rest = budget.left >= needed ? budget.left : Math.ceil(needed + budget.increment);
    work.storeLength = hole >= Math.max(needed, LEAST_HOLE) ? Math.min(hole, rest) : rest;
    work.store = scope.rawDoubles(work.storeLength);
    work.progress.view[Progress.StoreUsed] = 0;
  } else if (outcome === Outcome.NeedsStack) {
    const old = work.stack;
    work.stackLength = Math.ceil(1.5 * needed);
    work.stack = scratch.rawDoubles(work.stackLength);
    work.stack.view.set(old.view.subarray(0, progress[Progress.StackUsed]));
    old.release();
  } else {
    work.front.release();
    work.frontCapacity = Math.ceil(1.1 * needed);
    work.front = scratch.rawDoubles(frontEntries(work.frontCapacity));
  }
}

/** One thread's part of a factorisation. */
export interface Elimination {
  readonly work: Workspace;
  /** Works on some fronts, until they are done or a buffer is full. */
  attempt(first: number, end: number): void;
  /** Whether that went through. If not, it makes room for another attempt. */
  settle(): boolean;
}

/** `create` takes the share of the factor that a part will hold. Undefined leaves the work to this thread. */
export const sharedElimination: {
  run?(symbolic: Symbolic, create: (share: number) => Elimination, onFraction?: OnFraction): Elimination[] | undefined;
} = {};

/** Factors every front, and returns a bound on their sizes. */
function eliminate(
  scope: Scope,
  matrix: Csr,
  symbolic: Symbolic,
  factor: Factor,
  kind: FactorKind,
  onFraction?: OnFraction,
): number {
  const { tree, fronts, entries, largestFront } = symbolic;
  const isLu = kind === "lu";
  const storeLength = isLu ? 2 * entries + fronts.rows.length + 6 * fronts.count : entries;
  const stackLength = Math.ceil(symbolic.stackEntries * (isLu ? 1 : 0.55));
  const mirrorLength = isLu ? countEntries(matrix) : 0;
  requireRoom(
    8 * (storeLength + stackLength + frontEntries(largestFront)) + 4 * (mirrorLength + matrix.size),
    `Factorising ${formatCount(matrix.size)} unknowns`,
  );
  return withScope((scratch) => {
    const mirror = scratch.rawInts(mirrorLength);
    if (isLu) withScope((cursor) => kernels.findMirrors(matrix, cursor.rawInts(matrix.size), mirror));
    const create = (share: number): Elimination => {
      const budget = { left: Math.ceil(share * storeLength), increment: (share * entries) / 4 };
      const work: Workspace = {
        symmetric: Number(!isLu),
        isShared: 0,
        mirror,
        local: scratch.rawInts(matrix.size),
        store: scope.rawDoubles(0),
        storeLength: 0,
        stack: scratch.rawDoubles(stackLength),
        stackLength,
        front: scratch.rawDoubles(frontEntries(largestFront)),
        frontCapacity: largestFront,
        progress: scratch.ints(Progress.Count),
      };
      return {
        work,
        attempt: (first, end) => kernels.factorFronts(first, end, matrix, tree, fronts, factor, work),
        settle() {
          const { [Progress.Outcome]: outcome, [Progress.Detail]: detail } = work.progress.view;
          if (outcome === Outcome.Done) return true;
          if (outcome === Outcome.BadPivot) throw badPivot(kind, tree.order.view[detail]);
          enlarge(outcome, work, scope, scratch, budget);
          work.progress.view[Progress.Outcome] = Outcome.Done;
          return false;
        },
      };
    };
    const parts = sharedElimination.run?.(symbolic, create, onFraction);
    if (parts) return Math.max(...parts.map(({ work }) => work.frontCapacity));
    const { work, attempt, settle } = create(1);
    const advance = (first: number, end: number): void => {
      onFraction?.(first / fronts.count);
      do attempt(first, end);
      while (!settle());
    };
    inRanges(fronts.count, advance, FRONTS_PER_CALL);
    return work.frontCapacity;
  });
}

function factorScaled(
  scope: Scope,
  matrix: Csr,
  symbolic: Symbolic,
  kind: FactorKind,
  isCentred: boolean,
  onFraction?: OnFraction,
): Inverse {
  const { size } = matrix;
  const { tree, fronts } = symbolic;
  const factor = { ...scalesOf(scope, matrix, kind, isCentred), directory: scope.rawInts(fronts.count * Entry.Count) };
  const largestFront = eliminate(scope, matrix, symbolic, factor, kind, onFraction);
  const inverse = {
    size,
    rowScale: factor.rowScale,
    apply(vectors: Doubles): void {
      withScope((scratch) => {
        const steps = scratch.rawDoubles(vectors.length);
        const pivots = scratch.rawDoubles(vectors.length);
        const sweep = { count: vectors.length / size, steps, pivots, front: scratch.rawDoubles(largestFront) };
        kernels.solveFronts(fronts.count, tree, factor, sweep, vectors, vectors);
      });
    },
  };
  const pivot = kernels.smallestPivot(fronts.count, factor) ** (kind === "lu" ? 1 : 2);
  if (pivot < SUSPECT_PIVOT) requireRegular(inverse, factor.columnScale);
  return inverse;
}

/** Factors a matrix with the pattern that was analysed. For Cholesky its values must be symmetric. */
export function factorSparse(
  scope: Scope,
  matrix: Csr,
  symbolic: Symbolic,
  kind: FactorKind,
  onFraction?: OnFraction,
  hasMixedUnits = false,
): Inverse {
  if (hasMixedUnits) return factorScaled(scope, matrix, symbolic, kind, true, onFraction);
  const attempt = scope.child();
  try {
    return factorScaled(attempt, matrix, symbolic, kind, false, onFraction);
  } catch (error) {
    attempt.release();
    if (kind !== "lu" || !(error instanceof CovolumeError) || error.code !== "singular") throw error;
    // Rows and columns in wildly different units can make a good matrix look singular. The slower scaling tells.
    return factorScaled(scope, matrix, symbolic, kind, true, onFraction);
  }
}
