// Meshes of an interval and of a rectangle.
import * as v from "valibot";
import { CovolumeError } from "../errors/error.js";
import {
  check,
  checkFields,
  checkNumbers,
  isList,
  list,
  oneOf,
  positiveNumber,
  wholeNumber,
} from "../errors/validate.js";
import { Geometry, requireCellCount } from "./geometry.js";
import { gridLines } from "./grid-lines.js";
import { Mesh } from "./mesh.js";

/** What `interval` takes. */
export type IntervalOptions =
  | {
      /** The two ends; by default 0 and 1. */ readonly x?: ArrayLike<number>;
      readonly cells: number;
      /** The length of the last cell over that of the first; by default 1. */ readonly grading?: number;
    }
  | { /** All points, ascending. */ readonly nodes: ArrayLike<number> };

/** What `rectangle` takes. */
export interface RectangleOptions {
  /** With `cells`, the two ends (by default 0 and 1); without, every grid line, ascending. */
  readonly x?: ArrayLike<number>;
  readonly y?: ArrayLike<number>;
  /** The cells along x and along y. One number serves for both. */
  readonly cells?: number | ArrayLike<number>;
  /** With `cells`, the size of the last cell over that of the first, along x and along y. */
  readonly grading?: number | ArrayLike<number>;
  readonly shape?: "quadrilateral" | "triangle";
  /**
   * How squares are cut into triangles: from lower left to upper right (`"up"`, the default), the other way, both in
   * turn like a chessboard, or both at once into four.
   */
  readonly diagonal?: "up" | "down" | "alternating" | "criss-cross";
}

/** @internal */
export function withSides(cells: ConstructorParameters<typeof Geometry>[0], sides: Record<string, number[]>): Mesh {
  const boundary = new Map(Object.entries(sides).map(([name, facets]) => [name, Int32Array.from(facets)]));
  return new Mesh(new Geometry(cells, Int32Array.from(Object.values(sides).flat()).sort()), { boundary });
}

/** A 1D mesh, with the boundaries `left` and `right`. */
export function interval(options: IntervalOptions): Mesh {
  const { x, cells, nodes, grading } = checkFields(
    {
      x: v.optional(list),
      cells: v.optional(wholeNumber(1)),
      nodes: v.optional(list),
      grading: v.optional(positiveNumber),
    },
    options,
    "interval",
  );
  if (nodes && (x || cells)) throw new CovolumeError("conflict", "interval: give either nodes, or x and cells.");
  requireCellCount(cells ?? 0, "The interval");
  const points = gridLines(nodes ?? x, cells, grading, x || cells ? "interval: x" : "interval: nodes");
  const vertices = new Int32Array(2 * points.length - 2);
  for (let index = 0; index < vertices.length; index++) vertices[index] = (index + 1) >> 1;
  return withSides({ dimension: 1, points, stride: 2, vertices }, { left: [0], right: [vertices.length - 1] });
}

/** The cells of one square, by its corners 0 to 3 anticlockwise from the lower left, and its centre 4. */
const CUTS = {
  none: [0, 1, 2, 3],
  up: [0, 1, 2, 0, 2, 3],
  down: [0, 1, 3, 1, 2, 3],
  "criss-cross": [0, 1, 4, 1, 2, 4, 2, 3, 4, 3, 0, 4],
};

/** Where in a cut the side of the square that starts at corner `side` lies. */
function placeOfSide(cut: number[], stride: number, side: number): number {
  const next = (place: number): number => cut[place - (place % stride) + ((place + 1) % stride)];
  return cut.findIndex((corner, place) => corner === side && next(place) === (side + 1) % 4);
}

/** @internal A number for each axis, or one that serves for all. */
export function forEachAxis(given: unknown, schema: v.GenericSchema<number>, field: string, dimension = 2): number[] {
  if (given === undefined) return [];
  if (!isList(given)) return new Array<number>(dimension).fill(check(schema, given, field));
  return Array.from(checkNumbers(given, field, dimension), (value, axis) => check(schema, value, `${field}[${axis}]`));
}

