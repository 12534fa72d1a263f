// Problems, meshes and solutions as plain data, which can cross between threads.
import { CovolumeError } from "../errors/error.js";
import { isList } from "../errors/validate.js";
import { orderedRecord } from "../io/problem/document.js";
import { fieldOfRecord, type FieldRecord, recordOfField } from "../io/saved/field.js";
import type { Bend } from "../mesh/cells.js";
import { Geometry } from "../mesh/geometry.js";
import { Mesh } from "../mesh/mesh.js";
import { Scheme } from "../model/scheme.js";
import { SCHEMES } from "../schemes/catalogue.js";
import { lagrangePolynomials } from "../space/elements/lagrange.js";
import { NodalField } from "../space/field.js";
import { NodalVectorField } from "../space/vector-field.js";

/** A curved facet crosses as the polynomial through its points at these shares. */
const SHARES = [0, 0.125, 0.25, 0.5, 0.75, 0.875, 1];

export type MeshParcel = Pick<
  Geometry,
  "dimension" | "stride" | "points" | "vertices" | "hasCollapsedSides" | "outerFacets" | "curvedEdges"
> &
  Pick<Mesh, "sets" | "warnings"> & { readonly bends: [facet: number, points: (readonly number[])[]][] };

/** The large arrays are copies, which may be transferred. */
export function packMesh({ geometry, sets, warnings }: Mesh): MeshParcel {
  const { dimension, stride, points, vertices, hasCollapsedSides, outerFacets, bends } = geometry;
  return {
    dimension,
    stride,
    points: points.slice(),
    vertices: vertices.slice(),
    hasCollapsedSides,
    outerFacets,
    curvedEdges: geometry.curvedEdges,
    sets,
    warnings,
    bends: Array.from(bends ?? [], ([facet, bend]) => [facet, SHARES.map((share) => bend(share))]),
  };
}

export function unpackMesh({ bends, outerFacets, sets, warnings, ...cells }: MeshParcel): Mesh {
  const curves = bends.map(([facet, points]): [number, Bend] => [
    facet,
    (share) =>
      points[SHARES.indexOf(share)] ??
      lagrangePolynomials(SHARES, [share], 0).reduce(
        (sum, { value }, k) => sum.map((own, axis) => own + (value as number) * (points[k][axis] - points[0][axis])),
        points[0],
      ),
  ]);
  return new Mesh(new Geometry({ ...cells, bends: new Map(curves) }, outerFacets), sets, warnings);
}

/** Every object becomes one of these, so none of the user's can be mistaken for another. */
type Packed =
  | { readonly kind: "mesh"; readonly mesh: MeshParcel }
  | { readonly kind: "scheme"; readonly name: string; readonly options: object }
  | { readonly kind: "field"; readonly record: FieldRecord }
  | { readonly kind: "record"; readonly entries: [string, unknown][] };

/** Adds to `buffers` those that may be transferred. */
export function pack(value: unknown, field: string, buffers: ArrayBufferLike[]): unknown {
  if (typeof value === "function")
    throw new CovolumeError(
      "unsupported",
      `${field} is a function, which cannot cross to a worker. Write it as a string, such as "1 + x*y".`,
    );
  if (typeof value !== "object" || value === null || ArrayBuffer.isView(value)) return value;
  if (isList(value)) return Array.from(value, (entry, index) => pack(entry, `${field}[${index}]`, buffers));
  if (value instanceof Scheme) return { kind: "scheme", name: value.name, options: value.options } satisfies Packed;
  if (value instanceof NodalField || value instanceof NodalVectorField)
    return { kind: "field", record: structuredClone(recordOfField(value, field)) } satisfies Packed;
  if (!(value instanceof Mesh))
    return {
      kind: "record",
      entries: Object.entries(value).map(([key, entry]) => [
        key,
        pack(entry, field ? `${field}.${key}` : key, buffers),
      ]),
    } satisfies Packed;
  const mesh = packMesh(value);
  buffers.push(mesh.points.buffer, mesh.vertices.buffer);
  return { kind: "mesh", mesh } satisfies Packed;
}

export function unpack(value: unknown): unknown {
  if (typeof value !== "object" || value === null || ArrayBuffer.isView(value)) return value;
  if (Array.isArray(value)) return value.map(unpack);
  const packed = value as Packed;
  if (packed.kind === "record") return orderedRecord(packed.entries.map(([key, entry]) => [key, unpack(entry)]));
  if (packed.kind === "scheme") return SCHEMES.get(packed.name)?.create(packed.options as never);
  return packed.kind === "mesh" ? unpackMesh(packed.mesh) : fieldOfRecord(packed.record);
}

/** The buffers of all arrays of doubles in some plain data, each once. */
export function buffersIn(data: unknown, found = new Set<ArrayBufferLike>()): Set<ArrayBufferLike> {
  if (data instanceof Float64Array) found.add(data.buffer);
  else if (typeof data === "object" && data !== null && !ArrayBuffer.isView(data))
    for (const entry of Object.values(data)) buffersIn(entry, found);
  return found;
}
