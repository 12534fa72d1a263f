// The XML formats of VTK ("VTK File Formats", in the VTK documentation), which ParaView reads.
import { zlibSync } from "fflate";
import * as v from "valibot";
import { check, checkFields, finiteNumber, list } from "../errors/validate.js";
import { shapeOf } from "../mesh/cells.js";
import { Mesh } from "../mesh/mesh.js";
import { SteadySolution } from "../model/solution.js";
import { type Fields, type NamedField, namedFields } from "./fields.js";
import { type VtuGrid, vtuGrid } from "./vtu-grid.js";
import { escapeXml } from "./xml.js";

const BLOCK_BYTES = 2 ** 20;

type Values = Float64Array | Int32Array | Uint8Array;

function base64(bytes: Uint8Array): string {
  const parts = [];
  for (let start = 0; start < bytes.length; start += 12_288)
    parts.push(btoa(String.fromCharCode.apply(null, bytes.subarray(start, start + 12_288) as unknown as number[])));
  return parts.join("");
}

/** A header of the number and sizes of the blocks, and then the compressed blocks, each part encoded by itself. */
function compressed({ buffer, byteOffset, byteLength }: Values): string {
  const bytes = new Uint8Array(buffer, byteOffset, byteLength);
  const blocks = Array.from({ length: Math.ceil(byteLength / BLOCK_BYTES) }, (_, index) => {
    return zlibSync(bytes.subarray(index * BLOCK_BYTES, (index + 1) * BLOCK_BYTES), { level: 1 });
  });
  const header = Uint32Array.of(
    blocks.length,
    BLOCK_BYTES,
    byteLength % BLOCK_BYTES,
    ...blocks.map(({ length }) => length),
  );
  const joined = new Uint8Array(blocks.reduce((sum, { length }) => sum + length, 0));
  blocks.reduce((start, block) => (joined.set(block, start), start + block.length), 0);
  return base64(new Uint8Array(header.buffer)) + base64(joined);
}

function dataArray(name: string, values: Values, attributes = ""): string {
  const type = values instanceof Float64Array ? "Float64" : values instanceof Int32Array ? "Int32" : "UInt8";
  return `<DataArray type="${type}" Name="${escapeXml(name)}"${attributes} format="binary">${compressed(values)}</DataArray>`;
}

/** VTK's vectors have three components. */
function vectorArray(name: string, values: Float64Array, dimension: number): string {
  const padded = new Float64Array((3 * values.length) / dimension);
  values.forEach((value, index) => (padded[3 * Math.floor(index / dimension) + (index % dimension)] = value));
  return dataArray(name, padded, ' NumberOfComponents="3"');
}

/** The arrays that describe the cells of the file, and the cell of the mesh that each of those is, or is a part of. */
function cellArrays({ geometry, cellCount }: Mesh, grid: VtuGrid): { arrays: string[]; parents: number[] } {
  const patterns = new Map(geometry.shapes.map((shape) => [shape, grid.cellsOf(shape)]));
  const connectivity: number[] = [];
  const offsets: number[] = [];
  const types: number[] = [];
  const parents: number[] = [];
  for (let cell = 0; cell < cellCount; cell++) {
    for (const { type, corners } of patterns.get(shapeOf(geometry, cell)) ?? []) {
      for (const corner of corners) connectivity.push(grid.nodes[cell * grid.stride + corner]);
      offsets.push(connectivity.length);
      types.push(type);
      parents.push(cell);
    }
  }
  const arrays = [
    dataArray("connectivity", Int32Array.from(connectivity)),
    dataArray("offsets", Int32Array.from(offsets)),
    dataArray("types", Uint8Array.from(types)),
  ];
  return { arrays, parents };
}

/** The number, from 1, of the smallest region that each cell is in; 0 for none. */
function regionNumbers({ sets, cellCount }: Mesh): Int32Array {
  const numbers = new Int32Array(cellCount);
  const regions = Array.from(sets.region.values(), (cells, index) => ({ cells, number: index + 1 }));
  for (const { cells, number } of regions.sort((a, b) => b.cells.length - a.cells.length))
    for (const cell of cells) numbers[cell] = number;
  return numbers;
}

/** VTK takes six components for a symmetric tensor, in this order. */
const TENSOR_ORDER = ["xx", "yy", "zz", "xy", "yz", "xz"];

function pointArray({ name, components, suffixes }: NamedField, grid: VtuGrid): string {
  if (components.length === 1) return dataArray(name, grid.valuesOf(components[0]));
  const order = components.length === 6 ? TENSOR_ORDER : suffixes;
  const columns = order.map((suffix) => grid.valuesOf(components[suffixes.indexOf(suffix)]));
  const width = Math.max(3, columns.length);
  const values = new Float64Array(width * columns[0].length).map(
    (_, entry) => columns[entry % width]?.[Math.floor(entry / width)] ?? 0,
  );
  const names = components.length > 2 ? order.map((suffix, index) => ` ComponentName${index}="${suffix}"`) : [];
  return dataArray(name, values, ` NumberOfComponents="${width}"${names.join("")}`);
}

