// Unstructured grids in the XML format of VTK ("VTK File Formats", in the VTK documentation).
import { CovolumeError } from "../../errors/error.js";
import { quote } from "../../errors/wording.js";
import type { Content } from "../mesh/content.js";
import { Scanner } from "../scanner.js";
import { decode } from "../text.js";
import { unescapeXml } from "../xml.js";
import { base64Source, bytesFrom, type Encoding, rawSource } from "./binary.js";
import { contentOfPieces, type Piece, type VtkArray, vtkError } from "./grid.js";
import { binaryNumbers, NUMBER_TYPES, textNumbers } from "./numbers.js";

interface Tag {
  readonly name: string;
  readonly attributes: ReadonlyMap<string, string>;
  readonly children: Tag[];
  /** Where its text starts and ends: the first between its children that is not blank. */
  start: number;
  end: number;
}

const LESS = 0x3c;
const GREATER = 0x3e;

/** The text of the tag that starts at the scanner's position, which is left after it. A value in quotes may hold ">". */
function tagText(scanner: Scanner): string {
  const { bytes, position: start } = scanner;
  for (let mark = 0; scanner.remaining > 0;) {
    const byte = bytes[scanner.position++];
    if (byte === GREATER && mark === 0) return decode(bytes.subarray(start + 1, scanner.position - 1));
    if (byte === mark) mark = 0;
    else if (mark === 0 && (byte === 0x22 || byte === 0x27)) mark = byte;
  }
  throw scanner.cutOff();
}

/** The tree of tags, up to AppendedData. What follows that may be raw bytes, which no XML parser would take. */
function readTags(scanner: Scanner): { root: Tag; appended?: Tag } {
  const { bytes } = scanner;
  const top: Tag = { name: "", attributes: new Map(), children: [], start: 0, end: 0 };
  const open = [top];
  while (top.children.length === 0 || open.length > 1) {
    const parent = open[open.length - 1];
    scanner.hasMore();
    const next = bytes.indexOf(LESS, scanner.position);
    if (next < 0) throw scanner.cutOff();
    if (parent.start === parent.end) Object.assign(parent, { start: scanner.position, end: next });
    scanner.position = next;
    if (bytes[next + 1] === 0x21 && bytes[next + 2] === 0x2d) {
      scanner.skipPast("-->");
      continue;
    }
    const text = tagText(scanner);
    const [, closing, name] = /^(\/?)([^\s/]*)/.exec(text) as string[];
    if (/^[?!]/.test(name)) continue;
    if (closing) {
      if (open.length === 1 || open.pop()?.name !== name)
        throw scanner.error(`${quote(`</${name}>`)} closes no tag that is open.`);
      continue;
    }
    const pairs = Array.from(
      text.matchAll(/\s([\w:]+) ?= ?(?:"([^"]*)"|'([^']*)')/g),
      ([, key, one, other]) => [key, unescapeXml(one ?? other)] as const,
    );
    const tag = { name, attributes: new Map(pairs), children: [], start: scanner.position, end: scanner.position };
    if (name === "AppendedData" && top.children.length > 0) return { root: top.children[0], appended: tag };
    parent.children.push(tag);
    if (!text.endsWith("/")) open.push(tag);
  }
  return { root: top.children[0] };
}

const childrenOf = (tag: Tag | undefined, name: string): Tag[] =>
  tag?.children.filter((child) => child.name === name) ?? [];

function countOf({ attributes, name: tag }: Tag, name: string, usual?: number): number {
  const count = Number(attributes.get(name) || usual);
  if (Number.isSafeInteger(count) && count >= 0) return count;
  throw vtkError(`a ${tag} needs a whole number as its ${name}.`);
}

