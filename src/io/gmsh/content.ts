// What a Gmsh file says, gathered section by section.
import type { Values } from "./values.js";

export interface ElementType {
  readonly dimension: number;
  readonly corners: number;
  readonly nodes: number;
  /** Whether it is a surface with one node inside each side. */
  readonly isQuadratic: boolean;
  /** For a solid of order 2, the corners that each of the next nodes lies between. */
  readonly edges: readonly (readonly number[])[];
}

/** For each shape, its dimension and its corners; then Gmsh's numbers for its types, and the nodes of each. */
// prettier-ignore
const TYPES: [dimension: number, corners: number, Record<number, number>][] = [
  [0, 1, { 15: 1 }],
  [1, 2, { 1: 2, 8: 3, 26: 4, 27: 5, 28: 6 }],
  [2, 3, { 2: 3, 9: 6, 20: 9, 21: 10, 22: 12, 23: 15, 24: 15, 25: 21 }],
  [2, 4, { 3: 4, 16: 8, 10: 9, 39: 12, 36: 16, 40: 16, 37: 25, 41: 20, 38: 36 }],
  [3, 4, { 4: 4, 11: 10, 29: 20, 30: 35, 31: 56 }],
  [3, 5, { 7: 5, 19: 13, 14: 14, 118: 30, 119: 55 }],
  [3, 6, { 6: 6, 18: 15, 13: 18, 90: 40, 91: 75 }],
  [3, 8, { 5: 8, 17: 20, 12: 27, 92: 64, 93: 125 }],
];

const QUADRATIC_SOLIDS = [11, 19, 14, 18, 13, 17, 12];

/** By the number of a solid's corners, in the order of their nodes. */
const EDGES: Record<number, string> = {
  4: "01 12 02 03 23 13",
  5: "01 03 04 12 14 23 24 34",
  6: "01 02 03 12 14 25 34 35 45",
  8: "01 03 04 12 15 23 26 37 45 47 56 67",
};

function edgesOfType(number: number, corners: number): number[][] {
  return QUADRATIC_SOLIDS.includes(number) ? EDGES[corners].split(" ").map((edge) => Array.from(edge, Number)) : [];
}

const typeByNumber = new Map<number, ElementType>(
  TYPES.flatMap(([dimension, corners, types]) =>
    Object.entries(types).map(
      ([number, nodes]) =>
        [
          Number(number),
          {
            dimension,
            corners,
            nodes,
            isQuadratic: [9, 10, 16].includes(Number(number)),
            edges: edgesOfType(Number(number), corners),
          },
        ] as const,
    ),
  ),
);

export function elementType({ scanner }: Values, number: number): ElementType {
  const type = typeByNumber.get(number);
  if (type) return type;
  throw scanner.error(`element type ${number} is not known.`);
}

/** The entries of an element in `Elements.table`. Its corners come last, padded with -1. */
export const GROUPS = 0;
export const TAG = 1;
export const CORNERS = 2;

/** The elements of one dimension. */
export class Elements {
  table = new Int32Array(0);
  count = 0;
  mostCorners = 0;
  hasCurvedType = false;
  /** The nodes in the middle of the sides of second-order cells: four entries for each element. */
  readonly middles: number[] = [];
  /** For each edge of a solid of order 2: the nodes at its ends, and that in its middle. */
  readonly edgeNodes: number[] = [];

  constructor(readonly width: number) {}

  /** Returns where the new element's entries start. */
  append(type: ElementType): number {
    if (this.count * this.width === this.table.length) {
      const full = this.table;
      (this.table = new Int32Array(2 * full.length + 64 * this.width)).set(full);
    }
    this.mostCorners = Math.max(this.mostCorners, type.corners);
    this.hasCurvedType ||= type.nodes > type.corners;
    return this.width * this.count++;
  }
}

export class Content {
  /** By "dimension number". */
  readonly names = new Map<string, string>();
  /** The physical groups of each entity, by "dimension tag". */
  readonly entityGroups = new Map<string, number[]>();
  /** The lists of physical groups that elements refer to. */
  readonly groupLists: number[][] = [];
  readonly elements = [1, 2, 4, 8].map((corners) => new Elements(CORNERS + corners));
  /** x, y and z of each node. */
  coordinates: Float64Array = new Float64Array(0);
  /** The place in `coordinates` of the node with a tag, or -1. */
  nodeOf: (tag: number) => number = () => -1;

  setNodes(values: Values, tags: Float64Array, coordinates: Float64Array): void {
    if (this.coordinates.length > 0)
      throw values.scanner.error("it has a second $Nodes section. Save one mesh to a file.");
    this.coordinates = coordinates;
    const isDense = tags.every((tag) => tag >= 0 && tag < 4 * tags.length + 4096);
    const table = new Int32Array(isDense ? 4 * tags.length + 4096 : 0);
    const map = new Map<number, number>();
    this.nodeOf = isDense ? (tag) => (table[tag] ?? 0) - 1 : (tag) => map.get(tag) ?? -1;
    tags.forEach((tag, node) => {
      if (this.nodeOf(tag) >= 0) throw values.scanner.error(`node ${tag} is defined twice.`);
      if (isDense) table[tag] = node + 1;
      else map.set(tag, node);
    });
  }

  /** Reads an element's nodes, and keeps its corners. `groups` is a place in `groupLists`. */
  readElement(values: Values, type: ElementType, tag: number, groups: number): void {
    const elements = this.elements[type.dimension];
    const start = elements.append(type);
    const { table } = elements;
    for (let entry = CORNERS + type.corners; entry < elements.width; entry++) table[start + entry] = -1;
    for (let index = 0; index < type.nodes; index++) {
      const nodeTag = values.version === 4.1 ? values.size() : values.integer();
      const node = this.nodeOf(nodeTag);
      if (node < 0) throw values.scanner.error(`element ${tag} uses node ${nodeTag}, which the file does not define.`);
      if (index < type.corners) table[start + CORNERS + index] = node;
      else if (type.isQuadratic && index < 2 * type.corners)
        elements.middles[4 * (elements.count - 1) + index - type.corners] = node;
      else if (index - type.corners < type.edges.length)
        elements.edgeNodes.push(...type.edges[index - type.corners].map((end) => table[start + CORNERS + end]), node);
    }
    table[start + GROUPS] = groups;
    table[start + TAG] = tag;
  }
}

export type SectionReader = (values: Values, content: Content) => void;

export const readPhysicalNames: SectionReader = ({ scanner }, { names }) => {
  for (let count = scanner.checkCount(scanner.integer(), 6, "names"); count > 0; count--) {
    const key = `${scanner.integer()} ${Math.abs(scanner.integer())}`;
    const name = scanner.restOfLine().replace(/^["“](.*)["”]$/s, "$1");
    if (name !== "") names.set(key, name.normalize());
  }
};