/**
 * The text of a .vtu file. It holds a field's values as `name` (by default `u`), a solution's `flux` at the centres of
 * the cells, and the cells' `region` by number, with a field for each region's name that gives its number.
 */
export function writeVtu(subject: Fields | Mesh, options: { readonly name?: string } = {}): string {
  return vtuText(subject, options, {});
}

/** @internal What the last file of a series had as its grid. Compressing that again would take half of the time. */
export interface SeriesMemory {
  grid?: { readonly layout: VtuGrid; readonly points: string; readonly arrays: string[]; readonly parents: number[] };
}

/** @internal */
export function vtuText(subject: Fields | Mesh, options: { readonly name?: string }, memory: SeriesMemory): string {
  const { name } = checkFields(
    { name: v.optional(v.pipe(v.string("must be text"), v.nonEmpty("must not be empty"))) },
    options,
    "writeVtu",
  );
  const fields = subject instanceof Mesh ? [] : namedFields(subject, name, "writeVtu");
  const mesh = fields.at(0)?.components[0].mesh ?? (subject as Mesh);
  const { dimension } = mesh;
  const layout = vtuGrid(
    mesh,
    fields.flatMap(({ components }) => components),
  );
  const isAsBefore = (["points", "nodes"] as const).every((part) => {
    const earlier = memory.grid?.layout[part];
    return earlier?.length === layout[part].length && earlier.every((entry, index) => entry === layout[part][index]);
  });
  if (!memory.grid || !isAsBefore)
    memory.grid = { layout, points: vectorArray("points", layout.points, dimension), ...cellArrays(mesh, layout) };
  const { points, arrays, parents } = memory.grid;
  const inherited = (vectors: Float64Array): Float64Array =>
    new Float64Array(dimension * parents.length).map(
      (_, entry) => vectors[dimension * parents[Math.floor(entry / dimension)] + (entry % dimension)],
    );
  const numbers = regionNumbers(mesh);
  const regions = [...mesh.sets.region.keys()];
  const element = (tag: string, children: string[], attributes = ""): string[] =>
    children.length > 0 ? [`<${tag}${attributes}>`, ...children, `</${tag}>`] : [];
  const piece = [
    ...element("Points", [points]),
    ...element("Cells", arrays),
    ...element(
      "PointData",
      fields.map((each) => pointArray(each, layout)),
      ` ${fields.at(0)?.suffixes[1] === "y" ? "Vectors" : "Scalars"}="${escapeXml(fields.at(0)?.name ?? "")}"`,
    ),
    ...element("CellData", [
      ...fields.flatMap(({ name: key, components: [each] }) =>
        each instanceof SteadySolution
          ? vectorArray(fields.length > 1 ? `${key} flux` : "flux", inherited(each.cellFluxes()), dimension)
          : [],
      ),
      ...(regions.length > 0
        ? [
            dataArray(
              "region",
              Int32Array.from(parents, (cell) => numbers[cell]),
            ),
          ]
        : []),
    ]),
  ];
  const grid = [
    ...element(
      "FieldData",
      regions.map((region, index) => dataArray(region, Int32Array.of(index + 1), ' NumberOfTuples="1"')),
    ),
    ...element(
      "Piece",
      piece,
      ` NumberOfPoints="${layout.points.length / dimension}" NumberOfCells="${parents.length}"`,
    ),
  ];
  const attributes =
    ' type="UnstructuredGrid" version="1.0" byte_order="LittleEndian" header_type="UInt32" compressor="vtkZLibDataCompressor"';
  return [DECLARATION, ...element("VTKFile", element("UnstructuredGrid", grid), attributes), ""].join("\n");
}

const DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>';

/** The text of a .pvd file, which lists the .vtu files of a time series. Their paths are relative to it. */
export function writePvd(steps: readonly { readonly time: number; readonly file: string }[]): string {
  const lines = Array.from(check(list, steps, "writePvd: steps"), (step, index) => {
    const { time, file } = checkFields(
      { time: finiteNumber, file: v.string("must be text") },
      step,
      `writePvd: steps[${index}]`,
    );
    return `<DataSet timestep="${time}" part="0" file="${escapeXml(file)}"/>`;
  });
  return [
    DECLARATION,
    '<VTKFile type="Collection" version="1.0">',
    "<Collection>",
    ...lines,
    "</Collection>",
    "</VTKFile>",
    "",
  ].join("\n");
}
