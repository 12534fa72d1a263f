// A diffusion that depends on u, taken at a point, is far off where it changes much within a cell, and may be 0 there though
// a front is arriving. On such a cell it gives way to its mean over the cell's values, the slope of Kirchhoff's potential:
//
//     (Phi(high) - Phi(low)) / (high - low),        Phi(u) = the integral of the diffusion over u.
import { formula } from "../../expression/formula.js";
import { add, apply, dot, type Expression, separate, usualSizeOf } from "../../expression/graph.js";
import type { Tensor } from "../../model/materials.js";
import type { ScalarForm } from "../../model/scheme.js";
import type { CellView } from "../../space/view.js";

/** Lobatto's rule of seven points. It has the ends, so that no front is overlooked. */
const SHARES = [0, 0.08488805186071653, 0.2655756032646429, 0.5, 0.7344243967353571, 0.9151119481392835, 1];
const WEIGHTS = [
  1 / 42,
  0.13841302368078298,
  0.21587269060493131,
  128 / 525,
  0.21587269060493131,
  0.13841302368078298,
  1 / 42,
];

/** The mean comes in as (most - least) / (most + least) of the diffusion goes from the first to the second. */
const CONTRASTS = [0.25, 0.5];

type Value = ReturnType<Tensor["at"]>;

const sizeOf = (value: Value): Expression =>
  Array.isArray(value) ? add(...value.map((row, axis) => row[axis])) : value;

function combination(weights: readonly Expression[], values: readonly Value[]): Value {
  const [first] = values;
  if (!Array.isArray(first)) return dot(weights, values as Expression[]);
  return first.map((row, i) =>
    row.map((_, j) =>
      dot(
        weights,
        (values as Expression[][][]).map((each) => each[i][j]),
      ),
    ),
  );
}

const extreme = (name: "min" | "max", terms: readonly Expression[]): Expression =>
  terms.reduce((a, b) => apply(name, a, b));

/** For an element whose nodes are the cell's vertices. */
export function withKirchhoffMean(diffusion: Tensor, form: ScalarForm, view: CellView): Tensor {
  const { frame, values } = view.sample(view.centre);
  const atCentre = form.unknowns(values);
  const nodal = view.corners.map((_, node) => form.unknowns(view.unit(node))[form.own]);
  const ends = [extreme("min", nodal), extreme("max", nodal)];
  const samples = SHARES.map((share) => {
    const u = separate(dot([1 - share, share], ends), usualSizeOf(nodal[0]));
    return diffusion.at(frame.position, atCentre.with(form.own, u));
  });
  const mean = combination(WEIGHTS, samples);
  const [least, most] = (["min", "max"] as const).map((name) => extreme(name, samples.map(sizeOf)));
  const contrast = formula`${most} > 0 ? (${most} - ${least}) / (${most} + ${least}) : 0`;
  const rise = formula`min(1, max(0, (${contrast} - ${CONTRASTS[0]}) / ${CONTRASTS[1] - CONTRASTS[0]}))`;
  const share = formula`${rise}^2 * (3 - 2*${rise})`;
  return {
    ...diffusion,
    at: (point, u) => combination([formula`1 - ${share}`, share], [diffusion.at(point, u), mean]),
  };
}
