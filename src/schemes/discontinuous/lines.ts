// On a grid, a linear operator whose coefficients separate is one line operator along each axis. Its lines are read off the
// general operator, and kept only if they reproduce it.
import { type Doubles, inRanges, type Scope, withScope } from "../../../bindings/blocks.js";
import {
  applyCubicLines,
  applyLine,
  applyLines,
  combine,
  type Grid,
  largestMagnitude,
  type Line,
  type Update,
} from "../../../bindings/generated/kernels.js";
import { MOST_THREADS, sharesOf, together } from "../../../bindings/team.js";
import { ritzValues } from "../../linalg/arnoldi.js";
import { type Complex, plus } from "../../linalg/hessenberg.js";
import { patternless } from "../../linalg/storage.js";
import { allBelow } from "../../mesh/cells.js";
import type { CellGrid } from "../../mesh/grid.js";

/** Fewer unknowns are not worth waking threads for. */
const LEAST_SHARED = 50_000;

type Apply = (source: Doubles, target: Doubles) => void;

export interface LineOperator {
  /** target = A source; or with a base, target = base + factor A source. */
  apply(source: Doubles, target: Doubles, base?: Doubles, factor?: number): void;
  eigenvalues(): Complex[];
}

/** For each place, the columns that reach it. */
export type Columns = { place: number; node: number; coefficients: number[] }[][];

/** Places that are probed together are too far apart to reach the same cell, also around a periodic end. */
function colourOf(place: number, count: number, reach: number): number {
  const period = 2 * reach + 1;
  return place < count - (count % period) ? place % period : period + (place % period);
}

/** `unknownAt` gives the unknown of a node of the line's cell at a place. */
export function probeLine(
  count: number,
  size: number,
  reach: number,
  unknownAt: (place: number, node: number) => number,
  apply: Apply,
  [source, image]: Doubles[],
): Columns {
  const columns: Columns = Array.from({ length: count }, () => []);
  const places = Array.from(allBelow(count));
  for (const colour of new Set(places.map((place) => colourOf(place, count, reach)))) {
    const chosen = places.filter((place) => colourOf(place, count, reach) === colour);
    for (let node = 0; node < size; node++) {
      const given = source.view.fill(0);
      for (const place of chosen) given[unknownAt(place, node)] = 1;
      apply(source, image);
      const { view } = image;
      for (const place of chosen) {
        for (const reached of new Set(
          Array.from({ length: 2 * reach + 1 }, (_, step) => (place + step - reach + reach * count) % count),
        ))
          columns[reached].push({
            place,
            node,
            coefficients: Array.from({ length: size }, (_, row) => view[unknownAt(reached, row)]),
          });
      }
    }
  }
  return columns;
}

function lineOf(scope: Scope, columns: Columns, padded: number, [cellStep, nodeStep]: number[]): Line {
  const kept = columns.map((list) => {
    const largest = Math.max(...list.flatMap(({ coefficients }) => coefficients.map(Math.abs)));
    return list.filter(({ coefficients }) => coefficients.some((value) => Math.abs(value) >= 1e-15 * largest));
  });
  const starts = [0];
  for (const { length } of kept) starts.push(starts[starts.length - 1] + length);
  return {
    count: columns.length,
    starts: scope.ints(starts),
    sources: scope.ints(kept.flat().flatMap(({ place, node }) => [place, node])),
    offsets: scope.ints(
      kept.flatMap((list, own) => list.map(({ place, node }) => (place - own) * cellStep + node * nodeStep)),
    ),
    coefficients: scope.doubles(
      kept.flat().flatMap(({ coefficients }) => Array.from({ length: padded }, (_, row) => coefficients[row] ?? 0)),
    ),
  };
}

/** Undefined if the operator does not separate. `masses` weigh the unknowns; a cell reaches `reach` others each way. */
export function lineOperator(
  scope: Scope,
  { counts, cells }: CellGrid,
  size: number,
  reach: number,
  masses: Doubles,
  general: Apply,
): LineOperator | undefined {
  const area = size ** counts.length;
  const padded = 4 * Math.ceil(size / 4);
  const grid: Grid = { size, padded, cells: scope.ints(cells), tile: scope.rawDoubles(16 * MOST_THREADS) };
  const unknowns = counts.map(
    (_, axis) =>
      (place: number, node: number): number =>
        cells[place * counts[0] ** axis] * area + node * size ** axis,
  );
  const columns = withScope((scratch) => {
    const vectors = [0, 1].map(() => scratch.rawDoubles(masses.length));
    return counts.map((count, axis) => probeLine(count, size, reach, unknowns[axis], general, vectors));
  });
  // Each line has also picked up the other's first diagonal entry, so the sum has the corner's twice.
  const diagonalOf = (list: Columns[number], place: number): Columns[number] =>
    list.filter((column) => column.place === place);
  const corner = diagonalOf(columns[0][0], 0).find(({ node }) => node === 0)?.coefficients[0] ?? 0;
  columns[1]?.forEach((list, place) =>
    diagonalOf(list, place).forEach(({ node, coefficients }) => (coefficients[node] -= corner)),
  );
  const lines = columns.map((each, axis) => lineOf(scope, each, padded, [area * counts[0] ** axis, size ** axis]));
  const isCubic = size === 4 && cells.every((cell, place) => cell === place);
  const zeros = scope.doubles(area);
  const scaled = lines.map((line) => ({ ...line, coefficients: scope.rawDoubles(line.coefficients.length) }));
  const updateOf = (source: Doubles, target: Doubles, base?: Doubles): Update => ({
    source,
    target,
    base: base ?? zeros,
    baseStep: base ? 1 : 0,
  });
  const apply: LineOperator["apply"] = (source, target, base, factor = 1) => {
    const update = updateOf(source, target, base);
    const [across, upwards] = scaled;
    lines.forEach(({ coefficients }, axis) =>
      combine(coefficients.length, scaled[axis].coefficients, factor, coefficients, 0, coefficients),
    );
    if (!upwards) return applyLine(grid, across, update);
    together(sharesOf(counts[1], masses.length < LEAST_SHARED ? 1 : undefined), ([low, high], thread) => {
      const own = { ...grid, tile: grid.tile.part(16 * thread) };
      const applyTo = (first: number, end: number): void =>
        isCubic
          ? applyCubicLines(low + first, low + end, across, upwards, update)
          : applyLines(low + first, low + end, own, across, upwards, update);
      inRanges(high - low, applyTo, 32);
    });
  };
  const isSame = withScope((scratch) => {
    const source = patternless(scratch, masses.length);
    const expected = scratch.rawDoubles(masses.length);
    const actual = scratch.rawDoubles(masses.length);
    general(source, expected);
    apply(source, actual);
    combine(masses.length, actual, 1, actual, -1, expected);
    return largestMagnitude(masses.length, actual) <= 1e-11 * largestMagnitude(masses.length, expected);
  });
  const eigenvalues = (): Complex[] =>
    lines
      .map((line, axis) =>
        withScope((scratch) => {
          const alone = { ...grid, cells: scratch.ints(allBelow(line.count)) };
          const own = scratch.doubles(
            Array.from(
              { length: line.count * size },
              (_, k) => masses.view[unknowns[axis](Math.floor(k / size), k % size)],
            ),
          );
          return ritzValues(own, (vector, image) => applyLine(alone, line, updateOf(vector, image)));
        }),
      )
      .reduce((sums, values) => sums.flatMap((sum) => values.map((value) => plus(sum, value))));
  return isSame ? { apply, eigenvalues } : undefined;
}
