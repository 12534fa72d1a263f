// Graphs of 1D fields.
import { invalid } from "../errors/validate.js";
import { boundsOf } from "../mesh/cells.js";
import { INTERVAL } from "../mesh/shapes.js";
import type { NodalField } from "../space/field.js";
import { type Frame, linearAxis, type Range, widened } from "./axes.js";
import { chartScene, dots } from "./chart.js";
import { listLegend, seriesColour } from "./legends.js";
import { DEFAULT_WIDTH, readPlotOptions } from "./options.js";
import { type Line, type Mark, type Scene, simplify } from "./scene.js";

/** Points are drawn as dots up to this many. */
const MOST_DOTS = 200;

/** What a graph needs of a field: its value anywhere in any cell. */
export type Traceable = Pick<NodalField, "mesh" | "valueIn" | "degree"> & Partial<Pick<NodalField, "space">>;

/** The graph from left to right, in the data's units. A new piece starts at each jump, and at each gap in the mesh. */
export function graphOf(field: Traceable): Line[] {
  const { points, vertices } = field.mesh.geometry;
  const cells = new Int32Array(field.mesh.cellCount)
    .map((_, cell) => cell)
    .sort((a, b) => points[vertices[2 * a]] - points[vertices[2 * b]]);
  const steps =
    field.degree <= 1 && !field.space?.elementOf(INTERVAL).parts ? 1 : Math.max(2, Math.ceil(600 / cells.length));
  const pieces: Line[] = [];
  let scale = 0;
  for (const cell of cells) scale = Math.max(scale, Math.abs(field.valueIn({ cell, reference: [0.5] })));
  for (const cell of cells) {
    const start = points[vertices[2 * cell]];
    const end = points[vertices[2 * cell + 1]];
    const first = field.valueIn({ cell, reference: [0] });
    const last = pieces.at(-1);
    if (last?.at(-2) !== start || Math.abs((last.at(-1) as number) - first) > 1e-9 * scale) pieces.push([start, first]);
    for (let step = 1; step <= steps; step++) {
      const x = step === steps ? end : start + ((end - start) * step) / steps;
      pieces[pieces.length - 1].push(x, field.valueIn({ cell, reference: [step / steps] }));
    }
  }
  return pieces;
}

/** Keeps the first, lowest, highest and last vertex in each half pixel, which draws the same. */
function condensed(line: Line): Line {
  const kept: Line = [];
  for (let start = 0; start < line.length;) {
    let end = start;
    let lowest = start;
    let highest = start;
    for (; end < line.length && line[end] < line[start] + 0.5; end += 2) {
      if (line[end + 1] < line[lowest + 1]) lowest = end;
      if (line[end + 1] > line[highest + 1]) highest = end;
    }
    for (const index of new Set([start, Math.min(lowest, highest), Math.max(lowest, highest), end - 2]))
      kept.push(line[index], line[index + 1]);
    start = end;
  }
  return simplify(kept, 0.05);
}

/** The parts of a line that lie between the top and the bottom of the frame. */
function clipped(line: Line, { top, bottom }: Frame): Line[] {
  const parts: Line[] = [];
  for (let index = 0, isJoined = false; index + 2 < line.length; index += 2) {
    const [x, y, nextX, nextY] = line.slice(index, index + 4);
    const [from, to] = [y, nextY].map((value) => Math.min(bottom, Math.max(top, value)));
    const xAt = (level: number): number => x + ((nextX - x) * (level - y)) / (nextY - y);
    const isVisible: boolean = from !== to || from === y;
    if (isVisible && !isJoined) parts.push([from === y ? x : xAt(from), from]);
    if (isVisible) parts[parts.length - 1].push(to === nextY ? nextX : xAt(to), to);
    isJoined = isVisible && to === nextY;
  }
  return parts;
}

function curveMarks(field: Traceable, graph: Line[], frame: Frame, colour: string, hasDots: boolean): Mark[] {
  const pieces = graph.map((line) => line.map((value, index) => (index % 2 === 0 ? frame.x(value) : frame.y(value))));
  // Jumps that are too close to tell apart are drawn as one line.
  const isCrowded = pieces.length > 1000;
  const lines = (isCrowded ? [pieces.flat()] : pieces).flatMap((line) => clipped(condensed(line), frame));
  const jumps = isCrowded ? [] : pieces.slice(1).map((line, index) => [...pieces[index].slice(-2), line[0], line[1]]);
  const risers = jumps.filter(([x, , nextX]) => x === nextX).flatMap((line) => clipped(line, frame));
  const marks: Mark[] = [
    { kind: "path", lines, stroke: colour, width: 1.8 },
    { kind: "path", lines: risers, stroke: colour, width: 0.7, isDashed: true },
  ];
  const { geometry, cellCount } = field.mesh;
  if (!hasDots || cellCount > MOST_DOTS) return marks;
  const centres = Array.from(geometry.vertices, (point, end) => {
    return [frame.x(geometry.points[point]), frame.y(field.valueIn({ cell: end >> 1, reference: [end % 2] }))];
  });
  const distinct = new Map(centres.map((centre) => [centre.map((value) => value.toFixed(1)).join(), centre]));
  return [
    ...marks,
    dots(
      [...distinct.values()].filter(([, y]) => y >= frame.top && y <= frame.bottom),
      colour,
      true,
    ),
  ];
}

export function curveScene(fields: readonly Traceable[], given: unknown): Scene {
  const options = readPlotOptions(given, "1D fields", ["label", "range", "mesh", "names"]);
  const { names = fields.length > 1 ? fields.map((_, index) => String(index + 1)) : [], width = DEFAULT_WIDTH } =
    options;
  if (options.names && names.length !== fields.length)
    throw invalid("plot: names", `must have ${fields.length} entries`, names);
  const graphs = fields.map(graphOf);
  const [xs, values] = boundsOf({ points: Float64Array.from(graphs.flat(2)), dimension: 2 });
  const [low, high] = widened(values);
  const range: Range = options.range ?? [low - 0.05 * (high - low), high + 0.05 * (high - low)];
  const legend = listLegend(
    names.map((name, index) => ({
      name,
      sample: (from, to, y) => [{ kind: "path", lines: [[from, y, to, y]], stroke: seriesColour(index), width: 1.8 }],
    })),
  );
  const vertical = linearAxis(range, options.height ?? 0.62 * width, options.label ?? "u");
  return chartScene(linearAxis(xs, width - legend.width - 60, "x"), vertical, options, legend, (frame) =>
    fields.flatMap((field, index) =>
      curveMarks(field, graphs[index], frame, seriesColour(index), options.mesh ?? false),
    ),
  );
}
