// Plots whose axes are not to one scale.
import { type Axis, type Frame, frameMarks, frameOf, gridMarks, margins, pointIn } from "./axes.js";
import type { Legend } from "./legends.js";
import { DEFAULT_WIDTH, type PlotOptions } from "./options.js";
import type { Mark, Scene } from "./scene.js";

export function chartScene(
  horizontal: Axis,
  vertical: Axis,
  options: PlotOptions,
  legend: Legend,
  draw: (frame: Frame) => Mark[],
): Scene {
  const { width = DEFAULT_WIDTH, height = Math.round(0.62 * width), title } = options;
  const { left, top, bottom } = margins(vertical, title);
  const frame = frameOf(
    horizontal,
    vertical,
    left,
    top,
    Math.max(60, width - left - legend.width),
    height - top - bottom,
  );
  const marks = [
    gridMarks(frame, horizontal, vertical),
    ...draw(frame),
    ...frameMarks(frame, horizontal, vertical, title),
  ];
  const pointAt: Scene["pointAt"] = (x, y) =>
    horizontal.isLogarithmic ? undefined : pointIn(frame, [horizontal.range], [x, y]);
  return { width, height, title, pointAt, marks: [...marks, ...legend.marks(frame)] };
}

/** Dots, white inside if `isOpen`. */
export function dots(centres: readonly (readonly number[])[], colour: string, isOpen = false): Mark {
  const lines = centres.map(([x, y]) =>
    Array.from({ length: 13 }, (_, step) => ((step % 12) * Math.PI) / 6).flatMap((angle) => [
      x + 2.8 * Math.cos(angle),
      y + 2.8 * Math.sin(angle),
    ]),
  );
  return { kind: "path", lines, fill: isOpen ? "white" : colour, stroke: colour, width: 1.2 };
}
