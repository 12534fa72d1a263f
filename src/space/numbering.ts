// Which unknown each node is. Periodic images share one, and neighbours get numbers that are close.
import { CovolumeError } from "../errors/error.js";
import { formatPoint } from "../errors/wording.js";
import { AXES } from "../expression/coefficient.js";
import { boundsOf, facetVertices, roundingDistance } from "../mesh/cells.js";
import type { Mesh } from "../mesh/mesh.js";
import { cellOrder, nodeOrder } from "./locality.js";
import type { Relations } from "./relations.js";
import { facetNodes, nodePoint, slopeNodes, type Space } from "./space.js";

/** The outer facets at the two ends of a periodic axis. */
export interface PeriodicSides {
  readonly axis: number;
  readonly low: Int32Array;
  readonly high: Int32Array;
}

export interface Numbering {
  readonly count: number;
  /** The unknown of each node; -1 if it has none. */
  readonly unknownOf: Int32Array;
  /** Whether that is the node's own number throughout. */
  readonly isIdentity: boolean;
  /** The cells in the order of their unknowns; undefined if that is their own. */
  readonly cells: Int32Array | undefined;
  /** Nodes whose value is not simply their unknown. */
  readonly relations?: Relations;
}

export function periodicSides({ geometry }: Mesh, axis: number): PeriodicSides {
  const tolerance = roundingDistance(geometry);
  const [low, high] = boundsOf(geometry)[axis].map((end) => {
    const isAtEnd = (vertex: number): boolean =>
      Math.abs(geometry.points[vertex * geometry.dimension + axis] - end) <= tolerance;
    return geometry.outerFacets.filter((facet) => facetVertices(geometry, facet).every(isAtEnd));
  });
  if (low.length > 0 && high.length > 0) return { axis, low, high };
  throw new CovolumeError("invalid-mesh", `periodic: the mesh needs a straight side at each end of ${AXES[axis]}.`);
}

/** Each node of the high side, with its image on the low side. */
function pairNodes(space: Space, { axis, low, high }: PeriodicSides): [number, number][] {
  const { dimension, geometry } = space.mesh;
  // Mesh generators place the two sides separately, and to fewer digits than rounding would allow.
  const tolerance = 100 * roundingDistance(geometry);
  const compare = (a: number | undefined, b: number | undefined): number => {
    if (a === undefined || b === undefined) return a === undefined ? 1 : -1;
    const gaps = AXES.slice(0, dimension).map(
      (_, along) => space.points[dimension * a + along] - space.points[dimension * b + along],
    );
    return gaps.find((gap, along) => along !== axis && Math.abs(gap) > tolerance) ?? 0;
  };
  const [lows, highs] = [low, high].map((facets) =>
    [...new Set(Array.from(facets).flatMap((facet) => facetNodes(space, facet)))].sort(compare),
  );
  return Array.from({ length: Math.max(lows.length, highs.length) }, (_, index) => {
    const gap = compare(lows[index], highs[index]);
    if (gap === 0) return [highs[index], lows[index]];
    const place = formatPoint(nodePoint(space, gap < 0 ? lows[index] : highs[index]));
    throw new CovolumeError(
      "invalid-mesh",
      `periodic: the point ${place} has no image at the other end of ${AXES[axis]}. Mesh the two sides alike.`,
    );
  });
}

/** `merged` are further pairs of nodes that share an unknown. */
export function numberUnknowns(
  space: Space,
  periodic: readonly PeriodicSides[],
  merged: readonly (readonly number[])[] = [],
): Numbering {
  const images = new Map(periodic.flatMap((sides) => pairNodes(space, sides)));
  const originalOf = (start: number): number => {
    let node = start;
    while (images.has(node)) node = images.get(node) as number;
    return node;
  };
  for (const [node, original] of [...images])
    slopeNodes(space, node).forEach((slope, axis) => images.set(slope, slopeNodes(space, original)[axis]));
  for (const [one, other] of merged)
    if (originalOf(one) !== originalOf(other)) images.set(originalOf(other), originalOf(one));
  const order = nodeOrder(space);
  const unknownOf = new Int32Array(space.nodeCount).fill(-1, 0, space.hasIdleVertices ? space.mesh.pointCount : 0);
  for (const node of [...images.keys(), ...(space.slaves?.keys() ?? [])]) unknownOf[node] = -1;
  let count = 0;
  for (let index = 0; index < space.nodeCount; index++) {
    const node = order ? order[index] : index;
    if (unknownOf[node] === 0) unknownOf[node] = count++;
  }
  for (const node of images.keys()) unknownOf[node] = unknownOf[originalOf(node)];
  // In 1D the cells' own order does no harm.
  const cells = order && space.mesh.dimension > 1 && !space.hasIdleVertices ? cellOrder(space, unknownOf) : undefined;
  return { count, unknownOf, isIdentity: !order && count === space.nodeCount, cells };
}
