// The convective flux through a face between two states, for one species or for several that carry each other.
import { CovolumeError } from "../../errors/error.js";
import { formatPoint } from "../../errors/wording.js";
import { dependsOn, jacobian } from "../../expression/differentiate.js";
import {
  add,
  apply,
  checked,
  divide,
  dot,
  type Expression,
  length,
  multiply,
  negate,
  select,
  separate,
  subtract,
} from "../../expression/graph.js";
import { column } from "../../mesh/mapping.js";
import { carriedBy } from "../../model/flux.js";
import type { Material } from "../../model/materials.js";
import type { Model } from "../../model/model.js";
import { carriedFlux, engquistOsher, godunov } from "../../model/numerical-fluxes.js";
import type { Vector } from "../../space/space.js";
import { between } from "../../space/view.js";
import type { ConvectionOptions } from "./options.js";

/** One side of a face: the material of each species, a point, and the value of each species there. */
export interface Side {
  readonly materials: readonly Material[];
  readonly position: Vector;
  readonly u: Vector;
}

export interface Crossing {
  /** From the first side to the second. */
  readonly flux: Expression;
  /** What advection adds to the left side of each side's equation. */
  readonly drifts: Expression[];
  /** How fast each side's own value leaves it. */
  readonly rates: Expression[];
}

type Matrix = Expression[][];

const SWEEPS = 6;

/** The eigenvalues and the eigenvectors, as columns, of a symmetric matrix, by Jacobi's rotations. */
function diagonalised(given: Matrix): { values: Expression[]; vectors: Matrix } {
  const matrix = given.map((row) => [...row]);
  const vectors = given.map((row, i): Expression[] => row.map((_, j) => Number(i === j)));
  for (let sweep = 0; sweep < (given.length === 2 ? 1 : SWEEPS); sweep++) {
    for (let p = 0; p < given.length; p++) {
      for (let q = 0; q < p; q++) {
        const gap = subtract(matrix[q][q], matrix[p][p]);
        const twice = multiply(2, matrix[p][q]);
        const tangent = divide(
          multiply(select(apply("less", gap, 0), -1, 1), twice),
          apply("max", add(apply("abs", gap), length([gap, twice])), Number.MIN_VALUE),
        );
        const cosine = divide(1, length([1, tangent]));
        const sine = multiply(cosine, tangent);
        const turn = (a: Expression, b: Expression): Expression[] => [
          dot([cosine, negate(sine)], [a, b]),
          dot([sine, cosine], [a, b]),
        ];
        for (const row of [...matrix, ...vectors]) [row[p], row[q]] = turn(row[p], row[q]);
        matrix.forEach((_, k) => ([matrix[p][k], matrix[q][k]] = turn(matrix[p][k], matrix[q][k])));
      }
    }
  }
  return { values: matrix.map((row, k) => row[k]), vectors };
}

const normOf = (matrix: Matrix): Expression => length(matrix.flat());

/** An upper bound on the spectral radius, from the norm of the 64th power. */
function radiusOf(given: Matrix): Expression {
  let matrix = given;
  let bound: Expression = 1;
  for (let power = 1; power <= 64; power *= 2) {
    const norm = apply("max", normOf(matrix), 1e-150);
    const unit = matrix.map((row) => row.map((entry) => divide(entry, norm)));
    bound = multiply(bound, power === 1 ? norm : apply("power", norm, 1 / power));
    matrix = unit.map((row) => row.map((_, k) => dot(row, column(unit, k))));
  }
  return bound;
}

function unsymmetric(point: number[] | undefined): Error {
  const advice = 'Scale the species so that it is, or use convection: "lax-friedrichs".';
  return new CovolumeError(
    "unsupported",
    `The upwind flux needs a system whose fluxes have a symmetric derivative by the species, and this one has not${point ? ` at ${formatPoint(point)}` : ""}. ${advice}`,
  );
}

export class Convection {
  constructor(
    private readonly options: ConvectionOptions,
    private readonly model: Pick<Model, "conservationLaw">,
    private readonly own: number,
    private readonly scale: Expression,
  ) {}

