import * as v from "valibot";
import { CovolumeError } from "../../errors/error.js";
import { checkFields, oneOf } from "../../errors/validate.js";
import { type Coefficient, evaluateAt, readScalar } from "../../expression/coefficient.js";
import { verticesOf } from "../../mesh/cells.js";
import { type Location, locateInCell } from "../../mesh/inversion.js";
import type { Mesh } from "../../mesh/mesh.js";
import { SteadySolution } from "../../model/solution.js";
import { checkField, type Field, NodalField, type ProbeOptions } from "../../space/field.js";
import { PatchRecovery } from "../../space/patch-recovery.js";
import { locate, locateAll } from "../../space/probe.js";
import { viewOf } from "../../space/view.js";
import { liftedGradientOf } from "../superconvergence.js";
import { biquadraticRecovery } from "./biquadratic.js";
import { materialOf, samplesOf } from "./samples.js";
import type { GradientSample, RecoveredGradient, RecoveryOptions } from "./types.js";

type Recover = (location: Location, point: readonly number[]) => number[];

function averaging(field: NodalField): Recover {
  return (own, point) => {
    const found = locateAll(field.space, point).filter(
      ({ cell }) => materialOf(field, cell) === materialOf(field, own.cell),
    );
    const gradients = (found.length > 0 ? found : [own]).map((location) => field.gradientIn(location));
    return point.map((_, axis) => gradients.reduce((sum, gradient) => sum + gradient[axis], 0) / gradients.length);
  };
}

class Recovered implements RecoveredGradient {
  readonly mesh: Mesh;
  readonly #field: NodalField;
  readonly #recover: Recover;
  #values: Float64Array | undefined;

  constructor(field: NodalField, recover: Recover) {
    this.mesh = field.mesh;
    this.#field = field;
    this.#recover = recover;
  }

  get values(): Float64Array {
    if (this.#values) return this.#values;
    const { geometry, dimension, cellCount } = this.mesh;
    const values = geometry.points.map(() => NaN);
    for (let cell = 0; cell < cellCount; cell++) {
      const { shape, offsets, corners } = viewOf(this.#field.space, cell);
      verticesOf(geometry, cell).forEach((vertex, corner) => {
        const reference = (shape.vertices[corner] ?? offsets[corner]) as number[];
        if (Number.isNaN(values[dimension * vertex]))
          values.set(this.#recover({ cell, reference, distance: 0 }, corners[corner] as number[]), dimension * vertex);
      });
    }
    return (this.#values = values);
  }

  at(point: number | ArrayLike<number>, options?: ProbeOptions): number[] {
    return this.#recover(
      locate(this.#field.space, point, options, "at"),
      typeof point === "number" ? [point] : Array.from(point),
    );
  }

  samples(): GradientSample[] {
    const all = Array.from({ length: this.mesh.cellCount }, (_, cell) => samplesOf(this.#field, cell)).flat();
    // The midpoint of an edge comes from both its triangles.
    return [
      ...new Map(all.map((sample) => [sample.point.map((value) => value.toPrecision(14)).join(), sample])).values(),
    ];
  }

  error(exact: Coefficient): { l2: number; max: number } {
    const { space, parameters, dataTime: time } = this.#field;
    const { geometry, dimension, cellCount, measure } = this.mesh;
    const scalar = readScalar(exact, { dimension, parameters, time }, "the exact solution");
    const reach = 1e-4 * (measure / cellCount) ** (1 / dimension);
    const squaredErrors = (points: Float64Array, gradients: ArrayLike<number>): number[] => {
      const axes = Array.from({ length: dimension }, (_, axis) =>
        evaluateAt({ at: (point) => scalar.gradientAt(point, reach)[axis] }, points, dimension),
      );
      return Array.from(axes[0], (_, index) =>
        axes.reduce((sum, values, axis) => sum + (values[index] - gradients[dimension * index + axis]) ** 2, 0),
      );
    };
    const points: number[] = [];
    const gradients: number[] = [];
    const weights: number[] = [];
    for (let cell = 0; cell < cellCount; cell++) {
      const view = viewOf(space, cell);
      for (const piece of view.pieces) {
        for (const { point, weight } of piece.shape.rule(2 * space.degree + 3)) {
          const frame = piece.frameAt(point);
          const position = frame.position as number[];
          points.push(...position);
          weights.push(weight * (frame.determinant as number));
          gradients.push(
            ...this.#recover(
              piece === view
                ? { cell, reference: [...point], distance: 0 }
                : locateInCell(geometry, cell, position, false),
              position,
            ),
          );
        }
      }
    }
    return {
      l2: Math.sqrt(
        squaredErrors(Float64Array.from(points), gradients).reduce(
          (sum, square, index) => sum + weights[index] * square,
          0,
        ),
      ),
      max: Math.sqrt(squaredErrors(geometry.points, this.values).reduce((most, square) => Math.max(most, square))),
    };
  }
}

/** The gradient of a solution, one order better than its own where the mesh is regular enough for that. */
export function recoverGradient(field: Field, options: RecoveryOptions = {}): RecoveredGradient {
  const checked = checkField(field, "recoverGradient: the field");
  const isSolid = checked.mesh.dimension === 3;
  const { method = isSolid ? "average" : "patch" } = checkFields(
    { method: v.optional(oneOf(["patch", "average", "biquadratic"])) },
    options,
    "recoverGradient",
  );
  const lifted =
    options.method === undefined && checked instanceof SteadySolution ? liftedGradientOf(checked) : undefined;
  const components = lifted?.map((values) => new NodalField(checked.space, values, checked.parameters));
  if (components)
    return new Recovered(checked, (location) => components.map((component) => component.valueIn(location)));
  if (
    method !== "average" &&
    (isSolid || checked.space.isBroken || checked.space.elementOf(checked.mesh.geometry.shapes[0]).parts)
  )
    throw new CovolumeError(
      "unsupported",
      'recoverGradient: in 3D, and for a discontinuous field without diffusion, use method "average".',
    );
  if (method !== "patch")
    return new Recovered(checked, (method === "average" ? averaging : biquadraticRecovery)(checked));
  const patches = new PatchRecovery({
    space: checked.space,
    samplesOf: (cell) => samplesOf(checked, cell).map(({ point, gradient }) => ({ point, values: gradient })),
    materialOf: (cell) => materialOf(checked, cell),
  });
  return new Recovered(checked, (location, point) => patches.at(location, point));
}
