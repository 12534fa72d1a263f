import type { ConvergenceStudy } from "../analysis/convergence.js";
import { check, invalid, positiveNumber } from "../errors/validate.js";
import { Mesh } from "../mesh/mesh.js";
import type { ElasticitySolution } from "../model/elasticity.js";
import type { StokesSolution } from "../model/stokes.js";
import { checkField, type Field, NodalField } from "../space/field.js";
import { NodalVectorField, type VectorField } from "../space/vector-field.js";
import { type Canvas, toCanvas } from "./canvas.js";
import { contourScene } from "./contours.js";
import { convergenceScene } from "./convergence.js";
import { curveScene } from "./curves.js";
import { meshScene } from "./meshes.js";
import { type PlotOptions, readPlotOptions } from "./options.js";
import type { Scene } from "./scene.js";
import { type Slice, sliceOf } from "./slice.js";
import { fieldSurface, flowSurface, solidSurface, vectorSurface } from "./surfaces.js";
import { toSvg } from "./svg.js";

export type { PlotOptions };

/** A field, several 1D fields, a mesh, a flow, a solid, or the result of `converge`. */
export type Plottable =
  Field | VectorField | readonly Field[] | Mesh | StokesSolution | ElasticitySolution | ConvergenceStudy;

const CONTOUR_OPTIONS = ["label", "range", "levels", "palette", "mesh"] as const;

function fieldScene(field: NodalField, given: unknown): Scene {
  const { mesh } = field;
  if (mesh.dimension === 1) return curveScene([field], given);
  const options = readPlotOptions(given, `a ${mesh.dimension}D field`, [
    ...CONTOUR_OPTIONS,
    "arrows",
    mesh.dimension === 2 ? "dual" : "slice",
  ]);
  return contourScene(fieldSurface(field, mesh.dimension === 3 ? sliceOf(mesh, options.slice) : undefined), options);
}

const viewOption = ({ mesh }: VectorField): "slice" | "dual" => (mesh.dimension === 3 ? "slice" : "dual");

function sliceFor({ mesh }: VectorField, { slice }: PlotOptions): Slice | undefined {
  return mesh.dimension === 3 ? sliceOf(mesh, slice) : undefined;
}

function sceneOf(subject: unknown, options: unknown): Scene {
  if (subject instanceof Mesh) return meshScene(subject, options);
  if (subject instanceof NodalField) return fieldScene(subject, options);
  if (subject instanceof NodalVectorField) {
    const own = readPlotOptions(options, "a vector field", [...CONTOUR_OPTIONS, viewOption(subject), "arrows"]);
    return contourScene(vectorSurface(subject, sliceFor(subject, own)), { ...own, arrows: own.arrows ?? true });
  }
  const { velocity, displacement } = (subject ?? {}) as Partial<StokesSolution & ElasticitySolution>;
  if (velocity instanceof NodalVectorField) {
    const own = readPlotOptions(options, "a flow", [...CONTOUR_OPTIONS, "dual", "arrows", "streamlines"]);
    const streamlines = own.streamlines ?? (!own.arrows && "streamFunction" in (subject as object));
    return contourScene(flowSurface(subject as StokesSolution, { streamlines }), own);
  }
  if (displacement instanceof NodalVectorField) {
    const own = readPlotOptions(options, "a solid", [...CONTOUR_OPTIONS, viewOption(displacement), "magnify"]);
    return contourScene(solidSurface(subject as ElasticitySolution, own, sliceFor(displacement, own)), own);
  }
  if (typeof subject === "object" && subject !== null && "series" in subject) return convergenceScene(subject, options);
  const fields = Array.isArray(subject) ? subject.map((entry, index) => checkField(entry, `plot: entry ${index}`)) : [];
  if (fields.length > 0 && fields.every(({ mesh }) => mesh.dimension === 1)) return curveScene(fields, options);
  throw invalid(
    "What is plotted",
    "must be a field, a list of 1D fields, a mesh, a flow, a solid or a convergence study",
    subject,
  );
}

/** A picture as the text of an SVG file: filled contours in 2D or on a slice, a graph in 1D, a mesh with its named parts,
 * or errors with their slopes. */
export function plotSvg(subject: Plottable, options?: PlotOptions): string {
  return toSvg(sceneOf(subject, options));
}

/** What was drawn on a canvas. */
export interface Drawing {
  /** The point at a pixel, counted without `pixelRatio`; undefined outside the frame. It may be outside the mesh. */
  pointAt(x: number, y: number): number[] | undefined;
}

/** Draws the same picture on a canvas, which is resized to it. `pixelRatio` multiplies the resolution. */
export function plotCanvas(
  canvas: Canvas,
  subject: Plottable,
  options: PlotOptions & { readonly pixelRatio?: number } = {},
): Drawing {
  const { pixelRatio = 1, ...rest } = options;
  check(positiveNumber, pixelRatio, "plot: pixelRatio");
  const context = typeof canvas?.getContext === "function" ? canvas.getContext("2d") : null;
  if (!context) throw invalid("plotCanvas: the canvas", "must be a canvas that gives a 2D context", canvas);
  const scene = sceneOf(subject, rest);
  toCanvas(canvas, context, scene, pixelRatio);
  return { pointAt: (x, y) => scene.pointAt?.(x, y) };
}
