// Interfaces and layers, checked and cut into the mesh.
import * as v from "valibot";
import { CovolumeError } from "../errors/error.js";
import { check, checkFields, finiteNumber, invalid, list } from "../errors/validate.js";
import { findNamed, formatPoint, quote } from "../errors/wording.js";
import { type Context, readScalar, type Scalar } from "../expression/coefficient.js";
import { boundsOf, cellOfFacet, facetCentre, facetVertices } from "../mesh/cells.js";
import { cellsAround, type Cut, cutAlong, cutLine } from "../mesh/cut.js";
import { intervalOf } from "../mesh/lattice.js";
import { Mesh } from "../mesh/mesh.js";
import type { Override } from "./regions.js";

/** An interface. Its laws take the two traces as their species. */
export interface InterfaceCondition {
  readonly field: string;
  readonly minus: Int32Array;
  readonly plus: Int32Array;
  readonly resistance: Scalar;
  readonly jump: Scalar;
  readonly fluxJump: Scalar;
  readonly initialJump: number | undefined;
}

export function lawsOf({ resistance, jump, fluxJump }: InterfaceCondition): Scalar[] {
  return [resistance, jump, fluxJump];
}

export function isContinuous({ resistance, jump }: InterfaceCondition): boolean {
  return resistance.isZero && jump.isZero;
}

const anything = v.optional(v.unknown());
const text = v.optional(v.string("must be a name"));
const FIELDS = {
  at: v.unknown(),
  from: text,
  name: text,
  resistance: anything,
  jump: anything,
  fluxJump: anything,
  initialJump: v.optional(finiteNumber),
};

type Stated = Omit<InterfaceCondition, "minus" | "plus"> & {
  readonly at: unknown;
  readonly from?: string;
  readonly name?: string;
};

function readStated(given: unknown, field: string, context: Context): Stated {
  const { resistance = 0, jump = 0, fluxJump = 0, initialJump, ...place } = checkFields(FIELDS, given, field);
  const traces = { ...context, species: { names: ["uMinus", "uPlus"], own: 0 } };
  const laws = {
    resistance: readScalar(resistance, traces, `${field}.resistance`, "non-negative"),
    jump: readScalar(jump, traces, `${field}.jump`),
    fluxJump: readScalar(fluxJump, traces, `${field}.fluxJump`),
  };
  if (initialJump !== undefined && !Object.values(laws).some(({ dependsOnU }) => dependsOnU))
    throw new CovolumeError("conflict", `${field}.initialJump has no meaning unless a law uses uMinus or uPlus.`);
  return { field, initialJump, ...place, ...laws };
}

function cutAtPositions(mesh: Mesh, stated: Stated[]): ReturnType<typeof cutLine> {
  const positions = stated.map(({ at }) => at as number);
  const around = cellsAround(mesh, positions);
  const { points, vertices } = mesh.geometry;
  stated.forEach(({ field, from }, index) => {
    const position = positions[index];
    const [first, second] = around[index];
    const slack = 8 * Number.EPSILON * Math.abs(position);
    if (from !== undefined)
      throw new CovolumeError("conflict", `${field}.from has no meaning in 1D, where the minus side is the left.`);
    if (position - positions[index - 1] <= 2 * slack)
      throw new CovolumeError("conflict", `${field} and ${stated[index - 1].field} are both at ${position}.`);
    const isInside =
      second === undefined
        ? position > points[vertices[2 * first]] && position < points[vertices[2 * first + 1]]
        : vertices[2 * first + 1] === vertices[2 * second];
    if (!isInside)
      throw new CovolumeError(
        "outside-mesh",
        `${field}.at is ${position}, but it must lie inside the mesh, which spans x from ${boundsOf(mesh.geometry)[0].join(" to ")}.`,
      );
  });
  return cutLine(mesh, positions, around);
}

/** The ends of a segment, or the edges of a face. Two facets that face the same way have opposite signs where they meet. */
function rimOf({ geometry }: Mesh, facet: number): { key: string; sign: boolean }[] {
  return facetVertices(geometry, facet).map((point, k, all) => {
    if (all.length === 2) return { key: String(point), sign: k === 1 };
    const next = all[(k + 1) % all.length];
    return { key: `${Math.min(point, next)} ${Math.max(point, next)}`, sign: point < next };
  });
}

/** Turns the facets of a curve or a surface so that they all face the same way. */
function chained(mesh: Mesh, facets: Int32Array): Int32Array {
  const meeting = new Map<string, { index: number; sign: boolean }[]>();
  facets.forEach((facet, index) =>
    rimOf(mesh, facet).forEach(({ key, sign }) => meeting.set(key, [...(meeting.get(key) ?? []), { index, sign }])),
  );
  const turned = facets.map(() => -1);
  facets.forEach((facet, first) => {
    if (turned[first] >= 0) return;
    turned[first] = facet;
    for (const pending = [first]; pending.length > 0;) {
      for (const { key, sign } of rimOf(mesh, turned[pending.pop() as number])) {
        for (const next of meeting.get(key)?.filter(({ index }) => turned[index] < 0) ?? []) {
          const own = facets[next.index];
          turned[next.index] = next.sign !== sign ? own : mesh.geometry.topology.opposite[own];
          pending.push(next.index);
        }
      }
    }
  });
  return turned;
}

