// Makes a mesh of what a file says.
import { CovolumeError, type Warning } from "../../errors/error.js";
import { formatRange } from "../../errors/wording.js";
import { AXES } from "../../expression/coefficient.js";
import { type Bend, boundsOf, type Cells, facetCentre, facetMeasure, parabola } from "../../mesh/cells.js";
import { checkContact, joined, type Touching } from "../../mesh/contact.js";
import { validGeometry } from "../../mesh/create.js";
import { curveEdges } from "../../mesh/curved.js";
import { type Geometry, requireCellCount } from "../../mesh/geometry.js";
import { Mesh } from "../../mesh/mesh.js";
import { type Content, CORNERS, type Elements, TAG } from "./content.js";
import { namedParts } from "./names.js";

/** A mesh, and where the parts of its file went. */
export interface Built {
  readonly mesh: Mesh;
  /** For each element of the mesh's dimension. */
  readonly cellOf: Int32Array;
  /** For each node; -1 if it is no corner of a cell. */
  readonly pointOf: Int32Array;
  /** The axes of the file that the mesh has. */
  readonly axes: readonly number[];
}

/** The cell of each element. Version 2 of Gmsh lists an element once for each group that it is in, and may reverse it. */
function mergeRepeats(elements: Elements): { cellOf: Int32Array; elementOf: Int32Array } {
  const { table, count, width } = elements;
  const [cellOf, elementOf, next, hashes] = [0, 1, 2, 3].map(() => new Int32Array(count));
  const heads = new Int32Array(count).fill(-1);
  const cornersOf = (element: number): string => String(elements.cornersOf(element).sort());
  let cells = 0;
  for (let element = 0; element < count; element++) {
    let hash = 0;
    for (let entry = element * width + CORNERS; entry < (element + 1) * width; entry++) {
      const mixed = Math.imul(table[entry], 0x9e3779b1);
      hash = (hash + Math.imul(mixed ^ (mixed >>> 15), 0x85ebca6b)) | 0;
    }
    const bucket = (hash >>> 1) % count;
    let cell = heads[bucket];
    while (cell >= 0 && !(hashes[cell] === hash && cornersOf(elementOf[cell]) === cornersOf(element)))
      cell = next[cell];
    if (cell < 0) {
      elementOf[(cell = cells++)] = element;
      hashes[cell] = hash;
      next[cell] = heads[bucket];
      heads[bucket] = cell;
    }
    cellOf[element] = cell;
  }
  return { cellOf, elementOf: elementOf.subarray(0, cells) };
}

/** The axes along which the points vary. Along the others they must not. */
function axesOf(points: Float64Array, dimension: number, format: string): number[] {
  const bounds = boundsOf({ points, dimension: 3 });
  const extent = Math.max(...bounds.map(([low, high]) => high - low));
  const varies = bounds.map(([low, high]) => high - low > 1e-9 * extent + 1e-14 * Math.abs(high));
  const axis = varies.indexOf(true, dimension);
  if (axis < 0) return [0, 1, 2].slice(0, dimension);
  if (dimension === 2 && varies.includes(false)) return varies[0] ? [0, 2] : [1, 2];
  const range = `${AXES[axis]} runs from ${formatRange(...bounds[axis])}`;
  const fromGmsh = format === "Gmsh" ? "" : " If Gmsh made it:";
  throw new CovolumeError(
    "invalid-mesh",
    dimension === 2
      ? `The surface in the ${format} file is not flat, or not parallel to the xy, xz or yz plane: ${range}. Draw it at one z.` +
          `${fromGmsh} For a 3D mesh, put the volume in a Physical Volume.`
      : `The ${format} file has lines but no surface, and they do not lie along the x axis: ${range}.` +
          `${fromGmsh} For a 2D mesh, put the surface in a Physical Surface: Gmsh saves only what is in a group, once there is one.`,
  );
}

