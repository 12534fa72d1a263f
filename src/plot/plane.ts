// What all plots over a 2D mesh share: a frame true to scale, and the cells and their dual on top.
import { boundsOf, cellCentre, cellOfFacet, facetCentre, indicesWhere } from "../mesh/cells.js";
import type { Mesh } from "../mesh/mesh.js";
import { type Frame, frameMarks, frameOf, linearAxis, margins, pointIn, type Range } from "./axes.js";
import type { Legend } from "./legends.js";
import { DEFAULT_WIDTH, type PlotOptions } from "./options.js";
import { facetLines } from "./outlines.js";
import type { Mark, Scene } from "./scene.js";
import type { Surface } from "./surfaces.js";

/** A domain that is more elongated than this is stretched to it. */
const MOST_ELONGATION = 8;

/** More cells than this would merge into a grey, and swell the file. */
const MOST_DRAWN_CELLS = 20_000;

export function planeScene(
  { mesh, before = mesh, slice }: Pick<Surface, "mesh" | "before" | "slice">,
  options: PlotOptions,
  legend: Legend,
  draw: (frame: Frame) => Mark[],
): Scene {
  const axes = slice?.titles ?? ["x", "y"];
  const earlier = boundsOf(before.geometry);
  const bounds = boundsOf(mesh.geometry).map(([low, high], axis) => [
    Math.min(low, earlier[axis][0]),
    Math.max(high, earlier[axis][1]),
  ]);
  const spans = bounds.map(([low, high]) => high - low);
  const [xs, ys] = bounds.map(([low, high], axis): Range => {
    const padding = 0.02 * Math.min(Math.max(...spans), MOST_ELONGATION * spans[axis]);
    return [low - padding, high + padding];
  });
  const aspect = Math.min(MOST_ELONGATION, Math.max(1 / MOST_ELONGATION, (ys[1] - ys[0]) / (xs[1] - xs[0])));
  const { width: fullWidth = DEFAULT_WIDTH, title } = options;
  const { left, top, bottom } = margins(linearAxis(ys, fullWidth * aspect, "y"), title);
  const room = Math.max(60, fullWidth - left - legend.width);
  const height = Math.min(room * aspect, (options.height ?? 0.9 * fullWidth) - top - bottom);
  const width = height / aspect;
  const horizontal = linearAxis(xs, width, axes[0]);
  const vertical = linearAxis(ys, height, axes[1]);
  const frame = frameOf(horizontal, vertical, left + (room - width) / 2, top, width, height);
  return {
    width: fullWidth,
    height: options.height ?? Math.ceil(top + Math.max(height + bottom, legend.leastHeight + 8)),
    title,
    pointAt: (x, y) => [pointIn(frame, [xs, ys], [x, y])].map((point) => point && (slice?.lift(point) ?? point))[0],
    marks: [...draw(frame), ...frameMarks(frame, horizontal, vertical, title), ...legend.marks(frame)],
  };
}

export function gridOverlay({ geometry, cellCount }: Mesh, frame: Frame, options: PlotOptions, stroke: string): Mark[] {
  if (cellCount > MOST_DRAWN_CELLS || !(options.mesh || options.dual)) return [];
  const { opposite } = geometry.topology;
  const width = Math.min(0.7, 16 / Math.sqrt(cellCount) + 0.1);
  const marks: Mark[] = [];
  if (options.mesh) {
    const inner = indicesWhere(opposite.length, (facet) => opposite[facet] > facet);
    marks.push({ kind: "path", lines: facetLines(geometry, inner, frame), stroke, width });
  }
  if (options.dual) {
    const facets = indicesWhere(opposite.length, (facet) => geometry.vertices[facet] >= 0 && opposite[facet] < facet);
    const lines = Array.from(facets, (facet) => {
      const [near, far] = [facet, opposite[facet]].map((side) =>
        side < 0 ? [] : [cellCentre(geometry, cellOfFacet(geometry, side))],
      );
      return [...near, facetCentre(geometry, facet), ...far].flatMap(([x, y]) => [frame.x(x), frame.y(y)]);
    });
    marks.push({ kind: "path", lines, stroke: "#d1342f", width });
  }
  return marks;
}
