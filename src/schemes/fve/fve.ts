import type { Table } from "../../form/table.js";
import type { Mesh } from "../../mesh/mesh.js";
import { type Elements, Scheme } from "../../model/scheme.js";
import {
  circumcentreOf,
  DEFAULT_ALPHA,
  DEFAULT_BETA,
  type DualCell,
  medianDual,
  quadraticDual,
  tensorDual,
} from "../../space/dual.js";
import { lagrangeSpace } from "../../space/elements/lagrange.js";
import { solidDual } from "../../space/solid-dual.js";
import type { CellView } from "../../space/view.js";
import { requireNoCheckerboard } from "../checkerboard.js";
import { hasShape, MAPPED_SHAPES, refusal, requireDegree, requireShapes } from "../checks.js";
import { controlVolumeTable, projected, SIMPLIFIED, withMass } from "../tables.js";
import { centroidsOf } from "./centroids.js";
import { FLUX_RULES, FVE_OPTIONS, type FveOptions, type FveSettings, readFveOptions } from "./options.js";

function checkMesh(mesh: Mesh, { degree, dual, flux, alpha, beta, cuts, hasDualPoints }: FveSettings): void {
  requireShapes("fve", mesh, MAPPED_SHAPES);
  if (mesh.dimension === 3) {
    if (degree > 2 || (degree === 2 && hasShape(mesh, "pyramid")))
      throw refusal("fve", `degree ${degree} ${degree > 2 ? "in 3D" : "on pyramids"}`, `fem({ degree: ${degree} })`);
    if (dual !== "barycentre" || flux !== "integrated" || hasDualPoints || (alpha ?? beta) !== undefined)
      throw refusal("fve", "another dual or flux than the default in 3D", "fve() or fve({ degree: 2 })");
  }
  const hasTriangles = hasShape(mesh, "triangle");
  const hasQuadrilaterals = hasShape(mesh, "quadrilateral");
  if (hasTriangles && degree > 2)
    throw refusal("fve", `degree ${degree} on triangles`, `fem({ degree: ${degree} }) or hermiteFve()`);
  requireDegree("fve", mesh, degree);
  if (dual === "circumcentre" && hasQuadrilaterals)
    throw refusal("fve", 'dual "circumcentre" on quadrilaterals', 'dual: "barycentre"');
  if ((alpha ?? beta) !== undefined && !hasTriangles)
    throw refusal("fve", "alpha and beta without triangles", "dualPoints, or serendipityFve()");
  if (hasDualPoints && hasTriangles && !hasQuadrilaterals)
    throw refusal("fve", "dualPoints on triangles", "alpha and beta");
  if (degree === 2 && hasTriangles && hasQuadrilaterals && Math.abs((alpha ?? DEFAULT_ALPHA) - cuts[0]) > 1e-12) {
    throw refusal(
      "fve",
      "triangles and quadrilaterals that cut their common sides differently",
      "dualPoints of ±(1 - 2 alpha)",
    );
  }
}

/** @internal */
export function dualOf(
  view: CellView,
  { degree, dual, cuts, alpha = DEFAULT_ALPHA, beta = DEFAULT_BETA }: FveSettings,
): DualCell {
  const { shape } = view;
  if (degree === 1 && shape.dimension > 1)
    return medianDual(shape.vertices, dual === "circumcentre" ? circumcentreOf(view) : undefined);
  return shape.name === "triangle" ? quadraticDual(shape.vertices, alpha, beta) : tensorDual(shape, cuts);
}

function elementsOf(mesh: Mesh, settings: FveSettings): Elements {
  const { degree, flux, load, mass } = settings;
  checkMesh(mesh, settings);
  const space = lagrangeSpace(mesh, degree);
  const balances = (view: CellView, quadrature: number): Table => {
    const dual = mesh.dimension === 3 ? solidDual(view.shape, degree) : dualOf(view, settings);
    const table = controlVolumeTable(view, dual, quadrature, FLUX_RULES[flux]);
    const hasManyPoints = mesh.dimension > 1 && degree <= 2 && settings.dual === "barycentre" && load === "integrated";
    // A better rule than the default is asked for by the user, or to check that a pure Neumann problem balances.
    if (!hasManyPoints || settings.quadrature !== undefined || quadrature > degree + 1) return table;
    const volume = projected(view, table.load, degree);
    return { ...table, advection: volume, mass: volume, load: volume };
  };
  return {
    space: load === "centroid" ? { ...space, nodeData: centroidsOf(space, (view) => balances(view, 3)) } : space,
    quadrature: settings.quadrature ?? (mesh.dimension === 1 ? 2 * degree + 2 : degree + 1),
    tableOf(view, quadrature) {
      const table = withMass(view, balances(view, quadrature), mass);
      if (load === "integrated") return table;
      const nodal = mass === "lumped" ? table.mass : SIMPLIFIED.lumped(view, table.load);
      const atCentroids = (): Table["load"] => nodal.map((entry, node) => ({ ...entry, position: view.dataOf(node) }));
      return { ...table, load: load === "nodal" ? nodal : atCentroids() };
    },
  };
}

/** @internal */
export const FVE = {
  name: "fve",
  summary: "Finite volume elements: fluxes balance around every node. The default.",
  options: FVE_OPTIONS,
  create: fve,
};

/**
 * The finite volume element method (Li, Chen and Wu, "Generalized Difference Methods for Differential Equations",
 * chapters 2 and 3): a continuous piecewise polynomial whose fluxes balance over the control volume of every node. It
 * takes degrees 1 and 2 on triangles, and any degree on intervals and convex quadrilaterals, degree 1 on all solids,
 * and degree 2 on all but pyramids. With the default control
 * volumes, degree k has order k + 1 in L2 and k in H1.
 *
 * With the flux J = -diffusion grad u + velocity u, on the control volume V of each node:
 *
 *     integral of J . n over the boundary of V + integral of reaction u over V = integral of source over V
 */
export function fve(options: FveOptions = {}): Scheme {
  const settings = readFveOptions(options);
  const elementsOn = (mesh: Mesh): Elements => elementsOf(mesh, settings);
  const fitTo: Scheme["fitTo"] = (model) => {
    const elements = elementsOn(model.mesh);
    if (settings.flux === "centre" && hasShape(model.mesh, "quadrilateral")) {
      const definite = { transfer: true, reaction: settings.mass !== "centre" };
      requireNoCheckerboard('fve with flux "centre"', model, elements.space, definite);
    }
    return { ...elements, stressPoints: settings.cuts, needsDirectSolver: settings.degree > 2 };
  };
  return new Scheme("fve", options, fitTo, { elementsOn, takesInterfaces: true, takesSolids: true });
}
