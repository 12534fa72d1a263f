// Orders that put neighbours close together in memory. A mesh generator's own order can cost a cache miss at every step.
import { accumulate, Doubles, Ints } from "../arrays";

/** Spreads 15 bits to the even places. @inline */
function spread(bits: u32): u32 {
  bits = (bits | (bits << 8)) & 0x00ff00ff;
  bits = (bits | (bits << 4)) & 0x0f0f0f0f;
  bits = (bits | (bits << 2)) & 0x33333333;
  return (bits | (bits << 1)) & 0x55555555;
}

/** Spreads 10 bits to every third place. @inline */
function spreadWidely(bits: u32): u32 {
  bits = (bits | (bits << 16)) & 0x030000ff;
  bits = (bits | (bits << 8)) & 0x0300f00f;
  bits = (bits | (bits << 4)) & 0x030c30c3;
  return (bits | (bits << 2)) & 0x09249249;
}

/** The place along Morton's curve, in 30 bits, of each point in the square or cube from `corner`. */
export function mortonKeys(count: i32, dimension: i32, points: Doubles, corner: Doubles, side: f64, keys: Ints): void {
  const scale = (dimension == 2 ? 32767 : 1023) / side;
  for (let point = 0; point < count; point++) {
    let key: u32 = 0;
    for (let axis = 0; axis < dimension; axis++) {
      const bits = <u32>((points[dimension * point + axis] - corner[axis]) * scale);
      key |= (dimension == 2 ? spread(bits) : spreadWidely(bits)) << axis;
    }
    keys[point] = key;
  }
}

/**
 * One stable pass of a radix sort, by 10 bits from `shift`. `source` and `target` hold `count` keys and then as many
 * labels; `starts` is scratch, with 1025 entries.
 */
export function sortByDigit(count: i32, shift: i32, source: Ints, target: Ints, starts: Ints): void {
  starts.clear(1025);
  for (let index = 0; index < count; index++) starts.advance(((source[index] >> shift) & 1023) + 1);
  accumulate(starts, 1024);
  for (let index = 0; index < count; index++) {
    const place = starts.advance((source[index] >> shift) & 1023);
    target[place] = source[index];
    target[count + place] = source[count + index];
  }
}

/** Rows [first, end) of `target` become the rows of `source` that `order` names. */
export function gatherRows(first: i32, end: i32, order: Ints, stride: i32, source: Ints, target: Ints): void {
  for (let row = first; row < end; row++) {
    const from = source.from(order[row] * stride);
    for (let entry = 0; entry < stride; entry++) target[row * stride + entry] = from[entry];
  }
}
