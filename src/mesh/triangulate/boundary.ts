// Divides the pieces of a drawing into the first edges of a mesh.
import { requireCellCount } from "../geometry.js";
import type { Piece } from "./arrangement.js";
import { distance, lengthOf, type Place, placeOn, scaledDistance, stretchAt } from "./curves.js";

/** The wanted length of an edge, at each of some points. */
export type Sizing = (points: Float64Array) => Float64Array;

/** For each piece, the shares of the way at which it has a vertex, ascending from 0 to 1. */
export type Division = number[][];

/** A circle gets at least 16 edges. */
const MOST_TURN = Math.PI / 8;

/** The part of a piece's `lengthOf` that an edge of some size may take, around a share of the way. */
function stepAt(piece: Piece, share: number, size: number): number {
  if (!piece.arc) return size;
  const { radius, aspect } = piece.arc;
  const stretch = stretchAt(piece, share);
  // The tangent of an ellipse turns aspect / stretch^2 times as fast as its angle does.
  return Math.min(MOST_TURN * radius * Math.min(1, stretch ** 2 / aspect), size / stretch);
}

/** The size along each piece, sampled until the samples are no further apart than it is. */
function sampleSizes(pieces: readonly Piece[], sizing: Sizing): [share: number, size: number][][] {
  const samples = pieces.map((): [number, number][] => []);
  let wanted = pieces.map(() => [0, 0.25, 0.5, 0.75, 1]);
  while (wanted.some((shares) => shares.length > 0)) {
    const sizes = sizing(
      Float64Array.from(wanted.flatMap((shares, index) => shares.flatMap((share) => placeOn(pieces[index], share)))),
    );
    let next = 0;
    let edges = 0;
    wanted = pieces.map((piece, index) => {
      for (const share of wanted[index]) samples[index].push([share, stepAt(piece, share, sizes[next++])]);
      return samples[index]
        .sort((a, b) => a[0] - b[0])
        .flatMap(([share, size], k, all) => {
          const [before, sizeBefore] = all[Math.max(0, k - 1)];
          const length = (share - before) * lengthOf(piece);
          edges += length / Math.max(size, sizeBefore);
          return size !== sizeBefore && length > Math.min(size, sizeBefore) && share - before > 1e-12
            ? [(share + before) / 2]
            : [];
        });
    });
    requireCellCount(Math.round(10 * edges), "With this size the mesh");
  }
  return samples;
}

/** Edges of equal length as measured by the size, and no longer than it. */
export function divide(pieces: readonly Piece[], sizing: Sizing): Division {
  return sampleSizes(pieces, sizing).map((samples, index) => {
    const measures = [0];
    for (let k = 1; k < samples.length; k++) {
      const length = (samples[k][0] - samples[k - 1][0]) * lengthOf(pieces[index]);
      measures.push(measures[k - 1] + (2 * length) / (samples[k][1] + samples[k - 1][1]));
    }
    const total = measures[measures.length - 1];
    const count = Math.max(1, Math.ceil(total - 1e-6));
    const shares = [0];
    for (let k = 1; shares.length < count;) {
      const target = (total * shares.length) / count;
      if (measures[k] < target) k++;
      else
        shares.push(
          samples[k - 1][0] +
            ((samples[k][0] - samples[k - 1][0]) * (target - measures[k - 1])) / (measures[k] - measures[k - 1]),
        );
    }
    return [...shares, 1];
  });
}

function firstFrom(places: readonly Place[], x: number): number {
  let low = 0;
  let high = places.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (places[middle][0] < x) low = middle + 1;
    else high = middle;
  }
  return low;
}

const MOST_HALVINGS = 30;

/**
 * Halves the chords of arcs until no vertex lies between a chord and its arc, and no two edges have the same ends. Then
 * the edges cross no more than the curves do.
 */
export function separateChords(pieces: readonly Piece[], division: Division): Division {
  let result = division;
  for (let round = 0, hasChanged = true; hasChanged && round < MOST_HALVINGS; round++) {
    const places = result
      .flatMap((shares, index) => shares.map((share) => placeOn(pieces[index], share)))
      .sort((a, b) => a[0] - b[0]);
    const single = new Map<string, number>();
    const keys = pieces.map(({ ends }) => ends.toSorted((a, b) => a - b).join());
    result.forEach(
      (shares, index) => shares.length === 2 && single.set(keys[index], (single.get(keys[index]) ?? 0) + 1),
    );
    hasChanged = false;
    result = result.map((shares, index) => {
      const { arc } = pieces[index];
      if (!arc) return shares;
      const isCrowded = (a: Place, b: Place): boolean => {
        const margin = distance(a, b) / 8;
        for (
          let k = firstFrom(places, Math.min(a[0], b[0]) - margin);
          places[k]?.[0] <= Math.max(a[0], b[0]) + margin;
          k++
        ) {
          const [x, y] = places[k];
          const isBeyond = arc.sweep * ((b[0] - a[0]) * (y - a[1]) - (b[1] - a[1]) * (x - a[0])) <= 0;
          const isEnd = (x === a[0] && y === a[1]) || (x === b[0] && y === b[1]);
          if (isBeyond && !isEnd && scaledDistance(arc.centre, places[k], arc.aspect) <= arc.radius) return true;
        }
        return shares.length === 2 && (single.get(keys[index]) as number) > 1;
      };
      return shares.flatMap((share, k) => {
        if (k === 0 || !isCrowded(placeOn(pieces[index], shares[k - 1]), placeOn(pieces[index], share))) return share;
        hasChanged = true;
        return [(shares[k - 1] + share) / 2, share];
      });
    });
  }
  return result;
}
