import { CovolumeError } from "../errors/error.js";
import { formatPoint } from "../errors/wording.js";
import { cellMeasure, type Cells, cornersOf, countCells, countVertices, tripleProduct } from "./cells.js";
import { mirroredOrder } from "./shapes.js";

const cornersFrom = (words: string): number[][] => words.split(" ").map((word) => Array.from(word, Number));

/** By the number of a solid's vertices: those at which it may fold, each with its three neighbours in the order of the axes. */
const SOLID_CORNERS: Record<number, number[][]> = {
  4: cornersFrom("0123"),
  5: cornersFrom("0134 1204 2314 3024"),
  6: cornersFrom("0123 1204 2015 3540 4351 5432"),
  8: cornersFrom("0134 1205 2316 3027 4750 5461 6572 7643"),
};

function faultOfSolid(cells: Cells, first: number, count: number): string | undefined {
  const { points, vertices } = cells;
  let size = 0;
  let reach = 0;
  for (let entry = 3; entry < 3 * count; entry++) {
    const value = points[3 * vertices[first + Math.floor(entry / 3)] + (entry % 3)];
    size = Math.max(size, Math.abs(value - points[3 * vertices[first] + (entry % 3)]));
    reach = Math.max(reach, Math.abs(value));
  }
  for (const [own, a, b, c] of SOLID_CORNERS[count]) {
    const turn = tripleProduct(
      cells,
      vertices[first + own],
      vertices[first + a],
      vertices[first + b],
      vertices[first + c],
    );
    if (!(turn > Number.EPSILON * size * size * (size + reach)))
      return count === 4 ? "has no volume" : "is flat or folded at a corner";
  }
  return undefined;
}

/** What is wrong with a cell that runs the right way, if anything. Tolerances follow the size of the coordinates. */
function faultOf(cells: Cells, cell: number): string | undefined {
  const { points, vertices, stride } = cells;
  const first = cell * stride;
  if (cells.dimension === 1) {
    return cellMeasure(cells, cell) > Number.EPSILON * Math.abs(points[vertices[first]]) ? undefined : "has no length";
  }
  const count = countVertices(cells, cell);
  if (cells.dimension === 3) return faultOfSolid(cells, first, count);
  let flatCorners = 0;
  let winding = 0;
  for (let corner = 0; corner < (count === 3 ? 1 : count); corner++) {
    const here = 2 * vertices[first + corner];
    const next = 2 * vertices[first + ((corner + 1) % count)];
    const previous = 2 * vertices[first + ((corner + count - 1) % count)];
    const ax = points[next] - points[here];
    const ay = points[next + 1] - points[here + 1];
    const bx = points[previous] - points[here];
    const by = points[previous + 1] - points[here + 1];
    const isCollapsed = (ax === 0 && ay === 0) || (bx === 0 && by === 0);
    if (isCollapsed && !(cells.hasCollapsedSides && count === 4 && here !== next))
      return "has two vertices at one place";
    // Each of its ends counts as half a straight corner.
    if (isCollapsed) flatCorners -= 0.5;
    winding += Number(by > 0 && ay >= 0 && (ay > 0 || ax > 0));
    const width = Math.abs(ax) + Math.abs(bx);
    const height = Math.abs(ay) + Math.abs(by);
    const noise =
      Number.EPSILON * (width * (height + Math.abs(points[here + 1])) + height * (width + Math.abs(points[here])));
    const turn = ax * by - ay * bx;
    if (turn < -noise && count > 3) return "is not convex";
    if (!(turn > noise)) flatCorners++;
  }
  // A star turns left at every corner too, but has more than one lowest one.
  if (winding > 1) return "is not convex";
  // Straight corners do no harm while three others are left.
  return flatCorners > count - 3 ? "has no area" : undefined;
}

/** Reverses the cells that run clockwise or leftwards, in place, and refuses degenerate ones. */
export function orient(cells: Cells, nameOf: (cell: number) => string): void {
  const { vertices, stride, dimension } = cells;
  for (let cell = 0, count = countCells(cells); cell < count; cell++) {
    if (cellMeasure(cells, cell) >= 0) continue;
    if (dimension === 3) {
      vertices.set(
        mirroredOrder(countVertices(cells, cell)).map((corner) => vertices[cell * stride + corner]),
        cell * stride,
      );
      continue;
    }
    for (
      let one = cell * stride + dimension - 1, other = cell * stride + countVertices(cells, cell) - 1;
      one < other;
      one++, other--
    ) {
      [vertices[one], vertices[other]] = [vertices[other], vertices[one]];
    }
  }
  requireValid(cells, nameOf);
}

/** Refuses cells that are degenerate or run the wrong way. */
export function requireValid(cells: Cells, nameOf: (cell: number) => string): void {
  for (let cell = 0, count = countCells(cells); cell < count; cell++) {
    const fault = faultOf(cells, cell);
    if (fault === undefined) continue;
    const corners = cornersOf(cells, cell).map(formatPoint).join(", ");
    throw new CovolumeError("invalid-mesh", `${nameOf(cell)} is degenerate: it ${fault}. Its vertices are ${corners}.`);
  }
}
