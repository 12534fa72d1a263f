// Makes a mesh of what a Gmsh file says.
import { CovolumeError, type Warning } from "../../errors/error.js";
import { formatNumber, quote } from "../../errors/wording.js";
import { AXES } from "../../expression/coefficient.js";
import { type Bend, boundsOf, type Cells, facetCentre, facetMeasure, parabola } from "../../mesh/cells.js";
import { validGeometry } from "../../mesh/create.js";
import { curveEdges } from "../../mesh/curved.js";
import type { Geometry } from "../../mesh/geometry.js";
import { type GroupKind, Mesh } from "../../mesh/mesh.js";
import { OUTER } from "../../mesh/topology.js";
import { type Content, type Elements, CORNERS, GROUPS, TAG } from "./content.js";

/** The cell of each element. Version 2 lists an element once for each group that it is in. */
function mergeRepeats({ table, count, width }: Elements): { cellOf: Int32Array; elementOf: Int32Array } {
  const [cellOf, elementOf, next] = [0, 1, 2].map(() => new Int32Array(count));
  const heads = new Int32Array(count).fill(-1);
  const isSame = (one: number, other: number): boolean => {
    for (let corner = CORNERS; corner < width; corner++)
      if (table[one * width + corner] !== table[other * width + corner]) return false;
    return true;
  };
  let cells = 0;
  for (let element = 0; element < count; element++) {
    const start = element * width + CORNERS;
    const bucket =
      (table[start] + 3 * table[start + 1] + 7 * table[start - CORNERS + Math.min(4, width - 1)] + 7) % count;
    let cell = heads[bucket];
    while (cell >= 0 && !isSame(elementOf[cell], element)) cell = next[cell];
    if (cell < 0) {
      elementOf[(cell = cells++)] = element;
      next[cell] = heads[bucket];
      heads[bucket] = cell;
    }
    cellOf[element] = cell;
  }
  return { cellOf, elementOf: elementOf.subarray(0, cells) };
}

/** The coordinates that vary, of the nodes that are in use. The others must be constant. */
function flatten(all: Float64Array, pointOf: Int32Array, pointCount: number, dimension: number): Float64Array {
  const points = new Float64Array(dimension * pointCount);
  const solid = new Float64Array(3 * pointCount);
  pointOf.forEach((point, node) => {
    for (let axis = 0; axis < 3 && point >= 0; axis++) {
      solid[3 * point + axis] = all[3 * node + axis];
      if (axis < dimension) points[dimension * point + axis] = all[3 * node + axis];
    }
  });
  const bounds = boundsOf({ points: solid, dimension: 3 });
  const extent = Math.max(...bounds.map(([low, high]) => high - low));
  const axis = bounds.findIndex(
    ([low, high], index) => index >= dimension && high - low > 1e-9 * extent + 1e-14 * Math.abs(high),
  );
  if (axis < 0) return points;
  const range = `${AXES[axis]} runs from ${bounds[axis].map(formatNumber).join(" to ")}`;
  throw new CovolumeError(
    "invalid-mesh",
    dimension === 2
      ? `The surface in the Gmsh file is not flat, or not parallel to the xy plane: ${range}. Draw it at one z; or for a 3D mesh, put the volume in a Physical Volume.`
      : `The Gmsh file has lines but no surface, and they do not lie along the x axis: ${range}. ` +
          "For a 2D mesh, put the surface in a Physical Surface: Gmsh saves only what is in a group, once there is one.",
  );
}

type Member = { kind: GroupKind; member: number } | undefined;

/** What a surface, a line or a point of the file is in the mesh; undefined if it is not part of it. */
function memberOf(geometry: Geometry, elementDimension: number, corners: number[]): Member {
  if (Math.min(...corners) < 0) return undefined;
  if (elementDimension < geometry.dimension - 1) return { kind: "marker", member: corners[0] };
  const facet = geometry.topology.find(...(corners.length > 1 ? corners : [corners[0], corners[0]]));
  if (facet < 0) return undefined;
  const opposite = geometry.topology.opposite[facet];
  return opposite === OUTER
    ? { kind: "boundary", member: facet }
    : { kind: "curve", member: Math.min(facet, opposite) };
}

