// The cells and the arrays of a VTK data set, in either form of file ("VTK File Formats", in the VTK documentation).
import { CovolumeError } from "../../errors/error.js";
import { MOST_VERTICES } from "../../mesh/shapes.js";
import { Content, elementType, type ElementType, POINT } from "../mesh/content.js";

/** It is decoded only when wanted, so an array that is of no use cannot be in the way. */
export interface VtkArray {
  readonly width: number;
  read(): Float64Array;
}

export interface Piece {
  readonly points: Float64Array;
  readonly connectivity: Float64Array;
  /** Where each cell ends in `connectivity`. */
  readonly ends: Float64Array;
  readonly types: Float64Array;
  readonly pointData: Map<string, VtkArray>;
  readonly cellData: Map<string, VtkArray>;
}

export const CELL_TYPES = { vertices: 2, lines: 4, strip: 6, polygon: 7, pixel: 8, voxel: 11, line: 3 };

const LINE = elementType(1, 2);
const TRIANGLE = elementType(2, 3);

/** By VTK's number: the dimension, the corners, and the nodes if they are more. */
// prettier-ignore
const FIXED = new Map(Object.entries<[number, number, number?]>({
  1: [0, 1], 3: [1, 2], 5: [2, 3], 8: [2, 4], 9: [2, 4], 10: [3, 4], 11: [3, 8], 12: [3, 8], 13: [3, 6], 14: [3, 5],
  21: [1, 2, 3], 22: [2, 3, 6], 23: [2, 4, 8], 24: [3, 4, 10], 25: [3, 8, 20], 26: [3, 6, 15], 27: [3, 5, 13], 28: [2, 4, 9],
  29: [3, 8, 27], 32: [3, 6, 18], 33: [3, 8, 24], 34: [2, 3, 7], 35: [1, 2, 4], 37: [3, 5, 19],
}).map(([number, shape]) => [Number(number), elementType(...shape)]));

/** From the number 68 on, the Lagrange cells of any order: the dimension, the corners, and the nodes of order 2 if its edges are as usual. */
// prettier-ignore
const LAGRANGE: [number, number, number?][] = [[1, 2], [2, 3, 6], [2, 4, 9], [3, 4, 10], [3, 8], [3, 6, 18], [3, 5]];

/** A pixel and a voxel have their points row by row. */
const ROWS = [0, 1, 3, 2, 4, 5, 7, 6];

/** The arrays of cells whose numbers name parts, and whether 0 is such a number. */
const LABEL_ARRAYS = new Map([
  ["CellEntityIds", true],
  ["medit:ref", true],
  ["gmsh:physical", false],
  ["region", false],
]);

export const vtkError = (problem: string): CovolumeError => new CovolumeError("invalid-file", `VTK file: ${problem}`);

function typeOf(number: number, count: number, cell: number): ElementType {
  const [dimension, corners, quadratic] = LAGRANGE[number - 68] ?? [];
  const type =
    FIXED.get(number) ??
    (number === CELL_TYPES.polygon ? elementType(2, Math.max(3, Math.min(count, MOST_VERTICES))) : undefined) ??
    (corners && elementType(dimension, corners, Math.max(corners, count), count === quadratic ? undefined : ""));
  if (!type)
    throw new CovolumeError(
      "unsupported",
      `VTK file: cell ${cell} has the type ${number}${number === 42 ? ", a polyhedron" : ""}, which cannot be read. In ParaView, apply Tetrahedralize.`,
    );
  if (type.nodes === count) return type;
  throw vtkError(`cell ${cell} has ${count} points, which a cell of type ${number} cannot have.`);
}

