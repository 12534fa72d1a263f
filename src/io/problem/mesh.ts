// The `mesh` of a problem file.
import * as v from "valibot";
import { CovolumeError } from "../../errors/error.js";
import { check, checkFields, record, wholeNumber } from "../../errors/validate.js";
import { quote } from "../../errors/wording.js";
import { box } from "../../mesh/box.js";
import { touching } from "../../mesh/contact.js";
import { createMesh } from "../../mesh/create.js";
import type { ExtrusionOptions } from "../../mesh/extrude.js";
import { interval, rectangle } from "../../mesh/grids.js";
import type { Mesh } from "../../mesh/mesh.js";
import { patchMesh, type PatchMeshOptions } from "../../mesh/patches.js";
import { triangulate } from "../../mesh/triangulate/triangulate.js";
import { voronoi } from "../../mesh/voronoi.js";
import { readMesh } from "../mesh/read.js";
import type { FileContent } from "../text.js";
import type { FieldPath } from "./locate.js";
import { type Constants, withNumbers } from "./values.js";

export interface MeshContext {
  readonly constants: Constants;
  readonly readFile: ((path: string) => FileContent) | undefined;
  at<Result>(base: FieldPath, action: () => Result): Result;
}

/** Each checks its own options. */
export const GENERATORS: Readonly<Record<string, (options: never, parameters: Record<string, number>) => Mesh>> = {
  interval,
  rectangle,
  box,
  triangulate: (options: Parameters<typeof triangulate>[0], parameters) => triangulate({ parameters, ...options }),
  voronoi,
  createMesh,
};

const SOURCES = ["file", ...Object.keys(GENERATORS)];
const NAMERS = {
  regions: "withRegions",
  boundaries: "withBoundaries",
  curves: "withCurves",
  markers: "withMarkers",
} as const;
export const MESH_FIELDS = [
  ...SOURCES,
  "touching",
  "patches",
  "extrude",
  "map",
  "subset",
  "refine",
  ...Object.keys(NAMERS),
];

function fromFile(fields: Record<string, unknown>, { readFile }: MeshContext): Mesh {
  const path = check(v.string("must be the path of a mesh file"), fields.file, "mesh.file");
  const options = { touching: check(touching, fields.touching, "mesh.touching") };
  if (!readFile)
    throw new CovolumeError(
      "invalid-input",
      `The mesh is in the file ${quote(path)}, so readProblem needs the option readFile.`,
    );
  const content = readFile(path);
  try {
    return readMesh(content, options);
  } catch (error) {
    throw error instanceof CovolumeError ? new CovolumeError(error.code, `${path}: ${error.message}`) : error;
  }
}

/** Makes or reads the mesh, then puts grids on its cells, extrudes it, maps it, takes a subset, refines it, and names its parts. */
export function meshOfProblem(given: unknown, context: MeshContext): Mesh {
  const { constants, at } = context;
  const parameters = Object.fromEntries(constants);
  const entries = Object.fromEntries(MESH_FIELDS.map((field) => [field, v.optional(v.unknown())]));
  const fields = at([], () => checkFields(entries, typeof given === "string" ? { file: given } : given, "mesh"));
  const [source, ...others] = SOURCES.filter((field) => fields[field] !== undefined);
  let mesh = at(["mesh", source], () => {
    if (!source || others.length > 0)
      throw new CovolumeError("invalid-input", `mesh needs just one of ${SOURCES.join(", ")}.`);
    if (source === "file") return fromFile(fields, context);
    if (fields.touching !== undefined)
      throw new CovolumeError("conflict", "mesh.touching is for a file. createMesh takes it among its own options.");
    return GENERATORS[source](
      check(record, withNumbers(fields[source], constants, source), source) as never,
      parameters,
    );
  });
  if (fields.patches !== undefined) {
    mesh = at(["mesh", "patches"], () => {
      const given = withNumbers(fields.patches, constants, "mesh.patches");
      return patchMesh({
        patches: mesh,
        ...checkFields({ cells: v.unknown(), clustering: entries.map }, given, "mesh.patches"),
      } as PatchMeshOptions);
    });
  }
  if (fields.extrude !== undefined) {
    mesh = at(["mesh", "extrude"], () =>
      mesh.extruded(withNumbers(fields.extrude, constants, "mesh.extrude") as ExtrusionOptions),
    );
  }
  if (fields.map !== undefined) mesh = at(["mesh", "map"], () => mesh.mapped(fields.map as string[], parameters));
  if (fields.subset !== undefined)
    mesh = at(["mesh", "subset"], () => mesh.subset(fields.subset as string, parameters));
  if (fields.refine !== undefined) {
    mesh = at(["mesh", "refine"], () =>
      mesh.refined(check(wholeNumber(0), withNumbers(fields.refine, constants, "mesh.refine", true), "mesh.refine")),
    );
  }
  for (const [field, method] of Object.entries(NAMERS)) {
    if (fields[field] !== undefined)
      mesh = at(["mesh", field], () => mesh[method](fields[field] as Record<string, string>, parameters));
  }
  return mesh;
}
