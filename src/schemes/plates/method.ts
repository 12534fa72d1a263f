// What the schemes of plates and beams share.
import type { Item, Items, Term } from "../../assemble/items.js";
import { formatPoint } from "../../errors/wording.js";
import type { Table } from "../../form/table.js";
import type { Unknown } from "../../form/unknown.js";
import { facetCentre, facetNormal, facetVertices } from "../../mesh/cells.js";
import type { BendingModel, Section } from "../../model/bending.js";
import type { Space } from "../../space/space.js";
import type { CellView } from "../../space/view.js";
import { quadrature, refusal } from "../checks.js";
import { choice } from "../declare.js";

/** The deflection is the first component of one unknown. */
export interface BendingMethod {
  readonly unknown: Unknown;
  /** Whether the sizes of its components already suit the pivoting. */
  readonly isScaled?: boolean;
  /** What its first equations multiply a load by. */
  readonly loadFactor?: number;
  addCell(item: Item, section: Section): void;
  /** Of a symmetric scheme, for the mass of its modes. */
  readonly tableOf?: (view: CellView) => Table;
  /** Any that are not on the cells. */
  terms?(items: Items): Term[];
}

/** An unknown for the deflection, which is 0 at some nodes of each component. */
export function deflectionOn(space: Space, fixedNodes: readonly (readonly number[])[]): Unknown {
  const fixed = fixedNodes.flatMap((nodes, component) => nodes.map((node) => ({ node, component })));
  return { name: "the deflection", space, components: fixedNodes.length, fixed };
}

export function verticesOn({ mesh }: BendingModel, facets: Iterable<number>): number[] {
  return Array.from(facets).flatMap((facet) => facetVertices(mesh.geometry, facet));
}

export type BendingScheme = (model: BendingModel) => BendingMethod;

/** The axis across a simply supported facet, for a scheme whose unknowns lie along the axes. */
export function axisAcross({ mesh: { geometry } }: BendingModel, facet: number, scheme: string): number {
  const [x, y] = facetNormal(geometry, facet).map(Math.abs);
  if (Math.min(x, y) <= 1e-9 * Math.max(x, y)) return Number(y > x);
  throw refusal(
    scheme,
    `the slanted simple support at ${formatPoint(facetCentre(geometry, facet))}`,
    "ciarletRaviart()",
  );
}

export const PLATE_OPTIONS = { load: choice("the rule for the load", ["integrated", "nodal"]), quadrature };
