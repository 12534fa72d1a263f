// Where a species lives: on all cells, on a region, or on a boundary.
import { CovolumeError } from "../errors/error.js";
import { findNamed, quote } from "../errors/wording.js";
import { AXES } from "../expression/coefficient.js";
import { boundsOf, cellOfFacet, roundingDistance } from "../mesh/cells.js";
import type { Mesh } from "../mesh/mesh.js";
import { submesh } from "../mesh/subset.js";
import type { PeriodicSides } from "../space/numbering.js";

export interface Habitat {
  /** The region, or the cells along the boundary. */
  readonly mesh: Mesh;
  /** The facets of that boundary. */
  readonly surface?: Int32Array;
}

/** A species on a boundary has no flux, and so no conditions. */
const SURFACE_FIELDS = [
  "storage",
  "capacity",
  "stored",
  "reaction",
  "source",
  "bounds",
  "initial",
  "scheme",
  "explicit",
];

/** `stated` has the species' fields. */
export function habitatOf(mesh: Mesh, on: string | undefined, stated: Record<string, unknown>): Habitat {
  if (on === undefined) return { mesh };
  const { region, boundary } = mesh.sets;
  if (region.has(on) && boundary.has(on))
    throw new CovolumeError("conflict", `on: ${quote(on)} is both a region and a boundary. Rename one.`);
  const members = findNamed(new Map([...region, ...boundary]), on, "region or boundary", "on");
  if (members.length === 0) throw new CovolumeError("invalid-input", `on: ${quote(on)} is empty.`);
  if (region.has(on)) return { mesh: submesh(mesh, members) };
  const stranger = Object.keys(stated).find((field) => stated[field] !== undefined && !SURFACE_FIELDS.includes(field));
  if (stranger)
    throw new CovolumeError(
      "unsupported",
      `${stranger} has no meaning on a boundary, where a species has only storage, reaction and source. Use a thin region.`,
    );
  const cells = Int32Array.from(new Set(members.map((facet) => cellOfFacet(mesh.geometry, facet))));
  const strip = submesh(mesh, cells);
  const places = new Map(Array.from(cells, (cell, place) => [cell, place]));
  const inStrip = (facet: number): number =>
    (places.get(cellOfFacet(mesh.geometry, facet)) as number) * strip.geometry.stride + (facet % mesh.geometry.stride);
  return { mesh: strip, surface: members.map(inStrip) };
}

/** A part of a mesh is periodic along the axes where it reaches both sides of the whole. */
export function periodicAxesOf(part: Mesh, periodic: readonly PeriodicSides[], whole: Mesh): string[] {
  const [own, all] = [part, whole].map(({ geometry }) => boundsOf(geometry));
  const tolerance = roundingDistance(whole.geometry);
  return periodic
    .filter(({ axis }) => own[axis].every((end, side) => Math.abs(end - all[axis][side]) <= tolerance))
    .map(({ axis }) => AXES[axis]);
}
