// A species that lives on a boundary. It has the nodes of the cells along it, of which those off the boundary are fixed.
import { withScope } from "../../../bindings/blocks.js";
import type { Items, Term } from "../../assemble/items.js";
import { CovolumeError } from "../../errors/error.js";
import { findNamed, formatPoint } from "../../errors/wording.js";
import { add, dot, length, multiply, negate } from "../../expression/graph.js";
import { addBoundaryLaw, type Law } from "../../form/law.js";
import type { Table } from "../../form/table.js";
import type { FixedNode } from "../../form/unknown.js";
import { cellOfFacet, indicesWhere, shapeOf } from "../../mesh/cells.js";
import { mapNormal } from "../../mesh/mapping.js";
import type { FittedSpecies } from "../../model/scheme.js";
import type { SteadySolution } from "../../model/solution.js";
import { perFacet, upload } from "../../space/batches.js";
import type { NodalField } from "../../space/field.js";
import { locate, locateAll } from "../../space/probe.js";
import { cellNodes, facetNodes, nodesOnFacets, type Space } from "../../space/space.js";
import type { CellView } from "../../space/view.js";

export function nodesOff(space: Space, surface: Int32Array): FixedNode[] {
  const own = new Set(nodesOnFacets(space, surface).nodes);
  return Array.from(
    indicesWhere(space.nodeCount, (node) => !own.has(node)),
    (node) => ({ node, component: 0 }),
  );
}

/** The volume terms of a law, per unit of area. */
export function surfaceTerms(
  items: Items,
  { unknowns, own }: FittedSpecies,
  { reaction, source }: Pick<Law, "reaction" | "source">,
  tableOf: (view: CellView) => Table,
): Term[] {
  const unknown = unknowns[own];
  return items.onFacets(unknown, unknown.surface as Int32Array, (item) =>
    addBoundaryLaw(
      item,
      unknown,
      (at, normal) => [multiply(length(normal), add(reaction?.(at)[0] ?? 0, negate(source?.(at)[0] ?? 0)))],
      item.side,
      tableOf(item.view).sides[item.side],
    ),
  );
}

/** Gives the nodes off the boundary the mean of their cell's facet, so that pictures and extremes show the species alone. */
function extend({ space, values }: NodalField, surface: Int32Array): void {
  const own = new Set(nodesOnFacets(space, surface).nodes);
  for (const facet of surface) {
    const nodes = facetNodes(space, facet);
    const mean = nodes.reduce((sum, node) => sum + values[node] / nodes.length, 0);
    for (const node of cellNodes(space, cellOfFacet(space.mesh.geometry, facet)))
      if (!own.has(node)) values[node] = mean;
  }
}

function integralOver(u: SteadySolution, values: Float64Array, facets: Int32Array): number {
  const { space, method, model } = u;
  const weights = withScope((scope) =>
    perFacet(upload(scope, space), facets, ({ view, side }) => {
      const rule = method.tableOf(view, method.quadrature, model.materials.of(0)).sides[side];
      const measures = rule.map(({ point, weights: own }) => {
        const frame = view.elementMapAt(point);
        const size = multiply(length(mapNormal(frame, view.outward(side))), space.radialWeight?.(frame.position) ?? 1);
        return multiply(size, add(...own.map(([, weight]) => weight)));
      });
      return view.unit(0).map((_, node) =>
        dot(
          measures,
          rule.map(({ point }) => view.basis(point)[node].value),
        ),
      );
    }),
  );
  let sum = 0;
  for (const [facet, own] of weights)
    sum += dot([...own], u.valuesOf(cellOfFacet(space.mesh.geometry, facet), values)) as number;
  return sum;
}

/** The solution, read on its boundary alone. */
export function onSurface<Own extends SteadySolution & { readonly rate?: NodalField }>(
  u: Own,
  surface: Int32Array,
): Own {
  const { geometry, sets } = u.mesh;
  const facets = new Set(surface);
  const requireOn = (given: number | ArrayLike<number>): void => {
    const point = typeof given === "number" ? [given] : Array.from(given);
    const isOn = locateAll(u.space, point).some(({ cell, reference }) => {
      const shape = shapeOf(geometry, cell);
      const shares = shape.values(reference) as number[];
      const shareOf = (corners: readonly number[]): number => corners.reduce((sum, corner) => sum + shares[corner], 0);
      return shape.sides.some((corners, side) => {
        const facet = cell * geometry.stride + side;
        // A point of a curve lies a little off its chord.
        return facets.has(facet) && shareOf(corners) > (geometry.bends?.has(facet) ? 0.8 : 1 - 1e-6);
      });
    });
    if (!isOn)
      throw new CovolumeError(
        "outside-mesh",
        `at: ${u.model.name} lives on a boundary, and ${formatPoint(point)} is not on it.`,
      );
  };
  for (const field of [u, ...(u.rate ? [u.rate] : [])]) {
    extend(field, surface);
    field.at = (point, options) => {
      const location = locate(u.space, point, options, "at");
      requireOn(point);
      return field.valueIn(location);
    };
    field.integral = (region) => {
      const cells = region === undefined ? undefined : new Set(findNamed(sets.region, region, "region", "integral"));
      return integralOver(
        u,
        field.values,
        surface.filter((facet) => cells?.has(cellOfFacet(geometry, facet)) ?? true),
      );
    };
  }
  return u;
}
