// A field as plain data, which a file can hold and a worker can be sent.
import { CovolumeError } from "../../errors/error.js";
import { roundingDistance, shapeOf } from "../../mesh/cells.js";
import { ComputedSolution } from "../../model/computed-solution.js";
import { readSymmetry } from "../../model/symmetry.js";
import { lineField } from "../../schemes/interfaces/tailored-line.js";
import { planeField } from "../../schemes/interfaces/tailored-plane.js";
import { ComputedField } from "../../space/computed-field.js";
import { NodalField } from "../../space/field.js";
import type { Space } from "../../space/space.js";
import { NodalVectorField } from "../../space/vector-field.js";
import { viewOf } from "../../space/view.js";
import { familyOf, type FamilyName, spaceOfFamily, type Traits } from "./families.js";
import { meshOfRecord, type MeshRecord, recordOfMesh, requireFit } from "./mesh.js";

export interface FieldRecord extends Traits {
  readonly mesh: MeshRecord;
  readonly family: FamilyName;
  readonly symmetry?: "cylindrical" | "spherical";
  /**
   * The nodes of each cell and where they lie, unless they are the mesh's points. By them the values find their nodes,
   * however those are numbered when they are read.
   */
  readonly nodes?: { readonly ofCells: Int32Array; readonly points: Float64Array };
  readonly isVector: boolean;
  /** The values of each. */
  readonly components: readonly Float64Array[];
  /** Of a tailored solution: the coefficients of each cell's equation in turn. */
  readonly cellCoefficients?: Float64Array;
  readonly parameters: { readonly names: readonly string[]; readonly values: Float64Array };
  /** The t of an exact solution. */
  readonly dataTime: number;
  /** Of a state of a run. */
  readonly time?: number;
}

function coefficientsIn({ mesh: { cellCount }, coefficientsOf }: ComputedField): Float64Array {
  const { length } = coefficientsOf(0);
  const all = new Float64Array(length * cellCount);
  for (let cell = 0; cell < cellCount; cell++) all.set(coefficientsOf(cell), length * cell);
  return all;
}

/** Whether two spaces have the same functions, as far as one point of one cell of each shape can tell. */
function hasSameFunctions(one: Space, other: Space): boolean {
  const { geometry } = one.mesh;
  return geometry.shapes.every((shape) => {
    let cell = 0;
    while (shapeOf(geometry, cell) !== shape) cell++;
    const [first, second] = [one, other].map((space) => {
      const view = viewOf(space, cell);
      return view.sample(view.centre.map((share, axis) => (share as number) * (0.9 - 0.1 * axis))).values as number[];
    });
    return first.length === second.length && first.every((value, node) => Math.abs(value - second[node]) <= 1e-12);
  });
}

/** It shares its large arrays with the field. `name` is what to call that in an error. */
export function recordOfField(field: NodalField | NodalVectorField, name: string): FieldRecord {
  const isVector = field instanceof NodalVectorField;
  const components = isVector ? field.components : [field];
  const [first] = components;
  const { mesh, space, parameters, dataTime } = first;
  const computed = first instanceof ComputedSolution ? first.field : first;
  const traits = familyOf(space);
  if (
    !(first.isNodal || computed instanceof ComputedField) ||
    !hasSameFunctions(space, spaceOfFamily(mesh, traits.family, traits))
  )
    throw new CovolumeError("unsupported", `${name} has elements that cannot be saved. Keep its values from sample.`);
  const girth = space.radialWeight?.([1, 0]);
  return {
    mesh: recordOfMesh(mesh),
    ...traits,
    symmetry: girth === undefined ? undefined : girth === 4 * Math.PI ? "spherical" : "cylindrical",
    nodes: space.nodes === mesh.geometry.vertices ? undefined : { ofCells: space.nodes, points: space.points },
    isVector,
    components: components.map(({ values }) => values),
    cellCoefficients: computed instanceof ComputedField ? coefficientsIn(computed) : undefined,
    parameters: { names: [...parameters.keys()], values: Float64Array.from(parameters.values()) },
    dataTime,
    time: [field, first].map((own) => (own as { time?: number }).time).find((time) => time !== undefined),
  };
}

/** For each node of the space, the saved node of the same cell at the same place. Slopes keep their numbers. */
function savedNodesOf(space: Space, { ofCells, points }: NonNullable<FieldRecord["nodes"]>): Int32Array {
  const { nodes, stride, valueCount, nodeCount, mesh } = space;
  const { dimension } = mesh;
  requireFit(ofCells.length === nodes.length && points.length === dimension * nodeCount, "nodes");
  const reach = roundingDistance(mesh.geometry);
  const distance = (node: number, saved: number): number => {
    let sum = 0;
    for (let axis = 0; axis < dimension; axis++)
      sum += Math.abs(space.points[dimension * node + axis] - points[dimension * saved + axis]);
    return saved >= 0 && saved < valueCount ? sum : Infinity;
  };
  const found = new Int32Array(nodeCount).map((_, node) => node);
  nodes.forEach((node, entry) => {
    if (node < 0 || node >= valueCount) return;
    let nearest = ofCells[entry];
    for (let k = 0, first = entry - (entry % stride); k < stride && distance(node, nearest) > 0; k++)
      if (distance(node, ofCells[first + k]) < distance(node, nearest)) nearest = ofCells[first + k];
    requireFit(distance(node, nearest) <= reach, "nodes");
    found[node] = nearest;
  });
  return found;
}

function tailoredField(
  { space, values, parameters, mesh }: NodalField,
  { family }: FieldRecord,
  all: Float64Array,
): NodalField {
  const width = all.length / mesh.cellCount;
  const coefficientsOf = (cell: number): Float64Array => all.subarray(width * cell, width * (cell + 1));
  const isPlane = family === "side-middles";
  requireFit(
    isPlane ? width === 3 : mesh.dimension === 1 && width % 2 === 0 && width >= 10 && width <= 400,
    "coefficients",
  );
  return isPlane
    ? planeField(space, values, parameters, coefficientsOf)
    : lineField(space, values, parameters, width / 2 - 1, coefficientsOf);
}

/** It takes over the record's arrays. */
export function fieldOfRecord(record: FieldRecord): NodalField | NodalVectorField {
  const { nodes, cellCoefficients, dataTime, time } = record;
  const mesh = meshOfRecord(record.mesh);
  // Before the space is built, which a wrong degree would make huge.
  const leastNodes = record.family === "enriched" ? 1 : Math.max(1, record.degree - 1) ** mesh.dimension / 6;
  requireFit(leastNodes * mesh.cellCount <= (nodes?.ofCells ?? mesh.geometry.vertices).length, "nodes");
  const space = { ...spaceOfFamily(mesh, record.family, record), radialWeight: readSymmetry(record.symmetry, mesh) };
  const saved = nodes && savedNodesOf(space, nodes);
  const { names, values: numbers } = record.parameters;
  requireFit(names.length === numbers.length, "parameters");
  const parameters = new Map(names.map((name, index) => [name, numbers[index]]));
  const timed = <Kind extends object>(field: Kind): Kind =>
    time === undefined ? field : Object.assign(field, { time });
  const components = record.components.map((values) => {
    requireFit(values.length === space.nodeCount, "values");
    const field = new NodalField(
      space,
      saved ? values.map((_, node) => values[saved[node]]) : values,
      parameters,
      dataTime,
    );
    return timed(cellCoefficients ? tailoredField(field, record, cellCoefficients) : field);
  });
  requireFit(record.isVector ? components.length > 0 : components.length === 1, "components");
  return record.isVector ? timed(new NodalVectorField(components)) : components[0];
}
