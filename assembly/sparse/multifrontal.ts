// The numeric phase of multifrontal Cholesky and LU (Liu, "The multifrontal method for sparse matrix solution").
import { Doubles, Ints } from "../arrays";
import { eliminateCholesky } from "../dense/cholesky";
import { Front } from "../dense/front";
import { eliminateLu } from "../dense/lu";
import { Panel, trapezoid } from "../dense/tiles";
import { Csr } from "./csr";
import { Fronts } from "./fronts";
import { Tree } from "./tree";

/** A pivot must be this share of the largest entry in its column. Iterative refinement makes up for the growth. */
const THRESHOLD: f64 = 0.01;

/** The factor of diag(rowScale) A diag(columnScale). `directory` has an `Entry` for each front. */
@unmanaged
export class Factor {
  rowScale!: Doubles;
  columnScale!: Doubles;
  directory!: Ints;
}

/** The places in a directory entry. The last four are addresses; for Cholesky, each pair is one and the same. */
export const enum Entry {
  Size,
  Pivots,
  Rows,
  Columns,
  Lower,
  Upper,
  Count,
}

/**
 * The buffers of a factorisation in progress. Delayed pivots make fronts larger than the analysis foresaw; the kernel
 * then stops before the front in question, and the caller supplies a larger buffer and calls again.
 */
@unmanaged
export class Workspace {
  symmetric!: i32;
  isShared!: i32;
  /** For LU, the transposed place of each entry of the matrix. */
  mirror!: Ints;
  /** The place of each step in the current front. */
  local!: Ints;
  /** Where factors are appended. Directory entries point into it, so a full one is kept and another is started. */
  store!: Doubles;
  storeLength!: i32;
  /** Schur complements that wait for their parent: row labels, column labels, values, then size and delayed pivots. */
  stack!: Doubles;
  stackLength!: i32;
  /** With m = frontCapacity + 4, it holds m (m + 2 Panel.Width + 1) entries. */
  front!: Doubles;
  frontCapacity!: i32;
  /** Indexed by `Progress`. */
  progress!: Ints;
}

export const enum Progress {
  NextFront,
  StoreUsed,
  StackUsed,
  /** The size that was asked for, or the step that failed. */
  Detail,
  /** An `Outcome`. Nothing is done until the caller has set it back. */
  Outcome,
  Front,
  Count = 24,
}

export const enum Outcome {
  Done,
  NeedsStore,
  NeedsStack,
  NeedsFront,
  BadPivot,
}

/** It lives behind the progress, since each thread needs one of its own. @inline */
function frontOf(work: Workspace): Front {
  return changetype<Front>(work.progress.from(Progress.Front));
}

/** The entries that a Schur complement takes on the stack. @inline */
function stackEntries(size: i32, symmetric: bool): i32 {
  return size + (symmetric ? trapezoid(size, size) : size * size) + 1;
}

/** The size and the number of delayed pivots of the Schur complement that ends at `top`. @inline */
function trailer(work: Workspace, top: i32): Ints {
  return changetype<Ints>(work.stack.from(top - 1));
}

/** Adds the matrix's own entries in the rows and columns of steps [first, end). */
function addEntries(first: i32, end: i32, matrix: Csr, tree: Tree, factor: Factor, work: Workspace): void {
  const front = frontOf(work);
  const local = work.local;
  const position = tree.position;
  const leading = front.leading;
  for (let step = first; step < end; step++) {
    const vertex = tree.order[step];
    const column = front.matrix.from(local[step] * leading);
    const row = front.matrix.from(local[step]);
    const rowScale = factor.rowScale[vertex];
    for (let entry = matrix.rowStart[vertex], last = matrix.rowStart[vertex + 1]; entry < last; entry++) {
      const neighbour = matrix.columns[entry];
      const other = position[neighbour];
      if (other < step) continue;
      const value = matrix.values[entry] * rowScale * factor.columnScale[neighbour];
      if (work.symmetric) {
        column[local[other]] = value;
      } else {
        row[local[other] * leading] = value;
        column[local[other]] =
          matrix.values[work.mirror[entry]] * factor.rowScale[neighbour] * factor.columnScale[vertex];
      }
    }
  }
}

