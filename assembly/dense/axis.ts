import { Doubles } from "../arrays";
import { subtractProduct } from "./tiles";

/** Strips that are gathered together, so that each cache line of the source is read once. */
const STRIPS: i32 = 4;

/**
 * Multiplies an array by minus a matrix along its slowest axis, which becomes its fastest. That axis has `size` entries
 * and the others `rest` together, both multiples of 4. It does lines [first, end) of those. `matrix` is a packed panel,
 * and `buffer` has room for 16 lines.
 */
export function transformAxis(
  first: i32,
  end: i32,
  size: i32,
  rest: i32,
  matrix: Doubles,
  source: Doubles,
  target: Doubles,
  buffer: Doubles,
): void {
  for (let line = first; line < end; line += 4 * STRIPS) {
    const strips = min(STRIPS, (end - line) >> 2);
    for (let index = 0; index < size; index++) {
      const from = source.from(index * rest + line);
      for (let strip = 0; strip < strips; strip++) {
        const to = buffer.from(4 * (strip * size + index));
        to.setPair(0, from.pair(4 * strip));
        to.setPair(2, from.pair(4 * strip + 2));
      }
    }
    const lines = target.from(line * size);
    lines.clear(4 * strips * size);
    for (let strip = 0; strip < strips; strip++)
      subtractProduct(
        size >> 2,
        size,
        matrix,
        4 * size,
        buffer.from(4 * strip * size),
        lines.from(4 * strip * size),
        4,
        size,
      );
  }
}
