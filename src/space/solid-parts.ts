// Parts of solid cells, for integrals that adapt. Each is a hexahedron in the reference cell, and is halved only along
// the axes where its integrand is rough. A layer on a face or an edge then needs a few parts for each halving, where
// parts of one shape would need four times as many each time.
import { apply, type Expression, multiply } from "../expression/graph.js";
import { mapCell } from "../mesh/mapping.js";
import { HEXAHEDRON, type Shape } from "../mesh/shapes.js";
import { gaussRule } from "../quadrature/gauss.js";
import { solidDual } from "./solid-dual.js";
import type { Vector } from "./space.js";

/** The coordinates of a part's corners. */
export const PART_LENGTH = 24;

/** One around each vertex, so that the cell's faces and edges are theirs. A pyramid is a hexahedron whose top has collapsed. */
export function firstParts(shape: Shape): number[][] {
  if (shape.name !== "pyramid") return solidDual(shape, 1).volumes.map(({ corners }) => corners.flat() as number[]);
  return halves(
    HEXAHEDRON.vertices.flatMap((_, corner) => shape.vertices[Math.min(corner, 4)]),
    [0, 1, 2],
  );
}

/** For each axis and corner, the corner at the other end of that edge. */
const ACROSS = [
  [1, 0, 3, 2, 5, 4, 7, 6],
  [3, 2, 1, 0, 7, 6, 5, 4],
  [4, 5, 6, 7, 0, 1, 2, 3],
];

export function halves(part: number[], [axis, ...others]: readonly number[]): number[][] {
  if (axis === undefined) return [part];
  const halfAt = (end: number): number[] =>
    part.map((value, entry) => {
      const corner = Math.floor(entry / 3);
      return HEXAHEDRON.vertices[corner][axis] === end
        ? value
        : (value + part[3 * ACROSS[axis][corner] + (entry % 3)]) / 2;
    });
  return [0, 1].flatMap((end) => halves(halfAt(end), others));
}

/** A product rule of the given degree, and for each axis the same with one more point along it. */
export function partRules(corners: readonly Vector[], degree: number): { point: Vector; weight: Expression }[][] {
  const frameAt = mapCell(HEXAHEDRON, corners);
  return [-1, 0, 1, 2].map((finer) => {
    const [xs, ys, zs] = [0, 1, 2].map((axis) => gaussRule(axis === finer ? degree + 2 : degree));
    return xs.flatMap((x) =>
      ys.flatMap((y) =>
        zs.map((z) => {
          const { position, determinant } = frameAt([...x.point, ...y.point, ...z.point]);
          return { point: position, weight: multiply(x.weight * y.weight * z.weight, apply("abs", determinant)) };
        }),
      ),
    );
  });
}
