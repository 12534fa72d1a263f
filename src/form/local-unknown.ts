// An unknown at a point of a cell, for a coefficient that reads it through the point's site.
import type { LocalUnknown } from "../expression/context.js";
import { divide, type Expression, length, separate, usualSizeOf } from "../expression/graph.js";
import { remembered } from "../expression/remembered.js";
import { column, mapGradient } from "../mesh/mapping.js";
import type { Vector } from "../space/space.js";
import type { CellView } from "../space/view.js";
import type { LocalForm } from "./local-form.js";
import type { Unknown } from "./unknown.js";

/** `view` is that of the unknown, which has one component, and `point` lies on the reference cell of its element. */
export function localUnknown(form: LocalForm, unknown: Unknown, view: CellView, point: Vector): LocalUnknown {
  const jets = view.basis(point);
  const values = jets.map(({ value }) => value);
  const slopes = jets.map(({ slope }) => slope);
  const gradient = remembered((isLagged: boolean): Vector => {
    const along = point.map((_, axis) => form.sample(unknown, column(slopes, axis), false)[0]);
    const usualSize = divide(usualSizeOf(along[0]) ?? form.scale, length(view.offsets[1]));
    return mapGradient(view.elementMapAt(point), along).map((component) =>
      isLagged ? form.lagged(component, usualSize) : separate(component, usualSize),
    );
  });
  let value: Expression | undefined;
  return { value: () => (value ??= form.lagged(form.sample(unknown, values)[0])), gradient };
}
