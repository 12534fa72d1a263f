// What a mesh file says, whatever its format.

export interface ElementType {
  readonly dimension: number;
  /** Its nodes start with these, in the order of the mesh's shapes or of their mirror images. */
  readonly corners: number;
  readonly nodes: number;
  /** For a cell of order 2, the corners that each of the next nodes lies between. */
  readonly edges: readonly (readonly number[])[];
}

/** By dimension and corners, in the order of VTK and Abaqus. */
const EDGES: Record<string, string> = {
  "2 3": "01 12 20",
  "2 4": "01 12 23 30",
  "3 4": "01 12 20 03 13 23",
  "3 5": "01 12 23 30 04 14 24 34",
  "3 6": "01 12 20 34 45 53 03 14 25",
  "3 8": "01 12 23 30 45 56 67 74 04 15 26 37",
};

/** `edges` has two digits for each node in the middle of an edge; `""` if the nodes after the corners are not such. */
export function elementType(
  dimension: number,
  corners: number,
  nodes = corners,
  edges = EDGES[`${dimension} ${corners}`],
): ElementType {
  return {
    dimension,
    corners,
    nodes,
    edges: nodes > corners && edges ? edges.split(" ").map((edge) => Array.from(edge, Number)) : [],
  };
}

export const POINT = elementType(0, 1);

/** The entries of an element in `Elements.table`. Its corners come last, padded with -1. */
export const LABELS = 0;
export const TAG = 1;
export const CORNERS = 2;

/** The elements of one dimension. */
export class Elements {
  table = new Int32Array(0);
  width = CORNERS;
  count = 0;
  hasCurvedType = false;
  /** For each edge of a cell of order 2: the nodes at its ends, and that in its middle. */
  readonly edgeNodes: number[] = [];

  #makeRoom(width: number): void {
    const { table, count } = this;
    this.table = new Int32Array((2 * count + 64) * width).fill(-1);
    if (width === this.width) this.table.set(table);
    else
      for (let element = 0; element < count; element++)
        this.table.set(table.subarray(element * this.width, (element + 1) * this.width), element * width);
    this.width = width;
  }

  /** Returns the number of the new element. */
  append(type: ElementType, nodes: ArrayLike<number>, tag: number, labels: number): number {
    const width = Math.max(this.width, CORNERS + type.corners);
    if (width > this.width || this.count * width === this.table.length) this.#makeRoom(width);
    const start = width * this.count;
    this.table[start + LABELS] = labels;
    this.table[start + TAG] = tag;
    for (let corner = 0; corner < type.corners; corner++) this.table[start + CORNERS + corner] = nodes[corner];
    type.edges.forEach(([from, to], edge) => this.edgeNodes.push(nodes[from], nodes[to], nodes[type.corners + edge]));
    this.hasCurvedType ||= type.nodes > type.corners;
    return this.count++;
  }

  cornersOf(element: number): number[] {
    const corners = [];
    for (
      let entry = element * this.width + CORNERS;
      entry < (element + 1) * this.width && this.table[entry] >= 0;
      entry++
    )
      corners.push(this.table[entry]);
    return corners;
  }
}

/** Values that a file has beside its mesh. */
export interface DataArray {
  readonly on: "points" | "cells";
  /** The components for a node, or for the element with a tag; undefined if it has none. They are read only when wanted. */
  open(): (key: number) => ArrayLike<number> | undefined;
}

/** A name for elements, or for nodes. */
export type NamedSet =
  | {
      readonly name: string;
      /** The dimension and the number of each element in turn. */
      readonly elements: readonly number[];
      /** Whether cells stand for their outer facets. */
      readonly isSkin?: boolean;
    }
  | { readonly name: string; readonly nodes: readonly number[] };

export class Content {
  /** The lists of numbers that elements are labelled with. The first is empty. */
  readonly labelLists: number[][] = [[]];
  /** Of those numbers, by "dimension number". One without a name goes by itself. */
  readonly names = new Map<string, string>();
  readonly sets: NamedSet[] = [];
  readonly elements = [0, 1, 2, 3].map(() => new Elements());
  readonly data = new Map<string, DataArray>();
  readonly warnings: { code: string; message: string }[] = [];
  /** x, y and z of each node. */
  coordinates: Float64Array = new Float64Array(0);
  /** Whether it comes in pieces, each with its own copies of the points between them. */
  isInPieces = false;
  readonly #singleLists = new Map<number, number>();

  constructor(readonly format: string) {}

  /** The place in `labelLists` of a list of one number. */
  labelled(number: number): number {
    if (!this.#singleLists.has(number)) this.#singleLists.set(number, this.labelLists.push([number]) - 1);
    return this.#singleLists.get(number) as number;
  }

  /** Returns the number of the element among those of its dimension. */
  add(type: ElementType, nodes: ArrayLike<number>, tag: number, labels = 0): number {
    return this.elements[type.dimension].append(type, nodes, tag, labels);
  }

  /** Where all elements of a dimension have the number 0, it stands for no label. */
  dropBlankLabels(): void {
    const blank = this.#singleLists.get(0);
    for (const { table, count, width } of this.elements) {
      let element = 0;
      while (element < count && table[element * width + LABELS] === blank) element++;
      if (element === count) while (element-- > 0) table[element * width + LABELS] = 0;
    }
  }
}

/** The place of each of some tags, or -1 for any other. */
export function placesOf(tags: ArrayLike<number>, repeated: (tag: number) => Error): (tag: number) => number {
  const table = new Int32Array(4 * tags.length + 16);
  const others = new Map<number, number>();
  const placeOf = (tag: number): number => (tag in table ? table[tag] - 1 : (others.get(tag) ?? -1));
  for (let place = 0; place < tags.length; place++) {
    const tag = tags[place];
    if (placeOf(tag) >= 0) throw repeated(tag);
    if (tag in table) table[tag] = place + 1;
    else others.set(tag, place);
  }
  return placeOf;
}
