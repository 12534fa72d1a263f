// A field from a file: one that was saved, or the data beside a mesh.
import * as v from "valibot";
import { CovolumeError } from "../errors/error.js";
import { checkFields } from "../errors/validate.js";
import { findNamed, formatPoint, quote } from "../errors/wording.js";
import { cellCentre } from "../mesh/cells.js";
import { createField } from "../space/create-field.js";
import type { Field, NodalField } from "../space/field.js";
import { NodalVectorField, type VectorField } from "../space/vector-field.js";
import { buildMesh } from "./mesh/build.js";
import { type Content, TAG } from "./mesh/content.js";
import { formatOfMesh, parseMesh } from "./mesh/read.js";
import { isSavedField, readSaved } from "./saved/file.js";
import { bytesOf, type FileContent } from "./text.js";

/** A field that was read. It has `time` if it was saved as a state of a run. */
export type SavedField<Kind extends Field | VectorField = Field> = Kind & { readonly time?: number };

/** What `readField` takes. */
export interface ReadFieldOptions {
  /** The name of the point or cell data in a Gmsh or VTK file. It may be left out if there is only one. */
  readonly field?: string;
}

function dataField(content: Content, wanted: string | undefined): Field | VectorField {
  const { data, format } = content;
  if (data.size === 0) throw new CovolumeError("invalid-file", `The ${format} file has no point or cell data.`);
  if (wanted === undefined && data.size > 1)
    throw new CovolumeError(
      "invalid-input",
      `The ${format} file has several arrays. Give one as field: ${[...data.keys()].map(quote).join(" or ")}.`,
    );
  const name = wanted ?? [...data.keys()][0];
  const { on, open } = findNamed(data, name, "array", `The ${format} file`);
  // Data that jump are written on cells with points of their own.
  const { mesh, cellOf, pointOf, axes } = buildMesh(content, "apart");
  const rowOf = open();
  const { table, width } = content.elements[mesh.dimension];
  const placeOf = on === "points" ? pointOf : cellOf;
  const keyOf = (index: number): number => (on === "points" ? index : table[index * width + TAG]);
  const length =
    rowOf(keyOf(placeOf.findIndex((place, index) => place >= 0 && rowOf(keyOf(index)) !== undefined)))?.length || 1;
  if (length !== 1 && length !== 3 && length !== mesh.dimension)
    throw new CovolumeError(
      "unsupported",
      `The array ${quote(name)} has ${length} components, so it is neither a number nor a vector.`,
    );
  const components = (length === 3 ? axes : [...Array(length).keys()]).map((component) => {
    const values = new Float64Array(on === "points" ? mesh.pointCount : mesh.cellCount).fill(NaN);
    placeOf.forEach(
      (place, index) => place >= 0 && (values[place] = rowOf(keyOf(index))?.[component] ?? values[place]),
    );
    const gap = values.findIndex((value) => !Number.isFinite(value));
    if (gap < 0) return createField({ mesh, values, on }) as NodalField;
    const point = on === "points" ? mesh.point(gap) : cellCentre(mesh.geometry, gap);
    throw new CovolumeError(
      "invalid-file",
      `The array ${quote(name)} has no finite value at ${formatPoint(point)}. It must cover the file's whole mesh.`,
    );
  });
  return length === 1 ? components[0] : new NodalVectorField(components);
}

/** @internal Whether `readField` is the reader for a file. */
export function holdsFields(content: FileContent): boolean {
  return isSavedField(content) || formatOfMesh(bytesOf(content, "readField: the argument")) !== undefined;
}

/**
 * The field that `writeField` saved, or one from the point or cell data of a Gmsh or VTK file. In TypeScript, a vector is
 * read by `readField<VectorField>(bytes)`.
 */
export function readField<Kind extends Field | VectorField = Field>(
  content: FileContent,
  options: ReadFieldOptions = {},
): SavedField<Kind> {
  const { field } = checkFields({ field: v.optional(v.string("must be a name")) }, options, "readField");
  if (!holdsFields(content))
    throw new CovolumeError(
      "invalid-file",
      "This is neither a field that writeField saved nor a Gmsh or VTK file, or it is damaged. Pass the file's bytes, not text or a path.",
    );
  if (!isSavedField(content)) return dataField(parseMesh(content, "readField"), field) as Kind;
  if (field !== undefined)
    throw new CovolumeError("conflict", "A saved field is the only one in its file. Leave field out.");
  return readSaved(content) as Field | VectorField as Kind;
}
