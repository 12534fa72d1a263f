// A solution and its coefficients at one point, as the energy norm and the residual need them.
import type { Doubles } from "../../../bindings/blocks.js";
import { atLeast } from "../../expression/coefficient.js";
import {
  add,
  apply,
  checked,
  divide,
  dot,
  type Expression,
  gather,
  length,
  multiply,
  negate,
  subtract,
} from "../../expression/graph.js";
import type { Frame } from "../../mesh/mapping.js";
import { applyTensor, fluxOf } from "../../model/flux.js";
import type { Material } from "../../model/materials.js";
import type { Batch } from "../../space/batches.js";
import type { Vector } from "../../space/space.js";

export interface PointState {
  readonly frame: Frame;
  readonly value: Expression;
  readonly gradient: Vector;
  /** J, and what its divergence should be. */
  readonly flux: Vector;
  readonly netSource: Expression;
  readonly reaction: Expression;
  /** The least and the greatest eigenvalue of the diffusion's symmetric part, and how far it is from that part. */
  readonly least: Expression;
  readonly most: Expression;
  readonly skew: Expression;
  /** The product of two gradients, and that of two fluxes, in the energy norm. */
  energy(a: Vector, b: Vector): Expression;
  complementary(a: Vector, b: Vector): Expression;
}

const POSITIVE = atLeast(Number.MIN_VALUE, "diffusion", "positive in every direction for an error bound");

/** The coefficients are taken at the reference point `near`. */
export function stateAt(
  { view, nodes, material }: Batch & { readonly material: Material },
  values: Doubles,
  point: Vector,
  near = point,
): PointState {
  const { frame, values: basis, gradientOf } = view.sample(point);
  const nodal = nodes.map((node) => gather(values, node));
  const value = dot(basis, nodal);
  const gradient = gradientOf(nodal);
  const place = view.frameAt(near).position;
  const tensor = material.diffusion.at(place, value);
  const reaction = material.reaction.at(place, value);
  const advected = dot(
    material.advection.map((speed) => speed.at(place, value)),
    gradient,
  );
  const common = {
    frame,
    value,
    gradient,
    reaction,
    flux: fluxOf(material, place, value, gradient),
    netSource: subtract(material.source.at(place, value), add(multiply(reaction, value), advected)),
    energy: (a: Vector, b: Vector) => dot(a, applyTensor(tensor, b)),
  };
  if (!Array.isArray(tensor)) {
    const least = checked(tensor, POSITIVE, place);
    const inverse = divide(1, least);
    return { ...common, least, most: least, skew: 0, complementary: (a, b) => multiply(inverse, dot(a, b)) };
  }
  const [[xx, xy], [yx, yy]] = tensor;
  const mean = dot([0.5, 0.5], [xy, yx]);
  const most = dot([0.5, 0.5, 1], [xx, yy, length([dot([0.5, -0.5], [xx, yy]), mean])]);
  // Dividing first keeps coefficients of any size in range.
  const [a, b, c] = [xx, mean, yy].map((entry) => divide(entry, most));
  const least = checked(multiply(most, subtract(multiply(a, c), multiply(b, b))), POSITIVE, place);
  const inverse = [
    [c, negate(b)],
    [negate(b), a],
  ].map((row) => row.map((entry) => divide(entry, least)));
  const skew = divide(apply("abs", subtract(xy, yx)), most);
  return { ...common, least, most, skew, complementary: (one, other) => dot(one, applyTensor(inverse, other)) };
}
