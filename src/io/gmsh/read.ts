import { CovolumeError } from "../../errors/error.js";
import { quote } from "../../errors/wording.js";
import type { Mesh } from "../../mesh/mesh.js";
import { buildMesh } from "../mesh/build.js";
import type { Content } from "../mesh/content.js";
import { type ReadMeshOptions, touchingOf } from "../mesh/options.js";
import { Scanner } from "../scanner.js";
import { bytesOf, type FileContent, latin1 } from "../text.js";
import { GmshContent, readPhysicalNames } from "./content.js";
import { addData } from "./data.js";
import { readFormat } from "./values.js";
import { VERSION_2 } from "./version2.js";
import { VERSION_4 } from "./version4.js";

function expectEnd(scanner: Scanner, section: string): void {
  const word = scanner.word();
  if (word === `$End${section}`) return;
  if (scanner.remaining === 0 && `$End${section}`.startsWith(word)) throw scanner.cutOff();
  throw scanner.error(`${quote(word)} stands where $End${section} is needed: the section's count is wrong.`);
}

/** @internal `isText` tells that the bytes were made of a string. */
export function parseGmsh(bytes: Uint8Array, isText: boolean): Content {
  const scanner = new Scanner(bytes, "Gmsh");
  if (!scanner.skipPast("$MeshFormat")) {
    const isPath = isText && bytes.length < 1000 && /^.+\.msh$/i.test(latin1(bytes));
    const advice = isPath
      ? "Pass the file's content, not its path."
      : "Save the mesh from Gmsh as .msh, version 4.1 or 2.2; or for Abaqus, Medit and VTK files, use readMesh.";
    throw new CovolumeError("invalid-file", `This is not a Gmsh mesh: it has no $MeshFormat. ${advice}`);
  }
  const values = readFormat(scanner);
  if (values.isBinary && isText) {
    throw new CovolumeError(
      "invalid-file",
      "The Gmsh file is binary, and reading it as text damages it. Pass its bytes.",
    );
  }
  expectEnd(scanner, "MeshFormat");
  const readers = new Map([...(values.version === 2 ? VERSION_2 : VERSION_4), ["PhysicalNames", readPhysicalNames]]);
  const content = new GmshContent();
  const data: { start: number; isNodal: boolean }[] = [];
  let hasElements = false;
  while (scanner.hasMore()) {
    const word = scanner.word();
    if (!word.startsWith("$")) throw scanner.error(`${quote(word)} stands where a section such as $Nodes is needed.`);
    const section = word.slice(1);
    const reader = readers.get(section);
    if (section === "NodeData" || section === "ElementData")
      data.push({ start: scanner.position, isNodal: section === "NodeData" });
    if (reader) {
      reader(values, content);
      expectEnd(scanner, section);
    } else if (!scanner.skipPast(`$End${section}`)) {
      throw scanner.cutOff();
    }
    hasElements ||= section === "Elements";
  }
  if (!hasElements) throw scanner.error("it has no $Elements. It is cut off, or the geometry was not meshed.");
  addData(values, content, data);
  if (content.names.size > 0 && content.labelLists.every(({ length }) => length === 0)) {
    const cause =
      values.version === 2
        ? "Version 2.2 loses them under -save_all or Mesh.SaveAll: save without that, or as version 4.1."
        : "Save it again from Gmsh, with the groups defined.";
    content.warnings.push({
      code: "lost-names",
      message: `The Gmsh file lists physical names, but no element is in a group. ${cause}`,
    });
  }
  return content;
}

/**
 * Reads a mesh from the content of a Gmsh file: version 2.2, 4.0 or 4.1, text or binary. Physical groups become its named
 * parts, under their numbers if they have no names. Nodes that no cell uses are left out.
 */
export function readGmsh(file: FileContent): Mesh;
// eslint-disable-next-line @typescript-eslint/unified-signatures -- With one signature, files.map(readGmsh) would not compile.
export function readGmsh(file: FileContent, options: ReadMeshOptions): Mesh;
export function readGmsh(file: FileContent, options: ReadMeshOptions = {}): Mesh {
  const touching = touchingOf(options, "readGmsh");
  return buildMesh(parseGmsh(bytesOf(file, "readGmsh: the argument"), typeof file === "string"), touching).mesh;
}
