import * as v from "valibot";
import { CovolumeError } from "../errors/error.js";
import { checkFields, finiteNumber, oneOf, wholeNumber } from "../errors/validate.js";

/** How a picture looks. An option that its subject has no use for is refused. */
export interface PlotOptions {
  readonly title?: string;
  /** In pixels; by default 720. */
  readonly width?: number;
  /** In pixels; by default what the shape of the data asks for. */
  readonly height?: number;
  /** What the values are, for the colour bar or the vertical axis; by default `"u"`. */
  readonly label?: string;
  /** The values at the ends of the colour bar or of the vertical axis. */
  readonly range?: readonly [number, number];
  /** About how many bands of colour; by default 16. */
  readonly levels?: number;
  readonly palette?: "viridis" | "inferno" | "blues" | "greys" | "diverging";
  /** Draws the cells; in 1D, their points. Cells that are too small to see are left out. */
  readonly mesh?: boolean;
  /** Draws the control volumes of the barycentre dual. */
  readonly dual?: boolean;
  /** Draws the flux J of a solution, or the vectors of a field; the latter by default. */
  readonly arrows?: boolean;
  /** For a flow; by default they are drawn, unless there are arrows. */
  readonly streamlines?: boolean;
  /** For a solid: how many times larger its displacement is drawn; by default enough to be seen. */
  readonly magnify?: number;
  /** In 3D, the plane that is shown; by default the one across the middle of z. */
  readonly slice?: { readonly x: number } | { readonly y: number } | { readonly z: number };
  /** The names of several 1D fields, for the legend. */
  readonly names?: readonly string[];
  /** Which error of a convergence study is drawn; by default both `"l2"` and `"h1"`. */
  readonly norm?: "l2" | "h1" | "max";
  /** What it is drawn against: the size of the cells, by default, or the time that the solves took. */
  readonly against?: "size" | "time";
}

export const DEFAULT_WIDTH = 720;

const text = v.string("must be text");
const flag = v.optional(v.boolean("must be true or false"));

const FIELDS = {
  title: v.optional(text),
  width: v.optional(wholeNumber(300, 10_000)),
  height: v.optional(wholeNumber(160, 10_000)),
  label: v.optional(text),
  range: v.optional(
    v.pipe(
      v.strictTuple([finiteNumber, finiteNumber], "must be two numbers"),
      v.check(([low, high]) => low < high, "must ascend"),
    ),
  ),
  levels: v.optional(wholeNumber(2, 100)),
  palette: v.optional(oneOf(["viridis", "inferno", "blues", "greys", "diverging"])),
  mesh: flag,
  dual: flag,
  arrows: flag,
  streamlines: flag,
  magnify: v.optional(finiteNumber),
  slice: v.optional(
    v.custom<PlotOptions["slice"]>(
      (value) => /^[xyz]$/.test(Object.keys(value ?? {}).join()) && Object.values(value ?? {}).every(Number.isFinite),
      "must name one axis and a place on it, such as { z: 0.5 }",
    ),
  ),
  names: v.optional(v.array(text, "must be a list of names")),
  against: v.optional(oneOf(["size", "time"])),
  norm: v.optional(oneOf(["l2", "h1", "max"])),
};

/** Checks the options of a kind of plot, which has a use for those in `usable` besides the title and the size. */
export function readPlotOptions(given: unknown, kind: string, usable: readonly (keyof PlotOptions)[]): PlotOptions {
  const options = checkFields(FIELDS, given ?? {}, "plot");
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined || value === false || ["title", "width", "height", ...usable].includes(name)) continue;
    throw new CovolumeError("conflict", `plot: ${name} has no meaning for ${kind}. Leave it out.`);
  }
  return options;
}
