import * as v from "valibot";
import { CovolumeError } from "../errors/error.js";
import {
  check,
  checkFields,
  checkIndices,
  checkNumbers,
  invalid,
  isList,
  list,
  oneOf,
  wholeNumber,
} from "../errors/validate.js";
import { formatPoint } from "../errors/wording.js";
import { type Cells, countPoints, pointOf } from "./cells.js";
import { checkContact, joined, touching, type Touching } from "./contact.js";
import { Geometry, requireCellCount } from "./geometry.js";
import { Mesh } from "./mesh.js";
import { orient } from "./orient.js";
import { MOST_VERTICES } from "./shapes.js";

/** What `createMesh` takes. */
export interface MeshOptions {
  /** A list of points, or all their coordinates in one flat array. */
  readonly points: readonly ArrayLike<number>[] | ArrayLike<number>;
  /** A list of cells, each the numbers of its points from 0, in either direction; or one flat array of them. */
  readonly cells: readonly ArrayLike<number>[] | ArrayLike<number>;
  /** For flat `points`. The default is 2, or 1 if the cells have two points. */
  readonly dimension?: 1 | 2 | 3;
  /** For flat `cells`. The default is triangles in 2D, and tetrahedra in 3D. */
  readonly shape?: "interval" | "triangle" | "quadrilateral" | "tetrahedron" | "pyramid" | "prism" | "hexahedron";
  /** Lets a quadrilateral have two neighbouring points at one place, which `nonconformingFv` can take. */
  readonly collapsedSides?: boolean;
  /** Where cells touch without sharing points: `"join"` makes points that coincide one, and `"apart"` means a crack. */
  readonly touching?: Touching;
}

const VERTEX_COUNTS = {
  interval: 2,
  triangle: 3,
  quadrilateral: 4,
  tetrahedron: 4,
  pyramid: 5,
  prism: 6,
  hexahedron: 8,
};

function isShape(dimension: number, vertexCount: number): boolean {
  if (dimension === 3) return [4, 5, 6, 8].includes(vertexCount);
  return dimension === 1 ? vertexCount === 2 : vertexCount >= 3 && vertexCount <= MOST_VERTICES;
}

function readPoints(given: ArrayLike<unknown>, dimension: number): Float64Array {
  if (!isList(given[0])) {
    if (given.length % dimension !== 0)
      throw invalid("createMesh: points", `must have ${dimension} numbers for each point`, given);
    return Float64Array.from(checkNumbers(given, "createMesh: points"));
  }
  const points = new Float64Array(given.length * dimension);
  for (let index = 0; index < given.length; index++) {
    const point = given[index];
    const isValid =
      isList(point) &&
      point.length === dimension &&
      Number.isFinite(point[0]) &&
      Number.isFinite(point[dimension >> 1]) &&
      Number.isFinite(point[dimension - 1]);
    if (!isValid) checkNumbers(point, `createMesh: points[${index}]`, dimension);
    for (let axis = 0; axis < dimension; axis++) points[index * dimension + axis] = (point as number[])[axis];
  }
  return points;
}

function readCells(
  given: ArrayLike<unknown>,
  dimension: number,
  pointCount: number,
  size?: number,
): [Int32Array, number] {
  if (!isList(given[0])) {
    const stride = size ?? dimension + 1;
    if (given.length % stride !== 0)
      throw invalid("createMesh: cells", `must have ${stride} numbers for each cell`, given);
    return [Int32Array.from(checkIndices(given, "createMesh: cells", pointCount)), stride];
  }
  let stride = 0;
  for (let index = 0; index < given.length; index++) {
    const cell = given[index];
    if (!isList(cell) || !isShape(dimension, cell.length) || cell.length !== (size ?? cell.length)) {
      throw invalid(
        `createMesh: cells[${index}]`,
        `must list ${size ?? [2, `3 to ${MOST_VERTICES}`, "4, 5, 6 or 8"][dimension - 1]} points`,
        cell,
      );
    }
    stride = Math.max(stride, cell.length);
  }
  const vertices = new Int32Array(given.length * stride).fill(-1);
  for (let index = 0; index < given.length; index++) {
    const cell = given[index] as number[];
    for (let corner = 0; corner < cell.length; corner++) {
      const vertex = (vertices[index * stride + corner] = cell[corner]);
      if (!Number.isInteger(vertex) || vertex < 0 || vertex >= pointCount) {
        checkIndices(cell, `createMesh: cells[${index}]`, pointCount);
      }
    }
  }
  return [vertices, stride];
}

/** @internal Checks cells from outside the library, and orients them in place. `nameOf` names a cell in messages. */
export function validGeometry(cells: Cells, nameOf: (cell: number) => string): Geometry {
  orient(cells, nameOf);
  const isUsed = new Uint8Array(countPoints(cells));
  for (const vertex of cells.vertices) if (vertex >= 0) isUsed[vertex] = 1;
  const unused = isUsed.indexOf(0);
  if (unused >= 0) {
    const place = formatPoint(pointOf(cells, unused));
    throw new CovolumeError(
      "invalid-mesh",
      `Point ${unused}, at ${place}, is in no cell. Remove it; points count from 0.`,
    );
  }
  const geometry = new Geometry(cells);
  // Finding the outer facets also finds any overlap.
  void geometry.outerFacets;
  return geometry;
}

/** A mesh from points and cells, which are copied. The shapes of one dimension may be mixed. */
export function createMesh(options: MeshOptions): Mesh {
  const shapes = Object.keys(VERTEX_COUNTS) as (keyof typeof VERTEX_COUNTS)[];
  const { points, cells, shape, ...given } = checkFields(
    {
      points: list,
      cells: list,
      dimension: v.optional(wholeNumber(1, 3)),
      shape: v.optional(oneOf(shapes)),
      collapsedSides: v.optional(v.boolean("must be true or false")),
      touching,
    },
    options,
    "createMesh",
  );
  if (cells.length === 0) throw invalid("createMesh: cells", "must hold at least one cell", cells);
  const size = shape && VERTEX_COUNTS[shape];
  const isLine = (size ?? (isList(cells[0]) ? cells[0].length : 0)) === 2;
  const isSolid = shape === "tetrahedron" || (size ?? 0) > 4;
  const dimension = given.dimension ?? (isList(points[0]) ? points[0].length : isLine ? 1 : isSolid ? 3 : 2);
  check(wholeNumber(1, 3), dimension, "createMesh: the length of a point");
  if (size && (!isShape(dimension, size) || isSolid !== (dimension === 3)))
    throw invalid("createMesh: shape", `must be a ${dimension}D shape`, shape);
  const coordinates = readPoints(points, dimension);
  const [vertices, stride] = readCells(cells, dimension, coordinates.length / dimension, size);
  requireCellCount(vertices.length / stride, "The mesh");
  const nameOf = (cell: number): string => `Cell ${cell}`;
  const stated = validGeometry(
    { dimension, points: coordinates, stride, vertices, hasCollapsedSides: given.collapsedSides },
    nameOf,
  );
  const geometry = given.touching === "join" ? validGeometry(joined(stated).cells, nameOf) : stated;
  return new Mesh(geometry, {}, checkContact(geometry, given.touching, nameOf));
}
