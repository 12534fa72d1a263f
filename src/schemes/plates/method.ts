// What the schemes of plates and beams share.
import type { BlockSystem } from "../../assemble/blocks.js";
import { formatPoint } from "../../errors/wording.js";
import { facetCentre, facetNormal } from "../../mesh/cells.js";
import type { BendingModel } from "../../model/bending.js";
import type { Space } from "../../space/space.js";
import { refusal } from "../checks.js";

/** The deflection is the first of `width` components on one space. */
export interface BendingMethod {
  readonly space: Space;
  readonly width: number;
  /** Whether the sizes of its unknowns already suit the pivoting. */
  readonly isScaled?: boolean;
  /** What its first equations multiply a load by. */
  readonly loadFactor?: number;
  /** The unknowns that are 0. */
  readonly fixed: readonly number[];
  addTerms(system: BlockSystem): void;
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
