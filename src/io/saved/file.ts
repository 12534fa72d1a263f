// The saved form of a field. All numbers are little-endian:
//
//     8 bytes of SIGNATURE | version (32 bits) | length of the header (32) | header | arrays | CRC-32 of all before (32)
//
// The header is a FieldRecord as JSON in UTF-8. In place of each array it has { "float64": length } or { "int32": length },
// and the arrays follow in that order.
import * as v from "valibot";
import { CovolumeError } from "../../errors/error.js";
import { invalid, wholeNumber } from "../../errors/validate.js";
import { MOST_VERTICES } from "../../mesh/shapes.js";
import { type Field, NodalField } from "../../space/field.js";
import { NodalVectorField, type VectorField } from "../../space/vector-field.js";
import { rawBytesOf } from "../text.js";
import { FAMILIES, type FamilyName } from "./families.js";
import { fieldOfRecord, type FieldRecord, recordOfField } from "./field.js";

/** As that of PNG, it does not survive being handled as text. */
const SIGNATURE = Uint8Array.from("\x89CVF\r\n\x1a\n", (character) => character.charCodeAt(0));
const VERSION = 1;
const HEADER_START = 16;

const doubles = v.instance(Float64Array);
const ints = v.instance(Int32Array);

const RECORD: v.GenericSchema<unknown, FieldRecord> = v.object({
  mesh: v.object({
    dimension: wholeNumber(1, 3),
    points: doubles,
    vertices: ints,
    stride: wholeNumber(2, MOST_VERTICES),
    hasCollapsedSides: v.boolean(),
    groups: v.array(
      v.object({ kind: v.picklist(["region", "boundary", "curve", "marker"]), name: v.string(), members: ints }),
    ),
    warnings: v.array(v.object({ code: v.string(), message: v.string() })),
    interfaces: v.optional(v.object({ minus: ints, plus: ints })),
    curvedFacets: ints,
    curves: doubles,
    edgeEnds: ints,
    bulges: doubles,
  }),
  family: v.custom<FamilyName>((name) => typeof name === "string" && Object.hasOwn(FAMILIES, name)),
  degree: wholeNumber(0, 200),
  isCurved: v.boolean(),
  slopeDirections: v.optional(doubles),
  enrichedCells: v.optional(ints),
  symmetry: v.optional(v.picklist(["cylindrical", "spherical"])),
  nodes: v.optional(v.object({ ofCells: ints, points: doubles })),
  isVector: v.boolean(),
  components: v.array(doubles),
  cellCoefficients: v.optional(doubles),
  parameters: v.object({ names: v.array(v.string()), values: doubles }),
  dataTime: v.number(),
  time: v.optional(v.number()),
});

/** That of zip and PNG: the polynomial 0x04c11db7, with the lowest bit first. */
function crc32(bytes: Uint8Array): number {
  const table = new Int32Array(256).map((_, byte) => {
    let rest = byte;
    for (let bit = 0; bit < 8; bit++) rest = (rest >>> 1) ^ (rest & 1 ? 0xedb88320 : 0);
    return rest;
  });
  let sum = -1;
  for (let index = 0; index < bytes.length; index++) sum = (sum >>> 8) ^ table[(sum ^ bytes[index]) & 0xff];
  return ~sum >>> 0;
}

/** @internal */
export function isSavedField(content: unknown): boolean {
  const bytes = rawBytesOf(content);
  return SIGNATURE.subarray(0, 4).every((byte, index) => bytes?.[index] === byte);
}

/** Bytes from which `readField` makes the same field again, with its mesh, its names, its parameters and its time. */
export function writeField(field: Field | VectorField): Uint8Array {
  if (!(field instanceof NodalField || field instanceof NodalVectorField))
    throw invalid(
      "writeField: the argument",
      "must be one field, such as the result of solve or the velocity of a flow",
      field,
    );
  const arrays: (Float64Array | Int32Array)[] = [];
  const text = JSON.stringify(recordOfField(field, "writeField: the field"), (_, value: unknown) => {
    if (!(value instanceof Float64Array || value instanceof Int32Array)) return value;
    arrays.push(value);
    return { [value instanceof Int32Array ? "int32" : "float64"]: value.length };
  });
  const header = new TextEncoder().encode(text);
  let position = HEADER_START + header.length;
  const bytes = new Uint8Array(arrays.reduce((sum, { byteLength }) => sum + byteLength, position + 4));
  const view = new DataView(bytes.buffer);
  bytes.set(SIGNATURE);
  view.setUint32(8, VERSION, true);
  view.setUint32(12, header.length, true);
  bytes.set(header, HEADER_START);
  for (const array of arrays) {
    if (array instanceof Int32Array) array.forEach((entry, index) => view.setInt32(position + 4 * index, entry, true));
    else array.forEach((entry, index) => view.setFloat64(position + 8 * index, entry, true));
    position += array.byteLength;
  }
  view.setUint32(position, crc32(bytes.subarray(0, position)), true);
  return bytes;
}

function damaged(how: string): CovolumeError {
  return new CovolumeError("invalid-file", `The saved field is damaged: ${how}. Save or copy it again, as bytes.`);
}

function recordIn(bytes: Uint8Array, view: DataView): FieldRecord {
  let position = HEADER_START + view.getUint32(12, true);
  const text = new TextDecoder().decode(bytes.subarray(HEADER_START, position));
  const withArrays = (_: string, value: { int32?: unknown; float64?: unknown } | null): unknown => {
    const length = value?.int32 ?? value?.float64;
    if (typeof length !== "number") return value;
    const start = position;
    const isWhole = value?.int32 !== undefined;
    position += length * (isWhole ? 4 : 8);
    if (position > bytes.length - 4) throw new RangeError("The array ends after the file.");
    return isWhole
      ? new Int32Array(length).map((_entry, index) => view.getInt32(start + 4 * index, true))
      : new Float64Array(length).map((_entry, index) => view.getFloat64(start + 8 * index, true));
  };
  let parsed: unknown;
  try {
    parsed = JSON.parse(text, withArrays);
  } catch {
    throw damaged("its header does not describe it");
  }
  const { success, output, issues } = v.safeParse(RECORD, parsed, { abortEarly: true });
  if (!success) throw damaged(`its ${v.getDotPath(issues[0]) ?? "header"} is not valid`);
  if (position !== bytes.length - 4) throw damaged("its header does not describe it");
  return output;
}

/** @internal For content that passes `isSavedField`. */
export function readSaved(content: unknown): NodalField | NodalVectorField {
  const bytes = rawBytesOf(content) as Uint8Array;
  if (SIGNATURE.some((byte, index) => bytes[index] !== byte) || bytes.length < HEADER_START + 4)
    throw damaged("it is cut off, or was handled as text");
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const version = view.getUint32(8, true);
  if (version > VERSION)
    throw new CovolumeError(
      "invalid-file",
      `The saved field has version ${version}, and this release reads version ${VERSION}. Use a newer covolume; if none is, the file is damaged.`,
    );
  if (version === 0 || crc32(bytes.subarray(0, -4)) !== view.getUint32(bytes.length - 4, true))
    throw damaged("its checksum is wrong, so it was cut off or changed");
  return fieldOfRecord(recordIn(bytes, view));
}
