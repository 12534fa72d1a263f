// What the factories of schemes share: the checks of their options, and ways to refuse a problem.
import * as v from "valibot";
import { CovolumeError } from "../errors/error.js";
import type { Mesh } from "../mesh/mesh.js";
import type { Shape } from "../mesh/shapes.js";
import { choice, type Option, whole } from "./declare.js";

export const quadrature = whole("the polynomial degree that is integrated exactly", 0, 60);
export const mass = choice("the rule for terms in u itself", [
  "consistent",
  "lumped",
  "lumped-storage",
  "interpolated",
  "centre",
]);
export const triangleDual = choice("the control volumes on triangles", ["barycentre", "circumcentre"]);
export const degreeFrom = (least: number, most?: number): Option<number> => whole("the polynomial degree", least, most);

export function openInterval(low: number, high: number): v.GenericSchema<number> {
  const isInside = (value: unknown): boolean => typeof value === "number" && value > low && value < high;
  return v.custom<number>(isInside, `must be between ${low} and ${high}`);
}

/** Refuses the first pair of options that do not go together. */
export function refuseConflicts(scheme: string, conflicts: readonly [isConflict: boolean, reason: string][]): void {
  for (const [isConflict, reason] of conflicts)
    if (isConflict) throw new CovolumeError("conflict", `${scheme}: ${reason}.`);
}

/** `remedy` names what would do. */
export function refusal(scheme: string, what: string, remedy: string): CovolumeError {
  return new CovolumeError("unsupported", `${scheme} does not support ${what}. Use ${remedy}.`);
}

export function hasShape({ geometry }: Mesh, name: Shape["name"]): boolean {
  return geometry.shapes.some((shape) => shape.name === name);
}

const pluralOf = ({ name }: Shape): string => `${name}s`.replace("hedrons", "hedra");

/** The shapes of the Lagrange elements. */
export const MAPPED_SHAPES = [
  "interval",
  "triangle",
  "quadrilateral",
  "tetrahedron",
  "pyramid",
  "prism",
  "hexahedron",
] as const;

/** Refuses the shapes that are not listed, and quadrilaterals with a collapsed side unless it `takesCollapsed`. */
export function requireShapes(
  scheme: string,
  mesh: Mesh,
  names: readonly Shape["name"][],
  takesCollapsed = false,
): void {
  const other = mesh.geometry.shapes.find(({ name }) => !names.includes(name));
  if (other)
    throw refusal(scheme, `${pluralOf(other)}`, other.name === "polygon" ? "serendipityFve()" : "fve() or fem()");
  if (mesh.geometry.hasCollapsedSides && !takesCollapsed)
    throw refusal(scheme, "collapsed sides", "nonconformingFv(), or triangles");
}

/** Beyond these the element matrices take too long to set up, and gain no more digits. */
const MOST_DEGREE = {
  interval: 24,
  quadrilateral: 10,
  triangle: 6,
  polygon: 2,
  tetrahedron: 3,
  pyramid: 3,
  prism: 3,
  hexahedron: 4,
};

export function requireDegree(scheme: string, { geometry }: Mesh, degree: number): void {
  const shape = geometry.shapes.find(({ name }) => degree > MOST_DEGREE[name]);
  if (shape)
    throw refusal(scheme, `degree ${degree} on ${pluralOf(shape)}`, `at most degree ${MOST_DEGREE[shape.name]}`);
}
