import type { ConvergenceStudy } from "../analysis/convergence.js";
import { check, invalid, positiveNumber } from "../errors/validate.js";
import { Mesh } from "../mesh/mesh.js";
import { checkField, type Field, NodalField } from "../space/field.js";
import { type Canvas, toCanvas } from "./canvas.js";
import { contourScene } from "./contours.js";
import { convergenceScene } from "./convergence.js";
import { curveScene } from "./curves.js";
import { meshScene } from "./meshes.js";
import type { PlotOptions } from "./options.js";
import type { Scene } from "./scene.js";
import { toSvg } from "./svg.js";

export type { PlotOptions };

/** A field, several 1D fields, a mesh, or the result of `converge`. */
export type Plottable = Field | readonly Field[] | Mesh | ConvergenceStudy;

function sceneOf(subject: unknown, options: unknown): Scene {
  if (subject instanceof Mesh) return meshScene(subject, options);
  if (subject instanceof NodalField)
    return subject.mesh.dimension === 1 ? curveScene([subject], options) : contourScene(subject, options);
  if (typeof subject === "object" && subject !== null && "series" in subject) return convergenceScene(subject, options);
  const fields = Array.isArray(subject) ? subject.map((entry, index) => checkField(entry, `plot: entry ${index}`)) : [];
  if (fields.length > 0 && fields.every(({ mesh }) => mesh.dimension === 1)) return curveScene(fields, options);
  throw invalid("What is plotted", "must be a field, a list of 1D fields, a mesh or a convergence study", subject);
}

/** A picture as the text of an SVG file: filled contours in 2D, a graph in 1D, a mesh with its named parts,
 * or errors with their slopes. */
export function plotSvg(subject: Plottable, options?: PlotOptions): string {
  return toSvg(sceneOf(subject, options));
}

/** Draws the same picture on a canvas, which is resized to it. `pixelRatio` multiplies the resolution. */
export function plotCanvas(
  canvas: Canvas,
  subject: Plottable,
  options: PlotOptions & { readonly pixelRatio?: number } = {},
): void {
  const { pixelRatio = 1, ...rest } = options;
  check(positiveNumber, pixelRatio, "plot: pixelRatio");
  const context = typeof canvas?.getContext === "function" ? canvas.getContext("2d") : null;
  if (!context) throw invalid("plotCanvas: the canvas", "must be a canvas that gives a 2D context", canvas);
  toCanvas(canvas, context, sceneOf(subject, rest), pixelRatio);
}
