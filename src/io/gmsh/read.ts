import { CovolumeError } from "../../errors/error.js";
import { quote } from "../../errors/wording.js";
import type { Mesh } from "../../mesh/mesh.js";
import { Scanner } from "../scanner.js";
import { bytesOf, type FileContent } from "../text.js";
import { buildMesh } from "./build.js";
import { Content, readPhysicalNames } from "./content.js";
import { readFormat } from "./values.js";
import { VERSION_2 } from "./version2.js";
import { VERSION_4 } from "./version4.js";

function expectEnd(scanner: Scanner, section: string): void {
  const word = scanner.word();
  if (word === `$End${section}`) return;
  if (scanner.remaining === 0 && `$End${section}`.startsWith(word)) throw scanner.cutOff();
  throw scanner.error(`${quote(word)} stands where $End${section} is needed: the section's count is wrong.`);
}

/**
 * Reads a 1D or 2D mesh from the content of a Gmsh file: version 2.2, 4.0 or 4.1, text or binary. Physical groups become
 * its named parts, under their numbers if they have no names. Nodes that no cell uses are left out.
 */
export function readGmsh(file: FileContent): Mesh {
  const scanner = new Scanner(bytesOf(file, "readGmsh: the argument"), "Gmsh");
  if (!scanner.skipPast("$MeshFormat")) {
    const isPath = typeof file === "string" && /^.+\.msh$/i.test(file);
    const advice = isPath
      ? "Pass the file's content, not its path."
      : "Save the mesh from Gmsh as .msh, version 4.1 or 2.2.";
    throw new CovolumeError("invalid-file", `This is not a Gmsh mesh: it has no $MeshFormat. ${advice}`);
  }
  const values = readFormat(scanner);
  if (values.isBinary && typeof file === "string") {
    throw new CovolumeError(
      "invalid-file",
      "The Gmsh file is binary, and reading it as text damages it. Pass its bytes.",
    );
  }
  expectEnd(scanner, "MeshFormat");
  const readers = new Map([...(values.version === 2 ? VERSION_2 : VERSION_4), ["PhysicalNames", readPhysicalNames]]);
  const content = new Content();
  let hasElements = false;
  while (scanner.hasMore()) {
    const word = scanner.word();
    if (!word.startsWith("$")) throw scanner.error(`${quote(word)} stands where a section such as $Nodes is needed.`);
    const section = word.slice(1);
    const reader = readers.get(section);
    if (reader) {
      reader(values, content);
      expectEnd(scanner, section);
    } else if (!scanner.skipPast(`$End${section}`)) {
      throw scanner.cutOff();
    }
    hasElements ||= section === "Elements";
  }
  if (!hasElements) throw scanner.error("it has no $Elements. It is cut off, or the geometry was not meshed.");
  return buildMesh(content);
}
