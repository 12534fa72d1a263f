// What a Gmsh file says, gathered section by section.
import { CovolumeError } from "../../errors/error.js";
import type { Values } from "./values.js";

export interface ElementType {
  readonly dimension: number;
  readonly corners: number;
  readonly nodes: number;
  /** Whether it is a surface with one node inside each side. */
  readonly isQuadratic: boolean;
}

/** By the number of corners: Gmsh's numbers for the types of that shape, and the nodes of each. */
const TYPES: Record<number, Record<number, number>> = {
  1: { 15: 1 },
  2: { 1: 2, 8: 3, 26: 4, 27: 5, 28: 6 },
  3: { 2: 3, 9: 6, 20: 9, 21: 10, 22: 12, 23: 15, 24: 15, 25: 21 },
  4: { 3: 4, 16: 8, 10: 9, 39: 12, 36: 16, 40: 16, 37: 25, 41: 20, 38: 36 },
};

const SOLID_TYPES = [4, 5, 6, 7, 11, 12, 13, 14, 17, 18, 19, 29, 30, 31, 92, 93];

const typeByNumber = new Map<number, ElementType>(
  Object.entries(TYPES).flatMap(([corners, types]) =>
    Object.entries(types).map(([number, nodes]) => {
      return [
        Number(number),
        {
          dimension: Math.min(2, Number(corners) - 1),
          corners: Number(corners),
          nodes,
          isQuadratic: [9, 10, 16].includes(Number(number)),
        },
      ] as const;
    }),
  ),
);

export function elementType({ scanner }: Values, number: number): ElementType {
  const type = typeByNumber.get(number);
  if (type) return type;
  if (!SOLID_TYPES.includes(number)) throw scanner.error(`element type ${number} is not known.`);
  throw new CovolumeError("unsupported", "The Gmsh file holds a 3D mesh, but only 1D and 2D meshes are supported.");
}

/** The entries of an element in `Elements.table`: four corners padded with -1, then these. */
export const [GROUPS, TAG, WIDTH] = [4, 5, 6];

/** The elements of one dimension. */
export class Elements {
  table = new Int32Array(64 * WIDTH);
  count = 0;
  mostCorners = 0;
  hasCurvedType = false;
  /** The nodes in the middle of the sides of second-order cells: four entries for each element. */
  readonly middles: number[] = [];

  /** Returns where the new element's entries start. */
  append(type: ElementType): number {
    if (this.count * WIDTH === this.table.length) {
      const full = this.table;
      (this.table = new Int32Array(2 * full.length)).set(full);
    }
    this.mostCorners = Math.max(this.mostCorners, type.corners);
    this.hasCurvedType ||= type.nodes > type.corners;
    return WIDTH * this.count++;
  }
}

export class Content {
  /** By "dimension number". */
  readonly names = new Map<string, string>();
  /** The physical groups of each entity, by "dimension tag". */
  readonly entityGroups = new Map<string, number[]>();
  /** The lists of physical groups that elements refer to. */
  readonly groupLists: number[][] = [];
  readonly elements = [new Elements(), new Elements(), new Elements()];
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
    table[start + 1] = table[start + 2] = table[start + 3] = -1;
    for (let index = 0; index < type.nodes; index++) {
      const nodeTag = values.version === 4.1 ? values.size() : values.integer();
      const node = this.nodeOf(nodeTag);
      if (node < 0) throw values.scanner.error(`element ${tag} uses node ${nodeTag}, which the file does not define.`);
      if (index < type.corners) table[start + index] = node;
      else if (type.isQuadratic && index < 2 * type.corners)
        elements.middles[4 * (elements.count - 1) + index - type.corners] = node;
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
