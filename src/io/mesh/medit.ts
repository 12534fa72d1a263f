// The text form of Medit and libMeshb (Frey, "MEDIT: An interactive mesh visualization software"; Marechal, "The libMeshb library").
import { quote } from "../../errors/wording.js";
import { Scanner } from "../scanner.js";
import { Content, elementType, type ElementType, POINT } from "./content.js";

const TYPES = new Map<string, ElementType>([
  ["edges", elementType(1, 2)],
  ["triangles", elementType(2, 3)],
  ["quadrilaterals", elementType(2, 4)],
  ["tetrahedra", elementType(3, 4)],
  ["pyramids", elementType(3, 5)],
  ["prisms", elementType(3, 6)],
  ["pentahedra", elementType(3, 6)],
  ["hexahedra", elementType(3, 8)],
  ["hexaedra", elementType(3, 8)],
  ["edgesp2", elementType(1, 2, 3)],
  ["trianglesp2", elementType(2, 3, 6)],
  ["quadrilateralsq2", elementType(2, 4, 9)],
  ["tetrahedrap2", elementType(3, 4, 10)],
]);

const CELLS_OF_ANY_ORDER = /^(triangles|quadrilaterals|tetrahedra|pyramids|prisms|hexahedra)[pq]\d/;

/** Moves past blanks and comments, and tells whether anything follows. */
function hasData(scanner: Scanner): boolean {
  while (scanner.hasMore() && scanner.bytes[scanner.position] === 0x23) scanner.restOfLine();
  return scanner.hasMore();
}

/** By dimension and corners: the nodes that a cell of order 2 may have. */
const QUADRATIC_NODES: Record<string, number[]> = {
  "1 2": [3],
  "2 3": [6],
  "2 4": [8, 9],
  "3 4": [10],
  "3 8": [20, 27],
};

/** Older versions of Gmsh list all nodes of a cell of order 2 under the keyword of order 1. The next line tells. */
function typeOfRow(scanner: Scanner, stated: ElementType): ElementType {
  const { dimension, corners } = stated;
  hasData(scanner);
  const start = scanner.position;
  const nodes = scanner.restOfLine().replace(/ *#.*/, "").split(/\s+/).length - 1;
  scanner.position = start;
  if (!QUADRATIC_NODES[`${dimension} ${corners}`]?.includes(nodes)) return stated;
  return elementType(dimension, corners, nodes, corners === 8 ? "" : undefined);
}

export function parseMedit(bytes: Uint8Array): Content {
  const scanner = new Scanner(bytes, "Medit");
  const content = new Content("Medit");
  const integer = (): number => (hasData(scanner), scanner.integer());
  let dimension = 0;
  let references = new Float64Array(0);
  const readVertices = (): void => {
    if (dimension !== 2 && dimension !== 3) throw scanner.error("Dimension must be 2 or 3, and stand before Vertices.");
    if (references.length > 0) throw scanner.error("it has Vertices twice. Save one mesh to a file.");
    references = new Float64Array(scanner.checkCount(integer(), 6, "vertices"));
    content.coordinates = new Float64Array(3 * references.length);
    for (let node = 0; node < references.length; node++) {
      hasData(scanner);
      for (let axis = 0; axis < dimension; axis++) content.coordinates[3 * node + axis] = scanner.number();
      references[node] = scanner.integer();
    }
  };
  const readElements = (stated: ElementType, keyword: string): void => {
    const nodes: number[] = [];
    const count = scanner.checkCount(integer(), 2 * stated.nodes, keyword);
    const type = typeOfRow(scanner, stated);
    for (let tag = 1; tag <= count; tag++) {
      hasData(scanner);
      for (let index = 0; index < type.nodes; index++) {
        const node = (nodes[index] = scanner.integer() - 1);
        if (node < 0 || node >= references.length)
          throw scanner.error(`there is no vertex ${node + 1}: the ${references.length} before it count from 1.`);
      }
      content.add(type, nodes, tag, content.labelled(scanner.integer()));
    }
  };
  let keyword = "";
  let isSkipping = false;
  while (keyword !== "end" && hasData(scanner)) {
    const word = scanner.word();
    if (!/^[a-z]\w*$/i.test(word)) {
      if (isSkipping) continue;
      throw scanner.error(`${quote(word)} stands where a keyword is needed: the count before it is wrong.`);
    }
    keyword = word.toLowerCase();
    const type = TYPES.get(keyword);
    isSkipping = false;
    if (type) readElements(type, word);
    else if (keyword === "vertices") readVertices();
    else if (keyword === "dimension") dimension = integer();
    else if (CELLS_OF_ANY_ORDER.test(keyword))
      throw scanner.error(`${word} cannot be read. Save the mesh with order 1, or as a Gmsh file.`);
    else isSkipping = true;
  }
  if (keyword !== "end")
    content.warnings.push({
      code: "no-end",
      message: "The Medit file has no End. If it is cut off, cells or names are missing.",
    });
  // Only on a line are the references of vertices needed to name the boundary.
  if (content.elements[2].count + content.elements[3].count === 0)
    references.forEach(
      (reference, node) => reference !== 0 && content.add(POINT, [node], node + 1, content.labelled(reference)),
    );
  content.dropBlankLabels();
  return content;
}
