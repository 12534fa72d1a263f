import { CovolumeError } from "../errors/error.js";
import { formatPoint } from "../errors/wording.js";
import { cellMeasure, type Cells, cornersOf, countCells, countVertices } from "./cells.js";

/** What is wrong with a cell that runs the right way, if anything. Tolerances follow the size of the coordinates. */
function faultOf(cells: Cells, cell: number): string | undefined {
  const { points, vertices, stride } = cells;
  const first = cell * stride;
  if (cells.dimension === 1) {
    return cellMeasure(cells, cell) > Number.EPSILON * Math.abs(points[vertices[first]]) ? undefined : "has no length";
  }
  const count = countVertices(cells, cell);
  let [flatCorners, winding] = [0, 0];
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
    const [width, height] = [Math.abs(ax) + Math.abs(bx), Math.abs(ay) + Math.abs(by)];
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
