// The named parts of a mesh, from the labels and the sets of its file.
import type { Warning } from "../../errors/error.js";
import { quote } from "../../errors/wording.js";
import { cellOfFacet, facetVertices, groupedBy } from "../../mesh/cells.js";
import type { Geometry } from "../../mesh/geometry.js";
import type { GroupKind, Mesh } from "../../mesh/mesh.js";
import { OUTER } from "../../mesh/topology.js";
import { type Content, LABELS } from "./content.js";

class Namer {
  readonly found: Record<GroupKind, Map<string, number[]>> = {
    region: new Map(),
    boundary: new Map(),
    curve: new Map(),
    marker: new Map(),
  };
  /** The names that have parts off the cells. */
  readonly strays = new Set<string>();
  #facetsFrom: Map<number, Int32Array> | undefined;

  constructor(
    private readonly content: Content,
    private readonly geometry: Geometry,
    private readonly cellOf: Int32Array,
    private readonly pointOf: Int32Array,
  ) {}

  #add(kind: GroupKind, name: string, member: number): void {
    (this.found[kind].get(name) ?? this.found[kind].set(name, []).get(name))?.push(member);
  }

  #addFacet(name: string, corners: number[]): void {
    const { topology } = this.geometry;
    const facet =
      corners.includes(-1) || corners.length > 4
        ? -1
        : topology.find(...(corners.length > 1 ? corners : [corners[0], corners[0]]));
    if (facet < 0) this.strays.add(name);
    else if (topology.opposite[facet] === OUTER) this.#add("boundary", name, facet);
    else this.#add("curve", name, Math.min(facet, topology.opposite[facet]));
  }

  #addPoints(name: string, points: readonly number[]): void {
    for (const point of points) {
      if (point < 0) this.strays.add(name);
      else this.#add("marker", name, point);
    }
  }

  addElement(name: string, dimension: number, element: number): void {
    if (dimension === this.geometry.dimension) return this.#add("region", name, this.cellOf[element]);
    const corners = this.content.elements[dimension].cornersOf(element).map((node) => this.pointOf[node]);
    if (dimension === this.geometry.dimension - 1) this.#addFacet(name, corners);
    // A line in a solid is known by its points.
    else this.#addPoints(name, corners);
  }

  addSkin(name: string, dimension: number, element: number): void {
    if (dimension < this.geometry.dimension) return this.addElement(name, dimension, element);
    const { stride, topology } = this.geometry;
    for (let facet = stride * this.cellOf[element]; cellOfFacet(this.geometry, facet) === this.cellOf[element]; facet++)
      if (topology.opposite[facet] === OUTER) this.#add("boundary", name, facet);
  }

  /** Nodes that make up outer facets, with none left over, are a boundary too. Those that are no corners do not count. */
  addNodes(name: string, nodes: readonly number[]): void {
    const { geometry } = this;
    const points = new Set(nodes.map((node) => this.pointOf[node]).filter((point) => point >= 0));
    this.#addPoints(name, [...points]);
    if (this.found.boundary.has(name) || (points.size === this.pointCount && this.found.region.has(name))) return;
    const from = (this.#facetsFrom ??= groupedBy(geometry.outerFacets, (facet) => facetVertices(geometry, facet)[0]));
    const facets = [...points]
      .flatMap((point) => Array.from(from.get(point) ?? []))
      .filter((facet) => facetVertices(geometry, facet).every((point) => points.has(point)));
    if (new Set(facets.flatMap((facet) => facetVertices(geometry, facet))).size < points.size) return;
    for (const facet of facets) this.#add("boundary", name, facet);
  }

  private get pointCount(): number {
    return this.geometry.points.length / this.geometry.dimension;
  }
}

/** `cellOf` gives the cell of each element of the mesh's dimension, and `pointOf` the point of each node, or -1. */
export function namedParts(
  content: Content,
  geometry: Geometry,
  cellOf: Int32Array,
  pointOf: Int32Array,
): { sets: Mesh["sets"]; warnings: Warning[] } {
  const namer = new Namer(content, geometry, cellOf, pointOf);
  content.elements.forEach(({ table, count, width }, dimension) => {
    const names = content.labelLists.map((labels) =>
      labels.map((label) => content.names.get(`${dimension} ${label}`) ?? String(label)),
    );
    for (let element = 0; element < count; element++)
      for (const name of names[table[element * width + LABELS]]) namer.addElement(name, dimension, element);
  });
  for (const set of content.sets) {
    for (let entry = 0; "elements" in set && entry < set.elements.length; entry += 2)
      namer[set.isSkin ? "addSkin" : "addElement"](set.name, set.elements[entry], set.elements[entry + 1]);
  }
  for (const set of content.sets) if ("nodes" in set) namer.addNodes(set.name, set.nodes);
  const distinct = (members: number[]): Int32Array =>
    Int32Array.from(members)
      .sort()
      .filter((member, index, sorted) => member !== sorted[index - 1]);
  const [region, boundary, curve, marker] = Object.values(namer.found).map(
    (named) => new Map(Array.from(named, ([name, members]) => [name, distinct(members)])),
  );
  const warnings = Array.from(namer.strays, (name) => ({
    code: "stray-group",
    message: `Some or all of the group ${quote(name)} does not lie on the cells, and is left out. Embed it in the surface.`,
  }));
  return { sets: { region, boundary, curve, marker }, warnings };
}
