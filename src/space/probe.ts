// Finds a caller's point in a space.
import * as v from "valibot";
import { CovolumeError } from "../errors/error.js";
import { checkFields, checkNumbers } from "../errors/validate.js";
import { findNamed, formatPoint, formatRange, quote } from "../errors/wording.js";
import { AXES } from "../expression/coefficient.js";
import { boundsOf, cellOfFacet, hasCurves } from "../mesh/cells.js";
import { locateInCell, type Location } from "../mesh/inversion.js";
import type { Space } from "./space.js";

type Domain = Pick<Space, "mesh" | "isCurved">;

/** The cells that hold a point, the best first. Straight cells also answer for what lies between them and their arcs. */
export function locateAll({ mesh: { geometry }, isCurved }: Domain, point: readonly number[]): Location[] {
  const found = isCurved ? [] : geometry.locator.find(point);
  if (found.length > 0 || !hasCurves(geometry)) return found;
  const curved = geometry.curvedLocator.find(point);
  if (curved.length > 0 || geometry.dimension < 3) return curved;
  // Slices, and fields of degree 1, reach to the flat sides of a solid even where its curved ones fall short of them.
  return geometry.locator.find(point).map(({ cell }) => locateInCell(geometry, cell, point, true));
}

function hasMember(members: Int32Array, member: number): boolean {
  let low = 0;
  let high = members.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (members[middle] < member) low = middle + 1;
    else high = middle;
  }
  return members[low] === member;
}

/** In 1D, the cell to the left or the right; in 2D, that on one side of an interface. */
function onSide(
  { geometry, dimension }: Domain["mesh"],
  point: number[],
  found: Location[],
  isPlus: boolean,
): Location | undefined {
  const { interfaces, points, vertices } = geometry;
  if (dimension > 1) {
    const cells = new Set(
      Array.from(interfaces?.[isPlus ? "plus" : "minus"] ?? [], (facet) => cellOfFacet(geometry, facet)),
    );
    return interfaces && (found.find(({ cell }) => cells.has(cell)) ?? found[0]);
  }
  // A cell may be thinner than the search's tolerance.
  const touching = found.filter(
    ({ distance }) => distance <= found[0].distance + 8 * Number.EPSILON * Math.abs(point[0]),
  );
  const ordered = (touching.length > 1 ? touching : found).sort(
    (a, b) => points[vertices[2 * a.cell]] - points[vertices[2 * b.cell]],
  );
  return ordered.at(isPlus ? -1 : 0);
}

/** Checks the arguments of `method`, and picks the cell that they ask for. */
export function locate(domain: Domain, given: unknown, options: unknown, method: string): Location {
  const { mesh } = domain;
  const coordinates = typeof given === "number" && mesh.dimension === 1 ? [given] : given;
  const point = Array.from(checkNumbers(coordinates, `${method}: the point`, mesh.dimension));
  const found = locateAll(domain, point);
  if (found.length === 0) {
    const extent = boundsOf(mesh.geometry).map((ends, axis) => `${AXES[axis]} from ${formatRange(...ends)}`);
    throw new CovolumeError(
      "outside-mesh",
      `${method}: [${point.join(", ")}] is outside the mesh, which spans ${extent.join(" and ")}.`,
    );
  }
  const { side } =
    options === undefined ? {} : checkFields({ side: v.optional(v.string("must be a name")) }, options, method);
  if (side === undefined) return found[0];
  const isWord = ["minus", "plus", "left", "right"].includes(side) && !mesh.sets.region.has(side);
  const traced = isWord ? onSide(mesh, point, found, side === "plus" || side === "right") : undefined;
  if (traced) return traced;
  const region = findNamed(mesh.sets.region, side, "region", `${method}: side`);
  const inside = found.find(({ cell }) => hasMember(region, cell));
  if (inside) return inside;
  throw new CovolumeError("outside-mesh", `${method}: ${formatPoint(point)} is not in the region ${quote(side)}.`);
}
