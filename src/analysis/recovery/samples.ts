// The points at which the gradient of a solution is known to be better than elsewhere.
import { cellOfFacet, shapeOf } from "../../mesh/cells.js";
import { meanOf, TRIANGLE } from "../../mesh/shapes.js";
import { SteadySolution } from "../../model/solution.js";
import { gaussPoints } from "../../quadrature/gauss.js";
import type { NodalField } from "../../space/field.js";
import { viewOf } from "../../space/view.js";
import type { GradientSample } from "./types.js";

/** Cells of one material get the same value. The gradient may jump between the others. */
export function materialOf(field: NodalField, cell: number): unknown {
  if (!(field instanceof SteadySolution)) return undefined;
  return field.model.materials.fluxKindOf(cell);
}

/**
 * On intervals and quadrilaterals these are the scheme's stress points. On linear triangles they are the midpoints of
 * the inner edges, with the mean of the two gradients. Other cells have none, and give the points of a quadrature rule.
 */
export function samplesOf(field: NodalField, cell: number): GradientSample[] {
  const { space } = field;
  const { geometry } = field.mesh;
  const view = viewOf(space, cell);
  const { shape, element } = view;
  const sampleAt = (reference: readonly number[]): GradientSample => ({
    point: view.frameAt(reference).position as number[],
    gradient: field.gradientIn({ cell, reference: [...reference] }),
  });
  if (element.isPhysical && space.degree > 1) {
    return view.pieces.flatMap((piece) =>
      piece.shape.rule(2).map(({ point }) => {
        const sample = piece.sample(point);
        return {
          point: sample.frame.position as number[],
          gradient: sample.gradientOf(field.valuesOf(cell)) as number[],
        };
      }),
    );
  }
  if (shape !== TRIANGLE) {
    const line = (field instanceof SteadySolution ? field.method.stressPoints : undefined) ?? gaussPoints(space.degree);
    return (shape.dimension === 1 ? line.map((s) => [s]) : line.flatMap((t) => line.map((s) => [s, t]))).map(sampleAt);
  }
  if (space.degree > 1) return shape.rule(2 * space.degree - 2).map(({ point }) => sampleAt(point));
  const averaged = shape.sides.flatMap((ends, side) => {
    const facet = geometry.topology.opposite[cell * geometry.stride + side];
    const other = cellOfFacet(geometry, facet);
    if (facet < 0 || materialOf(field, other) !== materialOf(field, cell)) return [];
    const across = shapeOf(geometry, other);
    const { point, gradient } = sampleAt(meanOf(shape, ends));
    const theirs = field.gradientIn({ cell: other, reference: meanOf(across, across.sides[facet % geometry.stride]) });
    return { point, gradient: gradient.map((value, axis) => (value + theirs[axis]) / 2) };
  });
  return averaged.length > 0 ? averaged : [sampleAt([1 / 3, 1 / 3])];
}
