import { dot, multiply, subtract } from "../../expression/graph.js";
import type { VolumePoint } from "../../form/table.js";
import { Scheme } from "../../model/scheme.js";
import { refusal } from "../checks.js";
import { choice, readOptions } from "../declare.js";
import { fve } from "../fve/fve.js";

/** What `fittedFd` takes. */
export interface FittedFdOptions {
  /**
   * What the half cells beside an interface add to its equation: all terms (the default, of order 2), only the
   * `"source"`, or `"none"`. The last two are the paper's, and have order 2 only where what they leave out vanishes.
   */
  readonly correction?: "full" | "source" | "none";
}

/** The source of a node on an interface is taken this share of the cell inside, to get its one-sided limit. */
const INSIDE = 1e-9;

/** @internal */
export const FITTED_FD = {
  name: "fittedFd",
  summary: "Three-point differences with interfaces, in 1D.",
  options: { correction: choice("the terms that an interface's own equation has", ["full", "source", "none"]) },
  create: fittedFd,
};

/**
 * Three-point differences on a 1D grid with a point on each interface (Chou, Khaemba and Wachira, "A finite difference
 * method for an interface problem with a nonlinear jump condition"). A grid that lacks such a point gains it.
 *
 * With J(i + 1/2) = -diffusion (u(i + 1) - u(i)) / h(i + 1/2), and h(i) the mean of the two widths at a point:
 *
 *     J(i + 1/2) - J(i - 1/2) + h(i) reaction u(i) = h(i) source(i)
 *
 * An interface has a value on each side, and its two conditions join their half cells.
 */
export function fittedFd(options: FittedFdOptions = {}): Scheme {
  const { correction = "full" } = readOptions(FITTED_FD, options);
  const lumped = fve({ mass: "lumped", load: "nodal" });
  const fitTo: Scheme["fitTo"] = (model) => {
    const { dimension, geometry } = model.mesh;
    if (dimension > 1) throw refusal("fittedFd", "2D meshes", "fve()");
    const method = lumped.fitTo(model);
    const sideData = new Float64Array(3 * geometry.vertices.length);
    for (const { minus, plus } of model.interfaces) sideData[3 * minus[0]] = sideData[3 * plus[0]] = 1;
    return {
      ...method,
      space: { ...method.space, sideData },
      tableOf(view, quadrature, material) {
        const table = method.tableOf(view, quadrature, material);
        const atEnds = (isKept: boolean): VolumePoint[] =>
          table.mass.map((entry, end) => {
            const [isInterface] = view.sideData[end];
            const [own] = view.corners[end];
            const [other] = view.corners[1 - end];
            const position = [dot([1, multiply(INSIDE, isInterface)], [own, subtract(other, own)])];
            return {
              ...entry,
              position,
              measure: isKept ? entry.measure : multiply(subtract(1, isInterface), entry.measure ?? 1),
            };
          });
        const mass = atEnds(correction === "full");
        return { ...table, mass, load: correction === "source" ? atEnds(true) : mass };
      },
    };
  };
  return new Scheme("fittedFd", options, fitTo, { takesInterfaces: true });
}
