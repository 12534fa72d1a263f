// Tridiagonal systems: by the Thomas algorithm where that is stable, and with pivoting where it is not.
import { withScope } from "../../bindings/blocks.js";
import { thomasPair } from "../../bindings/generated/kernels.js";
import { CovolumeError } from "../errors/error.js";
import { check, checkNumbers, invalid, list, wholeNumber } from "../errors/validate.js";
import type { BandSource } from "./band.js";
import { solveBand } from "./banded.js";
import { solveByThomas, type TridiagonalSource } from "./thomas.js";
import { checkLength, type Vector } from "./transfer.js";

const FIELDS = ["lower", "diagonal", "upper", "rhs"];

/** The four arrays, of which the off-diagonals are `shorter` entries shorter. */
function readArrays(given: unknown[], shorter: (length: number) => number): Float64Array[] {
  const { length } = check(list, given[1], "diagonal");
  if (length === 0) throw invalid("diagonal", "must have at least one entry", given[1]);
  return given.map((array, index) =>
    checkLength(array, FIELDS[index], index % 2 === 0 ? length - shorter(length) : length),
  );
}

function checkFinite(arrays: Float64Array[]): void {
  arrays.forEach((array, index) => checkNumbers(array, FIELDS[index]));
}

function solvePivoting([lower, diagonal, upper, rhs]: Float64Array[]): Float64Array {
  const read: BandSource["read"] = (first, end, { view }) => {
    for (let row = first, place = 0; row < end; row++) {
      view[place++] = row > 0 ? lower[row - 1] : 0;
      view[place++] = diagonal[row];
      view[place++] = row < upper.length ? upper[row] : 0;
    }
  };
  return withScope(
    (scope) => solveBand(scope, { size: diagonal.length, lower: 1, upper: 1, read }, rhs) as Float64Array,
  );
}

/** @internal Reads the three diagonals and the right-hand side from `arrays`, and writes to `solution`. */
export function sourceOf(arrays: readonly Float64Array[], solution: Float64Array): TridiagonalSource {
  const read: TridiagonalSource["read"] = (first, end, { view }, apart) => {
    if (first === end) return;
    view[0] = view[2 * apart + end - first - 1] = 0;
    view.set(arrays[0].subarray(Math.max(0, first - 1), end - 1), first === 0 ? 1 : 0);
    for (const part of [1, 2, 3]) view.set(arrays[part].subarray(first, end), part * apart);
  };
  return { size: solution.length, read, write: (first, values) => solution.set(values, first) };
}

/** Solves a tridiagonal system. `lower[i]` is in row i + 1, and `upper[i]` in row i; each has n - 1 entries. */
export function solveTridiagonal(lower: Vector, diagonal: Vector, upper: Vector, rhs: Vector): Float64Array {
  const arrays = readArrays([lower, diagonal, upper, rhs], () => 1);
  const solution = new Float64Array(diagonal.length);
  if (solveByThomas(sourceOf(arrays, solution))) return solution;
  checkFinite(arrays);
  return solvePivoting(arrays);
}

/**
 * Solves `count` tridiagonal systems of one size, two at a time in the SIMD lanes. Each array holds those of all the
 * systems one after another, as `solveTridiagonal` takes them, and so does the result.
 */
export function solveTridiagonalBatch(
  lower: Vector,
  diagonal: Vector,
  upper: Vector,
  rhs: Vector,
  count: number,
): Float64Array {
  check(wholeNumber(1), count, "count");
  const arrays = readArrays([lower, diagonal, upper, rhs], (length) => {
    if (length % count !== 0)
      throw invalid("diagonal", `must have the same number of entries for each of ${count} systems`, diagonal);
    return count;
  });
  const size = diagonal.length / count;
  return withScope((scope) => {
    const blocks = arrays.map((array) => scope.doubles(array));
    const systems = { size, lower: blocks[0], diagonal: blocks[1], upper: blocks[2], rhs: blocks[3] };
    const unsafe = [];
    for (let first = 0; first < count; first += 2) {
      const second = Math.min(count - 1, first + 1);
      if (!thomasPair(systems, first, second)) unsafe.push(...new Set([first, second]));
    }
    if (unsafe.length > 0) checkFinite(arrays);
    const solutions = systems.rhs.copy();
    for (const system of unsafe) {
      const own = arrays.map((array) =>
        array.subarray((system * array.length) / count, ((system + 1) * array.length) / count),
      );
      try {
        solutions.set(solvePivoting(own), system * size);
      } catch (error) {
        throw error instanceof CovolumeError
          ? new CovolumeError(error.code, `System ${system}: ${error.message}`)
          : error;
      }
    }
    return solutions;
  });
}

/**
 * Solves a periodic tridiagonal system. All arrays have n entries: the last of `lower` is the upper right corner, and
 * the last of `upper` the lower left one.
 */
export function solveCyclicTridiagonal(lower: Vector, diagonal: Vector, upper: Vector, rhs: Vector): Float64Array {
  const arrays = readArrays([lower, diagonal, upper, rhs], () => 0);
  checkFinite(arrays);
  const size = diagonal.length;
  // Taking the unknowns from the two ends in turn folds the ring into a band of five diagonals.
  const unknownAt = (place: number): number => (place % 2 === 0 ? place >> 1 : size - 1 - (place >> 1));
  const placeOf = (unknown: number): number => Math.min(2 * unknown, 2 * (size - unknown) - 1);
  const read: BandSource["read"] = (first, end, target) => {
    const view = target.view.fill(0);
    for (let place = first; place < end; place++) {
      const row = unknownAt(place);
      const previous = (row + size - 1) % size;
      const middle = 5 * (place - first) + 2;
      view[middle] += arrays[1][row];
      view[middle + placeOf(previous) - place] += arrays[0][previous];
      view[middle + placeOf((row + 1) % size) - place] += arrays[2][row];
    }
  };
  const foldedRhs = arrays[3].map((_, place) => arrays[3][unknownAt(place)]);
  const folded = withScope((scope) => solveBand(scope, { size, lower: 2, upper: 2, read }, foldedRhs) as Float64Array);
  return folded.map((_, unknown) => folded[placeOf(unknown)]);
}
