// Pictures of meshes, with their named parts.
import { schemePastel1 } from "d3-scale-chromatic";
import { boundsOf } from "../mesh/cells.js";
import type { Mesh } from "../mesh/mesh.js";
import { type Frame, linearAxis } from "./axes.js";
import { chartScene, dots } from "./chart.js";
import { type Entry, listLegend, seriesColour } from "./legends.js";
import { DEFAULT_WIDTH, type PlotOptions, readPlotOptions } from "./options.js";
import { borderOf, facetLines, thinned } from "./outlines.js";
import { gridOverlay, planeScene } from "./plane.js";
import { box, INK, type Line, type Mark, type Scene } from "./scene.js";
import { sliceOf } from "./slice.js";

interface Part extends Entry {
  readonly members: Int32Array;
  paint(lines: Line[]): Mark;
}

function regionsOf({ sets }: Mesh): Part[] {
  return Array.from(sets.region, ([name, members], index) => {
    const paint = (lines: Line[]): Mark => ({
      kind: "path",
      lines,
      fill: schemePastel1[(index + 1) % schemePastel1.length],
    });
    return { name, members, paint, sample: (from, to, y) => [paint([box(from, y - 6, to, y + 6)])] };
  });
}

function facetGroupsOf({ sets, dimension }: Mesh): Part[] {
  return [...sets.boundary, ...sets.curve].map(([name, members], index) => {
    const stroke = seriesColour(index);
    const isDashed = index >= sets.boundary.size;
    const paint = (lines: Line[]): Mark =>
      dimension === 1 ? dots(lines, stroke) : { kind: "path", lines, stroke, width: 2.4, isDashed };
    return {
      name,
      members,
      paint,
      sample: (from, to, y) => [paint([dimension === 1 ? [(from + to) / 2, y] : [from, y, to, y]])],
    };
  });
}

/** Larger regions first, so that one inside another shows. */
function byDescendingSize(regions: Part[]): Part[] {
  return regions.toSorted((a, b) => b.members.length - a.members.length);
}

function lineMarks({ geometry: { points, vertices } }: Mesh, regions: Part[], groups: Part[], frame: Frame): Mark[] {
  const y = frame.y(0);
  // Rounding to half pixels bounds the number of distinct marks.
  const xOf = (end: number): number => Math.round(2 * frame.x(points[vertices[end]])) / 2;
  const spans = (cells: Int32Array): Line[] => {
    const ends = new Map(
      Array.from(cells, (cell) => [xOf(2 * cell), xOf(2 * cell + 1)] as const).filter(([from, to]) => to > from),
    );
    return Array.from(ends, ([from, to]) => box(from, y - 14, to, y + 14));
  };
  const ticks = Array.from(new Set(Array.from(vertices, (_, end) => xOf(end))), (x) => [x, y - 7, x, y + 7]);
  return [
    ...byDescendingSize(regions).map(({ members, paint }) => paint(spans(members))),
    { kind: "path", lines: ticks, stroke: INK, width: 0.8 },
    ...groups.map(({ members, paint }) => paint(Array.from(members, (facet) => [xOf(facet), y]))),
  ];
}

export function meshScene(whole: Mesh, given: unknown): Scene {
  const usable = [[], ["mesh", "dual"], ["mesh", "slice"]] as const;
  const options: PlotOptions = {
    mesh: true,
    ...readPlotOptions(given, `a ${whole.dimension}D mesh`, usable[whole.dimension - 1]),
  };
  const slice = whole.dimension === 3 ? sliceOf(whole, options.slice) : undefined;
  const mesh = slice?.mesh ?? whole;
  const { geometry, dimension } = mesh;
  const regions = regionsOf(mesh);
  const groups = facetGroupsOf(mesh);
  const legend = listLegend([...regions, ...groups]);
  if (dimension === 1) {
    const [[low, high]] = boundsOf(geometry);
    const padding = 0.03 * (high - low);
    const horizontal = linearAxis(
      [low - padding, high + padding],
      (options.width ?? DEFAULT_WIDTH) - legend.width,
      "x",
    );
    const sized = { height: Math.max(160, legend.leastHeight + 70), ...options };
    return chartScene(horizontal, { range: [-1, 1], ticks: [], title: "" }, sized, legend, (frame) =>
      lineMarks(mesh, regions, groups, frame),
    );
  }
  return planeScene({ mesh, slice }, options, legend, (frame) => {
    const filled = byDescendingSize(regions);
    const facets = [
      geometry.outerFacets,
      ...filled.map(({ members }) => borderOf(geometry, members)),
      ...groups.map(({ members }) => members),
    ];
    const [outline, ...lines] = thinned(facets.map((list) => facetLines(geometry, list, frame)));
    return [
      { kind: "path", lines: outline, fill: "#f3f3f3" },
      ...filled.map(({ paint }, index) => paint(lines[index])),
      ...gridOverlay(mesh, frame, options, "#555555"),
      { kind: "path", lines: outline, stroke: INK, width: 1 },
      ...groups.map(({ paint }, index) => paint(lines[filled.length + index])),
    ];
  });
}
