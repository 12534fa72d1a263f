// Moves the points of a mesh by a map, in a way that refinement can repeat.
import { CovolumeError } from "../errors/error.js";
import { checkNumbers, invalid, isList } from "../errors/validate.js";
import { formatPoint } from "../errors/wording.js";
import { type Coefficient, type Context, evaluateAt, readScalar } from "../expression/coefficient.js";
import { type Bend, cellCentre, cellMeasure, cellOfFacet, type Cells, countCells, countVertices } from "./cells.js";
import { requireValid } from "./orient.js";

/** The new coordinates: a coefficient for each axis, or one function of the point. */
export type PointMap =
  readonly Coefficient[] | ((point: { readonly x: number; readonly y: number }) => ArrayLike<number>);

export type Mover = (points: Float64Array) => Float64Array;

/** What a mapped mesh was before: the same cells with other points. */
export interface Preimage extends Pick<Cells, "points" | "bends"> {
  readonly move: Mover;
}

export function readMap(given: unknown, context: Context): Mover {
  const { dimension } = context;
  if (typeof given === "function") {
    return (points) => {
      const moved = new Float64Array(points.length);
      for (let start = 0; start < points.length; start += dimension) {
        const image: unknown = given({ x: points[start], y: dimension > 1 ? points[start + 1] : 0 });
        moved.set(checkNumbers(image, "mapped: the function's result", dimension), start);
      }
      return moved;
    };
  }
  if (!isList(given) || given.length !== dimension)
    throw invalid("mapped: the map", `must list ${dimension} coefficients, or be a function`, given);
  const scalars = Array.from(given, (entry, axis) => readScalar(entry, context, `mapped: [${axis}]`));
  return (points) => {
    const axes = scalars.map((scalar) => evaluateAt(scalar, points, dimension));
    return points.map((_, index) => axes[index % dimension][Math.floor(index / dimension)]);
  };
}

/** The cells with each one's vertices in the opposite order, and the new number of each facet. */
export function mirror(cells: Cells): { cells: Cells; facetOf(facet: number): number } {
  const { dimension, stride } = cells;
  const facetOf = (facet: number): number => {
    const cell = cellOfFacet(cells, facet);
    return 2 * cell * stride + countVertices(cells, cell) - 1 - facet;
  };
  const vertices = cells.vertices.map((vertex, entry) => {
    if (vertex < 0) return vertex;
    return cells.vertices[dimension === 1 ? entry ^ 1 : entry % stride === 0 ? entry : facetOf(entry) + 1];
  });
  const bends = new Map(
    Array.from(cells.bends ?? [], ([facet, bend]): [number, Bend] => [facetOf(facet), (share) => bend(1 - share)]),
  );
  return { cells: { dimension, stride, points: cells.points, vertices, bends }, facetOf };
}

/** The image of some cells. It is refused if the map folds or flattens any. */
export function imageOf({ dimension, stride, vertices }: Cells, { points, bends, move }: Preimage): Cells {
  const moved = Array.from(bends ?? [], ([facet, bend]): [number, Bend] => [
    facet,
    (share) => [...move(Float64Array.from(bend(share)))],
  ]);
  const image = { dimension, stride, vertices, points: move(points), bends: new Map(moved) };
  for (let cell = 0; cell < countCells(image); cell++) {
    if (cellMeasure(image, cell) >= 0) continue;
    const place = formatPoint(cellCentre({ ...image, points }, cell));
    throw new CovolumeError("invalid-mesh", `mapped: the map folds the mesh over at ${place}. It must be one to one.`);
  }
  requireValid(image, (cell) => `mapped: the image of cell ${cell}`);
  return image;
}
