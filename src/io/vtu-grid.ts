// The points and cells of a VTU file that holds some fields without loss of accuracy.
import { dot, type Expression } from "../expression/graph.js";
import { indicesWhere, pointOf, shapeOf } from "../mesh/cells.js";
import type { Mesh } from "../mesh/mesh.js";
import type { Shape } from "../mesh/shapes.js";
import { buildSpace } from "../space/build.js";
import { cornerValues, perCell } from "../space/corners.js";
import { lagrangeElement } from "../space/elements/lagrange.js";
import type { NodalField } from "../space/field.js";
import { isSameSpace } from "../space/interpolate.js";
import { solidSpace } from "../space/solids.js";
import type { Space, Vector } from "../space/space.js";
import { CellView, type Sample } from "../space/view.js";
import { higherCells, linearCell, type Place } from "./vtu-cells.js";

export interface VtuGrid {
  /** With the mesh's dimension. */
  readonly points: Float64Array;
  /** The points of each cell of the mesh, padded with -1 to `stride`. */
  readonly nodes: Int32Array;
  readonly stride: number;
  /** The cells of VTK that stand for one of a shape, each by places among its points. */
  cellsOf(shape: Shape): readonly { readonly type: number; readonly corners: readonly number[] }[];
  valuesOf(field: NodalField): Float64Array;
}

/** Numbers of their own for the entries that pass a test, and -1 for the others. */
function numberedApart(length: number, isUsed: (entry: number) => boolean): { nodes: Int32Array; used: Int32Array } {
  const used = indicesWhere(length, isUsed);
  const nodes = new Int32Array(length).fill(-1);
  used.forEach((entry, point) => (nodes[entry] = point));
  return { nodes, used };
}

function linearGrid({ geometry, pointCount }: Mesh, isBroken: boolean): VtuGrid {
  const { points, vertices, stride } = geometry;
  const layout = { stride, cellsOf: (shape: Shape) => [linearCell(shape)] };
  if (!isBroken)
    return { ...layout, points, nodes: vertices, valuesOf: ({ values }) => values.subarray(0, pointCount) };
  const { nodes, used } = numberedApart(vertices.length, (corner) => vertices[corner] >= 0);
  return {
    ...layout,
    nodes,
    points: Float64Array.from(Array.from(used).flatMap((corner) => pointOf(geometry, vertices[corner]))),
    valuesOf({ space, values }) {
      const corners = cornerValues(space, values);
      return Float64Array.from(used, (corner) => corners[corner]);
    },
  };
}

/** The continuous space of the same degree whose nodes are equally spaced, as those of degree 2 always are. */
function equallySpaced({ mesh, degree, isCurved }: Space): Space {
  const shares = Array.from({ length: degree + 1 }, (_, step) => step / degree);
  const elementOf = (shape: Shape): ReturnType<Space["elementOf"]> => lagrangeElement(shape, degree, shares);
  return mesh.dimension === 3
    ? solidSpace(mesh, degree, elementOf, degree === 2)
    : buildSpace(mesh, degree, elementOf, isCurved);
}

/** `finest` is the field of the highest degree. */
function higherGrid(finest: NodalField, isBroken: boolean): VtuGrid {
  const { geometry, dimension, cellCount } = finest.mesh;
  const { degree } = finest.space;
  const shared = isBroken ? undefined : equallySpaced(finest.space);
  const keyOf = (place: Place): string => place.map(Math.round).join();
  const layouts = new Map(
    geometry.shapes.map((shape) => {
      const cells = higherCells(shape, degree);
      const places = shared
        ? new CellView(shape, shared.elementOf(shape), shape.vertices, () => []).nodePoints.map((point) =>
            point.map((share) => degree * (share as number)),
          )
        : [...new Map(cells.flatMap((cell) => cell.places).map((place) => [keyOf(place), place])).values()];
      const indexOf = new Map(places.map((place, index) => [keyOf(place), index]));
      const points = places.map((place) => place.map((step) => Math.round(step) / degree));
      const own = cells.map((cell) => ({
        ...cell,
        corners: cell.places.map((place) => indexOf.get(keyOf(place)) as number),
      }));
      return [shape, { points, cells: own }];
    }),
  );
  const pointsOn = (shape: Shape): number[][] => layouts.get(shape)?.points ?? [];
  const stride = Math.max(...geometry.shapes.map((shape) => pointsOn(shape).length));
  const isUsed = (entry: number): boolean =>
    entry % stride < pointsOn(shapeOf(geometry, Math.floor(entry / stride))).length;
  const { nodes } = shared ?? numberedApart(stride * cellCount, isUsed);
  const count = shared?.nodeCount ?? nodes.reduce((most, node) => Math.max(most, node + 1), 0);
  /** `width` numbers for each point. */
  const sampled = (
    { space, values }: NodalField,
    width: number,
    at: (sample: Sample, nodal: Vector) => Expression[],
  ): Float64Array => {
    const inCells = perCell(space, values, width * stride, (view, nodal) =>
      pointsOn(view.shape).flatMap((point) => at(view.sample(point), nodal)),
    );
    const result = new Float64Array(width * count);
    nodes.forEach((node, entry) => {
      for (let k = 0; k < width && node >= 0; k++) result[width * node + k] = inCells[width * entry + k];
    });
    return result;
  };
  return {
    points: shared?.points ?? sampled(finest, dimension, ({ frame }) => frame.position),
    nodes,
    stride,
    cellsOf: (shape) => layouts.get(shape)?.cells ?? [],
    valuesOf: (field) =>
      shared && !field.space.variants && isSameSpace(field.space, shared)
        ? field.values
        : sampled(field, 1, ({ values }, nodal) => [dot(values, nodal)]),
  };
}

/** The cells of discontinuous fields share no points, which keeps their jumps. VTK's polygons have only their vertices. */
export function vtuGrid(mesh: Mesh, fields: readonly NodalField[]): VtuGrid {
  const isBroken = fields.some(({ space }) => space.isBroken);
  const rich = fields.filter(({ space }) => space.degree > 1 && !space.hasIdleVertices);
  const [finest] = rich.sort((a, b) => b.space.degree - a.space.degree);
  const isLinear = !finest || mesh.geometry.shapes.some(({ name }) => name === "polygon");
  return isLinear ? linearGrid(mesh, isBroken) : higherGrid(finest, isBroken);
}
