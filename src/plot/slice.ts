// The section of a 3D mesh by a plane across one axis.
import { CovolumeError } from "../errors/error.js";
import { formatNumber } from "../errors/wording.js";
import { AXES } from "../expression/coefficient.js";
import { boundsOf, indicesWhere, shapeOf } from "../mesh/cells.js";
import { Geometry } from "../mesh/geometry.js";
import { Mesh, renumberedSets } from "../mesh/mesh.js";
import type { PlotOptions } from "./options.js";

export interface Slice {
  /** Of polygons, with the names of the whole. */
  readonly mesh: Mesh;
  /** The two axes that are left, and what to call them. */
  readonly axes: readonly number[];
  readonly titles: readonly string[];
  /** The solid that each polygon is cut from. */
  readonly parents: readonly number[];
  lift(point: number[]): number[];
}

const MOST_SIDES = 6;

export function sliceOf({ geometry, cellCount, pointCount, sets }: Mesh, wanted: PlotOptions["slice"]): Slice {
  const axis = wanted ? AXES.findIndex((name) => name in wanted) : 2;
  const { points, vertices, stride } = geometry;
  const [low, high] = boundsOf(geometry)[axis];
  const level = wanted ? Object.values(wanted)[0] : (low + high) / 2;
  const axes = [0, 1, 2].filter((other) => other !== axis);
  // A plane through vertices is moved a little into the mesh, so that every cut has some size.
  const height = level + (level > (low + high) / 2 ? -1e-9 : 1e-9) * (high - low);
  const numbers = new Map<number, number>();
  const kept: number[] = [];
  const corners: number[] = [];
  const parents: number[] = [];
  const facets: number[] = [];
  const crossingOf = (above: number, below: number): number => {
    const key = above * pointCount + below;
    const share = (height - points[3 * below + axis]) / (points[3 * above + axis] - points[3 * below + axis]);
    if (!numbers.has(key))
      numbers.set(
        key,
        kept.push(
          ...axes.map((own) => points[3 * below + own] + share * (points[3 * above + own] - points[3 * below + own])),
        ) /
          2 -
          1,
      );
    return numbers.get(key) as number;
  };
  const isAbove = (vertex: number): boolean => points[3 * vertex + axis] > height;
  for (let cell = 0; cell < cellCount; cell++) {
    const { sides, vertexCount } = shapeOf(geometry, cell);
    let count = 0;
    for (let corner = 0; corner < vertexCount; corner++) count += Number(isAbove(vertices[cell * stride + corner]));
    if (count === 0 || count === vertexCount) continue;
    // Each side that is cut links the edge on which it rises to the one on which it falls.
    const links = new Map<number, { to: number; facet: number }>();
    sides.forEach((side, index) => {
      const own = side.map((corner) => vertices[cell * stride + corner]);
      const [rising, falling] = [true, false].map((up) =>
        own.findIndex((vertex, k) => isAbove(vertex) !== up && isAbove(own[(k + 1) % own.length]) === up),
      );
      if (rising >= 0)
        links.set(crossingOf(own[(rising + 1) % own.length], own[rising]), {
          to: crossingOf(own[falling], own[(falling + 1) % own.length]),
          facet: cell * stride + index,
        });
    });
    let [point] = links.keys();
    for (let side = 0; side < MOST_SIDES; side++) {
      const link = links.get(point);
      links.delete(point);
      corners.push(link ? point : -1);
      facets.push(link?.facet ?? -1);
      point = link?.to ?? -1;
    }
    parents.push(cell);
  }
  if (parents.length === 0)
    throw new CovolumeError(
      "outside-mesh",
      `plot: slice misses the mesh, which spans ${AXES[axis]} from ${formatNumber(low)} to ${formatNumber(high)}.`,
    );
  const among = (origins: number[]) => (members: Int32Array) => {
    const isMember = new Set(members);
    return indicesWhere(origins.length, (index) => isMember.has(origins[index]));
  };
  const section = new Geometry({
    dimension: 2,
    stride: MOST_SIDES,
    points: Float64Array.from(kept),
    vertices: Int32Array.from(corners),
  });
  return {
    mesh: new Mesh(section, renumberedSets(sets, among(parents), among(facets))),
    axes,
    parents,
    titles: [`${AXES[axes[0]]}, at ${AXES[axis]} = ${formatNumber(level)}`, AXES[axes[1]]],
    lift: (point) => point.toSpliced(axis, 0, height),
  };
}
