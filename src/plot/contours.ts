// Filled contours of a 2D field.
import { scaleLinear } from "d3-scale";
import { CovolumeError } from "../errors/error.js";
import { boundsOf, cellCentre, cellOfFacet } from "../mesh/cells.js";
import type { Geometry } from "../mesh/geometry.js";
import { locateInCell } from "../mesh/inversion.js";
import { SteadySolution } from "../model/solution.js";
import { cornerValues } from "../space/corners.js";
import type { NodalField } from "../space/field.js";
import { locate } from "../space/probe.js";
import { fluxArrows } from "./arrows.js";
import { type Range, widened } from "./axes.js";
import { COLOUR_MAPS, colourBar } from "./legends.js";
import { type PlotOptions, readPlotOptions } from "./options.js";
import { borderOf, facetLines, outlineAbove, thinned } from "./outlines.js";
import { gridOverlay, planeScene } from "./plane.js";
import { INK, type Mark, type Scene } from "./scene.js";

/** A field that is not linear on triangles is sampled on a mesh with at least this many cells. */
const LEAST_CELLS = 4000;

/** The mean of the cells that meet at each point. */
function meansAtPoints({ mesh, space, values }: NodalField): Float64Array {
  const [corners, means, counts] = [
    cornerValues(space, values),
    new Float64Array(mesh.pointCount),
    new Int32Array(mesh.pointCount),
  ];
  mesh.geometry.vertices.forEach(
    (point, corner) => point >= 0 && (means[point] += (corners[corner] - means[point]) / ++counts[point]),
  );
  return means;
}

function sample(field: NodalField): { geometry: Geometry; values: Float64Array } {
  let { mesh } = field;
  const isLinear = field.degree === 1 && !field.space.isBroken && mesh.geometry.stride === 3;
  while (!isLinear && mesh.cellCount < LEAST_CELLS) mesh = mesh.refined();
  const values = new Float64Array(mesh.pointCount).fill(NaN);
  values.set(field.space.isBroken ? meansAtPoints(field) : field.values.subarray(0, field.mesh.pointCount));
  const { geometry } = mesh;
  geometry.vertices.forEach((point, entry) => {
    if (point < 0 || !Number.isNaN(values[point])) return;
    const place = mesh.point(point);
    if (!field.mesh.geometry.seams) return void (values[point] = field.at(place));
    // On an interface the cell decides the side.
    const { cell } = locate(field.space, cellCentre(geometry, cellOfFacet(geometry, entry)), undefined, "plot");
    values[point] = field.valueIn(locateInCell(field.mesh.geometry, cell, place, field.space.isCurved));
  });
  return { geometry: mesh.geometry, values };
}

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

export function contourScene(field: NodalField, given: unknown): Scene {
  const options = readPlotOptions(given, "a 2D field", [
    "label",
    "range",
    "levels",
    "palette",
    "mesh",
    "dual",
    "arrows",
  ]);
  if (options.arrows && !(field instanceof SteadySolution)) {
    throw new CovolumeError("conflict", "plot: arrows need a solution, which has a flux. Leave them out.");
  }
  const { mesh } = field;
  const { geometry, values } = sample(field);
  const levels = levelsOf(values, options);
  const colours = levels
    .slice(1)
    .map((_, band) => COLOUR_MAPS[options.palette ?? "viridis"]((band + 0.5) / (levels.length - 1)));
  return planeScene(mesh, options, colourBar(levels, colours, options.label ?? "u"), (frame) => {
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
      ...(options.arrows ? [fluxArrows(field as SteadySolution, frame)] : []),
    ];
  });
}
