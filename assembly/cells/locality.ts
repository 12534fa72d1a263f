// Orders that put neighbours close together in memory. A mesh generator's own order can cost a cache miss at every step.
import { accumulate, Doubles, Ints } from "../arrays";

/** Spreads 15 bits to the even places. @inline */
function spread(bits: u32): u32 {
  bits = (bits | (bits << 8)) & 0x00ff00ff;
  bits = (bits | (bits << 4)) & 0x0f0f0f0f;
  bits = (bits | (bits << 2)) & 0x33333333;
  return (bits | (bits << 1)) & 0x55555555;
}

/** The place along Morton's curve, in 30 bits, of each 2D point in the square from (left, bottom). */
export function mortonKeys(count: i32, points: Doubles, left: f64, bottom: f64, side: f64, keys: Ints): void {
  const scale = 32767 / side;
  for (let point = 0; point < count; point++) {
    const x = <u32>((points[2 * point] - left) * scale);
    const y = <u32>((points[2 * point + 1] - bottom) * scale);
    keys[point] = spread(x) | (spread(y) << 1);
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