function cellsOf(
  { coordinates, elements, format }: Content,
  dimension: number,
  elementOf: Int32Array,
): Pick<Built, "pointOf" | "axes"> & { cells: Cells } {
  const { table, width } = elements[dimension];
  const stride = width - CORNERS;
  const vertices = new Int32Array(stride * elementOf.length);
  const pointOf = new Int32Array(coordinates.length / 3).fill(-1);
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
  const pointsAlong = (along: readonly number[]): Float64Array => {
    const points = new Float64Array(along.length * pointCount);
    pointOf.forEach((point, node) => {
      for (let k = 0; k < along.length && point >= 0; k++)
        points[along.length * point + k] = coordinates[3 * node + along[k]];
    });
    return points;
  };
  const solid = pointsAlong([0, 1, 2]);
  const axes = axesOf(solid, dimension, format);
  return { cells: { dimension, stride, vertices, points: dimension === 3 ? solid : pointsAlong(axes) }, pointOf, axes };
}

/** The two points at the ends of each edge of order 2, and its middle. */
function* middlesOf(
  { elements, coordinates }: Content,
  { pointOf, axes }: Pick<Built, "pointOf" | "axes">,
): Generator<[number, number, number[]]> {
  const { edgeNodes } = elements[axes.length];
  for (let entry = 0; entry < edgeNodes.length; entry += 3)
    yield [
      pointOf[edgeNodes[entry]],
      pointOf[edgeNodes[entry + 1]],
      axes.map((axis) => coordinates[3 * edgeNodes[entry + 2] + axis]),
    ];
}

/** Notes the sides of second-order cells that are not straight. */
function addBends(bends: Map<number, Bend>, geometry: Geometry, middles: ReturnType<typeof middlesOf>): void {
  for (const [from, to, middle] of middles) {
    const found = geometry.topology.find(from, to);
    if (found < 0) continue;
    const bulge = facetCentre(geometry, found).map((value, axis) => middle[axis] - value);
    if (Math.hypot(...bulge) <= 1e-8 * facetMeasure(geometry, found)) continue;
    for (const facet of [found, geometry.topology.opposite[found]])
      if (facet >= 0) bends.set(facet, parabola(geometry, facet, bulge));
  }
}

function remarksOn({ elements, format }: Content, geometry: Geometry, axes: readonly number[]): Warning[] {
  const warnings: Warning[] = [];
  if (axes.length === 2 && axes[1] === 2) {
    const [first, second] = axes.map((axis) => AXES[axis]);
    const message = `The ${format} file is flat in the ${first}${second} plane, so it is read as 2D: its ${first} is the mesh's x, and its ${second} is y.`;
    warnings.push({ code: "other-plane", message });
  }
  if (elements[geometry.dimension].hasCurvedType) {
    const message =
      "The cells are of second or higher order. Schemes of degree 1 take them by their corners; from degree 2, second-order sides are followed.";
    warnings.push({ code: "second-order-cells", message });
  }
  return warnings;
}

export function buildMesh(
  content: Content,
  touching: Touching | undefined = content.isInPieces ? "join" : undefined,
): Built {
  const { format } = content;
  const dimension = content.elements.findLastIndex(({ count }) => count > 0);
  if (dimension < 1)
    throw new CovolumeError("invalid-file", `The ${format} file holds no cells. Mesh the geometry before saving.`);
  const { table, width } = content.elements[dimension];
  const { cellOf, elementOf } = mergeRepeats(content.elements[dimension]);
  requireCellCount(elementOf.length, "The mesh");
  const nameOf = (cell: number): string => `Element ${table[elementOf[cell] * width + TAG]} of the ${format} file`;
  const { cells, pointOf, axes } = cellsOf(content, dimension, elementOf);
  const bends = new Map<number, Bend>();
  const curvedEdges = new Map<number, readonly number[]>();
  let geometry = validGeometry({ ...cells, bends, curvedEdges }, nameOf);
  if (touching === "join") {
    const { cells: united, numberOf } = joined(geometry);
    pointOf.forEach((point, node) => (pointOf[node] = numberOf[point] ?? -1));
    geometry = validGeometry({ ...united, bends, curvedEdges }, nameOf);
  }
  const middles = middlesOf(content, { pointOf, axes });
  const warnings = [...content.warnings, ...checkContact(geometry, touching, nameOf)];
  if (dimension === 2) addBends(bends, geometry, middles);
  else warnings.push(...curveEdges(geometry, curvedEdges, middles));
  const named = namedParts(content, geometry, cellOf, pointOf);
  const mesh = new Mesh(geometry, named.sets, [...warnings, ...remarksOn(content, geometry, axes), ...named.warnings]);
  return { mesh, cellOf, pointOf, axes };
}
