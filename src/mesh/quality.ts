import { type Cells, cornersOf, countCells, shapeOf } from "./cells.js";
import { edgesOf } from "./shapes.js";

/** The extremes of a mesh's edges and angles. */
export interface MeshQuality {
  readonly shortestEdge: number;
  readonly longestEdge: number;
  /** In degrees. Only a 2D mesh has them. */
  readonly smallestAngle?: number;
  readonly largestAngle?: number;
}

function qualityOfSolids(cells: Cells): MeshQuality {
  const { points, vertices, stride } = cells;
  let shortestEdge = Infinity;
  let longestEdge = 0;
  for (let first = 0; first < vertices.length; first += stride) {
    for (const [from, to] of edgesOf(shapeOf(cells, first / stride))) {
      const a = 3 * vertices[first + from];
      const b = 3 * vertices[first + to];
      const length = Math.hypot(points[a] - points[b], points[a + 1] - points[b + 1], points[a + 2] - points[b + 2]);
      shortestEdge = Math.min(shortestEdge, length);
      longestEdge = Math.max(longestEdge, length);
    }
  }
  return { shortestEdge, longestEdge };
}

export function qualityOf(cells: Cells): MeshQuality {
  if (cells.dimension === 3) return qualityOfSolids(cells);
  let shortestEdge = Infinity;
  let longestEdge = 0;
  let leastCosine = 1;
  let mostCosine = -1;
  for (let cell = 0; cell < countCells(cells); cell++) {
    const edges = cornersOf(cells, cell).map(([x, y = 0], k, corners) => {
      const [nextX, nextY = 0] = corners[(k + 1) % corners.length];
      return [nextX - x, nextY - y, Math.sqrt((nextX - x) ** 2 + (nextY - y) ** 2)];
    });
    edges.forEach(([dx, dy, length], k) => {
      const following = edges[(k + 1) % edges.length];
      if (length === 0 || following[2] === 0) return void (shortestEdge = 0);
      const cosine = -(dx * following[0] + dy * following[1]) / (length * following[2]);
      shortestEdge = Math.min(shortestEdge, length);
      longestEdge = Math.max(longestEdge, length);
      leastCosine = Math.min(leastCosine, cosine);
      mostCosine = Math.max(mostCosine, cosine);
    });
  }
  const degrees = (cosine: number): number => (180 / Math.PI) * Math.acos(Math.max(-1, Math.min(1, cosine)));
  return {
    shortestEdge,
    longestEdge,
    ...(cells.dimension > 1 && { smallestAngle: degrees(mostCosine), largestAngle: degrees(leastCosine) }),
  };
}