function minusSide(mesh: Mesh, { at, from, field, resistance, jump, fluxJump }: Stated): Int32Array {
  const { geometry, sets } = mesh;
  const name = check(v.string("must be the name of an inner curve"), at, `${field}.at`);
  if (sets.boundary.has(name) && !sets.curve.has(name))
    throw new CovolumeError(
      "unknown-name",
      `${field}.at: ${quote(name)} is on the outer boundary, but an inner curve is needed.`,
    );
  const facets = findNamed(sets.curve, name, "curve", `${field}.at`);
  if (from === undefined) {
    const isSymmetric =
      jump.isZero && (resistance.isZero || fluxJump.isZero) && !resistance.dependsOnU && !fluxJump.dependsOnU;
    if (isSymmetric) return chained(mesh, facets);
    throw new CovolumeError("invalid-input", `${field}.from is missing: name the region on the minus side.`);
  }
  const inside = new Set(findNamed(sets.region, from, "region", `${field}.from`));
  return facets.map((facet) => {
    const own = [facet, geometry.topology.opposite[facet]].filter((side) => inside.has(cellOfFacet(geometry, side)));
    if (own.length === 1) return own[0];
    const where = `${own.length === 0 ? "neither side" : "both sides"} of ${quote(name)} at ${formatPoint(facetCentre(geometry, facet))}`;
    throw new CovolumeError("conflict", `${field}.from: ${quote(from)} lies on ${where}. It must lie on one.`);
  });
}

function cutAlongCurves(mesh: Mesh, stated: Stated[]): Cut {
  const sides = stated.map((each) => minusSide(mesh, each));
  const owners = new Map<number, string>();
  sides.forEach((facets, index) => {
    for (const facet of facets) {
      const key = Math.min(facet, mesh.geometry.topology.opposite[facet]);
      if (owners.has(key))
        throw new CovolumeError(
          "conflict",
          `${owners.get(key)} and ${stated[index].field} both hold at ${formatPoint(facetCentre(mesh.geometry, facet))}.`,
        );
      owners.set(key, stated[index].field);
    }
  });
  return cutAlong(mesh, sides);
}

function readLayers(given: unknown, { geometry, dimension, cellCount }: Mesh, positions: number[]): Override[] {
  if (given === undefined) return [];
  if (dimension > 1) throw new CovolumeError("unsupported", "layers are for 1D. Use regions.");
  const layers = check(list, given, "layers");
  if (layers.length !== positions.length + 1)
    throw invalid("layers", `must have ${positions.length + 1} entries, one more than interfaces`, layers);
  const lines = Float64Array.from([-Infinity, ...positions, Infinity]);
  const layerOf = new Int32Array(cellCount);
  const starts = new Int32Array(layers.length + 2);
  const sorted = new Int32Array(cellCount);
  for (let cell = 0; cell < cellCount; cell++)
    starts[(layerOf[cell] = intervalOf(lines, geometry.points[geometry.vertices[2 * cell]])) + 2]++;
  for (let layer = 2; layer < starts.length; layer++) starts[layer] += starts[layer - 1];
  for (let cell = 0; cell < cellCount; cell++) sorted[starts[layerOf[cell] + 1]++] = cell;
  return Array.from(layers, (each, layer) => ({
    field: `layers[${layer}]`,
    given: each,
    cells: sorted.subarray(starts[layer], starts[layer + 1]),
  }));
}

/** The minus side of each interface becomes a boundary of the cut mesh, under the interface's name. */
export function readInterfaces(
  problem: Record<string, unknown>,
  whole: Mesh,
  context: Context,
): { mesh: Mesh; interfaces: InterfaceCondition[]; layers: Override[]; pieces: number[][] } {
  const stated = Array.from(check(list, problem.interfaces ?? [], "interfaces"), (given, index) =>
    readStated(given, `interfaces[${index}]`, context),
  );
  if (stated.length === 0)
    return { mesh: whole, interfaces: [], layers: readLayers(problem.layers, whole, []), pieces: [] };
  if (whole.geometry.interfaces)
    throw new CovolumeError(
      "conflict",
      "mesh is that of a solution, and already cut open. Give the problem's own mesh.",
    );
  if (whole.dimension === 1) {
    for (const { at, field } of stated) check(finiteNumber, at, `${field}.at`);
    stated.sort((a, b) => (a.at as number) - (b.at as number));
  }
  const cut = whole.dimension === 1 ? cutAtPositions(whole, stated) : { ...cutAlongCurves(whole, stated), pieces: [] };
  const boundary = new Map(cut.mesh.sets.boundary);
  const curve = new Map(cut.mesh.sets.curve);
  stated.forEach(({ at, field, name = typeof at === "string" && !boundary.has(at) ? at : field }, index) => {
    if (boundary.has(name))
      throw new CovolumeError("conflict", `${field}.name: ${quote(name)} is taken. Choose another.`);
    boundary.set(name, cut.sides[index].minus.toSorted());
    curve.delete(name);
  });
  const mesh = new Mesh(cut.mesh.geometry, { ...cut.mesh.sets, boundary, curve }, whole.warnings);
  const interfaces = stated.map((each, index) => ({ ...each, ...cut.sides[index] }));
  return {
    mesh,
    interfaces,
    layers: readLayers(
      problem.layers,
      mesh,
      stated.map(({ at }) => at as number),
    ),
    pieces: cut.pieces,
  };
}
