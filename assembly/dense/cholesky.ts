import { Doubles } from "../arrays";
import { Front, updateFront } from "./front";
import { divideByTriangle, packColumns, Panel, subtractProduct, trapezoid, unpackPanel } from "./tiles";

/** Factors the first `count` columns of a diagonal tile, and returns how many had a positive pivot. @inline */
function factorTile(tile: Doubles, count: i32): i32 {
  for (let column = 0; column < count; column++) {
    const entries = tile.from(4 * column);
    if (!(entries[column] > 0)) return column;
    const reciprocal = 1 / sqrt(entries[column]);
    entries[column] = reciprocal;
    for (let row = column + 1; row < 4; row++) {
      const multiplier = entries[row] * reciprocal;
      entries[row] = multiplier;
      for (let later = column + 1; later <= row; later++) tile[4 * later + row] -= multiplier * entries[later];
    }
  }
  return count;
}

/**
 * Eliminates the candidates of a symmetric front, of which only the lower triangle is read: L goes to `lower`, and the
 * Schur complement stays in `matrix`. Returns the pivots done, which are fewer only if one was not positive.
 */
export function eliminateCholesky(front: Front): i32 {
  const leading = front.leading;
  const panel = front.lowerPanel;
  for (let done = 0; done < front.candidates; done += Panel.Width) {
    const width = min(Panel.Width, front.candidates - done);
    const step = 4 * ((width + 3) & ~3);
    const strips = (front.size - done + 3) >> 2;
    const corner = front.matrix.from(done * (leading + 1));
    for (let column = 0; column < width; column += 4) {
      const remaining = strips - (column >> 2);
      const strip = panel.from((column >> 2) * step);
      const tile = strip.from(4 * column);
      packColumns(remaining, tile, step, corner.from(column * (leading + 1)), leading);
      subtractProduct(remaining, column, strip, step, strip, tile, step, 4);
      const count = min(4, width - column);
      const positive = factorTile(tile, count);
      if (positive < count) return done + column + positive;
      divideByTriangle(remaining - 1, tile.from(step), step, tile);
    }
    unpackPanel(front.size - done, width, panel, step, front.lower.from(trapezoid(front.size, done)));
    updateFront(front, width, strips, panel, step, corner);
  }
  return front.candidates;
}
