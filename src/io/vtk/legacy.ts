// The legacy format of VTK, up to version 5.1 ("VTK File Formats", in the VTK documentation).
import { quote } from "../../errors/wording.js";
import { requireCellCount } from "../../mesh/geometry.js";
import type { Content } from "../mesh/content.js";
import { Scanner } from "../scanner.js";
import { CELL_TYPES, contentOfPieces, type Piece, type VtkArray } from "./grid.js";
import { binaryNumbers, NUMBER_TYPES, textNumbers } from "./numbers.js";

// prettier-ignore
const TYPE_NAMES = new Map(Object.entries({
  char: "Int8", signed_char: "Int8", unsigned_char: "UInt8", short: "Int16", unsigned_short: "UInt16", int: "Int32", unsigned_int: "UInt32",
  long: "Int64", unsigned_long: "UInt64", vtkidtype: "Int32", float: "Float32", double: "Float64",
}));

/** The components of the attributes that state only a name and a type. */
const WIDTHS = new Map(
  Object.entries({ VECTORS: 3, NORMALS: 3, TENSORS: 9, TENSORS6: 6, GLOBAL_IDS: 1, PEDIGREE_IDS: 1, EDGE_FLAGS: 1 }),
);

/** The sections of polygonal data, in the order in which their cells are numbered. */
const POLYGONAL = new Map(
  Object.entries({
    VERTICES: CELL_TYPES.vertices,
    LINES: CELL_TYPES.lines,
    POLYGONS: CELL_TYPES.polygon,
    TRIANGLE_STRIPS: CELL_TYPES.strip,
  }),
);

/** A few bytes may describe a large grid. Beyond this many points it needs a byte for each, as any data on it have. */
const MOST_BEYOND_BYTES = 200_000;

type CellList = Pick<Piece, "connectivity" | "ends">;

/** The cells of a grid with some points along each axis. */
function gridCells(sizes: readonly number[]): CellList & Pick<Piece, "types"> {
  const steps = [1, sizes[0], sizes[0] * sizes[1]].filter((_, axis) => sizes[axis] > 1);
  const offsets = steps.reduce((earlier, step) => [...earlier, ...earlier.map((offset) => offset + step)], [0]);
  const [nx, ny, nz] = sizes.map((size) => Math.max(1, size - 1));
  const ends = new Float64Array(nx * ny * nz).map((_, cell) => (cell + 1) * offsets.length);
  const connectivity = new Float64Array(ends.length * offsets.length).map((_, entry) => {
    const cell = Math.floor(entry / offsets.length);
    const row = Math.floor(cell / nx);
    return (cell % nx) + sizes[0] * ((row % ny) + sizes[1] * Math.floor(row / ny)) + offsets[entry % offsets.length];
  });
  const type = [CELL_TYPES.vertices, CELL_TYPES.line, CELL_TYPES.pixel, CELL_TYPES.voxel][steps.length];
  return { connectivity, ends, types: ends.map(() => type) };
}

class Reader {
  readonly fieldData = new Map<string, VtkArray>();
  readonly #pointData = new Map<string, VtkArray>();
  readonly #cellData = new Map<string, VtkArray>();
  /** The arrays of the geometry, by their keywords. */
  readonly #parts = new Map<string, Float64Array>();
  readonly #lists = new Map<string, CellList>();
  /** What attributes belong to at present, and how many tuples they have. */
  #arrays = this.fieldData;
  #count = 0;

  constructor(
    private readonly scanner: Scanner,
    private readonly isBinary: boolean,
  ) {}

