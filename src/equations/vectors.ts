// What flows and solids share: a vector unknown that is constrained on some facets, and bears tractions on others.
import { formula } from "../expression/formula.js";
import { dot, length } from "../expression/graph.js";
import type { BoundaryLaw, Law } from "../form/law.js";
import type { Unknown } from "../form/unknown.js";
import type { VectorConstraint, SurfaceLoad } from "../model/setting.js";

export function conditionsOf(constraints: readonly VectorConstraint[]): Pick<Unknown, "dirichlet" | "slip"> {
  return {
    dirichlet: constraints.flatMap(({ facets, components }) => (components ? { facets, values: components } : [])),
    slip: constraints.flatMap(({ facets, components }) => (components ? [] : [facets])),
  };
}

/** The flux of momentum is minus the stress, so flux . n = pressure n - traction. */
export function tractionLaw({ traction, pressure }: SurfaceLoad): BoundaryLaw {
  return ({ position }, normal) =>
    traction.map(
      (own, axis) => formula`${pressure.at(position)}*${normal[axis]} - ${own.at(position)}*${length(normal)}`,
    );
}

/** The flux of a law through constrained facets, in the constrained components. */
export function constrainedFluxOf({ flux }: Law, { components }: VectorConstraint): BoundaryLaw {
  return (at, normal) =>
    (flux?.(at) ?? []).map((row, axis) => (components && !components[axis] ? 0 : dot(row, normal)));
}