function nameGroups(
  content: Content,
  geometry: Geometry,
  cellOf: Int32Array,
  pointOf: Int32Array,
  warnings: Warning[],
): Mesh["sets"] {
  const found: Record<GroupKind, Map<string, number[]>> = {
    region: new Map(),
    boundary: new Map(),
    curve: new Map(),
    marker: new Map(),
  };
  const strays = new Set<string>();
  content.elements.forEach(({ table, count, width }, dimension) => {
    const names = content.groupLists.map((groups) =>
      groups.map((group) => content.names.get(`${dimension} ${group}`) ?? String(group)),
    );
    for (let element = 0; element < count; element++) {
      for (const name of names[table[element * width + GROUPS]]) {
        const corners = (): number[] =>
          Array.from(table.subarray(element * width + CORNERS, (element + 1) * width)).flatMap((node) =>
            node < 0 ? [] : pointOf[node],
          );
        // A line in a solid is known by its points.
        const places: Member[] =
          dimension === geometry.dimension
            ? [{ kind: "region", member: cellOf[element] }]
            : (dimension === geometry.dimension - 1 ? [corners()] : corners().map((point) => [point])).map((own) =>
                memberOf(geometry, dimension, own),
              );
        for (const place of places) {
          if (!place) strays.add(name);
          else (found[place.kind].get(name) ?? found[place.kind].set(name, []).get(name))?.push(place.member);
        }
      }
    }
  });
  for (const name of strays) {
    const message = `Some or all of the group ${quote(name)} does not lie on the cells, and is left out. Embed it in the surface.`;
    warnings.push({ code: "stray-group", message });
  }
  const distinct = (members: number[]): Int32Array =>
    Int32Array.from(members)
      .sort()
      .filter((member, index, sorted) => member !== sorted[index - 1]);
  const [region, boundary, curve, marker] = Object.values(found).map((named) => {
    return new Map(Array.from(named, ([name, members]) => [name, distinct(members)]));
  });
  return { region, boundary, curve, marker };
}

/** Notes the sides of second-order cells that are not straight. */
function addBends(
  bends: Map<number, Bend>,
  { elements, coordinates }: Content,
  geometry: Geometry,
  pointOf: Int32Array,
): void {
  const { table, middles, width } = elements[2];
  middles.forEach((node, entry) => {
    const first = (entry >> 2) * width + CORNERS;
    const side = entry & 3;
    const next = side === 3 || table[first + side + 1] < 0 ? 0 : side + 1;
    const found = geometry.topology.find(pointOf[table[first + side]], pointOf[table[first + next]]);
    const middle = facetCentre(geometry, found);
    const bulge = middle.map((value, axis) => coordinates[3 * node + axis] - value);
    if (Math.hypot(...bulge) <= 1e-8 * facetMeasure(geometry, found)) return;
    for (const facet of [found, geometry.topology.opposite[found]])
      if (facet >= 0) bends.set(facet, parabola(geometry, facet, bulge));
  });
}

function* middlesOfEdges(
  { elements, coordinates }: Content,
  pointOf: Int32Array,
): Generator<[number, number, Float64Array]> {
  const { edgeNodes } = elements[3];
  for (let entry = 0; entry < edgeNodes.length; entry += 3) {
    const middle = 3 * edgeNodes[entry + 2];
    yield [pointOf[edgeNodes[entry]], pointOf[edgeNodes[entry + 1]], coordinates.subarray(middle, middle + 3)];
  }
}

export function buildMesh(content: Content): Mesh {
  const dimension = content.elements.findLastIndex(({ count }) => count > 0);
  if (dimension < 1)
    throw new CovolumeError("invalid-file", "The Gmsh file holds no cells. Mesh the geometry before saving.");
  const elements = content.elements[dimension];
  const { table, width, mostCorners: stride } = elements;
  const { cellOf, elementOf } = mergeRepeats(elements);
  const vertices = new Int32Array(stride * elementOf.length);
  const pointOf = new Int32Array(content.coordinates.length / 3).fill(-1);
  elementOf.forEach((element, cell) => {
    for (let corner = 0; corner < stride; corner++) {
      const node = (vertices[cell * stride + corner] = table[element * width + CORNERS + corner]);
      if (node >= 0) pointOf[node] = 0;
    }
  });
  let pointCount = 0;
  for (let node = 0; node < pointOf.length; node++) if (pointOf[node] === 0) pointOf[node] = pointCount++;
  for (let entry = 0; entry < vertices.length; entry++)
    if (vertices[entry] >= 0) vertices[entry] = pointOf[vertices[entry]];

  const cells: Cells = {
    dimension,
    stride,
    vertices,
    points: flatten(content.coordinates, pointOf, pointCount, dimension),
  };
  const bends = new Map<number, Bend>();
  const curvedEdges = new Map<number, readonly number[]>();
  const geometry = validGeometry(
    { ...cells, bends, curvedEdges },
    (cell) => `Element ${table[elementOf[cell] * width + TAG]} of the Gmsh file`,
  );
  if (dimension === 2) addBends(bends, content, geometry, pointOf);
  const warnings = curveEdges(geometry, curvedEdges, middlesOfEdges(content, pointOf));
  if (elements.hasCurvedType) {
    const message =
      "The cells are of second or higher order. Schemes of degree 1 take them by their corners; from degree 2, second-order sides are followed.";
    warnings.push({ code: "second-order-cells", message });
  }
  return new Mesh(geometry, nameGroups(content, geometry, cellOf, pointOf, warnings), warnings);
}