function addCells(content: Content, piece: Piece, firstNode: number, firstCell: number): void {
  const { points, connectivity, ends, types, cellData } = piece;
  if (types.length !== ends.length) throw vtkError(`it has ${ends.length} cells, but ${types.length} types for them.`);
  const labelName = [...LABEL_ARRAYS.keys()].find((name) => cellData.get(name)?.width === 1) ?? "";
  const labels = cellData.get(labelName)?.read() ?? [];
  const least = LABEL_ARRAYS.get(labelName) ? 0 : 1;
  const nodes: number[] = [];
  let type = POINT;
  for (let cell = 0, start = 0; cell < ends.length; start = ends[cell++]) {
    const count = ends[cell] - start;
    const number = types[cell];
    if (!(Number.isInteger(count) && count >= 0 && ends[cell] <= connectivity.length))
      throw vtkError(`the offset of cell ${cell} is wrong.`);
    const isInRows = (number === CELL_TYPES.pixel || number === CELL_TYPES.voxel) && count <= ROWS.length;
    for (let k = 0; k < count; k++) {
      const node = connectivity[start + (isInRows ? ROWS[k] : k)];
      if (!(Number.isInteger(node) && node >= 0 && 3 * node < points.length))
        throw vtkError(`cell ${cell} uses point ${node}, but there are ${points.length / 3}, which count from 0.`);
      nodes[k] = firstNode + node;
    }
    const label = Number.isInteger(labels[cell]) && labels[cell] >= least ? content.labelled(labels[cell]) : 0;
    const link =
      number === CELL_TYPES.vertices
        ? POINT
        : number === CELL_TYPES.lines
          ? LINE
          : number === CELL_TYPES.strip
            ? TRIANGLE
            : undefined;
    if (link) {
      for (let k = 0; k + link.nodes <= count; k++)
        content.add(link, nodes.slice(k, k + link.nodes), firstCell + cell, label);
    } else if (number !== 0) {
      if (number !== types[cell - 1] || count !== type.nodes) type = typeOf(number, count, cell);
      content.add(type, nodes, firstCell + cell, label);
    }
  }
}

function joinedArrays(arrays: readonly Float64Array[]): Float64Array {
  if (arrays.length === 1) return arrays[0];
  const all = new Float64Array(arrays.reduce((sum, { length }) => sum + length, 0));
  arrays.reduce((start, array) => (all.set(array, start), start + array.length), 0);
  return all;
}

/** `fieldData` may give the numbers of `region` their names, as `writeVtu` does. */
export function contentOfPieces(pieces: readonly Piece[], fieldData: ReadonlyMap<string, VtkArray>): Content {
  const content = new Content("VTK");
  content.isInPieces = pieces.length > 1;
  content.coordinates = joinedArrays(pieces.map(({ points }) => points));
  const unfit = content.coordinates.findIndex((value) => !Number.isFinite(value));
  if (unfit >= 0) throw vtkError(`point ${Math.floor(unfit / 3)} has the coordinate ${content.coordinates[unfit]}.`);
  let firstNode = 0;
  let firstCell = 0;
  for (const piece of pieces) {
    addCells(content, piece, firstNode, firstCell);
    firstNode += piece.points.length / 3;
    firstCell += piece.ends.length;
  }
  content.dropBlankLabels();
  for (const [name, array] of pieces[0]?.cellData.has("region") ? fieldData : []) {
    const numbers = array.width === 1 && name !== "TimeValue" ? array.read() : [];
    for (const dimension of numbers.length === 1 ? [1, 2, 3] : [])
      content.names.set(`${dimension} ${numbers[0]}`, name);
  }
  for (const on of ["cells", "points"] as const) {
    const arraysOf = (piece: Piece): Map<string, VtkArray> => (on === "cells" ? piece.cellData : piece.pointData);
    for (const [name, { width }] of pieces.length > 0 ? arraysOf(pieces[0]) : []) {
      if (pieces.some((piece) => arraysOf(piece).get(name)?.width !== width)) continue;
      const open = (): ((key: number) => Float64Array | undefined) => {
        const all = joinedArrays(pieces.map((piece) => (arraysOf(piece).get(name) as VtkArray).read()));
        return (key) => (width * (key + 1) <= all.length ? all.subarray(width * key, width * (key + 1)) : undefined);
      };
      content.data.set(name, { on, open });
    }
  }
  return content;
}
