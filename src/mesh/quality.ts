import { type Cells, cornersOf, countCells } from "./cells.js";

export interface MeshQuality {
  readonly shortestEdge: number;
  readonly longestEdge: number;
  /** In degrees. A 1D mesh has no angles. */
  readonly smallestAngle?: number;
  readonly largestAngle?: number;
}

export function qualityOf(cells: Cells): MeshQuality {
  let [shortestEdge, longestEdge, leastCosine, mostCosine] = [Infinity, 0, 1, -1];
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