/** Every pattern of cuts repeats after two rows, which have `period` vertices. The centres of squares follow the `gridPoints`. */
function repeatRows(vertices: Int32Array, period: number, gridPoints: number, width: number): void {
  for (let place = period; place < vertices.length; place++) {
    const below = vertices[place - period];
    vertices[place] = below + 2 * width + (below < gridPoints ? 2 : 0);
  }
}

/** A 2D grid, with the boundaries `left`, `right`, `bottom` and `top`. Points are numbered row by row from the bottom. */
export function rectangle(options: RectangleOptions): Mesh {
  const { x, y, cells, grading, shape, diagonal } = checkFields(
    {
      x: v.optional(list),
      y: v.optional(list),
      cells: v.optional(v.unknown()),
      grading: v.optional(v.unknown()),
      shape: v.optional(oneOf(["quadrilateral", "triangle"])),
      diagonal: v.optional(oneOf(["up", "down", "alternating", "criss-cross"])),
    },
    options,
    "rectangle",
  );
  if (diagonal && shape !== "triangle")
    throw new CovolumeError("conflict", 'rectangle: diagonal needs shape: "triangle".');
  const counts = forEachAxis(cells, wholeNumber(1), "rectangle: cells");
  const gradings = forEachAxis(grading, positiveNumber, "rectangle: grading");
  const cutOf = (i: number, j: number): number[] =>
    shape !== "triangle"
      ? CUTS.none
      : CUTS[diagonal === "alternating" ? ((i + j) % 2 ? "down" : "up") : (diagonal ?? "up")];
  const stride = shape === "triangle" ? 3 : 4;
  const perSquare = cutOf(0, 0).length;
  const [nx, ny] = [x, y].map((lines, axis) => counts[axis] ?? (lines?.length ?? 1) - 1);
  requireCellCount((nx * ny * perSquare) / stride, "The rectangle");
  const xs = gridLines(x, counts[0], gradings[0], "rectangle: x");
  const ys = gridLines(y, counts[1], gradings[1], "rectangle: y");

  const gridPoints = xs.length * ys.length;
  const points = new Float64Array(2 * (gridPoints + (diagonal === "criss-cross" ? nx * ny : 0)));
  for (let j = 0, place = 0; j <= ny; j++) {
    for (let i = 0; i <= nx; i++) {
      points[place++] = xs[i];
      points[place++] = ys[j];
    }
  }
  const vertices = new Int32Array(nx * ny * perSquare);
  const offsets = [0, 1, nx + 2, nx + 1];
  for (let j = 0, place = 0; j < Math.min(2, ny); j++) {
    for (let i = 0; i < nx; i++)
      for (const corner of cutOf(i, j))
        vertices[place++] = corner < 4 ? j * (nx + 1) + i + offsets[corner] : gridPoints + j * nx + i;
  }
  repeatRows(vertices, 2 * nx * perSquare, gridPoints, nx);
  for (let square = 0; diagonal === "criss-cross" && square < nx * ny; square++) {
    const i = square % nx;
    const j = Math.floor(square / nx);
    points.set([(xs[i] + xs[i + 1]) / 2, (ys[j] + ys[j + 1]) / 2], 2 * (gridPoints + square));
  }
  const facet = (i: number, j: number, side: number): number =>
    (j * nx + i) * perSquare + placeOfSide(cutOf(i, j), stride, side);
  return withSides(
    { dimension: 2, points, stride, vertices },
    {
      left: Array.from({ length: ny }, (_, j) => facet(0, j, 3)),
      right: Array.from({ length: ny }, (_, j) => facet(nx - 1, j, 1)),
      bottom: Array.from({ length: nx }, (_, i) => facet(i, 0, 0)),
      top: Array.from({ length: nx }, (_, i) => facet(i, ny - 1, 2)),
    },
  );
}
