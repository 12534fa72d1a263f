// The forces on the boundary of a flow or a solid: those that are given, and those that its restraints take.
import { dot, type Expression, length, multiply, subtract } from "../expression/graph.js";
import { facetMeasure } from "../mesh/cells.js";
import { mapNormal } from "../mesh/mapping.js";
import { findBoundary } from "../model/boundary.js";
import type { Table } from "../model/scheme.js";
import type { Setting } from "../model/setting.js";
import type { Hold, SurfaceLoad } from "../model/stokes.js";
import { type FacetBatch, perFacet } from "../space/batches.js";
import { sideNodes, type Vector } from "../space/space.js";
import type { CellView } from "../space/view.js";
import { type BlockSystem, tested } from "./blocks.js";
import { outwardOf } from "./forms.js";

export type SidesOf = (view: CellView) => Table["sides"];

/** The traction on a side at a point of the chart, times the side's length. So is `normal`. */
export type Traction = (point: Vector, normal: Vector) => Vector;

function testedOnSide({ view, side }: FacetBatch, sidesOf: SidesOf, traction: Traction): Expression[][] {
  return tested(view.element.size, 2, sidesOf(view)[side], ({ point }) =>
    traction(point, mapNormal(view.chartAt(point), outwardOf(view, side))),
  );
}

function givenBy({ traction, pressure }: SurfaceLoad, view: CellView): Traction {
  return (point, normal) => {
    const { position } = view.chartAt(point);
    return traction.map((own, axis) =>
      subtract(multiply(length(normal), own.at(position)), multiply(pressure.at(position), normal[axis])),
    );
  };
}

export function addSurfaceLoads(system: BlockSystem, loads: readonly SurfaceLoad[], sidesOf: SidesOf): void {
  for (const load of loads)
    system.onFacets(load.facets, (batch) => testedOnSide(batch, sidesOf, givenBy(load, batch.view)));
}

/**
 * The force that acts through each outer facet. What the equations of a restrained node leave over goes to its facets: to
 * each what its cell's own traction says, which `groups` gives, and the rest by size.
 */
export function boundaryForces(
  system: BlockSystem,
  { holds, loads }: { readonly holds: readonly Hold[]; readonly loads: readonly SurfaceLoad[] },
  sidesOf: SidesOf,
  groups: (facets: Int32Array) => [Int32Array, (batch: FacetBatch) => Traction][],
): Map<number, number[]> {
  const [{ resident }, [surpluses], forces] = [system, system.surpluses(), new Map<number, number[]>()];
  const {
    nodes,
    stride,
    mesh: { geometry },
    elementOf,
  } = resident.space;
  for (const load of loads) {
    const totals = perFacet(resident, load.facets, (batch) =>
      testedOnSide(batch, sidesOf, givenBy(load, batch.view)).map((own) =>
        dot(
          own,
          own.map(() => 1),
        ),
      ),
    );
    for (const [facet, total] of totals) forces.set(facet, Array.from(total));
  }
  const [ends, sizes] = [
    [] as { facet: number; node: number; axis: number; size: number }[],
    new Map<number, number>(),
  ];
  for (const { facets, components } of holds) {
    for (const [chosen, tractionOn] of groups(facets)) {
      const locals = new Map<number, readonly number[]>();
      const shares = perFacet(resident, chosen, (batch) => {
        const own = sideNodes(batch.view.shape, elementOf(batch.view.shape), batch.side);
        for (const facet of batch.facets) locals.set(facet, own);
        const parts = testedOnSide(batch, sidesOf, tractionOn(batch));
        return own.flatMap((node) => parts.map((part) => part[node]));
      });
      for (const [facet, own] of shares) {
        const [force, size] = [[0, 0], facetMeasure(geometry, facet)];
        own.forEach((share, entry) => {
          const [node, axis] = [
            nodes[Math.floor(facet / geometry.stride) * stride + (locals.get(facet) as number[])[entry >> 1]],
            entry % 2,
          ];
          if (components && !components[axis]) return;
          force[axis] += share;
          surpluses[axis][node] += share;
          ends.push({ facet, node, axis, size });
          sizes.set(2 * node + axis, (sizes.get(2 * node + axis) ?? 0) + size);
        });
        forces.set(facet, force);
      }
    }
  }
  for (const { facet, node, axis, size } of ends)
    (forces.get(facet) as number[])[axis] -= (surpluses[axis][node] * size) / (sizes.get(2 * node + axis) as number);
  return forces;
}

/** The sum of some numbers of each facet over a named boundary. `caller` is where the name was used. */
export function totalOver(
  { mesh, rest }: Pick<Setting, "mesh" | "rest">,
  byFacet: ReadonlyMap<number, ArrayLike<number>>,
  name: string,
  caller: string,
): number[] {
  const facets = name === "*" ? rest : findBoundary(mesh, name, caller);
  return [0, 1].map((entry) => facets.reduce((sum, facet) => sum + (byFacet.get(facet)?.[entry] ?? 0), 0));
}
