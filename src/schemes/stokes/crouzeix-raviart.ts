import { affine, combination } from "../../expression/jet.js";
import type { VolumePoint } from "../../form/table.js";
import { facetCentre, facetEnd, facetNormal } from "../../mesh/cells.js";
import type { Mesh } from "../../mesh/mesh.js";
import { SMOOTH_TURN, unitNormal } from "../../mesh/parts.js";
import { centreOf, meanOf, TRIANGLE } from "../../mesh/shapes.js";
import { type Scheme, schemeFor } from "../../model/scheme.js";
import type { StokesModel } from "../../model/stokes.js";
import { gaussRule } from "../../quadrature/gauss.js";
import { brokenSpace } from "../../space/elements/broken.js";
import type { Element, Space } from "../../space/space.js";
import { quadrature, refusal } from "../checks.js";
import { readOptions } from "../declare.js";
import type { QuadratureOption } from "../options.js";
import { ruleOn } from "../tables.js";
import type { StokesScheme } from "./method.js";

const ELEMENT: Element = {
  size: 3,
  valueCount: 3,
  sideShares: [],
  innerPoints: [],
  nodePoints: TRIANGLE.sides.map((side) => meanOf(TRIANGLE, side)),
  onSides: [[0], [1], [2]],
  basisOn: () => (point) =>
    [2, 0, 1].map((apex) => combination([-2], [affine(Number(apex === 0), TRIANGLE.gradients(point)[apex], point)], 1)),
};

/** Its nodes are the middles of the facets. */
function midpointSpace(mesh: Mesh): Space {
  const { geometry } = mesh;
  const { opposite } = geometry.topology;
  const nodes = new Int32Array(opposite.length);
  const points: number[] = [];
  for (let facet = 0; facet < nodes.length; facet++)
    nodes[facet] =
      opposite[facet] >= 0 && opposite[facet] < facet
        ? nodes[opposite[facet]]
        : points.push(...facetCentre(geometry, facet)) / 2 - 1;
  const nodeCount = points.length / 2;
  return {
    mesh,
    degree: 1,
    nodes,
    stride: 3,
    nodeCount,
    valueCount: nodeCount,
    points: Float64Array.from(points),
    isCurved: false,
    elementOf: () => ELEMENT,
  };
}

function requireStraightSlip({ mesh: { geometry }, constraints }: StokesModel): void {
  const facets = constraints.flatMap(({ facets: own, components }) => (components ? [] : Array.from(own)));
  const startingAt = new Map(facets.map((facet) => [geometry.vertices[facet], facet]));
  for (const facet of facets) {
    const next = startingAt.get(facetEnd(geometry, facet)) ?? facet;
    const [a, b] = unitNormal(geometry, facet, 1);
    const [c, d] = unitNormal(geometry, next, 0);
    const [x, y] = facetNormal(geometry, next);
    if (a * c + b * d > SMOOTH_TURN && Math.abs(a * y - b * x) > 1e-6 * Math.hypot(x, y))
      throw refusal("crouzeixRaviart", "slip along a curved wall", "stabilizedFve()");
  }
}

/** @internal */
export const CROUZEIX_RAVIART = {
  name: "crouzeixRaviart",
  summary: "Stokes flow, free of divergence on each triangle.",
  options: { quadrature },
  create: crouzeixRaviart,
};

/**
 * For `solveStokes`: a linear velocity that is continuous at the middles of the sides, and a constant pressure on each
 * triangle (Li, Chen and Wu, "Generalized Difference Methods for Differential Equations", section 8.4). The velocity is
 * free of divergence on every cell. It has order 2 in L2, and the pressure 1.
 *
 * On the control volume V of each side, and on each triangle K:
 *
 *     integral of (p n - viscosity du/dn) over the boundary of V = integral of force over V
 *     integral of div u over K = 0
 */
export function crouzeixRaviart(options: QuadratureOption = {}): Scheme {
  const given = readOptions(CROUZEIX_RAVIART, options);
  const load = TRIANGLE.sides.flatMap((ends, side) =>
    ruleOn([...ends.map((end) => TRIANGLE.vertices[end]), centreOf(TRIANGLE)], given.quadrature ?? 2).map(
      ({ point, weight }): VolumePoint => ({ point, weights: [[side, weight]] }),
    ),
  );
  const scheme: StokesScheme = (model) => {
    requireStraightSlip(model);
    // The mean of a Dirichlet value over a facet keeps the flow through it.
    const facetRule = gaussRule(5);
    return { velocity: midpointSpace(model.mesh), pressure: brokenSpace(model.mesh, 0), facetRule, loadOn: () => load };
  };
  return schemeFor("solveStokes", "crouzeixRaviart", options, scheme);
}
