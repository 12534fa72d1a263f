// Parts of solid cells, for integrals that adapt. Each is a hexahedron in the reference cell, and is halved only along
// the axes where its integrand is rough. A layer on a face or an edge then needs a few parts for each halving, where
// parts of one shape would need four times as many each time.
import type { Scope } from "../../bindings/blocks.js";
import { store } from "../expression/effects.js";
import { formula } from "../expression/formula.js";
import { type Expression, gather, item, variable } from "../expression/graph.js";
import { compile } from "../expression/program.js";
import { mapCell } from "../mesh/mapping.js";
import { HEXAHEDRON, type Shape } from "../mesh/shapes.js";
import { gaussRule } from "../quadrature/gauss.js";
import { solidDual } from "./solid-dual.js";
import type { Vector } from "./space.js";
import { meanOfPoints } from "./view.js";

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

/** A product rule of the given degree, with one more point along the axis `finer`. Each entry is a point and its weight. */
function productRule(degree: number, finer?: number): number[][] {
  const [xs, ys, zs] = [0, 1, 2].map((axis) => gaussRule(axis === finer ? degree + 2 : degree));
  return xs.flatMap((x) =>
    ys.flatMap((y) => zs.map((z) => [...x.point, ...y.point, ...z.point, x.weight * y.weight * z.weight])),
  );
}

/**
 * The integrals of some densities over each part: by a rule of the given degree, and then by one that is finer along
 * each axis in turn. One short program serves all points, since a long one would take longer to build than to run.
 */
export function integralsOver(
  scope: Scope,
  maps: readonly number[],
  degree: number,
  densitiesAt: (point: Vector, centre: Vector) => Expression[],
): Expression[][] {
  const table = scope.doubles(maps);
  const count = maps.length / PART_LENGTH;
  const corners = HEXAHEDRON.vertices.map((vertex, k) =>
    vertex.map((_, axis) => gather(table, item, PART_LENGTH, 3 * k + axis)),
  );
  let entry: readonly number[] = [];
  const [s, t, r, weight] = [0, 1, 2, 3].map((index) => variable(`rule ${index}`, { read: () => entry[index] }));
  const { position, determinant } = mapCell(HEXAHEDRON, corners)([s, t, r]);
  const densities = densitiesAt(position, meanOfPoints(corners));
  const width = densities.length;
  const sums = scope.rawDoubles(width * count);
  const effects = densities.map((density, index) =>
    store(
      sums,
      item,
      formula`${gather(sums, item, width, index)} + ${weight}*abs(${determinant})*${density}`,
      width,
      index,
    ),
  );
  const program = compile(scope, effects);
  return [undefined, 0, 1, 2].map((finer) => {
    sums.view.fill(0);
    for (entry of productRule(degree, finer)) program(count);
    const own = scope.doubles(sums.copy());
    return densities.map((_, index) => gather(own, item, width, index));
  });
}
