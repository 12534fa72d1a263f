import type { Mesh } from "../mesh/mesh.js";
import { type Elements, Scheme } from "../model/scheme.js";
import { gaussPoints } from "../quadrature/gauss.js";
import { lagrangeSpace } from "../space/elements/lagrange.js";
import { degreeFrom, MAPPED_SHAPES, quadrature, requireDegree, requireShapes } from "./checks.js";
import { readOptions } from "./declare.js";
import type { QuadratureOption } from "./options.js";
import { galerkinTable } from "./tables.js";

/** What `fem` takes. */
export interface FemOptions extends QuadratureOption {
  /** By default 1. */
  readonly degree?: number;
}

/** @internal */
export const FEM = {
  name: "fem",
  summary: "Galerkin finite elements.",
  options: { degree: degreeFrom(1), quadrature },
  create: fem,
};

/**
 * Galerkin finite elements (Ciarlet, "The Finite Element Method for Elliptic Problems") on all cells but
 * polygons. Degree k has order k + 1 in L2 and k in H1. Symmetric problems give symmetric matrices.
 *
 * With the flux J = -diffusion grad u + velocity u, for each basis function v that vanishes on the Dirichlet boundary:
 *
 *     -(J, grad v) + (reaction u, v) + <J . n, v> = (source, v)
 *
 * The Neumann and Robin conditions give J . n on the rest of the boundary.
 */
export function fem(options: FemOptions = {}): Scheme {
  const { degree = 1, ...given } = readOptions(FEM, options);
  const elementsOn = (mesh: Mesh): Elements => {
    requireShapes("fem", mesh, MAPPED_SHAPES);
    requireDegree("fem", mesh, degree);
    const exactness = given.quadrature ?? 2 * degree + (mesh.dimension === 1 ? 2 : 0);
    return { space: lagrangeSpace(mesh, degree), quadrature: exactness, tableOf: galerkinTable };
  };
  const fitTo: Scheme["fitTo"] = ({ mesh }) => ({
    ...elementsOn(mesh),
    stressPoints: gaussPoints(degree),
    needsDirectSolver: degree > 2 && mesh.dimension < 3,
  });
  return new Scheme("fem", options, fitTo, { elementsOn, takesInterfaces: true, takesSolids: true });
}