export function parseVtu(bytes: Uint8Array): Content {
  const { root, appended } = readTags(new Scanner(bytes, "VTK"));
  const kind = root.attributes.get("type") ?? "";
  if (kind !== "UnstructuredGrid")
    throw new CovolumeError(
      "unsupported",
      `The VTK file holds a ${quote(kind)}. Save one UnstructuredGrid, as .vtu; in ParaView, apply Merge Blocks first.`,
    );
  const header = NUMBER_TYPES.get(
    root.attributes.get("header_type") === "UInt64" ? "UInt64" : "UInt32",
  ) as Encoding["header"];
  const encoding = {
    header,
    isLittle: root.attributes.get("byte_order") !== "BigEndian",
    compressor: root.attributes.get("compressor"),
  };
  const appendedStart = appended ? bytes.indexOf(0x5f, appended.start) + 1 : 0;

  const numbersOf = (array: Tag, count: number): Float64Array => {
    const { attributes, start, end } = array;
    const name = quote(attributes.get("Name") ?? "Points");
    const format = attributes.get("format") ?? "ascii";
    if (count === 0) return new Float64Array(0);
    if (format === "ascii") {
      const scanner = new Scanner(bytes.subarray(0, end), "VTK");
      scanner.position = start;
      const numbers = textNumbers(scanner, count);
      if (scanner.hasMore()) throw scanner.error(`the array ${name} has more than the ${count} numbers that it needs.`);
      return numbers;
    }
    const type = NUMBER_TYPES.get(attributes.get("type") ?? "");
    if (!type)
      throw vtkError(`the array ${name} has the type ${quote(attributes.get("type") ?? "")}, which cannot be read.`);
    const isAppended = format === "appended";
    if (isAppended && appendedStart === 0) throw vtkError("it has no AppendedData. It is cut off.");
    const stored = isAppended ? bytes.subarray(appendedStart + countOf(array, "offset")) : bytes.subarray(start, end);
    const source =
      isAppended && appended?.attributes.get("encoding") === "raw" ? rawSource(stored) : base64Source(stored);
    const numbers = binaryNumbers(bytesFrom(source, encoding, count * type.bytes), type, encoding.isLittle);
    if (numbers.length === count) return numbers;
    throw vtkError(`the array ${name} has ${numbers.length} numbers, and needs ${count}.`);
  };
  const arraysIn = (parent: Tag | undefined, section: string, count?: number): Map<string, VtkArray> =>
    new Map(
      childrenOf(childrenOf(parent, section)[0], "DataArray")
        .filter(({ attributes }) => NUMBER_TYPES.has(attributes.get("type") ?? ""))
        .map((array) => {
          const width = countOf(array, "NumberOfComponents", 1);
          return [
            array.attributes.get("Name") ?? "",
            { width, read: () => numbersOf(array, width * (count ?? countOf(array, "NumberOfTuples", 1))) },
          ];
        }),
    );
  const pieceOf = (tag: Tag): Piece => {
    const pointCount = countOf(tag, "NumberOfPoints");
    const cellCount = countOf(tag, "NumberOfCells");
    const cellArray = (name: string, count: number): Float64Array => {
      const array = childrenOf(childrenOf(tag, "Cells")[0], "DataArray").find(
        ({ attributes }) => attributes.get("Name") === name,
      );
      if (!array) throw vtkError(`its Cells have no array ${quote(name)}.`);
      return numbersOf(array, count);
    };
    const [points] = arraysIn(tag, "Points", pointCount).values();
    if (points?.width !== 3) throw vtkError("its Points must be an array of numbers with three components.");
    const ends = cellArray("offsets", cellCount);
    const length = ends.at(-1) ?? 0;
    if (!Number.isSafeInteger(length) || length < 0) throw vtkError("the offset of its last cell is wrong.");
    return {
      points: points.read(),
      connectivity: cellArray("connectivity", length),
      ends,
      types: cellArray("types", cellCount),
      pointData: arraysIn(tag, "PointData", pointCount),
      cellData: arraysIn(tag, "CellData", cellCount),
    };
  };
  const [grid] = childrenOf(root, kind);
  const pieces = childrenOf(grid, "Piece").filter((piece) => countOf(piece, "NumberOfCells") > 0);
  return contentOfPieces(pieces.map(pieceOf), arraysIn(grid, "FieldData"));
}
