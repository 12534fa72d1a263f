import { CovolumeError } from "../../errors/error.js";
import { quote } from "../../errors/wording.js";
import { boundsOf, facetVertices, indicesWhere, pointOf, verticesOf } from "../../mesh/cells.js";
import { checkMesh, type GroupKind, type Mesh } from "../../mesh/mesh.js";

/** Gmsh's element types, by dimension and the number of nodes. */
const TYPES: Record<number, number>[] = [{ 1: 15 }, { 2: 1 }, { 3: 2, 4: 3 }, { 4: 4, 5: 7, 6: 6, 8: 5 }];

/** Elements of one type that are in the same groups. In the format, that is what an entity is for. */
interface Entity {
  readonly groups: readonly number[];
  readonly elements: number[][];
}

/** The names and the entities of one dimension. */
function layerOf(
  mesh: Mesh,
  kinds: GroupKind[],
  nodesOf: (member: number) => number[],
  all: Iterable<number> = [],
): { names: string[]; entities: Entity[] } {
  const sets = kinds.flatMap((kind) => [...mesh.sets[kind]]);
  const names = [...new Set(sets.map(([name]) => name))];
  const groupsOf = new Map<number, number[]>(Array.from(all, (member) => [member, []]));
  for (const [name, members] of sets)
    for (const member of members) groupsOf.set(member, [...(groupsOf.get(member) ?? []), names.indexOf(name) + 1]);
  const entities = new Map<string, Entity>();
  for (const [member, groups] of groupsOf) {
    const nodes = nodesOf(member);
    // A point is an entity by itself.
    const key = nodes.length === 1 ? String(member) : `${nodes.length} ${groups.join()}`;
    (entities.get(key) ?? entities.set(key, { groups, elements: [] }).get(key))?.elements.push(nodes);
  }
  return { names, entities: [...entities.values()] };
}

/** The text of a Gmsh 4.1 file, with the named parts as physical groups. Points keep their order; cells are grouped. */
export function writeGmsh(given: Mesh): string {
  const mesh = checkMesh(given, "writeGmsh: the mesh");
  const { geometry, dimension, pointCount } = mesh;
  if (dimension === 2 && geometry.stride > 4)
    throw new CovolumeError("unsupported", "writeGmsh: the format has no polygons. Use writeVtu.");
  const layers = [
    ...(dimension > 1 ? [layerOf(mesh, ["marker"], (point) => [point])] : []),
    ...(dimension > 2 ? [{ names: [], entities: [] }] : []),
    layerOf(mesh, ["boundary", "curve"], (facet) => facetVertices(geometry, facet)),
    layerOf(
      mesh,
      ["region"],
      (cell) => verticesOf(geometry, cell),
      indicesWhere(mesh.cellCount, () => true),
    ),
  ];
  const unfit = layers
    .flatMap(({ names }) => names)
    .find((name) => /["\p{Cc}]|^$/u.test(name) || new TextEncoder().encode(name).length > 127);
  if (unfit !== undefined) {
    throw new CovolumeError(
      "invalid-input",
      `writeGmsh: ${quote(unfit)} cannot be a name in a Gmsh file, which takes 1 to 127 bytes on one line, without quotes.`,
    );
  }
  const inSpace = (point: readonly number[]): string => [...point, 0, 0].slice(0, 3).join(" ");
  const box = [0, 1].map((end) => inSpace(boundsOf(geometry).map((bounds) => bounds[end]))).join(" ");
  const names = layers.flatMap((layer, level) => layer.names.map((name, index) => `${level} ${index + 1} "${name}"`));
  const entities = layers.flatMap((layer, level) =>
    layer.entities.map((entity, index) => ({ ...entity, level, tag: index + 1 })),
  );
  const elementCount = entities.reduce((sum, { elements }) => sum + elements.length, 0);
  let elementTag = 0;
  const section = (name: string, lines: string[]): string => `$${name}\n${lines.join("\n")}\n$End${name}\n`;
  return [
    section("MeshFormat", ["4.1 0 8"]),
    names.length > 0 ? section("PhysicalNames", [String(names.length), ...names]) : "",
    section("Entities", [
      [0, 1, 2, 3].map((level) => layers[level]?.entities.length ?? 0).join(" "),
      ...entities.map(({ level, tag, groups, elements }) =>
        (level === 0
          ? [tag, inSpace(pointOf(geometry, elements[0][0])), groups.length, ...groups]
          : [tag, box, groups.length, ...groups, 0]
        ).join(" "),
      ),
    ]),
    section("Nodes", [
      `1 ${pointCount} 1 ${pointCount}\n${dimension} 1 0 ${pointCount}`,
      ...Array.from({ length: pointCount }, (_, point) => String(point + 1)),
      ...Array.from({ length: pointCount }, (_, point) => inSpace(pointOf(geometry, point))),
    ]),
    section("Elements", [
      `${entities.length} ${elementCount} 1 ${elementCount}`,
      ...entities.flatMap(({ level, tag, elements }) => [
        `${level} ${tag} ${TYPES[level][elements[0].length]} ${elements.length}`,
        ...elements.map((nodes) => `${++elementTag} ${nodes.map((node) => node + 1).join(" ")}`),
      ]),
    ]),
  ].join("");
}
