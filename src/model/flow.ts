// What the direction of the flow means for the boundary conditions.
import type { Warning } from "../errors/error.js";
import { formatPoint, quote } from "../errors/wording.js";
import { evaluateAt, type Scalar } from "../expression/coefficient.js";
import type { Clock } from "../expression/graph.js";
import { cellCentre, cellOfFacet, facetCentre, facetNormal } from "../mesh/cells.js";
import type { Mesh } from "../mesh/mesh.js";
import type { Boundary } from "./boundary.js";
import { isZero, type Materials } from "./materials.js";
import { byMaterial } from "./regions.js";

/** Below this share of the largest speed nearby, a flow runs along the boundary. */
const GRAZING = 1e-6;

/** For each facet, 1 if the sum of the flows leaves through it, -1 if it enters, and otherwise 0. */
function crossings({ geometry, dimension }: Mesh, facets: Int32Array, flows: (readonly Scalar[])[]): number[] {
  // Each facet gives a point just inside it, since a flow may be singular on it, and the centre of its cell, for scale.
  const points = Array.from(facets).flatMap((facet) => {
    const inside = cellCentre(geometry, cellOfFacet(geometry, facet));
    return [...facetCentre(geometry, facet).map((value, axis) => value + 1e-9 * (inside[axis] - value)), ...inside];
  });
  const components = flows[0].map((_, axis) => {
    const parts = flows.map((flow) => evaluateAt(flow[axis], Float64Array.from(points), dimension));
    return parts.reduce((sum, part) => sum.map((value, index) => value + part[index]));
  });
  const speed = Math.max(
    ...components.map((values) => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0)),
  );
  return Array.from(facets, (facet, index) => {
    const normal = facetNormal(geometry, facet);
    const outward =
      normal.reduce((sum, value, axis) => sum + value * components[axis][2 * index], 0) / Math.hypot(...normal);
    return Math.abs(outward) > GRAZING * speed ? Math.sign(outward) : 0;
  });
}

export function warnOfBlockedOutflow(
  boundary: Boundary,
  mesh: Mesh,
  materials: Materials,
  warn: (warning: Warning) => void,
): void {
  for (const [{ velocity }, facets] of byMaterial(mesh, materials, boundary.closed)) {
    const blocked =
      isZero(velocity) || velocity.some(({ dependsOnU }) => dependsOnU)
        ? -1
        : crossings(mesh, facets, [velocity]).indexOf(1);
    if (blocked < 0) continue;
    const place = formatPoint(facetCentre(mesh.geometry, facets[blocked]));
    const message = `The flow points out at ${place}, where no condition lets anything leave. To let it, use { open: true }.`;
    warn({ code: "blocked-outflow", message });
    break;
  }
}

/** Without a term of second order in space, a value can be set only where the flow enters; elsewhere that boundary is open. */
export function respectFlow(
  boundary: Boundary,
  mesh: Mesh,
  materials: Materials,
  warn: (warning: Warning) => void,
  clock?: Clock,
): Boundary {
  const opened: Boundary["natural"][number][] = [];
  const dirichlet = boundary.dirichlet.map((condition) => {
    const released = new Set<number>();
    let isUsed = condition.facets.length === 0;
    for (const [material, facets] of byMaterial(mesh, materials, condition.facets)) {
      const { diffusion, diffusiveFlux, gradientStorage, velocity, flux, advection } = material;
      if (!diffusion.isZero || diffusiveFlux || (clock && !gradientStorage.isZero)) continue;
      if ([...velocity, ...flux, ...advection].some(({ dependsOnU }) => dependsOnU)) {
        // Where such a flow enters is not known beforehand, so the value is offered as the state outside.
        opened.push({ facets, law: { open: true, upstream: condition.value } });
        for (const facet of facets) released.add(facet);
        isUsed = true;
        continue;
      }
      const reads = clock?.reads;
      const signs = crossings(mesh, facets, [velocity, advection]);
      // A flow that changes may turn round, so it is asked at each time.
      const mayTurn = clock?.reads !== reads;
      const chosen = facets.filter((_, index) => mayTurn || signs[index] >= 0);
      opened.push({ facets: chosen, law: { open: true, upstream: mayTurn ? condition.value : undefined } });
      for (const facet of chosen) released.add(facet);
      isUsed ||= mayTurn;
    }
    const facets = condition.facets.filter((facet) => !released.has(facet));
    if (facets.length === 0 && !isUsed) {
      const message = `The value on ${quote(condition.name)} has no effect: there is no diffusion, and no flow enters there.`;
      warn({ code: "unused-value", message });
    }
    return { ...condition, facets };
  });
  return { ...boundary, dirichlet, natural: [...boundary.natural, ...opened] };
}