  #endLine(): void {
    const { scanner } = this;
    scanner.restOfLine();
    if (scanner.remaining === 0) throw scanner.cutOff();
    scanner.position += scanner.bytes[scanner.position] === 13 && scanner.bytes[scanner.position + 1] === 10 ? 2 : 1;
  }

  /** Takes a keyword, if it is the next word. */
  #takes(keyword: string): boolean {
    const { scanner } = this;
    const start = scanner.position;
    if (scanner.hasMore() && scanner.word().toUpperCase() === keyword) return true;
    scanner.position = start;
    return false;
  }

  /** They start on the next line. Binary ones are big-endian. */
  #numbers(count: number, typeName: string): Float64Array {
    const { scanner } = this;
    const name = typeName.toLowerCase();
    const typed =
      TYPE_NAMES.get(name) ?? [...NUMBER_TYPES.keys()].find((known) => `vtktype${known.toLowerCase()}` === name);
    const type = NUMBER_TYPES.get(typed ?? "");
    if (!type && (this.isBinary || name !== "bit"))
      throw scanner.error(`numbers of the type ${quote(typeName)} cannot be read.`);
    if (!type || !this.isBinary) return textNumbers(scanner, count);
    this.#endLine();
    const length = type.bytes * scanner.checkCount(count, type.bytes, "numbers");
    if (length > scanner.remaining) throw scanner.cutOff();
    return binaryNumbers(scanner.bytes.subarray(scanner.position, (scanner.position += length)), type, false);
  }

  /** As text, each has a line. In binary, the first two bits of each say how many bytes give its length. */
  #skipStrings(count: number): void {
    const { scanner } = this;
    this.#endLine();
    for (let left = scanner.checkCount(count, 1, "strings"); left > 0; left--) {
      if (!this.isBinary) {
        this.#endLine();
        continue;
      }
      const head = scanner.bytes.subarray(
        scanner.position,
        scanner.position + (8 >> (scanner.bytes[scanner.position] >> 6)),
      );
      const length = head.reduce((sum, byte, index) => 256 * sum + (index === 0 ? byte & 63 : byte), 0);
      if (head.length + length > scanner.remaining) throw scanner.cutOff();
      scanner.position += head.length + length;
    }
  }

  /** It ends with an empty line, but a component may have an empty name. */
  #skipMetadata(width: number): void {
    if (!this.#takes("METADATA")) return;
    const { scanner } = this;
    for (let line = "METADATA"; line !== "" && scanner.remaining > 0; line = scanner.restOfLine()) {
      for (let left = line === "COMPONENT_NAMES" ? width : 0; left >= 0; left--) this.#endLine();
    }
  }

  #array(name: string, width: number, count: number, type: string): void {
    if (width < 1) throw this.scanner.error(`the array ${quote(name)} claims ${width} components.`);
    if (/string/i.test(type)) {
      this.#skipStrings(width * count);
    } else {
      const numbers = this.#numbers(width * count, type);
      // Blanks and other bytes of a name are written as in a URL.
      const plain = name.replace(/(%[0-9a-f]{2})+/gi, (run) =>
        new TextDecoder().decode(Uint8Array.from(run.slice(1).split("%"), (byte) => parseInt(byte, 16))),
      );
      this.#arrays.set(plain, { width, read: () => numbers });
    }
    this.#skipMetadata(width);
  }

  #cellList(): CellList {
    const { scanner } = this;
    const count = scanner.integer();
    const size = scanner.integer();
    if (this.#takes("OFFSETS")) {
      const ends = this.#numbers(count, scanner.word()).subarray(1);
      this.#skipMetadata(1);
      if (!this.#takes("CONNECTIVITY"))
        throw scanner.error("CONNECTIVITY must follow OFFSETS. The file is cut off, or a count is wrong.");
      return { ends, connectivity: this.#numbers(size, scanner.word()) };
    }
    // Before version 5, each cell starts with the number of its points.
    const listed = this.#numbers(size, "int");
    const unfit = (): Error => scanner.error(`the ${size} numbers before are not ${count} cells.`);
    if (count < 0 || count > size) throw unfit();
    const ends = new Float64Array(count);
    let next = 0;
    for (let cell = 0; cell < count; cell++) {
      const length = listed[next];
      if (!(Number.isInteger(length) && length >= 0 && next + length < size)) throw unfit();
      listed.copyWithin(next - cell, next + 1, next + 1 + length);
      next += 1 + length;
      ends[cell] = next - cell - 1;
    }
    if (next !== size) throw unfit();
    return { ends, connectivity: listed.subarray(0, size - count) };
  }

  #attribute(keyword: string): void {
    const { scanner } = this;
    const name = scanner.word();
    const colours = this.isBinary ? "unsigned_char" : "float";
    if (keyword === "FIELD") {
      for (let left = scanner.checkCount(scanner.integer(), 8, "arrays"); left > 0; left--)
        if (!this.#takes("NULL_ARRAY"))
          this.#array(scanner.word(), scanner.integer(), scanner.integer(), scanner.word());
    } else if (keyword === "SCALARS") {
      const type = scanner.word();
      const width = scanner.isAtLineEnd() ? 1 : scanner.integer();
      if (this.#takes("LOOKUP_TABLE")) scanner.word();
      this.#array(name, width, this.#count, type);
    } else if (keyword === "LOOKUP_TABLE") this.#numbers(4 * scanner.integer(), colours);
    else if (keyword === "COLOR_SCALARS") this.#array(name, scanner.integer(), this.#count, colours);
    else this.#array(name, WIDTHS.get(keyword) ?? scanner.integer(), this.#count, scanner.word());
  }

  readSection(): void {
    const { scanner } = this;
    const word = scanner.word();
    const keyword = word.toUpperCase().replace("ASPECT_RATIO", "SPACING");
    if (keyword === "DATASET") scanner.word();
    else if (keyword === "POINTS") this.#parts.set(keyword, this.#numbers(3 * scanner.integer(), scanner.word()));
    else if (/^[XYZ]_COORDINATES$/.test(keyword))
      this.#parts.set(keyword, this.#numbers(scanner.integer(), scanner.word()));
    else if (/^(DIMENSIONS|ORIGIN|SPACING)$/.test(keyword)) this.#parts.set(keyword, textNumbers(scanner, 3));
    else if (keyword === "CELL_TYPES") this.#parts.set(keyword, this.#numbers(scanner.integer(), "int"));
    else if (keyword === "CELLS" || POLYGONAL.has(keyword)) this.#lists.set(keyword, this.#cellList());
    else if (keyword === "POINT_DATA" || keyword === "CELL_DATA") {
      this.#arrays = keyword === "POINT_DATA" ? this.#pointData : this.#cellData;
      this.#count = scanner.integer();
    } else if (WIDTHS.has(keyword) || /^(FIELD|(COLOR_)?SCALARS|LOOKUP_TABLE|TEXTURE_COORDINATES)$/.test(keyword))
      this.#attribute(keyword);
    else
      throw scanner.error(
        `${quote(word)} stands where a keyword such as CELLS is needed. The file is cut off, or the count before is wrong.`,
      );
    this.#skipMetadata(3);
  }

  #grid(sizes: number[]): Omit<Piece, "pointData" | "cellData"> {
    const count = sizes[0] * sizes[1] * sizes[2];
    const lines = ["X", "Y", "Z"].map((axis) => this.#parts.get(`${axis}_COORDINATES`));
    const stated = this.#parts.get("POINTS");
    const fits = sizes.every(
      (size, axis) => Number.isInteger(size) && size > 0 && (lines[axis]?.length ?? size) === size,
    );
    if (!fits || (stated && stated.length !== 3 * count) || count > MOST_BEYOND_BYTES + this.scanner.bytes.length)
      throw this.scanner.error(`DIMENSIONS ${sizes.join(" ")} do not fit the rest of the file.`);
    requireCellCount(count, "The mesh");
    const coordinateOf = (_: number, entry: number): number => {
      const axis = entry % 3;
      const place = Math.floor(entry / 3 / [1, sizes[0], sizes[0] * sizes[1]][axis]) % sizes[axis];
      return (
        lines[axis]?.[place] ??
        (this.#parts.get("ORIGIN")?.[axis] ?? 0) + place * (this.#parts.get("SPACING")?.[axis] ?? 1)
      );
    };
    return { points: stated ?? new Float64Array(3 * count).map(coordinateOf), ...gridCells(sizes) };
  }

  #polygonalCells(): CellList & Pick<Piece, "types"> {
    const connectivity: number[] = [];
    const ends: number[] = [];
    const types: number[] = [];
    for (const [keyword, type] of POLYGONAL) {
      const list = this.#lists.get(keyword);
      for (const end of list?.ends ?? []) {
        ends.push(connectivity.length + end);
        types.push(type);
      }
      for (const point of list?.connectivity ?? []) connectivity.push(point);
    }
    return {
      connectivity: Float64Array.from(connectivity),
      ends: Float64Array.from(ends),
      types: Float64Array.from(types),
    };
  }

  get piece(): Piece {
    const data = { pointData: this.#pointData, cellData: this.#cellData };
    const sizes = this.#parts.get("DIMENSIONS");
    if (sizes) return { ...this.#grid([...sizes]), ...data };
    const points = this.#parts.get("POINTS");
    const cells = this.#lists.get("CELLS");
    const types = this.#parts.get("CELL_TYPES");
    if (!points || (cells && !types))
      throw this.scanner.error(`it has no ${points ? "CELL_TYPES" : "POINTS"}. It is cut off, or holds no mesh.`);
    return { points, ...(cells && types ? { ...cells, types } : this.#polygonalCells()), ...data };
  }
}

/** `isText` tells that the bytes were made of a string. */
export function parseLegacyVtk(bytes: Uint8Array, isText: boolean): Content {
  const scanner = new Scanner(bytes, "VTK");
  scanner.hasMore();
  scanner.restOfLine();
  // The title may be empty.
  scanner.position = Math.min(
    bytes.length,
    scanner.position + (bytes[scanner.position + 1] === 10 && bytes[scanner.position] === 13 ? 2 : 1),
  );
  scanner.restOfLine();
  const encoding = scanner.word().toUpperCase();
  if (encoding !== "ASCII" && encoding !== "BINARY") throw scanner.error("its third line must be ASCII or BINARY.");
  if (encoding === "BINARY" && isText)
    throw scanner.error("it is binary, and reading it as text damages it. Pass its bytes.");
  scanner.isBinary = encoding === "BINARY";
  const reader = new Reader(scanner, scanner.isBinary);
  while (scanner.hasMore()) reader.readSection();
  return contentOfPieces([reader.piece], reader.fieldData);
}
