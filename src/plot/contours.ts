// Filled contours of a 2D field.
import { scaleLinear } from "d3-scale";
import { CovolumeError } from "../errors/error.js";
import { boundsOf } from "../mesh/cells.js";
import { arrowMarks } from "./arrows.js";
import { type Range, widened } from "./axes.js";
import { COLOUR_MAPS, colourBar } from "./legends.js";
import type { PlotOptions } from "./options.js";
import { borderOf, facetLines, outlineAbove, thinned } from "./outlines.js";
import { gridOverlay, planeScene } from "./plane.js";
import { INK, type Mark, type Scene } from "./scene.js";
import type { Surface } from "./surfaces.js";

/** Round levels that cover the values, or even steps across a range that was asked for. */
function levelsOf(values: Float64Array, { range, levels = 16, palette }: PlotOptions): number[] {
  if (range) {
    const round = scaleLinear().domain(range).ticks(levels);
    if (round[0] === range[0] && round.at(-1) === range[1]) return round;
    return Array.from({ length: levels + 1 }, (_, index) => range[0] + ((range[1] - range[0]) * index) / levels);
  }
  const [low, high] = widened(boundsOf({ points: values, dimension: 1 })[0]);
  // An overshoot by rounding does not get a band of its own.
  const slack = 1e-6 * (high - low);
  const reach = Math.max(-low, high) - slack;
  const covered: Range = palette === "diverging" ? [-reach, reach] : [low + slack, high - slack];
  return scaleLinear().domain(covered).nice(levels).ticks(levels);
}

export function contourScene(surface: Surface, options: PlotOptions): Scene {
  const { mesh, geometry, values, arrowAt } = surface;
  if (options.arrows && !arrowAt)
    throw new CovolumeError(
      "conflict",
      "plot: arrows need a solution, which has a flux, or a vector field. Leave them out.",
    );
  const levels = levelsOf(values, options);
  const colours = levels
    .slice(1)
    .map((_, band) => COLOUR_MAPS[options.palette ?? "viridis"]((band + 0.5) / (levels.length - 1)));
  return planeScene(surface, options, colourBar(levels, colours, options.label ?? surface.label), (frame) => {
    // Each band is painted over those below it, so no seam can show between them. A field that equals a level, to
    // rounding, lies above it.
    const slack = 1e-9 * (levels[1] - levels[0]);
    const bands = thinned(
      colours.map((_, band) => outlineAbove(geometry, values, band === 0 ? -Infinity : levels[band] - slack, frame)),
    );
    const borders = [...mesh.sets.region.values()].map((cells) => borderOf(mesh.geometry, cells));
    const [edges, outline] = thinned([
      facetLines(mesh.geometry, borders.flat(), frame),
      facetLines(geometry, geometry.outerFacets, frame),
    ]);
    return [
      ...bands.flatMap((lines, band): Mark[] =>
        lines.length > 0 ? [{ kind: "path", lines, fill: colours[band] }] : [],
      ),
      ...gridOverlay(mesh, frame, options, "rgba(255,255,255,0.65)"),
      { kind: "path", lines: edges, stroke: INK, width: 0.6 },
      { kind: "path", lines: outline, stroke: INK, width: 1 },
      ...(surface.marks?.(frame) ?? []),
      ...(options.arrows && arrowAt ? [arrowMarks(geometry, arrowAt, frame)] : []),
    ];
  });
}
