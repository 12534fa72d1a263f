// What it costs that the boundary values are met only at the nodes. The gap on a facet is carried into its cell along the
// rays from the opposite vertex; no extension has less energy than the true one, which is orthogonal to the other error.
import { evaluateAt } from "../../expression/coefficient.js";
import { cellMeasure, cellOfFacet, pointOf } from "../../mesh/cells.js";
import type { SteadySolution } from "../../model/solution.js";
import { gaussRule, lobattoPoints } from "../../quadrature/gauss.js";
import { lagrangePolynomials } from "../../space/elements/lagrange.js";
import { facetNodes } from "../../space/space.js";

/** The gap is taken for a polynomial of each of these degrees. */
const DEGREES = [12, 8];

export interface Lift {
  readonly cell: number;
  /** The squared L2 norms of the extension's gradient and of itself, for each degree. */
  readonly squares: (readonly [gradient: number, value: number])[];
  /** How far the values at the facet's ends are from the data. */
  readonly jump: number;
}

const dot = (a: ArrayLike<number>, b: ArrayLike<number>): number => {
  let sum = 0;
  for (let index = 0; index < a.length; index++) sum += a[index] * b[index];
  return sum;
};

let bases:
  { shares: number[]; rule: { share: number; weight: number; values: number[]; slopes: number[] }[] }[] | undefined;

export function liftsOf({ model, space, values, mesh: { geometry } }: SteadySolution): Lift[] {
  bases ??= DEGREES.map(lobattoPoints).map((shares) => ({
    shares,
    rule: gaussRule(2 * shares.length).map(({ point, weight }) => {
      const jets = lagrangePolynomials(shares, point, 0);
      return {
        share: point[0],
        weight,
        values: jets.map(({ value }) => value as number),
        slopes: jets.map(({ slope }) => slope[0] as number),
      };
    }),
  }));
  const used = bases;
  const own = [0, 1, ...lobattoPoints(space.degree).slice(1, -1)];
  const shares = used.flatMap((basis) => basis.shares);
  const traces = shares.map((share) => lagrangePolynomials(own, [share], 0).map(({ value }) => value as number));
  return model.boundary.dirichlet.flatMap(({ facets, value }) => {
    const cornersFrom = (facet: number): number[][] =>
      [0, 1, 2].map((step) => pointOf(geometry, geometry.vertices[facet - (facet % 3) + ((facet + step) % 3)]));
    const points = new Float64Array(2 * shares.length * facets.length);
    facets.forEach((facet, index) => {
      const [from, to] = cornersFrom(facet);
      const bend = space.isCurved ? geometry.bends?.get(facet) : undefined;
      shares.forEach((share, k) =>
        points.set(
          share % 1 === 0
            ? [from, to][share]
            : (bend?.(share) ?? from.map((start, axis) => start + share * (to[axis] - start))),
          2 * (index * shares.length + k),
        ),
      );
    });
    const data = evaluateAt(value, points, 2);
    return Array.from(facets, (facet, index): Lift => {
      const cell = cellOfFacet(geometry, facet);
      const nodal = facetNodes(space, facet).map((node) => values[node]);
      const gaps = traces.map((trace, k) => data[index * shares.length + k] - dot(trace, nodal));
      const start = gaps[0];
      const end = gaps[gaps.length - 1];
      const area = cellMeasure(geometry, cell);
      const [from, to, apex] = cornersFrom(facet);
      const inner = gaps.map((gap, k) => gap - start - shares[k] * (end - start));
      const squares = used.map(({ rule, shares: { length } }, degree) => {
        const nodalGaps = degree === 0 ? inner.slice(0, length) : inner.slice(-length);
        let gradient = 0;
        let plain = 0;
        for (const { share, weight, values: basis, slopes } of rule) {
          const gap = dot(basis, nodalGaps);
          const slope = dot(slopes, nodalGaps);
          // The gradient, turned by a right angle and times twice the area.
          const turned = [0, 1].map(
            (axis) => (gap - share * slope) * (to[axis] - from[axis]) + slope * (apex[axis] - from[axis]),
          );
          gradient += (weight * dot(turned, turned)) / (4 * area);
          plain += (weight * area * gap * gap) / 2;
        }
        return [gradient, plain] as const;
      });
      return { cell, squares, jump: Math.max(Math.abs(start), Math.abs(end)) };
    });
  });
}