/** Adds a child's Schur complement. Its delayed pivots go to the places from `firstDelayed`. */
function addChild(child: Doubles, size: i32, delayed: i32, firstDelayed: i32, work: Workspace, places: Ints): void {
  const front = frontOf(work);
  const labels = changetype<Ints>(child);
  for (let index = 0; index < delayed; index++) {
    places[index] = firstDelayed + index;
    front.rows[firstDelayed + index] = labels[index];
    front.columns[firstDelayed + index] = labels[size + index];
  }
  for (let index = delayed; index < size; index++) places[index] = work.local[labels[index]];
  let source = child.from(size);
  const end = places.from(size);
  for (let column = 0; column < size; column++) {
    const target = front.matrix.from(places[column] * front.leading);
    let place = work.symmetric ? places.from(column) : places;
    if ((changetype<usize>(end) - changetype<usize>(place)) & 4) {
      target[place[0]] += source[0];
      place = place.from(1);
      source = source.from(1);
    }
    for (; place != end; place = place.from(2)) {
      const upper = target.from(place[0]);
      const lower = target.from(place[1]);
      upper[0] += source[0];
      lower[0] += source[1];
      source = source.from(2);
    }
  }
}

/** Puts what is left of the front on the stack. */
function pushComplement(pivots: i32, work: Workspace): void {
  const front = frontOf(work);
  const size = front.size - pivots;
  const start = work.stack.from(work.progress[Progress.StackUsed]);
  changetype<Ints>(start).copyFrom(front.rows.from(pivots), size);
  changetype<Ints>(start).from(size).copyFrom(front.columns.from(pivots), size);
  let target = start.from(size);
  for (let column = 0; column < size; column++) {
    const top = work.symmetric ? column : 0;
    const source = front.matrix.from((pivots + column) * front.leading + pivots + top);
    for (let row = 0; row < size - top; row += 2) target.setPair(row, source.pair(row));
    target = target.from(size - top);
  }
  work.progress[Progress.StackUsed] += stackEntries(size, work.symmetric != 0);
  const sizes = trailer(work, work.progress[Progress.StackUsed]);
  sizes[0] = size;
  sizes[1] = front.candidates - pivots;
}

function clearFront(front: Front, symmetric: bool): void {
  const leading = front.leading;
  if (!symmetric || leading < 64) {
    front.matrix.clear(leading * (front.size + 3));
    return;
  }
  for (let column = 0; column < front.size + 3; column++) {
    const top = max(0, column - 3);
    front.matrix.from(column * leading + top).clear(leading - top);
  }
}

/** @inline */
function stop(work: Workspace, outcome: Outcome, detail: i32): Outcome {
  work.progress[Progress.Detail] = detail;
  return outcome;
}

