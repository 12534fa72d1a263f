// Slip conditions, v . n = 0. At a wall that does not follow the axes, a node gets a local frame, whose first directions
// are the constrained ones.
import type { Unknown } from "../form/unknown.js";
import { cellOfFacet, facetMeasure, facetNormal, shapeOf } from "../mesh/cells.js";
import { axisVector } from "../mesh/mapping.js";
import { SMOOTH_TURN, unitNormal } from "../mesh/parts.js";
import { facetNodes } from "../space/space.js";

/** A direction adds a constraint only if this much of it is left beside the earlier ones. */
const LEAST_INDEPENDENT = 0.1;

const dot = (a: readonly number[], b: readonly number[]): number => a.reduce((sum, own, k) => sum + own * b[k], 0);
const scaled = (vector: readonly number[], factor: number): number[] => vector.map((entry) => factor * entry);

/**
 * For each node on a slip wall, its unit normals: one where the wall is smooth, and more at an edge or a corner. Facets
 * count by their size, so that a vector which slides at the nodes sends nothing through the wall.
 */
export function wallNormals({ space, slip = [] }: Unknown): Map<number, number[][]> {
  const { geometry, dimension } = space.mesh;
  const walls = new Map<number, { first: number[]; sum: number[] }[]>();
  for (const facet of slip.flatMap((facets) => Array.from(facets))) {
    const nodes = facetNodes(space, facet);
    const { sideShares } = space.elementOf(shapeOf(geometry, cellOfFacet(geometry, facet)));
    const shares = nodes.length === 1 || dimension > 2 ? [] : [0, 1, ...sideShares];
    nodes.forEach((node, place) => {
      const normal = unitNormal(geometry, facet, shares[place] ?? 0.5);
      const weighted = space.isCurved ? scaled(normal, facetMeasure(geometry, facet)) : facetNormal(geometry, facet);
      const known = walls.get(node) ?? [];
      const wall = known.find(({ first }) => dot(first, normal) >= SMOOTH_TURN);
      if (wall) wall.sum = wall.sum.map((entry, axis) => entry + weighted[axis]);
      else walls.set(node, [...known, { first: normal, sum: weighted }]);
    });
  }
  return new Map(Array.from(walls, ([node, own]) => [node, own.map(({ sum }) => scaled(sum, 1 / Math.hypot(...sum)))]));
}

/** direction . v = value */
export interface Constraint {
  readonly direction: readonly number[];
  readonly value: number;
}

/** The same constraints with orthonormal directions, by Gram and Schmidt. Those that add too little are dropped. */
function orthonormalised(constraints: readonly Constraint[]): Constraint[] {
  const kept: Constraint[] = [];
  for (let { direction, value } of constraints) {
    for (const earlier of kept) {
      const overlap = dot(direction, earlier.direction);
      direction = direction.map((entry, axis) => entry - overlap * earlier.direction[axis]);
      value -= overlap * earlier.value;
    }
    const length = Math.hypot(...direction);
    if (length > LEAST_INDEPENDENT) kept.push({ direction: scaled(direction, 1 / length), value: value / length });
  }
  return kept;
}

/**
 * What some constraints make of a vector: the values of the components that they fix, with undefined for the others.
 * The components are along the axes if that will do, and otherwise along the rows of `frame`.
 */
export function resolved(
  constraints: readonly Constraint[],
  dimension: number,
): { values: (number | undefined)[]; frame?: (readonly number[])[] } {
  const fixed = orthonormalised(constraints);
  const axes = Array.from({ length: dimension }, (_, axis) => axisVector(dimension, axis));
  const isFixed = axes.map((_, axis) => fixed.some(({ direction }) => Math.abs(direction[axis]) > 1e-12));
  if (isFixed.filter(Boolean).length === fixed.length) {
    const along = (axis: number): number => fixed.reduce((sum, own) => sum + own.value * own.direction[axis], 0);
    return { values: axes.map((_, axis) => (isFixed[axis] ? along(axis) : undefined)) };
  }
  const completed = orthonormalised([...fixed, ...axes.map((direction) => ({ direction, value: 0 }))]);
  return { values: axes.map((_, k) => fixed[k]?.value), frame: completed.map(({ direction }) => direction) };
}
