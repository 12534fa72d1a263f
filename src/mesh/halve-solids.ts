// Halves every edge of a mesh of solids.
import { remembered } from "../expression/remembered.js";
import { bulgesOf, type Cells, centreOfPoints, countCells, countPoints, shapeOf, verticesOf } from "./cells.js";
import { displacementAt } from "./curved.js";
import { edgeKey, PairTable } from "./edges.js";
import { edgesOf, meanOf, type Shape, shapeWith } from "./shapes.js";
import { diagonalOf, type Topology } from "./topology.js";

/** The points of a shape's children, each once, as lists of parents; and the children, by their places among those. */
const patternOf = remembered((shape: Shape) => {
  const keyOf = (parents: readonly number[]): string => parents.toSorted().join();
  const points = [...new Map(shape.children.flat().map((parents) => [keyOf(parents), parents])).values()];
  const keys = points.map(keyOf);
  const children = shape.children.map((child) => child.map((parents) => keys.indexOf(keyOf(parents))));
  const places = points.map((parents) => meanOf(shape, parents));
  const edges = children.flatMap((child) =>
    edgesOf(shapeWith(3, child.length)).map(([from, to]) => ({
      ends: [child[from], child[to]],
      middle: displacementAt(
        shape,
        places[child[from]].map((value, axis) => (value + places[child[to]][axis]) / 2),
      ),
    })),
  );
  return {
    points,
    children,
    edges,
    sides: keys.map((key) => shape.sides.findIndex((side) => keyOf(side) === key)),
    displacements: places.map((place) => displacementAt(shape, place)),
  };
});

/** The old points keep their numbers. The children of a curved cell fill it exactly. */
export function halveSolids(cells: Cells, childCount: number, splitSides: Topology["splitSides"]): Cells {
  const { stride } = cells;
  const count = countPoints(cells);
  const added: number[] = [];
  const vertices = new Int32Array(stride * childCount).fill(-1);
  const middles = new PairTable(count);
  const curvedEdges = new Map<number, number[]>();
  for (let cell = 0, entry = 0; cell < countCells(cells); cell++) {
    const own = verticesOf(cells, cell);
    const { points, children, edges, sides, displacements } = patternOf(shapeOf(cells, cell));
    const bulges = bulgesOf(cells, cell);
    const shifts = bulges && displacements.map((displacement) => displacement(bulges));
    const numbers = points.map((corners, index) => {
      const parents = corners.map((corner) => own[corner]);
      if (parents.length === 1) return parents[0];
      const facet = cell * stride + sides[index];
      const [one, other] = parents.length === 4 ? diagonalOf(cells, facet, splitSides) : parents;
      const fresh = count + added.length / 3;
      const point = parents.length > 4 ? fresh : middles.numberOf(one, other, fresh);
      if (point === fresh)
        added.push(...centreOfPoints(cells, parents).map((value, axis) => value + (shifts?.[index][axis] ?? 0)));
      return point;
    });
    for (const child of children) {
      for (let corner = 0; corner < child.length; corner++) vertices[entry + corner] = numbers[child[corner]];
      entry += stride;
    }
    if (!bulges || !shifts) continue;
    const negligible = 1e-12 * Math.max(...bulges.flat().map(Math.abs));
    for (const { ends, middle } of edges) {
      const [from, to] = ends;
      const bulge = middle(bulges).map((value, axis) => value - (shifts[from][axis] + shifts[to][axis]) / 2);
      if (Math.hypot(...bulge) > negligible) curvedEdges.set(edgeKey(numbers[from], numbers[to]), bulge);
    }
  }
  const points = new Float64Array(3 * count + added.length);
  points.set(cells.points);
  points.set(added, 3 * count);
  return { dimension: 3, stride, vertices, points, curvedEdges };
}
