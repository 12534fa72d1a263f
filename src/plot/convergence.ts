// Errors against the size of the cells, on logarithmic axes.
import * as v from "valibot";
import { CovolumeError } from "../errors/error.js";
import { check, positiveNumber } from "../errors/validate.js";
import { type Frame, logarithmicAxis } from "./axes.js";
import { chartScene, dots } from "./chart.js";
import { listLegend, seriesColour } from "./legends.js";
import { readPlotOptions } from "./options.js";
import { INK, label, type Mark, type Scene } from "./scene.js";

const NORMS = { l2: "L²", h1: "H¹", max: "max" };

/** What a plot needs of a study, which may have been through JSON. */
const STUDY = v.object({
  reference: v.string(),
  series: v.array(
    v.object({
      name: v.string(),
      rows: v.array(
        v.object({
          size: positiveNumber,
          milliseconds: v.optional(v.number()),
          errors: v.record(v.string(), v.unknown()),
          orders: v.record(v.string(), v.optional(v.number())),
        }),
      ),
    }),
  ),
});

/** A triangle under the last stretch of a line, whose hypotenuse has the nearest half-whole order. */
function slopeMarks([[coarse], [fine, error]]: number[][], order: number, { x, y, bottom }: Frame): Mark[] {
  const [left, right] = [0.2, 0.8].map((share) => fine * (coarse / fine) ** share);
  const below = y(error * (left / fine) ** order) + 9;
  const rise = y(error) - y(error * (right / left) ** order);
  if (!(order > 0) || below > bottom) return [];
  const triangle = [x(left), below, x(right), below, x(right), below - rise, x(left), below];
  return [
    { kind: "path", lines: [triangle], stroke: INK, width: 0.7 },
    label(String(order), x(right) + 4, below - rise / 2 + 5, "start", { size: 12 }),
  ];
}

export function convergenceScene(given: unknown, settings: unknown): Scene {
  const options = readPlotOptions(settings, "a convergence study", ["label", "norm", "against"]);
  const isTimed = options.against === "time";
  const { reference, series } = check(STUDY, given, "plot: the study");
  const norms = options.norm ? [options.norm] : (["l2", "h1"] as const);
  const lines = series.flatMap(({ name, rows }, index) =>
    norms.map((norm) => ({
      name: `${name} ${NORMS[norm]}`,
      colour: seriesColour(index),
      isDashed: norm === "h1",
      order: isTimed ? undefined : rows.at(-1)?.orders[norm],
      points: rows
        .map(({ size, milliseconds = 0, errors }) => [
          isTimed ? Math.max(0.01, milliseconds) : size,
          Number(errors[norm]),
        ])
        .filter(([, error]) => error > 0 && error < Infinity),
    })),
  );
  const all = lines.flatMap(({ points }) => points);
  if (all.length === 0)
    throw new CovolumeError(
      "invalid-input",
      "plot: every error of the study is 0, which a logarithmic axis cannot show.",
    );
  const paint = ({ colour, isDashed }: (typeof lines)[number], line: number[], centres: number[][]): Mark[] => [
    { kind: "path", lines: [line], stroke: colour, width: 1.6, isDashed },
    dots(centres, colour, isDashed),
  ];
  const legend = listLegend(
    lines.map((line) => ({
      name: line.order === undefined ? line.name : `${line.name}: ${line.order.toFixed(2)}`,
      sample: (from, to, y) => paint(line, [from, y, to, y], [[(from + to) / 2, y]]),
    })),
  );
  const horizontal = logarithmicAxis(
    all.map(([size]) => size),
    isTimed ? "milliseconds" : "cell size",
  );
  const vertical = logarithmicAxis(
    all.map(([, error]) => error),
    options.label ?? (reference === "exact" ? "error" : "difference from the next mesh"),
  );
  // Each order gets one triangle, under the lowest line that has it.
  const lowest = new Map(
    lines
      .filter(({ order, points }) => order !== undefined && points.length > 1)
      .toSorted((a, b) => b.points[b.points.length - 1][1] - a.points[a.points.length - 1][1])
      .map(({ order, points }) => [Math.round(2 * (order as number)) / 2, points.slice(-2)]),
  );
  return chartScene(horizontal, vertical, options, legend, (frame) => [
    ...lines.flatMap((line) => {
      const centres = line.points.map(([size, error]) => [frame.x(size), frame.y(error)]);
      return centres.length > 0 ? paint(line, centres.flat(), centres) : [];
    }),
    ...Array.from(lowest, ([order, points]) => slopeMarks(points, order, frame)).flat(),
  ]);
}
