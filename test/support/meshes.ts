import { createMesh, type Mesh, rectangle } from "covolume";
import { seeded } from "./checks.js";

export const pointsOf = (mesh: Mesh) => Array.from({ length: mesh.pointCount }, (_, index) => mesh.point(index));
export const cellsOf = (mesh: Mesh) => Array.from({ length: mesh.cellCount }, (_, index) => mesh.cell(index));

export const SIDES = { left: "x == 0", right: "x == 1", bottom: "y == 0", top: "y == 1" };

/** The unit square with its inner points moved at random by up to 0.2 h along each axis. */
export function distorted(cells: number, shape: "triangle" | "quadrilateral" | "mixed", seed = 1) {
  const grid = rectangle({ cells });
  const random = seeded(seed);
  const points = pointsOf(grid).map((point) =>
    point.some((value) => value === 0 || value === 1)
      ? point
      : point.map((value) => value + (0.4 * (random() - 0.5)) / cells),
  );
  const cut = cellsOf(grid).flatMap(([a, b, c, d], index) =>
    shape === "triangle" || (shape === "mixed" && index % 3 === 0)
      ? [
          [a, b, c],
          [d, c, a],
        ]
      : [[a, b, c, d]],
  );
  return createMesh({ points, cells: cut }).withBoundaries(SIDES);
}

export function mapped(mesh: Mesh, map: (point: number[]) => number[]) {
  return createMesh({ points: pointsOf(mesh).map(map), cells: cellsOf(mesh) });
}

/** A grid of quadrilaterals whose point (i, j) lies at `place(i, j)`. */
export function gridOf(nx: number, ny: number, place: (i: number, j: number) => number[], collapsedSides = false) {
  const grid = rectangle({ cells: [nx, ny] });
  return createMesh({
    points: pointsOf(grid).map((_, k) => place(k % (nx + 1), Math.floor(k / (nx + 1)))),
    cells: cellsOf(grid),
    collapsedSides,
  });
}

/** The unit square, with its squares cut from lower left to upper right. */
export const triangles = (cells: number) => rectangle({ cells, shape: "triangle" });

/** The square from -1 to 1 without its lower right quarter, with `cells` squares for each unit, all cut upwards. */
export function lShape(cells: number) {
  const grid = rectangle({ x: [-1, 1], y: [-1, 1], cells: 2 * cells, shape: "triangle" });
  const all = pointsOf(grid);
  const kept = cellsOf(grid).filter(
    (cell) =>
      !cell.some((point) => all[point][0] > 1e-9 && all[point][1] < -1e-9) &&
      !cell.every((point) => all[point][0] > -1e-9 && all[point][1] < 1e-9),
  );
  const numbers = new Map([...new Set(kept.flat())].map((point, index) => [point, index]));
  return createMesh({
    points: [...numbers.keys()].map((point) => all[point]),
    cells: kept.map((cell) => cell.map((point) => numbers.get(point) as number)),
  });
}
