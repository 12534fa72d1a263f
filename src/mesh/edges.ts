// The edges of solids, each known by its two points.

/** One number for the edge between two points, whichever comes first. */
export function edgeKey(one: number, other: number): number {
  return Math.min(one, other) * 2 ** 27 + Math.max(one, other);
}

export function edgeEnds(key: number): [least: number, greatest: number] {
  return [Math.floor(key / 2 ** 27), key % 2 ** 27];
}

/** A number for each pair of points. It is much faster than a map, since few pairs share their least point. */
export class PairTable {
  readonly #heads: Int32Array;
  /** For each pair: its greatest point, its number, and the place of the next pair with the same least point. */
  readonly #entries: number[] = [];

  constructor(pointCount: number) {
    this.#heads = new Int32Array(pointCount).fill(-1);
  }

  /** The number of a pair, which is `fresh` if it had none. */
  numberOf(one: number, other: number, fresh: number): number {
    const least = Math.min(one, other);
    const greatest = one + other - least;
    const entries = this.#entries;
    for (let place = this.#heads[least]; place >= 0; place = entries[place + 2])
      if (entries[place] === greatest) return entries[place + 1];
    this.#heads[least] = entries.push(greatest, fresh, this.#heads[least]) - 3;
    return fresh;
  }
}
