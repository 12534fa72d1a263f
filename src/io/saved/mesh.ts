// A mesh as plain data. What follows from its points and cells is left out.
import { CovolumeError, type Warning } from "../../errors/error.js";
import { type Bend, countVertices, shapeOf } from "../../mesh/cells.js";
import { edgeEnds, edgeKey } from "../../mesh/edges.js";
import { Geometry } from "../../mesh/geometry.js";
import { type GroupKind, Mesh } from "../../mesh/mesh.js";
import { shapeWith } from "../../mesh/shapes.js";
import { lagrangePolynomials } from "../../space/elements/lagrange.js";

/** A curved facet is kept as the polynomial through its points at these shares. */
const SHARES = [0, 0.125, 0.25, 0.5, 0.75, 0.875, 1];

/** A facet is numbered cell * stride + side. */
export interface MeshRecord {
  readonly dimension: number;
  readonly points: Float64Array;
  /** `stride` for each cell, padded with -1. */
  readonly vertices: Int32Array;
  readonly stride: number;
  readonly hasCollapsedSides: boolean;
  readonly groups: readonly { readonly kind: GroupKind; readonly name: string; readonly members: Int32Array }[];
  readonly warnings: readonly Warning[];
  /** The pairs of facets along which it was cut open. */
  readonly interfaces?: { readonly minus: Int32Array; readonly plus: Int32Array };
  /** In 2D, the curved facets, and the points of each at `SHARES`. */
  readonly curvedFacets: Int32Array;
  readonly curves: Float64Array;
  /** In 3D, the two ends of each curved edge, and how far its middle lies off that of its chord. */
  readonly edgeEnds: Int32Array;
  readonly bulges: Float64Array;
}

/** It shares its large arrays with the mesh. */
export function recordOfMesh({ geometry, sets, warnings }: Mesh): MeshRecord {
  const { dimension, points, vertices, stride, hasCollapsedSides, interfaces } = geometry;
  const bends = [...(geometry.bends ?? [])];
  const edges = [...(geometry.curvedEdges ?? [])];
  return {
    dimension,
    points,
    vertices,
    stride,
    hasCollapsedSides,
    groups: (Object.keys(sets) as GroupKind[]).flatMap((kind) =>
      Array.from(sets[kind], ([name, members]) => ({ kind, name, members })),
    ),
    warnings,
    interfaces,
    curvedFacets: Int32Array.from(bends, ([facet]) => facet),
    curves: Float64Array.from(bends.flatMap(([, bend]) => SHARES.flatMap((share) => bend(share)))),
    edgeEnds: Int32Array.from(edges.flatMap(([key]) => edgeEnds(key))),
    bulges: Float64Array.from(edges.flatMap(([, bulge]) => bulge)),
  };
}

/** Refuses a record whose parts do not fit each other. */
export function requireFit(fits: boolean, what: string): void {
  if (!fits)
    throw new CovolumeError(
      "invalid-file",
      `The saved field is damaged: its ${what} do not fit the rest. Save it again.`,
    );
}

function checkRecord(record: MeshRecord): void {
  const { dimension, points, vertices, stride, interfaces, curvedFacets, edgeEnds: ends } = record;
  const pointCount = points.length / dimension;
  const cellCount = vertices.length / stride;
  requireFit(Number.isInteger(pointCount) && points.every(Number.isFinite), "points");
  requireFit(Number.isInteger(cellCount) && cellCount > 0, "cells");
  const isPoint = (point: number): boolean => point >= 0 && point < pointCount;
  const isCell = (cell: number): boolean => cell >= 0 && cell < cellCount;
  const isFacet = (facet: number): boolean =>
    isCell(facet / stride) && facet % stride < shapeOf(record, Math.floor(facet / stride)).sides.length;
  for (let cell = 0; cell < cellCount; cell++) {
    const count = countVertices(record, cell);
    requireFit(count > dimension && shapeWith(dimension, count)?.vertexCount === count, "cells");
    for (let corner = 0; corner < count; corner++) requireFit(isPoint(vertices[cell * stride + corner]), "cells");
  }
  const tests = { region: isCell, boundary: isFacet, curve: isFacet, marker: isPoint };
  for (const { kind, members } of record.groups) requireFit(members.every(tests[kind]), "named parts");
  const { minus, plus } = interfaces ?? { minus: [], plus: [] };
  requireFit(minus.length === plus.length && [...minus, ...plus].every(isFacet), "interfaces");
  requireFit(curvedFacets.every(isFacet) && record.curves.length === 2 * SHARES.length * curvedFacets.length, "curves");
  requireFit(ends.every(isPoint) && 2 * record.bulges.length === 3 * ends.length, "curves");
}

function bendThrough(coordinates: Float64Array): Bend {
  const points = SHARES.map((_, k) => [coordinates[2 * k], coordinates[2 * k + 1]]);
  return (share) =>
    points[SHARES.indexOf(share)] ??
    lagrangePolynomials(SHARES, [share], 0).reduce(
      (sum, { value }, k) => sum.map((own, axis) => own + (value as number) * (points[k][axis] - points[0][axis])),
      points[0],
    );
}

export function meshOfRecord(record: MeshRecord): Mesh {
  checkRecord(record);
  const { curvedFacets, curves, edgeEnds: ends, bulges, groups, warnings } = record;
  const bends = new Map(
    Array.from(curvedFacets, (facet, index) => [facet, bendThrough(curves.subarray(2 * SHARES.length * index))]),
  );
  const curvedEdges = new Map<number, number[]>();
  for (let edge = 0; 2 * edge < ends.length; edge++)
    curvedEdges.set(edgeKey(ends[2 * edge], ends[2 * edge + 1]), Array.from(bulges.subarray(3 * edge, 3 * edge + 3)));
  const sets: Partial<Record<GroupKind, Map<string, Int32Array>>> = {};
  for (const { kind, name, members } of groups) (sets[kind] ??= new Map()).set(name, members);
  return new Mesh(new Geometry({ ...record, bends, curvedEdges }), sets, warnings);
}