function factorFront(index: i32, matrix: Csr, tree: Tree, fronts: Fronts, factor: Factor, work: Workspace): Outcome {
  const symmetric = work.symmetric != 0;
  const progress = work.progress;
  let delayed = 0;
  let bottom = progress[Progress.StackUsed];
  for (let child = 0; child < fronts.childCount[index]; child++) {
    delayed += trailer(work, bottom)[1];
    bottom -= stackEntries(trailer(work, bottom)[0], symmetric);
  }
  const firstStep = fronts.pivotStart[index];
  const ownPivots = fronts.pivotStart[index + 1] - firstStep;
  const ownRows = fronts.rows.from(fronts.rowStart[index]);
  const size = fronts.rowStart[index + 1] - fronts.rowStart[index] + delayed;
  if (size > work.frontCapacity) return stop(work, Outcome.NeedsFront, size);
  // Unpacking a panel may write three entries too many.
  const triangle = trapezoid(size, ownPivots + delayed) + (symmetric ? 0 : 3);
  const stored = symmetric ? triangle : size + 2 * triangle;
  if (progress[Progress.StoreUsed] + stored > work.storeLength) return stop(work, Outcome.NeedsStore, stored);

  const store = work.store.from(progress[Progress.StoreUsed]);
  const capacity = work.frontCapacity + 4;
  const front = frontOf(work);
  front.isShared = work.isShared;
  front.size = size;
  front.leading = (size + 4) & ~1;
  front.candidates = ownPivots + delayed;
  front.lowerPanel = work.front;
  front.upperPanel = work.front.from(Panel.Width * capacity);
  front.matrix = work.front.from((2 * Panel.Width + 1) * capacity);
  front.rows = symmetric ? ownRows : changetype<Ints>(store);
  front.columns = symmetric ? ownRows : front.rows.from(size);
  front.lower = symmetric ? store : store.from(size);
  front.upper = symmetric ? store : front.lower.from(triangle);
  // The delayed pivots follow the front's own, which may be all that they were waiting for.
  for (let row = 0; row < size - delayed; row++) {
    const place = row < ownPivots ? row : row + delayed;
    work.local[ownRows[row]] = place;
    if (!symmetric) front.rows[place] = front.columns[place] = ownRows[row];
  }
  clearFront(front, symmetric);
  addEntries(firstStep, firstStep + ownPivots, matrix, tree, factor, work);
  const places = changetype<Ints>(work.front.from(2 * Panel.Width * capacity));
  for (let top = progress[Progress.StackUsed], place = ownPivots; top > bottom;) {
    const sizes = trailer(work, top);
    top -= stackEntries(sizes[0], symmetric);
    addChild(work.stack.from(top), sizes[0], sizes[1], place, work, places);
    place += sizes[1];
  }

  const pivots = symmetric ? eliminateCholesky(front) : eliminateLu(front, THRESHOLD);
  const isRoot = fronts.parent[index] < 0;
  if (pivots < front.candidates && (symmetric || isRoot)) return stop(work, Outcome.BadPivot, front.columns[pivots]);
  const needed = bottom + stackEntries(size - pivots, symmetric);
  if (!isRoot && needed > work.stackLength) return stop(work, Outcome.NeedsStack, needed);
  progress[Progress.StackUsed] = bottom;
  if (!isRoot) pushComplement(pivots, work);
  if (pivots < front.candidates) {
    const kept = trapezoid(size, pivots);
    front.lower.from(kept).copyFrom(front.upper, kept);
    front.upper = front.lower.from(kept);
  }
  progress[Progress.StoreUsed] += pivots < front.candidates ? size + 2 * trapezoid(size, pivots) : stored;
  const entry = factor.directory.from(index * Entry.Count);
  entry[Entry.Size] = size;
  entry[Entry.Pivots] = pivots;
  entry[Entry.Rows] = changetype<i32>(front.rows);
  entry[Entry.Columns] = changetype<i32>(front.columns);
  entry[Entry.Lower] = changetype<i32>(front.lower);
  entry[Entry.Upper] = changetype<i32>(front.upper);
  return Outcome.Done;
}

/** Factors those of the fronts [first, end) that are not before `Progress.NextFront`. The matrix has a symmetric pattern. */
export function factorFronts(
  first: i32,
  end: i32,
  matrix: Csr,
  tree: Tree,
  fronts: Fronts,
  factor: Factor,
  work: Workspace,
): void {
  const progress = work.progress;
  for (
    let index = max(first, progress[Progress.NextFront]);
    index < end && progress[Progress.Outcome] == Outcome.Done;
    index++
  ) {
    progress[Progress.Outcome] = factorFront(index, matrix, tree, fronts, factor, work);
    progress[Progress.NextFront] = index + i32(progress[Progress.Outcome] == Outcome.Done);
  }
}

/** The entries of the Schur complement that ends at `top` of the stack. */
export function complementLength(work: Workspace, top: i32): i32 {
  return stackEntries(trailer(work, top)[0], work.symmetric != 0);
}
