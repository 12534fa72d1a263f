import { differentiate } from "../../expression/differentiate.js";
import { dot, type Expression, substitute, variable } from "../../expression/graph.js";
import { mapGradient } from "../../mesh/mapping.js";
import type { Vector } from "../../space/space.js";
import type { CellView } from "../../space/view.js";

const NAMES = ["reference s", "reference t"];

/** On an affine cell, the derivative of a function along some axes in turn, at any reference point. */
export function derivativesOf(view: CellView, nodal: Vector): (axes: readonly number[], point: Vector) => Expression {
  const names = NAMES.slice(0, view.shape.dimension);
  const frame = view.frameAt(view.centre);
  const known = new Map([
    [
      "",
      dot(
        view.basis(names.map((name) => variable(name))).map(({ value }) => value),
        nodal,
      ),
    ],
  ]);
  const along = (axes: readonly number[]): Expression => {
    if (!known.has(axes.join()))
      known.set(
        axes.join(),
        mapGradient(
          frame,
          names.map((name) => differentiate(along(axes.slice(1)), name)),
        )[axes[0]],
      );
    return known.get(axes.join()) as Expression;
  };
  return (axes, point) =>
    substitute(along(axes.toSorted()), Object.fromEntries(names.map((name, axis) => [name, point[axis]])));
}
