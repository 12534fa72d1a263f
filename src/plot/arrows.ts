import { boundsOf, type Cells } from "../mesh/cells.js";
import type { Frame } from "./axes.js";
import { INK, type Mark } from "./scene.js";

const SPACING = 28;

/** The outline of an arrow of length 1 along x, about its middle. */
const ARROW = [-0.5, 0.045, 0.15, 0.045, 0.12, 0.19, 0.5, 0, 0.12, -0.19, 0.15, -0.045, -0.5, -0.045, -0.5, 0.045];

/** Arrows on a regular grid, as long as the vector is strong. The strongest tenth are cut to one length. */
export function arrowMarks(geometry: Cells, arrowAt: (point: number[]) => number[] | undefined, frame: Frame): Mark {
  const [xs, ys] = boundsOf(geometry).map(([low, high], axis) => {
    const map = axis === 0 ? frame.x : frame.y;
    const count = Math.max(1, Math.round(Math.abs(map(high) - map(low)) / SPACING));
    return Array.from({ length: count }, (_, index) => low + ((high - low) * (index + 0.5)) / count);
  });
  const samples = xs
    .flatMap((x) => ys.map((y) => [x, y]))
    .flatMap((point) => [arrowAt(point)].flatMap((flux) => (flux ? { point, flux } : [])));
  const sizes = samples.map(({ flux }) => Math.hypot(...flux));
  const full = sizes.toSorted((a, b) => a - b)[Math.floor(0.9 * sizes.length)];
  // A stretched frame turns directions too.
  const [xScale, yScale] = boundsOf(geometry).map(([low, high], axis) => {
    return ([frame.x, frame.y][axis](high) - [frame.x, frame.y][axis](low)) / (high - low);
  });
  const lines = samples.flatMap(({ point, flux }, index) => {
    const length = 0.85 * SPACING * Math.min(1, sizes[index] / full);
    if (!(length > 2)) return [];
    const angle = Math.atan2(yScale * flux[1], xScale * flux[0]);
    const dx = length * Math.cos(angle);
    const dy = length * Math.sin(angle);
    const x = frame.x(point[0]);
    const y = frame.y(point[1]);
    return [
      ARROW.map((value, k) => (k % 2 === 0 ? x + value * dx - ARROW[k + 1] * dy : y + ARROW[k - 1] * dy + value * dx)),
    ];
  });
  return { kind: "path", lines, fill: "white", stroke: INK, width: 0.5 };
}
