// What flows and solids share: a vector unknown that is held on some facets, and bears tractions on others.
import { formula } from "../expression/formula.js";
import { dot, length } from "../expression/graph.js";
import type { BoundaryLaw, Law } from "../form/law.js";
import type { Unknown } from "../form/unknown.js";
import type { Hold, SurfaceLoad } from "../model/setting.js";

export function conditionsOf(holds: readonly Hold[]): Pick<Unknown, "dirichlet" | "slip"> {
  return {
    dirichlet: holds.flatMap(({ facets, components }) => (components ? { facets, values: components } : [])),
    slip: holds.flatMap(({ facets, components }) => (components ? [] : [facets])),
  };
}

/** The flux of momentum is minus the stress, so flux . n = pressure n - traction. */
export function tractionLaw({ traction, pressure }: SurfaceLoad): BoundaryLaw {
  return ({ position }, normal) =>
    traction.map(
      (own, axis) => formula`${pressure.at(position)}*${normal[axis]} - ${own.at(position)}*${length(normal)}`,
    );
}

/** The flux of a law through facets that are held, in the components that are. */
export function heldFlux({ flux }: Law, { components }: Hold): BoundaryLaw {
  return (at, normal) =>
    (flux?.(at) ?? []).map((row, axis) => (components && !components[axis] ? 0 : dot(row, normal)));
}
