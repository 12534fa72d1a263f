import { CovolumeError } from "../../errors/error.js";
import type { Mesh } from "../../mesh/mesh.js";
import { parseAbaqus } from "../abaqus/read.js";
import { parseGmsh } from "../gmsh/read.js";
import { Scanner } from "../scanner.js";
import { bytesOf, type FileContent, latin1, rawBytesOf } from "../text.js";
import { parseLegacyVtk } from "../vtk/legacy.js";
import { parseVtu } from "../vtk/xml.js";
import { buildMesh } from "./build.js";
import type { Content } from "./content.js";
import { parseMedit } from "./medit.js";
import { type ReadMeshOptions, touchingOf } from "./options.js";

type Parser = (bytes: Uint8Array, isText: boolean) => Content;

/** Each format by what a line near its start has. */
const FORMATS: [RegExp, Parser][] = [
  [/^[ \t]*# *vtk +DataFile/im, parseLegacyVtk],
  [/^[ \t]*\$MeshFormat/m, parseGmsh],
  [/<VTKFile\s/, parseVtu],
  [/^[ \t]*MeshVersionFormatted\s/im, parseMedit],
  [/^[ \t]*\*(heading|node|part|include) *(,|$)/im, parseAbaqus],
];

const HEAD_BYTES = 2 ** 16;

/** @internal Undefined if the bytes are no mesh that can be read. */
export function formatOfMesh(content: Uint8Array): Parser | undefined {
  const head = latin1(bytesOf(content.subarray(0, HEAD_BYTES), "The mesh")).replace(/\xc2?\xa0/g, " ");
  return FORMATS.find(([pattern]) => pattern.test(head))?.[1];
}

function adviceFor(file: FileContent): string {
  const head =
    typeof file === "string" ? file.slice(0, 1000) : latin1((rawBytesOf(file) as Uint8Array).subarray(0, 1000));
  if (/^[^\n]+\.\w{3,5}$/.test(head) && typeof file === "string") return "Pass the file's content, not its path.";
  if (head.trim() === "") return "It is empty.";
  if (head.startsWith("\x1f\x8b") || head.startsWith("PK")) return "It is compressed: unpack it first.";
  if (head.startsWith("\x01\0\0\0")) return "If it is a binary Medit file, save it as text, with the ending .mesh.";
  if (head.startsWith("$NOD")) return "It has version 1 of Gmsh's format. Save it as version 4.1 or 2.2.";
  if (/^(Point|Line|Rectangle|Box|SetFactory) ?\(/m.test(head)) return "It is a geometry: mesh it with Gmsh first.";
  return "Convert it with Gmsh or meshio.";
}

/** @internal `method` names the caller in errors. */
export function parseMesh(file: FileContent, method: string): Content {
  const bytes = bytesOf(file, `${method}: the argument`);
  // Any amount of comments may stand before the header of a Gmsh file.
  const parse = formatOfMesh(bytes) ?? (new Scanner(bytes, "Gmsh").skipPast("$MeshFormat") ? parseGmsh : undefined);
  if (parse) return parse(bytes, typeof file === "string");
  throw new CovolumeError(
    "invalid-file",
    `This is not a mesh of Gmsh (.msh), Abaqus (.inp), Medit (.mesh) or VTK (.vtk, .vtu). ${adviceFor(file)}`,
  );
}

/**
 * Reads a mesh from the content of a Gmsh, Abaqus, Medit, legacy VTK or VTU file, and tells which by that content. Its
 * groups, sets and references become named parts. A flat mesh is 2D. Nodes that no cell uses are left out.
 */
export function readMesh(file: FileContent, options: ReadMeshOptions = {}): Mesh {
  const touching = touchingOf(options, "readMesh");
  return buildMesh(parseMesh(file, "readMesh"), touching).mesh;
}
