// Moves the points of a mesh by a map, in a way that refinement can repeat.
import { CovolumeError } from "../errors/error.js";
import { checkNumbers, invalid, isList } from "../errors/validate.js";
import { formatPoint } from "../errors/wording.js";
import { type Coefficient, type Context, evaluateAt, readScalar } from "../expression/coefficient.js";
import { remembered } from "../expression/remembered.js";
import {
  type Bend,
  cellCentre,
  cellMeasure,
  cellOfFacet,
  type Cells,
  centreOfPoints,
  countCells,
  countVertices,
  facetCentre,
  facetNormal,
  facetVertices,
  parabola,
  shapeOf,
} from "./cells.js";
import { straightenFolds } from "./curved.js";
import { edgeEnds, edgeKey } from "./edges.js";
import { requireValid } from "./orient.js";
import { mirroredOrder, type Shape } from "./shapes.js";

/** The new coordinates: a coefficient for each axis, or one function of the point. */
export type PointMap =
  | readonly Coefficient[]
  | ((point: { readonly x: number; readonly y: number; readonly z: number }) => ArrayLike<number>);

export type Mover = (points: Float64Array) => Float64Array;

/** Where the points and the curves of some cells lie. */
export type Placement = Pick<Cells, "points" | "bends" | "curvedEdges">;

/** What a mapped mesh was before: the same cells with other points. */
export interface Preimage extends Placement {
  readonly move: Mover;
}

export function readMap(given: unknown, context: Context): Mover {
  const { dimension } = context;
  if (typeof given === "function") {
    return (points) => {
      const moved = new Float64Array(points.length);
      for (let start = 0; start < points.length; start += dimension) {
        const [x, y = 0, z = 0] = points.subarray(start, start + dimension);
        const image: unknown = given({ x, y, z });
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

/** The vertex and the side that each of a solid's becomes in its mirror image, and the other way round. */
const mirrorOf = remembered(({ sides, vertexCount }: Shape) => {
  const corners = mirroredOrder(vertexCount);
  const isImage = (side: readonly number[], other: readonly number[]): boolean =>
    other.every((corner) => side.includes(corners[corner]));
  return { corners, sides: sides.map((side) => sides.findIndex((other) => isImage(side, other))) };
});

/** The cells with each one's vertices in the opposite order, and the new number of each facet. */
export function mirror(cells: Cells): { cells: Cells; facetOf(facet: number): number } {
  const { dimension, stride } = cells;
  if (dimension === 3) {
    const moved = (part: "corners" | "sides") => (entry: number) =>
      entry -
      (entry % stride) +
      (mirrorOf(shapeOf(cells, cellOfFacet(cells, entry)))[part][entry % stride] ?? entry % stride);
    const cornerOf = moved("corners");
    const facetOf = moved("sides");
    return {
      cells: { ...cells, vertices: cells.vertices.map((_, entry) => cells.vertices[cornerOf(entry)]) },
      facetOf,
    };
  }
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
  return { cells: { ...cells, vertices, bends }, facetOf };
}

/** The parabolas through the images of the middles of some facets, for those that the map bends. */
function bendsOf(image: Cells, { points, bends, move }: Preimage, facets: number[]): Map<number, Bend> {
  const middles = move(
    Float64Array.from(facets.flatMap((facet) => bends?.get(facet)?.(0.5) ?? facetCentre({ ...image, points }, facet))),
  );
  return new Map(
    facets.flatMap((facet, index) => {
      const centre = facetCentre(image, facet);
      const normal = facetNormal(image, facet);
      const bulge = centre.map((value, axis) => middles[2 * index + axis] - value);
      const isBent = Math.abs(bulge[0] * normal[0] + bulge[1] * normal[1]) > 1e-8 * (normal[0] ** 2 + normal[1] ** 2);
      return isBent ? [[facet, parabola(image, facet, bulge)] as const] : [];
    }),
  );
}

/** Likewise for the edges of solids: those that were curved, and those that the map lifts off an outer facet. */
function curvedEdgesOf(image: Cells, preimage: Preimage, outerFacets: Int32Array): Map<number, readonly number[]> {
  const facetsAt = new Map(Array.from(preimage.curvedEdges?.keys() ?? [], (key): [number, number[]] => [key, []]));
  for (const facet of outerFacets)
    facetVertices(image, facet).forEach((vertex, k, corners) => {
      const key = edgeKey(vertex, corners[(k + 1) % corners.length]);
      facetsAt.set(key, [...(facetsAt.get(key) ?? []), facet]);
    });
  const source = { ...image, points: preimage.points };
  const middles = preimage.move(
    Float64Array.from(
      [...facetsAt.keys()].flatMap((key) =>
        centreOfPoints(source, edgeEnds(key)).map(
          (value, axis) => value + (preimage.curvedEdges?.get(key)?.[axis] ?? 0),
        ),
      ),
    ),
  );
  const curvedEdges = new Map<number, readonly number[]>();
  [...facetsAt].forEach(([key, facets], index) => {
    const bulge = centreOfPoints(image, edgeEnds(key)).map((value, axis) => middles[3 * index + axis] - value);
    const leaves = (facet: number): boolean => {
      const [x, y, z] = facetNormal(image, facet);
      return Math.abs(bulge[0] * x + bulge[1] * y + bulge[2] * z) > 1e-8 * Math.hypot(x, y, z) ** 1.5;
    };
    if (preimage.curvedEdges?.has(key) || facets.some(leaves)) curvedEdges.set(key, bulge);
  });
  straightenFolds(image, curvedEdges);
  return curvedEdges;
}

/** The image of some cells, whose outer facets may bend. It is refused if the map folds or flattens any. */
export function imageOf(
  { dimension, stride, vertices, hasCollapsedSides }: Cells,
  preimage: Preimage,
  outerFacets: Int32Array,
): Cells {
  const { points, bends, move } = preimage;
  const image = { dimension, stride, vertices, hasCollapsedSides, points: move(points) };
  for (let cell = 0; cell < countCells(image); cell++) {
    if (cellMeasure(image, cell) >= 0) continue;
    const place = formatPoint(cellCentre({ ...image, points }, cell));
    throw new CovolumeError("invalid-mesh", `mapped: the map folds the mesh over at ${place}. It must be one to one.`);
  }
  requireValid(image, (cell) => `mapped: the image of cell ${cell}`);
  if (dimension === 3) return { ...image, curvedEdges: curvedEdgesOf(image, preimage, outerFacets) };
  return dimension === 1
    ? image
    : { ...image, bends: bendsOf(image, preimage, [...outerFacets, ...(bends?.keys() ?? [])]) };
}
