import * as v from "valibot";
import { checkFields, list, oneOf, positiveNumber, wholeNumber } from "../errors/validate.js";
import { AXES } from "../expression/coefficient.js";
import { requireCellCount } from "./geometry.js";
import { gridLines } from "./grid-lines.js";
import { forEachAxis, withSides } from "./grids.js";
import type { Mesh } from "./mesh.js";
import { HEXAHEDRON, TETRAHEDRON } from "./shapes.js";

/** What `box` takes. */
export interface BoxOptions {
  /** With `cells`, the two ends (by default 0 and 1); without, every grid line, ascending. */
  readonly x?: ArrayLike<number>;
  readonly y?: ArrayLike<number>;
  readonly z?: ArrayLike<number>;
  /** The cells along each axis. One number serves for all. */
  readonly cells?: number | ArrayLike<number>;
  /** With `cells`, the size of the last cell over that of the first, along each axis. */
  readonly grading?: number | ArrayLike<number>;
  /** Six tetrahedra surround the diagonal of each brick, from its least corner to its greatest. */
  readonly shape?: "hexahedron" | "tetrahedron";
}

/** The cells of one brick, by its corners. */
const CUTS = { hexahedron: "01234567", tetrahedron: "0126 5106 2306 0376 0456 7406".replaceAll(" ", "") };

/** The sides at the two ends of each axis. */
const BOX_SIDES = [
  ["left", "right"],
  ["bottom", "top"],
  ["back", "front"],
];

/** @internal The crossings of some lines, with x running fastest. */
export function crossingsOf(lines: readonly ArrayLike<number>[]): Float64Array {
  const dimension = lines.length;
  const count = lines.reduce((product, { length }) => product * length, 1);
  const points = new Float64Array(dimension * count);
  let run = 1;
  lines.forEach((line, axis) => {
    for (let point = 0; point < count;)
      for (let place = 0; place < line.length; place++)
        for (const end = point + run; point < end; point++) points[dimension * point + axis] = line[place];
    run *= line.length;
  });
  return points;
}

/** A 3D grid, with the boundaries `left` and `right` along x, `bottom` and `top` along y, and `back` and `front` along z. */
export function box(options: BoxOptions): Mesh {
  const lines = v.optional(list);
  const anything = v.optional(v.unknown());
  const { shape: name = "hexahedron", ...given } = checkFields(
    {
      x: lines,
      y: lines,
      z: lines,
      cells: anything,
      grading: anything,
      shape: v.optional(oneOf(["hexahedron", "tetrahedron"])),
    },
    options,
    "box",
  );
  const stated = forEachAxis(given.cells, wholeNumber(1), "box: cells", 3);
  const gradings = forEachAxis(given.grading, positiveNumber, "box: grading", 3);
  const shape = name === "hexahedron" ? HEXAHEDRON : TETRAHEDRON;
  const cut = Array.from(CUTS[name], Number);
  const counts = AXES.map((axis, index) => stated[index] ?? (given[axis]?.length ?? 1) - 1);
  const [nx, ny, nz] = counts;
  const stride = shape.vertexCount;
  requireCellCount((nx * ny * nz * cut.length) / stride, "The box");
  const points = crossingsOf(
    AXES.map((axis, index) => gridLines(given[axis], stated[index], gradings[index], `box: ${axis}`)),
  );
  const offsets = cut
    .map((corner) => HEXAHEDRON.vertices[corner])
    .map(([i, j, k]) => i + (nx + 1) * (j + (ny + 1) * k));
  const vertices = new Int32Array(nx * ny * nz * cut.length);
  for (let k = 0, place = 0; k < nz; k++)
    for (let j = 0; j < ny; j++)
      for (let i = 0; i < nx; i++)
        for (let entry = 0; entry < offsets.length; entry++)
          vertices[place++] = i + (nx + 1) * (j + (ny + 1) * k) + offsets[entry];

  const facetsAt = (axis: number, end: number): number[] => {
    const own = [...cut.keys()].filter((facet) =>
      shape.sides[facet % stride]?.every(
        (corner) => HEXAHEDRON.vertices[cut[facet - (facet % stride) + corner]][axis] === end,
      ),
    );
    const [is, js, ks] = counts.map((count, along) =>
      along === axis ? [end * (count - 1)] : [...Array(count).keys()],
    );
    return ks.flatMap((k) =>
      js.flatMap((j) => is.flatMap((i) => own.map((facet) => (i + nx * (j + ny * k)) * cut.length + facet))),
    );
  };
  const sides = BOX_SIDES.flatMap((names, axis) => names.map((side, end) => [side, facetsAt(axis, end)] as const));
  return withSides({ dimension: 3, points, stride, vertices }, Object.fromEntries(sides));
}
