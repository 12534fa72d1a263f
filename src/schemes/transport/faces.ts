// Convection through the faces of control volumes, with the value from upstream.
import { derivedScalar, type Scalar } from "../../expression/coefficient.js";
import { add, apply, dot, type Expression, multiply, negate, subtract } from "../../expression/graph.js";
import { weightsOf } from "../../form/table.js";
import { mapNormal, normalOf } from "../../mesh/mapping.js";
import { isZero, type Material, materialOf } from "../../model/materials.js";
import { carriedFlux, engquistOsher } from "../../model/numerical-fluxes.js";
import type { ScalarForm } from "../../model/scheme.js";
import { gaussRule } from "../../quadrature/gauss.js";
import type { DualCell } from "../../space/dual.js";
import type { Vector } from "../../space/space.js";
import { between, type CellView, meanOfPoints } from "../../space/view.js";
import { faceRuleIn, ruleAlong } from "../tables.js";

/** A part of the boundary between two volumes, over which the flow has one sign. */
export interface Face {
  /** For each node of the cell, its test function on the volume behind, and on the volume ahead. */
  readonly tests: readonly [from: Vector, to: Vector];
  /** Points in x and y, each with its part of the normal. */
  readonly samples: readonly { readonly position: Vector; readonly normal: Vector }[];
  /** How much of it this cell accounts for. */
  readonly share: Expression;
  /** Where a flux that is not linear is taken. */
  readonly middle: Vector;
}

export type Grouping = "face" | "segment" | "point";

/**
 * With "face", a segment is joined to its continuation in the next cell. `view.sideData` has the offset of that from the
 * middle of the side, and 1; or zeros. `testsAt` gives the test functions on a node's volume.
 */
export function facesOf(
  view: CellView,
  dual: Pick<DualCell, "faces">,
  grouping: Grouping,
  quadrature: number,
  testsAt: (node: number, position: Vector) => Vector = (node) => view.unit(node),
): Face[] {
  const line = gaussRule(quadrature);
  return dual.faces.flatMap(({ from, to = from, corners }, side): Face[] => {
    const rule: { point: Vector; weight: number; direction?: Vector }[] =
      corners.length > 2 ? faceRuleIn(view, corners, quadrature - 1) : ruleAlong(corners, line);
    const samples = rule.map(({ point, weight, direction = normalOf(corners) }) => {
      const frame = view.elementMapAt(point);
      return {
        position: frame.position,
        normal: mapNormal(frame, direction).map((entry) => multiply(weight, entry)),
      };
    });
    const faceOf = (own: Face["samples"], middle: Vector, share: Expression = 1): Face => ({
      tests: [testsAt(from, middle), testsAt(to, middle)],
      samples: own,
      share,
      middle,
    });
    if (grouping === "point" || corners.length === 1) return samples.map((sample) => faceOf([sample], sample.position));
    if (grouping === "segment") return [faceOf(samples, view.elementMapAt(meanOfPoints(corners)).position)];
    const middle = view.elementMapAt(corners[0]).position;
    const offset = view.sideData[side].slice(0, 2);
    const isShared = view.sideData[side][2];
    const segment = [middle.map((value, axis) => add(value, offset[axis])), middle];
    const beyond = ruleAlong(segment, line).map(({ point, weight }) => ({
      position: point,
      normal: normalOf([offset, [0, 0]]).map((entry) => multiply(weight, entry)),
    }));

    return [faceOf([...samples, ...beyond], middle, subtract(1, multiply(0.5, isShared)))];
  });
}

/** Adds velocity, flux and advection on the faces, and returns the other coefficients. */
export function addUpwinded(form: ScalarForm, material: Material, faces: readonly Face[]): Material {
  const { velocity, flux, advection, diffusion, reaction, source } = material;
  const isLinear = isZero(flux) && !velocity.some(({ dependsOnU }) => dependsOnU);
  for (const {
    tests: [from, to],
    samples,
    share,
    middle,
  } of faces) {
    const jump = from.map((value, node) => subtract(value, to[node]));
    const [behind, ahead] = [from, to].map((trial) => form.unknowns(trial));
    const mean = between(behind, ahead, 0.5);
    const through = (flow: readonly Scalar[]): Expression =>
      multiply(
        share,
        add(
          ...samples.map(({ position, normal }) =>
            dot(
              normal,
              flow.map((speed) => speed.at(position, mean)),
            ),
          ),
        ),
      );
    if (isLinear) {
      const speed = through(velocity);
      form.add(weightsOf(jump), from, apply("max", speed, 0));
      form.add(weightsOf(jump), to, apply("min", speed, 0));
    } else {
      const normal = middle.map((_, axis) => multiply(share, add(...samples.map((sample) => sample.normal[axis]))));
      const carried = engquistOsher(
        carriedFlux(material, middle, normal, mean, form),
        behind[form.own],
        ahead[form.own],
      );
      form.addSource(weightsOf(jump), negate(carried));
    }
    const drift = through(advection);
    form.add(weightsOf(from), jump, negate(apply("min", drift, 0)));
    form.add(weightsOf(to), jump, negate(apply("max", drift, 0)));
  }
  return materialOf(velocity.length, { diffusion, reaction, source });
}

/** The integral of u div b is the central flux of b u, less that of b . grad u. The table is left to take those two. */
export function addUpwindedConsistently(form: ScalarForm, material: Material, faces: readonly Face[]): Material {
  const { advection } = material;
  const rest = addUpwinded(form, { ...material, advection: materialOf(advection.length, {}).advection }, faces);
  addUpwinded(form, materialOf(advection.length, { velocity: advection }), faces);
  return { ...rest, advection, velocity: advection.map((speed) => derivedScalar((point) => negate(speed.at(point)))) };
}
