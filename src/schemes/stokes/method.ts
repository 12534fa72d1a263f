// What a scheme of Stokes flow is. The velocity is linear on each triangle. The fluxes through the faces of its control
// volumes then add up to Galerkin's terms, so only the rule for the force tells the two kinds of scheme apart.
import type { Items, Term } from "../../assemble/items.js";
import type { VolumePoint } from "../../form/table.js";
import type { Unknown } from "../../form/unknown.js";
import type { StokesModel } from "../../model/stokes.js";
import type { Space, Vector } from "../../space/space.js";
import type { CellView } from "../../space/view.js";

export type FlowUnknowns = Readonly<Record<"velocity" | "pressure", Unknown>>;

export interface StokesMethod extends Pick<Unknown, "facetRule"> {
  readonly velocity: Space;
  readonly pressure: Space;
  loadOn(view: CellView): readonly VolumePoint[];
  /** What a pair of spaces that is not stable by itself takes from the velocity in the continuity equation, for a gradient of the pressure. */
  readonly leakOn?: (view: CellView, slope: Vector) => Vector;
  terms?(items: Items, unknowns: FlowUnknowns): Term[];
}

export type StokesScheme = (model: StokesModel) => StokesMethod;
