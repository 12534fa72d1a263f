import { box, createMesh, type Mesh } from "covolume";
import { seeded, shuffled } from "./checks.js";
import { cellsOf, pointsOf } from "./meshes.js";

export const FACES = {
  left: "x == 0",
  right: "x == 1",
  bottom: "y == 0",
  top: "y == 1",
  back: "z == 0",
  front: "z == 1",
};

/** Ways to cut a brick with the corners 0 to 7 and the centre 8. The last two cut its ends along z into triangles. */
const CUTS = {
  hexahedra: "01234567",
  pyramids: "01548 12658 23768 30478 03218 45678",
  prisms: "012456 023467",
  capped: "01548 12658 23768 30478 0128 0238 4568 4678",
};

export type Filling = keyof typeof CUTS | "tetrahedra" | "mixed";

/** The unit cube, with its points in random order, and the inner ones moved by up to `jitter` h along each axis. */
export function cube(cells: number, filling: Filling, jitter = 0): Mesh {
  const grid = box({ cells, shape: filling === "tetrahedra" ? "tetrahedron" : "hexahedron" });
  const points = pointsOf(grid);
  const solids = cellsOf(grid).flatMap((corners) => {
    if (filling === "tetrahedra") return [corners];
    const [i, j, k] = points[corners[0]].map((value) => Math.round(value * cells));
    const cut = filling === "mixed" ? Object.values(CUTS)[2 * ((i + j) % 2) + (k % 2)] : CUTS[filling];
    const centre = cut.includes("8") ? points.push([i, j, k].map((place) => (place + 0.5) / cells)) - 1 : -1;
    return cut.split(" ").map((word) => Array.from(word, (corner) => corners[Number(corner)] ?? centre));
  });
  const random = seeded(cells);
  const numbers = shuffled(points.length, random);
  const moved: number[][] = [];
  points.forEach((point, index) => {
    moved[numbers[index]] = point.map((value) =>
      value === 0 || value === 1 ? value : value + (2 * jitter * (random() - 0.5)) / cells,
    );
  });
  return createMesh({ points: moved, cells: solids.map((cell) => cell.map((point) => numbers[point])) }).withBoundaries(
    FACES,
  );
}
