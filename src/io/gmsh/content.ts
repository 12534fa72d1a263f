// What a Gmsh file says, gathered section by section.
import { Content, elementType, type ElementType, placesOf } from "../mesh/content.js";
import type { Values } from "./values.js";

/**
 * For each shape: its dimension and its corners; the nodes of each of its types, by Gmsh's number for it; those of order 2;
 * and the order of their edges.
 */
// prettier-ignore
const TYPES: [dimension: number, corners: number, Record<number, number>, quadratic: number[], edges?: string][] = [
  [0, 1, { 15: 1 }, []],
  [1, 2, { 1: 2, 8: 3, 26: 4, 27: 5, 28: 6, 62: 7, 63: 8, 64: 9, 65: 10, 66: 11 }, []],
  [2, 3, { 2: 3, 9: 6, 20: 9, 21: 10, 22: 12, 23: 15, 24: 15, 25: 21, 42: 28, 43: 36, 44: 45, 45: 55, 46: 66,
    52: 18, 53: 21, 54: 24, 55: 27, 56: 30 }, [9]],
  [2, 4, { 3: 4, 16: 8, 10: 9, 39: 12, 36: 16, 40: 16, 37: 25, 41: 20, 38: 36, 47: 49, 48: 64, 49: 81, 50: 100, 51: 121,
    57: 24, 58: 28, 59: 32, 60: 36, 61: 40 }, [10, 16]],
  [3, 4, { 4: 4, 11: 10, 29: 20, 30: 35, 31: 56, 71: 84, 72: 120, 73: 165, 74: 220, 75: 286,
    137: 16, 32: 22, 33: 28, 79: 34, 80: 40, 81: 46, 82: 52, 83: 58 }, [11], "01 12 02 03 23 13"],
  [3, 5, { 7: 5, 19: 13, 14: 14, 118: 30, 119: 55, 120: 91, 121: 140, 122: 204, 123: 285, 124: 385,
    125: 21, 126: 29, 127: 37, 128: 45, 129: 53, 130: 61, 131: 69 }, [14, 19], "01 03 04 12 14 23 24 34"],
  [3, 6, { 6: 6, 18: 15, 13: 18, 90: 40, 91: 75, 106: 126, 107: 196, 108: 288, 109: 405, 110: 550,
    111: 24, 112: 33, 113: 42, 114: 51, 115: 60, 116: 69, 117: 78 }, [13, 18], "01 02 03 12 14 25 34 35 45"],
  [3, 8, { 5: 8, 17: 20, 12: 27, 92: 64, 93: 125, 94: 216, 95: 343, 96: 512, 97: 729, 98: 1000,
    99: 32, 100: 44, 101: 56, 102: 68, 103: 80, 104: 92, 105: 104 }, [12, 17], "01 03 04 12 15 23 26 37 45 47 56 67"],
];

const typeByNumber = new Map<number, ElementType>(
  TYPES.flatMap(([dimension, corners, types, quadratic, edges]) =>
    Object.entries(types).map(
      ([number, nodes]) =>
        [
          Number(number),
          elementType(dimension, corners, nodes, quadratic.includes(Number(number)) ? edges : ""),
        ] as const,
    ),
  ),
);

export function typeOf({ scanner }: Values, number: number): ElementType {
  const type = typeByNumber.get(number);
  if (type) return type;
  throw scanner.error(`element type ${number} is not known.`);
}

export class GmshContent extends Content {
  /** The physical groups of each entity, by "dimension tag". */
  readonly entityGroups = new Map<string, number[]>();
  /** The place in `coordinates` of the node with a tag, or -1. */
  nodeOf: (tag: number) => number = () => -1;
  readonly #nodes: number[] = [];

  constructor() {
    super("Gmsh");
  }

  setNodes({ scanner }: Values, tags: Float64Array, coordinates: Float64Array): void {
    if (this.coordinates.length > 0) throw scanner.error("it has a second $Nodes section. Save one mesh to a file.");
    this.coordinates = coordinates;
    this.nodeOf = placesOf(tags, (tag) => scanner.error(`node ${tag} is defined twice.`));
  }

  /** Reads an element's nodes. `labels` is a place in `labelLists`. */
  readElement(values: Values, type: ElementType, tag: number, labels: number): void {
    for (let index = 0; index < type.nodes; index++) {
      const nodeTag = values.version === 4.1 ? values.size() : values.integer();
      if ((this.#nodes[index] = this.nodeOf(nodeTag)) < 0)
        throw values.scanner.error(`element ${tag} uses node ${nodeTag}, which the file does not define.`);
    }
    this.add(type, this.#nodes, tag, labels);
  }
}

export type SectionReader = (values: Values, content: GmshContent) => void;

export const unquoted = (text: string): string => text.replace(/^["“](.*)["”]$/s, "$1").normalize();

export const readPhysicalNames: SectionReader = ({ scanner }, { names }) => {
  for (let count = scanner.checkCount(scanner.integer(), 6, "names"); count > 0; count--) {
    const key = `${scanner.integer()} ${Math.abs(scanner.integer())}`;
    const name = unquoted(scanner.restOfLine());
    if (name !== "") names.set(key, name);
  }
};
