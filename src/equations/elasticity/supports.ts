// What holds a solid: conditions on facets and at marked points, and the axis of a body of revolution.
import { evaluateAt, ZERO } from "../../expression/coefficient.js";
import type { FixedNode } from "../../form/unknown.js";
import { facetCentre, groupedBy, indicesWhere, roundingDistance, shapeOf, verticesOf } from "../../mesh/cells.js";
import type { ElasticityModel } from "../../model/elasticity.js";
import type { VectorConstraint } from "../../model/setting.js";
import { warnOnce } from "../../solvers/monitor.js";
import { cellsTouching, facetNodes, nodePoint, type Space } from "../../space/space.js";
import { viewOf } from "../../space/view.js";

/** The key of a marker's reaction among the outflows. Facets have those from 0 on. */
export const supportOf = (marker: number): number => -1 - marker;

/** Some points of the mesh, and the nodes of every edge, side or cell that has no other vertices. */
function nodesAmong(space: Space, points: Int32Array): number[] {
  const { geometry } = space.mesh;
  const marked = new Set(points);
  const nodes = new Set(points);
  for (const cell of cellsTouching(space, points)) {
    const vertices = verticesOf(geometry, cell);
    viewOf(space, cell).nodePoints.forEach((point, own) => {
      const weights = shapeOf(geometry, cell).values(point) as number[];
      if (vertices.every((vertex, corner) => marked.has(vertex) || Math.abs(weights[corner]) < 1e-12))
        nodes.add(space.nodes[cell * space.stride + own]);
    });
  }
  return [...nodes];
}

export function fixedNodesOf({ markers, mesh, radialWeight }: ElasticityModel, space: Space): FixedNode[] {
  const atMarkers = markers.flatMap(({ points, components }, marker) => {
    const nodes = nodesAmong(space, points);
    const places = Float64Array.from(nodes.flatMap((node) => nodePoint(space, node)));
    return components.flatMap((given, component) => {
      const values = given ? Array.from(evaluateAt(given, places, mesh.dimension)) : [];
      return values.map((value, index) => ({ node: nodes[index], component, value, support: supportOf(marker) }));
    });
  });
  if (!radialWeight) return atMarkers;
  const reach = roundingDistance(mesh.geometry);
  const onAxis = indicesWhere(space.nodeCount, (node) => space.points[2 * node] <= reach);
  return [...atMarkers, ...Array.from(onAxis, (node) => ({ node, component: 0 }))];
}

/** The axis has no area, so a condition there holds nothing. */
function offAxis(model: ElasticityModel, constraint: VectorConstraint): VectorConstraint {
  const { geometry } = model.mesh;
  const reach = roundingDistance(geometry);
  const facets = constraint.facets.filter((facet) => facetCentre(geometry, facet)[0] > reach);
  const message = "boundary: the axis is inside the body, so a displacement there has no effect.";
  if (facets.length === 0 && constraint.facets.length > 0 && constraint.components?.[1])
    warnOnce(model, { code: "unused-value", message });
  return { ...constraint, facets };
}

/** The axis across a facet, or -1 if it is oblique or curved. */
function axisAcross(space: Space, facet: number): number {
  const [first, ...others] = facetNodes(space, facet).map((node) => nodePoint(space, node));
  const spreads = first.map((start, axis) => Math.max(...others.map((point) => Math.abs(point[axis] - start))));
  return spreads.findIndex((spread) => spread <= 1e-12 * Math.max(...spreads));
}

/** A roller across the axes fixes one component. Stated so, it takes no share of the others' reactions along its rim. */
function alongAxes(space: Space, roller: VectorConstraint): VectorConstraint[] {
  const groups = groupedBy(roller.facets, (facet) => axisAcross(space, facet));
  if (groups.has(-1)) return [roller];
  return Array.from(groups, ([across, facets]) => ({
    facets,
    components: Array.from({ length: space.mesh.dimension }, (_, axis) => (axis === across ? ZERO : undefined)),
  }));
}

export function constraintsOf(model: ElasticityModel, space: Space): readonly VectorConstraint[] {
  const { constraints, radialWeight, mesh, markers } = model;
  if (mesh.dimension === 2 && !radialWeight && markers.length === 0) return constraints;
  const all = radialWeight ? constraints.map((constraint) => offAxis(model, constraint)) : constraints;
  // The later condition holds, and a displacement wins over a roller.
  return [
    ...all.flatMap((constraint) => (constraint.components ? [] : alongAxes(space, constraint))),
    ...all.filter(({ components }) => components),
  ];
}
