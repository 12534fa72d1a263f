// The XML formats of VTK ("VTK File Formats", in the VTK documentation), which ParaView reads.
import { zlibSync } from "fflate";
import * as v from "valibot";
import { check, checkFields, finiteNumber, list } from "../errors/validate.js";
import { countVertices, indicesWhere, pointOf, shapeOf } from "../mesh/cells.js";
import { Geometry } from "../mesh/geometry.js";
import { Mesh } from "../mesh/mesh.js";
import { shapeWith } from "../mesh/shapes.js";
import { SteadySolution } from "../model/solution.js";
import { cornerValues } from "../space/corners.js";
import { lagrangeSpace } from "../space/elements/lagrange.js";
import { NodalField } from "../space/field.js";
import { isSameSpace } from "../space/interpolate.js";
import type { Space } from "../space/space.js";
import { type Fields, type NamedField, namedFields } from "./fields.js";
import { escapeXml } from "./xml.js";

/** VTK's cell types of degrees 1 and 2. Those of degree 2 list their nodes in the same order as we do. */
const CELL_TYPES = {
  interval: [3, 21],
  triangle: [5, 22],
  quadrilateral: [9, 28],
  polygon: [7],
  tetrahedron: [10, 24],
  pyramid: [14],
  prism: [13],
  hexahedron: [12],
};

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

/** With a space, its nodes in place of the vertices. */
function cellArrays({ geometry, cellCount }: Mesh, quadratic: Space | undefined): string[] {
  const counts = new Uint8Array(cellCount).map((_, cell) => countVertices(geometry, cell));
  const sizeOf = (cell: number): number => quadratic?.elementOf(shapeOf(geometry, cell)).size ?? counts[cell];
  let end = 0;
  return [
    dataArray(
      "connectivity",
      (quadratic?.nodes ?? geometry.vertices).filter((node) => node >= 0),
    ),
    dataArray(
      "offsets",
      new Int32Array(cellCount).map((_, cell) => (end += sizeOf(cell))),
    ),
    dataArray(
      "types",
      counts.map((count) => CELL_TYPES[shapeWith(geometry.dimension, count).name][quadratic ? 1 : 0]),
    ),
  ];
}

/** The number, from 1, of the smallest region that each cell is in; 0 for none. */
function regionNumbers({ sets, cellCount }: Mesh): Int32Array {
  const numbers = new Int32Array(cellCount);
  const regions = Array.from(sets.region.values(), (cells, index) => ({ cells, number: index + 1 }));
  for (const { cells, number } of regions.sort((a, b) => b.cells.length - a.cells.length))
    for (const cell of cells) numbers[cell] = number;
  return numbers;
}

/** Broken fields by their corners, on a mesh whose cells share no points, which keeps their jumps. */
function apart(fields: NamedField[]): NamedField[] {
  const { geometry, sets } = fields[0].components[0].mesh;
  const corners = indicesWhere(geometry.vertices.length, (corner) => geometry.vertices[corner] >= 0);
  const vertices = geometry.vertices.slice();
  const points = Float64Array.from(
    Array.from(corners).flatMap((corner) => pointOf(geometry, geometry.vertices[corner])),
  );
  corners.forEach((corner, point) => (vertices[corner] = point));
  const space = lagrangeSpace(
    new Mesh(new Geometry({ dimension: geometry.dimension, stride: geometry.stride, points, vertices }), {
      region: sets.region,
    }),
    1,
  );
  const atCorners = (field: NodalField): NodalField => {
    const values = cornerValues(field.space, field.values);
    return new NodalField(
      space,
      Float64Array.from(corners, (corner) => values[corner]),
      field.parameters,
    );
  };
  return fields.map((field) => ({ ...field, components: field.components.map(atCorners) }));
}

function pointArray({ name, components, suffixes }: NamedField, count: number): string {
  if (components.length === 1) return dataArray(name, components[0].values.subarray(0, count));
  const values = new Float64Array(3 * count).map(
    (_, entry) => components[entry % 3]?.values[Math.floor(entry / 3)] ?? 0,
  );
  const names = components.length === 3 ? suffixes.map((suffix, index) => ` ComponentName${index}="${suffix}"`) : [];
  return dataArray(name, values, ` NumberOfComponents="3"${names.join("")}`);
}

/**
 * The text of a .vtu file. It holds a field's values as `name` (by default `u`), a solution's `flux` at the centres of
 * the cells, and the cells' `region` by number, with a field for each region's name that gives its number.
 */
export function writeVtu(subject: Fields | Mesh, options: { readonly name?: string } = {}): string {
  const { name } = checkFields(
    { name: v.optional(v.pipe(v.string("must be text"), v.nonEmpty("must not be empty"))) },
    options,
    "writeVtu",
  );
  const given = subject instanceof Mesh ? [] : namedFields(subject, name, "writeVtu");
  const fields = given.some(({ components }) => components[0].space.isBroken) ? apart(given) : given;
  const field = fields.at(0)?.components[0];
  const mesh = field?.mesh ?? (subject as Mesh);
  const isQuadratic =
    field?.space.degree === 2 &&
    fields.every(({ components }) => isSameSpace(components[0].space, field.space)) &&
    (mesh.dimension < 3 || mesh.geometry.stride === 4) &&
    !field.space.variants &&
    field.space.valueCount === field.space.nodeCount &&
    !field.space.hasIdleVertices &&
    !field.space.elementOf(mesh.geometry.shapes[0]).isPhysical;
  const quadratic = isQuadratic ? field.space : undefined;
  const pointCount = quadratic?.nodeCount ?? mesh.pointCount;
  const regions = [...mesh.sets.region.keys()];
  const element = (tag: string, children: string[], attributes = ""): string[] =>
    children.length > 0 ? [`<${tag}${attributes}>`, ...children, `</${tag}>`] : [];
  const piece = [
    ...element("Points", [vectorArray("points", (quadratic ?? mesh.geometry).points, mesh.dimension)]),
    ...element("Cells", cellArrays(mesh, quadratic)),
    ...element(
      "PointData",
      fields.map((each) => pointArray(each, pointCount)),
      ` ${fields.at(0)?.components.length === 2 ? "Vectors" : "Scalars"}="${escapeXml(fields.at(0)?.name ?? "")}"`,
    ),
    ...element("CellData", [
      ...given.flatMap(({ name: key, components: [each] }) =>
        each instanceof SteadySolution
          ? vectorArray(fields.length > 1 ? `${key} flux` : "flux", each.cellFluxes(), mesh.dimension)
          : [],
      ),
      ...(regions.length > 0 ? [dataArray("region", regionNumbers(mesh))] : []),
    ]),
  ];
  const grid = [
    ...element(
      "FieldData",
      regions.map((region, index) => dataArray(region, Int32Array.of(index + 1), ' NumberOfTuples="1"')),
    ),
    ...element("Piece", piece, ` NumberOfPoints="${pointCount}" NumberOfCells="${mesh.cellCount}"`),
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
