// Exponential fitting: along each edge the flux is that of the exact solution in one dimension (Scharfetter and Gummel),
// weighted as the edge is in the stiffness matrix (Xu and Zikatanov, "A monotone finite element scheme for
// convection-diffusion equations").
import { atLeast } from "../../expression/coefficient.js";
import {
  add,
  apply,
  checked,
  divide,
  dot,
  type Expression,
  multiply,
  negate,
  select,
  subtract,
} from "../../expression/graph.js";
import { mapGradient, mapCell, difference } from "../../mesh/mapping.js";
import { INTERVAL, TRIANGLE } from "../../mesh/shapes.js";
import { applyTensor } from "../../model/flux.js";
import { type Material, materialOf } from "../../model/materials.js";
import type { ScalarForm } from "../../model/scheme.js";
import type { Vector } from "../../space/space.js";
import { between, type CellView } from "../../space/view.js";

/** drift / (exp(drift / diffusion) - 1), which stays finite as either goes to 0. */
function bernoulli(drift: Expression, diffusion: Expression): Expression {
  const peclet = divide(drift, apply("max", diffusion, multiply(1 / 600, apply("abs", drift))));
  const square = multiply(peclet, peclet);
  const series = dot(
    [1, -1 / 2, 1 / 12, -1 / 720, 1 / 30240],
    [1, peclet, square, multiply(square, square), multiply(square, multiply(square, square))],
  );
  const exact = select(
    apply("less", square, 0.0025),
    multiply(diffusion, series),
    divide(drift, subtract(apply("exp", peclet), 1)),
  );
  return select(apply("equal", drift, 0), subtract(diffusion, multiply(0.5, drift)), exact);
}

const REGULAR = atLeast(Number.MIN_VALUE, "the determinant of diffusion", "positive for exponential fitting");

/** The tensor as a scalar times a shape, and the inverse of that shape. */
function split(
  tensor: Expression | Expression[][],
  position: Vector,
): { size: Expression; shape: Expression | Expression[][]; inverse: Expression | Expression[][] } {
  if (!Array.isArray(tensor)) return { size: tensor, shape: 1, inverse: 1 };
  const [[a, b], [c, d]] = tensor;
  const determinant = checked(subtract(multiply(a, d), multiply(b, c)), REGULAR, position);
  return {
    size: 1,
    shape: tensor,
    inverse: [
      [d, negate(b)],
      [negate(c), a],
    ].map((row) => row.map((entry) => divide(entry, determinant))),
  };
}

/** Adds diffusion, velocity and advection. A quadrilateral is the mean of its two triangulations. */
export function addFitted(form: ScalarForm, material: Material, view: CellView): Material {
  const { corners } = view;
  const { dimension } = view.shape;
  const simplices = corners.length < 4 ? [[...corners.keys()]] : corners.map((_, k) => [k, (k + 1) % 4, (k + 3) % 4]);
  const simplex = dimension === 1 ? INTERVAL : TRIANGLE;
  const centre = view.sample(view.centre);
  const { size, shape, inverse } = split(
    material.diffusion.at(centre.frame.position, form.unknowns(centre.values)),
    centre.frame.position,
  );
  for (const nodes of simplices) {
    const frame = mapCell(
      simplex,
      nodes.map((node) => corners[node]),
    )(simplex.vertices[0]);
    const gradients = simplex.gradients([]).map((slope) => mapGradient(frame, slope));
    const measure = multiply(1 / dimension / (simplices.length > 1 ? 2 : 1), frame.determinant);
    nodes.forEach((from, i) =>
      nodes.slice(0, i).forEach((to, j) => {
        const couplings = [
          dot(gradients[i], applyTensor(shape, gradients[j])),
          dot(gradients[j], applyTensor(shape, gradients[i])),
        ];
        const conductance = multiply(measure, dot([-0.5, -0.5], couplings));
        const behind = view.unit(from);
        const ahead = view.unit(to);
        const middle = between(corners[from], corners[to], 0.5);
        const u = form.unknowns(between(behind, ahead, 0.5));
        const [carried, advected] = [material.velocity, material.advection].map((flow) =>
          dot(
            difference(corners[to], corners[from]),
            applyTensor(
              inverse,
              flow.map((speed) => speed.at(middle, u)),
            ),
          ),
        );
        const drift = add(carried, advected);
        const tests = [
          [from, 1],
          [to, -1],
        ] as const;
        form.add(tests, behind, multiply(conductance, bernoulli(negate(drift), size)));
        form.add(tests, ahead, negate(multiply(conductance, bernoulli(drift, size))));
        // Advection is the same flux, less what it would carry of a constant.
        form.add([[from, -1]], behind, multiply(conductance, advected));
        form.add([[to, 1]], ahead, multiply(conductance, advected));
      }),
    );
  }
  return materialOf(dimension, { reaction: material.reaction, source: material.source });
}
