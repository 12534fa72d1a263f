// The flux through facets with Dirichlet values, as the solution's own gradient gives it. The reactions correct it to
// the discrete balance; it only tells how the facets around a node share that node's.
import type { Items, Term } from "../../assemble/items.js";
import { dot, multiply } from "../../expression/graph.js";
import type { Table, VolumePoint } from "../../form/table.js";
import { byMaterial } from "../../model/regions.js";
import type { FittedSpecies } from "../../model/scheme.js";
import { sideNodes, type Space } from "../../space/space.js";
import { between, type CellView, meanOfPoints } from "../../space/view.js";
import { scalarLaw } from "./law.js";

/** By degree, the weights that extrapolate to 0 from the steps 1, 2 and so on. */
const EXTRAPOLATIONS = [
  [2, -1],
  [3, -3, 1],
];

/** As a share of the way to the cell's centre. */
const STEP = 0.1;

/** A coefficient may jump or be infinite on the boundary itself, so each point is replaced by some inside the cell. */
function fromInside(view: CellView, rule: readonly VolumePoint[], side: number, space: Space): VolumePoint[] {
  // Only the reactions of the facet's own nodes are corrected, so no other test may take a share.
  const own = sideNodes(view.shape, view.element, side).slice(space.hasIdleVertices ? 2 : 0);
  const centre = meanOfPoints(view.referenceCorners);
  return rule.flatMap(({ point, weights }) =>
    EXTRAPOLATIONS[space.degree > 1 ? 1 : 0].map((factor, index) => ({
      point: between(point, centre, STEP * (index + 1)),
      weights: weights
        .filter(([test]) => own.includes(test))
        .map(([test, weight]) => [test, multiply(factor, weight)] as const),
    })),
  );
}

/** `part` says whether it is the flux J, or that of `gradientStorage`. */
export function constrainedFluxTerms(items: Items, species: FittedSpecies, part: "flux" | "storedFlux"): Term[] {
  const { model, method, unknowns, own } = species;
  if (model.mesh.dimension === 1) return [];
  const parts = model.boundary.dirichlet.flatMap(({ facets }) => [...byMaterial(model.mesh, model.materials, facets)]);
  return parts.flatMap(([material, facets]) => {
    const flux = scalarLaw(species, material)[part];
    const tableOf = (view: CellView): Pick<Table, "sides"> => ({
      sides: method
        .tableOf(view, method.quadrature, material)
        .sides.map((rule, side) => fromInside(view, rule, side, method.space)),
    });
    return flux ? items.onBoundary(unknowns[own], facets, (at, normal) => [dot(flux(at)[0], normal)], tableOf) : [];
  });
}