  #fluxes({ materials, position }: Side, u: Vector, normal: Vector): Expression[] {
    return materials.map((material, species) => dot(normal, carriedBy(material, position, u[species], u)));
  }

  /** The derivative of all species' fluxes at a state, and whether it is the same at any. */
  #matrixAt(side: Side, state: Vector, normal: Vector): { matrix: Matrix; isLinear: boolean } {
    const u = state.map(separate);
    const matrix = jacobian(this.#fluxes(side, u, normal), u, this.scale);
    return { matrix, isLinear: !dependsOn(matrix.flat(), u) };
  }

  #coupled(sides: readonly Side[], normal: Vector, matrix: Matrix): Omit<Crossing, "drifts"> {
    const { own, options } = this;
    const [left, right] = sides;
    const jump = right.u.map((value, species) => subtract(value, left.u[species]));
    const mean = dot(
      [0.5, 0.5],
      sides.map((side) => this.#fluxes(side, side.u, normal)[own]),
    );
    const result = (dissipation: Expression, speed: Expression): Omit<Crossing, "drifts"> => ({
      flux: dot([1, -0.5], [mean, dissipation]),
      rates: sides.map(() => multiply(0.5, speed)),
    });
    const solved = this.model.conservationLaw?.riemann(left.u, right.u, normal, left.position);
    if (options.convection === "lax-friedrichs") {
      const largest = (): Expression =>
        solved?.speed ?? apply("max", ...sides.map((side) => radiusOf(this.#matrixAt(side, side.u, normal).matrix)));
      const speed = options.speed === undefined ? largest() : multiply(options.speed, length(normal));
      return result(multiply(speed, jump[own]), speed);
    }
    if (solved) return result(solved.dissipation[own], solved.speed);
    const skew = normOf(matrix.map((row, i) => row.map((entry, j) => subtract(entry, matrix[j][i]))));
    const margin = checked(
      subtract(multiply(1e-7, normOf(matrix)), skew),
      { least: 0, most: Infinity, fail: (_, point) => unsymmetric(point) },
      left.position,
    );
    const { values, vectors } = diagonalised(matrix);
    const speeds = values.map((value) => apply("abs", value));
    const dissipation = dot(
      vectors[own],
      speeds.map((speed, k) => multiply(speed, dot(column(vectors, k), jump))),
    );
    // The check has to be part of the result, which it never changes.
    return result(
      add(dissipation, typeof margin === "number" ? 0 : apply("min", margin, 0)),
      speeds.reduce((a, b) => apply("max", a, b)),
    );
  }

  #scalar(sides: readonly Side[], normal: Vector, isLinear: boolean): Omit<Crossing, "drifts"> {
    const { own } = this;
    const { convection = "godunov", speed: fixed } = this.options;
    const fluxes = sides.map(({ materials, position, u }) =>
      carriedFlux(materials[own], position, normal, u, { own, scale: this.scale }),
    );
    const [left, right] = sides.map(({ u }) => u[own]);
    const behind = fluxes[0](left);
    const ahead = fluxes[1](right);
    const [most, least] = (["max", "min"] as const).map((name) =>
      [behind.slope, ahead.slope, ...(isLinear ? [] : [fluxes[0](dot([0.5, 0.5], [left, right])).slope])].reduce(
        (a, b) => apply(name, a, b),
      ),
    );
    if (convection === "lax-friedrichs") {
      const speed = fixed === undefined ? apply("max", most, negate(least)) : multiply(fixed, length(normal));
      const flux = dot([0.5, 0.5, -0.5], [behind.value, ahead.value, multiply(speed, subtract(right, left))]);
      return { flux, rates: [dot([0.5, 0.5], [speed, behind.slope]), dot([0.5, -0.5], [speed, ahead.slope])] };
    }
    const [forwards, backwards] = [most, negate(least)].map((speed) => apply("max", speed, 0));
    // A wave that comes in faster than the side's own value travels must not overfill it either.
    const rates = isLinear
      ? [forwards, backwards]
      : [
          add(forwards, backwards, apply("min", behind.slope, 0)),
          add(forwards, backwards, negate(apply("max", ahead.slope, 0))),
        ];
    if (isLinear || convection === "upwind")
      return { flux: select(apply("less", 0, add(behind.slope, ahead.slope)), behind.value, ahead.value), rates };
    const rule = convection === "godunov" ? godunov : engquistOsher;
    const isOneLaw =
      sides[0].materials[own].flux === sides[1].materials[own].flux &&
      sides[0].materials[own].velocity === sides[1].materials[own].velocity;
    return {
      flux: isOneLaw
        ? rule(fluxes[0], left, right)
        : dot(
            [0.5, 0.5],
            fluxes.map((flux) => rule(flux, left, right)),
          ),
      rates,
    };
  }

  /** `normal` points from the first side to the second, and is as long as its share of the face. */
  across(sides: readonly Side[], normal: Vector): Crossing {
    const { own } = this;
    const { matrix, isLinear } = this.#matrixAt(sides[0], between(sides[0].u, sides[1].u, 0.5), normal);
    const isCoupled = matrix.some((row, i) => row.some((entry, j) => i !== j && entry !== 0));
    const { flux, rates } = isCoupled
      ? this.#coupled(sides, normal, matrix)
      : this.#scalar(sides, normal, isLinear && this.#matrixAt(sides[1], sides[1].u, normal).isLinear);
    const entering = sides.map(({ materials, position, u }, side) =>
      apply(
        "max",
        multiply(
          2 * side - 1,
          dot(
            normal,
            materials[own].advection.map((speed) => speed.at(position, u)),
          ),
        ),
        0,
      ),
    );
    return {
      flux,
      drifts: entering.map((speed, side) => multiply(speed, subtract(sides[side].u[own], sides[1 - side].u[own]))),
      rates: rates.map((rate, side) => add(rate, entering[side])),
    };
  }
}
